//! Attempts at a proof for any number of runs, and the lemmas that help them.

use super::{Bound, End, Explorer};
use crate::intruder::{Lemma, Lemmas, Shelved};
use crate::problem::{Aim, Problem};
use crate::pruning::Pick;
use crate::search::Search;
use crate::state::State;
use crate::time::Geography;
use crate::undecided::Undecided;
use protoclock_base::budget::{Limit, Stopped};
use protoclock_base::model::{Claim, Goal, ParamId, Property, Term, TermId, Threat};
use protoclock_base::time::TimeSet;
use protoclock_collections::{Arrange, Gather};
use std::sync::{Arc, PoisonError};

/// How hard to try for a proof.
#[derive(Clone, Copy)]
struct Effort {
    pick: Pick,
    states: u64,
    /// The most runs in a state.
    runs: usize,
}

/// States with many runs are slow, so it gives up early on a goal that may well have a small attack.
const FIRST: Effort = Effort { pick: Pick::Fewest, states: 2_000, runs: 7 };
const FULL: Effort = Effort { states: 8_000, runs: 21, ..FIRST };
const OTHERWISE: Effort = Effort { pick: Pick::Oldest, states: 3_000, runs: 12 };
const BEFORE_LEMMAS: Effort = Effort { states: 100, ..FIRST };
const WITH_LEMMAS: Effort = Effort { runs: 10, ..FIRST };
const BRIEFLY_OTHERWISE: Effort = Effort { states: 100, ..OTHERWISE };
const FOR_A_LEMMA: Effort = Effort { pick: Pick::Newest, states: 1_000, runs: 12 };

/// How an attempt at a proof ended.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Attempt {
    Proved,
    /// It met what it was to rule out.
    Refuted,
    /// It has used up its states.
    Tired,
    /// More states would not have helped.
    GivenUp,
}

impl Attempt {
    pub fn is_open(self) -> bool {
        matches!(self, Attempt::Tired | Attempt::GivenUp)
    }
}

struct Closed {
    attempt: Attempt,
    used_lemmas: bool,
}

/// The values that lemmas are sought for. Those that roles make are often enough.
#[derive(Clone, Copy, PartialEq, Eq)]
enum About {
    Made,
    All,
}

