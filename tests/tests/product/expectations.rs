//! When the test of an `assert`, a `prove` or a `refute` passes.

use protoclock::__private::{test_failure, GoalId};
use protoclock_tests::text::valid;

fn failure(keyword: &str, messages: &str, property: &str) -> Option<String> {
    let protocol = valid(&format!("roles A, B; nonce N; allow low_bound; {messages} {keyword} g: {property};"));
    test_failure(protocol.tables(), GoalId(0), Default::default())
}

#[test]
fn prove_passes_only_on_a_proof() {
    let agrees = "B agrees with A on N";
    let cases = [
        ("B -> A: N; A -> B: {B, N}sk(A);", agrees, [true, true, false]),
        ("runs 1; B -> A: N; A -> B: {N}sk(A);", agrees, [true, false, false]),
        ("B -> A: N; A -> B: {N}sk(A);", agrees, [false, false, true]),
        ("B -> A: N; A -> B: {B, N}sk(A) [delay 2] [timeout 1];", agrees, [false, false, false]),
        ("A -> B: N;", "executable", [true, true, false]),
    ];
    for (messages, property, passes) in cases {
        let passed = ["assert", "prove", "refute"].map(|keyword| failure(keyword, messages, property).is_none());
        assert_eq!(passed, passes, "{messages}");
    }
}

#[test]
fn a_bounded_result_says_what_prove_lacks() {
    let text = failure("prove", "runs 1; B -> A: N; A -> B: {N}sk(A);", "B agrees with A on N").unwrap();
    assert!(text.starts_with("prove g: B agrees with A on N\n  no attack within 1 run\n"), "{text}");
    assert!(text.contains("`prove` expects a proof for any number of runs"), "{text}");
}

#[test]
fn a_scenario_is_no_proof() {
    assert_eq!(failure("assert", "A -> B: N;", "reachable B.done"), None);
    let passes = protoclock::compile("roles A, B; A -> B: A; prove g: reachable B.done;")
        .is_ok_and(|protocol| test_failure(protocol.tables(), GoalId(0), Default::default()).is_none());
    assert!(!passes);
}
