//! The zone graph, with all its pruning, against a search that lists every state.

use protoclock::zone::{Ending, Verdict};
use protoclock_naive::automata::{Ask, Grain, Oracle};
use protoclock_tests::automata::{Bounds, Built, Generator};

/// Times that need 16 bits, nearly all of 16 bits, 32 bits and 64 bits.
const STRETCHES: [u64; 4] = [1, 250, 100_000, 10_000_000_000];

fn compare(bounds: Bounds, grain: Grain, networks: u64) {
    let (mut held, mut loops) = ([0; 7], 0);
    for seed in 0..networks {
        let mut generator = Generator::new(seed, bounds);
        let spec = generator.network();
        let (built, oracle) =
            (Built::new(&spec, STRETCHES[seed as usize % STRETCHES.len()]), Oracle::new(&spec, grain));
        for (ask, held) in generator.queries().iter().zip(&mut held) {
            let report = built.network.check(&built.query(ask)).unwrap();
            let mut expected = oracle.holds(ask);
            if let (Ask::DeadlockFree, Grain::Whole, true) = (ask, grain, expected) {
                // Even a closed network can be stuck only between whole times.
                expected = Oracle::new(&spec, Grain::Region).holds(ask);
            }
            let verdict = if expected { Verdict::Holds } else { Verdict::Violated };
            assert_eq!(report.verdict(), &verdict, "seed {seed}\n{report}\n{spec:?}");
            assert_eq!(report.trace().is_some(), expected == matches!(ask, Ask::Possibly(_) | Ask::PossiblyAlways(_)));
            *held += u64::from(expected);
            loops += u64::from(report.trace().is_some_and(|trace| matches!(trace.ending(), Ending::Loop { .. })));
        }
    }
    println!("of {networks} networks, each kind of query held on {held:?}; {loops} traces end in a loop");
    let both_ways = networks / 10..=networks - networks / 10;
    assert!(held.iter().all(|held| both_ways.contains(held)) && loops > networks / 10, "the draws are lopsided");
}

#[test]
fn closed_networks_agree_with_whole_time() {
    compare(Bounds::Closed, Grain::Whole, protoclock_tests::cases(1000));
}

#[test]
fn strict_bounds_and_clock_formulas_agree_with_regions() {
    compare(Bounds::Any, Grain::Region, protoclock_tests::cases(600));
}
