//! The exported text. Whether TChecker reads it as meant is tested in `tchecker`, and UPPAAL in `uppaal`.

use super::automaton;
use protoclock::zone::{Expr, Formula, Location, Network, Query};
use protoclock_tests::automata::{Bounds, Built, Generator};
use roxmltree::{Document, ParsingOptions};

const AWKWARD: &str = "</name> & \"clock\":int{}@#\n// é\u{0}";

/// A network in which everything has the same name, with negative numbers and fractions, and its first and last location.
pub fn awkward() -> (Network, [Location; 2]) {
    let mut net = Network::builder(AWKWARD);
    let (x, y, n) = (net.clock(AWKWARD), net.clock(AWKWARD), net.int(AWKWARD, -9..=-1, -7));
    let [start, middle, end] = automaton(&mut net, AWKWARD, [AWKWARD; 3]);
    net.edge(start, middle).when(x.is("1/3")).reset(y).set(n, n / 2 + n % 2).label(AWKWARD);
    net.edge(middle, end).when(y.is(0.5).and(x.is("5/6")).and(n.is(-4)));
    (net.build().unwrap(), [start, end])
}

/// Its last location is reached if chains of `length` operators, leaning to either side, have the right values.
pub fn chains(length: i32) -> (Network, Location) {
    let mut net = Network::builder("chains");
    let ones: Vec<Expr> = (0..length).map(|_| net.int("n", 1..=1, 1).into()).collect();
    let (total, [start, middle, end]) = (net.int("total", 0..=999, 0), automaton(&mut net, "A", ["a", "b", "c"]));
    let chain = |join: fn(Expr, Expr) -> Expr| ones.iter().cloned().reduce(join).unwrap();
    let values = [
        chain(|a, b| b + a).is(total),
        chain(|a, b| a - b).is(2 - length),
        chain(|a, b| b - a).is(length % 2),
        chain(|a, b| a * b).is(chain(|a, b| b * a)),
        chain(|a, b| a / b).is(1),
        ((total + 1) * (total / 3) / (ones[0].clone() * 7) - (total - 2 - (total % 7)))
            .is((length + 1) * (length / 3) / 7 - (length - 2 - length % 7)),
    ];
    net.edge(start, middle).set(total, chain(|a, b| a + b));
    net.edge(middle, end).when(Formula::all(values)).when(Formula::any(ones.iter().map(|one| one.clone().is(1))));
    (net.build().unwrap(), end)
}

/// The XML of a network that needs `depth` brackets within each other in a guard, invariant, assignment or query.
pub fn nested(depth: usize, place: usize) -> Result<String, protoclock::Error> {
    let mut net = Network::builder("nested");
    let (n, [a]) = (net.int("n", 1..=1, 1), automaton(&mut net, "A", ["a"]));
    let formula = |own| (0..if place == own { depth } else { 0 }).fold(n.is(1), |f, _| n.is(0).or(n.is(1).and(f)));
    let value = (0..if place == 2 { depth } else { 0 }).fold(n.into(), |value: Expr, _| n / value);
    net.invariant(a, formula(1)).edge(a, a).when(formula(0)).set(n, 1).set(n, value);
    net.build().unwrap().to_uppaal(&[Query::leads_to(a, formula(3))])
}

/// A barrier after which its follower and a bystander have invariants.
pub fn guarded_barrier() -> Network {
    let mut net = Network::builder("guarded");
    let (x, y, n, meet) = (net.clock("x"), net.clock("y"), net.int("n", 0..=9, 0), net.barrier("meet"));
    let [lead] = automaton(&mut net, "Leader", ["lead"]);
    let [before, after] = automaton(&mut net, "Follower", ["before", "after"]);
    let [watch] = automaton(&mut net, "Bystander", ["watch"]);
    net.edge(lead, lead).join(meet).set(n, n + 1).reset(y);
    net.edge(before, after).join(meet).set(n, n * 2);
    net.invariant(after, n.is(2).implies(x.at_most(3)).and(y.at_most(4))).invariant(watch, n.below(5));
    net.build().unwrap()
}

fn parse(xml: &str) -> Document<'_> {
    Document::parse_with_options(xml, ParsingOptions { allow_dtd: true, ..Default::default() }).unwrap()
}

/// Has a channel whose receiver comes first, a barrier, an `or` on clocks and one on integers.
fn sample() -> (Network, Location) {
    let mut net = Network::builder("sample");
    let (x, n, call, meet) = (net.clock("x"), net.int("n", 0..=3, 0), net.channel("call"), net.barrier("meet"));
    let [idle, busy] = automaton(&mut net, "Server", ["idle", "busy"]);
    let [ready, calling] = automaton(&mut net, "Client", ["ready", "calling"]);
    net.invariant(busy, x.at_most(2.5)).committed(calling).ended_when(n.is(3));
    net.edge(idle, busy).receive(call).set(n, n + 1).reset(x);
    net.edge(busy, idle).join(meet).when(x.below(1).or(x.above(2))).label("done");
    net.edge(ready, calling).when(n.is(0).or(n.is(2)));
    net.edge(calling, ready).send(call).set(n, 1);
    net.edge(ready, ready).join(meet).when(n.above(0));
    (net.build().unwrap(), busy)
}

#[test]
fn tchecker_text() {
    let (network, busy) = sample();
    insta::assert_snapshot!(network.to_tchecker(&[busy]).unwrap());
}

#[test]
fn uppaal_text() {
    let (network, busy) = sample();
    insta::assert_snapshot!(network.to_uppaal(&[Query::leads_to(true, busy), Query::deadlock_free()]).unwrap());
}

