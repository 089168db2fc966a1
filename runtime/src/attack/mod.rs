//! The backward search for attacks.
//!
//! It starts from the run that a goal is about, and asks of each term that the intruder must have where it first
//! came from. A state stands for every trace that contains its runs and meets its constraints, so there are no
//! interleavings. If every branch dies before it needs more runs than the bound, the goal holds for any number.

mod agenda;
mod conditions;
mod driver;
mod goals;
mod intruder;
mod plan;
mod problem;
mod runs;
mod state;
mod terms;
mod time;

pub(crate) use driver::{Execution, Region, Side};
pub(crate) use plan::Plan;

use crate::budget::{Budget, Stopped};
use crate::model::{Action, Goal, Instance, Kind, Level, ParamId, Property, ValueId};

use crate::time::TimeSet;
use crate::trace::{replay_attack, tidy, Attack, ReplayError, Trace};
use driver::End;
use intruder::Lemmas;
use problem::{Aim, Problem};

/// Most attacks are quicker to find than a long try at a proof is to fail. So that try waits until the bound is reached,
/// or the search within it has taken this many states.
const CHEAP_SEARCH: u64 = 1_000;

/// The rules that cut the search short. Each is explained where it is used. Tests turn them off.
#[derive(Clone, Copy, PartialEq, Debug)]
#[allow(missing_docs)]
pub struct Pruning {
    pub known_before: bool,
    pub contents: bool,
    pub given_keys: bool,
    pub early_conditions: bool,
    pub late_delivery: bool,
    pub ties: bool,
    pub factors: bool,
    pub origins: bool,
    pub lemmas: bool,
}

impl Pruning {
    /// Every rule on, or every rule off.
    pub const fn all(on: bool) -> Self {
        Pruning {
            known_before: on,
            contents: on,
            given_keys: on,
            early_conditions: on,
            late_delivery: on,
            ties: on,
            factors: on,
            origins: on,
            lemmas: on,
        }
    }
}

/// Why a branch could be neither solved nor refuted.
#[derive(Clone, Copy, Debug)]
enum Obstacle {
    Xor,
    Power,
    Overflow,
    TooLarge,
}

/// Why there is no verdict.
#[derive(Clone, Debug)]
pub(crate) struct Undecided(pub String);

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
    fn stopped(stopped: Stopped, cleared: usize) -> Self {
        match cleared {
            0 => Undecided(stopped.to_string()),
            1 => Undecided(format!("{stopped}; there is no attack of 1 run")),
            _ => Undecided(format!("{stopped}; there is no attack of up to {cleared} runs")),
        }
    }

    fn internal(error: &ReplayError) -> Self {
        Undecided(format!("internal error, please report it: the search found a trace that does not replay ({error})"))
    }
}

pub(crate) enum Finding {
    /// It has not been replayed yet.
    Attack(Box<Trace>),
    Proved,
    /// No attack within the bound.
    Bounded,
}

/// The searches for one goal.
#[derive(Clone, Copy)]
pub(crate) struct Search<'a> {
    pub plan: &'a Plan,
    pub instance: &'a Instance,
    pub goal: &'a Goal,
    pub runs: usize,
    pub budget: &'a Budget,
}

impl<'a> Search<'a> {
    fn problem<'p>(&'p self, params: &'p [ParamId]) -> Problem<'p> {
        Problem {
            plan: self.plan,
            instance: self.instance,
            goal: self.goal,
            aim: Aim::Violate { victims: 1, tie: None },
            params,
            fence: &[],
            lemmas: Lemmas::default(),
        }
    }

    fn is_injective(&self) -> bool {
        matches!(self.goal.property, Property::Authenticates(Level::Injective, ..))
    }

    /// The numbers of victims that an attack with so many runs can have.
    /// A smallest set of victims with too few partners has just one partner fewer than it has victims.
    fn victim_counts(&self, runs: usize) -> std::ops::RangeInclusive<usize> {
        1..=if self.is_injective() { runs.div_ceil(2) } else { 1 }
    }

