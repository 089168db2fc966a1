//! What a verdict that holds says it rests on.

use protoclock::{Placement, Report};
use protoclock_tests::text::valid;

const SERVER: &str = "roles A, B, S; key K; timestamp T lifetime 5; function h;
    S -> A: {K, B, T}k(A, S), {K, A, T}k(B, S); A -> B: {K, A, T}k(B, S), h(K, A);";

fn assumed(declarations: &str, property: &str) -> Vec<String> {
    let outcome = valid(&format!("{SERVER} {declarations} goal g: {property};")).checker().runs(3).check("g");
    assert!(outcome.holds(), "{outcome}");
    outcome.assumptions().to_vec()
}

#[test]
fn third_parties_clocks_and_kinds() {
    let rest = ["exact clocks", "checked kinds of values", "perfect cryptography"];
    assert_eq!(assumed("", "B sees A alive"), [&["an honest S"], &rest[..]].concat());
    assert_eq!(assumed("", "B sees S alive"), [&["an honest A"], &rest[..]].concat());
    assert_eq!(assumed("", "S keeps K secret"), [&["an honest A and B"], &rest[..]].concat());
}

#[test]
fn each_comes_and_goes_with_its_declaration() {
    let cases = [
        ("exact clocks", "skew 0;", "skew 1;"),
        ("checked kinds of values", "", "intruder untyped;"),
        ("a remote intruder", "intruder remote;", ""),
        ("an intruder that pays to compute", "cost hash 1; intruder pays;", "cost hash 1;"),
        ("distinct A and B", "distinct A, B;", ""),
    ];
    for (phrase, with, without) in cases {
        let has = |declarations| assumed(declarations, "S keeps K secret").iter().any(|it| it == phrase);
        assert!(has(with) && !has(without), "{phrase}");
    }
}

#[test]
fn goals_with_no_intruder() {
    assert_eq!(assumed("", "executable"), ["exact clocks", "no intruder"]);
    assert_eq!(assumed("", "reachable B.done"), ["exact clocks", "only the runs of its scenario", "no intruder"]);
}

#[test]
fn a_fixed_placement() {
    let checker = valid(&format!("{SERVER} intruder located; goal g: S keeps K secret;")).checker().runs(3);
    let together = ["A", "B", "S"].iter().fold(Placement::new(), |all, role| all.agent_at(role, 0));
    let phrase = "this one placement".to_owned();
    assert!(!checker.check("g").assumptions().contains(&phrase));
    assert!(checker.placement(together.intruder_at("I", 0)).check("g").assumptions().contains(&phrase));
}

#[test]
fn text_page_and_file_have_them_for_a_goal_that_holds() {
    let goals = "goal holds: B sees A alive; goal fails: B injectively agrees with A on K;";
    let report = valid(&format!("{SERVER} {goals}")).checker().verify();
    let line = "It assumes an honest S, exact clocks, checked kinds of values, perfect cryptography.";
    let reopened = Report::from_json(report.to_json()).unwrap();
    for text in [report["holds"].to_string(), report.to_string(), report.to_html(), reopened.to_string()] {
        assert_eq!(text.matches(line).count(), 1, "{text}");
    }
    assert!(report["fails"].is_refuted() && report["fails"].assumptions().is_empty());
}
