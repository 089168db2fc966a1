//! Safe ranges whose ends can be worked out by hand.

use protoclock::{Time, Verdict};
use protoclock_examples::kerberos::kerberos;
use protoclock_examples::lessons::replay_cache::denning_sacco_cached as cached;
use protoclock_examples::{expiring, payments::emv_relay_resistance as emv};
use protoclock_tests::text::{valid, ByPosition};
use std::time::Duration;

protoclock::protocol! {
    /// B is done at most `L + 10` after the key was made, and the key leaks after 100.
    mod denning_sacco {
        roles A, B, S;
        trusted S;
        param L = 5;
        timestamp T lifetime L;
        key Kab;
        nonce Nb;
        function dec;
        leak Kab after 100;

        1. A -> S: A, B;
        2. S -> A: {B, Kab, T, {Kab, A, T}k(B, S)}k(A, S);
        3. A -> B: {Kab, A, T}k(B, S);
        4. B -> A: {Nb}Kab;
        5. A -> B: {dec(Nb)}Kab [timeout 10];

        assert b_agrees: B agrees with A on Kab, Nb;
    }
}

/// The range of the only parameter for the only goal.
fn range(body: &str) -> String {
    valid(&format!("roles A, B; param P = 1; {body}")).checker().first_range().to_string()
}

#[test]
fn an_open_end_comes_with_the_attack_at_it() {
    let range = denning_sacco::checker().safe_range(denning_sacco::Param::L, denning_sacco::Goal::BAgrees);
    assert_eq!(range.to_string(), "[0, 90)");
    assert!(range.is_proved() && range.contains(89.999) && !range.contains(90));
    let [end] = range.ends() else { panic!("{range:#}") };
    assert_eq!((end.value(), end.outside()), (Time::from(90), Time::from(90)));
    assert!(end.attack().unwrap().to_string().contains("has leaked at 100"));
}

#[test]
fn below_the_range_the_protocol_cannot_finish() {
    let range = expiring::nspk::checker().safe_range(expiring::nspk::Param::L, expiring::nspk::Goal::Agrees);
    let verdicts: Vec<_> = range.ends().iter().map(|end| end.outcome().verdict()).collect();
    assert_eq!(verdicts, [Verdict::Vacuous, Verdict::Attack]);
    insta::assert_snapshot!(format!("{range:#}"));
}

#[test]
fn fractions_open_ends_and_empty_ranges() {
    let echo = "nonce N; B -> A: N; A -> B: {B, N}sk(A)";
    assert_eq!(range(&format!("{echo} [timeout 3 * P]; goal g: B agrees with A within 1;")), "[0, 1/3]");
    assert_eq!(range(&format!("{echo} [timeout 4, delay 0..=4]; goal g: B agrees with A within P;")), "[4, inf)");
    assert_eq!(range(&format!("{echo} [timeout 4, work P]; leak N after P; goal g: B keeps N secret;")), "empty");
    let old_key = "key K; nonce N; A -> B: {K}k(A, B); B -> A: {N}K; A -> B: {N, N}K [delay P, timeout 4];";
    let lifetime = old_key.replace("key K;", "key K lifetime 1; leak K after 2 * P;");
    assert_eq!(range(&format!("{lifetime} goal g: B agrees with A on N;")), "(2.5, 4]");
}

/// B goes on if the answer took less than 1 or at least 2, and gives up in between. The timeout ends it at 3.
#[test]
fn a_union() {
    let body = "const quick, slow;
                B -> A: B [delay 0]; A -> B: A [delay P, timeout 3];
                if B finds since(1) < 1 { B -> A: quick; } else { if B finds since(1) >= 2 { B -> A: slow; } else { B aborts; } }
                goal g: executable;";
    assert_eq!(range(body), "[0, 1) ∪ [2, 3]");
}

#[test]
fn a_cache_must_cover_the_whole_time_that_a_ticket_is_accepted() {
    use cached::{checker, Goal, Param};
    let range = checker().safe_range(Param::Memory, Goal::Once);
    assert_eq!((range.to_string().as_str(), range.is_proved()), ("[7, inf)", true));
    assert!(range.ends()[0].attack().unwrap().violation().contains("replay"));
    assert_eq!(checker().safe_range(Param::Skew, Goal::Once).to_string(), "[0, 1]");
    insta::assert_snapshot!(checker().sweep(Param::Skew, [0.0, 0.5, 2.0], Param::Memory, Goal::Once));
}

#[test]
fn ranges_have_units() {
    use kerberos::{checker, Goal, Param};
    let range = checker().set(Param::Skew, Duration::from_secs(30)).safe_range(Param::Memory, Goal::Once);
    assert_eq!(range.to_string(), "[6 min, inf)");
    assert!(range.contains("6 min") && !range.contains(Duration::from_secs(359)));
}

#[test]
fn a_slow_prover_lets_a_relay_reach_further() {
    let reach = |slowest| {
        emv::checker()
            .set(emv::Param::Slowest, slowest)
            .safe_range(emv::Param::Reach, emv::Goal::MafiaFraud)
            .to_string()
    };
    assert_eq!([reach("2 ms"), reach("4 ms"), reach("12 ms")], ["[0, inf)", "[1 ms, inf)", "[5 ms, inf)"]);
}
