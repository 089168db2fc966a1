//! A trace of a scenario as users see it.

use protoclock_base::error::Error;
use protoclock_base::model::Flow;
use protoclock_base::time::Time;
use protoclock_base::trace::StepIndex;
use protoclock_replay::{write_story, Step};
use protoclock_scenario::{Compiled, Telling};
use protoclock_zone as zone;
use std::fmt;

/// What happens in a scenario, at exact times: a counterexample, a witness, or the steps of a simulation.
///
/// It prints as numbered Alice-Bob lines, like an [`Attack`](crate::Attack). `Na#2` is the `Na` that run 2 made, and
/// `Na#I` one that the intruder made up. Timestamps are named in the same way, and a note gives their readings.
#[derive(Clone, PartialEq, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Trace {
    pub(crate) units: bool,
    /// One line for each run, saying who plays it with whom.
    pub(crate) cast: Vec<String>,
    /// Lines about parameters and places.
    pub(crate) setting: Vec<String>,
    pub(crate) steps: Vec<Step>,
    /// The sends that the network loses.
    pub(crate) lost: Vec<StepIndex>,
    pub(crate) ending: Ending,
    pub(crate) end: Time,
    pub(crate) conclusion: String,
}

/// How a [`Trace`] ends. A scenario has finitely many steps, so none ends in a loop.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "snake_case"))]
#[non_exhaustive]
pub enum Ending {
    /// In the state that was looked for, or where the simulator stands.
    Reached,
    /// No step is possible, and some run has neither finished nor aborted.
    Deadlock,
    /// Just after a deadline.
    DeadlineMissed,
    /// In a dead end: nothing more happens, and time passes for ever.
    WaitsForever,
}

impl Trace {
    /// Its steps in order. The printed trace numbers them from 1.
    pub fn steps(&self) -> &[Step] {
        &self.steps
    }

    /// The sends that the network loses.
    pub fn lost(&self) -> impl Iterator<Item = &Step> {
        self.lost.iter().filter_map(|step| self.steps.get(step.index()))
    }

    /// How it ends.
    pub fn ending(&self) -> Ending {
        self.ending
    }

    /// When it ends, which may be after its last step.
    pub fn end_time(&self) -> Time {
        self.end
    }

    /// What it shows, in a sentence or two.
    pub fn conclusion(&self) -> &str {
        &self.conclusion
    }

    /// The trace that settles a goal.
    pub(super) fn settling(compiled: &Compiled, run: &zone::Trace, flow: &Flow) -> Result<Trace, Error> {
        let show = |time| compiled.instance().show(time);
        let (end, trigger) = (show(run.end().time()), show(run.trigger_time().unwrap_or_default()));
        let (ending, finding) = match (run.ending(), flow) {
            (zone::Ending::Reached, Flow::Always(_)) => (Ending::Reached, format!("At t={end} the formula is false")),
            (zone::Ending::Reached, _) => (Ending::Reached, format!("At t={end} the formula is true")),
            (zone::Ending::Deadlock, _) => (Ending::Deadlock, "Deadlock: no step is possible".to_owned()),
            (zone::Ending::DeadlineMissed, _) => {
                (Ending::DeadlineMissed, format!("At t={end} the deadline, counted from t={trigger}, has passed"))
            }
            (zone::Ending::WaitsForever, _) => {
                let outcome = match flow {
                    Flow::LeadsTo(..) => "the response never comes",
                    Flow::PossiblyAlways(_) => "the formula stays true",
                    _ => "the formula never comes true",
                };
                (Ending::WaitsForever, format!("Dead end: nothing more happens, and {outcome}"))
            }
            _ => return Err(Error::new("internal error, please report it: a scenario's network has a loop")),
        };
        Trace::new(compiled, run, ending, &finding)
    }

    pub(super) fn new(compiled: &Compiled, run: &zone::Trace, ending: Ending, finding: &str) -> Result<Trace, Error> {
        let Telling { cast, setting, steps, lost } = compiled.tell(run.steps())?;
        let conclusion = match compiled.unfinished(run.end()).join("; ") {
            waiting if waiting.is_empty() => format!("{finding}."),
            waiting => format!("{finding}. {waiting}."),
        };
        Ok(Trace {
            units: compiled.instance().tables.units,
            cast,
            setting,
            steps,
            lost,
            ending,
            end: run.end().time(),
            conclusion,
        })
    }
}

impl fmt::Display for Trace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_story(f, &[&self.cast[..], &self.setting].concat(), &self.steps, self.units)?;
        write!(f, "\n\n  {}", self.conclusion)
    }
}
