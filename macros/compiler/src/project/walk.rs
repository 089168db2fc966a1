//! Follows each path, and adds what each role does on it to that role's machine.

use super::explain::{is_simply_absent, why_unknown};
use super::knowledge::Knowledge;
use super::machine::{Action, Computed, Condition, Machine, START};
use super::paths::{Event, Path};
use super::receive::receive;
use crate::check::ir::{self, Protocol, Written};
use crate::diagnostics::Diagnostics;
use proc_macro2::Span;
use protoclock_model::{AbbreviationId, MessageId, RoleId, StateId, Status, Term, TermId, ValueId};
use std::collections::BTreeSet;

/// Where a path took the machines.
pub struct Walk {
    /// For each of the path's events, the state it led its role to.
    pub states: Vec<StateId>,
    /// Each role's last state.
    pub ends: Vec<StateId>,
}

pub struct Walker<'a> {
    pub protocol: &'a mut Protocol,
    pub machines: &'a mut [Machine],
    pub errors: &'a mut Diagnostics,
}

impl Walker<'_> {
    pub fn walk(&mut self, path: &Path) -> Walk {
        let mut ends = vec![START; self.machines.len()];
        let mut in_pass = vec![false; self.machines.len()];
        let (mut states, mut made) = (Vec::new(), BTreeSet::new());
        for (index, &(role, event)) in path.events.iter().enumerate() {
            let makes: Vec<_> = match event {
                Event::Send(id) => self.protocol.terms.values_in(self.protocol.messages[id.index()].term.id).collect(),
                _ => Vec::new(),
            };
            let makes: Vec<_> = makes.into_iter().filter(|&value| made.insert(value)).collect();
            if path.repeat.is_some_and(|start| index >= start) && !in_pass[role.index()] {
                if path.aborted_early && self.machines[role.index()][ends[role.index()]].status != Status::Done {
                    states.push(ends[role.index()]);
                    continue;
                }
                (ends[role.index()], in_pass[role.index()]) = (self.begin_pass(role, ends[role.index()]), true);
            }
            ends[role.index()] = self.step(role, ends[role.index()], event, makes);
            states.push(ends[role.index()]);
        }
        for (machine, &end) in self.machines.iter_mut().zip(&ends).filter(|_| !path.aborted && !path.broken) {
            machine.states[end.index()].status = if end == START { Status::Idle } else { Status::Done };
        }
        Walk { states, ends }
    }

    /// On a path that an abort ends, a role has finished if it has done all its part, and waits for nothing in
    /// another branch either. Needs every other path that could take it further to have been walked.
    pub fn finish_bystanders(&mut self, path: &Path, walk: &Walk) {
        for role in self.protocol.role_ids().filter(|role| !path.cut_short.contains(role)) {
            let (machine, end) = (&mut self.machines[role.index()], walk.ends[role.index()]);
            let only_waits =
                machine[end].next.iter().all(|&next| matches!(machine[next].action, Action::Receive { .. }));
            machine.states[end.index()].status = match machine[end].status {
                Status::Busy if end == START && only_waits => Status::Idle,
                Status::Busy if machine[end].next.is_empty() => Status::Done,
                status => status,
            };
        }
    }

    fn begin_pass(&mut self, role: RoleId, from: StateId) -> StateId {
        let machine = &mut self.machines[role.index()];
        let known = machine[from].next.iter().copied().find(|&next| matches!(machine[next].action, Action::Repeat));
        let knowledge = Knowledge { effort: Default::default(), ..machine[from].knowledge.clone() };
        known.unwrap_or_else(|| machine.add(from, Action::Repeat, knowledge))
    }

    fn step(&mut self, role: RoleId, from: StateId, event: Event, makes: Vec<ValueId>) -> StateId {
        let machine = &self.machines[role.index()];
        let is_event = |&next: &StateId| match (&machine[next].action, event) {
            (Action::Send { message, makes: made, .. }, Event::Send(id)) => *message == id && *made == makes,
            (Action::Receive { message, .. }, Event::Receive(id)) | (Action::TimeOut(message), Event::TimeOut(id)) => {
                *message == id
            }
            (Action::Choose(branch), Event::Choose(id)) | (Action::Test(branch, _), Event::Test(id, ..)) => {
                *branch == id
            }
            (Action::Abort, Event::Abort(_)) => true,
            _ => false,
        };
        if let Some(known) = machine[from].next.iter().copied().find(is_event) {
            return known;
        }
        if machine[from].status == Status::Aborted {
            let message = format!("{} has aborted by now, and does nothing more", self.protocol.role_name(role));
            self.errors.report(self.span(event), message);
            return from;
        }
        let mut knowledge = machine[from].knowledge.clone();
        let action = match event {
            Event::Send(message) => self.send(&mut knowledge, message, makes),
            Event::Receive(message) => self.receive(&mut knowledge, from, message),
            Event::Choose(branch) => Action::Choose(branch),
            Event::Test(branch, condition, holds) => {
                // A test takes no time, now or at the next send.
                let effort = knowledge.effort;
                let condition = self.test(&mut knowledge, from, condition, holds);
                knowledge.effort = effort;
                Action::Test(branch, condition)
            }
            Event::TimeOut(message) => {
                knowledge.effort = Default::default();
                Action::TimeOut(message)
            }
            Event::Abort(_) => Action::Abort,
        };
        let state = self.machines[role.index()].add(from, action, knowledge);
        self.note_computable(role, state);
        state
    }

    /// Finds the leaking terms and the abbreviations that a role can first compute in a state.
    fn note_computable(&mut self, role: RoleId, state: StateId) {
        let (machine, Protocol { terms, leaks, abbreviations, .. }) =
            (&mut self.machines[role.index()], &mut *self.protocol);
        let mut knowledge = machine[state].knowledge.clone();
        let known: Vec<_> =
            machine.history(state).flat_map(|earlier| &machine[earlier].computes).map(|it| it.0).collect();
        let leaks = leaks.iter().enumerate().map(|(index, (term, _))| (Computed::Leak(index), term.id));
        let names = abbreviations
            .iter()
            .enumerate()
            .map(|(index, &(_, term))| (Computed::Name(AbbreviationId::new(index)), term));
        for (what, term) in leaks.chain(names).filter(|(what, _)| !known.contains(what)) {
            if knowledge.can_build(terms, term) {
                machine.states[state.index()].computes.push((what, knowledge.build(terms, term)));
            }
        }
    }

    fn span(&self, event: Event) -> Span {
        match event {
            Event::Send(id) | Event::Receive(id) | Event::TimeOut(id) => self.protocol.messages[id.index()].span,
            Event::Choose(branch) | Event::Test(branch, ..) => self.protocol.branches[branch.0].span,
            Event::Abort(span) => span,
        }
    }

    /// The role's view of a term. What it lacks is reported as "`failure`: why", and then granted to it.
    pub fn view(&mut self, knowledge: &mut Knowledge, term: &Written, failure: &str) -> TermId {
        let lacking = knowledge.lacks(&mut self.protocol.terms, term.id);
        let is_certain =
            |&&part: &&TermId| self.protocol.patches == 0 || !is_simply_absent(self.protocol, knowledge, part);
        if let Some(&first) = lacking.iter().find(is_certain) {
            self.errors
                .report(term.span_of(first), format!("{failure}: {}", why_unknown(self.protocol, knowledge, first)));
        }
        knowledge.held.extend(lacking.into_iter().map(|part| (part, part)));
        knowledge.build(&mut self.protocol.terms, term.id)
    }

    fn send(&mut self, knowledge: &mut Knowledge, message: MessageId, makes: Vec<ValueId>) -> Action {
        for &value in &makes {
            knowledge.make(&mut self.protocol.terms, value);
            knowledge.effort.generate += usize::from(!self.protocol.values[value.index()].kind.is_guessable());
        }
        let failure = format!("{} cannot build message {}", self.protocol.role_name(knowledge.role), message.0 + 1);
        let term = self.view(knowledge, &self.protocol.messages[message.index()].term.clone(), &failure);
        Action::Send { message, term, makes, effort: std::mem::take(&mut knowledge.effort) }
    }

    fn receive(&mut self, knowledge: &mut Knowledge, from: StateId, message: MessageId) -> Action {
        let (written, role) =
            (&self.protocol.messages[message.index()], self.protocol.role_name(knowledge.role).to_owned());
        if let Some((span, _)) =
            written.timeout.as_ref().filter(|_| self.machines[knowledge.role.index()].is_beginning(from))
        {
            let fix = "to bound a first message's age, give it a `timestamp` with a `lifetime`";
            self.errors.report(*span, format!("{role} has no earlier event to count this timeout from; {fix}"));
        }
        let (term, cache) = (written.term.id, written.cache.clone());
        let reception = receive(knowledge, &mut self.protocol.terms, term);
        let failure = format!("{role} cannot cache this");
        let cached = cache.map(|(term, _)| self.view(&mut knowledge.clone(), &term, &failure));
        Action::Receive { message, reception, cached }
    }

    fn test(&mut self, knowledge: &mut Knowledge, from: StateId, condition: ir::ConditionId, holds: bool) -> Condition {
        use protoclock_model::Comparison::*;
        let role = self.protocol.role_name(knowledge.role).to_owned();
        let failure = format!("{role} cannot test this");
        let oriented = |comparison| match comparison {
            _ if holds => comparison,
            Less => AtLeast,
            AtMost => Greater,
            AtLeast => Less,
            Greater => AtMost,
        };
        match self.protocol.conditions[condition.0].clone() {
            ir::Condition::Values(ref left, equal, ref right) => Condition::Values(
                self.view(knowledge, left, &failure),
                equal == holds,
                self.view(knowledge, right, &failure),
            ),
            ir::Condition::Age(value, span, comparison, ref time) => {
                let id = self.protocol.terms.intern(Term::Value(value));
                self.view(knowledge, &Written { id, span, parts: Vec::new() }, &failure);
                Condition::Age(value, oriented(comparison), time.clone())
            }
            ir::Condition::Since(message, span, comparison, ref time) => {
                let machine = &self.machines[knowledge.role.index()];
                let event = machine.history(from).find(|&state| machine[state].action.message() == Some(message));
                if event.is_none() {
                    self.errors
                        .report(span, format!("{role} has not sent or received message {} by now", message.0 + 1));
                }
                Condition::Since(event.unwrap_or(START), oriented(comparison), time.clone())
            }
        }
    }
}
