//! What a state already says that the intruder has.

use super::{Learnt, Need, Task};
use crate::state::State;
use crate::terms::{Ref, Tag};
use crate::time::{Gap, Site};
use protoclock_base::dbm::Point;

impl State<'_> {
    #[inline]
    pub fn need(&mut self, term: Ref, by: Point, post: Site) {
        self.agenda.add(Task::Need(Need::new(term, by, post)));
    }

    pub(super) fn file_need(&mut self, need: Need) -> Option<()> {
        let term = self.arena.head(need.term);
        let node = self.arena[term];
        let part = |term| Need::new(term, need.by, need.post);
        match node.tag {
            Tag::Pair => return self.file_need(part(node.a)).and_then(|()| self.file_need(part(node.b))),
            _ if self.arena.is_given(term) => return Some(()),
            Tag::Any | Tag::Typed(_) => {}
            // Pruning: with the key from the start and no cost, having the cipher is the same as having its body.
            tag if tag.is_cipher() && self.opens_for_free() && self.arena.is_given(self.arena.head(node.b)) => {
                return self.file_need(part(node.a));
            }
            _ => {
                if let Some(first) = self.first_learnt(term, &need) {
                    return self.cause(first, need.by, Gap::ZERO);
                }
            }
        }
        self.agenda.keep(Task::Need(Need { term, ..need }));
        Some(())
    }

    /// The point at which the state has the intruder first learn `term`, the head of what it needs.
    ///
    /// Pruning: that happens only once, so a second need waits for it. Without the rule a need is explained anew, unless
    /// it is on the way to its own term: the search would follow that for ever.
    #[inline]
    fn first_learnt(&self, term: Ref, need: &Need) -> Option<Point> {
        // What was learnt by raising its base may have turned out to be that base, which is still to be explained.
        let may_be_base = self.plan.has_powers && self.plan.tables.intruder.untyped && !self.arena[term].tag.is_power();
        let counts = |learnt: &&Learnt| {
            self.arena.is_head(learnt.term, term)
                && self.same_site(learnt.post, need.post)
                && !(may_be_base && matches!(self.arena[learnt.term].tag, Tag::Link | Tag::Power { .. }))
                && (self.plan.pruning.learnt_once || self.order.not_after(need.by, learnt.point))
        };
        self.intruder.learnt.iter().find(counts).map(|learnt| learnt.point)
    }

    #[inline]
    pub(super) fn opens_for_free(&self) -> bool {
        !self.plan.pays && self.plan.pruning.given_keys
    }

    /// Whether the state already says that some intruder has a term in time to get it to `point`.
    pub(super) fn is_known_by(&self, term: Ref, point: Point) -> bool {
        let term = self.arena.head(term);
        let node = self.arena[term];
        let is_it = |other: Ref, by: Point| self.order.reaches(by, point) && self.arena.is_head(other, term);
        match node.tag {
            Tag::Pair => self.is_known_by(node.a, point) && self.is_known_by(node.b, point),
            Tag::Xor if self.arena.summands(&[term]).into_iter().all(|summand| self.is_known_by(summand, point)) => {
                true
            }
            _ => {
                self.arena.is_given(term)
                    || self.open_needs().any(|need| is_it(need.term, need.by))
                    || self.intruder.learnt.iter().any(|learnt| is_it(learnt.term, learnt.point))
            }
        }
    }

    /// Whether an open task says that some intruder has a term in time to get it to `point`.
    pub(super) fn was_needed_by(&self, term: Ref, point: Point) -> bool {
        let is_it = |need: &Need| self.order.reaches(need.by, point) && self.arena.same(need.term, term);
        self.arena.is_given(self.arena.head(term)) || self.open_needs().any(is_it)
    }

    /// Pruning: nothing is first learnt from a part of a send that the intruder knew before the send.
    pub fn has_stale_chain(&self) -> bool {
        self.open_chains().any(|chain| self.is_known_by(self.surely_held(chain), chain.send))
    }
}
