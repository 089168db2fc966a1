//! Following an implementation with a role's machine.

use protoclock::{Breach, State};
use std::time::Duration;

protoclock::protocol! {
    mod ticket {
        roles A, B;
        param Wait = 3;
        timestamp T lifetime 5;
        nonce N lifetime 4;
        nonce M;
        const yes, no, cancel;

        1. A -> B: T;
        B chooses { 2. B -> A: yes, N; } or { 3. B -> A: no; B aborts; A aborts; }
        4. A -> B: N [timeout Wait] else { B aborts; }
        repeat {
            5. A -> B: M;
            6. B -> A: M;
        }
    }
}
use ticket::{state::B, Param, Value};

fn at(seconds: u64) -> Duration {
    Duration::from_secs(seconds)
}

fn waiting_for_four(mut monitor: protoclock::Monitor<B>) -> protoclock::Monitor<B> {
    assert_eq!(monitor.received(1, at(0)), Ok(B::Received1));
    assert_eq!(monitor.sent(2, at(1)), Ok(B::Sent2));
    monitor
}

#[test]
fn a_good_run_with_passes_is_accepted() {
    let mut monitor = waiting_for_four(B::monitor().unwrap());
    assert!(monitor.received(4, at(4)).unwrap().is_finished());
    for start in [10, 20] {
        assert!(!monitor.received(5, at(start)).unwrap().is_finished());
        assert!(monitor.sent(6, at(start)).unwrap().is_finished());
    }
    assert_eq!(monitor.unchecked(), ["T"]);
}

#[test]
fn order() {
    let mut monitor = B::monitor().unwrap();
    let breach = monitor.sent(2, at(0)).unwrap_err();
    assert_eq!(breach, Breach::Order("`send 2` is out of order: after `Start`, B expects `receive 1`".to_owned()));
    monitor.received(1, at(5)).unwrap();
    assert!(matches!(monitor.sent(2, at(4)), Err(Breach::Order(_))));
    assert!(matches!(monitor.received(99, at(5)), Err(Breach::Order(_))));
    assert_eq!(monitor.sent(3, at(5)), Ok(B::Sent3));
}

#[test]
fn timeouts() {
    let mut monitor = waiting_for_four(B::monitor().unwrap());
    assert!(matches!(monitor.received(4, at(5)), Err(Breach::Timeout(_))));
    assert_eq!(
        monitor.aborted(at(2)).unwrap_err().to_string(),
        "it gave up on message 4 after 1, but the timeout is 3"
    );
    assert!(monitor.aborted(at(4)).is_ok());
}

#[test]
fn lifetimes() {
    let mut monitor = B::monitor().unwrap();
    monitor.date(Value::T, at(0));
    assert_eq!(
        monitor.received(1, at(6)).unwrap_err().to_string(),
        "`T` was 6 old in message 1, but its lifetime is 5"
    );
    let mut patient = waiting_for_four(ticket::checker().set(Param::Wait, 100).monitor().unwrap());
    assert!(matches!(patient.received(4, at(6)), Err(Breach::Lifetime(_))));
    let mut minutes = waiting_for_four(B::monitor().unwrap().with_unit(at(60)).unwrap());
    assert!(minutes.received(4, at(181)).is_ok());
}

protoclock::protocol! {
    mod login {
        roles C, S;
        nonce N;
        const welcome, busy;
        1. C -> S: N [resend 2 every 5];
        S chooses { 2. S -> C: welcome, {N}sk(S) [timeout 15] else { C aborts; } } or { 3. S -> C: busy; }
    }

    mod optional {
        roles A, B;
        nonce N, M;
        1. A -> B: N;
        repeat { A may { 2. A -> B: M; } }
    }

    mod stamped {
        roles A, B;
        nonce N;
        timestamp T lifetime 5;
        const ok;
        1. A -> B: N;
        repeat {
            2. A -> B: T;
            3. B -> A: T;
            4. A -> B: ok [timeout 1] else { }
        }
    }
}

/// The protocol tells C to send its message again after 5 and after 10.
#[test]
fn it_accepts_resends() {
    let mut monitor = login::state::C::monitor().unwrap();
    for time in [0, 5, 10] {
        assert_eq!(monitor.sent(1, at(time)), Ok(login::state::C::Sent1));
    }
    assert!(matches!(monitor.sent(1, at(15)), Err(Breach::Order(_))));
}

/// C must have given up after 15.
#[test]
fn it_refuses_a_message_after_the_last_timeout() {
    let mut monitor = login::state::C::monitor().unwrap();
    monitor.sent(1, at(0)).unwrap();
    let late = monitor.received(3, at(100));
    assert!(matches!(late, Err(Breach::Timeout(_))), "{late:?}");
}

/// A pass may send message 2, however many passes have skipped it.
#[test]
fn it_follows_a_pass_that_may_do_nothing() {
    let mut monitor = optional::state::A::monitor().unwrap();
    monitor.sent(1, at(0)).unwrap();
    assert_eq!(monitor.sent(2, at(1)), Ok(optional::state::A::Sent2));
}

/// The second pass has a timestamp of its own, whose date the monitor has not been given.
#[test]
fn it_forgets_the_dates_of_a_pass_that_ends_in_a_timeout() {
    let mut monitor = stamped::state::B::monitor().unwrap();
    monitor.received(1, at(0)).unwrap();
    monitor.date(stamped::Value::T, at(0));
    monitor.received(2, at(0)).unwrap();
    monitor.sent(3, at(0)).unwrap();
    assert_eq!(monitor.received(2, at(10)), Ok(stamped::state::B::Received2));
    assert_eq!(monitor.unchecked(), ["T"]);
}

