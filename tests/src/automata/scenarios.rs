//! Scenarios of any size, as text. Every goal has the verdict that it asserts.

fn runs(roles: &[&str], sessions: usize) -> String {
    roles.iter().flat_map(|&role| vec![role; sessions]).collect::<Vec<_>>().join(", ")
}

/// `atom` for each session, whose number stands for the `#`.
fn each(atom: &str, joined_by: &str, sessions: usize) -> String {
    (1..=sessions).map(|session| atom.replace('#', &session.to_string())).collect::<Vec<_>>().join(joined_by)
}

/// Timed Neuman-Stubblebine against an intruder.
pub fn neuman_stubblebine(sessions: usize) -> String {
    let (runs, some_a) = (runs(&["A", "B", "S"], sessions), each("A[#].past(4)", " or ", sessions));
    format!(
        "roles A, B, S; trusted S; nonce Na, Nb; key Kab; timestamp Tb lifetime 10;
        scenario {{ runs {runs}; network intruder; }}
        1. A -> B: A, Na;
        2. B -> S: B, {{A, Na, Tb}}k(B, S), Nb;
        3. S -> A: {{B, Na, Kab, Tb}}k(A, S), {{A, Kab, Tb}}k(B, S), Nb;
        4. A -> B: {{A, Kab, Tb}}k(B, S), {{Nb}}Kab;
        assert secret: always not intruder.knows(Kab);
        assert answered: always (B[1].done implies ({some_a}));"
    )
}

/// One message over a lossy network, of which one copy at most is on its way.
pub fn resends(times: usize) -> String {
    let last = 5 * times + 2;
    format!(
        "roles A, B; nonce N; scenario {{ network lossy; }}
        1. A -> B: N [delay 1..=2, resend {times} every 5];
        assert sent_first: always (B.done implies A.past(1));
        assert in_time: always (B.since(1) <= 0 implies A.since(1) <= {last});
        assert arrives_late: reachable B.since(1) <= 0 and A.since(1) >= {last};"
    )
}

/// A three-way handshake over a lossy network, whose first message is resent once.
pub fn handshake(sessions: usize) -> String {
    let (some_a, every_b) = (each("A[#].done", " or ", sessions), each("B[#].done", " and ", sessions));
    format!(
        "roles A, B; nonce Na, Nb; network delay 1..=2;
        scenario {{ runs {}; network lossy; }}
        1. A -> B: Na [resend 1 every 5];
        2. B -> A: Na, Nb [timeout 12] else {{ A aborts; }}
        3. A -> B: Nb [timeout 12] else {{ B aborts; }}
        assert answered: always (B[1].done implies ({some_a}));
        assert ends_in_time: A[1].past(1) leads to (A[1].done or A[1].aborted) within 12;
        assert all_finish: reachable {every_b};
        refute in_step: A[1].done leads to B[1].done;
        refute no_deadlock: deadlock free;
        assert round_trip: always (A[1].since(2) <= 0 implies A[1].since(1) >= 2);",
        runs(&["A", "B"], sessions)
    )
}
