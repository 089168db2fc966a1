//! Taking a term out of a part of a send whose form was not known when the send was picked.
//!
//! A sealed part, or an untyped variable, may turn out to hold the wanted term at any depth. So a chain waits at a
//! variable until other tasks bind it, and then goes on inside. If they never do, the intruder chose the variable's
//! value itself before the send, and learns nothing from it.

use super::xor::Share;
use super::{Chain, Choice, Task};
use crate::agenda::{AnyTask, Choices};
use crate::state::State;
use crate::terms::{Ref, Tag};

impl State<'_> {
    /// `false` only if `wanted` cannot first be learnt from inside `term`.
    pub(super) fn may_contain(&self, term: Ref, wanted: Ref) -> bool {
        let term = self.arena.head(term);
        let node = self.arena[term];
        match node.tag {
            // What the variable's own run could hold in it says nothing: that run may get it only after the send.
            Tag::Any => true,
            Tag::Pair if self.may_contain(node.a, wanted) || self.may_contain(node.b, wanted) => true,
            Tag::Xor => self.arena.summands(&[term]).into_iter().any(|summand| self.may_contain(summand, wanted)),
            _ if self.body(term).is_some_and(|body| self.may_contain(body, wanted)) => true,
            _ => self.arena.may_be(term, wanted),
        }
    }

    /// Whether the chain cannot go on until some variable is bound.
    pub(super) fn is_waiting(&self, chain: &Chain) -> bool {
        match self.meets_xor(chain) {
            true => self.has_open_cursor(chain),
            false => matches!(self.arena.tag(chain.cursor), Tag::Any),
        }
    }

    /// Whether a waiting chain ends the state. If this is its `last` chance and the chain is not stale, the argument
    /// above has failed, which takes xor or untyped powers, and the state is left undecided.
    pub fn has_stuck_chain(&mut self, last: bool) -> bool {
        if (last || self.plan.pruning.known_before) && self.has_stale_chain() {
            return true;
        }
        let waits = |task: &AnyTask| matches!(task, AnyTask::Intruder(Task::Chain(_) | Task::Peel(_)));
        let stuck = last && self.agenda.open().iter().any(waits);
        if stuck {
            self.give_up_on_algebra();
        }
        stuck
    }

    /// The body of a cipher or the base of a power, if the intruder may be able to get it out.
    fn body(&self, head: Ref) -> Option<Ref> {
        let node = self.arena[head];
        let rule = self.plan.opening(node.tag)?;
        match node.tag.is_power() {
            true => self.may_peel(head).then(|| self.arena.base(head)),
            false => self.may_use(rule, node.b).then_some(node.a),
        }
    }

    /// The parts of a pair, or the body of a cipher that the intruder may be able to open.
    pub(super) fn inner_parts(&self, head: Ref) -> Vec<Ref> {
        let node = self.arena[head];
        match node.tag {
            Tag::Pair => vec![node.a, node.b],
            _ => Vec::from_iter(self.body(head)),
        }
    }

    pub(super) fn chain_choices(&self, chain: &Chain, choices: &mut Choices) {
        let (cursor, wanted) = (self.arena.head(chain.cursor), chain.wanted.term);
        let may_end = !(chain.unmasked && chain.wanted.share == Share::Factor && self.plan.pruning.factors);
        choices.push_all((may_end && self.arena.may_be(cursor, wanted)).then_some(Choice::Arrive));
        choices.push_all(
            self.inner_parts(cursor).into_iter().filter(|&part| self.may_contain(part, wanted)).map(Choice::Descend),
        );
    }

    pub(super) fn follow(&mut self, chain: Chain, choice: Choice) -> Option<()> {
        let cursor = self.arena.head(chain.cursor);
        let Choice::Descend(part) = choice else { return self.take(chain.wanted.term, cursor).then_some(()) };
        let mut next = Chain { cursor: part, unmasked: false, ..chain };
        match self.arena[cursor].tag {
            Tag::Pair => next.raising = None,
            Tag::Power { .. } => self.peel(cursor, &mut next)?,
            _ => self.open(cursor, &mut next)?,
        }
        self.agenda.add(Task::Chain(next));
        if next.at == chain.at {
            Some(())
        } else {
            self.anchor(&next)
        }
    }
}
