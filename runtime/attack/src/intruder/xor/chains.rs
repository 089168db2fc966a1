//! Chains that have come to an xor, or are looking for one.
//!
//! A variable among an xor's summands may be bound before or after the chain gets there, depending on the branch.
//! So whatever a chain can do once it is bound, it must also be able to do while it is not.

use super::{Share, Step};
use crate::agenda::Choices;
use crate::intruder::{Chain, Choice, Need, Task};
use crate::state::State;
use crate::terms::{Arena, Ref, Tag};
use protoclock_base::dbm::Point;
use protoclock_collections::Gather;

impl State<'_> {
    /// `false` only if `term`, a part of a send, holds no xor that is still of use and could cancel `wanted`.
    pub(super) fn may_cancel(&self, term: Ref, wanted: Ref, share: Share, send: Option<Point>) -> bool {
        let term = self.arena.head(term);
        let (node, inside) = (self.arena[term], |part| self.may_cancel(part, wanted, share, send));
        match node.tag {
            Tag::Any => send.is_none_or(|send| !self.is_known_by(term, send)),
            Tag::Xor => {
                let is_unused = send.is_none_or(|send| !self.has_used(share, send, term));
                let cancels = |summand: Ref| is_unused && self.arena.may_be(summand, wanted);
                self.arena.summands(&[term]).into_iter().any(|summand| cancels(summand) || inside(summand))
            }
            Tag::Pair => inside(node.a) || inside(node.b),
            tag if tag.is_power() && self.plan.opening(tag).is_some() => {
                self.arena.tag(self.arena.base(term)) == Tag::Any || inside(self.arena.base(term))
            }
            tag => tag.is_cipher() && inside(node.a),
        }
    }

    /// Whether the cursor is, or has as a summand, a variable that the intruder is not known to have had before.
    pub(in crate::intruder) fn has_open_cursor(&self, chain: &Chain) -> bool {
        let is_open = |summand: Ref| self.arena[summand].tag == Tag::Any && !self.is_known_by(summand, chain.send);
        self.arena.tag(chain.cursor) == Tag::Any || self.arena.summands(&[chain.cursor]).into_iter().any(is_open)
    }

    pub(in crate::intruder) fn xor_chain_choices(&self, chain: &Chain, choices: &mut Choices) {
        let (cursor, Need { term: wanted, share, .. }) = (self.arena.head(chain.cursor), chain.wanted);
        let is_xor = self.arena[cursor].tag == Tag::Xor;
        let (variables, summands): (Vec<Ref>, Vec<Ref>) =
            self.arena.summands(&[cursor]).into_iter().partition_vec(|&summand| self.arena[summand].tag == Tag::Any);
        // The intruder had those variables before the send. It finds nothing new deep inside them, but it may take
        // the cursor as a whole for the sake of one of their summands.
        if !variables.is_empty()
            && share != Share::Factor
            && !chain.unmasked
            && !self.has_used(share, chain.send, cursor)
        {
            choices.push(Step::Include);
        }
        // The cursor counts even if it is no xor: it may have been one when the chain set out, and shrunk since.
        if chain.sum.is_some() && !chain.unmasked && !self.has_used(share, chain.send, cursor) {
            choices.push_all(
                summands
                    .iter()
                    .filter(|&&summand| self.arena.may_be(summand, wanted))
                    .map(|&summand| Step::Absorb(summand)),
            );
        }
        let inner = if is_xor { summands } else { self.inner_parts(cursor) };
        let leads_on = |&part: &Ref| {
            let may_end =
                chain.sum.is_none() || !is_xor || self.arena[part].tag == Tag::Pair || self.arena[part].tag.is_cipher();
            !(is_xor && self.has_used(share, chain.send, part))
                && ((may_end && self.may_contain(part, wanted))
                    || (chain.sum.is_some() && self.may_cancel(part, wanted, share, Some(chain.send))))
        };
        choices.push_all(inner.into_iter().filter(leads_on).map(Choice::Descend));
    }

    pub(in crate::intruder) fn follow_xor(&mut self, chain: Chain, choice: Choice) -> Option<()> {
        let cursor = self.arena.head(chain.cursor);
        match choice {
            Choice::Xor(Step::Absorb(summand)) => self.absorb(&chain, cursor, summand),
            Choice::Xor(Step::Include) => {
                let sum = chain.sum.unwrap_or(chain.wanted.term);
                self.add_to_sum(&chain, sum, &[sum, cursor], cursor);
                Some(())
            }
            Choice::Descend(summand) if self.arena[cursor].tag == Tag::Xor => {
                self.unmask(&chain, cursor, summand);
                self.agenda.add(Task::Chain(Chain { cursor: summand, unmasked: true, raising: None, ..chain }));
                Some(())
            }
            _ => self.follow(chain, choice),
        }
    }

    /// The intruder strips the other summands off an xor on a chain.
    fn unmask(&mut self, chain: &Chain, xor: Ref, summand: Ref) {
        // The mask is a sum of its own, which may draw on the xors of the outer one.
        let unmasking =
            self.uses_where(chain.wanted.share.used(), |state, used| state.arena[used.part].tag != Tag::Xor);
        // A summand that holds what is wanted may come out of other xors, whose variables hide it. This one then only
        // shows where it is written, and the mask needs it again.
        let is_holder = self.arena[summand].tag == Tag::Pair || self.arena[summand].tag.is_cipher();
        let unmasking = self.note_use(chain.send, summand, if is_holder { Arena::ZERO } else { summand }, unmasking);
        let used = if is_holder { unmasking } else { self.note_use(chain.send, xor, summand, unmasking) };
        let (term, share) = (self.sum_of(&[xor, summand]), Share::rest(used));
        self.agenda.add(Task::Need(Need { term, by: chain.at, post: chain.wanted.post, share }));
    }

    /// Adds an xor to the chain's sum, in which `summand` cancels the wanted one.
    fn absorb(&mut self, chain: &Chain, xor: Ref, summand: Ref) -> Option<()> {
        self.add_to_sum(chain, chain.sum?, &[chain.sum?, chain.wanted.term, xor, summand], xor);
        self.arena.unify(chain.wanted.term, summand).then_some(())
    }

    /// Once `xor` has gone into `sum`, what is left is the xor of `rest`.
    fn add_to_sum(&mut self, chain: &Chain, sum: Ref, rest: &[Ref], xor: Ref) {
        let (term, used) = (self.sum_of(rest), self.note_use(chain.send, xor, sum, chain.wanted.share.used()));
        self.agenda.add(Task::Need(Need { term, share: Share::rest(used), ..chain.wanted }));
    }
}
