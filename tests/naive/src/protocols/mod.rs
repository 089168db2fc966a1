//! A naive forward search with a concrete intruder, to check the backward one.
//!
//! It tries every interleaving of a few runs, at whole times, among a few honest agents and the intruder, with every
//! message made of the terms that exist so far. So whatever it finds is an attack, but it does not find them all.

mod clocks;
mod goals;
mod guesses;
mod knowledge;
mod moves;
mod stores;
mod term;
mod threat;

use hashbrown::HashSet;
use knowledge::Knowledge;
use protoclock_collections::{SortedMap, SortedSet};
use protoclock_model::{Goal, Rational, RoleId, StateId, Sum, Tables, Term, TermId, TimeId};
use std::cell::Cell;
use std::rc::Rc;
use term::{Agent, Ground};
use threat::Setting;

#[derive(Clone, PartialEq, Eq, Hash)]
struct Run {
    role: RoleId,
    agents: Vec<Agent>,
    /// Each state that it has been in, with the time at which it got there.
    history: Vec<(StateId, i32)>,
    /// How much of `history` a pass has from its run.
    inherited: usize,
    /// By the term of the value or of the sealed part.
    bound: SortedMap<TermId, Ground>,
}

#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct World {
    now: i32,
    runs: Vec<Run>,
    /// Each send's run, message number and time, and what it sent.
    sent: SortedSet<(usize, usize, i32, Ground)>,
    /// Each value that a run has made, with the real time and when it leaks.
    made: SortedSet<(Ground, i32, Option<i32>)>,
    /// Each computed term that a `leak` gives away, and when.
    leaked: SortedSet<(Ground, i32)>,
    /// How far each agent's clock for a role is off.
    offsets: SortedMap<(Agent, RoleId), i32>,
    stores: stores::Stores,
    /// The run and its end, after which the secrets that wait for that leak.
    judged: Option<(usize, StateId)>,
    has_direct_delivery: bool,
}

struct Naive<'a> {
    tables: &'a Tables,
    times: &'a [i32],
    setting: &'a Setting<'a>,
    most_runs: usize,
    horizon: i32,
    effort: Cell<usize>,
}

/// What the search has found for one goal.
#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Found {
    /// An attack with this many runs.
    Attack(usize),
    /// None, in all its states.
    Nothing,
    /// None, before its effort was spent.
    GaveUp,
}

/// Searches up to `most_runs` runs and the time `horizon`, for each goal. It gives up on a goal's clauses after
/// `most_effort` steps and messages. Every time in the protocol must be whole.
pub fn search(tables: &Tables, most_runs: usize, horizon: i32, most_effort: usize) -> Vec<Found> {
    let whole = |time: Rational| i32::try_from(*time.numer()).ok().filter(|_| time.is_integer()).expect("a whole time");
    let value = |sum: &Sum| whole(sum.value(|param| tables[param].default).expect("a small time"));
    let times: Vec<_> = tables.times.iter().map(value).collect();
    let mut found = vec![Found::Nothing; tables.goals.len()];
    let settings = threat::settings(tables);
    for most_runs in 1..=most_runs {
        for (setting, goals) in &settings {
            let alike = settings.iter().filter(|(_, others)| others == goals).count();
            let naive = Naive { tables, times: &times, setting, most_runs, horizon, effort: 0.into() };
            naive.explore(goals, most_effort / alike, &mut found);
        }
    }
    found
}

impl Naive<'_> {
    /// Goes depth first, but now and then from elsewhere, so that a search that gives up has seen more than one corner.
    fn explore(&self, goals: &[usize], most_effort: usize, found: &mut [Found]) {
        let mut open: Vec<_> = goals.iter().copied().filter(|&goal| !matches!(found[goal], Found::Attack(_))).collect();
        let mut rng = fastrand::Rng::with_seed(0);
        let (mut seen, mut waiting) = (HashSet::new(), vec![Rc::new(World::default())]);
        while !waiting.is_empty() && !open.is_empty() {
            if self.effort.get() > most_effort {
                return open.into_iter().for_each(|goal| found[goal] = Found::GaveUp);
            }
            let world =
                waiting.swap_remove(if rng.u8(..24) == 0 { rng.usize(..waiting.len()) } else { waiting.len() - 1 });
            let knowledge = self.knowledge(&world);
            let mut note = |violates: &dyn Fn(&Goal) -> bool, runs: usize| {
                for goal in open.extract_if(.., |goal| violates(&self.tables.goals[*goal])) {
                    found[goal] = Found::Attack(runs);
                }
            };
            note(&|goal| self.reveals(&world, &knowledge, goal), world.runs.len());
            let mut successors = self.successors(&world, &knowledge);
            self.effort.set(self.effort.get() + knowledge.held.len() + successors.len());
            rng.shuffle(&mut successors);
            for (actor, next) in successors {
                if let Some(actor) = actor {
                    note(&|goal| self.fails_at_end(&next, actor, goal), next.runs.len());
                }
                let next = Rc::new(next);
                if seen.insert(next.clone()) {
                    waiting.push(next);
                }
            }
        }
    }
}

