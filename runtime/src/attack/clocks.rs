//! The times that values carry.

use super::arena::{Ref, Tag};
use super::state::{Fact, State};
use super::task::{AgeCheck, Aging, EventId};
use super::time::{Cause, Edge, Gap};
use crate::dbm::Point;
use crate::model::TimeId;

impl State<'_> {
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
        self.facts.iter().find_map(|fact| match *fact {
            Fact::Reading(known, point) if known == value => Some(point),
            _ => None,
        })
    }

    /// The point for the time that a value carries: an honest run's clock reading, or what the intruder likes.
    pub fn reading(&mut self, value: Ref) -> Option<Point> {
        let skew = self.plan.tables.skew;
        let is_honest = matches!(self.arena[self.arena[value].shape].tag, Tag::Fresh(_));
        if is_honest && skew == TimeId::ZERO {
            return self.made_at(value);
        }
        if let Some(known) = self.known_reading(value) {
            return Some(known);
        }
        let reading = self.new_point()?;
        self.facts.push(Fact::Reading(value, reading));
        if is_honest {
            let made = self.made_at(value)?;
            self.timing.add(Edge::new(made, reading, Gap::less(skew), Cause::Other));
            self.timing.add(Edge::new(reading, made, Gap::less(skew), Cause::Other));
        }
        Some(reading)
    }

    /// Adds a check on the time that a value carries. The checking role's own clock may be off by the skew.
    pub fn check_age(&mut self, Aging { at, limit, check, .. }: Aging, carried: Point) {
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
