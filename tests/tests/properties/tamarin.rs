//! The long comparison with Tamarin: `TAMARIN=… cargo test --release --test properties tamarin -- --ignored --nocapture`.
//!
//! `TAMARIN_CASES` is the number of exchanges, `TAMARIN_SEED` the first seed, and `TAMARIN_SECONDS` the limit for each.

use protoclock::Verdict;
use protoclock_tests::exchanges;
use protoclock_tests::random::Random;
use protoclock_tests::tamarin::{setting, Answer, Tamarin};
use std::collections::BTreeMap;
use std::time::Duration;

/// We may leave a goal undecided, as Tamarin may. Two verdicts must agree.
#[test]
#[ignore = "needs Tamarin"]
fn random_exchanges() {
    let tamarin = Tamarin::from_environment().expect("TAMARIN names Tamarin's executable");
    let (first, count) = (setting("TAMARIN_SEED", 0), setting("TAMARIN_CASES", 1000));
    let (mut tally, mut disagreements) = (BTreeMap::new(), Vec::new());
    for seed in first..first + count {
        let Random { text, compiled } = exchanges::random(seed);
        let call = tamarin.prove(&compiled, &Vec::from_iter(0..compiled.goals().count()));
        let report = compiled.checker().threads(1).time_limit(Duration::from_secs(tamarin.limit)).verify();
        let mut line = format!("seed {seed}: {:.2} s", call.seconds);
        for (ours, theirs) in report.outcomes().iter().zip(call.answers) {
            let verdict = format!("{:?}", ours.verdict());
            line += &format!(", {verdict}/{theirs:?}");
            *tally.entry((verdict, theirs)).or_insert(0) += 1;
            let are_decided = ours.verdict() != Verdict::Unknown && theirs != Answer::Undecided;
            if are_decided && ours.holds() != (theirs == Answer::Verified) {
                println!("disagreement at seed {seed}: Tamarin says {theirs:?}\n{text}{ours}\n");
                disagreements.push(seed);
            }
        }
        println!("{line}");
    }
    for ((ours, theirs), goals) in tally {
        println!("we: {ours:8} Tamarin: {:9} {goals} goals", format!("{theirs:?}"));
    }
    assert!(disagreements.is_empty(), "the verdicts differ at the seeds {disagreements:?}");
}
