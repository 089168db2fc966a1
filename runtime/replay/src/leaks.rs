//! What a goal's clauses give the intruder during a replay, and when.

use crate::deduction::How;
use crate::limits::Window;
use crate::replay::{is_act, plus, Checked, Player, Replay};
use protoclock_base::model::{Goal, StateId, Term, TermId, TimeId, ValueId};
use protoclock_base::time::{InnerTime, Time};
use protoclock_base::trace::{Message, Name, RunIndex, StepIndex};

/// The leaks that wait for the end of the judged runs.
#[derive(Default)]
pub(crate) struct Withheld {
    /// Each judged run, and the state that its end leads to, until it has got there.
    running: Vec<(RunIndex, StateId)>,
    /// The step that was the last of those ends.
    end: Option<StepIndex>,
    waiting: Vec<Secret>,
}

struct Secret {
    message: Message,
    /// How long after the end.
    delay: Time,
    /// For a fresh value, who made it and at which step.
    made: Option<(Name, StepIndex)>,
}

impl Replay<'_> {
    /// Hands over the long-term secrets that leak from the start, and notes those that leak afterwards.
    pub(crate) fn begin_leaks(&mut self, goal: &Goal) -> Checked {
        for &run in self.trace.victims.iter().filter(|_| !goal.threat.leaks.is_empty()) {
            let player = self.player(run)?.clone();
            let (role, last) = (&self.tables[player.role], self.last_state(run));
            let is_reached = |state| role.history(last).any(|earlier| earlier == state);
            let claim = goal.claims.iter().rfind(|claim| claim.role == player.role && is_reached(claim.state));
            let end = claim.map_or(StateId::START, |claim| claim.end);
            // The goal of a pass may be about a message before the block, which is an event of its run.
            let owner = self.trace.runs[run.index()].parent.filter(|_| !role.is_in_pass(end)).unwrap_or(run);
            self.withheld.running.push((owner, end));
            for leak in goal.threat.leaks.iter().filter(|leak| self.tables[leak.secret].is_long_term()) {
                let message = self.evaluate(&player, leak.secret)?;
                match self.exposure(goal, &message)? {
                    Some(Some(delay)) => self.withheld.waiting.push(Secret { message, delay, made: None }),
                    Some(None) => self.hand_over(&message, Time::ZERO, How::Compromised(None)),
                    None => {}
                }
            }
        }
        Ok(())
    }

    /// When a long-term secret of a judged run leaks: never, from the start, or so long afterwards. It may be several
    /// of the judged runs' secrets at once, and leaks only as far as all of them do.
    fn exposure(&self, goal: &Goal, secret: &Message) -> Checked<Option<Option<Time>>> {
        let mut latest = None;
        for (&run, spelling) in
            self.trace.victims.iter().flat_map(|run| std::iter::repeat(run).zip(&self.tables.long_term))
        {
            let leak = goal.threat.leaks.iter().find(|leak| leak.secret == spelling.term);
            let counts =
                leak.is_some() || spelling.is_used || matches!(self.tables[spelling.term], Term::PrivateKey(_));
            if counts && self.evaluate(self.player(run)?, spelling.term)? == *secret {
                let Some(leak) = leak else { return Ok(None) };
                latest = latest.max(leak.afterwards.map(|time| self.instance.time(time)));
            }
        }
        Ok(Some(latest))
    }

    /// The state in which the trace leaves a run, if its events can happen at all.
    fn last_state(&self, run: RunIndex) -> StateId {
        let (role, parent) = (&self.tables[self.players[run.index()].role], self.trace.runs[run.index()].parent);
        let own = self.trace.events.iter().filter(|event| event.run == run || Some(event.run) == parent);
        own.fold(StateId::START, |state, event| {
            role.successors(state).find(|&next| is_act(&role[next].action, &event.act)).unwrap_or(state)
        })
    }

    fn hand_over(&mut self, secret: &Message, time: Time, how: How) {
        self.intruders.iter_mut().for_each(|(_, deduction)| deduction.learn(secret, time, how.clone()));
    }

    /// A run has made a value, which the goal may say leaks.
    pub(crate) fn note_made(&mut self, maker: &Player, value: ValueId, message: &Message, step: StepIndex) -> Checked {
        let is_it = |term: TermId| self.tables[term] == Term::Value(value);
        let leak = self.goal.and_then(|goal| goal.threat.leaks.iter().find(|leak| is_it(leak.secret)));
        let Some(leak) = leak else { return Ok(()) };
        let delay = self.instance.time(leak.afterwards.unwrap_or(TimeId::ZERO));
        let secret = Secret { message: message.clone(), delay, made: Some((maker.agent(), step)) };
        match leak.afterwards {
            Some(_) => self.withheld.waiting.push(secret),
            None => self.release(secret, step)?,
        }
        Ok(())
    }

    /// A run has got into a state. Once all judged runs have had their end, what waited for that leaks.
    pub(crate) fn note_progress(&mut self, run: RunIndex, state: StateId, step: StepIndex) -> Checked {
        self.withheld.running.retain(|&waited| waited != (run, state));
        if !self.withheld.running.is_empty() {
            return Ok(());
        }
        let end = *self.withheld.end.get_or_insert(step);
        std::mem::take(&mut self.withheld.waiting).into_iter().try_for_each(|secret| self.release(secret, end))
    }

    fn release(&mut self, Secret { message, delay, made }: Secret, after: StepIndex) -> Checked {
        let due = plus(self.time_of(after), delay)?;
        if !delay.is_zero() {
            let label = format!("{} leaks after {}", self.show(&message), self.show_time(delay));
            let window = Window::new(label.clone(), [self.time_of(after), due], after);
            self.note_limit(window, crate::limits::Bearing::Leaks(message.clone()), Some(label));
        }
        let Some((maker, step)) = made else {
            self.hand_over(&message, due, How::Compromised(Some(after)));
            return Ok(());
        };
        for at in 0..self.intruders.len() {
            let arrival = plus(self.time_of(step), self.distance(&maker, self.intruders[at].0)?)?;
            self.intruders[at].1.learn(&message, arrival.max(due), How::Compromised(Some(after.max(step))));
        }
        Ok(())
    }
}
