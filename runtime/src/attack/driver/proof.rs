//! Attempts at a proof for any number of runs, and the lemmas that help them.

use super::{Bound, End, Explorer, Pick};
use crate::attack::intruder::{Lemma, Lemmas, Shelved};
use crate::attack::problem::{Aim, Problem};
use crate::attack::state::State;
use crate::attack::time::Geography;
use crate::attack::{Search, Undecided};
use crate::budget::{Limit, Stopped};
use crate::model::{Claim, Goal, Property, Term, TermId, Threat, TimeId};
use crate::time::TimeSet;
use std::sync::{Arc, PoisonError};

/// A proof may look at states with this many runs more than the bound.
const SLACK: usize = 16;
/// How a proof picks its tasks, and how many states it may visit.
type Effort = (Pick, u64);

const FULL: Effort = (Pick::Fewest, 8_000);
const BEFORE_LEMMAS: Effort = (Pick::Fewest, 100);
const BETWEEN_LEMMAS: Effort = (Pick::Fewest, 2_000);
const FOR_A_LEMMA: Effort = (Pick::Newest, 1_000);
const SECOND_TRY: Effort = (Pick::Oldest, 3_000);
/// The runs in a state of a lemma's proof. It is not the bound, so that lemmas are the same for every search.
const LEMMA_RUNS: usize = 12;

/// How an attempt at a proof ended.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::attack) enum Attempt {
    Proved,
    /// It met what it was to rule out.
    Refuted,
    GivenUp,
}

/// The values that lemmas are sought for. Those that roles make are often enough.
#[derive(Clone, Copy, PartialEq, Eq)]
enum About {
    Made,
    All,
}

