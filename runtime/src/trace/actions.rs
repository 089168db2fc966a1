//! The replay's checks on what one run does: its timing, its clock readings, and what it accepts.

use super::attack::{Direction, Step, Window};
use super::replay::{minus, plus, require, Checked, Made, Player, Replay};
use super::{Act, Message, Name, StepIndex};
use crate::model::{Action, Condition, Kind, Receive, Send, TimeId, ValueId};
use crate::time::Time;

impl Replay<'_> {
    pub(super) fn act(&mut self, player: &mut Player, action: &Action, index: StepIndex, step: &mut Step) -> Checked {
        let event = &self.trace.events[index.index()];
        let previous = player.history.last().map(|&(_, step)| self.time_of(step));
        let waited = previous.map(|previous| minus(event.time, previous)).transpose()?;
        let exactly =
            |time: Time| require(waited.is_none_or(|waited| waited == time), || "the run is early or late".to_owned());
        match (action, &event.act) {
            (Action::Send(send), Act::Send { readings, .. }) => {
                return self.send(player, send, readings, waited, index, step)
            }
            (Action::Receive(receive), Act::Receive { message, route, .. }) => {
                let patience = self.instance.patience(&self.tables[player.role], player.state);
                require(patience.is_none() || waited <= patience, || format!("{} has given up by now", step.agent))?;
                self.deliver(player, receive.message, message, route, step)?;
                return self.receive(player, receive, message, previous, index, step);
            }
            (Action::Choose(name), _) => step.text = exactly(Time::ZERO).map(|()| format!("chooses {name}"))?,
            (Action::Test(name, condition), _) => {
                exactly(Time::ZERO)?;
                require(self.holds(player, *condition, event.time)?, || format!("`{name}` is false"))?;
                step.text = format!("finds {name}");
                step.notes.extend(self.clock_error(player, *condition, event.time)?);
            }
            (Action::TimeOut(message), _) => {
                exactly(self.instance.time(self.tables[*message].timeout.unwrap_or(TimeId::ZERO)))?;
                step.text = format!("gives up waiting for message {}", message.number());
            }
            (Action::Abort, _) => step.text = exactly(Time::ZERO).map(|()| "aborts".to_owned())?,
            _ => step.text = "begins a pass".to_owned(),
        }
        Ok(())
    }

    fn send(
        &mut self,
        player: &mut Player,
        send: &Send,
        readings: &[(Name, Time)],
        waited: Option<Time>,
        index: StepIndex,
        step: &mut Step,
    ) -> Checked {
        let (instance, written, now) = (self.instance, &self.tables[send.message], step.time);
        let cost = instance.time(send.cost);
        let (least, most) =
            (plus(cost, instance.time(written.least_work))?, plus(cost, instance.time(written.most_work))?);
        if let Some(waited) = waited {
            let (from, to) = (instance.show(least), instance.show(most));
            let range = if least == most { from } else { format!("{from} to {to}") };
            require((least..=most).contains(&waited), || {
                format!("the send takes {range}, not {}", instance.show(waited))
            })?;
            let parts = [(cost, "to compute"), (minus(waited, cost)?, "for other work")];
            let parts = parts.iter().filter(|(time, _)| !time.is_zero());
            step.notes
                .extend(parts.map(|&(time, what)| format!("{} takes {} {what}", step.agent, instance.show(time))));
        }
        for &value in &send.makes {
            let name = &self.tables[value].name;
            let reading = readings.iter().find(|(made, _)| **made == **name).map_or(now, |&(_, reading)| reading);
            let (error, skew) = (minus(reading, now)?.abs(), self.tables[player.role].clock.skew);
            require(skew.is_none_or(|skew| error <= instance.time(skew)), || {
                "a clock is off by more than the skew".to_owned()
            })?;
            if reading != now {
                step.notes.push(format!("{}'s clock reads {} as it makes {name}", step.agent, instance.show(reading)));
            }
            let made = match self.tables[value].kind {
                Kind::Timestamp => Message::Time(reading),
                _ => Message::Fresh(name.clone(), step.run),
            };
            if let Some(after) = self.tables[value].leak {
                self.leak(player, &made, index, instance.time(after))?;
            }
            self.note_made(player, value, &made, index)?;
            player.bindings.values.insert(value, made.clone());
            self.made.push(Made { value: made, step: index, reading });
        }
        let message = self.evaluate(player, send.term)?;
        self.overhear(player, send.message, &message, index)?;
        step.carry(Direction::Send, send.message.number(), self.show(&message));
        step.peer = self.addressee(player.bindings.agent(written.to), index);
        self.sent[index.index()] = Some(message);
        Ok(())
    }

    fn receive(
        &mut self,
        player: &mut Player,
        receive: &Receive,
        message: &Message,
        previous: Option<Time>,
        index: StepIndex,
        step: &mut Step,
    ) -> Checked {
        let (instance, agent, now, number) = (self.instance, player.agent(), step.time, receive.message.number());
        let refusal = |why: &str| format!("{agent} refuses message {number}: {why}");
        player.bindings.accept(self.tables, receive, message).map_err(refusal)?;
        step.carry(Direction::Receive, number, self.show(&message));
        if let Some((timeout, previous)) =
            self.tables[receive.message].timeout.map(|time| instance.time(time)).zip(previous)
        {
            let (waited, allowed) = (instance.show(minus(now, previous)?), instance.show(timeout));
            require(minus(now, previous)? <= timeout, || {
                refusal(&format!("it comes after {waited}, and the timeout is {allowed}"))
            })?;
            step.notes.push(format!("{agent} has waited {waited}; the timeout is {allowed}"));
            self.windows.push(Window {
                label: format!("timeout {allowed}"),
                from: previous,
                to: plus(previous, timeout)?,
                step: index,
            });
        }
        for &value in &receive.ages {
            self.check_age(player, value, index, step).map_err(|why| refusal(&why))?;
        }
        if let Some((term, kept)) = receive.cache {
            let (value, kept) = (self.evaluate(player, term)?, instance.time(kept));
            let shown = self.show(&value);
            for (.., then) in
                self.cached.iter().filter(|entry| (&entry.0, entry.1, &entry.2) == (&agent, number, &value))
            {
                let (ago, limit) = (instance.show(minus(now, *then)?), instance.show(kept));
                require(minus(now, *then)? > kept, || {
                    refusal(&format!("it accepted {shown} {ago} ago, and caches it for {limit}"))
                })?;
                step.notes.push(format!("{agent} accepted {shown} {ago} ago, but its cache forgets after {limit}"));
            }
            self.windows.push(Window {
                label: format!("cache {}", instance.show(kept)),
                from: now,
                to: plus(now, kept)?,
                step: index,
            });
            self.cached.push((agent.clone(), number, value, now));
        }
        Ok(())
    }

    /// The time that a run's value carries. A term that is no value carries none, and passes every check.
    fn carried(&self, player: &Player, value: ValueId) -> Option<Time> {
        match player.bindings.values.get(&value)? {
            Message::Time(time) => Some(*time),
            Message::Forged(_, kind, time) => kind.map(|_| time.unwrap_or(Time::ZERO)),
            other => self.made.iter().find(|made| made.value == *other).map(|made| made.reading),
        }
    }

    fn check_age(&mut self, player: &Player, value: ValueId, index: StepIndex, step: &mut Step) -> Checked {
        let (instance, declared) = (self.instance, &self.tables[value]);
        let Some((carried, lifetime)) = self.carried(player, value).zip(declared.lifetime) else { return Ok(()) };
        let (age, lifetime, skew) =
            (minus(step.time, carried)?, instance.time(lifetime), instance.time(self.tables.skew));
        let tense = if age.is_negative() { "in the future" } else { "old" };
        let mut note = format!(
            "{} is {} {tense}; its lifetime is {}",
            declared.name,
            instance.show(age.abs()),
            instance.show(lifetime)
        );
        if age.abs() > lifetime && !skew.is_zero() {
            note += &format!(", and {}'s clock may be off by {}", step.agent, instance.show(skew));
        }
        require(age.abs() <= plus(lifetime, skew)?, || note.clone())?;
        step.notes.push(note);
        let label = format!("{} lives {}", declared.name, instance.show(lifetime));
        self.windows.push(Window { label, from: carried, to: plus(carried, lifetime)?, step: index });
        Ok(())
    }

    /// Says so if a test of a value's age comes out as it does only because the tester's clock is off.
    fn clock_error(&self, player: &Player, condition: Condition, now: Time) -> Checked<Option<String>> {
        let Condition::Age(value, comparison, limit) = condition else { return Ok(None) };
        let (instance, Some(carried)) = (self.instance, self.carried(player, value)) else { return Ok(None) };
        let (name, age, skew) = (&self.tables[value].name, minus(now, carried)?, instance.time(self.tables.skew));
        Ok((!comparison.holds(age, instance.time(limit))).then(|| {
            format!(
                "{name} is {} old, but {}'s clock may be off by {}",
                instance.show(age),
                player.agent(),
                instance.show(skew)
            )
        }))
    }

    fn holds(&self, player: &Player, condition: Condition, now: Time) -> Checked<bool> {
        Ok(match condition {
            Condition::Equal(a, b) => self.evaluate(player, a)? == self.evaluate(player, b)?,
            Condition::Differ(a, b) => self.evaluate(player, a)? != self.evaluate(player, b)?,
            Condition::Since(state, comparison, time) => {
                let then = player.step_to(state).map_or(now, |step| self.time_of(step));
                comparison.holds(minus(now, then)?, self.instance.time(time))
            }
            Condition::Age(value, comparison, time) => {
                let Some(carried) = self.carried(player, value) else { return Ok(true) };
                let skew = self.instance.time(self.tables.skew);
                let reading = plus(now, if comparison.is_upper() { skew.negated() } else { skew })?;
                comparison.holds(minus(reading, carried)?, self.instance.time(time))
            }
        })
    }
}
