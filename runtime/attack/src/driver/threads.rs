//! One search, on several threads if it turns out to be large. The result is the same as on one.

use super::explore::{End, Explorer, Path};
use super::select::Bound;
use crate::problem::Problem;
use crate::state::State;
use crate::undecided::Obstacle;
use protoclock_base::budget::Budget;
use protoclock_base::pool;
use protoclock_base::time::TimeSet;
use protoclock_base::trace::Trace;
use protoclock_collections::{Arrange, PushAll};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

/// A search that ends within this many states is not worth sharing out.
const ALONE_FOR: u64 = 4096;
/// Subtrees differ greatly in size, so each thread needs many for the work to come out even.
const SUBTREES_PER_THREAD: usize = 512;

/// What a search for one trace came to.
pub(crate) struct Found {
    pub end: End,
    pub trace: Option<Trace>,
    /// Whether there may be more to find with more runs.
    pub cut: bool,
    pub obstacle: Option<Obstacle>,
}

impl Found {
    const NOTHING: Found = Found { end: End::Exhausted, trace: None, cut: false, obstacle: None };

    /// Takes in the result of a subtree that comes later.
    fn followed_by(self, later: Found) -> Found {
        let (end, trace) = if self.end == End::Exhausted { (later.end, later.trace) } else { (self.end, self.trace) };
        Found { end, trace, cut: self.cut || later.cut, obstacle: self.obstacle.or(later.obstacle) }
    }
}

/// The first solved state below the explorer's current one, in the order of the choices.
fn first_below(explorer: &mut Explorer, cancelled: &dyn Fn() -> bool) -> Found {
    let mut trace = None;
    let mut solved = |state: &mut State| {
        trace = state.trace();
        trace.is_some()
    };
    let end = explorer.explore(&mut solved, cancelled);
    Found {
        end,
        trace,
        cut: explorer.cut || explorer.state.conditions.counted_partners(),
        obstacle: explorer.state.obstacle,
    }
}

/// Searches on this thread, within `allowance` states. The explorer can go on, if the problem has a first state.
fn begin<'a>(problem: Problem<'a>, runs: usize, budget: &'a Budget, allowance: u64) -> (Found, Option<Explorer<'a>>) {
    let mut state = State::new(problem, &TimeSet::all());
    if state.start().is_none() {
        return (Found { obstacle: state.obstacle, ..Found::NOTHING }, None);
    }
    let mut explorer = Explorer::new(state, Bound::of(runs, problem.plan), budget);
    explorer.allowance = allowance;
    (first_below(&mut explorer, &|| false), Some(explorer))
}

pub(crate) fn find(problem: Problem, runs: usize, budget: &Budget) -> Found {
    let (found, explorer) = begin(problem, runs, budget, if budget.threads() > 1 { ALONE_FOR } else { u64::MAX });
    let Some(mut explorer) = explorer else { return found };
    explorer.allowance = u64::MAX;
    match found.end {
        End::Abandoned => share_out(explorer, budget),
        _ => found,
    }
}

/// Like [`find`], on this thread and within `allowance` states, which it counts down.
pub(crate) fn glance(problem: Problem, runs: usize, budget: &Budget, allowance: &mut u64) -> Found {
    let (found, explorer) = begin(problem, runs, budget, *allowance);
    *allowance = explorer.map_or(*allowance, |explorer| explorer.allowance);
    found
}

/// A few more traces than the first, if they are found with little effort.
pub(crate) fn others(problem: Problem, runs: usize, budget: &Budget) -> Vec<Trace> {
    const MOST: usize = 4;
    const STATES: u64 = 300;
    let (mut state, mut traces, mut is_first) = (State::new(problem, &TimeSet::all()), Vec::new(), true);
    if state.start().is_some() {
        let mut explorer = Explorer::new(state, Bound::of(runs, problem.plan), budget);
        explorer.allowance = STATES;
        let mut solved = |state: &mut State| {
            traces.push_all((!std::mem::take(&mut is_first)).then(|| state.trace()).flatten());
            traces.len() == MOST
        };
        explorer.explore(&mut solved, &|| false);
    }
    traces
}

fn share_out(mut explorer: Explorer, budget: &Budget) -> Found {
    let (subtrees, top) = split(&mut explorer, SUBTREES_PER_THREAD * budget.threads());
    if top.end != End::Exhausted {
        return top;
    }
    let (next, decisive, results) = (AtomicUsize::new(0), AtomicUsize::new(usize::MAX), Mutex::new(Vec::new()));
    let (state, bound) = (&explorer.state, explorer.bound);
    let work = || {
        let mut explorer = Explorer::new(state.clone(), bound, budget);
        let root = explorer.state.mark();
        loop {
            let index = next.fetch_add(1, Relaxed);
            let is_moot = || decisive.load(Relaxed) < index;
            let Some(path) = subtrees.get(index).filter(|_| !is_moot()) else { return };
            explorer.state.undo(&root);
            let found = match path.iter().try_for_each(|&(task, choice)| explorer.retrace(task, choice)) {
                Some(()) => first_below(&mut explorer, &is_moot),
                // The same steps have succeeded before, so this is some limit.
                None => Found { obstacle: Some(Obstacle::TooLarge), ..Found::NOTHING },
            };
            if found.end != End::Exhausted {
                decisive.fetch_min(index, Relaxed);
            }
            results.lock().unwrap_or_else(PoisonError::into_inner).push((index, found));
        }
    };
    pool::share(budget.threads(), budget.threads() - 1, &work);
    let mut results = results.into_inner().unwrap_or_else(PoisonError::into_inner);
    results.arrange_by_key(|(index, _)| *index);
    results.into_iter().map(|(_, found)| found).fold(top, Found::followed_by)
}

/// The paths to about `wanted` subtrees that cover the search, in order, and the result of what lies above them.
fn split(explorer: &mut Explorer, wanted: usize) -> (Vec<Path>, Found) {
    explorer.horizon = 0;
    loop {
        explorer.horizon += 2;
        let top = first_below(explorer, &|| false);
        let subtrees = std::mem::take(&mut explorer.frontier);
        if subtrees.len() >= wanted
            || subtrees.iter().all(|path| path.len() < explorer.horizon)
            || top.end != End::Exhausted
        {
            return (subtrees, top);
        }
    }
}
