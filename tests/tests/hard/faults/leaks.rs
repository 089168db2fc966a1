//! Leaks of what a run has before its first event.

use crate::checker;
use protoclock::Attack;
use protoclock_tests::text::valid;

cases! {
    /// B's own run gives the key away while it waits for message 1.
    a_run_leaks_before_it_receives: "
        roles A, B; distinct A, B; nonce N; leak k(A, B) after 10; runs 1;
        A -> B: {N}k(A, B);
        refute alive: B sees A alive;
        refute weak: B weakly agrees with A;
        refute secret: B keeps N secret;";

    /// Only a run of A has that key. It need not send, and a run without an event has not acted.
    a_run_that_only_leaks_has_not_acted: "
        roles A, B; distinct A, B; nonce N; leak sk(A) after 10;
        A -> B: {N, B}sk(A);
        refute alive: B sees A alive;
        refute weak: B weakly agrees with A;";

    /// The same holds of a trusted role, whose first event would be to receive.
    a_servers_key_leaks_though_nobody_asks_it: "
        roles A, S; trusted S; nonce N; leak sk(S) after 1;
        A -> S: {N}k(A, S);
        S -> A: {A, S}sk(S);
        refute alive: A sees S alive;";

    /// Both roles can compute the static key from the start. The leak does not give away what it is computed from.
    a_derived_key_leaks_and_no_more: "
        roles A, B; distinct A, B; nonce N, M; function h; let Key = h(pk(A)^sk(B)); leak Key after 3;
        1. A -> B: {N}Key;
        2. A -> B: {M, B}sk(A);
        refute first: B sees A alive at 1;
        prove second: B sees A alive;";

    /// B has no part before the block. Its one pass gives the key away and is the victim.
    a_pass_with_no_run_before_it_leaks: "
        roles A, B, C; distinct A, B; nonce N; leak k(A, B) after 2; runs 1;
        A -> C: A;
        repeat { A -> B: {N}k(A, B); refute alive: B sees A alive; }";

    /// The same for a pass that begins with a send, which follows its beginning at once.
    a_pass_that_sends_first_has_leaked_long_before: "
        roles A, B, C; distinct A, B; text M; leak k(A, B) after 100; runs 1;
        B -> C: B;
        repeat { A -> B: {M}k(A, B); refute secret: A keeps M secret for 5; }";

    /// One pass of A gives its key away and sends N. The idle ciphers make the search ask for the key first.
    a_run_that_has_leaked_may_still_become_a_pass: "
        roles A, B, C; trusted A; distinct A, B; nonce N, M, P, Q; leak sk(A) after 0; runs 2;
        C -> A: C; A forgets;
        repeat { A -> B: {M}sk(A), {N}k(A, B), {P}k(A, B), {Q}k(A, B); refute agrees: B agrees with A on M; }";

    /// The key has long reached an intruder beside V when the exchange begins.
    a_key_spreads_before_the_exchange: "
        roles V, P; distinct V, P; intruder located; nonce N; function h; leak k(V, P) after 100; runs 1;
        V -> P: N;
        P -> V: h(N, k(V, P)) [timeout 2];
        refute near: V places P within 1 against mafia_fraud;";
}

#[test]
fn a_run_without_an_event_is_told_saved_and_drawn() {
    let protocol = valid(
        "roles A, B; distinct A, B; nonce N; leak sk(A) after 10;
         A -> B: {N, B}sk(A);
         goal alive: B sees A alive;",
    );
    let outcome = checker(&protocol).check("alive");
    let attack = outcome.attack().unwrap();
    assert_eq!((attack.runs(), attack.steps().len()), (2, 1), "{attack}");
    assert!(attack.summary().ends_with("A has not acted at all; this is possible because sk(A) leaks."), "{attack}");
    assert!(attack.to_string().contains("sk(A) has leaked at 10, from run 2, which started with it"), "{attack}");
    for picture in [attack.to_svg(), attack.to_mermaid()] {
        assert!(picture.contains("run 2"), "{picture}");
    }
    let saved = Attack::from_json(attack.to_json()).unwrap();
    assert_eq!(checker(&protocol).replay(&saved).as_ref(), Ok(attack));
}
