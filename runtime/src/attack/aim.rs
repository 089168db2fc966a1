//! What a search is for, and the state that it starts from.

use super::arena::{Honesty, Ref};
use super::plan::Plan;
use super::state::{Fact, Geography, Learnt, State};
use super::task::{Choice, ClaimId, EventId, Host, RunId, Task};
use super::time::{Cause, Edge, Gap, Site, Way};
use super::Obstacle;
use crate::dbm::Point;
use crate::model::{
    Action, Claim, Fraud, Goal, Instance, ParamId, Property, RoleId, Session, SessionId, StateId, TimeId, ValueId,
};

#[derive(Clone, Copy)]
pub(super) enum Aim {
    /// A violation of the goal for this many runs together. With `tie`, agreement is also on that value.
    Violate { victims: usize, tie: Option<ValueId> },
    /// Any way for the goal's role to finish.
    Finish,
    /// The honest execution of a session.
    Session(SessionId),
}

#[derive(Clone, Copy)]
pub(super) struct Problem<'a> {
    pub plan: &'a Plan,
    pub instance: &'a Instance,
    pub goal: &'a Goal,
    pub aim: Aim,
    /// The parameter that is left unknown.
    pub param: Option<ParamId>,
}

impl Problem<'_> {
    pub fn is_placed(&self) -> bool {
        self.instance.layout.is_some()
    }

    /// The fraud that is sought, with the prover's role.
    fn fraud(&self) -> Option<(RoleId, Fraud)> {
        match (self.aim, &self.goal.property) {
            (Aim::Violate { .. }, &Property::Places(prover, _, fraud)) => Some((prover, fraud)),
            _ => None,
        }
    }

    /// The role of which there may be no honest run.
    #[inline]
    pub fn banned_role(&self) -> Option<RoleId> {
        self.fraud().filter(|&(_, fraud)| fraud == Fraud::Distance).map(|(prover, _)| prover)
    }
}

impl<'a> State<'a> {
    /// Sets up an empty state. `None` if it is dead at once.
    pub fn start(&mut self) -> Option<()> {
        let started = self.set_up();
        let is_sound = self.arena.take_links().is_some() || self.give_up(Obstacle::TooLarge);
        started.filter(|()| is_sound)
    }

    fn set_up(&mut self) -> Option<()> {
        match self.problem.aim {
            Aim::Violate { victims, .. } => self.incoming.extend((0..victims).map(|_| Task::Victim)),
            Aim::Finish => self.incoming.push(Task::Victim),
            Aim::Session(session) => self.play(&self.plan.tables[session])?,
        }
        self.settle(None)
    }

    /// One run of each role, and perhaps a pass of it, all with the same honest agents.
    fn play(&mut self, session: &Session) -> Option<()> {
        let tables = &self.plan.tables;
        for (role, &end) in tables.role_ids().zip(&session.ends).filter(|(_, &end)| end != StateId::START) {
            let run = self.reach(Host::New, role, end)?;
            tables
                .role_ids()
                .all(|role| self.arena.unify(self.agent(run, role), self.agent(RunId(0), role)))
                .then_some(())?;
        }
        if !self.runs.is_empty() {
            self.make_honest(RunId(0), None)?;
        }
        let events = self.all_events();
        let is_send =
            |state: &Self, event: EventId| matches!(tables[state[event.run].role][event.state].action, Action::Send(_));
        for &receive in &events {
            let Some(message) = self.message_of(receive).filter(|_| !is_send(self, receive)) else { continue };
            let send = events.iter().find(|&&send| is_send(self, send) && self.message_of(send) == Some(message))?;
            self.deliver_honestly(*send, receive)?;
        }
        // A run gives up only on a message that may still be on its way. An intruder can hold any message back, so
        // that does not make a security goal vacuous.
        let is_strict = matches!(self.problem.goal.property, Property::Executable);
        for &event in events.iter().filter(|_| is_strict) {
            let Action::TimeOut(message) = tables[self[event.run].role][event.state].action else { continue };
            let send = events.iter().find(|&&send| is_send(self, send) && self.message_of(send) == Some(message))?;
            if let Some(most) = tables[message].most_delay {
                let [gives_up, sent] = [event, *send].map(|event| self.point(event.run, event.state));
                self.timing.add(Edge::new(gives_up, sent, Gap::less(most), Cause::MostDelay(message)));
            }
        }
        Some(())
    }

    /// The events of a run or pass, earliest first. Those of a pass's run are not among them.
    pub fn events_of(&self, run: RunId) -> Vec<EventId> {
        let (role, tip, segment) = (self[run].role, self[run].tip, self[run].segment);
        let states = self.plan.tables[role].history(tip).take_while(|&state| self.plan[role][state].segment == segment);
        let mut events: Vec<_> = states.map(|state| EventId { run, state }).collect();
        events.reverse();
        events
    }

    pub fn all_events(&self) -> Vec<EventId> {
        self.run_ids().flat_map(|run| self.events_of(run)).collect()
    }

