//! Many sessions and many resends, within limits on states that the whole search is far beyond.

use protoclock::Verdict::{self, Satisfied, Violated};
use protoclock_tests::automata::scenarios::{handshake, neuman_stubblebine, resends};
use protoclock_tests::text::valid;

#[track_caller]
fn assert_within(states: u64, protocol: &str, goals: &[(&str, Verdict)]) {
    let checker = valid(protocol).checker().state_limit(states);
    for &(goal, verdict) in goals {
        let outcome = checker.check(goal);
        assert_eq!(outcome.verdict(), verdict, "{outcome}");
    }
}

#[test]
fn states_grow_linearly_with_resends() {
    for times in [4, 16, 64] {
        let goals = [("sent_first", Satisfied), ("in_time", Satisfied), ("arrives_late", Satisfied)];
        assert_within(40 * times as u64, &resends(times), &goals);
    }
}

#[test]
fn four_sessions_of_a_lossy_handshake() {
    let goals = [
        ("answered", Satisfied),
        ("ends_in_time", Satisfied),
        ("all_finish", Satisfied),
        ("in_step", Violated),
        ("no_deadlock", Violated),
    ];
    assert_within(100_000, &handshake(4), &goals);
}

#[test]
fn several_sessions_against_an_intruder() {
    assert_within(20_000, &neuman_stubblebine(2), &[("secret", Satisfied), ("answered", Satisfied)]);
    assert_within(5_000, &neuman_stubblebine(3), &[("secret", Satisfied)]);
}

#[test]
fn a_trace_says_which_copy_arrives() {
    let outcome = crate::outcome(
        "roles A, B, C; nonce M, N; scenario { runs A, B, B, C, C; }
        1. C -> B: M [delay 20]; 2. B -> A: M [delay 3, resend 2 every 2];",
        "reachable A.done and time >= 28 and B[1].since(2) >= 8",
    );
    insta::assert_snapshot!(outcome);
}

#[test]
fn the_number_of_threads_changes_no_trace() {
    let checker = valid(&handshake(3)).checker();
    for goal in ["all_finish", "in_step"] {
        let [one, three] = [1, 3].map(|threads| checker.clone().threads(threads).check(goal));
        assert!(one.trace().is_some() && one.trace() == three.trace(), "{one}\n{three}");
    }
}
