//! The catalogue's protocols against Scyther's recorded results, and with other times than their own.

use crate::assert_verdicts;
use protoclock::Verdict;
use protoclock_tests::conformance::{classic_sources, without_goals};
use protoclock_tests::text::in_source;

#[test]
fn we_prove_what_scyther_proves_and_need_no_more_runs() {
    let mut compared = 0;
    for source in classic_sources() {
        let protocol = &in_source(&source)[0];
        let comments = source.lines().filter_map(|line| line.split_once("; // ")).map(|(_, comment)| comment);
        for (comment, outcome) in comments.zip(protocol.checker().verify().outcomes()) {
            match comment.split(' ').next().and_then(|runs| runs.parse::<usize>().ok()) {
                Some(runs) => assert_eq!(outcome.attack().map(|attack| attack.runs()), Some(runs), "{outcome}"),
                None if comment == "bounded" => assert!(outcome.holds(), "{outcome}"),
                None => assert_eq!(outcome.verdict(), Verdict::Proved, "{outcome}"),
            }
            compared += 1;
        }
    }
    assert_eq!(compared, 408);
}

/// The two attacks on Otway-Rees need an agent to talk to itself.
#[test]
fn distinct_agents_agree_with_the_server_of_otway_rees() {
    let goals = "assert a: A agrees with S on Na, Kab, M; assert b: B agrees with S on Nb, Kab, M;";
    assert_verdicts(&format!("{} distinct A, B; {goals}", without_goals("classic/key_servers.rs", "otway_rees")));
}

/// Needham-Schroeder with expiring nonces. Any agent may be its own partner.
fn expiring(name: &str, lifetime: &str, goals: &str) -> String {
    let body = without_goals("expiring/two_party.rs", name).replace("distinct A, B;", "");
    body.replace("param L = 7;", &format!("param L = {lifetime};")) + goals
}

/// An honest Nb is 3 + 4 old when it comes back, and in Lowe's attack 3 + 4 + 4. Delays do not slow the default intruder.
#[test]
fn lowes_attack_needs_a_lifetime_of_11() {
    let (holds, fails) = ("assert g: B agrees with A on Na, Nb;", "refute g: B agrees with A on Na, Nb;");
    assert_verdicts(&expiring("nspk", "6", "refute finishes: executable;"));
    assert_verdicts(&expiring("nspk", "10.9", &format!("{holds} assert finishes: executable;")));
    assert_verdicts(&expiring("nspk", "11", fails));
    assert_verdicts(&expiring("nspk", "7", fails).replace("intruder remote;", ""));
    assert_eq!(crate::first_range(&expiring("nspk", "10.9", holds)), "[7, 11)");
}

/// With Lowe's fix only relaying is left, which doubles every delay.
#[test]
fn a_relay_needs_a_lifetime_of_14() {
    let goals = |keyword| format!("{keyword} relay: B detects relay; assert agrees: B agrees with A on Na, Nb;");
    assert_verdicts(&expiring("nsl", "13.9", &goals("assert")));
    assert_verdicts(&expiring("nsl", "14", &goals("refute")));
    assert_eq!(crate::first_range(&expiring("nsl", "13.9", &goals("assert"))), "[7, 14)");
}

fn neuman_stubblebine(more: &str) -> String {
    without_goals("classic/key_servers.rs", "neuman_stubblebine") + "trusted S;" + more
}

/// Before message 4 can arrive, S decrypts once and encrypts twice, and A does each once. The type flaw needs a single
/// encryption, so the forged message can come early.
#[test]
fn a_type_flaw_saves_the_intruder_time() {
    for (intruder, least) in [("intruder pays;", 5), ("intruder untyped, pays; runs 3;", 1)] {
        assert_verdicts(&neuman_stubblebine(&format!(
            "cost encrypt 1, decrypt 1; {intruder}
             assert so_long: B waits at least {least} for 4; refute longer: B waits at least {least}.1 for 4;"
        )));
    }
}

/// Also where nothing costs time, one pass of B answers the challenge of another.
#[test]
fn the_parallel_session_attack() {
    let body = neuman_stubblebine(
        "nonce Ma, Mb; assert secret: B keeps Kab secret;
         repeat {
             A -> B: Ma, {A, Kab, Tb}k(B, S); B -> A: Mb, {Ma}Kab; A -> B: {Mb}Kab;
             assert still_secret: B keeps Kab secret;
             refute parallel_session: B agrees with A on Mb;
         }",
    );
    assert_verdicts(&body.replace("text Tb;", "timestamp Tb lifetime 60;"));
}
