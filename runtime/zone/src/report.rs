//! The outcome of a check.

use super::concrete::Trace;
use protoclock_base::budget::Stopped;
use std::fmt;

/// The outcome of checking one query.
#[derive(Clone, PartialEq, Eq, Debug)]
#[must_use]
pub struct Report {
    pub(super) query: String,
    pub(super) verdict: Verdict,
    pub(super) trace: Option<Trace>,
    pub(super) states: u64,
}

/// Whether a query holds.
#[derive(Clone, PartialEq, Eq, Debug)]
pub enum Verdict {
    /// It holds.
    Holds,
    /// It does not hold.
    Violated,
    /// The search did not settle it.
    Unknown(Unknown),
}

/// Why a search settled nothing.
#[derive(Clone, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub enum Unknown {
    /// It reached a limit.
    Stopped(Stopped),
    /// It found a run that the interpreter could not confirm. This is a bug in protoclock.
    Internal(String),
}

impl Report {
    /// Whether the query holds.
    pub fn verdict(&self) -> &Verdict {
        &self.verdict
    }

    /// Whether the verdict is [`Verdict::Holds`].
    pub fn holds(&self) -> bool {
        self.verdict == Verdict::Holds
    }

    /// Whether the verdict is [`Verdict::Violated`].
    pub fn is_violated(&self) -> bool {
        self.verdict == Verdict::Violated
    }

    /// The run that settles the query: an example for `possibly` or `possibly_always` when they hold, and a
    /// counterexample for any other query when it is violated.
    pub fn trace(&self) -> Option<&Trace> {
        self.trace.as_ref()
    }

    /// The number of symbolic states that the search added to the zone graph.
    pub fn states(&self) -> u64 {
        self.states
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Verdict::Holds => f.write_str("holds"),
            Verdict::Violated => f.write_str("violated"),
            Verdict::Unknown(why) => write!(f, "unknown: {why}"),
        }
    }
}

impl fmt::Display for Unknown {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Unknown::Stopped(stopped) => stopped.fmt(f),
            Unknown::Internal(what) => write!(f, "internal error, please report it: {what}"),
        }
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {} ({} states)", self.query, self.verdict, self.states)?;
        self.trace.iter().try_for_each(|trace| write!(f, "\n{trace}"))
    }
}
