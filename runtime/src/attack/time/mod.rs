//! The times of a search state: difference constraints between points, and whether they can all be met.

mod elimination;
mod linear;
mod schedule;
mod witness;

pub(super) use elimination::Unknown;
pub(super) use linear::{Linear, Position, Setting};
pub(super) use schedule::{schedule, Schedule};

use super::arena::Ref;
use crate::dbm::{Bound, IncrementalDbm, Point, Snapshot};
use crate::model::{Instance, MessageId, RoleId, SiteId, StateId, TimeId, ValueId};
use crate::time::Time;

/// A number has grown too large to be exact.
#[derive(Clone, Copy, Debug)]
pub(super) struct Overflow;

/// Where something happens.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(super) enum Site {
    /// Places play no part.
    Anywhere,
    /// Wherever this agent is.
    Agent(Ref),
    /// Just beyond the distance that the goal claims.
    Far,
    /// At an intruder of the user's placement.
    Placed(SiteId),
}

/// A signed sum of times, and perhaps of a distance.
#[derive(Clone, Copy, Debug)]
pub(super) struct Gap {
    pub plus: [TimeId; 2],
    pub minus: [TimeId; 2],
    pub way: Way,
}

#[derive(Clone, Copy, PartialEq, Debug)]
pub(super) enum Way {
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
pub(super) enum Cause {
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
    /// The test that leads to this state.
    Test(RoleId, StateId),
    /// A goal, a cache, a clock reading or the equality of two.
    Other,
}

/// `to - from` is at least `gap`, or more than it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Edge {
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

#[derive(Clone, Copy)]
pub(super) struct TimingMark {
    edges: usize,
    bounded: bool,
    solved: usize,
    matrix: Snapshot,
    cuts: usize,
}

#[derive(Clone)]
pub(super) struct Timing {
    pub edges: Vec<Edge>,
    /// Whether some edge could close a cycle. Until then the edges are only written down.
    bounded: bool,
    /// Stands in for the matrix until it first fails.
    witness: Option<witness::Witness>,
    /// The number of edges that are in `matrix`.
    solved: usize,
    matrix: IncrementalDbm,
    /// The protocol's times as the matrix counts them. `None` where `linear` has to decide instead.
    scaled: Option<Vec<i128>>,
    pub linear: Linear,
}

impl Timing {
    /// The matrix does when every constraint is a number that fits it, and no conflict has to be explained.
    pub fn new(instance: &Instance, linear: Linear, numbers_only: bool) -> Self {
        let times = || (0..instance.tables.times.len()).map(|id| instance.time(TimeId::new(id)));
        let scale = crate::time::common_denominator(times()).filter(|_| numbers_only);
        let scaled = scale.and_then(|scale| {
            let fits = |time: Time| {
                time.checked_mul(Time::reduced(scale, 1))
                    .map(Time::numerator)
                    .filter(|&n| 2 * n <= Bound::LARGEST.into())
            };
            times().map(fits).collect()
        });
        Timing {
            edges: Vec::new(),
            bounded: !numbers_only,
            witness: Some(Default::default()),
            solved: 0,
            matrix: IncrementalDbm::default(),
            scaled,
            linear,
        }
    }

    #[inline]
    pub fn add(&mut self, edge: Edge) {
        self.bounded |=
            !matches!(edge.cause, Cause::Order | Cause::Effort(_) | Cause::NoDawdling(_) | Cause::LeastDelay(_));
        self.edges.push(edge);
    }

    pub fn is_feasible(&mut self, setting: &Setting, points: usize) -> Result<bool, Overflow> {
        let Some(scaled) = &self.scaled else {
            return if self.bounded { self.linear.is_feasible(setting, points, &self.edges) } else { Ok(true) };
        };
        if !self.bounded {
            return Ok(true);
        }
        let sum = |[a, b]: [TimeId; 2]| scaled[a.index()] + scaled[b.index()];
        let gap = |edge: &Edge| sum(edge.gap.plus) - sum(edge.gap.minus);
        if self.witness.as_mut().is_some_and(|witness| witness.extend(points, &self.edges, gap)) {
            return Ok(true);
        }
        self.witness = None;
        while self.matrix.points() < points {
            self.matrix.add_point();
        }
        for edge in &self.edges[self.solved..] {
            let bound = Bound::new(-gap(edge), edge.strict).ok_or(Overflow)?;
            if !self.matrix.constrain(edge.from, edge.to, bound) {
                return Ok(false);
            }
        }
        self.solved = self.edges.len();
        Ok(true)
    }

    pub fn mark(&self) -> TimingMark {
        let (edges, matrix, cuts) = (self.edges.len(), self.matrix.snapshot(), self.linear.cuts.len());
        TimingMark { edges, bounded: self.bounded, solved: self.solved, matrix, cuts }
    }

    pub fn undo(&mut self, mark: TimingMark) {
        self.edges.truncate(mark.edges);
        self.witness.iter_mut().for_each(|witness| witness.truncate(mark.edges));
        (self.bounded, self.solved) = (mark.bounded, mark.solved);
        if self.matrix.points() > 0 {
            self.matrix.restore(mark.matrix);
        }
        self.linear.cuts.truncate(mark.cuts);
    }

    pub fn bytes(&self) -> usize {
        self.edges.capacity() * size_of::<Edge>() + self.matrix.bytes()
    }
}
