//! The exact set of values of a parameter at which there is an attack.
//!
//! The parameter stays unknown throughout one search. Each solved state is an attack on an interval of values, which
//! the cycles of its constraints give exactly. A branch is dropped once it fits no value that is still unattacked.

use super::explore::{End, Explorer};
use super::select::Bound;
use crate::problem::{Aim, Problem};
use crate::search::Search;
use crate::state::State;
use crate::undecided::Undecided;
use protoclock_base::model::ParamId;
use protoclock_base::time::TimeSet;

impl Search<'_> {
    /// The values at which the protocol is executable.
    pub fn executable_range(&self, param: ParamId) -> Result<TimeSet, Undecided> {
        let (mut blocked, mut undecided) = (TimeSet::all(), None);
        for &session in &self.goal.sessions {
            let problem = Problem { aim: Aim::Session(session), ..self.problem(std::slice::from_ref(&param)) };
            undecided = undecided.or(self.remove_solved(problem, usize::MAX, &mut blocked).err());
        }
        // A branch that is undecided does not matter if the others finish at every value.
        undecided.filter(|_| !blocked.is_empty()).map_or(Ok(()), Err)?;
        Ok(blocked.complement())
    }

    /// The values among `values` at which there is no attack within the bound, and whether that is so for any bound.
    pub fn unattacked(&self, param: ParamId, mut values: TimeSet) -> Result<(TimeSet, bool), Undecided> {
        let problem = self.problem(std::slice::from_ref(&param));
        if self.prove_quickly(problem, &values)?.is_ok() {
            return Ok((values, true));
        }
        // Small attacks are found quickly, and spare the deeper searches most of their branches.
        for runs in 1..=self.runs {
            for victims in self.victim_counts(runs) {
                self.remove_solved(Problem { aim: Aim::Violate { victims, tie: None }, ..problem }, runs, &mut values)?;
            }
        }
        let proved = values.is_empty()
            || match self.prove_quickly(problem, &values)? {
                Ok(()) => true,
                Err(lemmas) => self.prove(problem.assuming(&lemmas), &values)?,
            };
        Ok((values, proved))
    }

    /// Takes out of `values` all at which the problem has a solution with at most `runs` runs.
    fn remove_solved(&self, problem: Problem, runs: usize, values: &mut TimeSet) -> Result<(), Undecided> {
        let mut state = State::new(problem, values);
        if !values.is_empty() && state.start().is_some() {
            let mut explorer = Explorer::new(state, Bound::of(runs, self.plan), self.budget);
            let mut solved = |state: &mut State| {
                let range =
                    state.with_times(|timing, setting, points| timing.linear.range(setting, points, &timing.edges));
                let domain = &mut state.timing.linear.domain;
                *domain = domain.without(&range.map(TimeSet::from).unwrap_or_default());
                domain.is_empty()
            };
            if let End::Stopped(stopped) = explorer.explore(&mut solved, &|| false) {
                return Err(Undecided::stopped(stopped, 0));
            }
            state = explorer.state;
            values.clone_from(&state.timing.linear.domain);
        }
        state.obstacle.filter(|_| !values.is_empty()).map_or(Ok(()), |obstacle| Err(obstacle.into()))
    }
}
