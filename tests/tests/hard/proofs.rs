//! Goals whose plain search goes on for ever, or for too long.

use protoclock::Verdict;
use protoclock_tests::text::{untagged_chain, valid};

#[test]
fn a_long_chain_is_proved_in_few_states() {
    assert_eq!(valid(&untagged_chain(30)).checker().state_limit(10_000).check("it").verdict(), Verdict::Proved);
}

#[test]
fn lemmas_hide_no_flaw_in_a_chain() {
    let flawed =
        untagged_chain(8).replace("{N1, N2, B}", "{N1, N2}").replace("A keeps N8 secret", "B keeps N2 secret at 3");
    let flawed = flawed.replace("{N2, N3, A}", "{N2, N3}");
    assert_eq!(valid(&flawed).checker().check("it").verdict(), Verdict::Attack);
}

#[test]
fn a_key_may_be_passed_on_any_number_of_times() {
    let frog = "roles A, B, S; text Ta, Ts; key K; A -> S: A, {Ta, B, K}k(A, S); S -> B: {Ts, A, K}k(B, S);
                goal it: B keeps K secret;";
    assert_eq!(valid(frog).checker().check("it").verdict(), Verdict::Proved);
}

/// Each signature could be of either role, and asks for another. Only the oldest needs, for the shares, end that.
#[test]
fn signatures_on_a_shared_secret_are_proved() {
    let signed = "roles A, B; distinct A, B; exponent x, y; function kdf; const challenge, from_a, from_b;
        let Secret = kdf(g^x^y);
        A -> B: g^x;
        B -> A: g^y, {pk(B), {kdf(Secret, challenge)}sk(B)}kdf(Secret, from_b);
        A -> B: {pk(A), {kdf(Secret, challenge)}sk(A)}kdf(Secret, from_a);
        goal it: A keeps Secret secret;";
    assert_eq!(valid(signed).checker().check("it").verdict(), Verdict::Proved);
}

#[test]
fn a_small_attack_comes_before_a_long_try_at_a_proof() {
    let oracle = "roles A, B; exponent x, y; text M; A -> B: g^x, {M}pk(B)^x, g^y; B -> A: g^y^sk(B);
                  goal it: A keeps M secret;";
    assert_eq!(valid(oracle).checker().state_limit(3_000).check("it").verdict(), Verdict::Attack);
}

#[test]
fn lemmas_are_given_up_on_terms_that_double() {
    let doubling = "roles A, B; nonce N; key K; intruder untyped; A -> B: {N}pk(B); B -> A: {{N}N, K, K}pk(A);
                    goal it: A keeps K secret;";
    assert_eq!(valid(doubling).checker().check("it").verdict(), Verdict::Attack);
}
