//! Reliable and lossy networks, resends and strict time.

use crate::expect;

const PING: &str = "roles A, B; nonce N; 1. A -> B: N; 2. B -> A: N, B;";

#[test]
fn a_message_without_a_greatest_delay_arrives_but_meets_no_deadline() {
    expect(
        PING,
        &["eventually A.done", "A.past(1) leads to A.done", "deadlock free", "reachable not B.done and time > 1000"],
        &["eventually A.done within 1000", "possibly always not B.done"],
    );
}

#[test]
fn delays_are_kept_exactly() {
    expect(
        &format!("network delay 1..=2.5; {PING}"),
        &["eventually A.done within 5", "reachable A.done and time <= 2", "A.past(1) leads to B.done within 2.5"],
        &["eventually A.done within 4.99", "reachable A.done and time < 2"],
    );
}

#[test]
fn a_deadline_counts_from_the_start_even_if_the_formula_stops_holding() {
    expect(PING, &["eventually not A.past(1) within 0"], &["always not A.past(1)"]);
}

#[test]
fn a_lost_message_is_a_deadlock_and_a_counterexample_to_liveness() {
    expect(
        &format!("scenario {{ network lossy; }} {PING}"),
        &["reachable A.done", "possibly always not B.done", "always (A.done implies B.done)"],
        &["deadlock free", "eventually A.done", "B.done leads to A.done"],
    );
}

#[test]
fn an_early_message_waits_for_its_receiver() {
    expect(
        "roles A, B; nonce M, N; 1. A -> B: M [delay 5]; 2. A -> B: N [delay 1];",
        &["deadlock free", "eventually B.done within 5"],
        &["reachable B.past(2) and time < 5"],
    );
}

#[test]
fn only_a_lossy_network_lets_a_message_overtake_an_optional_one() {
    let protocol = "roles A, B; const extra, last, ok; scenario lossy { network lossy; }
        A may more { 1. A -> B: extra [delay 3]; } 2. A -> B: last [delay 1]; 3. B -> A: ok [delay 0];";
    expect(
        protocol,
        &["always (B.past(2) and A.past(1) implies B.past(1))", "eventually A.done within 3", "deadlock free"],
        &["always (B.past(2) and A.past(1) implies B.past(1)) in lossy", "eventually A.done within 2.9"],
    );
}

#[test]
fn a_refused_message_does_not_hold_up_the_next() {
    expect(
        "roles A, B; const last; timestamp T lifetime 1; A may { 1. A -> B: T [delay 3]; } 2. A -> B: last [delay 1];",
        &["eventually B.done within 3"],
        &["reachable B.past(1)", "eventually B.done within 2.9"],
    );
}

#[test]
fn resends_come_on_time_and_stop_after_the_last() {
    expect(
        "roles A, B; nonce N; scenario { network lossy; } 1. A -> B: N [delay 1, resend 2 every 3];",
        &["reachable B.since(1) <= 0 and time >= 7", "reachable B.since(1) <= 0 and time >= 4 and time <= 4"],
        &["reachable B.since(1) <= 0 and time > 7", "reachable B.since(1) <= 0 and time > 4 and time < 7"],
    );
}

#[test]
fn a_duplicate_is_ignored_by_its_run_but_can_start_another() {
    let protocol = |reply| {
        format!(
            "roles A, B; nonce N; scenario two {{ runs A, B, B; }}
            1. A -> B: N [delay 1, resend 1 every 3]; 2. B -> A: N, B [delay {reply}];"
        )
    };
    let both = "reachable B[1].done and B[2].done in two";
    expect(&protocol(5), &["deadlock free", "eventually A.done within 6", both], &[]);
    // The reply is the sender's next event, and here it comes before the resend is due.
    expect(&protocol(1), &[], &[both]);
}

#[test]
fn a_cache_refuses_a_duplicate_until_it_forgets() {
    let protocol = |kept| {
        format!(
            "roles A, B; nonce N; scenario {{ runs A, B, B;
            }} 1. A -> B: N [delay 1, resend 1 every 3, cache N for {kept}];"
        )
    };
    expect(&protocol("3"), &["eventually B[1].done or B[2].done"], &["reachable B[1].done and B[2].done"]);
    expect(&protocol("2.9"), &["eventually B[1].done and B[2].done within 4"], &[]);
}

#[test]
fn a_message_goes_only_to_its_addressee() {
    expect("roles A, B; nonce N; scenario { runs A, B(B = A); } 1. A -> B: N;", &[], &["reachable B.done"]);
}

#[test]
fn strict_time_parts_the_events_that_can_wait() {
    let protocol = format!("scenario strict {{ time strict; }} network delay 0..=1; {PING}");
    expect(
        &protocol,
        &["reachable A.done and time <= 0", "eventually A.done within 2 in strict", "deadlock free in strict"],
        &["reachable B.past(1) and time <= 0 in strict", "reachable A.done and B.since(2) <= 0 in strict"],
    );
}

#[test]
fn strict_time_does_not_hold_up_a_pass_that_begins_by_waiting() {
    expect(
        "roles A, B, C; nonce N, M; scenario { time strict; } 1. A -> B: N; repeat { 2. A -> C: M; }",
        &["eventually C.done", "deadlock free"],
        &["reachable C.past(2) and time <= 0"],
    );
}

#[test]
fn strict_time_does_not_hide_a_stuck_protocol() {
    expect(
        "roles A, B; nonce N; scenario { time strict; } 1. A -> B: N [delay 2]; 2. B -> A: N, B [delay 0, timeout 1];",
        &["eventually B.done within 2"],
        &["eventually A.done", "deadlock free"],
    );
}
