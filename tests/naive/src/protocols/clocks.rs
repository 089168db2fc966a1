//! What clocks read, and the times that runs compute from that.

use super::{Naive, Run, World};
use protoclock_model::{Check, Guard, Instant, Moment, ValueId};
use std::ops::RangeInclusive;

impl Naive<'_> {
    /// The world with each offset that a run's clock can have.
    pub(super) fn with_offsets(&self, world: &World, run: &Run) -> Vec<World> {
        let (clock, most) = ((run.agent(run.role), run.role), self.time(self.tables[run.role].clock.offset));
        let offsets = world.offsets.get(&clock).map_or(-most..=most, |&known| known..=known);
        let with = |offset| {
            let mut world = world.clone();
            world.offsets.extend((most > 0).then_some((clock, offset)));
            world
        };
        offsets.map(with).collect()
    }

    pub(super) fn readings(&self, world: &World, run: &Run) -> RangeInclusive<i32> {
        let exact = world.now + world.offsets.get(&(run.agent(run.role), run.role)).unwrap_or(&0);
        match self.tables[run.role].clock.skew {
            Some(skew) => exact - self.time(skew)..=exact + self.time(skew),
            None => -2..=self.horizon + 3,
        }
    }

    /// For each way to read the clock at an event, the readings among which each use of the clock may still choose.
    pub(super) fn looks(&self, world: &World, run: &Run) -> Vec<RangeInclusive<i32>> {
        match self.tables.reads_once {
            true => self.readings(world, run).map(|reading| reading..=reading).collect(),
            false => vec![self.readings(world, run)],
        }
    }

    pub(super) fn carried(&self, run: &Run, value: ValueId) -> Option<i32> {
        run.bound[&self.value_term(value)].number()
    }

    /// The times that a moment can be. A term that carries no time counts as any, and so as the reading.
    pub(super) fn moment(&self, run: &Run, moment: &Moment, reading: i32) -> RangeInclusive<i32> {
        let (least, most) = match &moment.base {
            Instant::Now => (reading, reading),
            Instant::Value(value) => self.carried(run, *value).map_or((reading, reading), |time| (time, time)),
            Instant::Min(moments) => {
                let each = moments.iter().map(|moment| self.moment(run, moment, reading).into_inner());
                each.reduce(|a, b| (a.0.min(b.0), a.1.min(b.1))).expect("two or more times")
            }
        };
        let minus = self.time(moment.minus);
        least + self.time(moment.least) - minus..=most + self.time(moment.most) - minus
    }

    pub(super) fn passes(&self, run: &Run, guard: &Guard, reading: i32) -> bool {
        let holds = |check: &Check| {
            let [left, right] = [&check.left, &check.right].map(|side| *self.moment(run, side, reading).start());
            check.comparison.holds(left, right)
        };
        guard.checks.is_empty() || guard.checks.iter().all(holds) != guard.is_negated
    }
}