#[test]
fn passes_that_overlap_each_get_a_clone() {
    let mut first = stamped::state::B::monitor().unwrap();
    first.received(1, at(0)).unwrap();
    let mut second = first.clone();
    first.received(2, at(1)).unwrap();
    assert!(matches!(first.received(2, at(1)), Err(Breach::Order(_))));
    assert_eq!(second.received(2, at(1)), Ok(stamped::state::B::Received2));
}

protoclock::protocol! {
    mod token {
        roles A, B;
        timestamp Exp = now + (2..=5);
        counter N;
        const early, late;
        1. A -> B: {Exp, N}k(A, B) [only if now <= Exp + 1 and now > Exp - 5] [newer N];
        if B finds now < Exp { 2. B -> A: early; } else { 3. B -> A: late; }
    }

    mod stateless {
        roles C, S;
        timestamp T, Until = T + 3;
        1. C -> S: T [newer T];
        2. S -> C: Until;
        S forgets;
        3. C -> S: Until [only if now <= Until];
    }
}

fn token_at(time: u64) -> Result<protoclock::Monitor<token::state::B>, Breach> {
    let mut monitor = token::state::B::monitor().unwrap();
    monitor.date(token::Value::Exp, at(10));
    monitor.count(token::Value::N, 7);
    monitor.received(1, at(time)).map(|_| monitor)
}

#[test]
fn only_if_holds_at_both_ends() {
    assert_eq!([5, 6, 11, 12].map(|time| token_at(time).is_ok()), [false, true, true, false]);
    assert_eq!(token_at(12).unwrap_err(), Breach::Lifetime("`now <= Exp + 1` is false, with 12 against 11".to_owned()));
}

#[test]
fn a_comparison_of_times_decides_the_branch() {
    let answers = |time| [2, 3].map(|message| token_at(time).unwrap().sent(message, at(time)).is_ok());
    assert_eq!([9, 10].map(answers), [[true, false], [false, true]]);
}

#[test]
fn a_chosen_time_must_be_in_its_range() {
    let sends = |expiry| {
        let mut monitor = token::state::A::monitor().unwrap();
        monitor.date(token::Value::Exp, at(expiry));
        monitor.sent(1, at(10)).is_ok()
    };
    assert_eq!([11, 12, 15, 16].map(sends), [false, true, true, false]);
}

#[test]
fn newer_lasts_from_run_to_run_and_a_refusal_changes_nothing() {
    let mut monitor = token_at(6).unwrap();
    monitor.restart();
    let mut offer = |number, time| {
        monitor.date(token::Value::Exp, at(10));
        monitor.count(token::Value::N, number);
        monitor.received(1, at(time))
    };
    assert!(matches!(offer(7, 7), Err(Breach::Replay(_))));
    assert!(matches!(offer(9, 12), Err(Breach::Lifetime(_))));
    assert_eq!(offer(8, 7), Ok(token::state::B::Received1));
}

#[test]
fn it_names_the_values_that_it_could_not_check() {
    let mut monitor = token::state::B::monitor().unwrap();
    monitor.received(1, at(100)).unwrap();
    assert_eq!(monitor.unchecked(), ["Exp", "N"]);
}

#[test]
fn the_part_after_forgetting_needs_no_earlier_one() {
    let accepts = |time| {
        let mut monitor = stateless::state::S::monitor().unwrap();
        monitor.date(stateless::Value::Until, at(3));
        monitor.received(3, at(time)).is_ok()
    };
    assert_eq!([3, 4].map(accepts), [true, false]);
}

protoclock::protocol! {
    mod cached {
        roles A, B;
        nonce Id;
        timestamp Exp = now + 5;
        const one, two, three;
        A chooses { 1. A -> B: one, Id [cache Id for 3]; }
        or { 2. A -> B: two, Id, Exp [cache Id until Exp + 1]; }
        or { 3. A -> B: three, Id [cache Id forever]; }
    }
}

/// What B says to an id at a message and a time, once it has accepted `first` at 1 as each message.
fn again(id: &str, message: usize, time: u64) -> Result<(), Breach> {
    let mut monitor = cached::state::B::monitor().unwrap();
    let mut offer = |id, message, time| {
        monitor.restart();
        monitor.date(cached::Value::Exp, at(5));
        monitor.identify(id);
        monitor.received(message, at(time)).map(drop)
    };
    (1..=3).for_each(|message| offer("first", message, 1).unwrap());
    offer(id, message, time)
}

#[test]
fn each_kind_of_cache_refuses_to_its_last_instant() {
    let accepted =
        [(1, 4), (1, 5), (2, 6), (2, 7), (3, 1000)].map(|(message, time)| again("first", message, time).is_ok());
    assert_eq!(accepted, [false, true, false, true, false]);
    assert_eq!([1, 2, 3].map(|message| again("second", message, 1)), [Ok(()), Ok(()), Ok(())]);
    let breach = Breach::Replay("message 2 has been accepted before, and is cached until 6".to_owned());
    assert_eq!(again("first", 2, 6), Err(breach));
}

#[test]
fn a_cache_without_an_id_goes_unchecked() {
    let mut monitor = cached::state::B::monitor().unwrap();
    monitor.received(3, at(0)).unwrap();
    assert_eq!(monitor.unchecked(), ["the cache"]);
}
