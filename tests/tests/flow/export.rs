//! Flow goals as UPPAAL's queries.

use protoclock::Error;
use protoclock_examples::{retransmission::neuman_stubblebine, tls::handshake};
use protoclock_tests::automata::{scenarios, Utap};
use protoclock_tests::text::valid;

const PING: &str = "roles A, B; nonce N; 1. A -> B: N;";

fn export(property: &str) -> Result<String, Error> {
    valid(&format!("{PING} goal it: {property};")).checker().to_uppaal("it")
}

fn query(xml: &str) -> String {
    let options = roxmltree::ParsingOptions { allow_dtd: true, ..Default::default() };
    let document = roxmltree::Document::parse_with_options(xml, options).unwrap();
    document.descendants().filter(|node| node.has_tag_name("formula")).filter_map(|node| node.text()).collect()
}

const PROPERTIES: [&str; 7] = [
    "always (B.done implies A.since(1) >= 0.5)",
    "reachable B.done and time < 2",
    "eventually B.done",
    "eventually A.done within 3",
    "possibly always not B.done",
    "A.done leads to B.done",
    "deadlock free",
];

#[test]
fn each_kind_of_goal_has_its_query() {
    let lines = PROPERTIES.map(|property| format!("{property}\n  {}\n", query(&export(property).unwrap())));
    insta::assert_snapshot!(lines.concat());
}

#[test]
fn what_uppaal_cannot_say_is_refused_by_name() {
    let refusal = |property| export(property).unwrap_err().to_string();
    let deadline = refusal("A.done leads to B.done within 3");
    assert_eq!(deadline, "cannot export the goal `it`: UPPAAL has no query for `leads to ... within`");
    assert!(refusal("A keeps N secret").contains("`it`: it is about any number of runs"));
    assert!(valid(PING).checker().to_uppaal("other").unwrap_err().to_string().contains("other"));
}

#[test]
fn the_export_follows_the_goal_and_the_parameters() {
    use neuman_stubblebine::{checker, Goal, Param};
    let xml = checker().set(Param::R, 7).to_uppaal(Goal::NeverLater).unwrap();
    assert!(query(&xml).ends_with("_time <= 60)") && xml.contains("sets aside"), "{}", query(&xml));
    assert!(!checker().to_uppaal(Goal::KeyStaysSecret).unwrap().contains("sets aside"));
}

#[test]
#[ignore = "needs UPPAAL's parser"]
fn uppaal_reads_every_kind_of_goal() {
    use neuman_stubblebine::Goal::*;
    let mut exports = Vec::from(PROPERTIES.map(export));
    exports.extend(
        [Completes, NoDeadlock, BothOrNeither, KeyStaysSecret].map(|g| neuman_stubblebine::checker().to_uppaal(g)),
    );
    exports.push(handshake::checker().to_uppaal(handshake::Goal::ClientFinishes));
    exports.push(valid(&scenarios::handshake(4)).checker().to_uppaal("in_step"));
    exports.into_iter().for_each(|xml| Utap::required().read(&xml.unwrap()));
}
