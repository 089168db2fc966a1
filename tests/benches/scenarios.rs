//! How the time to judge a flow goal grows with the sessions and the resends of its scenario, on one thread.

use protoclock::Verdict;
use protoclock_tests::automata::scenarios::{handshake, neuman_stubblebine, resends};
use protoclock_tests::text::valid;
use std::time::{Duration, Instant};

const LIMIT: Duration = Duration::from_secs(30);
/// A quick goal is judged again until this much time has gone by, and its least time counts.
const REPEAT_FOR: Duration = Duration::from_millis(300);

fn main() {
    // `cargo test --all-targets` also runs this file, unoptimised and without the flag.
    if std::env::args().any(|argument| argument == "--bench") {
        table("Resends", resends, &[8, 16, 32, 64]);
        table("Sessions of a lossy handshake", handshake, &[1, 2, 3, 4, 5]);
        table("Sessions of Neuman-Stubblebine against an intruder", neuman_stubblebine, &[1, 2, 3, 4]);
    }
}

fn table(title: &str, protocol: fn(usize) -> String, sizes: &[usize]) {
    println!("{title}: {sizes:?}");
    for goal in valid(&protocol(sizes[0])).goals() {
        let times: Vec<_> = sizes.iter().map_while(|&size| seconds(&protocol(size), goal)).collect();
        let rest = if times.len() < sizes.len() { format!(", then unknown within {LIMIT:?}") } else { String::new() };
        println!("  {goal}: {times:.4?} s{rest}");
    }
}

/// `None` if a limit is reached.
fn seconds(protocol: &str, goal: &str) -> Option<f64> {
    let (checker, first, mut least) = (valid(protocol).checker().threads(1).time_limit(LIMIT), Instant::now(), LIMIT);
    while first.elapsed() < REPEAT_FOR {
        let started = Instant::now();
        let outcome = checker.check(goal);
        least = least.min(started.elapsed());
        (outcome.verdict() != Verdict::Unknown).then_some(())?;
        assert_eq!(outcome.holds(), protocol.contains(&format!("assert {goal}:")), "{outcome}");
    }
    Some(least.as_secs_f64())
}
