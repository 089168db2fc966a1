//! Protocols with known verdicts. In `classic`, the comment on each goal is Scyther's result at 5 runs. The other
//! verdicts come from the literature or from the argument in each doc comment, and those are model-labelled.

use protoclock::__private::Expectation;
use protoclock::Verdict;
use protoclock_tests::conformance::{protocols, sources, KNOWN_ATTACKS};
use protoclock_tests::text::in_source;

#[test]
fn every_goal_gets_its_verdict() {
    for protocol in ["classic", "core", "timing", "distance"].into_iter().flat_map(protocols) {
        for (goal, outcome) in protocol.tables().goals.iter().zip(protocol.checker().verify().outcomes()) {
            let fails = goal.expectation == Expectation::Refute
                || KNOWN_ATTACKS.contains(&(&protocol.tables().name, &goal.name));
            assert!(
                if fails { outcome.is_refuted() } else { outcome.holds() },
                "{}: {outcome}",
                protocol.tables().name
            );
        }
    }
}

#[test]
fn we_prove_what_scyther_proves_and_need_no_more_runs() {
    let mut compared = 0;
    for source in sources("classic") {
        let protocol = &in_source(&source)[0];
        let comments = source.lines().filter_map(|line| line.split_once("; // ")).map(|(_, comment)| comment);
        for (comment, outcome) in comments.zip(protocol.checker().verify().outcomes()) {
            match comment.split(' ').next().and_then(|runs| runs.parse::<usize>().ok()) {
                Some(runs) => assert_eq!(outcome.attack().map(|attack| attack.runs()), Some(runs), "{outcome}"),
                None => assert!(comment == "bounded" || outcome.verdict() == Verdict::Proved, "{outcome}"),
            }
            compared += 1;
        }
    }
    assert_eq!(compared, 408);
}

#[test]
fn the_ranges_in_the_comments() {
    let timing = protocols("timing");
    for (name, goal, range) in [("nspk_lifetime_10", "agrees", "[7, 11)"), ("nsl_lifetime_13", "relay", "[7, 14)")] {
        let protocol = timing.iter().find(|protocol| protocol.model().name() == name).unwrap();
        assert_eq!(protocol.checker().safe_range("L", goal).to_string(), range);
    }
}

/// The two attacks on Otway-Rees need an agent to talk to itself.
#[test]
fn distinct_agents_remove_the_known_attacks() {
    let source = sources("classic").into_iter().find(|source| source.contains("mod otway_rees")).unwrap();
    let protocol = &in_source(&source.replace("runs 5;", "distinct A, B;"))[0];
    for (_, goal) in KNOWN_ATTACKS {
        assert!(protocol.checker().check(goal).holds());
    }
}
