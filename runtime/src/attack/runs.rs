//! Adds runs to a state, and takes them further.

use super::arena::Ref;
use super::state::{Fact, Geography, Run, State};
use super::task::{AgeCheck, Aging, EventId, Host, Need, RunId, Share, Task};
use super::time::{Cause, Edge, Gap, Site, Way};
use crate::dbm::Point;
use crate::model::{Action, Condition, MessageId, Receive, RoleId, Send, StateId, TimeId};

impl State<'_> {
    /// Calls `each` with every run, old or new, that could get into `state`, and with how far its terms lie after
    /// the template. A new run has the template's own terms, as a stand-in.
    #[inline]
    pub fn hosts(&mut self, role: RoleId, state: StateId, mut each: impl FnMut(&mut Self, Host, u32)) {
        let template = &self.plan[role];
        let segment = template[state].segment;
        let after = template[segment].from;
        for run in self.run_ids() {
            let Run { role: played, segment: own, tip, shift, .. } = self[run];
            if played.0 != role.0 {
                continue;
            } else if own.0 == segment.0 && template.in_line(tip, state) {
                each(self, Host::Existing(run), shift);
            } else if own == StateId::START && after != StateId::START && template.in_line(tip, after) {
                each(self, Host::PassOf(run), shift);
            }
        }
        if self.problem.banned_role() != Some(role) {
            each(self, Host::New, 0);
        }
    }

    /// How many runs a host adds.
    pub fn weight_of(&self, host: Host, role: RoleId, state: StateId) -> usize {
        let template = &self.plan[role];
        match host {
            Host::Existing(_) => 0,
            Host::PassOf(_) => 1,
            Host::New => 1 + usize::from(template[template[state].segment].from != StateId::START),
        }
    }

    /// Brings a host into `state`.
    pub fn reach(&mut self, host: Host, role: RoleId, state: StateId) -> Option<RunId> {
        let segment = self.plan[role][state].segment;
        let after = self.plan[role][segment].from;
        let run = match host {
            Host::Existing(run) => run,
            Host::New if after == StateId::START => self.new_run(role, segment, None),
            Host::New | Host::PassOf(_) => {
                let parent =
                    self.reach(if let Host::PassOf(run) = host { Host::Existing(run) } else { host }, role, after)?;
                self.new_run(role, segment, Some(parent))
            }
        };
        self.advance(run, state).map(|()| run)
    }

    fn new_run(&mut self, role: RoleId, segment: StateId, parent: Option<RunId>) -> RunId {
        let (template, id, events) = (&self.plan[role], RunId::new(self.runs.len()), self.events.len());
        let shift = self.arena.copy(template.nodes.clone());
        self.runs.push(Run { role, shift, tip: template[segment].from, segment, parent, events });
        self.weight += 1;
        if let Some(parent) = parent {
            self.events.extend_from_within(self[parent].events..=self[parent].events + template.depth);
            template.inherited.iter().for_each(|&node| self.arena.bind(self.own(id, node), self.own(parent, node)));
            return id;
        }
        self.events.resize(events + template.depth + 1, Point(0));
        for &(a, b) in &self.plan.tables.distinct {
            self.incoming.push(Task::Differ(self.agent(id, a), self.agent(id, b)));
        }
        if self.geography == Geography::Placed {
            self.incoming.push(Task::Cast(id));
        }
        id
    }

    fn advance(&mut self, run: RunId, state: StateId) -> Option<()> {
        let Run { role, tip, events, .. } = self[run];
        let template = &self.plan[role];
        if template[state].depth <= template[tip].depth {
            return Some(());
        }
        let from = template[state].from;
        self.advance(run, from)?;
        let previous = (from != StateId::START).then(|| self.point(run, from));
        let event = EventId { run, state };
        let point = self.act(event, previous)?;
        self.events[events + template[state].depth] = point;
        self.old_tips.push((run, from));
        self.runs[run.index()].tip = state;
        template[state].equal.iter().all(|&(a, b)| self.arena.unify(self.own(run, a), self.own(run, b))).then_some(())
    }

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
    fn act(&mut self, event: EventId, previous: Option<Point>) -> Option<Point> {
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
        // A reply that takes no time shares its receive's point: nothing is lost by having nothing come between.
        if matches!(follows, Action::Receive(_)) && least == [TimeId::ZERO; 2] && most == least {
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
        self.incoming.extend((!template[event.state].patience.is_empty()).then_some(Task::Patience(event)));
        for &value in &receive.ages {
            let (term, limit) = (self.own(run, template.value(event.state, value)?), tables[value].lifetime?);
            self.incoming.push(Task::Aging(Aging {
                term,
                at: point,
                limit,
                check: AgeCheck::Lifetime(value, message),
            }));
        }
        if let Some((term, time)) = receive.cache {
            self.incoming.push(Task::Cached {
                term: self.own(run, template.node(event.state, term)),
                event,
                message,
                time,
            });
        }
        self.await_message(event, point, tables[message].least_delay).map(|()| point)
    }

    /// A receive comes within the timeout of another message.
    pub fn come_within(&mut self, EventId { run, state }: EventId, other: MessageId) -> Option<()> {
        let (previous, timeout) =
            (self.point(run, self.plan[self[run].role][state].from), self.plan.tables[other].timeout?);
        self.at_most(Some(previous), self.point(run, state), [timeout, TimeId::ZERO], Cause::Timeout(other));
        Some(())
    }

    fn await_message(&mut self, event: EventId, point: Point, delay: TimeId) -> Option<()> {
        let (term, site) = (self.expected(event), self.site(event.run));
        let (post, lead) = match self.geography {
            Geography::Honest => return Some(()),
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
                self.facts.extend((site != Site::Anywhere).then_some(Fact::FromIntruder(event, site)));
                self.need(term, point, site);
                return Some(());
            }
        };
        if self.geography == Geography::Placed || !self.plan.pruning.late_delivery {
            self.incoming.push(Task::Delivery(event, None));
            return Some(());
        }
        // Pruning: the one intruder overhears a message that comes directly, no later than it would hear an answer
        // to it. So either way it has the message by then, and the choice of route can wait until all else fits.
        let by = self.new_point()?;
        self.need(term, by, post);
        self.incoming.push(Task::Delivery(event, Some(by)));
        self.cause(by, point, lead)
    }

    /// The message that an event sends or expects.
    #[inline]
    pub fn expected(&self, event: EventId) -> Ref {
        self.own(event.run, self.plan[self[event.run].role][event.state].term)
    }

    #[inline]
    pub fn need(&mut self, term: Ref, by: Point, post: Site) {
        self.incoming.push(Task::Need(Need { term, by, post, share: Share::None }));
    }

    fn test(&mut self, EventId { run, state }: EventId, at: Point, condition: Condition) -> Option<()> {
        let cause = Cause::Test(self[run].role, state);
        let template = &self.plan[self[run].role];
        match condition {
            Condition::Equal(..) => {}
            Condition::Differ(a, b) => {
                self.incoming
                    .push(Task::Differ(self.own(run, template.node(state, a)), self.own(run, template.node(state, b))));
            }
            Condition::Age(value, comparison, limit) => {
                let term = self.own(run, template.value(state, value)?);
                self.incoming.push(Task::Aging(Aging { term, at, limit, check: AgeCheck::Test(comparison, cause) }));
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
