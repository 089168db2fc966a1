//! What a user's plain, unoptimised `cargo test` costs.

use crate::seconds;
use protoclock_tests::conformance::classic_sources;
use protoclock_tests::consumer::{run, succeed, Consumer};
use protoclock_tests::text::valid;
use std::process::Command;

/// Builds the crate's tests from `text`, without the help of an earlier build of them, and returns their executable.
fn build(consumer: &Consumer, text: &str) -> String {
    consumer.write("tests/protocols.rs", text);
    let output =
        succeed(consumer.cargo("test --test protocols --no-run --message-format json").env("CARGO_INCREMENTAL", "0"));
    let messages = output.lines().filter_map(|line| serde_json::from_str::<serde_json::Value>(line).ok());
    messages
        .filter_map(|message| message["executable"].as_str().map(str::to_owned))
        .next_back()
        .expect("a test executable")
}

fn test_seconds(executable: &str, filter: &str) -> (f64, String) {
    let mut output = String::new();
    let took = seconds(0.1, || {
        output = run(Command::new(executable)
            .args([filter, "--test-threads=1"])
            .env("PROTOCLOCK_THREADS", "1")
            .env("RUST_BACKTRACE", "0"))
        .1
    });
    (took, output)
}

/// Gives the seconds that one classic protocol's tests take, the start of their process included.
pub fn unoptimised_tests() -> impl Fn(&str) -> f64 {
    let executable = build(&Consumer::by_path(), &format!("mod all {{ {} }}", classic_sources().concat()));
    move |name| {
        let (took, output) = test_seconds(&executable, &format!("all::{name}::"));
        assert!(!output.contains("running 0 tests"), "{output}");
        took
    }
}

pub fn compile_time() {
    let (consumer, classic) = (Consumer::by_path(), classic_sources());
    build(&consumer, "");
    let [none, ten, hundred] = [0, 10, 100].map(|count| {
        // A stride of 10 spreads the first ten over the whole collection.
        let protocol = |index: usize| format!("mod copy{index} {{ {} }}", classic[index * 10 % classic.len()]);
        let text: String = (0..count).map(protocol).collect();
        seconds(5.0, || build(&consumer, &text))
    });
    println!("no protocol {none:.2} s, 10 protocols {ten:.2} s, 100 protocols {hundred:.2} s");
    println!(
        "each protocol adds {:.3} s among 10 and {:.3} s among 100",
        (ten - none) / 10.0,
        (hundred - none) / 100.0
    );
}

/// Needham-Schroeder-Lowe ten times in a row, each round with its own tags: 30 messages, 20 nonces and 30 constants.
pub fn large_protocol() {
    let round = |n: usize| {
        format!(
            "nonce Na{n}, Nb{n}; const x{n}, y{n}, z{n};
             A -> B: {{x{n}, Na{n}, A}}pk(B); B -> A: {{y{n}, Na{n}, Nb{n}, B}}pk(A); A -> B: {{z{n}, Nb{n}}}pk(B);"
        )
    };
    let goals = "assert secret: B keeps Nb9 secret; assert agrees: B agrees with A on Na9, Nb9; refute joined: B agrees with A on Na0, Nb9;";
    let body = format!("roles A, B; {} {goals}", (0..10).map(round).collect::<String>());
    let (consumer, checker) = (Consumer::by_path(), valid(&body).checker().threads(1));
    println!("{}", checker.verify().outcomes().iter().map(|outcome| outcome.summary()).collect::<Vec<_>>().join("; "));
    build(&consumer, "");
    let mut executable = String::new();
    let compile =
        seconds(1.0, || executable = build(&consumer, &format!("protoclock::protocol! {{ mod large {{ {body} }} }}")));
    let (optimised, unoptimised) = (seconds(0.3, || checker.verify()), test_seconds(&executable, "large").0);
    println!("compiles in {compile:.2} s; checks in {optimised:.3} s optimised and {unoptimised:.3} s unoptimised");
}
