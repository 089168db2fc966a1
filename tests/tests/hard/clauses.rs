//! What each clause of a goal gives away, and what it does not.

cases! {
    /// A run of A with itself would lose its partner's key too, which the clause does not name.
    a_key_with_two_names: "
        roles A, B; text M;
        A -> B: {M}pk(B);
        prove own: A keeps M secret even if sk(A) leaks;
        refute both: A keeps M secret even if sk(A) leaks and sk(B) leaks afterwards;";

    /// Only an agent that talks to itself reflects the proof, so it takes both keys from the start.
    two_names_that_leak_at_different_times: "
        roles A, B; nonce N;
        A -> B: N;
        B -> A: {A, N}sk(B);
        prove later: A agrees with B on N even if sk(A) leaks and sk(B) leaks afterwards;
        refute sooner: A agrees with B on N even if sk(B) leaks and sk(A) leaks afterwards;";

    /// A second run of B could have the first one's T for its S, but the clause does not name that run's `sk(T)`.
    a_key_with_another_name_in_a_competing_run: "
        roles A, B, S, T; nonce N; const c1, c2;
        A -> T: {c1, N, B, T}sk(A);
        T -> B: {c2, N, A, B}sk(T) [cache N forever];
        B -> S: N;
        assert once: B injectively agrees with A even if sk(S) leaks;
        refute named: B injectively agrees with A even if sk(T) leaks;";

    /// The order of a secret's agents matters.
    a_secret_in_the_other_order: "
        roles A, B; secret psk(A, B); text M;
        A -> B: {M}psk(A, B);
        prove other: A keeps M secret even if psk(B, A) leaks;
        refute own: A keeps M secret even if psk(A, B) leaks afterwards;";

    /// After A's end, the intruder signs as A for a run of B that is still going, and B gives the value away.
    other_runs_go_on: "
        roles A, B; keypair E; nonce N; const give;
        1. A -> B: {A, N}pk(B);
        2. B -> A: B;
        3. A -> B: {give, pk(E)}sk(A);
        4. B -> A: {N}pk(E);
        assert kept: A keeps N secret at 1;
        refute later: A keeps N secret at 1 even if sk(A) leaks afterwards;";

    /// B waits 5 for the order to give the value away, so a key stolen after that is of no use.
    a_stolen_key_races_another_run: "
        roles A, B; param Delay = 9; keypair E; nonce N; timestamp T lifetime 2; const give;
        1. A -> B: {A, N, T}pk(B);
        2. A -> B: {give, pk(E)}sk(A) [timeout 5];
        3. B -> A: {N}pk(E);
        assert later: A keeps N secret at 1 even if sk(A) leaks Delay afterwards;" => "(7, inf)";

    /// A's signature does not name B, and so shows who wrote it and no more.
    gets_is_weaker_than_agreement: "
        roles A, B; text M; timestamp T lifetime 5;
        A -> B: {M, T}sk(A);
        prove origin: B gets M from A within 5;
        refute sooner: B gets M from A within 4.9;
        refute agrees: B agrees with A on M;";

    /// A listener changes nothing, but a message may still arrive twice, or late.
    eavesdropping_allows_replays: "
        roles A, B; text M;
        A -> B: M;
        prove agrees: B agrees with A on M against eavesdropping;
        refute once: B injectively agrees with A on M against eavesdropping;
        refute recent: B agrees with A on M within 5 against eavesdropping;";

    /// The merchant passes on what it cannot read, but reads what is meant for it.
    a_dishonest_third_role: "
        roles C, M, S; text Card, Order;
        C -> M: {Order}pk(M), {{Card, S}sk(C)}pk(S);
        M -> S: {{Card, S}sk(C)}pk(S);
        prove card: C keeps Card secret even if M is dishonest;
        prove order: C keeps Order secret;
        refute read: C keeps Order secret even if M is dishonest;
        prove agrees: S agrees with C on Card even if M is dishonest;";
}

/// One victim's tie would prove it, but says nothing of the keys that other victims' third agents lose.
#[test]
fn a_replay_under_the_leak_of_a_third_agent_is_never_ruled_out_for_all_runs() {
    let verdict = |trusted: &str| {
        let protocol = crate::valid(&format!(
            "roles A, B, S; {trusted} nonce N; B -> A: N; A -> B: {{N, B}}sk(A); B -> S: N;
             goal once: B injectively agrees with A even if sk(S) leaks;"
        ));
        crate::checker(&protocol).check("once").verdict()
    };
    assert_eq!([verdict(""), verdict("trusted S;")], [protoclock::Verdict::Bounded, protoclock::Verdict::Proved]);
}

cases! {
    /// Message 2 is in the plain and can come at once. The leak follows it, and lets the intruder finish the pass.
    a_leak_follows_a_message_before_the_pass: "
        roles A, B; distinct A, B; nonce N, M;
        1. A -> B: N;
        2. B -> A: N;
        repeat {
            3. B -> A: {M, N}sk(B);
            refute waits: A waits at least 1 for 2 even if sk(B) leaks afterwards;
        }";
}
