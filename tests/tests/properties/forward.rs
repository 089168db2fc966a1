//! The backward search against a naive forward one.
//!
//! Every attack that the forward search finds must be found, with no more runs. The other direction is the replay's
//! job; here it only has to hold for most goals, to show that the forward search is no easy judge.

use crate::{attack_runs, FULL_TIME, PLAIN, TIMED};
use protoclock_tests::random::{self, Features};
use protoclock_tests::{cases, naive};

fn compare(features: Features, runs: usize, horizon: i32, protocols: u64) {
    let (mut both, mut backward_only, mut neither, mut undecided) = (0, 0, 0, 0);
    for seed in 0..cases(protocols) {
        let random::Random { text, compiled } = random::protocol(seed, features);
        let (forward, report) =
            (naive::search(compiled.tables(), runs, horizon, 60_000), compiled.checker().runs(runs).verify());
        for (outcome, forward_runs) in report.outcomes().iter().zip(forward.runs) {
            match (attack_runs(outcome, &text), forward_runs) {
                (Err(()), _) => undecided += 1,
                (Ok(found), Some(fewest)) => {
                    assert!(
                        found.is_some_and(|found| found <= fewest),
                        "seed {seed}: missed an attack of {fewest} runs\n{outcome}\n{text}"
                    );
                    both += 1;
                }
                (Ok(Some(_)), None) => backward_only += usize::from(forward.is_complete),
                (Ok(None), None) => neither += 1,
            }
        }
    }
    println!("attack in both {both}, in the backward search only {backward_only}, in neither {neither}, undecided {undecided}");
    assert!(both > 5 * backward_only && neither > both / 10 && undecided * 20 <= both + neither);
}

#[test]
fn typed() {
    compare(PLAIN, 3, 0, 40);
}

#[test]
fn three_roles() {
    compare(Features { large: true, ..PLAIN }, 2, 0, 40);
}

#[test]
fn untyped() {
    compare(Features { untyped: true, ..PLAIN }, 2, 0, 40);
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
