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
