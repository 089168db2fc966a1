//! Why a search has no verdict.

use protoclock_base::budget::Stopped;

/// Why a branch could be neither solved nor refuted.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Obstacle {
    Xor,
    Power,
    Overflow,
    TooLarge,
}

/// Why there is no verdict.
#[derive(Clone, Debug)]
pub struct Undecided(pub String);

impl From<Obstacle> for Undecided {
    fn from(obstacle: Obstacle) -> Self {
        let reason = match obstacle {
            Obstacle::Xor => {
                "no attack was found, but the search met a use of `xor` that it does not decide completely: a value \
                 that is both a summand and inside another summand, or that intruders at two places must both mask"
            }
            Obstacle::Power => {
                "no attack was found, but the search met a use of powers that it does not decide completely: a term \
                 that an untyped role takes both for an element and for a part of a key"
            }
            Obstacle::Overflow => "a time, or a system of distances, grew too large to be solved exactly",
            Obstacle::TooLarge => {
                "the search met a candidate attack with more events or larger messages than it can hold"
            }
        };
        Undecided(reason.to_owned())
    }
}

impl Undecided {
    /// `cleared` is the number of runs up to which the search was finished.
    pub(crate) fn stopped(stopped: Stopped, cleared: usize) -> Self {
        match cleared {
            0 => Undecided(stopped.to_string()),
            1 => Undecided(format!("{stopped}; there is no attack of 1 run")),
            _ => Undecided(format!("{stopped}; there is no attack of up to {cleared} runs")),
        }
    }
}
