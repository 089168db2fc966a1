//! Scenarios with an intruder.

use crate::{expect, outcome};
use protoclock::{Placement, Verdict};
use protoclock_tests::text::{valid, ByPosition};

const ATTACKED: &str = "scenario { network intruder; }";

#[test]
fn lowes_attack_is_found_and_his_fix_holds() {
    let protocol = |name| {
        format!(
            "roles A, B; nonce Na, Nb; scenario {{ runs A(B = intruder), B; network intruder; }}
            1. A -> B: {{Na, A}}pk(B); 2. B -> A: {{Na, Nb{name}}}pk(A); 3. A -> B: {{Nb}}pk(B);"
        )
    };
    expect(&protocol(""), &["reachable B.done and intruder.knows(Nb)"], &[]);
    expect(&protocol(", B"), &["always not intruder.knows(Nb)", "reachable A.done"], &["reachable B.done"]);
}

#[test]
fn the_intruder_need_not_deliver_and_is_not_slowed_by_delays() {
    expect(
        &format!("roles A, B; nonce N; {ATTACKED} 1. A -> B: {{N}}k(A, B) [delay 5];"),
        &["reachable B.done and time <= 0", "always (B.done implies A.done)", "eventually A.done"],
        &["eventually B.done", "deadlock free"],
    );
}

/// `B` gives away its key only if it is sent the same thing twice.
#[test]
fn the_intruder_can_make_up_two_values_and_learn_less() {
    for (first, second) in [("N", "M"), ("f(N)", "f(M)"), ("{N}k(A, C)", "{M}k(A, C)")] {
        expect(
            &format!(
                "roles A, B, C; nonce N, M; key K; function f, h; scenario {{ runs B; network intruder; }}
                1. A -> B: {first}, {second}; 2. B -> A: h({second}, k(A, B)), {{K}}h({first}, k(A, B));
                3. A -> C: N;"
            ),
            &[
                "reachable B.done and intruder.knows(K)",
                "reachable B.done and not intruder.knows(K)",
                "reachable not (B.done implies intruder.knows(K))",
            ],
            &[
                "always (B.done implies intruder.knows(K))",
                "B.done leads to intruder.knows(K)",
                "(B.done and not intruder.knows(K)) leads to not B.done",
            ],
        );
    }
}

#[test]
fn a_value_leaks_on_time() {
    expect(
        &format!("roles A, B; key K; text M; leak K after 4; {ATTACKED} 1. A -> B: {{K}}k(A, B), {{M}}K;"),
        &["eventually intruder.knows(M) within 4"],
        &["reachable intruder.knows(M) and time < 4"],
    );
}

#[test]
fn an_intruder_that_pays_works_in_parallel() {
    expect(
        "roles A, B; nonce N; function f, g; cost encrypt 2, hash 3; intruder pays; scenario { runs A;
            network intruder; }
        1. A -> B: N; 2. B -> A: {f(N), g(N)}pk(A);",
        &["reachable A.done and A.since(1) <= 5"],
        &["reachable A.done and A.since(1) < 5"],
    );
}

#[test]
fn a_remote_intruder_is_slower_than_the_direct_way() {
    let protocol = |runs| {
        format!(
            "roles A, B; nonce N; intruder remote; scenario {{ runs {runs}; network intruder; }}
            1. A -> B: {{N}}sk(A) [delay 2]; 2. B -> A: N [delay 3];"
        )
    };
    expect(&protocol("A, B"), &["reachable B.past(1) and time <= 2"], &["reachable B.past(1) and time < 2"]);
    expect(&protocol("A"), &["reachable A.done and time <= 5"], &["reachable A.done and time < 5"]);
}

#[test]
fn a_sealed_part_that_the_intruder_passes_on_can_then_go_straight() {
    // B cannot take message 1 as it is, since it expects another name in it.
    expect(
        "roles A, B, S; nonce N; intruder remote; network delay 1; scenario { runs A, B(A = B), S; network intruder; }
        1. A -> B: A, {N}k(A, S); 2. B -> S: {N}k(A, S), B;",
        &["reachable S.done and A.since(1) <= 2"],
        &["reachable S.done and A.since(1) < 2"],
    );
}

