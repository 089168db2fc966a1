//! A state of the search: partial runs, an order on their events, and the tasks that are left.
//!
//! There is one state, which is changed on the way down and wound back on the way up.

use super::aim::{Aim, Problem};
use super::arena::{Arena, ArenaMark, Ref, Tag};
use super::order::{Order, OrderMark};
use super::plan::Plan;
use super::task::{ClaimId, EventId, RunId, Settled, Task, UsedId};
use super::time::{Cause, Edge, Gap, Linear, Overflow, Position, Setting, Site, Timing, TimingMark, Unknown};
use super::Obstacle;
use crate::dbm::{IncrementalDbm, Point};
use crate::model::{Fraud, Property, RoleId, StateId};
use crate::time::TimeSet;

#[derive(Clone, Copy)]
pub(super) struct Run {
    pub role: RoleId,
    /// How far its terms lie after its role's template.
    pub shift: u32,
    /// The state it has reached.
    pub tip: StateId,
    /// The state in which the pass began, or the start.
    pub segment: StateId,
    pub parent: Option<RunId>,
    /// Where its points begin in [`State::events`], one for each depth.
    pub events: usize,
}

/// The intruder at `post` first has `term` at `point`.
#[derive(Clone, Copy)]
pub(super) struct Learnt {
    pub term: Ref,
    pub point: Point,
    pub post: Site,
}

/// What the state has decided, beyond terms and times. It only grows.
#[derive(Clone, Copy)]
pub(super) enum Fact {
    Victim(RunId, ClaimId),
    Secret(Learnt),
    FromIntruder(EventId, Site),
    Direct(EventId, EventId),
    /// The point for the time that a value carries.
    Reading(Ref, Point),
    Separate(Ref, Ref),
    Settled(Settled),
    Partner(RunId),
}

/// An xor of a send that a sum has drawn on, or a summand that the sum is to unmask; and the entry before it.
#[derive(Clone, Copy)]
pub(super) struct Used {
    pub send: Point,
    pub part: Ref,
    /// What was wanted before that.
    pub wanted: Ref,
    pub before: Option<UsedId>,
}

/// How distance and delay bear on the intruder.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Geography {
    /// No intruder: each message goes to its receiver.
    Honest,
    Everywhere,
    Remote {
        direct: bool,
    },
    /// Agents lie on a line between the verifier and this role's agent, and each has an intruder beside it.
    Relayed(RoleId),
    /// Agents lie on a line between the verifier and the one intruder.
    Far,
    Placed,
}

#[derive(Clone, Copy)]
pub(super) struct Mark {
    arena: ArenaMark,
    order: OrderMark,
    timing: TimingMark,
    lengths: [usize; 7],
    open: usize,
    weight: usize,
}

#[derive(Clone)]
pub(super) struct State<'a> {
    pub plan: &'a Plan,
    pub problem: Problem<'a>,
    pub geography: Geography,
    pub arena: Arena,
    pub order: Order,
    pub timing: Timing,
    pub runs: Vec<Run>,
    /// The number of runs, as the bound counts them.
    pub weight: usize,
    pub events: Vec<Point>,
    pub old_tips: Vec<(RunId, StateId)>,
    pub learnt: Vec<Learnt>,
    pub facts: Vec<Fact>,
    pub used: Vec<Used>,
    /// The tasks of this state are those from `open` on. Below lie those of the states above it.
    pub tasks: Vec<Task>,
    pub open: usize,
    /// Tasks that the current step has given rise to.
    pub incoming: Vec<Task>,
    /// Why some branch was left unexplored. It is never wound back.
    pub obstacle: Option<Obstacle>,
    /// Whether the search has relied on there being no more than two victims. It is never wound back.
    pub counted_partners: bool,
}

impl std::ops::Index<RunId> for State<'_> {
    type Output = Run;

    #[inline(always)]
    fn index(&self, run: RunId) -> &Run {
        &self.runs[run.index()]
    }
}

