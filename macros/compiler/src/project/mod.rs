//! The third stage: projects the messages onto the roles, and does all the reasoning about who knows what.

mod branches;
pub mod claims;
mod explain;
pub mod knowledge;
pub mod machine;
mod paths;
mod receive;
mod unused;
mod walk;

use crate::check::ir::{Property, Protocol};
use crate::diagnostics::Diagnostics;
use crate::limits;
use machine::Machine;
use paths::Path;
use protoclock_model::{Claim, GoalId, SessionId, StateId};
use walk::Walker;

pub struct Projected {
    pub protocol: Protocol,
    pub machines: Vec<Machine>,
    /// For each path, the state in which each role ends.
    pub sessions: Vec<Vec<StateId>>,
    /// For each goal, its claims and the sessions that go through its block: those without an abort, if there are any.
    pub goals: Vec<(Vec<Claim>, Vec<SessionId>)>,
}

pub fn project(mut protocol: Protocol, errors: &mut Diagnostics) -> Projected {
    let mut machines: Vec<_> = protocol.role_ids().map(Machine::new).collect();
    let (sessions, goals) = fill(&mut protocol, &mut machines, errors).unwrap_or_default();
    Projected { protocol, machines, sessions, goals }
}

type Filled = (Vec<Vec<StateId>>, Vec<(Vec<Claim>, Vec<SessionId>)>);

/// Grows the machines. `None` if an error leaves nothing more to check.
fn fill(protocol: &mut Protocol, machines: &mut [Machine], errors: &mut Diagnostics) -> Option<Filled> {
    let mut paths = paths::unfold(protocol, errors);
    let mut walker = Walker { protocol, machines, errors };
    let mut walks = Vec::new();
    // Who goes through the `repeat` block after an abort is known only once the other paths have been walked.
    let is_late = |path: &Path| path.aborted_early && path.repeat.is_some();
    paths.sort_by_key(is_late);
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

    let all: Vec<_> = paths.iter().zip(&walks).collect();
    let written = std::mem::take(&mut walker.protocol.goals);
    let mut goals = Vec::new();
    for (index, goal) in written.iter().enumerate() {
        let through: Vec<_> =
            (0..all.len()).filter(|&at| paths[at].goals.contains(&GoalId::new(index))).map(SessionId::new).collect();
        let complete: Vec<_> = through.iter().copied().filter(|session| !paths[session.index()].aborted).collect();
        if complete.is_empty() && matches!(goal.property, Property::Executable) {
            walker
                .errors
                .report(goal.name.span, "no way through this block ends without an abort, so nothing can finish");
        }
        let claims = walker.claims(goal, &through.iter().map(|session| all[session.index()]).collect::<Vec<_>>());
        goals.push((claims, if complete.is_empty() { through } else { complete }));
    }
    protocol.goals = written;

    if protocol.patches == 0 {
        protocol.role_ids().for_each(|role| branches::check(protocol, role, &machines[role.index()], errors));
        unused::check(protocol, machines, errors);
    }
    Some((walks.into_iter().map(|walk| walk.ends).collect(), goals))
}
