//! The known key exchanges against Tamarin on our export of them, in processor time on one thread each.
//!
//! `TAMARIN` names its executable, and `TAMARIN_SECONDS` is its limit for one goal. Arguments pick protocols by name.

use protoclock::{Compiled, Verdict};
use protoclock_tests::exchanges;
use protoclock_tests::tamarin::{Answer, Call, Tamarin};
use std::time::Instant;

/// This process's user and system time, where the system tells it as Linux does.
fn processor_seconds() -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/stat").ok()?;
    let ticks = status.rsplit_once(')')?.1.split_whitespace().skip(11).take(2).map(|ticks| ticks.parse::<f64>().ok());
    Some(ticks.sum::<Option<f64>>()? / 100.0)
}

/// Our mean time for these goals, each checked from nothing, over half a second of tries.
fn our_seconds(protocol: &Compiled, goals: &[usize]) -> f64 {
    let started = Instant::now();
    let now = || processor_seconds().unwrap_or_else(|| started.elapsed().as_secs_f64());
    let (before, mut tries) = (now(), 0.0);
    while now() - before < 0.5 {
        for &goal in goals {
            std::hint::black_box(protocol.checker().threads(1).check(&protocol.tables().goals[goal].name));
        }
        tries += 1.0;
    }
    (now() - before) / tries
}

/// One call for all the goals that Tamarin can decide, so that it loads the theory only once.
fn their_call(tamarin: &mut Tamarin, protocol: &Compiled, goals: &[usize]) -> Call {
    let is_decided = |call: &Call, goal: usize| call.answers[goal] != Answer::Undecided;
    let call = tamarin.prove(protocol, goals);
    if goals.iter().all(|&goal| is_decided(&call, goal)) {
        return call;
    }
    let decided =
        Vec::from_iter(goals.iter().copied().filter(|&goal| is_decided(&tamarin.prove(protocol, &[goal]), goal)));
    let limit = tamarin.limit;
    tamarin.limit *= decided.len() as u64 + 1;
    let call = tamarin.prove(protocol, &decided);
    tamarin.limit = limit;
    call
}

fn main() {
    // `cargo test --all-targets` also runs this file, unoptimised and without the flag.
    if std::env::args().all(|argument| argument != "--bench") {
        return;
    }
    let wanted = Vec::from_iter(std::env::args().skip(1).filter(|argument| !argument.starts_with('-')));
    let mut protocols = exchanges::known();
    protocols.retain(|protocol| wanted.is_empty() || wanted.iter().any(|name| **name == *protocol.tables().name));
    let Some(mut tamarin) = Tamarin::from_environment() else {
        for protocol in &protocols {
            let ours = our_seconds(protocol, &Vec::from_iter(0..protocol.goals().count()));
            println!("{:22} {ours:8.4} s", protocol.tables().name);
        }
        return println!("Set TAMARIN to compare with Tamarin.");
    };
    let (mut times, mut counts, mut least) = ([0.0; 3], [0; 4], f64::INFINITY);
    println!("{:22} {:>8} {:>10} {:>10} {:>10} {:>6}", "protocol", "goals", "we", "Tamarin", "to load", "ratio");
    for protocol in &protocols {
        let (name, report) = (&protocol.tables().name, protocol.checker().threads(1).verify());
        let ours = report.outcomes();
        let mut goals = Vec::from_iter((0..ours.len()).filter(|&goal| ours[goal].verdict() != Verdict::Unknown));
        let (asked, call) = (goals.len(), their_call(&mut tamarin, protocol, &goals));
        goals.retain(|&goal| call.answers[goal] != Answer::Undecided);
        for &goal in &goals {
            let theirs = call.answers[goal];
            assert!(ours[goal].holds() == (theirs == Answer::Verified), "{name}: {theirs:?} for {}", ours[goal]);
        }
        let bounded = goals.iter().filter(|&&goal| ours[goal].verdict() == Verdict::Bounded).count();
        let row = [goals.len(), asked - goals.len(), ours.len() - asked, bounded];
        counts = std::array::from_fn(|column| counts[column] + row[column]);
        if goals.is_empty() {
            println!("{name:22} no goal that both decide");
            continue;
        }
        let row @ [we, they, load] =
            [our_seconds(protocol, &goals), call.seconds, tamarin.prove(protocol, &[]).seconds];
        let share = format!("{} of {}", goals.len(), ours.len());
        println!("{name:22} {share:>8} {we:8.4} s {they:8.2} s {load:8.2} s {:6.0}", they / we);
        (times, least) = (std::array::from_fn(|column| times[column] + row[column]), least.min(they / we));
    }
    let ([we, they, load], [compared, theirs_open, ours_open, bounded]) = (times, counts);
    println!("{:22} {compared:8} {we:8.4} s {they:8.2} s {load:8.2} s {:6.0}", "total", they / we);
    println!("without Tamarin's time to load: {:.0}; the least for one protocol: {least:.0}", (they - load) / we);
    println!("all verdicts agree; {bounded} of ours are only for a bounded number of runs");
    println!("left out: {theirs_open} goals undecided by Tamarin in {} s each, {ours_open} by us", tamarin.limit);
}
