//! Conditions of the form "these terms differ, or else one of these holds".
//!
//! That a run is no partner of a victim is one; so are replay caches, and the `else` of a comparison. Terms that are
//! not yet the same can be kept different by giving every variable its own value, so such conditions wait until the
//! state is otherwise solved. Timestamps are the exception, since their readings may be forced together.
//!
//! Pruning: terms that are already the same stay so, and then the alternatives are taken up at once.

mod partners;
mod stores;

use super::agenda::{AnyTask, Choices};
use super::runs::{EventId, RunId};
use super::state::State;
use super::terms::{Ref, Tag};
use super::time::{Edge, Gap};
use protoclock_base::dbm::Point;
use protoclock_base::model::Kind;

/// A condition on two events that has been met.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(super) enum Settled {
    /// The second is of no use to the goal at the first, a victim's end.
    Goal(EventId, EventId),
    Store(stores::StoreId, EventId, EventId),
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Task {
    Differ(Ref, Ref),
    Entry(stores::Entry),
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Choice {
    /// Two timestamps read the same.
    Merge(Ref, Ref),
    /// The first timestamp reads less than the second.
    Separate(Ref, Ref),
    Constrain(Settled, Edge),
    /// The first event comes before the second.
    Precede(Settled, Point, Point),
    /// The first event's entry in a store comes before the second's.
    Sequence(Settled, stores::StoreId, EventId, EventId),
    /// This run is one of the too few partners of the victims.
    Partner(RunId),
}

/// How the conditions have been met so far.
#[derive(Clone, Default)]
pub(super) struct Conditions {
    separate: Vec<(Ref, Ref)>,
    settled: Vec<Settled>,
    partners: Vec<RunId>,
    /// It is never wound back.
    counted_partners: bool,
}

#[derive(Clone, Copy)]
pub(super) struct ConditionsMark([usize; 3]);

impl Conditions {
    /// Whether the search has relied on there being no more victims than it has.
    pub fn counted_partners(&self) -> bool {
        self.counted_partners
    }

    pub fn mark(&self) -> ConditionsMark {
        ConditionsMark([self.separate.len(), self.settled.len(), self.partners.len()])
    }

    pub fn undo(&mut self, ConditionsMark([separate, settled, partners]): ConditionsMark) {
        self.separate.truncate(separate);
        self.settled.truncate(settled);
        self.partners.truncate(partners);
    }
}

enum Likeness {
    Same,
    Different,
    /// It depends on whether these two timestamps read the same.
    Undecided(Ref, Ref),
}

/// One search for an unmet condition.
struct Scan<'s, 'a> {
    state: &'s State<'a>,
    /// Whether the state is otherwise solved.
    last: bool,
    choices: &'s mut Choices,
    counted_partners: bool,
}

impl State<'_> {
    pub fn keep_apart(&mut self, a: Ref, b: Ref) {
        self.agenda.add(Task::Differ(a, b));
    }

    /// Keeps a task, unless it can no longer be met.
    #[inline]
    pub fn file_condition(&mut self, task: Task) -> Option<()> {
        (!matches!(task, Task::Differ(a, b) if self.arena.same(a, b))).then(|| self.agenda.keep(task))
    }

    /// Whether some condition is unmet. If so, the ways to meet it have been added to `choices`.
    pub fn unmet_condition(&mut self, last: bool, choices: &mut Choices) -> bool {
        let mut scan = Scan { state: self, last, choices, counted_partners: false };
        let unmet = scan.tasks() || scan.goal();
        self.conditions.counted_partners |= scan.counted_partners;
        unmet
    }

    pub fn meet_condition(&mut self, choice: Choice) -> Option<()> {
        match choice {
            Choice::Merge(a, b) => {
                let (first, second) = (self.reading(a)?, self.reading(b)?);
                self.coincide(first, second);
                return self.arena.unify(a, b).then_some(());
            }
            Choice::Separate(a, b) => {
                let (first, second) = (self.reading(a)?, self.reading(b)?);
                self.timing.add(Edge::strict(first, second, Gap::ZERO));
                self.conditions.separate.push((a, b));
            }
            Choice::Constrain(settled, edge) => {
                self.timing.add(edge);
                self.conditions.settled.push(settled);
            }
            Choice::Precede(settled, first, second) => {
                self.precede(first, second, Gap::ZERO)?;
                self.conditions.settled.push(settled);
            }
            Choice::Sequence(settled, store, first, second) => {
                self.sequence(store, first, second)?;
                self.conditions.settled.push(settled);
            }
            Choice::Partner(run) => self.conditions.partners.push(run),
        }
        Some(())
    }
}

impl Scan<'_, '_> {
    fn compare(&self, pairs: impl Iterator<Item = (Ref, Ref)>) -> Likeness {
        let (arena, mut likeness) = (&self.state.arena, Likeness::Same);
        for (a, b) in pairs {
            if arena.same(a, b) {
                continue;
            } else if !self.last {
                return Likeness::Different;
            }
            let mut stamps = Vec::new();
            arena.guessables(a, &mut stamps);
            arena.guessables(b, &mut stamps);
            let are_apart = |x, y| {
                let is_pair = |p, q| arena.same(p, x) && arena.same(q, y);
                self.state.conditions.separate.iter().any(|&(p, q)| is_pair(p, q) || is_pair(q, p))
            };
            let is_counter =
                |value: Ref| matches!(arena[value].tag, Tag::Fresh(Kind::Counter) | Tag::Typed(Kind::Counter));
            let is_open = |x, y| is_counter(x) == is_counter(y) && !are_apart(x, y);
            let with_earlier = |at: usize| Some((*stamps[..at].iter().find(|&&x| is_open(x, stamps[at]))?, stamps[at]));
            match (0..stamps.len()).find_map(with_earlier) {
                Some((x, y)) => likeness = Likeness::Undecided(x, y),
                None => return Likeness::Different,
            }
        }
        likeness
    }

    /// Whether "some pair differs, or one of `otherwise`" is unmet.
    fn unmet(
        &mut self,
        pairs: impl Iterator<Item = (Ref, Ref)>,
        key: Option<Settled>,
        otherwise: impl FnOnce(&mut Self),
    ) -> bool {
        let is_settled = || key.is_some_and(|key| self.state.conditions.settled.contains(&key));
        match self.compare(pairs) {
            Likeness::Different => return false,
            _ if is_settled() => return false,
            Likeness::Undecided(x, y) => {
                self.choices.push_all([Choice::Separate(x, y), Choice::Separate(y, x), Choice::Merge(x, y)])
            }
            Likeness::Same => otherwise(self),
        }
        true
    }

    fn tasks(&mut self) -> bool {
        let tasks = self.state.agenda.open();
        tasks.iter().enumerate().any(|(index, task)| match *task {
            AnyTask::Condition(Task::Differ(a, b)) => self.last && self.unmet(std::iter::once((a, b)), None, |_| {}),
            AnyTask::Condition(Task::Entry(entry)) => self.clashes(entry, &tasks[..index]),
            _ => false,
        })
    }
}