impl Search<'_> {
    /// Tries to close every branch of a problem within so many runs and states.
    fn close(
        &self,
        problem: Problem,
        values: &TimeSet,
        runs: usize,
        (pick, states): Effort,
    ) -> Result<Attempt, Undecided> {
        let mut state = State::new(problem, values);
        if state.start().is_none() {
            return Ok(if state.obstacle.is_none() { Attempt::Proved } else { Attempt::GivenUp });
        }
        let mut explorer = Explorer::new(state, Bound { runs, proving: true, pick }, self.budget);
        explorer.allowance = states;
        let end = explorer.explore(&mut |_| true, &|| false);
        let is_complete = explorer.state.obstacle.is_none() && !explorer.state.conditions.counted_partners();
        match end {
            End::Exhausted if is_complete => Ok(Attempt::Proved),
            End::Satisfied => Ok(Attempt::Refuted),
            // Its memory is freed with it, and the search within the bound may need far less.
            End::Exhausted | End::Abandoned | End::Stopped(Stopped { limit: Limit::Memory, .. }) => {
                Ok(Attempt::GivenUp)
            }
            End::Stopped(stopped) => Err(Undecided::stopped(stopped, 0)),
        }
    }

    fn attempt(&self, problem: Problem, values: &TimeSet, effort: Effort) -> Result<Attempt, Undecided> {
        let close = |victims, tie| {
            self.close(Problem { aim: Aim::Violate { victims, tie }, ..problem }, values, self.runs + SLACK, effort)
        };
        for tie in self.ties() {
            if close(1, Some(tie))? == Attempt::Proved {
                return Ok(Attempt::Proved);
            }
        }
        match close(1, None)? {
            // If no two victims can have the same agents and values, no number can compete for partners.
            Attempt::Proved if self.is_injective() => close(2, None),
            attempt => Ok(attempt),
        }
    }

    /// Tries for a proof with a small effort, for all of `values` if the problem has a parameter.
    pub(in crate::attack) fn prove(&self, problem: Problem, values: &TimeSet) -> Result<bool, Undecided> {
        match self.attempt(problem, values, FULL)? {
            Attempt::GivenUp => self.prove_otherwise(problem, values),
            attempt => Ok(attempt == Attempt::Proved),
        }
    }

    /// Tries again, with the tasks in another order.
    pub(in crate::attack) fn prove_otherwise(&self, problem: Problem, values: &TimeSet) -> Result<bool, Undecided> {
        Ok(self.attempt(problem, values, SECOND_TRY)? == Attempt::Proved)
    }

    /// Tries for a proof, with lemmas if a short one does not do. `Err` has those that a search can go on with.
    pub(in crate::attack) fn prove_with_lemmas(&self) -> Result<Result<(), Arc<[Lemma]>>, Undecided> {
        let (problem, all) = (self.problem(&[]), TimeSet::all());
        // A leak in the goal is tied to its victim, of which a lemma knows nothing. The induction needs one intruder
        // that has each term first at one moment, and builds it from its parts, which is not so with equations.
        let may_use_lemmas = self.plan.pruning.lemmas
            && self.goal.threat.leaks.is_empty()
            && Geography::of(&problem).0 == Geography::Everywhere
            && !(self.plan.has_xor || self.plan.has_powers);
        let mut attempt = self.attempt(problem, &all, if may_use_lemmas { BEFORE_LEMMAS } else { FULL })?;
        let mut lemmas: Arc<[Lemma]> = Arc::default();
        for (about, effort) in [(About::Made, BETWEEN_LEMMAS), (About::All, FULL)] {
            if may_use_lemmas && attempt == Attempt::GivenUp {
                lemmas = self.lemmas(about, &lemmas)?;
                let aided = Problem { lemmas: Lemmas { all: &lemmas, inductive: false }, ..problem };
                attempt = self.attempt(aided, &all, effort)?;
            }
        }
        Ok(if attempt == Attempt::Proved { Ok(()) } else { Err(lemmas) })
    }

    fn lemmas(&self, about: About, known: &[Lemma]) -> Result<Arc<[Lemma]>, Undecided> {
        let times: Vec<_> = (0..self.plan.tables.times.len()).map(|id| self.instance.time(TimeId::new(id))).collect();
        let shelf = || self.plan.shelf.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(shelved) = shelf()[about as usize].clone().filter(|shelved| shelved.times == times) {
            self.budget.charge(shelved.states, 0).map_err(|stopped| Undecided::stopped(stopped, 0))?;
            return Ok(shelved.lemmas);
        }
        let before = self.budget.states();
        let lemmas = self.find_lemmas(about, known)?;
        let states = self.budget.states() - before;
        shelf()[about as usize] = Some(Shelved { times, lemmas: lemmas.clone(), states });
        Ok(lemmas)
    }

    /// Guesses that values are secret from when a role first has them, and drops guesses until the rest prove one
    /// another.
    fn find_lemmas(&self, about: About, known: &[Lemma]) -> Result<Arc<[Lemma]>, Undecided> {
        let is_wanted = |(lemma, _): &(Lemma, Goal)| {
            let is_made = !self.plan.arena[lemma.node].tag.is_variable();
            (is_made || about == About::All) && known.iter().all(|known| known.node != lemma.node)
        };
        let (mut lemmas, mut goals): (Vec<_>, Vec<_>) = self.guesses().into_iter().filter(is_wanted).unzip();
        lemmas.extend(known);
        let (mut next, mut proved_in_a_row) = (0, 0);
        while proved_in_a_row < goals.len() {
            next %= goals.len();
            let assumed = Lemmas { all: &lemmas, inductive: true };
            let problem = Problem { goal: &goals[next], lemmas: assumed, ..self.problem(&[]) };
            if self.close(problem, &TimeSet::all(), LEMMA_RUNS, FOR_A_LEMMA)? == Attempt::Proved {
                (next, proved_in_a_row) = (next + 1, proved_in_a_row + 1);
            } else {
                lemmas.remove(next);
                goals.remove(next);
                proved_in_a_row = 0;
            }
        }
        Ok(lemmas.into())
    }

    /// Each with the goal that says it. Those about values that are received early come first, as they fail most often.
    fn guesses(&self) -> Vec<(Lemma, Goal)> {
        let (tables, mut guesses) = (&*self.plan.tables, Vec::new());
        for role in tables.role_ids() {
            for state in tables[role].state_ids() {
                for &value in tables[role][state].action.gains() {
                    let term = tables.terms.iter().position(|term| *term == Term::Value(value)).map(TermId::new);
                    let Some(term) = term.filter(|_| !tables[value].kind.is_guessable()) else { continue };
                    let claims = vec![Claim { role, state, end: state, terms: vec![term], partners: Vec::new() }];
                    let (property, threat) = (Property::Secret(None), Threat::default());
                    let lemma = Lemma { role, state, node: self.plan[role].node(state, term) };
                    guesses.push((lemma, Goal { property, threat, claims, ..self.goal.clone() }));
                }
            }
        }
        guesses.sort_by_key(|(lemma, _)| (!self.plan.arena[lemma.node].tag.is_variable(), lemma.state));
        guesses
    }
}
