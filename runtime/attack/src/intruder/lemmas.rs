//! Values that are known to stay secret, and the states that they rule out.
//!
//! Pruning: a state is dead if the intruder must have a value that a lemma keeps from it.
//!
//! Lemmas are proved together, by induction over a trace. A breach of one has two moments: the run gets to the
//! lemma's state, and the intruder first has the value. Breaches are ordered as multisets of those two, and a trace
//! with any breach has a least one. So the search for a breach may assume that there is no lesser one.

use crate::runs::RunId;
use crate::state::State;
use crate::terms::{Honesty, Ref};
use protoclock_base::dbm::Point;
use protoclock_base::model::{ParamId, RoleId, StateId};
use protoclock_base::time::Time;
use std::sync::Arc;

/// The intruder never has what a run of `role` has at `node`, once the run is in `state`, if its agents are honest.
#[derive(Clone, Copy)]
pub(crate) struct Lemma {
    pub role: RoleId,
    pub state: StateId,
    pub node: Ref,
}

/// What a search may take for granted.
#[derive(Clone, Copy, Default)]
pub(crate) struct Lemmas<'a> {
    pub all: &'a [Lemma],
    /// The goal is one of them, so they hold only of lesser breaches.
    pub inductive: bool,
}

/// The lemmas of a protocol, for the times with which they were last asked for.
#[derive(Clone)]
pub(crate) struct Shelved {
    /// The values of the parameters, from which every other time follows.
    pub times: Vec<Time>,
    /// Those that were left unknown.
    pub params: Vec<ParamId>,
    pub lemmas: Arc<[Lemma]>,
    /// What their proofs took. Every search that uses them is charged, so that none depends on which came first.
    pub states: u64,
}

/// A set of nodes that may have more than were added, and is quick to ask.
struct Sieve([bool; Sieve::SIZE]);

impl Sieve {
    const SIZE: usize = 1024;

    fn add(&mut self, node: Ref) {
        self.0[node.index() % Sieve::SIZE] = true;
    }

    fn may_have(&self, node: Ref) -> bool {
        self.0[node.index() % Sieve::SIZE]
    }
}

impl State<'_> {
    /// Makes an agent dishonest in each run that would otherwise breach a lemma, and says whether there was one.
    /// `None` if such a run has no agent left.
    #[inline]
    pub fn apply_lemmas(&mut self) -> Option<bool> {
        if self.problem.lemmas.all.is_empty() {
            return Some(false);
        }
        let (mut changed, mut wanted) = (false, Sieve([false; Sieve::SIZE]));
        self.wanted().for_each(|(term, ..)| wanted.add(self.arena.head(term)));
        for run in self.run_ids() {
            let mut open = None;
            let mut others = self.plan.tables.role_ids().map(|role| self.arena.head(self.agent(run, role)));
            let at_most_one_open = others.all(|agent| match self.arena.honesty(agent) {
                Honesty::Honest => true,
                Honesty::Open => *open.get_or_insert(agent) == agent,
                Honesty::Dishonest => false,
            });
            if at_most_one_open && self.breaches_a_lemma(run, &wanted) {
                self.intruder.has_used_a_lemma = true;
                self.arena.require(open?, Honesty::Dishonest);
                changed = true;
            }
        }
        Some(changed)
    }

    /// Each term that the intruder must have, with a point, and whether it first has the term sooner than there.
    fn wanted(&self) -> impl Iterator<Item = (Ref, Point, bool)> + '_ {
        let needed = self.open_needs().map(|need| (need.term, need.by, true));
        needed.chain(self.intruder.learnt.iter().map(|learnt| (learnt.term, learnt.point, false)))
    }

    /// `heads` has those of the wanted terms.
    fn breaches_a_lemma(&self, run: RunId, heads: &Sieve) -> bool {
        let (role, tip) = (self[run].role, self[run].tip);
        let applies = |lemma: &&Lemma| lemma.role == role && self.plan[role].leads_to(lemma.state, tip);
        self.problem.lemmas.all.iter().filter(applies).any(|lemma| {
            let value = self.arena.head(self.own(run, lemma.node));
            let is_breach = |(term, point, sooner)| {
                self.arena.head(term) == value
                    && self.is_lesser_breach(self.point(run, lemma.state), value, point, sooner)
            };
            heads.may_have(value) && self.wanted().any(is_breach)
        })
    }

    /// Whether lemmas hold of a run that is in their state at `reached`, and whose value the intruder first has at
    /// `point`, or else `sooner` than that.
    fn is_lesser_breach(&self, reached: Point, value: Ref, point: Point, sooner: bool) -> bool {
        if !self.problem.lemmas.inductive {
            return true;
        }
        let (Some((victim, claim)), Some(secret)) = (self.victims().next(), self.goals.secret()) else { return false };
        let (order, end) = (&self.order, self.point(victim, self.claim(claim).end));
        if self.arena.same(value, secret.term) {
            return order.before(reached, end);
        }
        // Only the moment at which the intruder first has the secret, and its causes, come before the secret's point.
        // That moment is no event, and it is not `point` unless the value is a part of the secret.
        let is_compound = self.arena.tag(secret.term).arity() > 0;
        let before_secret = order.before(point, secret.point) && (sooner || !is_compound);
        let before_end = order.before(point, end) || (sooner && point == end);
        let reached_sooner = order.before(reached, end) || order.before(reached, secret.point);
        (before_secret && (reached_sooner || reached == end)) || (before_end && reached_sooner)
    }
}
