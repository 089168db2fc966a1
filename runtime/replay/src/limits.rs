//! The limits of time that an attack meets, and which of them decide it.

use crate::replay::Replay;
use protoclock_base::time::Time;
use protoclock_base::trace::{Message, StepIndex};
use protoclock_collections::{Gather, PushAll, SortedSet};

/// A stretch of time that a step is checked against.
#[derive(Clone, PartialEq, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Window {
    pub label: String,
    pub from: Time,
    pub to: Time,
    pub step: StepIndex,
    /// How far the skew and the offset of a clock stretch it, at either end.
    #[cfg_attr(feature = "serde", serde(default))]
    pub margin: Time,
    /// Whether the attack hangs on it.
    #[cfg_attr(feature = "serde", serde(default))]
    pub decides: bool,
}

/// What a limit means to an attack.
pub(crate) enum Bearing {
    /// It lets a step happen, which has `used` so much of it and has so much `left`.
    Allows {
        used: Time,
        left: Time,
    },
    /// This value leaks at its end.
    Leaks(Message),
    /// The attack waits for it to run out.
    Lapses,
    None,
}

pub(crate) struct Limit {
    window: Window,
    bearing: Bearing,
    /// A clause that says what it is, if the violation does not.
    clause: Option<String>,
}

impl Window {
    pub(crate) fn new(label: String, [from, to]: [Time; 2], step: StepIndex) -> Window {
        Window { label, from, to, step, margin: Time::ZERO, decides: false }
    }
}

impl Replay<'_> {
    pub(crate) fn note_limit(&mut self, window: Window, bearing: Bearing, clause: Option<String>) {
        self.limits.push(Limit { window, bearing, clause });
    }

    /// Every window, and a clause for each leak and limit that decides the attack. Those are any of which it uses
    /// half or more, any that it waits out, and if it waits, the one that leaves it the least time.
    pub(crate) fn deciding_limits(&mut self) -> (Vec<Window>, Vec<String>) {
        let left = |limit: &Limit| match limit.bearing {
            Bearing::Allows { used, left } if used > Time::ZERO => Some(left),
            _ => None,
        };
        let is_awaited = |limit: &Limit| match &limit.bearing {
            Bearing::Leaks(value) => self.used_leaks.contains(value),
            bearing => matches!(bearing, Bearing::Lapses),
        };
        let awaited = self.limits.iter().map(is_awaited).collect_vec();
        let (least, mut clauses) =
            (self.limits.iter().filter_map(left).min().filter(|_| awaited.contains(&true)), Vec::new());
        let is_timed = |leak| self.limits.iter().any(|it| matches!(&it.bearing, Bearing::Leaks(own) if own == leak));
        let leaks: SortedSet<_> =
            self.used_leaks.iter().filter(|&leak| !is_timed(leak)).map(|it| self.show(it)).collect();
        let (verb, leaks) = (if leaks.len() == 1 { "leaks" } else { "leak" }, Vec::from_iter(leaks).join(", "));
        clauses.push_all((!leaks.is_empty()).then(|| format!("{leaks} {verb}")));
        let windows = self.limits.drain(..).zip(awaited).map(|(limit, is_awaited)| {
            let decides = match &limit.bearing {
                &Bearing::Allows { used, left } => used > Time::ZERO && (used >= left || Some(left) == least),
                _ => is_awaited,
            };
            clauses.push_all(limit.clause.filter(|clause| decides && !clauses.contains(clause)));
            Window { decides, ..limit.window }
        });
        (windows.collect_vec(), clauses)
    }
}
