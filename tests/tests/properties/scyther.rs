//! The long comparison with Scyther: `SCYTHER=… cargo test --release --test properties scyther -- --ignored --nocapture`.

use protoclock::Verdict;
use protoclock_tests::cases;
use protoclock_tests::random::{self, Features};
use protoclock_tests::scyther::{self, Answer};
use std::collections::BTreeMap;

const RUNS: usize = 3;

/// An attack that Scyther finds and we do not is a failure. The other way round, ours has been replayed.
#[test]
#[ignore = "needs Scyther"]
fn random_protocols() {
    let executable = scyther::executable().expect("SCYTHER names Scyther's executable");
    let (mut tally, mut missed) = (BTreeMap::new(), 0);
    for seed in 0..cases(1000) {
        let features = Features { large: true, scyther: true, untyped: seed % 4 == 0, ..Features::default() };
        let random::Random { text, compiled } = random::protocol(seed, features);
        let (theirs, _) = scyther::verify(&executable, &compiled, RUNS, Some(1));
        for (ours, theirs) in compiled.checker().runs(RUNS).verify().outcomes().iter().zip(theirs) {
            assert_ne!(ours.verdict(), Verdict::Unknown, "seed {seed}\n{ours}\n{text}");
            let is_attack = ours.verdict() == Verdict::Attack;
            *tally.entry((features.untyped, format!("{:?}", ours.verdict()), theirs)).or_insert(0) += 1;
            if is_attack != (theirs == Answer::Attack) && theirs != Answer::TimedOut {
                println!("seed {seed}: Scyther says {theirs:?}\n{text}{ours}\n");
                missed += usize::from(!is_attack);
            }
        }
    }
    for ((untyped, ours, theirs), goals) in tally {
        println!(
            "{:8} we: {ours:8} Scyther: {:9} {goals} goals",
            if untyped { "untyped" } else { "typed" },
            format!("{theirs:?}")
        );
    }
    assert_eq!(missed, 0);
}