impl Search<'_> {
    /// Tries to close every branch of a problem within so many runs and states.
    fn close(&self, problem: Problem, values: &TimeSet, effort: Effort) -> Result<Closed, Undecided> {
        let Effort { pick, states, runs } = effort;
        let mut state = State::new(problem, values);
        if state.start().is_none() {
            let attempt = if state.obstacle.is_none() { Attempt::Proved } else { Attempt::GivenUp };
            return Ok(Closed { attempt, used_lemmas: state.intruder.has_used_a_lemma });
        }
        let mut explorer = Explorer::new(state, Bound { runs, proving: true, pick }, self.budget);
        explorer.allowance = states;
        let end = explorer.explore(&mut |_| true, &|| false);
        let is_complete = explorer.state.obstacle.is_none() && !explorer.state.conditions.counted_partners();
        let attempt = match end {
            End::Exhausted if is_complete => Attempt::Proved,
            End::Satisfied => Attempt::Refuted,
            End::Abandoned if explorer.is_tired() => Attempt::Tired,
            // Its memory is freed with it, and the search within the bound may need far less.
            End::Exhausted | End::Abandoned | End::Stopped(Stopped { limit: Limit::Memory, .. }) => Attempt::GivenUp,
            End::Stopped(stopped) => return Err(Undecided::stopped(stopped, 0)),
        };
        Ok(Closed { attempt, used_lemmas: explorer.state.intruder.has_used_a_lemma })
    }

    fn attempt(&self, problem: Problem, values: &TimeSet, effort: Effort) -> Result<Attempt, Undecided> {
        if self.victims_add_leaks() {
            return Ok(Attempt::GivenUp);
        }
        // A bound that is raised makes room for a proof too.
        let effort = Effort { runs: effort.runs + self.runs.saturating_sub(5), ..effort };
        let close = |victims, tie| {
            self.close(Problem { aim: Aim::Violate { victims, tie }, ..problem }, values, effort).map(|it| it.attempt)
        };
        let mut is_tired = false;
        for tie in self.ties() {
            match close(1, Some(tie))? {
                Attempt::Proved => return Ok(Attempt::Proved),
                attempt => is_tired |= attempt == Attempt::Tired,
            }
        }
        let attempt = match close(1, None)? {
            // If no two victims can have the same agents and values, no number can compete for partners.
            Attempt::Proved if self.is_injective() => close(2, None)?,
            attempt => attempt,
        };
        Ok(if is_tired && attempt == Attempt::GivenUp { Attempt::Tired } else { attempt })
    }

    /// Tries hard for a proof, with the tasks in two orders. A short try in the new order comes before the long ones.
    pub(crate) fn prove(&self, problem: Problem, values: &TimeSet) -> Result<bool, Undecided> {
        let brief = self.attempt(problem, values, BRIEFLY_OTHERWISE)?;
        let mut attempt = brief;
        if attempt.is_open() {
            attempt = self.attempt(problem, values, FULL)?;
        }
        if attempt.is_open() && brief == Attempt::Tired {
            attempt = self.attempt(problem, values, OTHERWISE)?;
        }
        Ok(attempt == Attempt::Proved)
    }

    /// Tries for a short proof, for all of `values` if the problem has a parameter, and with lemmas if it takes them.
    /// `Err` has those that a search can go on with. They hold for all values of the problem's parameters.
    pub(crate) fn prove_quickly(
        &self,
        problem: Problem,
        values: &TimeSet,
    ) -> Result<Result<(), Arc<[Lemma]>>, Undecided> {
        self.prove_unless(problem, values, &mut |_| false)
    }

    /// The same, but it asks `is_refuted` before it seeks the last and dearest lemmas.
    pub(crate) fn prove_unless(
        &self,
        problem: Problem,
        values: &TimeSet,
        is_refuted: &mut dyn FnMut(Problem) -> bool,
    ) -> Result<Result<(), Arc<[Lemma]>>, Undecided> {
        // A leak in the goal is tied to its victim, of which a lemma knows nothing. The induction needs one intruder
        // that has each term first at one moment, and builds it from its parts, which is not so with equations.
        let may_use_lemmas = self.plan.pruning.lemmas
            && self.goal.threat.leaks.is_empty()
            && Geography::of(&problem).0 == Geography::Everywhere
            && !(self.plan.has_xor || self.plan.has_powers);
        let mut attempt = self.attempt(problem, values, if may_use_lemmas { BEFORE_LEMMAS } else { FIRST })?;
        let mut lemmas: Arc<[Lemma]> = Arc::default();
        for about in [About::Made, About::All] {
            if may_use_lemmas && about == About::All && attempt.is_open() && is_refuted(problem.assuming(&lemmas)) {
                break;
            } else if may_use_lemmas && (attempt.is_open() || self.plan.pruning.always_lemmas) {
                let known = lemmas.len();
                lemmas = self.lemmas(problem.params, about, &lemmas)?;
                if lemmas.len() > known || (about == About::Made && attempt == Attempt::Tired) {
                    attempt = self.attempt(problem.assuming(&lemmas), values, WITH_LEMMAS)?;
                }
            }
        }
        Ok(if attempt == Attempt::Proved { Ok(()) } else { Err(lemmas) })
    }

    fn lemmas(&self, params: &[ParamId], about: About, known: &[Lemma]) -> Result<Arc<[Lemma]>, Undecided> {
        let times = &self.instance.params;
        let shelf = || self.plan.shelf.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(shelved) = shelf()[about as usize].clone().filter(|it| it.times == *times && it.params == params) {
            self.budget.charge(shelved.states, 0).map_err(|stopped| Undecided::stopped(stopped, 0))?;
            return Ok(shelved.lemmas);
        }
        let before = self.budget.states();
        let lemmas = self.find_lemmas(params, about, known)?;
        let states = self.budget.states() - before;
        shelf()[about as usize] =
            Some(Shelved { times: times.clone(), params: params.to_vec(), lemmas: lemmas.clone(), states });
        Ok(lemmas)
    }

    /// Guesses that values are secret from when a role first has them, and drops guesses until the rest prove one
    /// another.
    fn find_lemmas(&self, params: &[ParamId], about: About, known: &[Lemma]) -> Result<Arc<[Lemma]>, Undecided> {
        let is_wanted = |(lemma, _): &(Lemma, Goal)| {
            let is_made = !self.plan.arena[lemma.node].tag.is_variable();
            (is_made || about == About::All) && known.iter().all(|known| known.node != lemma.node)
        };
        // A goal is taken away once it has a proof without lemmas, which no guess that is dropped later can undo.
        let (mut lemmas, mut goals) = (Vec::new(), Vec::new());
        for (lemma, goal) in self.guesses().into_iter().filter(is_wanted) {
            lemmas.push(lemma);
            goals.push(Some(goal));
        }
        lemmas.extend_from_slice(known);
        let (mut next, mut proved_in_a_row) = (0, 0);
        while proved_in_a_row < goals.len() {
            next %= goals.len();
            let assumed = Lemmas { all: &lemmas, inductive: true };
            let close = |goal| {
                self.close(Problem { goal, lemmas: assumed, ..self.problem(params) }, &TimeSet::all(), FOR_A_LEMMA)
            };
            let closed = goals[next].as_ref().map(close).transpose()?;
            if closed.as_ref().is_none_or(|closed| closed.attempt == Attempt::Proved) {
                goals[next].take_if(|_| closed.is_some_and(|closed| !closed.used_lemmas));
                (next, proved_in_a_row) = (next + 1, proved_in_a_row + 1);
            } else {
                lemmas.remove(next);
                goals.remove(next);
                proved_in_a_row = 0;
            }
        }
        Ok(lemmas.into())
    }

    /// The goals that say the lemmas of each round, and how many were guessed. Tests put them to a search.
    pub fn lemma_goals(&self, params: &[ParamId]) -> Result<(Vec<Goal>, usize), Undecided> {
        let lemmas = self.lemmas(params, About::All, &self.lemmas(params, About::Made, &[])?)?;
        let (mut guesses, is_kept) = (self.guesses(), |guess: &Lemma| lemmas.iter().any(|it| it.node == guess.node));
        let count = guesses.len();
        guesses.retain(|(guess, _)| is_kept(guess));
        Ok((guesses.into_iter().map(|(_, goal)| goal).collect_vec(), count))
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
        guesses.arrange_by_key(|(lemma, _)| (!self.plan.arena[lemma.node].tag.is_variable(), lemma.state));
        guesses
    }
}
