//! `shared(A, B)` is `shared(B, A)`.

use super::{Choice, Ref};
use crate::agenda::Choices;
use crate::state::State;

impl State<'_> {
    pub(super) fn orientations(&self, [a, b]: [Ref; 2], choices: &mut Choices) {
        let (p, q) = (self.arena[self.arena.head(a)], self.arena[self.arena.head(b)]);
        // If the keys are already the same one way round, the other way adds nothing.
        let is_same = |crosswise| self.arena.same(a, b) && self.arena.same(p.a, if crosswise { q.b } else { q.a });
        match [false, true].into_iter().find(|&crosswise| is_same(crosswise)) {
            Some(crosswise) => choices.push(Choice::Orient { crosswise }),
            None => choices.push_all([false, true].map(|crosswise| Choice::Orient { crosswise })),
        }
    }

    pub(super) fn orient(&mut self, [a, b]: [Ref; 2], crosswise: bool) -> Option<()> {
        let (p, q) = (self.arena[self.arena.head(a)], self.arena[self.arena.head(b)]);
        let (first, second) = if crosswise { (q.b, q.a) } else { (q.a, q.b) };
        (self.arena.unify(p.a, first) && self.arena.unify(p.b, second)).then_some(())
    }
}
