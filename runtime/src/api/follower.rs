//! What a monitor does, apart from its types.

use super::checks::{Cache, Checks};
use super::{Breach, Event};
use protoclock_base::model::{Action, Condition, Instance, MessageId, Role, StateId, Status, Tables, ValueId};
use protoclock_base::time::{InnerTime, IntoTime, Time};
use protoclock_collections::{Arrange, Gather, PushAll, SortedMap};
use std::time::Duration;

/// A state that the run may be in.
#[derive(Clone, Debug)]
struct Guess {
    state: StateId,
    /// The time of each event on the way.
    events: Vec<(StateId, Time)>,
    dates: SortedMap<ValueId, Time>,
    /// The values that a check on the way needed a date for, and had none.
    undated: Vec<ValueId>,
    /// The first thing that is wrong on the way.
    breach: Option<Breach>,
    resends: u16,
    /// For each `newer`, the greatest that has been accepted.
    greatest: SortedMap<(MessageId, ValueId), Time>,
    /// What the last event adds to a cache.
    entry: Option<(MessageId, Option<Time>)>,
}

impl Guess {
    #[inline]
    fn start(greatest: SortedMap<(MessageId, ValueId), Time>) -> Self {
        let (events, dates, undated) = Default::default();
        Guess { state: StateId::START, events, dates, undated, breach: None, resends: 0, greatest, entry: None }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Follower {
    pub instance: Instance,
    pub unit: Time,
    /// Dates that have been given since the last event.
    pub pending: SortedMap<ValueId, Time>,
    /// What has been given since the last event for the terms to be cached.
    pub id: Option<Vec<u8>>,
    pub unchecked: Vec<&'static str>,
    cache: Cache,
    tables: &'static Tables,
    role: &'static Role,
    /// There can be several, because the monitor is not told of choices and tests. There is always one.
    guesses: Vec<Guess>,
    now: Time,
}

impl Follower {
    #[inline]
    pub fn new(instance: Instance, tables: &'static Tables, role: &'static Role) -> Self {
        let (start, (pending, id, unchecked, cache)) = (Guess::start(SortedMap::new()), Default::default());
        Follower {
            instance,
            unit: Time::ONE,
            pending,
            id,
            unchecked,
            cache,
            tables,
            role,
            guesses: vec![start],
            now: Time::ZERO,
        }
    }

    #[inline]
    pub fn restart(&mut self) {
        self.guesses = vec![Guess::start(self.guesses[0].greatest.clone())];
    }

    #[inline]
    pub fn state(&self) -> StateId {
        self.guesses[0].state
    }

    #[inline]
    pub fn time(&self, duration: Duration) -> Option<Time> {
        duration.exact().ok()?.0.checked_div(self.unit)
    }

    #[inline]
    pub fn follow(&mut self, event: Event, at: Duration) -> Result<(), Breach> {
        let now = self.time(at).filter(|&now| now >= self.now);
        let now = now.ok_or_else(|| Breach::Order(format!("`{event}` is dated before the previous event")))?;
        let mut options = Vec::new();
        for guess in &self.guesses {
            self.options(guess.clone(), now, true, &mut options);
            options.push_all(self.resend(guess));
        }
        let event_of = |guess: &Guess| Event::of(&self.role[guess.state].action);
        let mut expected = options.iter().map(|guess| format!("`{}`", event_of(guess))).collect_vec();
        options.retain(|guess| event_of(guess) == event);
        let breach = options.iter().find_map(|guess| guess.breach.clone());
        options.retain(|guess| guess.breach.is_none());
        let Some(first) = options.first() else {
            expected.dedup();
            let expected = if expected.is_empty() { "nothing".to_owned() } else { expected.join(" or ") };
            let (role, state) = (&self.role.name, &self.role[self.state()].name);
            let order = format!("`{event}` is out of order: after `{state}`, {role} expects {expected}");
            return Err(breach.unwrap_or(Breach::Order(order)));
        };
        let is_unidentified = first.entry.is_some() && self.id.is_none();
        if let Some(((message, last), id)) = first.entry.zip(self.id.take()) {
            // Expired entries are swept out as the cache doubles, and not at every event.
            if self.cache.len().is_power_of_two() {
                self.cache.retain(|_, last| last.is_none_or(|last| now <= last));
            }
            self.cache.insert((message, id), last);
        }
        let names = first.undated.iter().map(|&value| &*self.tables[value].name);
        for name in names.chain(is_unidentified.then_some("the cache")) {
            self.unchecked.push_all((!self.unchecked.contains(&name)).then_some(name));
        }
        options.iter_mut().for_each(|guess| (guess.undated, guess.entry) = Default::default());
        options.arrange_by_key(|guess| guess.state);
        options.dedup_by_key(|guess| guess.state);
        (self.guesses, self.now) = (options, now);
        self.pending.clear();
        Ok(())
    }

    /// The same state again, if its message may be sent once more.
    #[inline]
    fn resend(&self, guess: &Guess) -> Option<Guess> {
        let Action::Send(send) = &self.role[guess.state].action else { return None };
        let (times, _) = self.instance.tables[send.message].resend?;
        let dates = guess.dates.iter().chain(&self.pending).map(|(&value, &time)| (value, time)).collect();
        (guess.resends < times).then(|| Guess { resends: guess.resends + 1, dates, ..guess.clone() })
    }

    /// Every visible event that can come next. A pass that does nothing visible need not be gone through twice.
    #[inline]
    fn options(&self, mut guess: Guess, now: Time, mut may_restart: bool, options: &mut Vec<Guess>) {
        let repeat = self.role.history(guess.state).find(|&state| matches!(self.role[state].action, Action::Repeat));
        if let Some(repeat) = repeat.filter(|_| may_restart && self.role[guess.state].status == Status::Done) {
            guess.state = self.role[repeat].from;
            guess.events.retain(|(state, _)| *state < repeat);
            guess.dates.retain(|&value, _| self.role.knows(guess.state, value));
            may_restart = false;
        }
        guess.dates.extend(self.pending.clone());
        for state in self.role.successors(guess.state) {
            let (action, last) = (&self.role[state].action, guess.events.last().map_or(now, |&(_, time)| time));
            let time = match *action {
                Action::Choose(_) | Action::Test(..) => last,
                Action::TimeOut(message) => {
                    self.timeout(message).and_then(|wait| last.checked_add(wait)).unwrap_or(now)
                }
                _ => now,
            };
            let mut next = Guess { resends: 0, ..guess.clone() };
            let breach = self.breach(&mut next, action, [last, time, now]);
            let Guess { dates, undated, greatest, entry, .. } = &mut next;
            let (instance, cache, id) = (&self.instance, &self.cache, self.id.as_deref());
            let mut checks = Checks { instance, now: time, dates, undated, greatest, cache, id, entry };
            let breach = breach.or(checks.of(&self.role[state]));
            (next.state, next.breach) = (state, next.breach.or(breach));
            next.events.push((state, time));

            match action {
                Action::Send(_) | Action::Receive(_) | Action::Abort => options.push(next),
                _ => self.options(next, now, may_restart && !matches!(action, Action::Repeat), options),
            }
        }
    }

    #[inline]
    fn timeout(&self, message: MessageId) -> Option<Time> {
        self.instance.tables[message].timeout.map(|timeout| self.instance.time(timeout))
    }

    /// What is wrong with an action at `time`, if the previous event was at `last` and the visible one is `now`.
    #[inline]
    fn breach(&self, guess: &mut Guess, action: &Action, [last, time, now]: [Time; 3]) -> Option<Breach> {
        let (instance, tables, waited) = (&self.instance, &self.instance.tables, now.checked_sub(last)?);
        let mut age = |value: ValueId| {
            guess.undated.push_all((!guess.dates.contains_key(&value)).then_some(value));
            time.checked_sub(*guess.dates.get(&value)?)
        };
        let false_branch = |name| format!("it took the branch `{name}`, which is false");
        match action {
            Action::Receive(ref receive) => {
                let (number, patience) = (receive.message.number(), instance.patience(self.role, guess.state));
                if let Some(limit) =
                    self.timeout(receive.message).into_iter().chain(patience).min().filter(|&limit| waited > limit)
                {
                    let [waited, limit] = [waited, limit].map(|time| instance.show(time));
                    return Some(Breach::Timeout(format!(
                        "message {number} came after {waited}, but its timeout is {limit}"
                    )));
                }
                receive.ages.iter().find_map(|&value| {
                    let (age, lifetime) = (age(value)?, instance.time(tables[value].lifetime?));
                    let (name, tense) = (&tables[value].name, if age.is_negative() { "in the future" } else { "old" });
                    let [shown, allowed] = [age.abs(), lifetime].map(|time| instance.show(time));
                    let text =
                        format!("`{name}` was {shown} {tense} in message {number}, but its lifetime is {allowed}");
                    (age.abs() > lifetime).then_some(Breach::Lifetime(text))
                })
            }
            Action::TimeOut(message) if now < time => {
                let (number, [waited, limit]) =
                    (message.number(), [waited, self.timeout(*message)?].map(|time| instance.show(time)));
                Some(Breach::Timeout(format!(
                    "it gave up on message {number} after {waited}, but the timeout is {limit}"
                )))
            }
            Action::Test(name, Condition::Age(value, comparison, limit)) => {
                (!comparison.holds(age(*value)?, instance.time(*limit))).then(|| Breach::Lifetime(false_branch(name)))
            }
            Action::Test(name, Condition::Since(state, comparison, limit)) => {
                let elapsed = time.checked_sub(guess.events.iter().find(|(reached, _)| *reached == *state)?.1)?;
                (!comparison.holds(elapsed, instance.time(*limit))).then(|| Breach::Timeout(false_branch(name)))
            }
            _ => None,
        }
    }
}
