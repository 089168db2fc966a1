//! The simulator, by hand and against the zone graph.

use super::{assert_holds, automaton, time, trace};
use protoclock::zone::{Formula, Network, Query};
use protoclock::Time;
use protoclock_examples::automata::{csmacd, fischer};
use protoclock_tests::automata::{Bounds, Built, Generator};
use std::ops::RangeBounds;

#[test]
fn windows_follow_guards_and_both_invariants() {
    let mut net = Network::builder("windows");
    let (x, y) = (net.clock("x"), net.clock("y"));
    let [a, b] = automaton(&mut net, "A", ["a", "b"]);
    net.invariant(a, x.below(10)).invariant(b, y.at_most(6));
    let kept = net.edge(a, b).when(x.at_most(1).or(x.above(2.5))).id();
    let fresh = net.edge(a, b).when(!x.is(4)).reset(y).label("fresh").id();
    net.edge(a, b).when(x.at_least(10));
    let mut simulator = net.build().unwrap().simulator();
    let listed: Vec<_> = simulator.enabled().unwrap().iter().map(ToString::to_string).collect();
    assert_eq!(listed, ["A.a -> b in [0, 1] or (2.5, 6]", "A.a -> b [fresh] in [0, 4) or (4, 10)"]);

    for (edges, at, why) in [
        (vec![kept], 2, "a guard does not hold"),
        (vec![kept], 7, "it would break an invariant"),
        (vec![fresh], 10, "forbids waiting until 10"),
        (vec![kept, fresh], 0, "do not make a step"),
        (vec![], 0, "do not make a step"),
    ] {
        assert!(simulator.take(&edges, at).unwrap_err().to_string().contains(why), "{why}");
    }
    simulator.take(&[fresh], "13/3").unwrap();
    assert_eq!(simulator.state().to_string(), "A.b, x = 13/3, y = 0");
    assert!(simulator.take(&[fresh], 1).unwrap_err().to_string().contains("has passed"));
    assert_eq!(simulator.walk(1, 5), Ok(0));
    assert_eq!(simulator.back().map(|step| step.time()), Some(time("13/3")));
    assert_eq!((simulator.back(), simulator.state().time()), (None, Time::ZERO));
}

#[test]
fn a_walk_depends_only_on_its_seed() {
    let network = csmacd(3).unwrap().network;
    let walk = |seed| {
        let mut simulator = network.simulator();
        simulator.walk(seed, 40).unwrap();
        simulator.trace()
    };
    assert_eq!(walk(7), walk(7));
    assert_ne!(walk(7), walk(8));
}

#[test]
fn a_counterexample_can_be_stepped_through() {
    let model = fischer(2, 3).unwrap();
    let (trace, mut simulator) = (trace(&model.network, model.safety), model.network.simulator());
    trace.steps().iter().for_each(|step| simulator.take(step.edges(), step.time()).unwrap());
    assert_eq!(simulator.trace(), trace);
}

#[test]
fn windows_hold_exactly_the_times_at_which_a_step_is_taken() {
    let mut probes = [0; 2];
    for seed in 0..150 {
        let built = Built::new(&Generator::new(seed, Bounds::Any).network(), 1);
        let mut simulator = built.network.simulator();
        simulator.walk(seed, seed as usize % 8).unwrap();
        for choice in simulator.enabled().unwrap() {
            for quarters in 0..20 {
                let at = simulator.state().time().checked_add(Time::fraction(quarters, 4).unwrap()).unwrap();
                let inside = choice.windows().iter().any(|window| window.contains(&at));
                assert_eq!(simulator.clone().take(choice.edges(), at).is_ok(), inside, "seed {seed}: {choice} at {at}");
                probes[usize::from(inside)] += 1;
            }
        }
        let here = built.locations().iter().flatten().copied().filter(|&l| simulator.state().satisfies(l).unwrap());
        assert_holds(&built.network, Query::possibly(Formula::all(here)));
    }
    assert!(probes.iter().all(|&count| count > 500), "{probes:?}");
}
