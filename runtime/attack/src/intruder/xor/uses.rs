//! The xors that have gone into a sum.

use super::Share;
use crate::state::State;
use crate::terms::Ref;
use crate::undecided::Obstacle;
use protoclock_base::dbm::Point;
use protoclock_base::model::ids;
use protoclock_collections::Gather;

ids! {
    /// An entry of the lists of xors that sums have drawn on.
    pub(crate) UsedId(u32);
}

/// An xor of a send that a sum has drawn on, or a summand that the sum is to unmask; and the entry before it.
#[derive(Clone, Copy)]
pub(crate) struct Used {
    pub send: Point,
    pub part: Ref,
    /// What was wanted before that.
    pub wanted: Ref,
    pub before: Option<UsedId>,
}

/// Sums may draw on an xor again after a variable has been taken out, which could go on for ever.
const MOST_USES: usize = 256;

impl State<'_> {
    pub(super) fn uses(&self, last: Option<UsedId>) -> impl Iterator<Item = Used> + '_ {
        std::iter::successors(last.map(|id| self.intruder.used[id.index()]), |used| {
            used.before.map(|id| self.intruder.used[id.index()])
        })
    }

    /// Pruning: an xor that goes into a sum twice cancels itself, so no sum needs one twice. Nor is a summand of use
    /// for its own unmasking.
    pub(super) fn has_used(&self, share: Share, send: Point, part: Ref) -> bool {
        self.uses(share.used()).any(|used| used.send == send && self.arena.same(used.part, part))
    }

    pub(super) fn note_use(&mut self, send: Point, part: Ref, wanted: Ref, before: Option<UsedId>) -> Option<UsedId> {
        self.intruder.used.push(Used { send, part, wanted, before });
        Some(UsedId::new(self.intruder.used.len() - 1))
    }

    /// A list of those uses that `keep` picks.
    pub(super) fn uses_where(&mut self, last: Option<UsedId>, keep: impl Fn(&Self, &Used) -> bool) -> Option<UsedId> {
        let kept = self.uses(last).filter(|used| keep(self, used)).collect_vec();
        kept.into_iter().rev().fold(None, |before, used| self.note_use(used.send, used.part, used.wanted, before))
    }

    /// A variable that is taken out of a sum may itself be made of xors, which the sum may then need again.
    /// Only those sent after the intruder had the variable stay used.
    pub(super) fn used_after(&mut self, last: Option<UsedId>, variable: Ref) -> Option<Option<UsedId>> {
        if self.intruder.used.len() > MOST_USES {
            return self.give_up(Obstacle::Xor).then_some(None);
        }
        Some(self.uses_where(last, |state, used| state.is_known_by(variable, used.send)))
    }
}
