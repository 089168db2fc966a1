//! The clocks that a search keeps track of.
//!
//! Pruning: without the guards, bounds and resets of some clocks, a network has all its runs and perhaps more. If it
//! has no answer, the real one has none. A deadlock is looked for under the real guards, at every value that the
//! forgotten clocks could have.

use crate::dbm::{Axis, Constraint, Op};

#[derive(Clone, PartialEq, Eq)]
pub(in crate::zone::symbolic) struct Kept(Vec<bool>);

impl Kept {
    pub fn all(axes: usize) -> Kept {
        Kept(vec![true; axes])
    }

    pub fn with(mut self, clocks: &[Axis], is_kept: bool) -> Kept {
        clocks.iter().for_each(|clock| self.0[clock.index()] = is_kept);
        self
    }

    #[inline(always)]
    pub fn has(&self, axis: Axis) -> bool {
        self.0[axis.index()]
    }

    #[inline(always)]
    pub fn tests(&self, constraint: &Constraint) -> bool {
        self.has(constraint.left) && self.has(constraint.right)
    }

    #[inline(always)]
    pub fn heeds(&self, op: &Op) -> bool {
        match op {
            Op::Constrain(constraint) => self.tests(constraint),
            Op::Reset(clock) => self.has(*clock),
            Op::Delay => true,
        }
    }

    pub fn forgotten(&self) -> impl Iterator<Item = Axis> + '_ {
        (0..self.0.len() as u16).map(Axis).filter(|&axis| !self.has(axis))
    }
}
