//! Every step that the world can take.

use super::knowledge::Knowledge;
use super::term::{Ground, INTRUDER};
use super::{Naive, Run, World};
use protoclock_model::{Action, Condition, Kind, Receive, Send, State, StateId, Status, ValueId};
use std::ops::RangeInclusive;

/// A run about to act, with its place among the world's runs.
#[derive(Clone, Copy)]
struct Turn<'a> {
    world: &'a World,
    index: usize,
    run: &'a Run,
    /// The time since its last event.
    waited: Option<i32>,
}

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
            // A run that leaks from its start has that as a move of its own, which is no event.
            let start = &self.tables[run.role][StateId::START];
            if index == world.runs.len() && run.history.is_empty() && !start.leaks.is_empty() {
                let mut world = world.clone();
                self.leak(&mut world, &run, start);
                world.runs.push(run);
                next.push((None, world));
                continue;
            }
            let states =
                self.tables[run.role].states.iter().enumerate().skip(1).filter(|(_, state)| state.from == run.state());
            // A pass is a new run, and has `Repeat` as its first event.
            let is_pass = index == world.runs.len() && !run.history.is_empty();
            for (to, state) in
                states.filter(|(_, state)| run.history.is_empty() || is_pass == matches!(state.action, Action::Repeat))
            {
                let waited = run.history.last().map(|&(_, time)| world.now - time);
                for world in &self.with_offsets(world, &run) {
                    for (mut world, mut run) in self.act(Turn { world, index, run: &run, waited }, knowledge, state) {
                        run.history.push((StateId::new(to), world.now));
                        self.leak(&mut world, &run, state);
                        world.runs.splice(index..world.runs.len().min(index + 1), [run]);
                        next.extend(self.judging(&world, index).map(|world| (None, world)));
                        next.push((Some(index), world));
                    }
                }
            }
        }
        next
    }

    fn leak(&self, world: &mut World, run: &Run, state: &State) {
        for &(term, after) in &state.leaks {
            let term = self.evaluate(run, term).expect("a term that it can compute");
            world.leaked.insert((term, world.now + self.time(after)));
        }
    }

    fn new_runs(&self, world: &World) -> Vec<Run> {
        if world.runs.len() == self.most_runs {
            return Vec::new();
        }
        let runs =
            self.tables.role_ids().flat_map(|role| self.setting.casts.iter().map(move |cast| Run::new(role, cast)));
        // Without leaks the two honest agents are alike, so the first to act may as well be 0.
        let is_allowed = |run: &Run| {
            let actor = run.agent(run.role);
            actor != INTRUDER && (actor != 1 || !world.runs.is_empty() || self.setting.leaking.is_some())
        };
        let finished = world
            .runs
            .iter()
            .filter(|run| run.inherited == 0 && self.tables[run.role][run.state()].status == Status::Done);
        runs.filter(is_allowed).chain(finished.map(|run| Run { inherited: run.history.len(), ..run.clone() })).collect()
    }

    fn act(&self, turn: Turn, knowledge: &Knowledge, state: &State) -> Vec<(World, Run)> {
        let Turn { world, run, waited, .. } = turn;
        let after = |time: i32| waited.is_none_or(|waited| waited == time);
        let happens = match &state.action {
            Action::Send(send) => return self.send(turn, send),
            Action::Receive(receive) => return self.receive(turn, knowledge, state, receive),
            Action::Choose(_) => {
                after(0) && self.readings(world, run).any(|reading| self.passes(run, &state.guard, reading))
            }
            Action::Abort => after(0),
            Action::Test(_, condition) => after(0) && self.holds(world, run, condition),
            Action::TimeOut(message) => after(self.time(self.tables[*message].timeout.expect("a timeout"))),
            Action::Start | Action::Repeat => true,
        };
        happens.then(|| (world.clone(), run.clone())).into_iter().collect()
    }

    fn holds(&self, world: &World, run: &Run, condition: &Condition) -> bool {
        match *condition {
            Condition::Equal(a, b) => self.evaluate(run, a) == self.evaluate(run, b),
            Condition::Differ(a, b) => self.evaluate(run, a) != self.evaluate(run, b),
            Condition::Since(state, comparison, limit) => {
                comparison.holds(world.now - run.time_of(state).expect("an earlier event"), self.time(limit))
            }
            Condition::Age(value, comparison, limit) => self.carried(run, value).is_none_or(|carried| {
                self.readings(world, run).any(|reading| comparison.holds(reading - carried, self.time(limit)))
            }),
        }
    }

    fn send(&self, Turn { world, index, run, waited }: Turn, send: &Send) -> Vec<(World, Run)> {
        let (message, cost) = (&self.tables[send.message], self.time(send.cost));
        if waited.is_some_and(|waited| {
            waited < cost + self.time(message.least_work) || waited > cost + self.time(message.most_work)
        }) {
            return Vec::new();
        }
        let mut all = Vec::new();
        for look in self.looks(world, run) {
            let (mut outcomes, mut makes) = (vec![(world.clone(), run.clone())], send.makes.clone());
            // A timestamp is made after those that it is computed from.
            while let Some(at) = makes.iter().position(|&value| {
                self.tables[value]
                    .definition
                    .iter()
                    .flat_map(|moment| moment.values())
                    .all(|from| !makes.contains(&from))
            }) {
                let value = makes.remove(at);
                outcomes = outcomes
                    .iter()
                    .flat_map(|(world, run)| self.make(Turn { world, index, run, waited }, value, &look))
                    .collect();
            }
            all.extend(outcomes);
        }
        for (world, run) in &mut all {
            let term = self.evaluate(run, send.term).expect("a term it can build");
            world.sent.insert((index, send.message.index(), world.now, term));
        }
        all
    }

    fn make(
        &self,
        Turn { world, index, run, .. }: Turn,
        value: ValueId,
        look: &RangeInclusive<i32>,
    ) -> Vec<(World, Run)> {
        let (declared, counter) = (&self.tables[value], (run.agent(run.role), value));
        let numbers = match &declared.definition {
            Some(moment) => self.moment(run, moment, *look.start()),
            None if declared.kind == Kind::Counter => {
                world.stores.counted.get(&counter).map_or(1..=2, |last| last + 1..=last + 1)
            }
            None if self.tables.reads_once || declared.kind == Kind::Timestamp || declared.lifetime.is_some() => {
                look.clone()
            }
            None => world.now..=world.now,
        };
        let make = |number| {
            let (mut world, mut run) = (world.clone(), run.clone());
            let made =
                Ground::Value(declared.kind, (!declared.kind.is_guessable()).then_some((index, value.0)), number);
            world.stores.counted.extend((declared.kind == Kind::Counter).then_some((counter, number)));
            world.made.insert((made.clone(), world.now, declared.leak.map(|after| world.now + self.time(after))));
            run.bound.insert(self.value_term(value), made);
            (world, run)
        };
        numbers.map(make).collect()
    }

    fn receive(&self, turn: Turn, knowledge: &Knowledge, state: &State, receive: &Receive) -> Vec<(World, Run)> {
        let Turn { world, index, run, waited } = turn;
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
        let is_own_kind =
            |from: usize, id: usize| id == receive.message.index() && world.runs[from].agents == run.agents;
        let sent: Vec<_> = world
            .sent
            .iter()
            .filter(|&&(from, id, time, _)| {
                from != index && time + self.hop(id) <= world.now && (!self.setting.passive || is_own_kind(from, id))
            })
            .map(|(.., sent)| sent)
            .collect();
        let mut outcomes = Vec::new();
        if self.setting.passive && sent.is_empty() {
            return outcomes;
        }
        for run in self.guesses(world, knowledge, run, receive) {
            let message = self.evaluate(&run, receive.pattern).expect("every part guessed");
            let opens = receive
                .opens
                .iter()
                .all(|&(sealed, pattern)| self.evaluate(&run, sealed) == self.evaluate(&run, pattern));
            let relayed = !self.setting.passive
                && knowledge
                    .earliest(&message)
                    .is_some_and(|time| time + self.hop(receive.message.index()) <= world.now);
            if !(opens && (relayed || sent.contains(&&message))) {
                continue;
            }
            for look in self.looks(world, &run) {
                let is_young = |&value: &ValueId| {
                    let lifetime = self.time(self.tables[value].lifetime.expect("a lifetime"));
                    self.carried(&run, value)
                        .is_none_or(|carried| look.clone().any(|reading| (reading - carried).abs() <= lifetime))
                };
                if receive.ages.iter().all(is_young) && self.passes(&run, &state.guard, *look.start()) {
                    let has_direct_delivery = world.has_direct_delivery || !relayed;
                    let stores = self.stored(world, &run, receive, *look.start());
                    outcomes.extend(
                        stores.map(|stores| (World { has_direct_delivery, stores, ..world.clone() }, run.clone())),
                    );
                }
            }
        }
        outcomes
    }
}
