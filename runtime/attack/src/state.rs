//! A state of the search: partial runs, an order on their events, and the tasks that are left.
//!
//! There is one state, which is changed on the way down and wound back on the way up. Each room has its own part of
//! it, whose fields only that room can see.

use super::agenda::{Agenda, AgendaMark};
use super::conditions::{Conditions, ConditionsMark};
use super::goals::{Goals, GoalsMark};
use super::intruder::{Intruder, IntruderMark};
use super::plan::Plan;
use super::problem::Problem;
use super::runs::{Runs, RunsMark};
use super::terms::{Arena, ArenaMark};
use super::time::{Cause, Edge, Gap, Geography, Linear, Order, OrderMark, Readings, Timing, TimingMark};
use crate::undecided::Obstacle;
use protoclock_base::dbm::{IncrementalDbm, Point};
use protoclock_base::time::TimeSet;

/// Declares the state from its parts, each of which can be marked and wound back.
macro_rules! state {
    ($($part:ident: $type:ty, $mark:ty;)*) => {
        #[derive(Clone)]
        pub(super) struct State<'a> {
            pub plan: &'a Plan,
            pub problem: Problem<'a>,
            pub geography: Geography,
            /// Why some branch was left unexplored. It is never wound back.
            pub obstacle: Option<Obstacle>,
            $(pub $part: $type,)*
        }

        #[derive(Clone, Copy)]
        pub(super) struct Mark {
            $($part: $mark,)*
        }

        impl State<'_> {
            pub fn mark(&self) -> Mark {
                Mark { $($part: self.$part.mark(),)* }
            }

            pub fn undo(&mut self, mark: &Mark) {
                $(self.$part.undo(mark.$part);)*
            }
        }
    };
}

state! {
    arena: Arena, ArenaMark;
    intruder: Intruder, IntruderMark;
    runs: Runs, RunsMark;
    goals: Goals, GoalsMark;
    conditions: Conditions, ConditionsMark;
    order: Order, OrderMark;
    timing: Timing, TimingMark;
    readings: Readings, [usize; 2];
    agenda: Agenda, AgendaMark;
}

impl<'a> State<'a> {
    /// An empty state. With a parameter in the problem, only its values in `domain` are considered.
    pub fn new(problem: Problem<'a>, domain: &TimeSet) -> Self {
        let (geography, beyond) = Geography::of(&problem);
        let numbers_only = problem.params.is_empty()
            && problem.plan.tables.roles.iter().all(|role| role.clock.offset == protoclock_base::model::TimeId::ZERO)
            && matches!(geography, Geography::Everywhere | Geography::Remote { .. });
        let timing = Timing::new(
            problem.instance,
            Linear::new(problem.params, domain.clone(), problem.fence, beyond),
            numbers_only,
        );
        let posts = problem.instance.layout.as_ref().map_or(0, |layout| layout.intruders.len());
        let order = Order::new(geography == Geography::Placed && posts > 1);
        let (intruder, runs, goals, conditions, readings, agenda) = Default::default();
        let (plan, arena, obstacle) = (problem.plan, problem.plan.arena.roomy(), None);
        State {
            plan,
            problem,
            geography,
            obstacle,
            arena,
            intruder,
            runs,
            goals,
            conditions,
            order,
            timing,
            readings,
            agenda,
        }
    }

    /// Leaves the current branch unexplored. Returns `false`, as for a branch that is dead.
    pub fn give_up(&mut self, obstacle: Obstacle) -> bool {
        self.obstacle.get_or_insert(obstacle);
        false
    }

    /// Leaves the branch unexplored, for want of a complete method for the protocol's equations.
    pub fn give_up_on_algebra(&mut self) -> bool {
        self.give_up(if self.plan.has_xor { Obstacle::Xor } else { Obstacle::Power })
    }

    /// `None` if the state has grown too large.
    #[inline]
    pub fn new_point(&mut self) -> Option<Point> {
        (self.order.points() < IncrementalDbm::MOST_POINTS || self.give_up(Obstacle::TooLarge))
            .then(|| self.order.add_point())
    }

    /// `from` causes `to`, which is at least `gap` later.
    #[inline]
    pub fn cause(&mut self, from: Point, to: Point, gap: Gap) -> Option<()> {
        self.order.add(from, to).then(|| self.timing.add(Edge::new(from, to, gap, Cause::Order)))
    }

    /// `to` comes at least `gap` after `from`, though nothing passes from the one's place to the other's.
    pub fn precede(&mut self, from: Point, to: Point, gap: Gap) -> Option<()> {
        self.order.add_without_signal(from, to).then(|| self.timing.add(Edge::new(from, to, gap, Cause::Order)))
    }

    /// The two points are at the same time.
    pub fn coincide(&mut self, a: Point, b: Point) {
        self.timing.add(Edge::new(a, b, Gap::ZERO, Cause::Other));
        self.timing.add(Edge::new(b, a, Gap::ZERO, Cause::Other));
    }

    pub fn bytes(&self) -> usize {
        self.arena.bytes() + self.order.bytes() + self.timing.bytes() + self.agenda.bytes()
    }
}
