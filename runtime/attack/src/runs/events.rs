//! The constraints and tasks of one event.

use super::{EventId, Route, Task};
use crate::state::State;
use crate::time::{AgeCheck, Cause, Edge, Gap, Geography, Site, Way};
use protoclock_base::dbm::Point;
use protoclock_base::model::{Action, Condition, Kind, MessageId, Receive, Send, TimeId};
use protoclock_collections::PushAll;

impl State<'_> {
    /// A new point, at least `gap` after `previous`.
    fn point_after(&mut self, previous: Option<Point>, gap: Gap, cause: Cause) -> Option<Point> {
        let point = self.new_point()?;
        if let Some(previous) = previous {
            self.order.add(previous, point);
            self.timing.add(Edge::new(previous, point, gap, cause));
        }
        Some(point)
    }

    /// `point` is at most `most` after `previous`.
    fn at_most(&mut self, previous: Option<Point>, point: Point, most: [TimeId; 2], cause: Cause) {
        if let Some(previous) = previous {
            self.timing.add(Edge::new(point, previous, Gap::minus(most[0], most[1]), cause));
        }
    }

    /// Adds the constraints and tasks of one event, and returns its point.
    pub(super) fn act(&mut self, event: EventId, previous: Option<Point>) -> Option<Point> {
        let machine = &self.plan.tables.roles[self[event.run].role.index()];
        match &machine.states[event.state.index()].action {
            Action::Send(send) => self.send(send, previous, &machine[machine[event.state].from].action),
            Action::Receive(receive) => self.receive(event, receive, previous),
            Action::TimeOut(message) => {
                let (timeout, cause) = (self.plan.tables[*message].timeout?, Cause::Timeout(*message));
                let point = self.point_after(previous, Gap::of(timeout), cause)?;
                self.at_most(previous, point, [timeout, TimeId::ZERO], cause);
                Some(point)
            }
            Action::Start | Action::Repeat => self.point_after(previous, Gap::ZERO, Cause::Order),
            Action::Choose(_) | Action::Abort => previous.or_else(|| self.new_point()),
            Action::Test(_, condition) => {
                let point = previous.or_else(|| self.new_point())?;
                self.test(event, point, *condition).map(|()| point)
            }
        }
    }

    fn send(&mut self, send: &Send, previous: Option<Point>, follows: &Action) -> Option<Point> {
        let message = &self.plan.tables[send.message];
        let (least, most) = ([send.cost, message.least_work], [send.cost, message.most_work]);
        // A reply that takes no time shares its receive's point: nothing is lost by having nothing come between. Unless
        // it makes a counter, since two runs may count in another order than that in which they receive.
        let counts = send.makes.iter().any(|&value| self.plan.tables[value].kind == Kind::Counter);
        if matches!(follows, Action::Receive(_)) && least == [TimeId::ZERO; 2] && most == least && !counts {
            return previous;
        }
        let point = self.point_after(previous, Gap::plus(least[0], least[1]), Cause::Effort(send.message))?;
        self.at_most(
            previous,
            point,
            most,
            if most == least { Cause::NoDawdling(send.message) } else { Cause::MostWork(send.message) },
        );
        Some(point)
    }

    fn receive(&mut self, event: EventId, receive: &Receive, previous: Option<Point>) -> Option<Point> {
        let (run, message, tables) = (event.run, receive.message, &self.plan.tables);
        let template = &self.plan[self[run].role];
        let point = self.point_after(previous, Gap::ZERO, Cause::Order)?;
        if let Some(timeout) = tables[message].timeout {
            self.at_most(previous, point, [timeout, TimeId::ZERO], Cause::Timeout(message));
        }
        if !template[event.state].patience.is_empty() {
            self.agenda.add(Task::Patience(event));
        }
        self.await_message(event, point, tables[message].least_delay).map(|()| point)
    }

    /// Adds what an event that has its point asks of clocks and stores.
    pub(super) fn keep_time(&mut self, event: EventId) -> Option<()> {
        let role = self[event.run].role;
        match self.plan.tables[role][event.state].action {
            Action::Send(ref send) => {
                send.makes.iter().try_for_each(|&value| self.define(event, value))?;
                return self.count(event, send);
            }
            Action::Receive(ref receive) => {
                let lifetime = |value| AgeCheck::Lifetime(value, receive.message);
                receive.ages.iter().try_for_each(|&value| self.check_at(event, value, lifetime(value)))?;
                self.store(event, receive)?;
            }
            Action::Test(_, Condition::Age(value, comparison, limit)) => {
                self.check_at(event, value, AgeCheck::Test(comparison, limit, Cause::Test(role, event.state)))?
            }
            _ => {}
        }
        self.guard(event)
    }

    /// A receive comes within the timeout of another message.
    pub(super) fn come_within(&mut self, EventId { run, state }: EventId, other: MessageId) -> Option<()> {
        let (previous, timeout) =
            (self.point(run, self.plan[self[run].role][state].from), self.plan.tables[other].timeout?);
        self.at_most(Some(previous), self.point(run, state), [timeout, TimeId::ZERO], Cause::Timeout(other));
        Some(())
    }

    fn await_message(&mut self, event: EventId, point: Point, delay: TimeId) -> Option<()> {
        let (term, site) = (self.expected(event), self.site(event.run));
        let (post, lead) = match self.geography {
            Geography::Honest => return Some(()),
            _ if self.problem.is_passive() => (site, Gap::ZERO),
            Geography::Remote { direct: false } => {
                let by = self.new_point()?;
                self.need(term, by, site);
                return self.cause(by, point, Gap::of(delay));
            }
            Geography::Remote { .. } if delay != TimeId::ZERO => (site, Gap::ZERO),
            Geography::Far => (Site::Far, Gap { way: Way::Minus(site, Site::Far), ..Gap::ZERO }),
            Geography::Placed => (site, Gap::ZERO),
            // The intruder can pass a message on as fast as it could come directly.
            _ => {
                self.runs.routes.push_all((site != Site::Anywhere).then_some((event, Route::Intruder(site))));
                self.need(term, point, site);
                return Some(());
            }
        };
        if self.geography == Geography::Placed || self.problem.is_passive() || !self.plan.pruning.late_delivery {
            self.agenda.add(Task::Delivery(event, None));
            return Some(());
        }
        // Pruning: the one intruder overhears a message that comes directly, no later than it would hear an answer
        // to it. So either way it has the message by then, and the choice of route can wait until all else fits.
        let by = self.new_point()?;
        self.need(term, by, post);
        self.agenda.add(Task::Delivery(event, Some(by)));
        self.cause(by, point, lead)
    }

    fn test(&mut self, EventId { run, state }: EventId, at: Point, condition: Condition) -> Option<()> {
        let cause = Cause::Test(self[run].role, state);
        let template = &self.plan[self[run].role];
        match condition {
            Condition::Equal(..) | Condition::Age(..) => {}
            Condition::Differ(a, b) => {
                self.keep_apart(self.own(run, template.node(state, a)), self.own(run, template.node(state, b)));
            }
            Condition::Since(earlier, comparison, limit) => {
                let since = self.point(run, earlier);
                let (from, to, gap) =
                    if comparison.is_upper() { (at, since, Gap::less(limit)) } else { (since, at, Gap::of(limit)) };
                self.timing.add(Edge { from, to, gap, strict: comparison.is_strict(), cause });
            }
        }
        Some(())
    }
}