    /// The values that tie a partner to one victim: each victim makes its own, and its partners know it.
    ///
    /// Pruning: agreement that is also on such a value is injective, since a partner has only one of it.
    fn ties(&self) -> impl Iterator<Item = ValueId> + '_ {
        let tables = &self.plan.tables;
        let partner = self.goal.property.partner().filter(|_| self.is_injective() && self.plan.pruning.ties);
        let ties = move |&value: &ValueId| {
            self.goal.claims.iter().all(|claim| {
                let role = &tables[claim.role];
                let mut own =
                    role.history(claim.state).take_while(|&state| !matches!(role[state].action, Action::Repeat));
                own.any(|state| matches!(&role[state].action, Action::Send(send) if send.makes.contains(&value)))
                    && partner
                        .is_some_and(|partner| claim.partners.iter().all(|at| tables[partner].knows(at.state, value)))
            })
        };
        (0..tables.values.len())
            .map(ValueId::new)
            .filter(move |&value| tables[value].kind != Kind::Timestamp)
            .filter(ties)
    }

    /// An attack with the fewest runs, or else a proof if one is within reach.
    pub fn attack(&self) -> Result<Finding, Undecided> {
        let Err(lemmas) = self.prove_quickly(self.problem(&[]), &TimeSet::all())? else { return Ok(Finding::Proved) };
        let (problem, mut obstacle) = (self.problem(&[]).assuming(&lemmas), None);
        let (start, mut has_tried) = (self.budget.states(), false);
        for runs in 1..=self.runs {
            // Until there is room for two victims and a partner, a replay has not been looked for.
            let mut cut = self.is_injective() && runs < 3;
            for victims in self.victim_counts(runs) {
                let found =
                    driver::find(Problem { aim: Aim::Violate { victims, tie: None }, ..problem }, runs, self.budget);
                if let Some(trace) = found.trace {
                    return Ok(Finding::Attack(Box::new(trace)));
                } else if let End::Stopped(stopped) = found.end {
                    return Err(Undecided::stopped(stopped, if obstacle.is_none() { runs - 1 } else { 0 }));
                }
                cut |= found.cut;
                obstacle = obstacle.or(found.obstacle);
            }
            let is_time = !has_tried && (runs == self.runs || self.budget.states() - start > CHEAP_SEARCH);
            has_tried |= is_time;
            if (!cut && obstacle.is_none()) || (is_time && self.prove(problem, &TimeSet::all())?) {
                return Ok(Finding::Proved);
            }
        }
        obstacle.map_or(Ok(Finding::Bounded), |obstacle| Err(obstacle.into()))
    }

    /// Makes a trace that the search has found easy to read, and has the replay judge it and tell it.
    pub fn replayed(&self, trace: Trace) -> Result<Attack, Undecided> {
        let (mut trace, mut least) = tidy(self.instance, self.goal, trace);
        // The first attack that the search meets is often not the simplest of those with as many runs.
        if least.is_some_and(|effort| effort.made > 1 || effort.invented > 0) {
            let aim = Aim::Violate { victims: trace.victims.len(), tie: None };
            for other in driver::others(Problem { aim, ..self.problem(&[]) }, trace.runs.len(), self.budget) {
                let (other, effort) = tidy(self.instance, self.goal, other);
                if effort.is_some() && effort < least {
                    (trace, least) = (other, effort);
                }
            }
        }
        replay_attack(self.instance, self.goal, &trace).map_err(|error| Undecided::internal(&error))
    }

    /// Whether the goal's role can finish at all within the bound.
    pub fn can_finish(&self) -> Result<bool, Undecided> {
        let found = driver::find(Problem { aim: Aim::Finish, ..self.problem(&[]) }, self.runs, self.budget);
        match found.end {
            End::Stopped(stopped) => Err(Undecided::stopped(stopped, self.runs)),
            _ => Ok(found.trace.is_some() || found.obstacle.is_some()),
        }
    }
}
