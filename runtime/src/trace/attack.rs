//! An attack as users see it.

use super::{write_story, Handling, RunIndex, StepIndex, Trace, Window};
use protoclock_base::model::{InnerPlacement, Placement};
use protoclock_base::time::{InnerTime, Time};
use protoclock_collections::Gather;
use std::fmt;

/// A concrete, timed way to violate a goal. It has been replayed, step by step, by an independent interpreter.
///
/// It prints as its [summary](Attack::summary), followed by numbered Alice-Bob lines. `Na#2` is the `Na` that run 2
/// made, `Na#I` one that the intruder made up, `T@5` a timestamp that reads 5, and `I(A)` the intruder in `A`'s name.
/// A message that is only passed on is one line for two steps, and a `!` marks every other that a run accepts.
#[derive(Clone, PartialEq, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Attack {
    pub(crate) protocol: String,
    pub(crate) goal: String,
    pub(crate) property: String,
    pub(crate) units: bool,
    pub(crate) params: Vec<(String, Time)>,
    pub(crate) intruder: String,
    pub(crate) trace: Trace,
    pub(crate) steps: Vec<Step>,
    pub(crate) windows: Vec<Window>,
    /// The values of the goal's run that the intruder knows, each with the number of steps it takes.
    pub(crate) known_from: Vec<(String, usize)>,
    pub(crate) violation: String,
    /// The names that its steps use for messages, with what each stands for.
    #[cfg_attr(feature = "serde", serde(default))]
    pub(crate) legend: Vec<(String, String)>,
    /// A clause for each leak and limit of time that decides it.
    #[cfg_attr(feature = "serde", serde(default))]
    pub(crate) limits: Vec<String>,
}

/// One event of an [`Attack`].
#[derive(Clone, PartialEq, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Step {
    pub(crate) time: Time,
    pub(crate) run: RunIndex,
    pub(crate) agent: String,
    pub(crate) direction: Direction,
    pub(crate) peer: String,
    pub(crate) number: Option<usize>,
    pub(crate) text: String,
    /// The send that the message comes straight from.
    pub(crate) source: Option<StepIndex>,
    #[cfg_attr(feature = "serde", serde(default, skip_serializing_if = "Option::is_none"))]
    pub(crate) handling: Option<Handling>,
    pub(crate) notes: Vec<String>,
    pub(crate) learnt: Vec<String>,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "snake_case"))]
pub(crate) enum Direction {
    Send,
    Receive,
    /// Something the run does by itself.
    Inner,
    /// Something the intruder does by itself.
    Learn,
}

impl Step {
    pub(super) fn new(time: Time, run: RunIndex, agent: &str) -> Self {
        let (agent, direction) = (agent.to_owned(), Direction::Inner);
        let (peer, text, notes, learnt) = Default::default();
        Step { time, run, agent, direction, peer, number: None, text, source: None, handling: None, notes, learnt }
    }

    pub(super) fn carry(&mut self, direction: Direction, number: usize, text: String) {
        (self.direction, self.number, self.text) = (direction, Some(number), text);
    }

    /// When it happens.
    pub fn time(&self) -> Time {
        self.time
    }

    /// The number, from 1, of the run that it belongs to.
    pub fn run(&self) -> usize {
        self.run.number()
    }

    /// Who acts.
    pub fn agent(&self) -> &str {
        &self.agent
    }

    /// The number of the protocol's message that it sends, if it sends one.
    pub fn sends(&self) -> Option<usize> {
        self.number.filter(|_| self.direction == Direction::Send)
    }

    /// The number of the protocol's message that it receives, if it receives one.
    pub fn receives(&self) -> Option<usize> {
        self.number.filter(|_| self.direction == Direction::Receive)
    }

    /// `A -> I(B)`, or just the agent.
    pub(crate) fn parties(&self) -> String {
        match self.direction {
            Direction::Send => format!("{} -> {}", self.agent, self.peer),
            Direction::Receive => format!("{} -> {}", self.peer, self.agent),
            Direction::Inner | Direction::Learn => self.agent.clone(),
        }
    }
}

impl fmt::Display for Step {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{} {}", self.parties(), if self.number.is_some() { ":" } else { "" }, self.text)
    }
}

