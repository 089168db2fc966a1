//! Seeded property tests of the macro and the backward search. `PROTOCLOCK_TEST_SCALE` multiplies their cases.

mod dbm;
mod forward;
mod fuzz;
mod invariance;
mod monotone;
mod placements;
mod projection;
mod pruning;
mod ranges;
mod scyther;
mod tamarin;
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
    located: false,
    scyther: false,
};
const TIMED: Features = Features { timed: true, ..PLAIN };
const FULL_TIME: Features = Features { full_time: true, ..TIMED };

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
