//! Each role's machine does what the Alice-Bob text says, by an interpreter that shares no code with the compiler.

use crate::PLAIN;
use protoclock::Verdict;
use protoclock_tests::random::{self, Features};
use protoclock_tests::text::valid;
use protoclock_tests::{cases, honest};

/// `shown` is in the text of at least a tenth of the protocols.
fn honest_runs_play(features: Features, protocols: u64, shown: &str) {
    let mut showing = 0;
    for seed in 0..cases(protocols) {
        let text = random::messages(seed, Features { large: true, ..features });
        let compiled = valid(&format!("goal finishes: executable;\n{text}"));
        let ways = honest::play(&text, compiled.tables()).unwrap_or_else(|why| panic!("seed {seed}: {why}\n{text}"));
        let outcome = compiled.checker().check("finishes");
        assert!(ways > 0 && outcome.verdict() == Verdict::Proved, "seed {seed}\n{outcome}\n{text}");
        showing += u64::from(text.contains(shown));
    }
    assert!(showing * 10 >= cases(protocols), "only {showing} protocols have `{shown}`");
}

#[test]
fn ciphers_and_hashes() {
    honest_runs_play(PLAIN, 150, "S -> ");
}

#[test]
fn sums() {
    honest_runs_play(Features { xor: true, ..PLAIN }, 150, "xor(");
}

#[test]
fn sums_inside_hashes() {
    honest_runs_play(Features { xor: true, hashed_sums: true, ..PLAIN }, 300, "h(xor(");
}

#[test]
fn branches_and_passes() {
    let features = Features { choices: true, repeat: true, xor: true, hashed_sums: true, ..PLAIN };
    honest_runs_play(features, 150, "repeat");
    honest_runs_play(Features { choices: true, ..PLAIN }, 100, "finds");
}

#[test]
fn the_interpreter_notices_a_machine_of_another_text() {
    let text = |first: &str, second: &str| {
        format!("roles A, B;\nnonce M, N;\nfunction h;\nA -> B: {first};\nB -> A: {second};\n")
    };
    let compiled = valid(&text("{M, N}k(A, B)", "xor(M, h(N))"));
    let play = |first, second| honest::play(&text(first, second), compiled.tables());
    assert_eq!(play("{M, N}k(A, B)", "xor(h(N), M)"), Ok(1));
    assert!(play("{M, N}k(B, A)", "xor(M, h(N))").unwrap_err().starts_with("message 1, A"));
    assert!(play("{M, N}k(A, B)", "xor(N, h(M))").unwrap_err().starts_with("message 2, B"));
}
