//! Branches that must neither hide a vacuous goal nor bill a test to a send, and ranges that a parameter empties.

use protoclock::Verdict;
use protoclock_tests::text::valid;

protoclock::protocol! {
    /// T is 2 old when it arrives, so with L = 1 no run of B can finish. The branch without B must not hide that.
    pub mod role_that_cannot_finish {
        roles A, B;
        param L = 1;
        timestamp T lifetime L;
        A may go { 1. A -> B: {T, B}sk(A) [delay 2]; }
        goal agrees: B agrees with A on T;
    }

    /// `param W = 5` does not compile. Set from Rust, it must not quietly remove the send that gives N away.
    pub mod empty_range {
        roles A, B;
        distinct A, B;
        param W = 1;
        nonce N;
        const x, y;
        1. A -> B: {N}k(A, B);
        B chooses { 2. B -> A: x, N [work W..=3]; } or { 3. B -> A: y; }
        goal secret: A keeps N secret;
    }

    /// A test takes no time, so the reply can be back at once.
    pub mod test_is_free {
        roles A, B;
        nonce N;
        function h;
        cost hash 5;
        1. A -> B: N;
        if B finds h(N) == N { B aborts; }
        2. B -> A: {N}k(A, B);
        refute waits: A waits at least 5 for 2;
    }
}

#[test]
fn a_role_that_cannot_finish_is_vacuous() {
    use role_that_cannot_finish::{checker, Goal, Param};
    assert_eq!(checker().check(Goal::Agrees).verdict(), Verdict::Vacuous);
    assert_eq!(checker().safe_range(Param::L, Goal::Agrees).to_string(), "[2, inf)");
}

#[test]
fn an_empty_range_is_not_safe() {
    use empty_range::{checker, Goal, Param};
    assert!(!checker().set(Param::W, 5).check(Goal::Secret).holds());
    assert_eq!(checker().safe_range(Param::W, Goal::Secret).to_string(), "empty");
}

/// Whichever way the branch without B is written, B can finish only from `L = 2` on.
#[test]
fn no_branch_without_the_role_counts_as_its_run() {
    let late = "A -> B: {T, B}sk(A) [delay 2];";
    for branches in [
        format!("A chooses {{ {late} }} or {{ A aborts; }}"),
        format!("A chooses {{ A -> S: A; }} or {{ {late} }}"),
        format!("S -> A: N; if A finds since(1) > 1 {{ A aborts; }} else {{ {late} }}"),
    ] {
        let (third, nonce) = (if branches.contains('S') { ", S" } else { "" }, branches.contains('N'));
        let body = format!(
            "roles A, B{third}; param L = 1; timestamp T lifetime L; {} {branches} goal g: B sees A alive;",
            if nonce { "nonce N;" } else { "" }
        );
        assert_eq!(valid(&body).checker().check("g").verdict(), Verdict::Vacuous, "{body}");
        assert_eq!(crate::first_range(&body), "[2, inf)", "{body}");
    }
}

cases! {
    /// The cipher in the test is free, and the one in the reply is not.
    a_cipher_in_a_test_is_free: "
        roles A, B; distinct A, B; nonce N; cost encrypt 5; intruder pays;
        1. A -> B: N;
        if B finds {N}k(A, B) == N { B aborts; }
        2. B -> A: {N, N}k(A, B);
        assert five: A waits at least 5 for 2;
        refute more: A waits at least 5.1 for 2;";

    /// However many hashes two tests take, the honest reply is in time.
    tests_do_not_make_a_reply_late: "
        roles A, B; nonce N; function h; cost hash 5;
        1. A -> B: N;
        if B finds h(N) == N { B aborts; }
        if B finds h(h(N)) == N { B aborts; }
        2. B -> A: {N}k(A, B) [timeout 0];
        assert in_time: A sees B alive;";
}

cases! {
    /// After `forgets` a pass of D needs no run, so B's abort does not stop it.
    a_role_that_forgot_repeats_after_an_abort: "
        roles A, B, D; distinct A, B, D; text M; const hi;
        A -> D: hi; D forgets;
        A -> B: hi; B aborts;
        repeat { A -> D: {M}k(A, D); D -> B: M; refute secret: A keeps M secret; }";

    /// Nor does a role that has no part before the block need one.
    a_role_only_in_the_block_repeats_after_an_abort: "
        roles A, B, D; distinct A, B, D; text M; const no, yes;
        A chooses x { A -> B: no; B aborts; } or y { A -> B: yes; }
        repeat { when x { A -> D: {M}k(A, D); D -> B: M; refute secret: A keeps M secret; } else { A -> D: yes; } }";

    /// D has a part in one branch only. Without that part it has no K, and no pass.
    a_role_that_the_aborting_branch_leaves_out_does_not_repeat: "
        roles A, B, D; distinct A, B, D; key K; text M; const no, yes;
        A chooses { A -> B: no; B aborts; } or { A -> B: yes; A -> D: {K}k(A, D); }
        repeat { D -> B: {M}K; prove secret: D keeps M secret; }";

    /// S has forgotten in the aborting branch, so each pass opens a connection of its own, and both keys come back.
    a_connection_that_an_aborting_branch_closes_is_closed_in_the_passes: "
        roles C, S, B; distinct C, S, B; connection Web from C to S; key K, L; function h; const no, yes, a, b;
        C -> S: K, L [over Web];
        C chooses x { C -> B: no; S forgets; B aborts; } or y { C -> B: yes; }
        refute secret: C keeps h(K, L) secret;
        repeat {
            when x { C chooses { C -> S: a, K [over Web]; S -> C: K; } or { C -> S: b, L [over Web]; S -> C: L; } }
            else { C -> S: yes; }
        }";

    /// D never learns of the abort, and forgets N all the same. So its pass takes any nonce from anyone.
    an_abort_does_not_stop_another_role_from_forgetting: "
        roles A, B, D; distinct A, B, D; nonce N; const no, yes;
        A -> D: {N}k(A, D);
        A chooses x { A -> B: no; B aborts; } or y { A -> B: yes; }
        D forgets;
        repeat { when x { A -> D: no, N; refute alive: D sees A alive; } else { A -> D: yes; } }";

    /// D's passes need its run after `forgets`, which the abort cuts off. None starts from the run before.
    no_pass_starts_from_a_part_that_is_forgotten: "
        roles A, B, D; distinct A, B, D; key K; nonce N; const no, yes;
        A -> D: yes;
        A chooses { A -> B: no; B aborts; } or { A -> B: yes; }
        D forgets;
        B -> D: {K}k(B, D);
        repeat { D -> B: {N}K; prove secret: D keeps N secret; }";

    /// In branch x all that follows `forgets` is passes, so a goal outside the block is about the part before.
    a_goal_outside_the_block_is_about_the_last_part_outside_it: "
        roles A, D; distinct A, D; text M; const no, yes, hi;
        A chooses x { A -> D: no, M; D forgets; } or y { A -> D: yes, {M}k(A, D); }
        refute secret: D keeps M secret;
        repeat { A -> D: hi; }";

    /// S may have forgotten, so the last two messages are on a new connection. It would refuse the old one's id.
    a_connection_that_one_branch_closes_is_closed_afterwards: "
        roles C, S; distinct C, S; connection Web from C to S; nonce N, M; const bye, more, again; runs 3;
        C -> S: N [over Web];
        C chooses x { C -> S: bye [over Web]; S forgets; } or { C -> S: more [over Web]; }
        C -> S: again [over Web];
        S -> C: M [over Web];
        when x { assert finishes: executable; }";
}
