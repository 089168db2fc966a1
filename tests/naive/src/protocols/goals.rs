//! The goals, read straight off a world.

use super::knowledge::Knowledge;
use super::term::Ground;
use super::{Naive, Run, World};
use protoclock_model::{Action, Claim, Goal, Level, Property, RoleId, TermId, TimeId};

impl Naive<'_> {
    fn values(&self, run: &Run, terms: &[TermId]) -> Vec<Option<Ground>> {
        terms.iter().map(|&term| self.evaluate(run, term)).collect()
    }

    /// Whether a finished run's secret is out, or will be in time without anything more happening.
    pub(super) fn reveals(&self, world: &World, knowledge: &Knowledge, goal: &Goal) -> bool {
        let Property::Secret(time) = goal.property else { return false };
        let is_out = |run: &Run, claim: &Claim| {
            let deadline = time.map_or(i32::MAX, |time| run.time_of(claim.end).expect("an end") + self.time(time));
            self.values(run, &claim.terms)
                .iter()
                .flatten()
                .any(|secret| knowledge.earliest(secret).is_some_and(|known| known < deadline))
        };
        world.runs.iter().enumerate().filter(|(_, run)| self.is_judged(run, goal)).any(|(index, run)| {
            let claims = goal.claims.iter().filter(|claim| world.judged.is_none_or(|end| end == (index, claim.end)));
            claims.into_iter().any(|claim| claim.role == run.role && run.has_reached(claim.state) && is_out(run, claim))
        })
    }

    /// Whether a run is past its end, with nothing but sends between it and finishing.
    fn has_ended(&self, run: &Run, goal: &Goal, claim: &Claim) -> bool {
        let role = &self.tables[run.role];
        let rest = std::iter::successors(Some(claim.state), |&state| Some(role[state].from).filter(|_| state.0 > 0));
        let mut rest = rest.take_while(|&state| state != run.state());
        claim.role == run.role
            && run.has_reached(claim.end)
            && self.is_judged(run, goal)
            && (run.has_reached(claim.state) || rest.all(|state| matches!(role[state].action, Action::Send(_))))
    }

    /// Whether the goal fails for the run that has just acted.
    pub(super) fn fails_at_end(&self, world: &World, actor: usize, goal: &Goal) -> bool {
        let run = &world.runs[actor];
        let is_recent =
            |time: i32, within: Option<TimeId>| within.is_none_or(|within| world.now - time <= self.time(within));
        goal.claims.iter().filter(|claim| self.has_ended(run, goal, claim)).any(|claim| match goal.property {
            Property::Waits(least) => {
                let [before, at] = [self.tables[run.role][claim.end].from, claim.end]
                    .map(|state| run.time_of(state).expect("an event"));
                at - before < self.time(least)
            }
            _ if run.state() != claim.end => false,
            Property::DetectsRelay => !world.has_direct_delivery,
            Property::Fresh(within) => self.values(run, &claim.terms)[0].as_ref().is_some_and(|value| {
                !world.made.iter().any(|(made, time, _)| made == value && is_recent(*time, Some(within)))
            }),
            Property::Authenticates(level, partner, within) => {
                let partners = world.runs.iter().filter_map(|other| self.acted(other, run, claim, level, partner));
                let is_rival = |other: &&Run| {
                    let same_agents = [run.role, partner].iter().all(|&role| other.agent(role) == run.agent(role));
                    self.has_ended(other, goal, claim)
                        && same_agents
                        && self.values(other, &claim.terms) == self.values(run, &claim.terms)
                };
                let rivals = if level == Level::Injective { world.runs.iter().filter(is_rival).count() } else { 1 };
                partners.clone().count() < rivals || !partners.into_iter().any(|time| is_recent(time, within))
            }
            _ => false,
        })
    }

    /// When `other` last did what the victim asks of its partner.
    fn acted(&self, other: &Run, victim: &Run, claim: &Claim, level: Level, partner: RoleId) -> Option<i32> {
        let (own, events) = (victim.agent(victim.role), &other.history[other.inherited..]);
        let has_victim =
            (0..other.agents.len()).any(|role| role != usize::from(other.role.0) && other.agents[role] == own);
        let agrees = |state| {
            claim
                .partners
                .iter()
                .any(|at| at.state == state && self.values(other, &at.terms) == self.values(victim, &claim.terms))
        };
        let counts = |&&(state, _): &&(_, i32)| match level {
            Level::Alive => true,
            Level::Weak => has_victim,
            Level::Origin => other.role == partner && agrees(state),
            _ => other.role == partner && other.agent(victim.role) == own && agrees(state),
        };
        events.iter().rfind(counts).filter(|_| other.agent(other.role) == victim.agent(partner)).map(|&(_, time)| time)
    }
}
