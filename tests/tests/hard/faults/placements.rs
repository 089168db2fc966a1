//! A fixed placement judges every agent in it, in every role.

use protoclock::{Placement, Verdict};
use protoclock_tests::text::valid;

protoclock::protocol! {
    pub mod unkeyed {
        roles V, P;
        distinct V, P;
        nonce N;
        function h;
        intruder located;
        1. V -> P: N;
        2. P -> V: h(N, P) [timeout 2];
        goal alive: V sees P alive;
    }

    pub mod echo {
        roles V, P;
        nonce N;
        intruder located;
        1. V -> P: N;
        2. P -> V: N [timeout 2];
        goal near: V places P within 1 against distance_hijacking;
    }
}

/// Agent P plays role V, and the intruder beside it answers in exactly 2.
#[test]
fn the_victim_may_be_any_placed_agent() {
    let line = Placement::new().agent_at("V", 0).agent_at("P", 1).intruder_at("I", 2);
    assert!(unkeyed::checker().placement(line).check(unkeyed::Goal::Alive).is_refuted());
}

/// An honest P answers a run that V has with a dishonest prover.
#[test]
fn a_placement_may_have_no_intruder() {
    let together = Placement::new().agent_at("V", 0).agent_at("P", 0);
    assert_eq!(echo::checker().placement(together).check(echo::Goal::Near).verdict(), Verdict::Attack);
}

/// The intruder answers whichever agent is within 1 of it, in whichever role that agent was placed.
#[test]
fn the_intruder_may_be_beside_any_agent() {
    let protocol = valid(
        "roles V, P, W; distinct V, P; nonce N; function h; intruder located;
         V -> W: V; V -> P: N; P -> V: h(N, P) [timeout 2];
         goal alive: V sees P alive;",
    );
    let with_intruder_at = |place: f64| {
        let line = Placement::new().agent_at("V", 10).agent_at("P", 20).agent_at("W", 30).intruder_at("I", place);
        protocol.checker().runs(2).placement(line).check("alive")
    };
    for place in [9.0, 21.0, 31.0] {
        assert_eq!(with_intruder_at(place).verdict(), Verdict::Attack, "at {place}");
    }
    for place in [8.9, 15.0, 31.1] {
        assert!(with_intruder_at(place).holds(), "{}", with_intruder_at(place));
    }
}

/// With two intruders, only the second is near enough, and only to the agent named P.
#[test]
fn any_placed_intruder_may_answer() {
    let line =
        |second: f64| Placement::new().agent_at("V", 10).agent_at("P", 20).intruder_at("I", 0).intruder_at("J", second);
    let verdict = |second| unkeyed::checker().placement(line(second)).check(unkeyed::Goal::Alive);
    assert!(verdict(21.0).is_refuted() && verdict(21.5).holds());
}

#[test]
fn every_fraud_has_a_verdict_with_no_intruder_placed() {
    for fraud in ["mafia_fraud", "distance_fraud", "distance_hijacking"] {
        let protocol = valid(&format!(
            "roles V, P; nonce N; intruder located; V -> P: N; P -> V: N [timeout 2];
             goal near: V places P within 1 against {fraud};"
        ));
        for apart in [0, 1, 5] {
            let line = Placement::new().agent_at("V", 0).agent_at("P", apart);
            let outcome = protocol.checker().placement(line).check("near");
            assert!(outcome.holds() || outcome.is_refuted(), "{apart} apart: {outcome}");
            assert!(fraud != "distance_fraud" || outcome.holds(), "nobody is there to answer: {outcome}");
        }
    }
}

/// Nothing is timed or keyed, so every fraud works wherever the prover and the intruder are far.
#[test]
fn a_far_prover_is_no_proof() {
    for fraud in ["mafia_fraud", "distance_fraud", "distance_hijacking"] {
        let protocol = valid(&format!(
            "roles V, P; nonce N; intruder located; V -> P: N; P -> V: N; goal near: V places P within 1 against {fraud};"
        ));
        let line = Placement::new().agent_at("V", 0).agent_at("P", 5).intruder_at("I", 2);
        assert_eq!(protocol.checker().placement(line).check("near").verdict(), Verdict::Attack, "{fraud}");
    }
}

/// `I` has `h(S)` before A's end, and the leak lets `J` make B send it at once, long before `I` could tell `J`.
#[test]
fn a_leak_is_faster_than_what_a_far_intruder_knows() {
    let protocol = valid(
        "roles A, B, C; trusted B, C; intruder located; function h; nonce M, S; const ok, go; runs 2;
         1. A -> B: {h(S), {M}h(S)}k(A, B);
         2. B -> A: {ok}k(A, B);
         3. A -> C: h(S);
         4. C -> A: h(h(S)) [timeout 1];
         5. A -> B: {go}sk(A);
         6. B -> A: h(S), {M}h(S);
         goal leaked: A keeps M secret for 1 at 4 even if sk(A) leaks afterwards;
         goal later: A keeps M secret for 1 at 4 even if sk(A) leaks 1 afterwards;",
    );
    let line: [(&str, i32); 5] = [("A", 0), ("C", 0), ("I", 0), ("B", 10), ("J", 10)];
    let mut placement = Placement::new().agent("A").agent("B").agent("C").intruder("I").intruder("J");
    for (at, (a, here)) in line.iter().enumerate() {
        placement = line[..at].iter().fold(placement, |placement, (b, there)| placement.distance(a, b, here - there));
    }
    let checker = protocol.checker().placement(placement);
    assert_eq!(checker.check("leaked").verdict(), Verdict::Attack);
    assert!(checker.check("later").holds());
}
