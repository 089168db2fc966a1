//! How a message gets to its receiver when that takes time, and who plays a run in a user's placement.

use super::{Choice, EventId, Host, Route, RunId, Task};
use crate::agenda::Choices;
use crate::problem::Aim;
use crate::state::State;
use crate::terms::{Ref, Tag};
use crate::time::{Cause, Edge, Gap, Geography, Site};
use protoclock_base::dbm::Point;
use protoclock_base::model::{MessageId, RoleId, TimeId};
use protoclock_collections::Gather;

impl State<'_> {
    pub(super) fn delivery_choices(&mut self, event: EventId, choices: &mut Choices) {
        let (plan, expected) = (self.plan, self.expected(event));
        // Straight deliveries between runs that exist go first, so that an attack shows the intruder only where it acts.
        let (is_passive, message) = (self.problem.is_passive(), self.message_of(event));
        let mut later = self.posts().into_iter().filter(|_| !is_passive).map(Choice::FromIntruder).collect_vec();
        for (role, state, term) in plan.sends() {
            if is_passive && plan.tables[role][state].action.message() != message {
                continue;
            }
            self.hosts(role, state, |this, host, shift| {
                let mark = this.arena.mark();
                let fits = this.arena.unify(expected, Ref(term.0 + shift)) || std::mem::take(&mut this.arena.doubtful);
                this.arena.undo(mark);
                match host {
                    _ if !fits || host == Host::Existing(event.run) => {}
                    Host::Existing(_) => choices.push(Choice::Direct(host, role, state)),
                    _ => later.push(Choice::Direct(host, role, state)),
                }
            });
        }
        choices.push_all(later);
    }

    pub(super) fn message_of(&self, event: EventId) -> Option<MessageId> {
        self.plan.tables[self[event.run].role][event.state].action.message()
    }

    /// The least time that a message takes from one site to another.
    fn hop(&self, message: MessageId, from: Site, to: Site) -> Gap {
        let is_remote = matches!(self.geography, Geography::Remote { .. });
        Gap {
            plus: [if is_remote { self.plan.tables[message].least_delay } else { TimeId::ZERO }, TimeId::ZERO],
            ..Gap::travel(from, to)
        }
    }

    /// `ready` is the point by which the intruder has the message, if that is already a task.
    pub(super) fn deliver(&mut self, event: EventId, ready: Option<Point>, choice: Choice) -> Option<()> {
        let (arrival, site) = (self.point(event.run, event.state), self.site(event.run));
        match choice {
            Choice::FromIntruder(post) => {
                let by = ready.or_else(|| self.new_point())?;
                if ready.is_none() {
                    self.need(self.expected(event), by, post);
                }
                self.runs.routes.push((event, Route::Intruder(post)));
                self.cause(by, arrival, self.hop(self.message_of(event)?, post, site))
            }
            Choice::Direct(host, role, state) => {
                let send = EventId { run: self.reach(host, role, state)?, state };
                self.cause(
                    self.point(send.run, state),
                    arrival,
                    self.hop(self.message_of(send)?, self.site(send.run), site),
                )?;
                if self.problem.is_passive() {
                    self.share_agents(send.run, event.run)?;
                }
                self.connect(send, event)
            }
            _ => None,
        }
    }

    /// Makes two runs have the same agents.
    pub(super) fn share_agents(&mut self, a: RunId, b: RunId) -> Option<()> {
        self.plan.tables.role_ids().all(|role| self.arena.unify(self.agent(a, role), self.agent(b, role))).then_some(())
    }

    fn connect(&mut self, send: EventId, receive: EventId) -> Option<()> {
        self.runs.routes.push((receive, Route::Direct(send)));
        self.arena.unify(self.expected(receive), self.expected(send)).then_some(())
    }

    /// Carries a message over the honest network.
    pub(super) fn deliver_honestly(&mut self, send: EventId, receive: EventId) -> Option<()> {
        let (id, from, to) =
            (self.message_of(send)?, self.point(send.run, send.state), self.point(receive.run, receive.state));
        let message = &self.plan.tables[id];
        self.order.add(from, to).then_some(())?;
        self.timing.add(Edge::new(from, to, Gap::of(message.least_delay), Cause::LeastDelay(id)));
        self.timing.add(Edge::new(
            from,
            to,
            Gap::travel(self.site(send.run), self.site(receive.run)),
            Cause::Distance(id),
        ));
        if let Some(most) = message.most_delay {
            self.timing.add(Edge::new(to, from, Gap::less(most), Cause::MostDelay(id)));
        }
        self.connect(send, receive)
    }

    /// Makes the agent that plays a role one of the user's placement. In an attack it may be any, and
    /// otherwise it is the one of the role's name.
    pub fn place(&mut self, agent: Ref, role: RoleId) -> Option<()> {
        if !matches!(self.problem.aim, Aim::Violate { .. }) {
            return self.cast(agent, role);
        }
        self.agenda.add(Task::Cast(agent, role));
        Some(())
    }

    /// The agent of the role's own name goes first, since that attack reads best.
    pub(super) fn cast_choices(&mut self, agent: Ref, own: RoleId, choices: &mut Choices) {
        let tables = &self.plan.tables;
        let others = tables.role_ids().filter(|&role| role != own && !tables[role].trusted);
        match self.arena.tag(agent) {
            Tag::Placed(role) | Tag::Trusted(role) => choices.push(Choice::Cast(role)),
            _ => choices.push_all(std::iter::once(own).chain(others).map(Choice::Cast)),
        }
    }

    /// Makes an agent the one that the user's placement names after a role.
    pub(super) fn cast(&mut self, agent: Ref, role: RoleId) -> Option<()> {
        let placed =
            self.arena.leaf(if self.plan.tables[role].trusted { Tag::Trusted(role) } else { Tag::Placed(role) });
        self.arena.unify(agent, placed).then_some(())
    }
}
