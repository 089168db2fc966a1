//! A naive forward search with a concrete intruder, to check the backward one.
//!
//! It tries every interleaving of a few runs, at whole times, among two honest agents and the intruder, with every
//! message made of the terms that exist so far. So whatever it finds is an attack, but it does not find them all.

mod goals;
mod moves;
mod term;

use protoclock::__private::{RoleId, StateId, Tables, Term, TermId, TimeId};
use std::collections::{BTreeMap, BTreeSet, HashSet};
use term::{Agent, Ground, Knowledge};

#[derive(Clone, PartialEq, Eq, Hash)]
struct Run {
    role: RoleId,
    agents: Vec<Agent>,
    /// Each state that it has been in, with the time at which it got there.
    history: Vec<(StateId, i32)>,
    /// How much of `history` a pass has from its run.
    inherited: usize,
    /// By the term of the value or of the sealed part.
    bound: BTreeMap<TermId, Ground>,
}

#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct World {
    now: i32,
    runs: Vec<Run>,
    /// Each send's run, message number and time, and what it sent.
    sent: BTreeSet<(usize, usize, i32, Ground)>,
    /// Each value that a run has made, with the real time and when it leaks.
    made: BTreeSet<(Ground, i32, Option<i32>)>,
    /// Each agent's cache at each message.
    cached: BTreeSet<(Agent, u16, Ground, i32)>,
    has_direct_delivery: bool,
}

struct Naive<'a> {
    tables: &'a Tables,
    times: Vec<i32>,
    most_runs: usize,
    horizon: i32,
    effort: std::cell::Cell<usize>,
}

/// For each goal, the fewest runs of an attack that was found.
pub struct Attacks {
    /// In the order of the goals.
    pub runs: Vec<Option<usize>>,
    /// Whether the search got through all its states.
    pub is_complete: bool,
}

/// Searches up to `most_runs` runs and the time `horizon`, or until it has tried `most_effort` steps and messages.
/// Every time in the protocol must be whole.
pub fn search(tables: &Tables, most_runs: usize, horizon: i32, most_effort: usize) -> Attacks {
    let whole = |time: protoclock::__private::Rational| {
        i32::try_from(*time.numer()).ok().filter(|_| time.is_integer()).expect("a whole time")
    };
    let value = |sum: &protoclock::__private::Sum| {
        whole(sum.constant)
            + sum.params.iter().map(|(&param, &factor)| whole(factor) * whole(tables[param].default)).sum::<i32>()
    };
    let naive = Naive { tables, times: tables.times.iter().map(value).collect(), most_runs, horizon, effort: 0.into() };
    let mut attacks = Attacks { runs: vec![None; tables.goals.len()], is_complete: false };
    let mut seen = HashSet::from([World::default()]);
    let mut waiting = vec![World::default()];
    while let Some(world) = waiting.pop() {
        if naive.effort.get() > most_effort {
            return attacks;
        }
        let knowledge = naive.knowledge(&world);
        naive.effort.set(naive.effort.get() + knowledge.held.len());
        let mut note = |violates: &dyn Fn(&protoclock::__private::Goal) -> bool, runs: usize| {
            for (goal, fewest) in tables.goals.iter().zip(&mut attacks.runs) {
                if fewest.is_none_or(|fewest| runs < fewest) && violates(goal) {
                    *fewest = Some(runs);
                }
            }
        };
        note(&|goal| naive.reveals(&world, &knowledge, goal), world.runs.len());
        for (actor, next) in naive.successors(&world, &knowledge) {
            if let Some(actor) = actor {
                note(&|goal| naive.fails_at_end(&next, actor, goal), next.runs.len());
            }
            if seen.insert(next.clone()) {
                waiting.push(next);
            }
        }
    }
    Attacks { is_complete: true, ..attacks }
}

impl Run {
    fn state(&self) -> StateId {
        self.history.last().map_or(StateId(0), |&(state, _)| state)
    }

    fn time_of(&self, state: StateId) -> Option<i32> {
        self.history.iter().find(|(reached, _)| *reached == state).map(|&(_, time)| time)
    }

    fn agent(&self, role: RoleId) -> Agent {
        self.agents[usize::from(role.0)]
    }
}

impl Naive<'_> {
    fn time(&self, time: TimeId) -> i32 {
        self.times[usize::from(time.0)]
    }

    /// What a remote intruder loses on each hop of a message.
    fn hop(&self, message: usize) -> i32 {
        if self.tables.intruder.remote {
            self.time(self.tables.messages[message].least_delay)
        } else {
            0
        }
    }

    fn knowledge(&self, world: &World) -> Knowledge<'_> {
        let mut knowledge = Knowledge { tables: self.tables, times: &self.times, held: BTreeMap::new() };
        world.sent.iter().for_each(|(_, message, time, term)| knowledge.learn(term.clone(), time + self.hop(*message)));
        world
            .made
            .iter()
            .filter_map(|(value, _, leak)| Some((value, (*leak)?)))
            .for_each(|(value, time)| knowledge.learn(value.clone(), time));
        knowledge.saturate();
        knowledge
    }

    fn value_term(&self, value: protoclock::__private::ValueId) -> TermId {
        TermId(
            self.tables.terms.iter().position(|term| *term == Term::Value(value)).expect("a value that is used") as u32
        )
    }

    /// `None` if the run lacks a part.
    fn evaluate(&self, run: &Run, term: TermId) -> Option<Ground> {
        let part = |term| self.evaluate(run, term).map(std::rc::Rc::new);
        Some(match self.tables[term] {
            Term::Value(_) | Term::Sealed(_) => run.bound.get(&term)?.clone(),
            Term::Agent(role) => Ground::Agent(run.agent(role)),
            Term::Const(constant) => Ground::Const(constant.0),
            Term::Pair(a, b) => Ground::Pair(part(a)?, part(b)?),
            Term::Encrypt(body, key) => Ground::Encrypt(part(body)?, part(key)?),
            Term::EncryptFor(body, owner) => Ground::EncryptFor(part(body)?, run.agent(owner)),
            Term::Sign(body, owner) => Ground::Sign(part(body)?, run.agent(owner)),
            Term::PublicKey(owner) => Ground::Public(run.agent(owner)),
            Term::PrivateKey(owner) => Ground::Private(run.agent(owner)),
            Term::LongTermKey(a, b) => Ground::LongTerm(run.agent(a), run.agent(b)),
            Term::SharedKey(a, b) => Ground::Shared(run.agent(a).min(run.agent(b)), run.agent(a).max(run.agent(b))),
            Term::Secret(..) | Term::Generator | Term::Power(..) | Term::EncryptTo(..) | Term::SignWith(..) => {
                return None
            }
            Term::Apply(function, argument) => Ground::Apply(function.0, part(argument)?),
            Term::Xor(ref summands) => summands
                .iter()
                .try_fold(Ground::Xor(BTreeSet::new()), |sum, &summand| Some(sum.xor(&self.evaluate(run, summand)?)))?,
        })
    }
}
