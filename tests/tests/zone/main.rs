//! Networks of timed automata: the zone graph, its traces, the simulator and the exports.

mod differential;
mod export;
mod limits;
mod matrices;
mod mistakes;
mod models;
mod reductions;
mod restless;
mod semantics;
mod simulator;
mod tchecker;
mod traps;
mod uppaal;

use protoclock::zone::{Location, Network, NetworkBuilder, Query, Trace};
use protoclock::Time;

/// Adds an automaton with these locations.
fn automaton<const N: usize>(net: &mut NetworkBuilder, name: &str, locations: [&str; N]) -> [Location; N] {
    let automaton = net.automaton(name);
    locations.map(|location| net.location(automaton, location))
}

fn time(text: &str) -> Time {
    text.parse().unwrap()
}

#[track_caller]
fn assert_holds(network: &Network, query: Query) {
    let report = network.check(&query).unwrap();
    assert!(report.holds(), "{report}");
}

#[track_caller]
fn assert_violated(network: &Network, query: Query) {
    let report = network.check(&query).unwrap();
    assert!(report.is_violated(), "{report}");
}

/// The run that settles `query`.
#[track_caller]
fn trace(network: &Network, query: Query) -> Trace {
    let report = network.check(&query).unwrap();
    report.trace().unwrap_or_else(|| panic!("no trace: {report}")).clone()
}