impl Run {
    fn new(role: RoleId, agents: &[Agent]) -> Run {
        Run { role, agents: agents.to_vec(), history: Vec::new(), inherited: 0, bound: SortedMap::new() }
    }

    /// Whether an event of its own, and not of the run that it is a pass of, has led to a state.
    fn has_reached(&self, state: StateId) -> bool {
        self.history[self.inherited..].iter().any(|&(reached, _)| reached == state)
    }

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
        let mut knowledge = Knowledge { tables: self.tables, times: self.times, held: SortedMap::new() };
        world.sent.iter().for_each(|(_, message, time, term)| knowledge.learn(term.clone(), time + self.hop(*message)));
        world
            .made
            .iter()
            .filter_map(|(value, _, leak)| Some((value, (*leak)?)))
            .for_each(|(value, time)| knowledge.learn(value.clone(), time));
        world.leaked.iter().cloned().chain(self.given(world)).for_each(|(term, time)| knowledge.learn(term, time));
        knowledge.saturate();
        knowledge
    }

    fn value_term(&self, value: protoclock_model::ValueId) -> TermId {
        TermId(
            self.tables.terms.iter().position(|term| *term == Term::Value(value)).expect("a value that is used") as u32
        )
    }

    /// `None` if the run lacks a part.
    fn evaluate(&self, run: &Run, term: TermId) -> Option<Ground> {
        let part = |term| self.evaluate(run, term).map(Rc::new);
        Some(match self.tables[term] {
            Term::Value(_) | Term::Sealed(_) => run.bound.get(&term)?.clone(),
            Term::Agent(role) => Ground::Agent(run.agent(role)),
            Term::Const(constant) => Ground::Const(constant.0),
            Term::Pair(a, b) => Ground::Pair(part(a)?, part(b)?),
            Term::Encrypt(body, key) => Ground::Encrypt(part(body)?, part(key)?),
            Term::EncryptFor(body, owner) => Ground::EncryptFor(part(body)?, Ground::public(run.agent(owner)).into()),
            Term::EncryptTo(body, public) => Ground::EncryptFor(part(body)?, part(public)?),
            Term::Sign(body, owner) => Ground::Sign(part(body)?, Ground::public(run.agent(owner)).into()),
            Term::SignWith(body, public) => Ground::Sign(part(body)?, part(public)?),
            Term::PublicKey(owner) => Ground::public(run.agent(owner)),
            Term::PrivateKey(owner) => Ground::Private(run.agent(owner)),
            Term::LongTermKey(a, b) => Ground::LongTerm(run.agent(a), run.agent(b)),
            Term::SharedKey(a, b) => Ground::Shared(run.agent(a).min(run.agent(b)), run.agent(a).max(run.agent(b))),
            Term::Secret(secret, ref owners) => {
                Ground::Secret(secret.0, owners.iter().map(|&role| run.agent(role)).collect())
            }
            Term::Generator => Ground::Generator,
            Term::Power(base, ref keys) => keys
                .iter()
                .try_fold(self.evaluate(run, base)?, |power, &key| Some(power.raised(&self.evaluate(run, key)?, 1)))?,
            Term::Channel(channel, body, key) => Ground::Channel(channel, part(body)?, part(key)?),
            Term::Apply(function, argument) => Ground::Apply(function.0, part(argument)?),
            Term::Xor(ref summands) => summands.iter().try_fold(Ground::Xor(SortedSet::new()), |sum, &summand| {
                Some(sum.xor(&self.evaluate(run, summand)?))
            })?,
        })
    }
}
