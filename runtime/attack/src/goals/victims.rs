//! Adds the victims, with the constraints that the goal puts on them.

use super::{Choice, ClaimId, Task};
use crate::agenda::Choices;
use crate::intruder::Learnt;
use crate::problem::Aim;
use crate::runs::{Host, RunId};
use crate::state::State;
use crate::terms::{Honesty, Ref};
use crate::time::{Cause, Edge, Gap, Geography, Site, Way};
use protoclock_base::dbm::Point;
use protoclock_base::model::{Claim, Fraud, Property, RoleId, StateId, TimeId};
use protoclock_collections::Gather;

impl<'a> State<'a> {
    /// Makes a run's agents honest.
    pub fn make_honest(&mut self, run: RunId, except: Option<RoleId>) -> Option<()> {
        for role in self.plan.tables.role_ids() {
            let is_free =
                matches!(self.problem.aim, Aim::Violate { .. }) && self.problem.goal.threat.dishonest.contains(&role);
            let honesty = match Some(role) == except {
                true => Honesty::Dishonest,
                false if is_free => Honesty::Open,
                false => Honesty::Honest,
            };
            self.arena.require(self.agent(run, role), honesty).then_some(())?;
            if self.problem.is_placed() && honesty == Honesty::Honest {
                self.place(self.agent(run, role), role)?;
            }
        }
        Some(())
    }

    pub(super) fn victim_choices(&mut self, choices: &mut Choices) {
        // Victims are interchangeable, so their claims can come in order.
        let first = self.victims().last().map_or(0, |(_, claim)| claim.index());
        for (index, claim) in self.problem.goal.claims.iter().enumerate().skip(first) {
            self.hosts(claim.role, claim.state, |_, host, _| {
                choices.push_all(
                    (!matches!(host, Host::Existing(_))).then_some(Choice::Victim(ClaimId::new(index), host)),
                );
            });
        }
    }

    /// The terms of a claim in a victim's run, followed by the tie if there is one.
    pub fn claimed(
        &self,
        run: RunId,
        state: StateId,
        terms: &'a [protoclock_base::model::TermId],
    ) -> impl Iterator<Item = Ref> + '_ {
        let template = &self.plan[self[run].role];
        let tie = if let Aim::Violate { tie, .. } = self.problem.aim { tie } else { None };
        let nodes = terms
            .iter()
            .map(move |&term| template.node(state, term))
            .chain(tie.and_then(|tie| template.value(state, tie)));
        nodes.map(move |node| self.own(run, node))
    }

    pub(super) fn add_victim(&mut self, id: ClaimId, host: Host) -> Option<()> {
        let (claim, first) = (self.claim(id), self.victims().next());
        let run = self.reach(host, claim.role, claim.state)?;
        self.goals.victims.push((run, id));
        self.make_honest(
            run,
            self.problem.fraud().filter(|&(_, fraud)| fraud != Fraud::Mafia).map(|(prover, _)| prover),
        )?;
        self.expose(run);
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
                let pairs = view(run, claim).zip(view(other, self.claim(other_claim))).collect_vec();
                pairs.into_iter().all(|(a, b)| self.arena.unify(a, b)).then_some(())?;
            }
            (_, Property::Secret(_), _) => self.agenda.add(Task::Secret),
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
        self.keep_apart(self.actor(verifier), prover);
        if self.geography == Geography::Placed {
            for site in if fraud == Fraud::Mafia { vec![Site::Agent(prover)] } else { self.posts() } {
                let gap = Gap { way: Way::Minus(self.site(verifier), site), ..Gap::of(distance) };
                self.timing.add(Edge { from: end, to: end, gap, strict: true, cause: Cause::Other });
            }
        }
    }

    pub(super) fn secret_choices(&mut self, choices: &mut Choices) {
        for (run, claim) in self.victims().map(|(run, claim)| (run, self.claim(claim))) {
            for term in self.claimed(run, claim.state, &claim.terms) {
                choices.push_all(self.posts().into_iter().map(|post| Choice::Secret(term, post)));
            }
        }
    }

    pub(super) fn reveal(&mut self, term: Ref, post: Site) -> Option<()> {
        let (run, claim) = self.victims().next()?;
        let point = self.new_point()?;
        self.need(term, point, post);
        self.goals.secret = Some(Learnt { term, point, post });
        if let Property::Secret(Some(time)) = self.problem.goal.property {
            self.timing.add(Edge::strict(point, self.point(run, self.claim(claim).end), Gap::less(time)));
        }
        Some(())
    }
}
