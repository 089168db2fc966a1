//! Flow goals and the simulator: a fixed scenario of a protocol, as a network of timed automata.
//!
//! A flow goal is judged like any other, and [`Outcome::trace`](crate::Outcome::trace) has the [`Trace`] that settles
//! it. [`Checker::simulator`](crate::Checker::simulator) steps through a scenario, and
//! [`Checker::network`](crate::Checker::network) gives its automata. `docs/flow.md` says what a scenario means.

mod cast;
mod compile;
mod deed;
mod readings;
#[cfg(feature = "serde")]
mod saved;
mod simulator;
mod trace;
mod unfold;

pub use simulator::{Choice, Simulator};
pub use trace::{Ending, Trace};

use cast::Cast;
use compile::{Compiled, Compiler, Purpose};
use protoclock_base::budget::{Budget, Stopped};
use protoclock_base::error::Error;
use protoclock_base::model::{Flow, Instance, ScenarioId};
use protoclock_base::pool::with_room;
use protoclock_base::time::Time;
use protoclock_zone as zone;
use protoclock_zone::InnerNetwork;
use unfold::{Rules, Tree};

/// The verdict on a flow goal.
pub(crate) struct Judged {
    pub holds: bool,
    pub trace: Option<Trace>,
    pub warning: Option<String>,
}

/// An error says why the goal is unknown.
pub(crate) fn judge(
    instance: &Instance,
    scenario: ScenarioId,
    flow: &Flow,
    prunes: bool,
    budget: &Budget,
) -> Result<Judged, Error> {
    let cast = Cast::new(instance, scenario, Some(flow))?;
    let tree = Tree::grow(&cast, if prunes { Rules::All } else { Rules::None }, budget)?;
    let mut compiler = Compiler::new(&cast, &tree, purpose(flow), budget)?;
    let query = compiler.query(flow)?;
    let compiled = compiler.finish()?;
    let swaps = compiled.swaps.as_deref();
    // Pruning: a deadlock is a lock of time or else a state of rest, and each alone is far easier to look for.
    let at_rest =
        (swaps.is_some() && matches!(flow, Flow::DeadlockFree)).then(|| compiled.network.ended_while_bounded());
    let report = at_rest.as_ref().unwrap_or(&compiled.network).settle(&query, swaps, budget)?;
    let is_liveness = matches!(flow, Flow::Eventually(..) | Flow::LeadsTo(..) | Flow::PossiblyAlways(_));
    if report.trace().is_none() && (is_liveness || at_rest.is_some()) {
        compiled.network.rule_out_time_locks(swaps, budget)?;
    }
    // The network has every behaviour of the scenario, so where it has no trace the scenario has none.
    // A trace of it counts only once clock readings have been found for it.
    let trace = report.trace().map(|run| Trace::settling(&compiled, run, flow)).transpose()?;
    let warning = (trace.is_none() && tree.has_open_parts).then(|| {
        "a role accepts any term in a sealed part or under `xor`, and in a scenario the intruder tries only \
         well-typed ones; a security goal tries them all"
            .to_owned()
    });
    Ok(Judged { holds: report.holds(), trace, warning })
}

pub(crate) fn simulator(instance: &Instance, scenario: ScenarioId, budget: &Budget) -> Result<Simulator, Error> {
    with_room(|| compile_for(Purpose::Simulation, instance, scenario, budget)).map(Simulator::new)
}

pub(crate) fn network(instance: &Instance, scenario: ScenarioId, budget: &Budget) -> Result<zone::Network, Error> {
    with_room(|| compile_for(Purpose::Deadlock, instance, scenario, budget)).map(|compiled| compiled.network)
}

/// A goal's network and query as UPPAAL's XML.
pub(crate) fn uppaal(instance: &Instance, scenario: ScenarioId, flow: &Flow, budget: &Budget) -> Result<String, Error> {
    if matches!(flow, Flow::LeadsTo(_, _, Some(_))) {
        return Err(Error::new("UPPAAL has no query for `leads to ... within`"));
    }
    with_room(|| {
        let cast = Cast::new(instance, scenario, Some(flow))?;
        let tree = Tree::grow(&cast, Rules::Simple, budget)?;
        Compiler::new(&cast, &tree, purpose(flow), budget)?.into_uppaal(flow)
    })
}

fn purpose(flow: &Flow) -> Purpose {
    if matches!(flow, Flow::DeadlockFree) {
        Purpose::Deadlock
    } else {
        Purpose::Goal
    }
}

fn compile_for(
    purpose: Purpose,
    instance: &Instance,
    scenario: ScenarioId,
    budget: &Budget,
) -> Result<Compiled, Error> {
    let cast = Cast::new(instance, scenario, None)?;
    let tree = Tree::grow(&cast, Rules::Simple, budget)?;
    Compiler::new(&cast, &tree, purpose, budget)?.finish()
}

/// For the times of an [`Instance`], which leaves room for their sums.
fn plus(a: Time, b: Time) -> Time {
    a.checked_add(b).expect("an instance's times are far from overflowing")
}

/// Counts `states` more, and checks the limits for `items` messages, guards or the like in memory.
fn spend(budget: &Budget, states: u64, items: usize) -> Result<(), Error> {
    const ITEM_BYTES: usize = 2048;
    budget.charge(states, items.saturating_mul(ITEM_BYTES)).map_err(|stopped: Stopped| Error::new(stopped.to_string()))
}
