//! The ways in which the intruder can first come to have a term.

use super::xor::Share;
use super::{Chain, Choice, Learnt, Need, Raising, Task};
use crate::agenda::Choices;
use crate::plan::{Source, SourceId};
use crate::runs::{Host, RunId};
use crate::state::State;
use crate::terms::{Honesty, Ref, Rule, Tag};
use crate::time::{Gap, Geography, Site};
use protoclock_base::dbm::Point;
use protoclock_base::model::{Kind, TimeId};
use protoclock_collections::Gather;

impl State<'_> {
    /// `false` only for a long-term key of honest agents, or a fresh private key, that neither leaks nor can be given
    /// away by a send.
    pub(super) fn is_obtainable(&self, key: Ref) -> bool {
        let key = self.arena.head(key);
        let is_kept = match self.arena[key].tag {
            Tag::Fresh(Kind::Exponent) => true,
            tag => {
                tag.is_long_term() && self.arena.owners(key).all(|owner| self.arena.honesty(owner) == Honesty::Honest)
            }
        };
        !is_kept || !self.plan.candidates(self.arena[key].shape).is_empty() || self.may_leak(key)
    }

    /// Whether the intruder might do a thing to a node, as far as its key goes.
    #[inline]
    pub(super) fn may_use(&self, rule: Rule, key: Ref) -> bool {
        !rule.needs_key || self.is_obtainable(key)
    }

    pub(super) fn need_choices(&mut self, need: Need, choices: &mut Choices) {
        let node = self.arena[need.term];
        match node.tag {
            _ if self.is_about_powers(&need) => return self.power_choices(need, choices),
            Tag::Fresh(_) => self.leak_choices(need.term, choices),
            tag if tag.is_long_term() => {
                for (index, owner) in self.arena.owners(need.term).enumerate() {
                    let is_new = self.arena.owners(need.term).take(index).all(|other| !self.arena.same(other, owner));
                    choices.push_all(
                        (is_new && self.arena.honesty(owner) == Honesty::Open).then_some(Choice::Corrupt(owner)),
                    );
                }
                self.leak_choices(need.term, choices);
            }
            tag => {
                let rule = tag.making().filter(|rule| self.plan.cost(rule.operation).is_some());
                choices.push_all(rule.filter(|&rule| self.may_use(rule, node.b)).map(|_| Choice::Compose));
            }
        }
        // Choices without a new run go first, which finds small attacks early.
        let (plan, first, mut plain) = (self.plan, choices.len(), 0);
        for &id in plan.candidates(node.shape) {
            let source = &plan.sources[id.index()];
            if choices.is_beaten() || !self.may_hold(source, need.term) {
                continue;
            }
            self.hosts(source.role, source.state, |state, host, shift| {
                if !choices.is_beaten() && state.may_give(need, source, host, shift) {
                    let is_plain = matches!(host, Host::Existing(_));
                    let at = if is_plain { first + plain } else { choices.len() };
                    choices.insert(at, Choice::Extract(host, id, None).into());
                    choices.weigh(is_plain);
                    plain += usize::from(is_plain);
                }
            });
        }
    }

    /// `false` only if [`Self::extract`] would soon fail. It leaves the state as it was.
    pub(super) fn may_extract(&mut self, need: Need, source: &Source, host: Host, shift: u32) -> bool {
        self.may_hold(source, need.term) && self.may_give(need, source, host, shift)
    }

    /// The part of [`Self::may_extract`] that is the same for every host.
    fn may_hold(&self, source: &Source, wanted: Ref) -> bool {
        !source.open_ended
            || matches!(self.plan.arena[source.node].tag, Tag::Xor)
            || self.plan.contents(source.node).iter().any(|&held| self.arena.may_unify(held, wanted))
    }

    /// The rest of it.
    fn may_give(&mut self, need: Need, source: &Source, host: Host, shift: u32) -> bool {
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
                let is_summand = |part: &Ref| self.arena[*part].tag.arity() == 0 && self.arena[*part].tag != Tag::Any;
                let only_summands = self.plan.pruning.factors
                    && need.share == Share::Factor
                    && matches!(self.arena.tag(own(source.node)), Tag::Xor)
                    && self.arena.summands(&[own(source.node)]).iter().all(is_summand);
                !only_summands && self.may_contain(own(source.node), need.term)
            }
            false => self.take(need.term, own(source.node)),
        };
        let opens = |&cipher: &Ref| {
            self.arena[cipher].tag.opening().is_some_and(|rule| self.may_use(rule, own(self.arena[cipher].b)))
        };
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
        if let Choice::Corrupt(agent) = choice {
            let before = self.arena.owners(need.term).take_while(|&owner| owner != agent).collect_vec();
            let spared = before.into_iter().all(|other| self.arena.require(other, Honesty::Honest));
            return (spared && self.arena.require(agent, Honesty::Dishonest)).then_some(());
        }
        let need = Need { by: self.learn(need)?, ..need };
        match choice {
            Choice::Extract(host, source, _) => self.extract(need, None, host, source).map(drop),
            Choice::Leak => self.leak(need),
            Choice::Compromise(exposure) => self.compromise(need, exposure),
            _ => self.compose(need),
        }
    }

    fn compose(&mut self, Need { term, by: point, post, .. }: Need) -> Option<()> {
        let node = self.arena[term];
        let rule = node.tag.making()?;
        let cost = self.plan.cost(rule.operation)?;
        let start = if cost == TimeId::ZERO { point } else { self.new_point()? };
        self.need(node.a, start, post);
        if rule.needs_key {
            self.need(node.b, start, post);
        } else if node.tag == Tag::EncryptFor && self.arena.tag(node.b) != Tag::PrivateKey {
            // Only an agent's public key is known to all.
            let public = self.arena.public_key(self.arena.head(node.b));
            self.need(public, start, post);
        }
        if start == point {
            Some(())
        } else {
            self.cause(start, point, Gap::of(cost))
        }
    }

    /// The time from a send until the intruder at `post` hears it.
    fn hearing(&self, sender: RunId, source: &Source, post: Site) -> Gap {
        let message = self.plan.tables[source.role][source.state].action.message();
        let wait = match (source.leak, self.geography, message) {
            (Some(after), ..) => after,
            (_, Geography::Remote { .. }, Some(message)) => self.plan.tables[message].least_delay,
            _ => TimeId::ZERO,
        };
        Gap { plus: [wait, TimeId::ZERO], ..Gap::travel(self.site(sender), post) }
    }

    /// Takes `wanted` from a source, and returns the point of its send. With `sum`, see [`Chain::sum`].
    pub(super) fn extract(&mut self, wanted: Need, sum: Option<Ref>, host: Host, source: SourceId) -> Option<Point> {
        let source = &self.plan.sources[source.index()];
        let run = self.reach(host, source.role, source.state)?;
        let send = self.point(run, source.state);
        let at = if self.plan.pays { self.new_point()? } else { wanted.by };
        self.cause(send, at, self.hearing(run, source, wanted.post))?;
        let mut chain =
            Chain { wanted, cursor: self.own(run, source.node), send, at, sum, unmasked: false, raising: None };
        for &cipher in &source.ciphers {
            self.open(self.own(run, cipher), &mut chain)?;
        }
        self.anchor(&chain)?;
        match source.open_ended {
            true => self.agenda.add(Task::Chain(chain)),
            false => self.take(wanted.term, chain.cursor).then_some(())?,
        }
        Some(send)
    }

    /// Opens a cipher on a chain, or a power as a role writes it, and moves the chain on to when the body is out.
    pub(super) fn open(&mut self, cipher: Ref, chain: &mut Chain) -> Option<()> {
        let node = self.arena[cipher];
        let rule = node.tag.opening()?;
        let cost = self.plan.cost(rule.operation)?;
        let under_way = self.under_way(chain, cipher);
        let start = under_way.map_or(chain.at, |last| last.start);
        chain.raising = node.tag.is_power().then_some(Raising { result: node.a, start, whole: None });
        if rule.needs_key {
            self.need(node.b, start, chain.wanted.post);
        }
        if cost != TimeId::ZERO && under_way.is_none() {
            chain.at = self.new_point()?;
            self.cause(start, chain.at, Gap::of(cost))?;
        }
        Some(())
    }

    /// The chain's last raising, if `term` is a power that came out of it. Its keys can then come off in that raising.
    #[inline]
    pub(super) fn under_way(&self, chain: &Chain, term: Ref) -> Option<Raising> {
        chain.raising.filter(|last| self.arena[term].tag.is_power() && self.arena.same(last.result, term))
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
