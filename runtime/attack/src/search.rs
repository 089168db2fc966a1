//! The searches for one goal, from a first try at a proof to the bound on runs.

use crate::driver::{self, End};
use crate::intruder::Lemmas;
use crate::plan::Plan;
use crate::problem::{Aim, Problem};
use crate::undecided::Undecided;
use protoclock_base::budget::Budget;
use protoclock_base::model::{Action, Goal, Instance, Kind, Level, ParamId, Property, RoleId, Term, ValueId};
use protoclock_base::time::TimeSet;
use protoclock_base::trace::Trace;

/// Most attacks are quicker to find than a long try at a proof is to fail. So that try waits until the bound is reached,
/// or the search within it has taken this many states.
const CHEAP_SEARCH: u64 = 1_000;

/// The states of a look for an attack that may spare the search for lemmas.
const GLANCE: u64 = 150;

pub enum Finding {
    /// It has not been replayed yet.
    Attack(Box<Trace>),
    Proved,
    /// No attack within the bound.
    Bounded,
}

/// The searches for one goal.
#[derive(Clone, Copy)]
pub struct Search<'a> {
    pub plan: &'a Plan,
    pub instance: &'a Instance,
    pub goal: &'a Goal,
    pub runs: usize,
    pub budget: &'a Budget,
}

impl<'a> Search<'a> {
    pub(crate) fn problem<'p>(&'p self, params: &'p [ParamId]) -> Problem<'p> {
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

    pub(crate) fn is_injective(&self) -> bool {
        matches!(self.goal.property, Property::Authenticates(Level::Injective, ..))
    }

    /// Whether each further victim may bring the intruder a secret of its own: that of a third agent. Then what is
    /// so for one or two victims says nothing about more, and there is no proof.
    pub(crate) fn victims_add_leaks(&self) -> bool {
        let (tables, goal) = (&self.plan.tables, self.goal);
        let is_third = |role: RoleId| {
            !tables[role].trusted
                && Some(role) != goal.property.partner()
                && goal.claims.iter().any(|claim| claim.role != role)
        };
        let is_of_third = |secret: &Term| secret.is_long_term() && secret.owners().into_iter().any(is_third);
        self.is_injective() && goal.threat.leaks.iter().any(|leak| is_of_third(&tables[leak.secret]))
    }

    /// The numbers of victims that an attack with so many runs can have.
    /// A smallest set of victims with too few partners has just one partner fewer than it has victims.
    pub(crate) fn victim_counts(&self, runs: usize) -> std::ops::RangeInclusive<usize> {
        1..=if self.is_injective() { runs.div_ceil(2) } else { 1 }
    }

    /// The values that tie a partner to one victim: each victim makes its own, and its partners know it.
    ///
    /// Pruning: agreement that is also on such a value is injective, since a partner has only one of it.
    pub(crate) fn ties(&self) -> impl Iterator<Item = ValueId> + '_ {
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
        let mut seen = None;
        let mut is_refuted = |problem: Problem| {
            seen = self.glance(problem);
            seen.is_some()
        };
        let Err(lemmas) = self.prove_unless(self.problem(&[]), &TimeSet::all(), &mut is_refuted)? else {
            return Ok(Finding::Proved);
        };
        if let Some(trace) = seen {
            return Ok(Finding::Attack(Box::new(trace)));
        }
        let (problem, mut obstacle) = (self.problem(&[]).assuming(&lemmas), None);
        let (start, mut has_tried) = (self.budget.states(), false);
        for runs in 1..=self.runs {
            // Until there is room for two victims and a partner, a replay has not been looked for.
            let mut cut = (self.is_injective() && runs < 3) || self.victims_add_leaks();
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

    /// An attack with the fewest runs, if it is found at once. `None` says nothing.
    fn glance(&self, problem: Problem) -> Option<Trace> {
        // It pays for authentication, whose attacks a try at a proof often dives past. For other goals it is lost time.
        self.goal.property.partner()?;
        let mut allowance = GLANCE;
        for runs in 1..=self.runs {
            for victims in self.victim_counts(runs) {
                let problem = Problem { aim: Aim::Violate { victims, tie: None }, ..problem };
                let found = driver::glance(problem, runs, self.budget, &mut allowance);
                if found.end != End::Exhausted {
                    return found.trace;
                }
            }
        }
        None
    }

    /// A few more attacks with as many runs and victims as the first, if they are found with little effort.
    pub fn others(&self, first: &Trace) -> Vec<Trace> {
        let aim = Aim::Violate { victims: first.victims.len(), tie: None };
        driver::others(Problem { aim, ..self.problem(&[]) }, first.runs.len(), self.budget)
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