impl Attack {
    /// The number of honest runs, and passes, that it takes.
    pub fn runs(&self) -> usize {
        self.trace.runs.len()
    }

    /// Its steps in order. The printed attack numbers them from 1.
    pub fn steps(&self) -> &[Step] {
        &self.steps
    }

    /// What was violated, in one sentence.
    pub fn violation(&self) -> &str {
        &self.violation
    }

    /// What was violated and which leaks and limits of time decide it, in one sentence.
    pub fn summary(&self) -> String {
        let violation = self.violation.trim_end_matches('.');
        match self.limits.split_last() {
            None => self.violation.clone(),
            Some((only, [])) => format!("{violation}; this is possible because {only}."),
            Some((last, rest)) => format!("{violation}; this is possible because {} and {last}.", rest.join(", ")),
        }
    }

    /// Where everyone is, if places matter to it.
    pub fn placement(&self) -> Option<&Placement> {
        self.trace.placement.as_ref()
    }

    /// One line for each run, saying who plays it with whom.
    pub(crate) fn cast(&self) -> Vec<String> {
        let line = |(index, run): (usize, &super::Run)| {
            let index = RunIndex::new(index);
            run.introduce(index)
                + if self.trace.victims.contains(&index) { " (the goal is about this run)" } else { "" }
        };
        self.trace.runs.iter().enumerate().map(line).collect_vec()
    }

    /// Lines about the setting: parameters, the intruder's agents, and places.
    pub(crate) fn setting(&self) -> Vec<String> {
        let params =
            self.params.iter().map(|(name, time)| format!("{name} = {}", time.written(self.units))).collect_vec();
        let others =
            self.trace.dishonest.iter().map(|name| &**name).filter(|name| *name != self.intruder).collect_vec();
        let clock = |(agent, role, offset): &(super::Name, super::Name, Time)| {
            let (whose, way) = (
                if agent == role { String::new() } else { format!(" as {role}") },
                if offset.is_negative() { "behind" } else { "ahead" },
            );
            format!("{agent}{whose} is {} {way}", offset.abs().written(self.units))
        };
        let clocks = self.trace.offsets.iter().map(clock).collect_vec();
        let lines = [
            (!params.is_empty()).then(|| format!("parameters: {}", params.join(", "))),
            (!others.is_empty()).then(|| format!("the intruder also acts as {}", others.join(" and "))),
            (!clocks.is_empty()).then(|| format!("clocks: {}", clocks.join(", "))),
            self.placement().map(|placement| format!("placement: {}", placement.written(self.units))),
        ];
        lines
            .into_iter()
            .flatten()
            .chain(self.legend.iter().map(|(name, text)| format!("{name} = {text}")))
            .collect_vec()
    }
}

impl fmt::Display for Attack {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "  {}\n\n", self.summary())?;
        write_story(f, &[self.cast(), self.setting()].concat(), &self.steps, self.units)
    }
}

/// Why an attack does not work against a protocol.
#[derive(Clone, PartialEq, Eq, Debug)]
pub struct ReplayError {
    pub(crate) step: Option<usize>,
    pub(crate) reason: String,
}

impl ReplayError {
    /// The number, from 1, of the step that cannot happen.
    /// `None` if the runs cannot be set up, or if every step happens but the goal is not violated.
    pub fn step(&self) -> Option<usize> {
        self.step
    }
}

impl fmt::Display for ReplayError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.step {
            Some(step) => write!(f, "the attack fails at step {step}: {}", self.reason),
            None => write!(f, "the attack fails: {}", self.reason),
        }
    }
}

impl std::error::Error for ReplayError {}

#[cfg(feature = "serde")]
impl Attack {
    const FORMAT: &str = "protoclock-attack";

    /// The attack as versioned JSON.
    pub fn to_json(&self) -> String {
        crate::saved::seal(Attack::FORMAT, self)
    }

    /// Reads what [`Attack::to_json`] wrote, in this or an earlier release. Use
    /// [`Checker::replay`](crate::Checker::replay) to try it against a protocol.
    pub fn from_json(json: impl AsRef<[u8]>) -> Result<Attack, protoclock_base::error::Error> {
        crate::saved::open(Attack::FORMAT, json.as_ref())
    }
}
