//! What a goal's clauses change.

use super::term::{Agent, Ground, HONEST, INTRUDER, TRUSTED};
use super::{Naive, Run, World};
use protoclock_model::{Goal, Leak, Property, RoleId, Tables, Term};

/// The clauses that one search is under.
pub struct Setting<'a> {
    pub passive: bool,
    /// A goal with leaks, and the agents of the runs that are judged, whose secrets those are.
    pub leaking: Option<(&'a Goal, Vec<Agent>)>,
    /// Each choice of agents that a run may have.
    pub casts: Vec<Vec<Agent>>,
}

fn casts(tables: &Tables, honest: &[Agent]) -> Vec<Vec<Agent>> {
    let mut casts = vec![Vec::new()];
    for (index, role) in tables.roles.iter().enumerate() {
        let agents = if role.trusted { vec![TRUSTED + index as u8] } else { [honest, &[INTRUDER]].concat() };
        casts = casts.iter().flat_map(|cast| agents.iter().map(move |&agent| [&cast[..], &[agent]].concat())).collect();
    }
    casts.retain(|cast| tables.distinct.iter().all(|&(a, b)| cast[a.index()] != cast[b.index()]));
    casts
}

/// Whether only those roles are the intruder's that the goal allows to be.
fn is_honest_enough(cast: &[Agent], goal: &Goal) -> bool {
    (0..cast.len()).all(|role| cast[role] != INTRUDER || goal.threat.dishonest.contains(&RoleId::new(role)))
}

/// Each search that is needed, with the goals that it is for.
pub fn settings(tables: &Tables) -> Vec<(Setting<'_>, Vec<usize>)> {
    let goals = || tables.goals.iter().enumerate();
    let plain = [false, true].map(|passive| {
        let goals = goals().filter(|(_, goal)| goal.threat.leaks.is_empty() && goal.threat.passive == passive);
        (
            Setting { passive, leaking: None, casts: casts(tables, &HONEST[..2]) },
            goals.map(|(index, _)| index).collect(),
        )
    });
    let mut settings = Vec::from(plain);
    for (index, goal) in goals().filter(|(_, goal)| !goal.threat.leaks.is_empty()) {
        for cast in casts(tables, &HONEST).into_iter().filter(|cast| is_honest_enough(cast, goal)) {
            // The honest agents are alike, so they may as well come in order.
            let mut honest = cast.iter().filter(|agent| HONEST.contains(agent));
            let Some(count) = honest.try_fold(0, |count, &agent| (agent <= count).then(|| count.max(agent + 1))) else {
                continue;
            };
            let casts = casts(tables, &HONEST[..usize::from(count.max(2))]);
            settings.push((Setting { passive: goal.threat.passive, leaking: Some((goal, cast)), casts }, vec![index]));
        }
    }
    settings
}

impl Naive<'_> {
    /// Whether a goal is about a run with these agents.
    pub(super) fn is_judged(&self, run: &Run, goal: &Goal) -> bool {
        is_honest_enough(&run.agents, goal) && self.setting.leaking.as_ref().is_none_or(|(_, cast)| *cast == run.agents)
    }

    /// The world in which the run that has just had its end is the judged one. What leaks after the end can break
    /// only a secret, since every other property is settled by then.
    pub(super) fn judging(&self, world: &World, actor: usize) -> Option<World> {
        let ((goal, _), run) = (self.setting.leaking.as_ref()?, &world.runs[actor]);
        let waits = matches!(goal.property, Property::Secret(_))
            && goal.threat.leaks.iter().any(|leak| leak.afterwards.is_some());
        let has_ended = goal.claims.iter().any(|claim| (claim.role, claim.end) == (run.role, run.state()));
        (waits && has_ended && world.judged.is_none() && self.is_judged(run, goal))
            .then(|| World { judged: Some((actor, run.state())), ..world.clone() })
    }

    /// What the clauses have given the intruder, and from when.
    pub(super) fn given(&self, world: &World) -> Vec<(Ground, i32)> {
        let Some((goal, cast)) = &self.setting.leaking else { return Vec::new() };
        let end = world.judged.and_then(|(run, end)| world.runs[run].time_of(end));
        let due = |leak: &Leak| leak.afterwards.map_or(Some(0), |delay| Some(end? + self.time(delay)));
        let (judged, mut given) = (Run::new(RoleId(0), cast), Vec::new());
        for (leak, time) in goal.threat.leaks.iter().filter_map(|leak| Some((leak, due(leak)?))) {
            if let Term::Value(value) = self.tables[leak.secret] {
                let is_it = |made: &Ground| matches!(made, Ground::Value(_, Some((_, id)), _) if *id == value.0);
                let made = world.made.iter().filter(|(made, ..)| is_it(made));
                given.extend(made.map(|(made, at, _)| (made.clone(), time.max(*at))));
                continue;
            }
            // Where the agents coincide it has other names too, and leaks only as far as it does under each.
            let secret = self.evaluate(&judged, leak.secret).expect("a long-term secret");
            let mut names =
                self.tables.long_term.iter().filter(|name| self.evaluate(&judged, name.term).as_ref() == Some(&secret));
            let time = names.try_fold(time, |time, name| {
                match goal.threat.leaks.iter().find(|leak| leak.secret == name.term) {
                    Some(leak) => Some(time.max(due(leak)?)),
                    None => (!name.is_used && !matches!(secret, Ground::Private(_))).then_some(time),
                }
            });
            given.extend(time.map(|time| (secret, time)));
        }
        given
    }
}
