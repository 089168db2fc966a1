//! The ways in which the intruder can first come to have a term.

use super::xor::Share;
use super::{Chain, Choice, Learnt, Need, Task};
use crate::attack::agenda::{AnyChoice, Choices};
use crate::attack::plan::{Source, SourceId};
use crate::attack::runs::{Host, RunId};
use crate::attack::state::State;
use crate::attack::terms::{Honesty, Ref, Tag};
use crate::attack::time::{Gap, Geography, Site, Way};
use crate::dbm::Point;
use crate::model::{MessageId, Operation, TimeId};

impl State<'_> {
    /// The operation that makes a head from its parts, and whether that takes its second part.
    fn composition(&self, tag: Tag) -> Option<(TimeId, bool)> {
        let (operation, needs_key) = match tag {
            Tag::Encrypt => (Operation::Encrypt, true),
            Tag::Sign => (Operation::Sign, true),
            Tag::EncryptFor => (Operation::EncryptFor, false),
            Tag::Apply(function) => (Operation::Apply(function), false),
            _ => return None,
        };
        self.plan.cost(operation).map(|cost| (cost, needs_key))
    }

    /// `false` only for a long-term key of honest agents that no send can give away.
    pub(super) fn is_obtainable(&self, key: Ref) -> bool {
        let key = self.arena[self.arena.head(key)];
        let is_honest = |agent| matches!(self.arena.honesty(agent), Honesty::Honest);
        match key.tag {
            Tag::PrivateKey | Tag::LongTermKey | Tag::SharedKey if is_honest(key.a) && is_honest(key.b) => {
                !self.plan.candidates(key.shape).is_empty()
            }
            _ => true,
        }
    }

    pub(super) fn need_choices(&mut self, need: Need, choices: &mut Choices) {
        let node = self.arena[need.term];
        let is_open = |agent| matches!(self.arena.honesty(agent), Honesty::Open);
        match node.tag {
            Tag::PrivateKey | Tag::LongTermKey | Tag::SharedKey => {
                choices.extend(is_open(node.a).then_some(Choice::Corrupt(node.a, None)));
                choices.extend(
                    (is_open(node.b) && !self.arena.same(node.a, node.b))
                        .then_some(Choice::Corrupt(node.b, Some(node.a))),
                );
            }
            Tag::Fresh(_) => choices.extend(self.leak_of(need.term).map(|_| Choice::Leak)),
            tag => {
                let can_compose =
                    self.composition(tag).is_some_and(|(_, needs_key)| !needs_key || self.is_obtainable(node.b));
                choices.extend(can_compose.then_some(Choice::Compose));
            }
        }
        // Choices without a new run go first, which finds small attacks early.
        let (plan, first) = (self.plan, choices.len());
        for &id in plan.candidates(node.shape) {
            let source = &plan.sources[id.index()];
            self.hosts(source.role, source.state, |state, host, shift| {
                if state.may_extract(need, source, host, shift) {
                    choices.push(Choice::Extract(host, id, None));
                }
            });
        }
        choices[first..]
            .sort_by_key(|choice| !matches!(choice, AnyChoice::Intruder(Choice::Extract(Host::Existing(_), ..))));
    }

    fn leak_of(&self, fresh: Ref) -> Option<TimeId> {
        self.plan.tables[self.plan.value(self.arena[fresh].shape)?].leak
    }

    /// `false` only if [`Self::extract`] would soon fail. It leaves the state as it was.
    fn may_extract(&mut self, need: Need, source: &Source, host: Host, shift: u32) -> bool {
        let own = |node: Ref| Ref(node.0 + shift);
        if let Host::Existing(run) = host {
            let template = &self.plan[source.role];
            let latest = if template[source.state].depth <= template[self[run].tip].depth {
                source.state
            } else {
                self[run].tip
            };
            if self.order.not_after(need.by, self.point(run, latest)) {
                return false;
            }
        }
        let mark = self.arena.mark();
        let fits = match source.open_ended {
            true => {
                let may_hold =
                    self.plan.contents(source.node).iter().any(|&held| self.arena.may_unify(held, need.term));
                let is_summand = |part: &Ref| self.arena[*part].tag.arity() == 0 && self.arena[*part].tag != Tag::Any;
                let only_summands = self.plan.pruning.factors
                    && need.share == Share::Factor
                    && self.arena.summands(&[own(source.node)]).iter().all(is_summand);
                !(only_summands && self.arena.tag(own(source.node)) == Tag::Xor)
                    && (may_hold || self.plan.arena[source.node].tag == Tag::Xor)
                    && self.may_contain(own(source.node), need.term)
            }
            false => self.take(need.term, own(source.node)),
        };
        let opens =
            |&cipher: &Ref| self.arena[cipher].tag == Tag::Sign || self.is_obtainable(own(self.arena[cipher].b));
        let possible = (fits && source.ciphers.iter().all(opens)) || self.arena.doubtful;
        self.arena.undo(mark);
        self.arena.doubtful = false;
        possible
    }

    /// Unifies what is wanted with the part of a send that it is taken from.
    pub(super) fn take(&mut self, wanted: Ref, part: Ref) -> bool {
        let node = self.arena[self.arena.head(wanted)];
        // Pruning: a cipher whose key is the intruder's own counts as built by it, so one that is taken has no such key.
        let by_others = node.tag.is_cipher() && self.opens_for_free();
        self.arena.unify(wanted, part) && (!by_others || self.arena.require_honest_owners(node.b))
    }

    /// A new point, at which the intruder first has what it needs.
    pub(super) fn learn(&mut self, need: Need) -> Option<Point> {
        let point = self.new_point()?;
        self.intruder.learnt.push(Learnt { term: need.term, point, post: need.post });
        self.cause(point, need.by, Gap::ZERO).map(|()| point)
    }

    pub(super) fn solve_need(&mut self, need: Need, choice: Choice) -> Option<()> {
        if let Choice::Corrupt(agent, other) = choice {
            let spared = other.is_none_or(|other| self.arena.require(other, Honesty::Honest));
            return (spared && self.arena.require(agent, Honesty::Dishonest)).then_some(());
        }
        let (point, node) = (self.learn(need)?, self.arena[need.term]);
        match choice {
            Choice::Extract(host, source, _) => self.extract(Need { by: point, ..need }, None, host, source),
            Choice::Leak => {
                let (made, after) = (self.origin(need.term)?, self.leak_of(need.term)?);
                let gap = Gap { plus: [after, TimeId::ZERO], ..Gap::travel(self.site(made.run), need.post) };
                self.cause(self.point(made.run, made.state), point, gap)
            }
            _ => {
                let (cost, needs_key) = self.composition(node.tag)?;
                let start = if cost == TimeId::ZERO { point } else { self.new_point()? };
                self.need(node.a, start, need.post);
                if needs_key {
                    self.need(node.b, start, need.post);
                }
                if start == point {
                    Some(())
                } else {
                    self.cause(start, point, Gap::of(cost))
                }
            }
        }
    }

    /// The time from a send until the intruder at `post` hears it.
    fn hearing(&self, sender: RunId, message: MessageId, post: Site) -> Gap {
        match self.geography {
            Geography::Remote { .. } => Gap::of(self.plan.tables[message].least_delay),
            Geography::Everywhere => Gap::ZERO,
            _ => Gap { way: Way::Plus(self.site(sender), post), ..Gap::ZERO },
        }
    }

    /// Takes `wanted` from a source. With `sum`, see [`Chain::sum`].
    pub(super) fn extract(&mut self, wanted: Need, sum: Option<Ref>, host: Host, source: SourceId) -> Option<()> {
        let source = &self.plan.sources[source.index()];
        let run = self.reach(host, source.role, source.state)?;
        let (send, message) =
            (self.point(run, source.state), self.plan.tables[source.role][source.state].action.message()?);
        let at = if self.plan.pays { self.new_point()? } else { wanted.by };
        self.cause(send, at, self.hearing(run, message, wanted.post))?;
        let mut chain = Chain { wanted, cursor: self.own(run, source.node), send, at, sum, unmasked: false };
        for &cipher in &source.ciphers {
            chain.at = self.open(self.own(run, cipher), &chain)?;
        }
        self.anchor(&chain)?;
        match source.open_ended {
            true => self.agenda.add(Task::Chain(chain)),
            false => self.take(wanted.term, chain.cursor).then_some(())?,
        }
        Some(())
    }

    /// Opens a cipher on a chain, and returns the point at which its body is out.
    pub(super) fn open(&mut self, cipher: Ref, chain: &Chain) -> Option<Point> {
        let node = self.arena[cipher];
        let operation = match node.tag {
            Tag::Encrypt => Operation::Decrypt,
            Tag::EncryptFor => Operation::DecryptAs,
            _ => Operation::ReadSignature,
        };
        let cost = self.plan.cost(operation)?;
        if operation != Operation::ReadSignature {
            self.need(node.b, chain.at, chain.wanted.post);
        }
        if cost == TimeId::ZERO {
            return Some(chain.at);
        }
        let done = self.new_point()?;
        self.cause(chain.at, done, Gap::of(cost)).map(|()| done)
    }

    /// Puts what a chain has done so far before the point at which its result is needed.
    pub(super) fn anchor(&mut self, chain: &Chain) -> Option<()> {
        if chain.at == chain.wanted.by {
            Some(())
        } else {
            self.cause(chain.at, chain.wanted.by, Gap::ZERO)
        }
    }
}
