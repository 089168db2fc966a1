//! A run at exact times.

use super::interpreter::step_name;
use super::State;
use crate::model::Edge;
use protoclock_base::time::Time;
use std::fmt;

/// A run of a network at exact times. Every trace has been played through the interpreter, step by step.
#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Trace {
    pub(super) start: State,
    pub(super) steps: Vec<Step>,
    pub(super) end: State,
    pub(super) ending: Ending,
    pub(super) trigger: Option<(usize, Time)>,
}

/// One step of a [`Trace`].
#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Step {
    pub(super) edges: Vec<Edge>,
    pub(super) state: State,
}

/// How a [`Trace`] ends.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub enum Ending {
    /// In the state that was looked for, or where the simulator stands.
    Reached,
    /// In a state from which no step is ever possible.
    Deadlock,
    /// Just after a deadline has passed without a response.
    DeadlineMissed,
    /// In a dead end: the run takes no further step, and time passes for ever.
    WaitsForever,
    /// In a loop: the last steps can repeat for ever while time grows without bound.
    /// Later laps take the same edges, but may need other delays.
    #[non_exhaustive]
    Loop {
        /// The position in [`Trace::steps`] of the first step that repeats.
        from: usize,
    },
}

impl Trace {
    /// The initial state.
    pub fn start(&self) -> &State {
        &self.start
    }

    /// The steps, in order.
    pub fn steps(&self) -> &[Step] {
        &self.steps
    }

    /// The last state, which may be some time after the last step.
    pub fn end(&self) -> &State {
        &self.end
    }

    /// How it ends.
    pub fn ending(&self) -> Ending {
        self.ending
    }

    /// For a leads-to query, the time of the trigger that gets no response.
    pub fn trigger_time(&self) -> Option<Time> {
        self.trigger.map(|(_, time)| time)
    }
}

impl Step {
    /// When it is taken, counted from the start of the run.
    pub fn time(&self) -> Time {
        self.state.time
    }

    /// The edges that move together, in the order in which they make their assignments.
    pub fn edges(&self) -> &[Edge] {
        &self.edges
    }

    /// The labels of those edges that have one.
    pub fn labels(&self) -> impl Iterator<Item = &str> {
        self.edges.iter().filter_map(|&edge| self.state.network.label(edge))
    }

    /// The state just after it.
    pub fn state(&self) -> &State {
        &self.state
    }
}

impl fmt::Display for Step {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "at {}: {}", self.time(), step_name(&self.state.network, &self.edges))
    }
}

impl fmt::Display for Trace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for position in 0..=self.steps.len() {
            if let Some((_, time)) = self.trigger.filter(|&(before, _)| before == position) {
                writeln!(f, "at {time}: the trigger holds")?;
            }
            if self.ending == (Ending::Loop { from: position }) {
                writeln!(f, "loop:")?;
            }
            if let Some(step) = self.steps.get(position) {
                writeln!(f, "{step}")?;
            }
        }
        let ending = match self.ending {
            Ending::Reached => "in",
            Ending::Deadlock => "deadlock in",
            Ending::DeadlineMissed => "the deadline has passed in",
            Ending::WaitsForever => "waits for ever in",
            Ending::Loop { .. } => "the loop repeats for ever from",
        };
        write!(f, "at {}: {ending} {}", self.end.time, self.end)
    }
}
