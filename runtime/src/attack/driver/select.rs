//! Picks the task to branch on. Any pick is complete; a good one has few ways to go on.

use crate::attack::agenda::{Choices, Class};
use crate::attack::state::State;

/// What a state comes to.
pub(super) enum Branching {
    /// Nothing is left to explain: the state is an attack, or whatever else was sought.
    Solved,
    /// Its choices have been added to the list. There may be none.
    Choices {
        /// The position of the task that they carry out, if they do one.
        task: Option<usize>,
        /// Whether some were left out, for needing more runs than the bound.
        cut: bool,
    },
}

/// What a search is after, which decides what makes a task a good pick.
#[derive(Clone, Copy)]
pub(in crate::attack) struct Bound {
    pub runs: usize,
    /// It is of no use unless it closes every branch without a cut.
    pub proving: bool,
}

impl State<'_> {
    /// Adds the choices of the best task to `choices`.
    pub(super) fn branch(&mut self, bound: Bound, choices: &mut Choices) -> Branching {
        let start = choices.len();
        if self.plan.pruning.early_conditions && self.unmet_condition(false, choices) {
            return Branching::Choices { task: None, cut: false };
        }
        // The class, the score, the task and whether it has a cut.
        let mut best: Option<(Class, usize, usize, bool)> = None;
        let lowest = self.agenda.open().iter().filter_map(|task| self.class(task)).min();
        if lowest.is_none_or(|class| class > Class::Term)
            && self.has_stuck_chain(!matches!(lowest, Some(Class::OpenSum | Class::OpenPower)))
        {
            return Branching::Choices { task: None, cut: false };
        }
        for index in 0..self.agenda.open().len() {
            let task = self.agenda.open()[index];
            let Some(class) = self.class(&task).filter(|&class| Some(class) == lowest) else { continue };
            let from = choices.len();
            self.choices(task, choices);
            let (score, cut) = self.score(bound, choices, from);
            if best.is_none_or(|(_, least, ..)| score < least) {
                choices.drain(start..from);
                best = Some((class, score, index, cut));
            } else {
                choices.truncate(from);
            }
            if score == 0 || class != Class::Term {
                break;
            }
        }
        match best {
            Some((_, _, task, cut)) => Branching::Choices { task: Some(task), cut },
            None if self.unmet_condition(true, choices) => Branching::Choices { task: None, cut: false },
            None => Branching::Solved,
        }
    }

    /// Drops the choices from `from` on that exceed the bound. Returns a score, lower for better, and whether any did.
    fn score(&self, bound: Bound, choices: &mut Choices, from: usize) -> (usize, bool) {
        let (mut score, mut cut, mut kept) = (0, false, from);
        for index in from..choices.len() {
            let added = self.added_runs(choices[index]);
            if self.runs.count() + added > bound.runs {
                cut = true;
                score += if bound.proving { 1000 } else { 0 };
                continue;
            }
            score += if added > 0 { 6 } else { 2 };
            choices[kept] = choices[index];
            kept += 1;
        }
        choices.truncate(kept);
        (score, cut)
    }
}