impl<'a> State<'a> {
    /// An empty state. With a parameter in the problem, only its values in `domain` are considered.
    pub fn new(problem: Problem<'a>, domain: &TimeSet) -> Self {
        let (plan, instance) = (problem.plan, problem.instance);
        let property = matches!(problem.aim, Aim::Violate { .. }).then_some(&problem.goal.property);
        let (geography, beyond) = match property {
            _ if matches!(problem.aim, Aim::Session(_)) => (Geography::Honest, None),
            _ if problem.is_placed() => (Geography::Placed, None),
            Some(&Property::Places(prover, distance, Fraud::Mafia)) => (Geography::Relayed(prover), Some(distance)),
            Some(&Property::Places(_, distance, _)) => (Geography::Far, Some(distance)),
            Some(Property::DetectsRelay) => (Geography::Remote { direct: false }, None),
            _ if plan.tables.intruder.remote => (Geography::Remote { direct: true }, None),
            // With `located`, the worst placement for every other goal has everyone at one place.
            _ => (Geography::Everywhere, None),
        };
        let numbers_only =
            problem.param.is_none() && matches!(geography, Geography::Everywhere | Geography::Remote { .. });
        let timing = Timing::new(instance, Linear::new(problem.param, domain.clone(), beyond), numbers_only);
        State {
            plan,
            problem,
            geography,
            arena: plan.arena.clone(),
            order: Order::default(),
            timing,
            runs: Vec::new(),
            weight: 0,
            events: Vec::new(),
            old_tips: Vec::new(),
            learnt: Vec::new(),
            facts: Vec::new(),
            used: Vec::new(),
            tasks: Vec::new(),
            open: 0,
            incoming: Vec::new(),
            obstacle: None,
            counted_partners: false,
        }
    }

    pub fn mark(&self) -> Mark {
        let lengths = [
            self.runs.len(),
            self.events.len(),
            self.old_tips.len(),
            self.learnt.len(),
            self.facts.len(),
            self.used.len(),
            self.tasks.len(),
        ];
        let (arena, order, timing) = (self.arena.mark(), self.order.mark(), self.timing.mark());
        Mark { arena, order, timing, lengths, open: self.open, weight: self.weight }
    }

    pub fn undo(&mut self, mark: &Mark) {
        let [runs, events, old_tips, learnt, facts, used, tasks] = mark.lengths;
        while self.old_tips.len() > old_tips {
            if let Some((run, tip)) = self.old_tips.pop() {
                self.runs[run.index()].tip = tip;
            }
        }
        self.arena.undo(mark.arena);
        self.order.undo(mark.order);
        self.timing.undo(mark.timing);
        self.runs.truncate(runs);
        self.events.truncate(events);
        self.learnt.truncate(learnt);
        self.facts.truncate(facts);
        self.used.truncate(used);
        self.tasks.truncate(tasks);
        self.incoming.clear();
        (self.open, self.weight) = (mark.open, mark.weight);
    }

    /// Leaves the current branch unexplored. Returns `false`, as for a branch that is dead.
    pub fn give_up(&mut self, obstacle: Obstacle) -> bool {
        self.obstacle.get_or_insert(obstacle);
        false
    }

    /// `None` if the state has grown too large.
    #[inline]
    pub fn new_point(&mut self) -> Option<Point> {
        (self.order.points < IncrementalDbm::MOST_POINTS || self.give_up(Obstacle::TooLarge))
            .then(|| self.order.add_point())
    }

    /// `from` causes `to`, which is at least `gap` later.
    #[inline]
    pub fn cause(&mut self, from: Point, to: Point, gap: Gap) -> Option<()> {
        self.order.add(from, to).then(|| self.timing.add(Edge::new(from, to, gap, Cause::Order)))
    }

    /// The two points are at the same time.
    pub fn coincide(&mut self, a: Point, b: Point) {
        self.timing.add(Edge::new(a, b, Gap::ZERO, Cause::Other));
        self.timing.add(Edge::new(b, a, Gap::ZERO, Cause::Other));
    }

    pub fn run_ids(&self) -> impl Iterator<Item = RunId> {
        (0..self.runs.len()).map(RunId::new)
    }

    pub fn open_tasks(&self) -> &[Task] {
        &self.tasks[self.open..]
    }

