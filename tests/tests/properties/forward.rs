//! The backward search against a naive forward one.
//!
//! Every attack that the forward search finds must be found, with no more runs. The other direction is the replay's
//! job; here it only has to hold for most goals, to show that the forward search is no easy judge.

use crate::{attack_runs, mixed, CHANNELS, CLOCKS, EXCHANGE, FULL_TIME, PLAIN, TIMED};
use protoclock_naive::protocols::{self as naive, Found};
use protoclock_tests::cases;
use protoclock_tests::random::{self, Features};

/// The text of each protocol, with one goal that both searches attack or that neither does.
#[derive(Default)]
struct Compared {
    attacked: Vec<String>,
    safe: Vec<String>,
}

impl Compared {
    /// Each of these is in a case with an attack, and in one without.
    #[track_caller]
    fn covers(&self, words: &[&str]) {
        let lacks = |word: &&&str| {
            [&self.attacked, &self.safe].iter().any(|texts| !texts.iter().any(|text| text.contains(**word)))
        };
        let missing: Vec<_> = words.iter().filter(lacks).collect();
        assert!(missing.is_empty(), "not compared both ways: {missing:?}");
    }
}

fn compare(features: Features, runs: usize, horizon: i32, protocols: u64) -> Compared {
    compare_each(|_| features, runs, horizon, protocols)
}

fn compare_each(features: impl Fn(u64) -> Features, runs: usize, horizon: i32, protocols: u64) -> Compared {
    let (mut compared, mut backward_only, mut undecided) = (Compared::default(), 0, 0);
    for seed in 0..cases(protocols) {
        let random::Random { text, compiled } = random::protocol(seed, features(seed));
        let forward = naive::search(compiled.tables(), runs, horizon, 8_000);
        let report = compiled.checker().runs(runs).threads(1).state_limit(100_000).verify();
        let messages: String = text.lines().filter(|line| !line.starts_with("goal ")).collect();
        for ((outcome, forward), goal) in report.outcomes().iter().zip(forward).zip(&compiled.tables().goals) {
            let case = format!("{messages}{}", goal.text);
            match (attack_runs(outcome, &text), forward) {
                (Err(()), _) => undecided += 1,
                (Ok(found), Found::Attack(fewest)) => {
                    assert!(
                        found.is_some_and(|found| found <= fewest),
                        "seed {seed}: missed an attack of {fewest} runs\n{outcome}\n{text}"
                    );
                    compared.attacked.push(case);
                }
                (Ok(Some(_)), forward) => backward_only += usize::from(forward == Found::Nothing),
                (Ok(None), _) => compared.safe.push(case),
            }
        }
    }
    let (both, neither) = (compared.attacked.len(), compared.safe.len());
    println!("attack in both {both}, in the backward search only {backward_only}, in neither {neither}, undecided {undecided}");
    assert!(both > 5 * backward_only && neither > both / 10 && undecided * 20 <= both + neither);
    compared
}

#[test]
fn typed() {
    compare(PLAIN, 3, 0, 25);
}

#[test]
fn three_roles() {
    compare(Features { large: true, ..PLAIN }, 2, 0, 40);
}

#[test]
fn untyped() {
    compare(Features { untyped: true, ..PLAIN }, 2, 0, 25);
}

#[test]
fn timestamps_lifetimes_and_timeouts() {
    compare(TIMED, 2, 4, 30);
}

#[test]
fn untyped_with_time() {
    compare(Features { untyped: true, ..FULL_TIME }, 2, 4, 15);
}

#[test]
fn delays_costs_skew_leaks_and_caches() {
    compare(FULL_TIME, 2, 6, 40);
}

#[test]
fn repeated_parts() {
    compare(Features { repeat: true, ..PLAIN }, 4, 0, 20);
}

#[test]
fn branches() {
    compare(Features { branches: true, ..TIMED }, 2, 3, 30);
}

#[test]
fn xor() {
    compare(Features { xor: true, ..PLAIN }, 2, 0, 20);
}

#[test]
fn sums_inside_hashes() {
    compare(Features { xor: true, hashed_sums: true, ..PLAIN }, 2, 0, 10);
}

#[test]
fn goals_at_a_message() {
    compare(Features { at: true, ..PLAIN }, 2, 0, 30);
    compare(Features { at: true, ..TIMED }, 2, 3, 15);
}

#[test]
fn powers_and_leaks() {
    let words = [
        "^sk(",
        "psk(A, B))",
        "small_subgroups",
        "leak Key",
        "eavesdropping",
        " leaks",
        "afterwards",
        " from ",
        " at ",
    ];
    compare(EXCHANGE, 2, 0, 40).covers(&words);
}

#[test]
fn untyped_powers() {
    compare(Features { untyped: true, ..EXCHANGE }, 2, 0, 15).covers(&["^"]);
}

#[test]
fn powers_with_time() {
    compare(Features { timed: true, full_time: true, ..EXCHANGE }, 2, 3, 20).covers(&["power ", "afterwards"]);
}

#[test]
fn untyped_powers_with_time() {
    compare(Features { untyped: true, timed: true, full_time: true, ..EXCHANGE }, 2, 3, 10).covers(&["^"]);
}

#[test]
fn keys_that_leak_before_any_event() {
    compare(Features { stolen_keys: true, ..PLAIN }, 2, 0, 20).covers(&["leak k(", "leak sk("]);
    let features = Features { stolen_keys: true, repeat: true, forgets: true, branches: true, ..FULL_TIME };
    compare(features, 2, 3, 15).covers(&["leak "]);
}

#[test]
fn key_pairs() {
    compare(Features { key_pairs: true, powers: false, ..EXCHANGE }, 2, 0, 30).covers(&["}g^x", "}sk(x"]);
}

#[test]
fn parts_that_are_opened_later() {
    compare(Features { late_keys: true, ..PLAIN }, 2, 0, 20).covers(&["}sk(L)", "}pk(L)"]);
}

#[test]
fn dishonest_third_roles() {
    compare(Features { large: true, clauses: true, ..PLAIN }, 2, 0, 30).covers(&["is dishonest"]);
}

#[test]
fn clocks() {
    let words = ["offset ", " any;", "= now + (", "min(", "only if", " until "];
    compare(CLOCKS, 2, 3, 40).covers(&words);
}

#[test]
fn stores() {
    compare(Features { stores: true, forgets: true, ..PLAIN }, 3, 0, 30)
        .covers(&["counter", "newer", "forever", "forgets"]);
}

#[test]
fn channels() {
    compare(CHANNELS, 3, 0, 24).covers(&["Web from", "Web between", " *-> ", " ->* ", " *->* ", "forgets"]);
}

#[test]
fn everything_together() {
    compare_each(mixed, 2, 2, 40).covers(&["^", "only if", "over Web", "newer", "repeat", "xor("]);
}
