//! The safe regions that the example `token_windows` prints.

use protoclock::SafeSet;

/// Some goals of one protocol, to be solved for some of its parameters.
#[derive(Clone, Copy, Debug)]
pub struct Question {
    /// The protocol's path under [`deployed`](super).
    pub protocol: &'static str,
    /// What the goals ask.
    pub asks: &'static str,
    /// Finds the region, on this many threads.
    pub solve: fn(usize) -> SafeSet,
}

macro_rules! questions {
    ($($file:ident::$name:ident, $asks:literal, [$($param:ident)*] for [$($goal:ident)*];)*) => {&[$(Question {
        protocol: concat!(stringify!($file), "::", stringify!($name)),
        asks: $asks,
        solve: |threads| {
            use super::$file::$name::{checker, Goal, Param};
            checker().threads(threads).safe_region([$(Param::$param),*], [$(Goal::$goal),*])
        },
    }),*]};
}

/// The questions, in the order of printing.
pub const QUESTIONS: &[Question] = questions! {
    dpop::fixed_memory, "a proof is accepted once", [Memory Window Leeway Offset] for [Once];
    dpop::until_expiry, "a proof is accepted once", [Window Leeway] for [Once];
    saml::leeway_forgotten, "an assertion is accepted once, within Age", [Extra Age Leeway Offset] for [Once Recent];
    webhook::signed_time, "a request is accepted once", [Memory Tolerance Offset] for [Once];
    one_time_password::remembered_for_a_step, "a code is accepted once", [Memory Step Grace Offset] for [Once];
    oauth::redeemed_once, "a code is redeemed once, by its client", [Memory Lifetime Offset] for [Once Kept];
    early_data::hellos_recorded, "early data is accepted once", [Memory Window Error] for [Once];
    greatest_timestamp::spoofed_clock, "initiations Gap apart keep their order", [Gap Spoof] for [InOrder];
    rolling_code::with_a_clock, "a code opens once, within Age", [Age Window Drift] for [Once Recent];
    tesla::loosely_synchronised, "a packet is authentic", [Delay Bound Offset Transit] for [Authentic];
    renewable_tickets::uncapped, "access ends within Access", [Access Life Renewable Offset] for [Ends];
    renewable_tickets::capped, "access ends within Access", [Access Life Renewable Offset] for [Ends];
};

/// Every question with its region.
pub fn token_windows(threads: usize) -> String {
    let entry = |question: &Question| {
        let region = (question.solve)(threads);
        let note = match region.reason() {
            Some(reason) => format!(": {reason}"),
            None if region.is_proved() => String::new(),
            None => " (within the bound on runs)".to_owned(),
        };
        format!("{}: {}\n    {region}{note}\n", question.protocol, question.asks)
    };
    QUESTIONS.iter().map(entry).collect()
}

#[cfg(test)]
mod tests {
    use super::{token_windows, QUESTIONS};
    use std::collections::BTreeSet;

    /// Compares a protocol's region with a union of pieces, in any order, and says whether it is proved.
    fn has_region(protocol: &str, pieces: &[&[&str]]) -> bool {
        let region = (QUESTIONS.iter().find(|question| question.protocol == protocol).unwrap().solve)(1);
        let found = region.pieces().map(|piece| piece.iter().map(ToString::to_string).collect::<BTreeSet<_>>());
        let expected = pieces.iter().map(|piece| piece.iter().map(ToString::to_string).collect());
        assert_eq!(found.collect::<BTreeSet<_>>(), expected.collect(), "{region:#}");
        region.is_proved()
    }

    #[test]
    fn a_fixed_memory_covers_the_window_and_as_much_of_the_future_as_a_clock_can_reach() {
        for (protocol, by_clocks, by_check) in [
            ("dpop::fixed_memory", "Memory >= Window + 2 * Offset", "Memory >= Window + Leeway"),
            ("webhook::signed_time", "Memory >= Tolerance + 2 * Offset", "Memory >= 2 * Tolerance"),
            ("early_data::hellos_recorded", "Memory >= Window + Error", "Memory >= 2 * Window"),
            (
                "one_time_password::remembered_for_a_step",
                "Memory >= Step + Grace + 2 * Offset",
                "Memory >= Step + 2 * Grace",
            ),
        ] {
            assert!(has_region(protocol, &[&[by_clocks], &[by_check]]));
        }
    }

    #[test]
    fn a_one_sided_check_leaves_it_to_the_clocks() {
        assert!(has_region("oauth::redeemed_once", &[&["Memory >= Lifetime + 2 * Offset"]]));
    }

    #[test]
    fn a_cache_that_ends_with_the_check_is_always_safe() {
        assert!(has_region("dpop::until_expiry", &[&[]]));
        assert!(has_region("saml::leeway_forgotten", &[&["Extra >= Leeway", "Age >= Leeway + 2 * Offset + 5 min"]]));
    }

    #[test]
    fn stamps_keep_their_order_if_the_clock_cannot_go_back_that_far() {
        assert!(has_region("greatest_timestamp::spoofed_clock", &[&["Gap >= 2 * Spoof", "Gap + 2 * Spoof > 0"]]));
    }

    #[test]
    fn a_recorded_code_lasts_the_window_and_the_drift() {
        assert!(has_region("rolling_code::with_a_clock", &[&["Age >= Window + Drift"]]));
    }

    #[test]
    fn tesla_needs_a_true_bound_and_time_for_the_packet() {
        use crate::deployed::tesla::loosely_synchronised::{checker, Goal, Param};
        assert!(has_region("tesla::loosely_synchronised", &[&["Bound >= Offset", "Delay + Offset > Bound + Transit"]]));
        assert_eq!(checker().safe_range(Param::Delay, Goal::Authentic).to_string(), "(100 ms, inf)");
    }

    #[test]
    fn the_cap_takes_one_life_off_the_access() {
        let one_renewal = ["Access >= 2 * Life + 2 * Offset"];
        assert!(has_region(
            "renewable_tickets::uncapped",
            &[&["Access >= Life + Renewable + 2 * Offset"], &one_renewal]
        ));
        assert!(has_region("renewable_tickets::capped", &[&["Access >= Renewable + 2 * Offset"], &one_renewal]));
    }

    #[test]
    fn the_catalogue_shows_what_is_printed() {
        let printed = token_windows(1);
        assert!(include_str!("../../../docs/catalogue.md").contains(&printed), "{printed}");
    }
}