#[test]
fn names_stay_text() {
    let (network, _) = awkward();
    let xml = network.to_uppaal(&[]).unwrap();
    let document = parse(&xml);
    let comments = document.descendants().filter(|node| node.attribute("kind") == Some("comments"));
    assert_eq!(comments.map(|node| node.text().unwrap()).collect::<Vec<_>>(), [&AWKWARD.replace('\0', "\u{fffd}"); 4]);
    let names = document.descendants().filter(|node| node.has_tag_name("name")).map(|node| node.text().unwrap());
    let names: std::collections::BTreeSet<_> = names.collect();
    assert!(names.len() == 4 && names.iter().all(|name| name.bytes().all(|b| b.is_ascii_alphanumeric() || b == b'_')));

    let text = network.to_tchecker(&[]).unwrap();
    let kinds: Vec<_> = text.lines().skip(1).map(|line| line.split(':').next().unwrap()).collect();
    assert_eq!(kinds.join(" "), "system event clock clock int process location location location edge edge");
}

#[test]
fn random_networks_give_xml_whose_references_resolve() {
    for seed in 0..100 {
        let xml = Built::new(&Generator::new(seed, Bounds::Any).network(), 1).network.to_uppaal(&[]).unwrap();
        let document = parse(&xml);
        let declared = document.descendants().find(|node| node.has_tag_name("declaration")).unwrap().text().unwrap();
        for template in document.descendants().filter(|node| node.has_tag_name("template")) {
            let ids: Vec<_> = template.children().filter_map(|node| node.attribute("id")).collect();
            assert!(template.descendants().filter_map(|node| node.attribute("ref")).all(|id| ids.contains(&id)));
        }
        let code = document.descendants().filter(|node| node.attribute("kind").is_some_and(|kind| kind != "comments"));
        let words = code.flat_map(|node| node.text().unwrap().split(|c: char| !c.is_alphanumeric() && c != '_'));
        assert!(words.filter(|word| word.contains('_')).all(|word| declared.contains(&format!(" {word}"))), "{xml}");
    }
}

#[test]
fn what_cannot_be_expressed_is_refused() {
    let network = |longest: u64, factor: i32| {
        let mut net = Network::builder("refused");
        let (x, n) = (net.clock("x"), net.int("n", 0..=2, 0));
        let [a] = automaton(&mut net, "A", ["a"]);
        net.invariant(a, (n * factor).is(0).implies(x.at_most(longest))).edge(a, a).when(x.is(2));
        net.build().unwrap()
    };
    let errors = [
        (network(5, 1).to_tchecker(&[]), "a clock bound of A.a depends on integers"),
        (network(5, 1).to_uppaal(&[Query::leads_to_within(true, false, 1)]), "no leads-to with a deadline"),
        (network(1 << 40, 1).to_uppaal(&[]), "its times go beyond"),
        (network(5, i32::MAX).to_uppaal(&[]), "in 32 bits, an expression may overflow"),
    ];
    for (result, expected) in errors {
        assert!(result.unwrap_err().to_string().contains(expected), "{expected}");
    }
    assert!(network(1 << 30, 1).to_uppaal(&[]).unwrap().contains("One unit of time is 2."));
}

#[test]
fn a_chain_of_one_operator_has_no_brackets() {
    let (network, end) = chains(200);
    super::assert_holds(&network, Query::possibly(end));
    for text in [network.to_uppaal(&[]).unwrap(), network.to_tchecker(&[]).unwrap()] {
        assert!(text.contains("= v0_n + v1_n + v2_n + ") && text.contains("v199_n - v198_n + v197_n - "));
        assert!(!text.contains("(("));
    }
}

#[test]
fn a_sum_keeps_its_brackets_if_another_order_would_overflow() {
    let mut net = Network::builder("large");
    let (n, [a]) = (net.int("n", 1 << 30..=1 << 30, 1 << 30), automaton(&mut net, "A", ["a"]));
    net.edge(a, a).set(n, n + (n - n));
    assert!(net.build().unwrap().to_uppaal(&[]).unwrap().contains("v0_n = v0_n + (v0_n - v0_n)"));
}

#[test]
fn what_nests_too_deeply_for_uppaal_is_refused() {
    for (place, name) in ["an edge from A.a", "the invariant of A.a", "an edge from A.a", "a query"].iter().enumerate()
    {
        assert!(nested(30, place).is_ok());
        assert!(nested(70, place).unwrap_err().to_string().contains(&format!("{name} is nested too deeply")));
    }
}

#[test]
fn a_barrier_is_guarded_by_the_invariants_after_it() {
    let xml = guarded_barrier().to_uppaal(&[]).unwrap();
    let document = parse(&xml);
    let guards = document.descendants().filter(|node| node.attribute("kind") == Some("guard"));
    assert_eq!(
        guards.map(|node| node.text().unwrap()).collect::<Vec<_>>(),
        [
            "w1_location == 0 && ((v0_n + 1) * 2 != 2 || x0_x <= 3) && (w2_location != 0 || (v0_n + 1) * 2 < 5)",
            "w1_location == 0"
        ]
    );
}

#[test]
fn times_whose_sums_overflow_in_tchecker_are_refused() {
    let export = |clocks: usize, longest: u64| {
        let mut net = Network::builder("long");
        let [a] = automaton(&mut net, "A", ["a"]);
        for _ in 0..clocks {
            let x = net.clock("x");
            net.invariant(a, x.at_most(longest)).edge(a, a).when(x.at_least(1)).reset(x);
        }
        net.build().unwrap().to_tchecker(&[])
    };
    assert!(export(1, 1 << 28).is_ok() && export(3, 1 << 27).is_ok());
    for refused in [export(1, 1 << 29), export(4, 1 << 27)] {
        assert!(refused.unwrap_err().to_string().contains("TChecker: as whole numbers, its times go beyond"));
    }
}
