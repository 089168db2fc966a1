//! States that a run must leave in the end, and the queries for tools that have none.

use protoclock::zone::{Formula, Network, Query};
use protoclock_zone::{InnerBuilder, InnerNetwork};

/// The verdicts on a message that may take any time, and is followed by a trap if it takes over 5.
fn verdicts(is_restless: bool, is_rewritten: bool) -> [bool; 4] {
    let mut net = Network::builder("slow");
    let (gap, message) = (net.clock("gap"), net.automaton("Message"));
    let [flying, soon, late] = ["flying", "soon", "late"].map(|name| net.location(message, name));
    net.edge(flying, soon).when(gap.at_most(5)).reset(gap);
    net.edge(flying, late).when(gap.above(5)).reset(gap);
    if is_restless {
        net.restless_when(flying.into());
    }
    let network = net.build().unwrap();
    let arrived = || Formula::any([soon, late]);
    let queries = [
        Query::eventually(arrived()),
        Query::leads_to(flying, arrived()),
        Query::possibly_always(flying),
        Query::eventually(soon),
    ];
    queries.map(|query| {
        let (network, query) =
            if is_rewritten { network.without_restless_waits(query, gap).unwrap() } else { (network.clone(), query) };
        network.check(&query).unwrap().holds()
    })
}

#[test]
fn a_rewritten_query_needs_no_restless_states() {
    assert_eq!(verdicts(true, false), [true, true, false, false]);
    assert_eq!(verdicts(false, false), [false, false, true, false]);
    assert_eq!(verdicts(true, true), verdicts(true, false));
}
