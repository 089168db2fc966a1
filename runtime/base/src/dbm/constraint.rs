//! Constraints on clocks, and the operations that a zone can undergo.

use super::Bound;

/// A row and column of a zone: a clock, or the constant zero.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct Axis(pub u16);

impl Axis {
    /// The clock that always reads zero.
    pub const ZERO: Axis = Axis(0);

    /// Its position in a row or column.
    #[inline(always)]
    pub fn index(self) -> usize {
        self.0.into()
    }
}

/// `left - right` is within `bound`, which is finite.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Constraint {
    /// The clock that is bounded from above.
    pub left: Axis,
    /// The clock that is bounded from below.
    pub right: Axis,
    /// The bound on their difference.
    pub bound: Bound,
}

impl Constraint {
    /// `left - right < value`, or `<=`. Needs a value within [`Bound::LARGEST`].
    pub fn new(left: Axis, right: Axis, value: i64, strict: bool) -> Self {
        Constraint { left, right, bound: Bound::new(value.into(), strict).expect("constants are checked when scaled") }
    }

    /// The constraint that holds exactly where this one does not.
    pub fn negated(self) -> Self {
        Constraint::new(self.right, self.left, -self.bound.value(), !self.bound.is_strict())
    }

    /// This constraint with its boundary included.
    pub fn closed(self) -> Self {
        Constraint::new(self.left, self.right, self.bound.value(), false)
    }

    /// Whether it bounds one clock from above.
    #[inline(always)]
    pub fn is_upper(self) -> bool {
        self.right == Axis::ZERO
    }
}

/// One operation on a zone.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Op {
    /// Keeps the points that satisfy the constraint.
    Constrain(Constraint),
    /// Sets a clock to zero.
    Reset(Axis),
    /// Lets any amount of time pass.
    Delay,
}
