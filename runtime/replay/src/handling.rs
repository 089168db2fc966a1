//! What the intruder does to each message that a run accepts.

use crate::replay::{Player, Replay};
use crate::step::Step;
use hashbrown::HashSet;
use protoclock_base::model::MessageId;
use protoclock_base::time::InnerTime;
use protoclock_base::trace::{Act, Message, StepIndex, Trace};
use protoclock_collections::PushAll;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "snake_case"))]
pub enum Handling {
    /// It gets where it was meant to go, at once and for the first time.
    PassedOn(StepIndex),
    /// Likewise, but by an intruder that is somewhere, so that it matters who carries it.
    Relayed(StepIndex),
    HeldBack(StepIndex),
    Replayed(StepIndex),
    /// It was sent as another message, or between other agents.
    Diverted(StepIndex),
    /// It takes the place of this send.
    Changed(StepIndex),
    Forged,
    /// A dishonest agent sends it in its own name.
    Own,
}

impl Handling {
    /// The send whose very message arrives.
    pub fn source(self) -> Option<StepIndex> {
        use Handling::*;
        match self {
            PassedOn(send) | Relayed(send) | HeldBack(send) | Replayed(send) | Diverted(send) => Some(send),
            Changed(_) | Forged | Own => None,
        }
    }

    /// A few words that make a step stand out, if it should.
    pub fn mark(self, step: &Step, steps: &[Step], units: bool) -> Option<String> {
        let age = |send: StepIndex| step.time.checked_sub(steps.get(send.index())?.time).filter(|age| !age.is_zero());
        let later = |send| age(send).map_or(String::new(), |age| format!(", {} later", age.written(units)));
        Some(match self {
            Handling::PassedOn(_) => return None,
            Handling::Relayed(send) => format!("relayed from step {}", send.number()),
            Handling::HeldBack(send) => format!("held back {} from step {}", age(send)?.written(units), send.number()),
            Handling::Replayed(send) => format!("replayed from step {}{}", send.number(), later(send)),
            Handling::Diverted(send) => format!("diverted from step {}{}", send.number(), later(send)),
            Handling::Changed(send) => format!("changed from step {}", send.number()),
            Handling::Forged => "forged".to_owned(),
            Handling::Own => "the intruder's own".to_owned(),
        })
    }
}

/// How much the intruder does. Less reads better.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Default, Debug)]
pub struct Effort {
    /// The messages that no honest run sent.
    pub made: usize,
    /// The values that it makes up.
    pub invented: usize,
    /// The messages that it does more to than pass on.
    pub moved: usize,
}

impl Effort {
    pub(crate) fn of(trace: &Trace, steps: &[Step]) -> Effort {
        let handlings = || steps.iter().filter_map(|step| step.handling);
        let mut waiting: Vec<&Message> = Vec::new();
        for event in &trace.events {
            waiting.push_all(if let Act::Receive { message, .. } = &event.act { Some(message) } else { None });
        }
        let (mut seen, mut invented) = (HashSet::with_capacity(4 * waiting.len()), 0);
        while let Some(message) = waiting.pop() {
            if seen.insert(message) {
                invented += usize::from(matches!(message, Message::Forged(..)));
                waiting.push_all(message.parts());
            }
        }
        Effort {
            made: handlings().filter(|handling| handling.source().is_none()).count(),
            invented,
            moved: handlings().filter(|it| it.source().is_some() && !matches!(it, Handling::PassedOn(_))).count(),
        }
    }
}

impl Replay<'_> {
    /// What it takes for the intruder to give a run this message now.
    pub(crate) fn handling(&self, player: &Player, id: MessageId, message: &Message, step: &Step) -> Handling {
        let written = &self.tables[id];
        let sends = || (0..self.steps.len()).rev().map(StepIndex::new).filter(|at| self.sent[at.index()].is_some());
        let is_same = |send: &StepIndex| self.sent[send.index()].as_ref() == Some(message);
        let is_meant = |send: &StepIndex| {
            let (sent, ends) = (&self.steps[send.index()], [written.from, written.to]);
            let sender = &self.players[sent.run.index()].bindings;
            sent.number == Some(id.number()) && ends.iter().all(|&end| sender.agent(end) == player.bindings.agent(end))
        };
        let is_unused = |send: &StepIndex| {
            let takes = |step: &Step| step.source.or(step.handling.and_then(Handling::source)) == Some(*send);
            !self.steps.iter().any(takes)
        };
        let is_somewhere = self.tables.intruder.remote || self.tables.intruder.located;
        match sends().filter(is_same).filter(is_meant).find(is_unused) {
            Some(send) if is_somewhere => Handling::Relayed(send),
            Some(send) if self.time_of(send) == step.time => Handling::PassedOn(send),
            Some(send) => Handling::HeldBack(send),
            None if !self.is_honest(&player.bindings.agent(written.from)) && !sends().any(|it| is_same(&it)) => {
                Handling::Own
            }
            None => (sends().filter(is_same).find(is_meant).map(Handling::Replayed))
                .or_else(|| sends().find(is_same).map(Handling::Diverted))
                .or_else(|| sends().filter(is_meant).find(is_unused).map(Handling::Changed))
                .unwrap_or(Handling::Forged),
        }
    }
}
