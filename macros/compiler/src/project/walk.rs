//! Follows each path, and adds what each role does on it to that role's machine.

use super::explain::{is_simply_absent, why_unknown};
use super::knowledge::Knowledge;
use super::machine::{Action, Computed, Condition, Machine, START};
use super::paths::{Event, Path};
use super::receive::receive;
use crate::check::ir::{self, Expiry, Hidden, Protocol, Written};
use crate::diagnostics::Diagnostics;
use proc_macro2::Span;
use protoclock_collections::{Gather, SortedSet};
use protoclock_model::{AbbreviationId, MessageId, RoleId, StateId, Status, Term, TermId, ValueId};

/// Where a path took the machines.
pub struct Walk {
    /// For each of the path's events, the state it led its role to.
    pub states: Vec<StateId>,
    /// Each role's last state.
    pub ends: Vec<StateId>,
    /// The states in which roles forgot, and then went on.
    pub forgotten: Vec<(RoleId, StateId)>,
    /// For each role, the part that it is in, or has been told to begin.
    pub parts: Vec<u16>,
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
        let (mut states, mut made) = (Vec::new(), SortedSet::new());
        let (mut parts, mut forgotten) = (vec![0; self.machines.len()], Vec::new());
        for (index, &(role, event)) in path.events.iter().enumerate() {
            let (machine, end) = (&mut self.machines[role.index()], ends[role.index()]);
            let is_open = end != START && machine[end].status != Status::Aborted;
            if let Event::Forget(part) = event {
                if is_open {
                    (machine.states[end.index()].status, parts[role.index()]) = (Status::Done, part);
                }
                states.push(end);
                continue;
            } else if is_open && machine[end].part != parts[role.index()] {
                forgotten.push((role, std::mem::replace(&mut ends[role.index()], START)));
            }
            let makes: Vec<_> = match event {
                Event::Send(id) => {
                    self.protocol.terms.values_in(self.protocol.messages[id.index()].term.id).collect_vec()
                }
                _ => Vec::new(),
            };
            let makes = makes.into_iter().filter(|&value| made.insert(value)).collect_vec();
            if path.repeat.is_some_and(|start| index >= start) && !in_pass[role.index()] {
                if path.aborted_early && !self.passes_after_abort(path, role, ends[role.index()], parts[role.index()]) {
                    states.push(ends[role.index()]);
                    continue;
                }
                // Another role's abort does not keep this one from forgetting.
                if let Some(&part) = path.skipped_forgets.get(&role).filter(|_| ends[role.index()] != START) {
                    forgotten.push((role, std::mem::replace(&mut ends[role.index()], START)));
                    parts[role.index()] = part;
                }
                ends[role.index()] = self.begin_pass(role, ends[role.index()], parts[role.index()]);
                in_pass[role.index()] = true;
            }
            ends[role.index()] = self.step(role, ends[role.index()], parts[role.index()], event, makes);
            states.push(ends[role.index()]);
        }
        for (machine, &end) in self.machines.iter_mut().zip(&ends).filter(|_| !path.aborted && !path.broken) {
            machine.states[end.index()].status = if end == START { Status::Idle } else { Status::Done };
        }
        Walk { states, ends, forgotten, parts }
    }

    /// Whether a role goes through the `repeat` block though someone has aborted. It does if it has finished, or if its
    /// passes need no run: it has just forgotten, or has no part before the block in any branch.
    fn passes_after_abort(&self, path: &Path, role: RoleId, end: StateId, part: u16) -> bool {
        let machine = &self.machines[role.index()];
        let only_repeats = machine[START].next.iter().all(|&next| matches!(machine[next].action, Action::Repeat));
        let is_cut_short = path.cut_short.contains(&role);
        match machine[end].status {
            // The end of a part that it goes on to forget is not the end of its last one.
            Status::Done => !(is_cut_short && path.skipped_forgets.contains_key(&role)),
            _ => end == START && !is_cut_short && (part > 0 || only_repeats),
        }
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

    fn begin_pass(&mut self, role: RoleId, from: StateId, part: u16) -> StateId {
        let machine = &mut self.machines[role.index()];
        let known = machine[from]
            .next
            .iter()
            .copied()
            .find(|&next| matches!(machine[next].action, Action::Repeat) && machine[next].part == part);
        let knowledge = Knowledge { effort: Default::default(), ..machine[from].knowledge.clone() };
        known.unwrap_or_else(|| machine.add(from, part, Action::Repeat, knowledge))
    }

    fn step(&mut self, role: RoleId, from: StateId, part: u16, event: Event, makes: Vec<ValueId>) -> StateId {
        let machine = &self.machines[role.index()];
        let is_event = |&next: &StateId| match (&machine[next].action, event) {
            _ if machine[next].part != part => false,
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
            Event::Abort(_) | Event::Forget(_) => Action::Abort,
        };
        let state = self.machines[role.index()].add(from, part, action, knowledge);
        self.note_leaks(role, state);
        self.note_names(role, state);
        state
    }

    /// Finds the leaking terms that a role can first compute in a state. A run has its long-term secrets from its start,
    /// so what it can make of those leaks even if it never has an event.
    pub fn note_leaks(&mut self, role: RoleId, state: StateId) {
        let (machine, Protocol { terms, leaks, .. }) = (&mut self.machines[role.index()], &mut *self.protocol);
        for (index, (term, _)) in leaks.iter().enumerate() {
            if !machine[state].knowledge.can_build(terms, term.id) {
                continue;
            }
            let (what, view) = (Computed::Leak(index), machine[state].knowledge.clone().build(terms, term.id));
            let earlier = machine.computed(state).filter(|it| it.0 == what).map(|it| it.1).collect_vec();
            // A share that comes later may be the one that a power is written on, and then that term leaks as well.
            let is_new = |part| earlier.iter().all(|&old| terms.sealed_in(old).all(|known| known != part));
            if earlier.is_empty() || terms.sealed_in(view).any(|part| terms[part].is_element() && is_new(part)) {
                machine.states[state.index()].computes.push((what, view));
            }
        }
    }

    /// Finds the abbreviations that a role can first compute at an event.
    fn note_names(&mut self, role: RoleId, state: StateId) {
        let (machine, Protocol { terms, abbreviations, .. }) = (&mut self.machines[role.index()], &mut *self.protocol);
        let (mut knowledge, known) = (machine[state].knowledge.clone(), machine.computed(state).collect_vec());
        for (index, &(_, term)) in abbreviations.iter().enumerate() {
            let what = Computed::Name(AbbreviationId::new(index));
            if known.iter().all(|it| it.0 != what) && knowledge.can_build(terms, term) {
                machine.states[state.index()].computes.push((what, knowledge.build(terms, term)));
            }
        }
    }

    fn span(&self, event: Event) -> Span {
        match event {
            Event::Send(id) | Event::Receive(id) | Event::TimeOut(id) => self.protocol.messages[id.index()].span,
            Event::Choose(branch) | Event::Test(branch, ..) => self.protocol.branches[branch.0].span,
            Event::Abort(span) => span,
            Event::Forget(_) => self.protocol.header.name.span,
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

    /// Reports each of some values that the role does not know.
    fn require(&mut self, knowledge: &mut Knowledge, values: impl IntoIterator<Item = (ValueId, Span)>, failure: &str) {
        for (value, span) in values {
            let id = self.protocol.terms.intern(Term::Value(value));
            self.view(knowledge, &Written { id, span, parts: Vec::new() }, failure);
        }
    }

    /// The role opens the connection with this id, or must know it already.
    fn check_connection(&mut self, knowledge: &mut Knowledge, message: MessageId, makes: &[ValueId]) {
        let written = &self.protocol.messages[message.index()];
        for value in self.protocol.terms.values_in(written.term.id).collect_vec() {
            let declared = &self.protocol.values[value.index()];
            let Some(Hidden::Connection(opener)) = declared.hidden else { continue };
            let is_known = knowledge.held.contains_key(&self.protocol.terms.intern(Term::Value(value)));
            if !is_known && (opener != knowledge.role || !makes.contains(&value)) {
                let (role, opener) = (self.protocol.role_name(knowledge.role), self.protocol.role_name(opener));
                let name = declared.name.text.trim_end_matches('\'');
                let why = format!("{opener} opens it, and no message over it has reached {role} in this branch");
                self.errors.report(written.span, format!("{role} cannot send over `{name}`: {why}"));
                knowledge.make(&mut self.protocol.terms, value);
            }
        }
    }

    fn send(&mut self, knowledge: &mut Knowledge, message: MessageId, makes: Vec<ValueId>) -> Action {
        self.check_connection(knowledge, message, &makes);
        for &value in &makes {
            knowledge.make(&mut self.protocol.terms, value);
            let declared = &self.protocol.values[value.index()];
            knowledge.effort.generate += usize::from(!declared.kind.is_guessable() && declared.hidden.is_none());
        }
        for &value in &makes {
            let declared = &self.protocol.values[value.index()];
            let failure =
                format!("{} cannot compute `{}`", self.protocol.role_name(knowledge.role), declared.name.text);
            self.require(knowledge, declared.definition.as_ref().map(ir::Moment::values).unwrap_or_default(), &failure);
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
        let until =
            cache.iter().filter_map(|(_, expiry)| if let Expiry::Until(moment) = expiry { Some(moment) } else { None });
        let compared = written.checks.iter().flat_map(|check| [&check.left, &check.right]).chain(until);
        let checked = compared.flat_map(ir::Moment::values).chain(written.newer.iter().copied()).collect_vec();
        let reception = receive(knowledge, &mut self.protocol.terms, term);
        self.require(knowledge, checked, &format!("{role} cannot check this"));
        let failure = format!("{role} cannot cache this");
        let cached = cache.map(|(term, _)| self.view(&mut knowledge.clone(), &term, &failure));
        Action::Receive { message, reception, cached }
    }

    fn test(&mut self, knowledge: &mut Knowledge, from: StateId, condition: ir::ConditionId, holds: bool) -> Condition {
        let role = self.protocol.role_name(knowledge.role).to_owned();
        let failure = format!("{role} cannot test this");
        let oriented = |comparison: protoclock_model::Comparison| if holds { comparison } else { comparison.negated() };
        match self.protocol.conditions[condition.0].clone() {
            ir::Condition::Values(ref left, equal, ref right) => Condition::Values(
                self.view(knowledge, left, &failure),
                equal == holds,
                self.view(knowledge, right, &failure),
            ),
            ir::Condition::Age(value, span, comparison, ref time) => {
                self.require(knowledge, [(value, span)], &failure);
                Condition::Age(value, oriented(comparison), time.clone())
            }
            ir::Condition::Times(checks) => {
                let sides = checks.iter().flat_map(|check| [&check.left, &check.right]);
                self.require(knowledge, sides.flat_map(ir::Moment::values), &failure);
                Condition::Times(checks, holds)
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
