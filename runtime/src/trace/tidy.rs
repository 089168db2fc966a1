//! Makes an attack easier to read, by giving it fewer agents.

use super::{is_attack, Act, Name, Trace};
use crate::model::{Goal, Instance};

/// The search keeps apart all agents that need not be the same. This merges each with the first that will do, and
/// lets the replay judge.
pub(crate) fn tidy(instance: &Instance, goal: &Goal, mut attack: Trace) -> Trace {
    let cast = |trace: &Trace| -> Vec<(Name, Name)> { trace.runs.iter().flat_map(|run| run.agents.clone()).collect() };
    let mut tried: Vec<Name> = Vec::new();
    for (role, agent) in cast(&attack) {
        let trace = &attack;
        let plays = |run: &super::RunIndex| trace.runs[run.index()].agents.iter().any(|(_, player)| *player == agent);
        if trace.victims.iter().any(plays) || tried.contains(&agent) {
            continue;
        }
        tried.push(agent.clone());
        let into = match trace.dishonest.contains(&agent) {
            true => trace.dishonest.first(),
            false => trace.victims.first().and_then(|run| trace.runs[run.index()].agent(&role)),
        };
        // An agent that talks to itself reads worse than one more agent.
        let meets = |into: &Name| {
            trace
                .runs
                .iter()
                .any(|run| [into, &agent].iter().all(|name| run.agents.iter().any(|(_, player)| player == *name)))
        };
        if let Some(into) = into.filter(|&into| *into != agent && (!meets(into) || trace.dishonest.contains(into))) {
            attack =
                Some(merged(trace, &agent, into)).filter(|merged| is_attack(instance, goal, merged)).unwrap_or(attack);
        }
    }
    attack
}

fn merged(trace: &Trace, from: &Name, into: &Name) -> Trace {
    let rename = |name: &Name| if name == from { into.clone() } else { name.clone() };
    let mut trace = trace.clone();
    trace.runs.iter_mut().flat_map(|run| &mut run.agents).for_each(|(_, agent)| *agent = rename(agent));
    for event in &mut trace.events {
        if let Act::Receive { message, .. } | Act::Learn(message, _) = &mut event.act {
            *message = message.renamed(&rename);
        }
    }
    trace.offsets.iter_mut().for_each(|(agent, ..)| *agent = rename(agent));
    trace.dishonest.retain(|agent| agent != from);
    trace
        .placement
        .iter_mut()
        .for_each(|placement| placement.sites.retain(|site| site.intruder || *site.name != **from));
    trace
}
