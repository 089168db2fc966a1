//! How the intruder makes sums and takes them apart. Xor is associative and commutative, cancels itself and has a zero.

mod chains;
mod sums;
mod uses;

pub(super) use uses::Used;

use super::{Chain, Choice, Need};
use crate::agenda::AnyChoice;
use crate::state::State;
use crate::terms::{Ref, Tag};
use crate::time::Site;
use protoclock_base::dbm::Point;
use uses::UsedId;

/// The part that a need plays in the making of an xor.
#[derive(Clone, Copy, Default, PartialEq, Eq, Debug)]
pub(crate) enum Share {
    #[default]
    None,
    /// It is a summand that the intruder has by itself, and did not first get out of an xor.
    Factor,
    /// It is what is left of a sum after these xors have gone into it.
    Rest(UsedId),
}

impl Share {
    pub fn rest(used: Option<UsedId>) -> Share {
        used.map_or(Share::None, Share::Rest)
    }

    pub fn used(self) -> Option<UsedId> {
        if let Share::Rest(used) = self {
            Some(used)
        } else {
            None
        }
    }
}

/// The choices that only xor has.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Step {
    /// The intruder has this summand by itself.
    Split(Ref, Share),
    /// These two summands are equal.
    Cancel(Ref, Ref),
    /// The intruder has a variable, which it is to have by that point there, before it needs the sum.
    VariableFirst(Point, Site),
    /// The intruder chooses the sum, and this variable follows from it.
    SumFirst(Ref),
    /// This summand of a chain's cursor cancels the wanted one.
    Absorb(Ref),
    /// What a chain wants is a summand of a variable of its cursor.
    Include,
}

impl From<Step> for AnyChoice {
    fn from(step: Step) -> Self {
        Choice::Xor(step).into()
    }
}

impl State<'_> {
    /// What is left of a sum stays one, even with a single summand, so that it draws on no xor twice.
    #[inline]
    pub(super) fn is_sum(&self, need: &Need) -> bool {
        matches!(self.arena[need.term].tag, Tag::Xor) || matches!(need.share, Share::Rest(_))
    }

    /// A chain that is to end in an xor belongs to xor all the way.
    #[inline]
    pub(super) fn meets_xor(&self, chain: &Chain) -> bool {
        chain.sum.is_some() || matches!(self.arena.tag(chain.cursor), Tag::Xor)
    }
}
