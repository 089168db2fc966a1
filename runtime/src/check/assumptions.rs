//! What a verdict that holds rests on, beyond the protocol's messages.

use protoclock_base::model::{Fraud, Goal, Instance, Network, Property, RoleId, Tables, TimeId};
use protoclock_base::time::InnerTime;
use protoclock_collections::Gather;

/// Short phrases, each of which fits after "it assumes".
pub(super) fn of(instance: &Instance, goal: &Goal) -> Vec<String> {
    let tables = &*instance.tables;
    let network = match goal.property {
        Property::Executable => Some(Network::Reliable),
        Property::Flow(scenario, _) => Some(tables[scenario].network),
        _ => None,
    };
    let has_intruder = network.is_none_or(|network| network == Network::Intruder);
    let intruder = &tables.intruder;
    let pays = intruder.capabilities.iter().any(|&(_, cost)| !instance.time(cost).is_zero());
    let fixed = [
        (matches!(goal.property, Property::Flow(..)), "only the runs of its scenario"),
        (!has_intruder, "no intruder"),
        (has_intruder && !intruder.untyped && !tables.values.is_empty(), "checked kinds of values"),
        (has_intruder && tables.has_powers() && !intruder.small_subgroups, "checked shares"),
        (goal.threat.passive, "an intruder that only listens"),
        (has_intruder && intruder.remote, "a remote intruder"),
        (has_intruder && pays, "an intruder that pays to compute"),
        (instance.layout.is_some(), "this one placement"),
        (matches!(goal.property, Property::Places(..)), "no message faster than its distance"),
        (has_intruder, "perfect cryptography"),
    ];
    let fixed = fixed.into_iter().filter(|(applies, _)| *applies).map(|(_, phrase)| phrase.to_owned());
    let distinct = (network.is_none() && !tables.distinct.is_empty()).then(|| {
        let is_distinct = |role: &RoleId| tables.distinct.iter().any(|&(a, b)| a == *role || b == *role);
        format!("distinct {}", names(tables, tables.role_ids().filter(is_distinct)))
    });
    honest_parties(tables, goal).into_iter().chain(distinct).chain(exact_clocks(instance)).chain(fixed).collect_vec()
}

/// The roles besides the goal's own and the partner that it names.
fn honest_parties(tables: &Tables, goal: &Goal) -> Option<String> {
    let own = goal.claims.first()?.role;
    let named = match goal.property {
        Property::Places(prover, _, Fraud::Mafia | Fraud::Distance | Fraud::Hijacking) => Some(prover),
        _ => goal.property.partner(),
    };
    let mut others = tables
        .role_ids()
        .filter(|&role| role != own && Some(role) != named && !goal.threat.dishonest.contains(&role))
        .peekable();
    others.peek().is_some().then(|| format!("an honest {}", names(tables, others)))
}

fn exact_clocks(instance: &Instance) -> Option<String> {
    let tables = &*instance.tables;
    let is_zero = |time: TimeId| instance.time(time).is_zero();
    let readers = tables.role_ids().filter(|&role| tables.reads_clock(role)).collect_vec();
    let is_exact = |role: &RoleId| tables[*role].clock.skew.is_some_and(is_zero) && is_zero(tables[*role].clock.offset);
    match readers.iter().copied().filter(is_exact).collect_vec() {
        exact if exact.is_empty() => None,
        exact if exact == readers => Some("exact clocks".to_owned()),
        exact => Some(format!("an exact clock at {}", names(tables, exact.into_iter()))),
    }
}

/// "A", "A and B", "A and B and S". Commas separate the phrases.
fn names(tables: &Tables, roles: impl Iterator<Item = RoleId>) -> String {
    roles.map(|role| &*tables[role].name).join(" and ")
}
