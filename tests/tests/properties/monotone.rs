//! More runs, `untyped`, a longer lifetime or an earlier leak never removes an attack, and a proof is never undone.

use crate::{attack_runs, FULL_TIME, PLAIN, TIMED};
use protoclock::Verdict;
use protoclock_tests::cases;
use protoclock_tests::random::{self, Features};
use protoclock_tests::text::valid;

/// Checks that a change keeps every attack, and that it adds some.
fn keeps_attacks(features: Features, protocols: u64, weaken: impl Fn(&str) -> String) {
    let mut added = 0;
    for seed in 0..cases(protocols) {
        let random::Random { text, compiled } = random::protocol(seed, features);
        let weaker = weaken(&text);
        let (before, after) = (compiled.checker().runs(3).verify(), valid(&weaker).checker().runs(3).verify());
        for (before, after) in before.outcomes().iter().zip(after.outcomes()) {
            match (attack_runs(before, &text), attack_runs(after, &weaker)) {
                (Ok(Some(old)), Ok(new)) => {
                    assert!(new.is_some_and(|new| new <= old), "seed {seed}\n{before}\n{after}\n{weaker}")
                }
                (Ok(None), Ok(Some(_))) => added += 1,
                _ => {}
            }
        }
    }
    assert!(added > 0, "the change made no difference to any protocol");
}

#[test]
fn untyped() {
    keeps_attacks(Features { large: true, ..TIMED }, 120, |text| format!("intruder untyped; {text}"));
}

#[test]
fn longer_lifetimes() {
    keeps_attacks(FULL_TIME, 120, |text| text.replace("lifetime ", "lifetime 2.5 + "));
}

#[test]
fn earlier_leaks() {
    let at_once =
        |line: &str| line.split_once(" after ").map_or(line.to_owned(), |(leak, _)| format!("{leak} after 0;"));
    keeps_attacks(FULL_TIME, 200, |text| text.lines().map(at_once).collect::<Vec<_>>().join("\n"));
}

#[test]
fn more_runs() {
    let (mut proofs, mut attacks) = (0, 0);
    for seed in 0..cases(200) {
        let features = [PLAIN, FULL_TIME, Features { untyped: true, ..PLAIN }, Features { repeat: true, ..TIMED }];
        let random::Random { text, compiled } =
            random::protocol(seed, Features { large: true, ..features[seed as usize % 4] });
        // The deeper search is denied the rules that proofs lean on, so that it does not just repeat them.
        let pruning = protoclock::__private::Pruning {
            ties: false,
            contents: false,
            ..protoclock::__private::Pruning::all(true)
        };
        let deep = compiled.checker().runs(5).pruning(pruning).state_limit(100_000).verify();
        for (few, many) in compiled.checker().runs(2).verify().outcomes().iter().zip(deep.outcomes()) {
            if let Ok(Some(runs)) = attack_runs(few, &text) {
                assert_eq!(many.attack().map(|attack| attack.runs()), Some(runs), "seed {seed}\n{few}\n{many}\n{text}");
                attacks += 1;
            } else if few.verdict() == Verdict::Proved {
                assert!(many.attack().is_none(), "seed {seed}\n{few}\n{many}\n{text}");
                proofs += 1;
            }
        }
    }
    assert!(proofs > 0 && attacks > 0);
}
