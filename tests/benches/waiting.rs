//! How long a newcomer waits, from a cold build. `BASELINE` names another checkout to measure beside this one.
//! Arguments pick the sections `user` and `readme`.

use protoclock_tests::consumer::{project, run, succeed, Consumer};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

const FIRST_TEST: &str = "protoclock::protocol! { mod door {
    roles Fob, Lock;
    timestamp T lifetime 30 s;
    1. Fob -> Lock: {Fob, T}k(Fob, Lock);
    assert opens_once: Lock injectively agrees with Fob on T;
} }";

fn seconds(work: impl FnOnce()) -> f64 {
    let started = Instant::now();
    work();
    started.elapsed().as_secs_f64()
}

/// A user's crate that depends on the checkout's last commit, once its dependencies are downloaded.
fn first_test(checkout: &Path) -> Vec<f64> {
    let dependency = format!("[dev-dependencies]\nprotoclock = {{ git = \"file://{}\" }}", checkout.display());
    let consumer = Consumer::new("2021", &dependency);
    consumer.write("tests/door.rs", FIRST_TEST);
    succeed(&mut consumer.cargo("fetch"));
    vec![seconds(|| {
        let (_, output) = run(consumer.cargo("test").env("CARGO_TARGET_DIR", consumer.path("target")));
        assert!(output.contains("attack with 3 runs"), "{output}");
    })]
}

fn readme_commands(checkout: &Path) -> Vec<f64> {
    let target = tempfile::tempdir().expect("a temporary folder");
    let cargo = |arguments: &str| {
        let mut command = Command::new(env!("CARGO"));
        command.args(arguments.split(' ')).current_dir(checkout).env("CARGO_TARGET_DIR", target.path());
        seconds(|| drop(succeed(&mut command)))
    };
    cargo("fetch");
    ["run -p protoclock-examples --example needham_schroeder", "test"].map(cargo).into()
}

/// The checkouts take turns, so that a slow spell of the machine falls on both.
fn compare(checkouts: &[PathBuf], rounds: usize, names: &[&str], measure: fn(&Path) -> Vec<f64>) {
    let mut least = vec![vec![f64::INFINITY; names.len()]; checkouts.len()];
    for _ in 0..rounds {
        for (checkout, least) in checkouts.iter().zip(&mut least) {
            let times = measure(checkout);
            println!("  {}: {times:.1?}", checkout.display());
            least.iter_mut().zip(times).for_each(|(least, time)| *least = least.min(time));
        }
    }
    for (at, name) in names.iter().enumerate() {
        let own = least[0][at];
        let beside = least.get(1).map(|other| format!(", {:.2} of the baseline's {:.1} s", own / other[at], other[at]));
        println!("{name}: {own:.1} s{}", beside.unwrap_or_default());
    }
}

fn main() {
    // `cargo test --all-targets` also runs this file, without the flag.
    if std::env::args().all(|argument| argument != "--bench") {
        return;
    }
    let wanted: Vec<String> = std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    let wants = |section| wanted.is_empty() || wanted.iter().any(|word| word == section);
    let baseline = std::env::var_os("BASELINE").map(|path| project().join(path));
    let checkouts: Vec<_> = [project().to_owned()].into_iter().chain(baseline).collect();
    if wants("user") {
        compare(&checkouts, 5, &["a user's first test"], first_test);
    }
    if wants("readme") {
        compare(&checkouts, 1, &["the README's example", "`cargo test` after it"], readme_commands);
    }
}