    /// The run's copy of a template node.
    #[inline(always)]
    pub fn own(&self, run: RunId, node: Ref) -> Ref {
        Ref(node.0 + self[run].shift)
    }

    #[inline]
    pub fn agent(&self, run: RunId, role: RoleId) -> Ref {
        self.own(run, self.plan[self[run].role].agent(role))
    }

    #[inline]
    pub fn actor(&self, run: RunId) -> Ref {
        self.agent(run, self[run].role)
    }

    #[inline]
    pub fn point(&self, run: RunId, state: StateId) -> Point {
        self.events[self[run].events + self.plan[self[run].role][state].depth]
    }

    /// Where a run is.
    pub fn site(&self, run: RunId) -> Site {
        match self.geography {
            Geography::Everywhere | Geography::Remote { .. } => Site::Anywhere,
            Geography::Honest if !self.problem.is_placed() => Site::Anywhere,
            _ => Site::Agent(self.actor(run)),
        }
    }

    #[inline]
    pub fn same_site(&self, a: Site, b: Site) -> bool {
        match (a, b) {
            (Site::Anywhere, Site::Anywhere) => true,
            (Site::Agent(a), Site::Agent(b)) => self.arena.same(a, b),
            _ => a == b,
        }
    }

    pub fn victims(&self) -> impl Iterator<Item = (RunId, ClaimId)> + '_ {
        self.facts
            .iter()
            .filter_map(|fact| if let Fact::Victim(run, claim) = *fact { Some((run, claim)) } else { None })
    }

    /// Calls `action` with the times and with what they are measured in.
    pub fn with_times<T>(
        &mut self,
        action: impl FnOnce(&mut Timing, &Setting, usize) -> Result<T, Overflow>,
    ) -> Option<T> {
        let anchors = self.anchors();
        let (arena, instance) = (&self.arena, self.problem.instance);
        let locate = |site| locate(arena, instance.layout.as_ref(), anchors, site);
        let result = action(&mut self.timing, &Setting { instance, locate: &locate }, self.order.points);
        result.map_err(|Overflow| self.give_up(Obstacle::Overflow)).ok()
    }

    pub fn position(&self, site: Site) -> Position {
        locate(&self.arena, self.problem.instance.layout.as_ref(), self.anchors(), site)
    }

    /// The agents at the two ends of the line, where there are such.
    fn anchors(&self) -> [Option<Ref>; 2] {
        let victim = || self.victims().next().map(|(run, _)| run);
        match self.geography {
            Geography::Relayed(prover) => {
                [victim().map(|run| self.actor(run)), victim().map(|run| self.agent(run, prover))]
            }
            Geography::Far => [victim().map(|run| self.actor(run)), None],
            _ => [None; 2],
        }
    }

    pub fn bytes(&self) -> usize {
        self.arena.bytes() + self.order.bytes() + self.timing.bytes() + self.tasks.capacity() * size_of::<Task>()
    }
}

fn locate(
    arena: &Arena,
    layout: Option<&crate::model::Layout>,
    [origin, far]: [Option<Ref>; 2],
    site: Site,
) -> Position {
    let agent = match site {
        Site::Anywhere => return Position::Origin,
        Site::Far => return Position::OnLine(Unknown::Far),
        Site::Placed(site) => return Position::Placed(site),
        Site::Agent(agent) => arena.head(agent),
    };
    let is = |anchor: Option<Ref>| anchor.is_some_and(|anchor| arena.same(anchor, agent));
    match (arena[agent].tag, layout) {
        (Tag::Placed(role) | Tag::Trusted(role), Some(layout)) => Position::Placed(layout.agent(role)),
        (_, Some(_)) => Position::Undecided,
        _ if is(origin) => Position::Origin,
        _ if is(far) => Position::OnLine(Unknown::Far),
        // Every run has its own node for a trusted agent. No run has a node this low.
        (Tag::Trusted(role), _) => Position::OnLine(Unknown::Place(Ref::new(role.index()))),
        _ => Position::OnLine(Unknown::Place(agent)),
    }
}
