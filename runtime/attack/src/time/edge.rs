//! Difference constraints between points.

use crate::terms::Ref;
use protoclock_base::dbm::Point;
use protoclock_base::model::{MessageId, RoleId, SiteId, StateId, TimeId, ValueId};

/// Where something happens.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Site {
    /// Places play no part.
    Anywhere,
    /// Wherever this agent is.
    Agent(Ref),
    /// Just beyond the distance that the goal claims.
    Far,
    /// At an intruder of the user's placement.
    Placed(SiteId),
    /// No place, but the clock of this agent for this role. It is as far from `Anywhere` as its offset is above the least.
    Clock(Ref, RoleId),
}

/// A signed sum of times, and perhaps of a distance.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Gap {
    pub plus: [TimeId; 2],
    pub minus: [TimeId; 2],
    pub way: Way,
}

#[derive(Clone, Copy, PartialEq, Debug)]
pub(crate) enum Way {
    None,
    Plus(Site, Site),
    /// Only between sites of which one is known to be the farther, so that the constraint stays convex.
    Minus(Site, Site),
}

impl Gap {
    pub const ZERO: Gap = Gap { plus: [TimeId::ZERO; 2], minus: [TimeId::ZERO; 2], way: Way::None };

    pub fn plus(a: TimeId, b: TimeId) -> Gap {
        Gap { plus: [a, b], ..Gap::ZERO }
    }

    pub fn minus(a: TimeId, b: TimeId) -> Gap {
        Gap { minus: [a, b], ..Gap::ZERO }
    }

    pub fn of(time: TimeId) -> Gap {
        Gap::plus(time, TimeId::ZERO)
    }

    pub fn less(time: TimeId) -> Gap {
        Gap::minus(time, TimeId::ZERO)
    }

    pub fn travel(from: Site, to: Site) -> Gap {
        Gap { way: if from == to { Way::None } else { Way::Plus(from, to) }, ..Gap::ZERO }
    }
}

/// The part of the protocol that a constraint comes from.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Cause {
    /// It follows the causal order, and so is in no cycle by itself.
    Order,
    Effort(MessageId),
    /// The upper end of an effort that has no leeway, which is in no cycle without some other upper bound.
    NoDawdling(MessageId),
    MostWork(MessageId),
    LeastDelay(MessageId),
    MostDelay(MessageId),
    Distance(MessageId),
    Timeout(MessageId),
    Lifetime(ValueId, MessageId),
    /// The test or the guard that leads to this state.
    Test(RoleId, StateId),
    /// A goal, a cache, a clock reading or the equality of two.
    Other,
}

/// `to - from` is at least `gap`, or more than it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Edge {
    pub from: Point,
    pub to: Point,
    pub gap: Gap,
    pub strict: bool,
    pub cause: Cause,
}

impl Edge {
    pub fn new(from: Point, to: Point, gap: Gap, cause: Cause) -> Edge {
        Edge { from, to, gap, strict: false, cause }
    }

    pub fn strict(from: Point, to: Point, gap: Gap) -> Edge {
        Edge { from, to, gap, strict: true, cause: Cause::Other }
    }
}