    /// Makes a run's agents honest, and in a user's placement the ones named after their roles.
    fn make_honest(&mut self, run: RunId, except: Option<RoleId>) -> Option<()> {
        for role in self.plan.tables.role_ids() {
            let honesty = if Some(role) == except { Honesty::Dishonest } else { Honesty::Honest };
            self.arena.require(self.agent(run, role), honesty).then_some(())?;
            if self.problem.is_placed() && honesty == Honesty::Honest {
                self.cast(self.agent(run, role), role)?;
            }
        }
        Some(())
    }

    pub fn claim(&self, claim: ClaimId) -> &'a Claim {
        &self.problem.goal.claims[claim.index()]
    }

    pub fn victim_choices(&mut self, choices: &mut Vec<Choice>) {
        // Victims are interchangeable, so their claims can come in order.
        let first = self.victims().last().map_or(0, |(_, claim)| claim.index());
        for (index, claim) in self.problem.goal.claims.iter().enumerate().skip(first) {
            self.hosts(claim.role, claim.state, |_, host, _| {
                choices
                    .extend((!matches!(host, Host::Existing(_))).then_some(Choice::Victim(ClaimId::new(index), host)));
            });
        }
    }

    /// The terms of a claim in a victim's run, followed by the tie if there is one.
    pub fn claimed(
        &self,
        run: RunId,
        state: StateId,
        terms: &'a [crate::model::TermId],
    ) -> impl Iterator<Item = Ref> + '_ {
        let template = &self.plan[self[run].role];
        let tie = if let Aim::Violate { tie, .. } = self.problem.aim { tie } else { None };
        let nodes = terms
            .iter()
            .map(move |&term| template.node(state, term))
            .chain(tie.and_then(|tie| template.value(state, tie)));
        nodes.map(move |node| self.own(run, node))
    }

    pub fn add_victim(&mut self, id: ClaimId, host: Host) -> Option<()> {
        let (claim, first) = (self.claim(id), self.victims().next());
        let run = self.reach(host, claim.role, claim.state)?;
        self.facts.push(Fact::Victim(run, id));
        self.make_honest(
            run,
            self.problem.fraud().filter(|&(_, fraud)| fraud != Fraud::Mafia).map(|(prover, _)| prover),
        )?;
        let (end, before) = (self.point(run, claim.end), self.plan[claim.role][claim.end].from);
        match (self.problem.aim, &self.problem.goal.property, first) {
            (Aim::Finish, ..) => {}
            // Victims that compete for partners have the same two agents and the same values.
            (_, &Property::Authenticates(_, partner, _), Some((other, other_claim))) => {
                let view = |run, claim: &'a Claim| {
                    [self.actor(run), self.agent(run, partner)].into_iter().chain(self.claimed(
                        run,
                        claim.state,
                        &claim.terms,
                    ))
                };
                let pairs: Vec<_> = view(run, claim).zip(view(other, self.claim(other_claim))).collect();
                pairs.into_iter().all(|(a, b)| self.arena.unify(a, b)).then_some(())?;
            }
            (_, Property::Secret(_), _) => self.incoming.push(Task::Secret),
            (_, &Property::Waits(least), _) => {
                self.timing.add(Edge::strict(end, self.point(run, before), Gap::less(least)))
            }
            (_, &Property::Places(prover, distance, fraud), _) => {
                self.keep_away(run, end, self.agent(run, prover), distance, fraud)
            }
            _ => {}
        }
        Some(())
    }

    /// The prover of a mafia fraud, or else every intruder, is farther from the verifier than `distance`.
    fn keep_away(&mut self, verifier: RunId, end: Point, prover: Ref, distance: TimeId, fraud: Fraud) {
        self.incoming.push(Task::Differ(self.actor(verifier), prover));
        if self.geography == Geography::Placed {
            for site in if fraud == Fraud::Mafia { vec![Site::Agent(prover)] } else { self.posts() } {
                let gap = Gap { way: Way::Minus(self.site(verifier), site), ..Gap::of(distance) };
                self.timing.add(Edge { from: end, to: end, gap, strict: true, cause: Cause::Other });
            }
        }
    }

    pub fn secret_choices(&mut self, choices: &mut Vec<Choice>) {
        for (run, claim) in self.victims().map(|(run, claim)| (run, self.claim(claim))) {
            for term in self.claimed(run, claim.state, &claim.terms) {
                choices.extend(self.posts().into_iter().map(|post| Choice::Secret(term, post)));
            }
        }
    }

    pub fn reveal(&mut self, term: Ref, post: Site) -> Option<()> {
        let (run, claim) = self.victims().next()?;
        let point = self.new_point()?;
        self.need(term, point, post);
        self.facts.push(Fact::Secret(Learnt { term, point, post }));
        if let Property::Secret(Some(time)) = self.problem.goal.property {
            self.timing.add(Edge::strict(point, self.point(run, self.claim(claim).end), Gap::less(time)));
        }
        Some(())
    }
}
