//! The third stage: projects the messages onto the roles, and does all the reasoning about who knows what.

mod branches;
pub mod claims;
mod explain;
pub mod knowledge;
mod lints;
pub mod machine;
mod paths;
mod receive;
mod unused;
mod walk;

use crate::check::ir::{Goal, Property, Protocol};
use crate::diagnostics::Diagnostics;
use crate::limits;
use machine::{Machine, START};
use paths::Path;
use protoclock_collections::{Arrange, Gather, SortedSet};
use protoclock_model::{Claim, GoalId, RoleId, SessionId};
use walk::{Walk, Walker};

pub struct Projected {
    pub protocol: Protocol,
    pub machines: Vec<Machine>,
    /// One for each path.
    pub sessions: Vec<protoclock_model::Session>,
    /// For each goal, its claims and the sessions of which one must be able to finish.
    pub goals: Vec<(Vec<Claim>, Vec<SessionId>)>,
    pub warnings: Vec<crate::check::ir::Warning>,
}

pub fn project(mut protocol: Protocol, errors: &mut Diagnostics) -> Projected {
    let mut machines = protocol.role_ids().map(Machine::new).collect_vec();
    let (sessions, goals) = fill(&mut protocol, &mut machines, errors).unwrap_or_default();
    let warnings = lints::warnings(&protocol, &machines);
    Projected { protocol, machines, sessions, goals, warnings }
}

type Filled = (Vec<protoclock_model::Session>, Vec<(Vec<Claim>, Vec<SessionId>)>);

/// Grows the machines. `None` if an error leaves nothing more to check.
fn fill(protocol: &mut Protocol, machines: &mut [Machine], errors: &mut Diagnostics) -> Option<Filled> {
    let mut paths = paths::unfold(protocol, errors);
    let mut walker = Walker { protocol, machines, errors };
    walker.protocol.role_ids().for_each(|role| walker.note_leaks(role, START));
    let mut walks = Vec::new();
    // Who goes through the `repeat` block after an abort is known only once the other paths have been walked.
    let is_late = |path: &Path| path.aborted_early && path.repeat.is_some();
    paths.arrange_by_key(is_late);
    for group in paths.chunk_by(|a, b| is_late(a) == is_late(b)) {
        for path in group {
            walks.push(walker.walk(path));
            if walker.machines.iter().map(|machine| machine.states.len()).sum::<usize>() > limits::STATES {
                let message = format!("the branches give the roles more than {} states in all", limits::STATES);
                walker.errors.report(walker.protocol.header.name.span, message);
                return None;
            }
        }
        group
            .iter()
            .zip(&walks[walks.len() - group.len()..])
            .for_each(|(path, walk)| walker.finish_bystanders(path, walk));
    }
    if paths.iter().any(|path| path.broken) || walker.protocol.messages.is_empty() {
        return None;
    }

    let all = paths.iter().zip(&walks).collect_vec();
    let written = std::mem::take(&mut walker.protocol.goals);
    let mut goals = Vec::new();
    for (index, goal) in written.iter().enumerate() {
        let through = (0..all.len())
            .filter(|&at| paths[at].goals.contains(&GoalId::new(index)))
            .map(SessionId::new)
            .collect_vec();
        if through.iter().all(|session| paths[session.index()].aborted) && matches!(goal.property, Property::Executable)
        {
            walker
                .errors
                .report(goal.name.span, "no way through this block ends without an abort, so nothing can finish");
        }
        let claims = walker.claims(goal, &through.iter().map(|session| all[session.index()]).collect_vec());
        goals.push((claims, honest_sessions(&walker, goal, &all, through)));
    }
    protocol.goals = written;

    if protocol.patches == 0 {
        protocol.role_ids().for_each(|role| branches::check(protocol, role, &machines[role.index()], errors));
        unused::check(protocol, machines, errors);
    }
    Some((
        walks
            .into_iter()
            .map(|Walk { ends, forgotten, .. }| protoclock_model::Session { ends, forgotten })
            .collect_vec(),
        goals,
    ))
}

/// Those of the sessions `through` a goal's block that show it not to be vacuous. A session in which the goal's role
/// is not judged shows nothing, nor for `executable` one that leaves out a role which another has besides its own.
/// Sessions with an abort count only if there are no others.
fn honest_sessions(
    walker: &Walker,
    goal: &Goal,
    all: &[(&Path, &Walk)],
    mut through: Vec<SessionId>,
) -> Vec<SessionId> {
    if let Property::Of(..) = goal.property {
        through.retain(|session| walker.judged(goal, all[session.index()].0, all[session.index()].1).is_some());
    }
    if through.iter().any(|session| !all[session.index()].0.aborted) {
        through.retain(|session| !all[session.index()].0.aborted);
    }
    if let Property::Executable = goal.property {
        let roles = |session: &SessionId| all[session.index()].0.events.iter().map(|&(role, _)| role).collect();
        let casts: SortedSet<SortedSet<RoleId>> = through.iter().map(roles).collect();
        let is_smaller = |own: SortedSet<RoleId>| casts.iter().any(|cast| own.is_subset(cast) && own != *cast);
        through.retain(|session| !is_smaller(roles(session)));
    }
    through
}