#[test]
fn exclusive_ors_add_up() {
    let protocol = |last| {
        format!(
            "roles A, B; nonce X, Y, Z; scenario {{ runs A; network intruder;
            }} 1. A -> B: xor(X, Y), xor(Y, Z), {last};"
        )
    };
    expect(&protocol("Z"), &["reachable intruder.knows(X)"], &[]);
    expect(&protocol("xor(X, Z)"), &["always not intruder.knows(X)"], &[]);
}

#[test]
fn a_replay_works_within_the_lifetime_only() {
    expect(
        "roles A, B; timestamp T lifetime 3; scenario { runs A, B, B; network intruder; } 1. A -> B: {T}k(A, B);",
        &["reachable B[1].done and B[2].since(1) <= 0 and A.since(1) >= 3"],
        &["reachable B[2].since(1) <= 0 and A.since(1) > 3"],
    );
}

#[test]
fn a_made_up_timestamp_has_one_reading() {
    expect(
        "roles A, B, S; timestamp T lifetime 3; scenario { runs B, S; network intruder; }
        1. A -> B: T; 2. B -> S: {T}k(B, S);",
        &["reachable S.since(2) <= 0 and B.since(1) >= 6"],
        &["reachable S.since(2) <= 0 and B.since(1) > 6"],
    );
}

#[test]
fn the_intruder_can_guess_a_timestamp_ahead() {
    let early = |time| format!("reachable A.done and A.since(1) <= 0 and B.since(2) {time}");
    expect(
        "roles A, B; timestamp T lifetime 3; scenario { network intruder; } 1. A -> B: T; 2. B -> A: {T}k(A, B);",
        &[&early(">= 3")],
        &[&early("> 3")],
    );
}

#[test]
fn the_intruder_has_as_many_values_as_a_role_can_tell_apart() {
    expect(
        "roles A, B; nonce M, N; const yes, no; scenario { runs B; network intruder; }
        1. A -> B: M, N; if B finds M == N { 2. B -> A: yes; } else { 3. B -> A: no; }",
        &["reachable B.past(2)", "reachable B.past(3)"],
        &[],
    );
}

#[test]
fn a_verdict_that_rests_on_well_typed_sealed_parts_says_so() {
    let protocol =
        |forward| format!("roles A, B, S; nonce N; {ATTACKED} 1. A -> B: {{N}}k(A, S); 2. B -> S: {forward};");
    let judged = |forward| outcome(&protocol(forward), "always not intruder.knows(N)");
    let (wrapped, plain) = (judged("{{N}k(A, S)}k(B, S)"), judged("{N}k(A, S), B"));
    assert!(wrapped.holds() && wrapped.warning().unwrap().contains("well-typed"), "{wrapped}");
    assert!(plain.holds() && plain.warning().is_none(), "{plain}");
}

#[test]
fn a_placement_slows_intruders_and_the_honest_network() {
    let compiled = valid(
        "roles A, B; nonce N; intruder located; scenario attacked { runs A; network intruder; }
        1. A -> B: N [delay 0..=4]; 2. B -> A: N, B [delay 0..=4];
        goal quick: reachable A.done and time < 6;
        goal quick_forgery: reachable A.done and time < 6 in attacked;
        goal ends: eventually A.done;",
    );
    let verdicts = |b: i32, intruder: i32| {
        let placement =
            Placement::new().agent_at("A", 0).agent_at("B", b).intruder_at("Far", 9).intruder_at("I", intruder);
        [0, 1, 2].map(|goal| compiled.checker().placement(placement.clone()).check_nth(goal).verdict())
    };
    use Verdict::{Satisfied, Violated};
    assert_eq!(verdicts(2, 3), [Satisfied, Violated, Satisfied]);
    assert_eq!(verdicts(3, 2), [Violated, Satisfied, Satisfied]);
    assert_eq!(verdicts(5, 2), [Violated, Satisfied, Violated]);
}

/// Written out, the hash has the first term a thousand times. The intruder can build it only from a public one.
#[test]
fn a_hash_that_has_its_parts_many_times() {
    let lets: String = (0..10).map(|at| format!("let X{} = h(X{at}, {{A}}X{at});", at + 1)).collect();
    let protocol =
        |first| format!("roles A, B; nonce N; function h; {ATTACKED} let X0 = {first}; {lets} A -> B: N, X10;");
    expect(&protocol("N"), &[], &["always (B.done implies A.done)"]);
    expect(&protocol("h(N, k(A, B))"), &["always (B.done implies A.done)"], &[]);
}
