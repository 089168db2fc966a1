//! Every step that the world can take.

use super::term::{Ground, Knowledge, INTRUDER, TRUSTED};
use super::{Naive, Run, World};
use protoclock::__private::{
    Action, Comparison, Condition, Kind, Receive, RoleId, Send, StateId, Status, Term, TermId,
};
use std::collections::BTreeSet;

/// The most messages tried for one receive.
const MOST_TRIES: usize = 1000;

impl Naive<'_> {
    /// Each next world, with the run that has acted in it.
    pub(super) fn successors(&self, world: &World, knowledge: &Knowledge) -> Vec<(Option<usize>, World)> {
        let mut next = Vec::new();
        if world.now < self.horizon && !world.runs.is_empty() {
            next.push((None, World { now: world.now + 1, ..world.clone() }));
        }
        let old = world.runs.iter().cloned().enumerate();
        let new = self.new_runs(world).into_iter().map(|run| (world.runs.len(), run));
        for (index, run) in old.chain(new) {
            let states =
                self.tables[run.role].states.iter().enumerate().skip(1).filter(|(_, state)| state.from == run.state());
            // A pass is a new run, and has `Repeat` as its first event.
            let is_pass = index == world.runs.len() && !run.history.is_empty();
            for (to, state) in
                states.filter(|(_, state)| run.history.is_empty() || is_pass == matches!(state.action, Action::Repeat))
            {
                for (mut world, mut run) in self.act(world, knowledge, index, &run, &state.action) {
                    run.history.push((StateId(to as u16), world.now));
                    world.runs.splice(index..world.runs.len().min(index + 1), [run]);
                    next.push((Some(index), world));
                }
            }
        }
        next
    }

    fn new_runs(&self, world: &World) -> Vec<Run> {
        if world.runs.len() == self.most_runs {
            return Vec::new();
        }
        let mut casts = vec![Vec::new()];
        for (index, role) in self.tables.roles.iter().enumerate() {
            let agents = if role.trusted { vec![TRUSTED + index as u8] } else { vec![0, 1, INTRUDER] };
            casts =
                casts.iter().flat_map(|cast| agents.iter().map(move |&agent| [&cast[..], &[agent]].concat())).collect();
        }
        let runs = (0..self.tables.roles.len()).flat_map(|role| {
            let run = move |agents: &Vec<u8>| Run {
                role: RoleId(role as u16),
                agents: agents.clone(),
                history: Vec::new(),
                inherited: 0,
                bound: Default::default(),
            };
            casts.iter().map(run)
        });
        // The two honest agents are alike, so the first to act may as well be 0.
        let is_allowed = |run: &Run| {
            let actor = run.agent(run.role);
            actor != INTRUDER
                && (actor != 1 || !world.runs.is_empty())
                && self.tables.distinct.iter().all(|&(a, b)| run.agent(a) != run.agent(b))
        };
        let finished = world
            .runs
            .iter()
            .filter(|run| run.inherited == 0 && self.tables[run.role][run.state()].status == Status::Done);
        runs.filter(is_allowed).chain(finished.map(|run| Run { inherited: run.history.len(), ..run.clone() })).collect()
    }

    fn act(&self, world: &World, knowledge: &Knowledge, index: usize, run: &Run, action: &Action) -> Vec<(World, Run)> {
        let waited = run.history.last().map(|&(_, time)| world.now - time);
        let after = |time: i32| waited.is_none_or(|waited| waited == time);
        let happens = match action {
            Action::Send(send) => return self.send(world, index, run, send, waited),
            Action::Receive(receive) => return self.receive(world, knowledge, index, run, receive, waited),
            Action::Choose(_) | Action::Abort => after(0),
            Action::Test(_, condition) => after(0) && self.holds(world, run, condition),
            Action::TimeOut(message) => after(self.time(self.tables[*message].timeout.expect("a timeout"))),
            Action::Start | Action::Repeat => true,
        };
        happens.then(|| (world.clone(), run.clone())).into_iter().collect()
    }

    fn holds(&self, world: &World, run: &Run, condition: &Condition) -> bool {
        let compares = |time: i32, comparison, limit| match comparison {
            Comparison::Less => time < self.time(limit),
            Comparison::AtMost => time <= self.time(limit),
            Comparison::AtLeast => time >= self.time(limit),
            Comparison::Greater => time > self.time(limit),
        };
        match *condition {
            Condition::Equal(a, b) => self.evaluate(run, a) == self.evaluate(run, b),
            Condition::Differ(a, b) => self.evaluate(run, a) != self.evaluate(run, b),
            Condition::Since(state, comparison, limit) => {
                compares(world.now - run.time_of(state).expect("an earlier event"), comparison, limit)
            }
            Condition::Age(value, comparison, limit) => match run.bound[&self.value_term(value)] {
                Ground::Value(_, _, carried) => {
                    self.readings(world).any(|reading| compares(reading - carried, comparison, limit))
                }
                _ => true,
            },
        }
    }

    fn readings(&self, world: &World) -> std::ops::RangeInclusive<i32> {
        world.now - self.time(self.tables.skew)..=world.now + self.time(self.tables.skew)
    }

    fn send(&self, world: &World, index: usize, run: &Run, send: &Send, waited: Option<i32>) -> Vec<(World, Run)> {
        let (message, cost) = (&self.tables[send.message], self.time(send.cost));
        if waited.is_some_and(|waited| {
            waited < cost + self.time(message.least_work) || waited > cost + self.time(message.most_work)
        }) {
            return Vec::new();
        }
        let mut outcomes = vec![(world.clone(), run.clone())];
        for &value in &send.makes {
            let declared = &self.tables[value];
            let make = |((mut world, mut run), reading): ((World, Run), i32)| {
                let made = Ground::Value(
                    declared.kind,
                    Some((index, value.0)).filter(|_| declared.kind != Kind::Timestamp),
                    reading,
                );
                world.made.insert((made.clone(), world.now, declared.leak.map(|after| world.now + self.time(after))));
                run.bound.insert(self.value_term(value), made);
                (world, run)
            };
            let readings = if declared.lifetime.is_some() { self.readings(world) } else { world.now..=world.now };
            outcomes = outcomes
                .into_iter()
                .flat_map(|outcome| readings.clone().map(move |reading| (outcome.clone(), reading)))
                .map(make)
                .collect();
        }
        for (world, run) in &mut outcomes {
            world.sent.insert((
                index,
                send.message.0.into(),
                world.now,
                self.evaluate(run, send.term).expect("a term it can build"),
            ));
        }
        outcomes
    }

    fn receive(
        &self,
        world: &World,
        knowledge: &Knowledge,
        index: usize,
        run: &Run,
        receive: &Receive,
        waited: Option<i32>,
    ) -> Vec<(World, Run)> {
        if self.tables[receive.message].timeout.zip(waited).is_some_and(|(timeout, waited)| waited > self.time(timeout))
        {
            return Vec::new();
        }
        let others = self.tables[run.role].states.iter().filter(|state| state.from == run.state());
        let gives_up = others.filter_map(|state| {
            if let Action::TimeOut(other) = state.action {
                self.tables[other].timeout
            } else {
                None
            }
        });
        if gives_up.map(|timeout| self.time(timeout)).max().is_some_and(|last| waited > Some(last)) {
            return Vec::new();
        }
        let mut outcomes = Vec::new();
        for run in self.guesses(world, run, receive) {
            self.effort.set(self.effort.get() + 1);
            let message = self.evaluate(&run, receive.pattern).expect("every part guessed");
            let is_young = |&value: &protoclock::__private::ValueId| match run.bound[&self.value_term(value)] {
                Ground::Value(_, _, carried) => self.readings(world).any(|reading| {
                    (reading - carried).abs() <= self.time(self.tables[value].lifetime.expect("a lifetime"))
                }),
                _ => true,
            };
            let opens = receive
                .opens
                .iter()
                .all(|&(sealed, pattern)| self.evaluate(&run, sealed) == self.evaluate(&run, pattern));
            let relayed =
                knowledge.earliest(&message).is_some_and(|time| time + self.hop(receive.message.0.into()) <= world.now);
            let direct = world
                .sent
                .iter()
                .any(|(from, id, time, sent)| *from != index && *sent == message && time + self.hop(*id) <= world.now);
            if !(opens && receive.ages.iter().all(is_young) && (relayed || direct)) {
                continue;
            }
            let mut next = World { has_direct_delivery: world.has_direct_delivery || !relayed, ..world.clone() };
            if let Some((term, time)) = receive.cache {
                let entry = (
                    run.agent(run.role),
                    receive.message.0,
                    self.evaluate(&run, term).expect("a term it has"),
                    world.now,
                );
                if world.cached.iter().any(|old| {
                    (old.0, old.1, &old.2) == (entry.0, entry.1, &entry.2) && world.now - old.3 <= self.time(time)
                }) {
                    continue;
                }
                next.cached.insert(entry);
            }
            outcomes.push((next, run));
        }
        outcomes
    }

    /// The run with each way to fill in what the receive gives it.
    fn guesses(&self, world: &World, run: &Run, receive: &Receive) -> Vec<Run> {
        let mut terms = BTreeSet::from([Ground::Junk, Ground::Agent(INTRUDER)]);
        world.sent.iter().for_each(|(.., sent)| sent.subterms(&mut terms));
        let mut slots = BTreeSet::new();
        receive
            .opens
            .iter()
            .map(|&(_, pattern)| pattern)
            .chain([receive.pattern])
            .for_each(|pattern| self.slots(pattern, &mut slots));
        let mut runs = vec![run.clone()];
        for slot in slots.into_iter().filter(|slot| !run.bound.contains_key(slot)) {
            let mut options = terms.clone();
            if let Term::Value(value) = self.tables[slot] {
                let declared = &self.tables[value];
                let dated = declared.lifetime.map_or(0..=0, |lifetime| world.now..=world.now + self.time(lifetime));
                options.extend(dated.map(|time| Ground::Value(declared.kind, None, time)));
                if receive.loose.contains(&value) {
                    let atoms: Vec<_> = options
                        .iter()
                        .filter(|term| matches!(term, Ground::Value(..) | Ground::Xor(_)))
                        .cloned()
                        .collect();
                    options.extend(atoms.iter().flat_map(|a| atoms.iter().map(|b| a.xor(b))));
                } else if !self.tables.intruder.untyped {
                    options.retain(|term| matches!(term, Ground::Value(kind, ..) if *kind == declared.kind));
                }
            }
            let with = |run: &Run, option: &Ground| Run {
                bound: run.bound.clone().into_iter().chain([(slot, option.clone())]).collect(),
                ..run.clone()
            };
            runs = runs
                .iter()
                .flat_map(|run| options.iter().map(move |option| with(run, option)))
                .take(MOST_TRIES)
                .collect();
        }
        runs
    }

    fn slots(&self, term: TermId, slots: &mut BTreeSet<TermId>) {
        match self.tables[term] {
            Term::Value(_) | Term::Sealed(_) => drop(slots.insert(term)),
            Term::Pair(a, b) | Term::Encrypt(a, b) => [a, b].into_iter().for_each(|part| self.slots(part, slots)),
            Term::EncryptFor(part, _) | Term::Sign(part, _) | Term::Apply(_, part) => self.slots(part, slots),
            Term::Xor(ref summands) => summands.iter().for_each(|&part| self.slots(part, slots)),
            _ => {}
        }
    }
}
