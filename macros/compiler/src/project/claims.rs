//! Restates each goal in the terms of the machines.

use super::machine::{Action, Machine};
use super::paths::{Event, Path};
use super::walk::{Walk, Walker};
use crate::check::ir::{Goal, Property, RoleProperty, Written};
use proc_macro2::Span;
use protoclock_collections::Gather;
use protoclock_model::{Claim, Level, MessageId, Partner, RoleId, StateId, Status, TermId};

impl Walker<'_> {
    /// The state in which a path has the goal's role judged, and the position of its end. `None` if it is not judged.
    pub fn judged(&self, goal: &Goal, path: &Path, walk: &Walk) -> Option<(StateId, usize)> {
        let &Property::Of(role, ..) = &goal.property else { return None };
        let (machine, last) = (&self.machines[role.index()], walk.ends[role.index()]);
        let Some((message, _)) = goal.clauses.at else {
            // A role that has forgotten is judged in the part that follows, if any path has one outside `repeat`.
            let part = walk.parts[role.index()];
            let goes_on = || machine.state_ids().any(|state| machine[state].part == part && !machine.is_in_pass(state));
            let is_last_part = match path.repeat {
                Some(_) => machine.is_in_pass(last),
                None => machine[last].part == part || !goes_on(),
            };
            let is_own = |at: usize| machine[walk.states[at]].part == machine[last].part;
            let end = last_event(path, role, is_own).filter(|_| machine[last].status == Status::Done && is_last_part);
            return end.map(|end| (last, end));
        };
        let mut own = (path.repeat.unwrap_or(0)..path.events.len()).filter(|&at| path.events[at].0 == role);
        own.find(|&at| machine[walk.states[at]].action.message() == Some(message)).map(|end| (walk.states[end], end))
    }

    /// `paths` are those that go through the goal's block.
    pub fn claims(&mut self, goal: &Goal, paths: &[(&Path, &Walk)]) -> Vec<Claim> {
        let &Property::Of(role, span, ref property) = &goal.property else { return Vec::new() };
        let name = self.protocol.role_name(role).to_owned();
        let mut claims: Vec<Claim> = Vec::new();
        for &(path, walk) in paths {
            let Some((state, end)) = self.judged(goal, path, walk) else { continue };
            let at = claims.iter().position(|claim| claim.state == state).unwrap_or_else(|| {
                claims.push(Claim { role, state, end: walk.states[end], terms: Vec::new(), partners: Vec::new() });
                claims.len() - 1
            });
            let claim = &mut claims[at];
            let branch = self.branch_note(path);
            let terms = goal.property.terms();
            claim.terms = self.views(role, state, terms, &|term| match goal.clauses.at {
                Some((message, _)) => format!("{name} does not know `{term}` at message {}{branch}", message.number()),
                None => format!("{name} never knows `{term}`{branch}"),
            });
            match *property {
                RoleProperty::Authenticates(level, partner, span, ..) if level != Level::Alive => {
                    match last_send_before(path, end, partner) {
                        Some(_) if level == Level::Weak => {}
                        // The partner has aborted, and does not send it.
                        Some((at, message))
                            if self.machines[partner.index()][walk.states[at]].action.message() != Some(message) => {}
                        Some((at, message)) => self.add_partner(claim, partner, walk.states[at], message, terms),
                        None => {
                            let partner = self.protocol.role_name(partner);
                            let why = format!(
                                "nothing that {partner} sends reaches {name}{branch}, directly or through others"
                            );
                            self.errors.report(span, format!("{name} cannot agree with {partner}: {why}"));
                        }
                    }
                }
                RoleProperty::Waits(_, message, span) => self.await_message(claim, message, span, &branch),
                _ => {}
            }
        }
        if let Some((message, span)) = goal.clauses.at.filter(|_| claims.is_empty()) {
            let hint = "a goal about a message of a `repeat` block or a branch belongs inside it";
            self.errors
                .report(span, format!("{name} neither sends nor receives message {} here; {hint}", message.number()));
        } else if claims.is_empty() {
            let why = if self.machines[role.index()].states.len() == 1 {
                "neither sends nor receives"
            } else {
                "never finishes here"
            };
            self.errors.report(span, format!("{name} {why}, so this goal would say nothing"));
        }
        claims
    }

    /// Names the branches of a path, for errors that need not apply to other paths.
    fn branch_note(&self, path: &Path) -> String {
        let names = path.branches.iter().map(|branch| self.protocol.branches[branch.0].name.as_str());
        let mut names = names.filter(|&name| name != "repeat").collect_vec();
        names.dedup();
        match names.is_empty() {
            true => String::new(),
            false => {
                format!(" in the branch `{}` (a goal inside a branch is about that branch alone)", names.join("`, `"))
            }
        }
    }

    fn views(
        &mut self,
        role: RoleId,
        state: StateId,
        terms: &[Written],
        failure: &dyn Fn(String) -> String,
    ) -> Vec<TermId> {
        let mut knowledge = self.machines[role.index()][state].knowledge.clone();
        terms.iter().map(|term| self.view(&mut knowledge, term, &failure(self.protocol.show(term.id)))).collect_vec()
    }

    /// A partner that comes to the same message by a branch that the role is not in does not count.
    fn add_partner(
        &mut self,
        claim: &mut Claim,
        partner: RoleId,
        state: StateId,
        message: MessageId,
        terms: &[Written],
    ) {
        let (role, name) =
            (self.protocol.role_name(claim.role).to_owned(), self.protocol.role_name(partner).to_owned());
        let number = message.0 + 1;
        let failure = |term| {
            format!("{name} does not know `{term}` when it sends message {number}, the last on which {role} depends")
        };
        if let Err(at) = claim.partners.binary_search_by_key(&state, |known| known.state) {
            claim.partners.insert(at, Partner { state, terms: self.views(partner, state, terms, &failure) });
        }
    }

    fn await_message(&mut self, claim: &mut Claim, message: MessageId, span: Span, branch: &str) {
        let (machine, name): (&Machine, _) = (&self.machines[claim.role.index()], self.protocol.role_name(claim.role));
        let receives =
            |&state: &StateId| matches!(machine[state].action, Action::Receive { message: id, .. } if id == message);
        match machine.history(claim.state).find(receives) {
            Some(state) if machine.is_beginning(machine[state].from) => {
                self.errors.report(span, format!("{name} has no event before message {} to wait from", message.0 + 1));
            }
            Some(state) => claim.end = state,
            None => self.errors.report(span, format!("{name} does not receive message {}{branch}", message.0 + 1)),
        }
    }
}

/// The position of the role's end: its last receive, or its last send if it receives nothing.
fn last_event(path: &Path, role: RoleId, is_own: impl Fn(usize) -> bool + Copy) -> Option<usize> {
    let own = (path.repeat.unwrap_or(0)..path.events.len()).rev().filter(|&at| path.events[at].0 == role && is_own(at));
    let receive = own.clone().find(|&at| matches!(path.events[at].1, Event::Receive(_)));
    receive.or_else(|| own.clone().find(|&at| matches!(path.events[at].1, Event::Send(_))))
}

/// The last message from `partner` on which the event at `end` depends, with the position of its send.
fn last_send_before(path: &Path, end: usize, partner: RoleId) -> Option<(usize, MessageId)> {
    let (mut roles, mut received) = (vec![path.events[end].0], Vec::new());
    for (at, &(role, event)) in path.events[..=end].iter().enumerate().rev() {
        match event {
            Event::Forget(_) => roles.retain(|&other| other != role),
            Event::Receive(message) if roles.contains(&role) => received.push(message),
            Event::Send(message) if received.contains(&message) && role == partner => return Some((at, message)),
            Event::Send(message) if received.contains(&message) => roles.push(role),
            _ => {}
        }
    }
    None
}
