//! How the intruder comes by powers.
//!
//! Followed back far enough, every element that it has is one that it did not get by raising: its *origin*. That is
//! the base, an agent's public key, or a part of an honest send. The wanted power must be [`Near`] its origin.
//!
//! A power of a variable waits until the other tasks have bound what they can. What is left of those is solved key by
//! key, in `knots`.

mod knots;
mod peels;
mod prototypes;

pub(super) use peels::Peel;
pub(crate) use prototypes::Prototypes;

use super::{Choice, Need, Task};
use crate::agenda::{AnyChoice, AnyTask, Choices, Class};
use crate::plan::{Source, SourceId};
use crate::runs::Host;
use crate::state::State;
use crate::terms::{Keys, Ref, Tag};
use crate::time::{Gap, Site};
use protoclock_base::dbm::Point;
use protoclock_base::model::{Operation, RoleId, TimeId};
use protoclock_collections::{Arrange, Gather};

/// Two terms have one base, and differ only in keys that the intruder at `post` has by the point `by`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Near {
    wanted: Ref,
    origin: Ref,
    start: Start,
    /// The send that the origin is first taken from.
    send: Option<Point>,
    by: Point,
    post: Site,
}

/// What the origin of a [`Near`] is.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
enum Start {
    /// Any power of the base.
    Power,
    /// The base itself, even if it is a variable.
    Root,
    /// The base, and also what is wanted, since there is no time to raise it.
    Bare,
}

/// The choices that only powers have.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Step {
    /// The origin is the base.
    Root,
    /// What is wanted is the base itself, and takes no raising.
    Bare,
    /// The origin is the public key of this private one, or of some honest agent.
    Public(Option<Ref>),
    /// The origin is the public key of this trusted role.
    Server(RoleId),
    Sent(Host, SourceId),
    /// This element is that of the small subgroup.
    Vanish(Ref),
    /// The intruder has this key by that point there.
    Have(Ref, Point, Site),
    /// These two keys, or two bases, are equal.
    Equal(Ref, Ref),
}

impl From<Step> for AnyChoice {
    fn from(step: Step) -> Self {
        Choice::Power(step).into()
    }
}

