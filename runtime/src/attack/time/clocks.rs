//! The times that values carry.

use super::{Cause, Edge, Gap};
use crate::attack::agenda::Class;
use crate::attack::runs::EventId;
use crate::attack::state::State;
use crate::attack::terms::{Ref, Tag};
use crate::dbm::Point;
use crate::model::{Comparison, MessageId, TimeId, ValueId};

/// The time that `term` carries is compared with the clock at `at`.
#[derive(Clone, Copy, Debug)]
pub(in crate::attack) struct Aging {
    pub term: Ref,
    pub at: Point,
    pub limit: TimeId,
    pub check: AgeCheck,
}

#[derive(Clone, Copy, Debug)]
pub(in crate::attack) enum AgeCheck {
    Lifetime(ValueId, MessageId),
    Test(Comparison, Cause),
}

#[derive(Clone, Copy, Debug)]
pub(in crate::attack) enum Choice {
    /// Gives a value of the intruder's a time.
    Date,
}

/// The point for the time that each value carries, where that is not the point at which it is made.
#[derive(Clone, Default)]
pub(in crate::attack) struct Readings(Vec<(Ref, Point)>);

impl Readings {
    pub fn mark(&self) -> usize {
        self.0.len()
    }

    pub fn undo(&mut self, mark: usize) {
        self.0.truncate(mark);
    }
}

impl State<'_> {
    /// Makes the check if the value's time is known by now, and otherwise keeps the task.
    pub fn file_aging(&mut self, aging: Aging) -> Option<()> {
        let value = self.arena.head(aging.term);
        let carried = match self.arena[value].tag {
            Tag::Fresh(_) => Some(self.reading(value)?),
            Tag::Typed(_) => self.known_reading(value),
            Tag::Any | Tag::Xor | Tag::Power { .. } => None,
            // What is no value carries no time, and passes.
            _ => return Some(()),
        };
        match carried {
            Some(carried) => self.check_age(aging, carried),
            None => self.agenda.keep(aging),
        }
        Some(())
    }

    pub fn class_of_aging(&self, aging: &Aging) -> Option<Class> {
        matches!(self.arena.tag(aging.term), Tag::Typed(_)).then_some(Class::Dating)
    }

    pub fn date(&mut self, aging: Aging) -> Option<()> {
        self.reading(self.arena.head(aging.term)).map(|_| self.agenda.add(aging))
    }

    /// Gives the timestamps that unification has made one the same reading.
    pub fn merge_readings(&mut self) -> Option<()> {
        while let Some((a, b)) = self.arena.merged.pop() {
            let (a, b) = (self.reading(a)?, self.reading(b)?);
            self.coincide(a, b);
        }
        Some(())
    }

    /// The event that makes or learns the value at a run's node, even if the node has since been bound.
    pub fn origin(&self, value: Ref) -> Option<EventId> {
        let shape = self.arena[value].shape;
        let run = self
            .run_ids()
            .find(|&run| self.own(run, shape) == value && self.plan[self[run].role].nodes.contains(&shape.index()))?;
        Some(EventId { run, state: self.plan[self[run].role].origin(shape)? })
    }

    /// The point at which an honest run makes a value.
    pub fn made_at(&self, fresh: Ref) -> Option<Point> {
        self.origin(fresh).map(|event| self.point(event.run, event.state))
    }

    pub fn known_reading(&self, value: Ref) -> Option<Point> {
        self.readings.0.iter().find(|(known, _)| *known == value).map(|&(_, point)| point)
    }

    /// The point for the time that a value carries: an honest run's clock reading, or what the intruder likes.
    pub fn reading(&mut self, value: Ref) -> Option<Point> {
        let is_honest = matches!(self.arena[self.arena[value].shape].tag, Tag::Fresh(_));
        let maker = self.origin(value).filter(|_| is_honest);
        let skew = maker.and_then(|event| self.plan.tables[self[event.run].role].clock.skew);
        if skew == Some(TimeId::ZERO) {
            return self.made_at(value);
        }
        if let Some(known) = self.known_reading(value) {
            return Some(known);
        }
        let reading = self.new_point()?;
        self.readings.0.push((value, reading));
        if let Some(skew) = skew {
            let made = self.made_at(value)?;
            self.timing.add(Edge::new(made, reading, Gap::less(skew), Cause::Other));
            self.timing.add(Edge::new(reading, made, Gap::less(skew), Cause::Other));
        }
        Some(reading)
    }

    /// Adds a check on the time that a value carries. The checking role's own clock may be off by the skew.
    fn check_age(&mut self, Aging { at, limit, check, .. }: Aging, carried: Point) {
        let skew = self.plan.tables.skew;
        match check {
            AgeCheck::Lifetime(value, message) => {
                let (gap, cause) = (Gap::minus(limit, skew), Cause::Lifetime(value, message));
                self.timing.add(Edge::new(at, carried, gap, cause));
                self.timing.add(Edge::new(carried, at, gap, cause));
            }
            AgeCheck::Test(comparison, cause) => {
                let (from, to, gap) = match comparison.is_upper() {
                    true => (at, carried, Gap::minus(limit, skew)),
                    false => (carried, at, Gap { plus: [limit, TimeId::ZERO], ..Gap::less(skew) }),
                };
                self.timing.add(Edge { from, to, gap, strict: comparison.is_strict(), cause });
            }
        }
    }
}
