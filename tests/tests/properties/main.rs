//! Seeded property tests of the macro and the backward search. `PROTOCLOCK_TEST_SCALE` multiplies their cases.

mod dbm;
mod diversions;
mod forward;
mod fuzz;
mod invariance;
mod lemmas;
mod monotone;
mod placements;
mod projection;
mod pruning;
mod ranges;
mod regions;
mod scyther;
mod tamarin;
mod threats;
mod xor;

use protoclock::{Outcome, Verdict};
use protoclock_tests::random::Features;

const PLAIN: Features = Features {
    large: false,
    untyped: false,
    timed: false,
    full_time: false,
    param: false,
    repeat: false,
    branches: false,
    choices: false,
    xor: false,
    hashed_sums: false,
    at: false,
    powers: false,
    stolen_keys: false,
    key_pairs: false,
    late_keys: false,
    clauses: false,
    clocks: false,
    stores: false,
    forgets: false,
    channels: false,
    second_param: false,
    located: false,
    scyther: false,
};
const TIMED: Features = Features { timed: true, ..PLAIN };
const FULL_TIME: Features = Features { full_time: true, ..TIMED };
const EXCHANGE: Features = Features { powers: true, clauses: true, at: true, ..PLAIN };
const CLOCKS: Features = Features { clocks: true, stores: true, ..TIMED };
const CHANNELS: Features = Features { channels: true, forgets: true, clauses: true, ..PLAIN };

/// All of the notation at once, but for the few features that the seed leaves out.
fn mixed(seed: u64) -> Features {
    let mut rng = fastrand::Rng::with_seed(seed);
    let [powers, key_pairs, clocks, stores, forgets, channels, branches, repeat, full_time, at] =
        [(); 10].map(|()| rng.u8(..5) < 2);
    let [xor, untyped, large, late_keys, stolen_keys] = [(); 5].map(|()| rng.u8(..6) == 0);
    Features {
        powers,
        key_pairs,
        clocks,
        stores,
        forgets,
        channels,
        branches,
        repeat,
        full_time,
        at,
        xor,
        untyped,
        large,
        late_keys,
        stolen_keys,
        clauses: true,
        ..TIMED
    }
}

/// The runs of the attack, if there is one. Only xor or the test's own limit on states may leave a goal
/// undecided, and then this gives `Err`.
fn attack_runs(outcome: &Outcome, text: &str) -> Result<Option<usize>, ()> {
    if outcome.verdict() == Verdict::Unknown {
        let reason = outcome.reason().unwrap_or_default();
        assert!(
            reason.contains("state limit") || (text.contains("xor(") && reason.contains("`xor`")),
            "{outcome}\n{text}"
        );
        return Err(());
    }
    Ok(outcome.attack().map(protoclock::Attack::runs))
}