impl State<'_> {
    fn open_nears(&self) -> impl Iterator<Item = &Near> + Clone {
        self.agenda.open().iter().filter_map(|task| match task {
            AnyTask::Intruder(Task::Near(near)) => Some(near),
            _ => None,
        })
    }

    pub(super) fn is_first(&self, near: &Near) -> bool {
        self.open_nears().next().is_some_and(|it| (it.wanted, it.origin, it.by) == (near.wanted, near.origin, near.by))
    }

    /// The element that a need is for, or is for the private key of.
    fn element_of(&self, need: &Need) -> Ref {
        let node = self.arena[need.term];
        if node.tag == Tag::Log {
            node.a
        } else {
            need.term
        }
    }

    /// Whether a need is one for this module: for a power, for a private key of an unknown element, or for a variable
    /// that is not simply the intruder's to choose.
    #[inline]
    pub(super) fn is_about_powers(&self, need: &Need) -> bool {
        match self.arena[need.term].tag {
            Tag::Power { .. } | Tag::Log => true,
            Tag::Any | Tag::Element => self.plan.has_powers && self.is_entangled(need.term),
            _ => false,
        }
    }

    /// Whether a variable is to be near another element.
    pub fn is_entangled(&self, variable: Ref) -> bool {
        let is_base = |term| self.arena.base(term) == variable;
        self.open_nears().any(|near| is_base(near.wanted) || (near.start == Start::Power && is_base(near.origin)))
    }

    /// Whether a variable's value is fixed by a term that the intruder has no time to raise.
    pub fn is_pinned(&self, variable: Ref) -> bool {
        self.open_nears().any(|near| near.start == Start::Bare && self.arena.base(near.wanted) == variable)
    }

    pub(super) fn class_of_power(&self, need: &Need) -> Class {
        match self.arena[self.arena.base(self.element_of(need))].tag.is_variable() {
            true => Class::OpenPower,
            false => Class::Term,
        }
    }

    /// The keys among these that the intruder can never have, and that none of the others can cancel.
    fn beyond_reach(&self, keys: &Keys) -> Vec<Ref> {
        let is_stuck =
            |&&key: &&(Ref, i32)| !self.is_obtainable(key.0) && self.arena.opposites(keys, key).next().is_none();
        keys.iter().filter(is_stuck).map(|&(key, _)| key).collect_vec()
    }

    pub(super) fn power_choices(&mut self, need: Need, choices: &mut Choices) {
        let element = self.element_of(&need);
        let (base, keys) = self.arena.factors(element);
        let is_open = self.arena[base].tag.is_variable();
        // Pruning: the origin must bring each key that the intruder cannot have.
        let missing = if is_open || !self.plan.pruning.origins { Vec::new() } else { self.beyond_reach(&keys) };
        choices.push_all((is_open && self.arena.small_subgroups).then_some(Step::Vanish(element)));
        choices.push_all(missing.is_empty().then_some(Step::Root));
        if self.arena[need.term].tag == Tag::Log {
            return;
        }
        // The generator and public keys are there from the start, so only other bases can be had too late to raise.
        let is_element = matches!(self.arena[base].tag, Tag::Generator | Tag::Identity | Tag::Element);
        choices.push_all((!is_element && self.raising_time() != TimeId::ZERO).then_some(Step::Bare));
        let has_generator = self.arena[base].tag == Tag::Generator;
        let tables = &self.plan.tables;
        let may_be_anyones = keys.iter().any(|&(key, _)| self.arena[key].tag.is_unsettled());
        if is_open || (has_generator && (may_be_anyones || !self.plan.pruning.origins)) {
            choices.push(Step::Public(None));
            choices.push_all(tables.role_ids().filter(|&role| tables[role].trusted).map(Step::Server));
        } else if has_generator {
            let is_enough = |key| missing.iter().all(|&other| self.arena.may_be(other, key));
            let of_agents = keys.iter().filter(|&&(key, count)| count > 0 && is_enough(key));
            let of_agents =
                of_agents.filter(|&&(key, _)| self.arena[key].tag == Tag::PrivateKey && !self.arena.is_given(key));
            choices.push_all(of_agents.map(|&(key, _)| Step::Public(Some(key))));
        }
        let (plan, first, origin) = (self.plan, choices.len(), Need::new(self.prototype(base), need.by, need.post));
        for &id in plan.candidates(origin.term) {
            let source = &plan.sources[id.index()];
            self.hosts(source.role, source.state, |state, host, shift| {
                let is_of_use = !has_generator || state.brings(source, shift, &keys, &missing);
                if is_of_use && state.may_extract(origin, source, host, shift) {
                    choices.push(Step::Sent(host, id));
                }
                // Where raising takes time, it matters that the origin may be the very power.
                if state.raising_time() != TimeId::ZERO && state.may_extract(need, source, host, shift) {
                    choices.push(Choice::Extract(host, id, None));
                }
            });
        }
        choices[first..].arrange_by_key(|choice| {
            !matches!(choice, AnyChoice::Intruder(Choice::Power(Step::Sent(Host::Existing(_), _))))
        });
    }

    /// Pruning: an origin that has none of the wanted keys does nothing that the generator does not.
    fn brings(&self, source: &Source, shift: u32, wanted: &Keys, missing: &[Ref]) -> bool {
        let (base, keys) = self.arena.factors(Ref(source.node.0 + shift));
        let has = |key: Ref| keys.iter().any(|&(own, _)| self.arena.may_be(own, key));
        !self.plan.pruning.origins
            || self.arena[base].tag != Tag::Generator
            || (missing.iter().all(|&key| has(key)) && wanted.iter().any(|&(key, _)| has(key)))
    }

    /// The plan's variable for an origin with this base.
    fn prototype(&self, base: Ref) -> Ref {
        match self.arena[base].tag {
            Tag::Generator | Tag::Identity | Tag::Element => self.plan.prototypes.element,
            _ => self.plan.prototypes.any,
        }
    }

    /// The public key of a new copy of one of the plan's private keys.
    fn public_key_like(&mut self, prototype: Ref) -> Ref {
        let key = self.arena.instance_of(prototype);
        self.arena.public_key(key)
    }

    fn raising_time(&self) -> TimeId {
        self.plan.cost(Operation::Raise).unwrap_or(TimeId::ZERO)
    }

    pub(super) fn solve_power(&mut self, need: Need, choice: Choice) -> Option<()> {
        let step = match choice {
            Choice::Power(Step::Vanish(element)) => return self.vanish(element),
            Choice::Power(step) => step,
            _ => return self.solve_need(need, choice),
        };
        let (wanted, post) = (self.element_of(&need), need.post);
        if self.arena[need.term].tag == Tag::Log {
            let origin = self.arena.leaf(Tag::Generator);
            self.agenda.add(Task::Near(Near { wanted, origin, start: Start::Root, send: None, by: need.by, post }));
            return Some(());
        }
        // One exponentiation does, since the intruder can multiply the keys first.
        let (done, time) = (self.learn(need)?, self.raising_time());
        let start = match step {
            Step::Root => Start::Root,
            Step::Bare => Start::Bare,
            _ => Start::Power,
        };
        let by = if time == TimeId::ZERO || start == Start::Bare { done } else { self.new_point()? };
        if by != done {
            self.cause(by, done, Gap::of(time))?;
        }
        let (base, mut send) = (self.arena.base(wanted), None);
        let origin = match (step, self.arena[base].tag) {
            (Step::Root, Tag::Element) => self.arena.leaf(Tag::Generator),
            (Step::Root | Step::Bare, Tag::Any) => self.arena.instance_of(self.plan.prototypes.any),
            (Step::Root | Step::Bare, _) => base,
            (Step::Public(Some(key)), _) => self.arena.public_key(key),
            (Step::Public(None), _) => self.public_key_like(self.plan.prototypes.private_key),
            (Step::Server(role), _) => self.public_key_like(self.plan.prototypes.server_keys[&role]),
            (Step::Sent(host, source), _) => {
                let origin = self.arena.instance_of(self.prototype(base));
                let first = Need::new(origin, by, post);
                let first = Need { by: self.learn(first)?, ..first };
                send = Some(self.extract(first, None, host, source)?);
                origin
            }
            _ => return None,
        };
        if start != Start::Power {
            self.need(origin, by, post);
        }
        self.agenda.add(Task::Near(Near { wanted, origin, start, send, by, post }));
        Some(())
    }

    /// With one base and no keys that could cancel, the intruder simply needs them all.
    pub(super) fn file_near(&mut self, near: Near) -> Option<()> {
        // Pruning: nothing is first learnt from a part of a send that the intruder knew before the send.
        if near.send.is_some_and(|send| self.plan.pruning.known_before && self.was_needed_by(near.origin, send)) {
            return None;
        }
        let ([p, q], keys) = self.arena.quotient(near.wanted, near.origin);
        let may_vanish = self.arena.small_subgroups && self.arena[p].tag.is_variable();
        if self.arena.same(p, q)
            && !may_vanish
            && keys.iter().all(|&key| self.arena.opposites(&keys, key).next().is_none())
        {
            (keys.is_empty() || near.start != Start::Bare).then_some(())?;
            keys.into_iter().for_each(|(key, _)| self.need(key, near.by, near.post));
        } else {
            self.agenda.keep(Task::Near(near));
        }
        Some(())
    }

    pub(super) fn apply_to_near(&mut self, near: Near, choice: Choice) -> Option<()> {
        self.agenda.add(Task::Near(near));
        match choice {
            Choice::Power(Step::Vanish(element)) => self.vanish(element),
            Choice::Power(Step::Equal(a, b)) => self.arena.unify(a, b).then_some(()),
            Choice::Power(Step::Have(term, point, post)) => {
                self.intruder.keys.push(super::Learnt { term, point, post });
                self.need(term, point, post);
                Some(())
            }
            _ => None,
        }
    }
}
