//! The times that runs compute, as points, and the checks on them.

use super::{AgeCheck, Aging, Cause, Edge, Gap, Task};
use crate::runs::EventId;
use crate::state::State;
use protoclock_base::dbm::Point;
use protoclock_base::model::{Check, Instant, Kind, Moment, TimeId, ValueId};

impl State<'_> {
    /// A new point for the time or the number that a run's value carries. For what carries none it may be anything.
    pub fn carried(&mut self, event: EventId, value: ValueId) -> Option<Point> {
        let term = self.own(event.run, self.plan[self[event.run].role].value(event.state, value)?);
        let check = if self.plan.tables[value].kind == Kind::Counter { AgeCheck::Count } else { AgeCheck::Time };
        let at = self.new_point()?;
        self.agenda.add(Task::Aging(Aging { term, at, check }));
        Some(at)
    }

    pub fn moment(&mut self, event: EventId, moment: &Moment) -> Option<Point> {
        let base = match &moment.base {
            Instant::Now => self.clock(event)?,
            Instant::Value(value) => self.carried(event, *value)?,
            Instant::Min(moments) => {
                let first = self.moment(event, moments.first()?)?;
                moments[1..].iter().try_fold(first, |least, other| {
                    self.moment(event, other).and_then(|other| self.least([least, other]))
                })?
            }
        };
        if [moment.least, moment.most, moment.minus] == [TimeId::ZERO; 3] {
            return Some(base);
        }
        let shifted = self.new_point()?;
        let gap = |plus, minus| Gap { plus: [plus, TimeId::ZERO], ..Gap::less(minus) };
        self.timing.add(Edge::new(base, shifted, gap(moment.least, moment.minus), Cause::Other));
        self.timing.add(Edge::new(shifted, base, gap(moment.minus, moment.most), Cause::Other));
        Some(shifted)
    }

    /// A point that is after neither of two. Which of them it is can wait.
    fn least(&mut self, of: [Point; 2]) -> Option<Point> {
        let least = self.new_point()?;
        of.into_iter().for_each(|point| self.timing.add(Edge::new(least, point, Gap::ZERO, Cause::Other)));
        self.agenda.add(Task::Least(least, of));
        Some(least)
    }

    /// Gives a timestamp that a send makes its time, if the clock is read once for all that the event does.
    pub fn define(&mut self, event: EventId, value: ValueId) -> Option<()> {
        let tables = &self.plan.tables;
        if tables.reads_once && tables[value].kind == Kind::Timestamp {
            let node = self.own(event.run, self.plan[self[event.run].role].value(event.state, value)?);
            let point = match &tables[value].definition {
                Some(definition) => self.moment(event, definition)?,
                None => self.clock(event)?,
            };
            self.readings.set(node, point);
        }
        Some(())
    }

    /// Makes an event pass the guard of the state that it leads to.
    pub fn guard(&mut self, event: EventId) -> Option<()> {
        let guard = &self.plan.tables[self[event.run].role][event.state].guard;
        if guard.is_negated && guard.checks.len() > 1 {
            self.agenda.add(Task::Failure(event));
            return Some(());
        }
        guard.checks.iter().try_for_each(|check| self.compare(event, check))
    }

    /// Makes one check of an event's guard pass, or fail if the guard is negated.
    pub(super) fn compare(&mut self, event: EventId, check: &Check) -> Option<()> {
        let role = self[event.run].role;
        let comparison = self.plan.tables[role][event.state].guard.comparison(check);
        let (left, right) = (self.moment(event, &check.left)?, self.moment(event, &check.right)?);
        let (from, to) = if comparison.is_upper() { (left, right) } else { (right, left) };
        self.timing.add(Edge {
            from,
            to,
            gap: Gap::ZERO,
            strict: comparison.is_strict(),
            cause: Cause::Test(role, event.state),
        });
        Some(())
    }
}
