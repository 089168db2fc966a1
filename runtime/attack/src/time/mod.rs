//! The times of a state: the order of its points, the constraints between them, clocks and places.

pub(super) mod cells;
mod clocks;
mod closure;
mod edge;
mod elimination;
mod linear;
mod moments;
mod order;
mod places;
mod projection;
mod schedule;
mod timing;
mod witness;

pub(super) use cells::Cell;
use clocks::Aging;
pub(super) use clocks::{AgeCheck, Readings};
pub(super) use edge::{Cause, Edge, Gap, Site, Way};
pub(super) use elimination::{Inequality, Unknown};
pub(super) use linear::{Linear, Position, Setting};
pub(super) use order::{Order, OrderMark};
pub(super) use places::Geography;
pub(super) use schedule::{schedule, Schedule};
pub(super) use timing::{Overflow, Timing, TimingMark};

use super::agenda::{Choices, Class};
use super::runs::EventId;
use super::state::State;
use protoclock_base::dbm::Point;

#[derive(Clone, Copy, Debug)]
pub(super) enum Task {
    Aging(Aging),
    /// Which of two points the first is, as the earlier of them.
    Least(Point, [Point; 2]),
    /// Which check of an event's negated guard fails.
    Failure(EventId),
}

/// The position of an operand or of a check. An `Aging` has one choice: a value of the intruder's gets a time.
#[derive(Clone, Copy, Debug)]
pub(super) struct Choice(usize);

impl State<'_> {
    #[inline]
    pub fn file_for_time(&mut self, task: Task) -> Option<()> {
        match task {
            Task::Aging(aging) => return self.file_aging(aging),
            Task::Least(..) | Task::Failure(_) => self.agenda.keep(task),
        }
        Some(())
    }

    pub fn class_for_time(&self, task: &Task) -> Option<Class> {
        match task {
            Task::Aging(aging) => self.class_of_aging(aging),
            Task::Least(..) | Task::Failure(_) => Some(Class::Term),
        }
    }

    pub fn time_choices(&self, task: Task, choices: &mut Choices) {
        let count = match task {
            Task::Aging(_) => 1,
            Task::Least(_, operands) => operands.len(),
            Task::Failure(event) => self.plan.tables[self[event.run].role][event.state].guard.checks.len(),
        };
        choices.push_all((0..count).map(Choice));
    }

    pub fn apply_to_time(&mut self, task: Task, Choice(position): Choice) -> Option<()> {
        match task {
            Task::Aging(aging) => self.date(aging),
            Task::Least(least, operands) => {
                self.timing.add(Edge::new(operands[position], least, Gap::ZERO, Cause::Other));
                Some(())
            }
            Task::Failure(event) => {
                self.compare(event, &self.plan.tables[self[event.run].role][event.state].guard.checks[position])
            }
        }
    }
}
