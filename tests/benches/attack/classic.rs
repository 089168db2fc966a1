//! All goals of the classic protocols, on one thread.

use crate::{builds, seconds};
use protoclock::Verdict;
use protoclock_tests::conformance::classic;
use protoclock_tests::scyther::{self, Answer};

pub fn against_scyther() {
    let (peer, unoptimised) = (scyther::executable(), builds::unoptimised_tests());
    // Optimised, unoptimised and Scyther's seconds, for all protocols and for Kerberos alone.
    let (mut total, mut kerberos, mut proofs, mut least) = ([0.0; 3], [0.0; 3], [0, 0], f64::INFINITY);
    println!("{:24} {:>11} {:>13} {:>10}", "protocol", "optimised", "unoptimised", "Scyther");
    for protocol in classic() {
        let (name, checker) = (&*protocol.tables().name, protocol.checker().threads(1));
        let report = checker.verify();
        let mut row = [seconds(0.1, || checker.verify()), unoptimised(name), 0.0];
        proofs[0] += report.outcomes().iter().filter(|outcome| outcome.verdict() == Verdict::Proved).count();
        if let Some(peer) = &peer {
            let (answers, took) = scyther::verify(peer, &protocol, 5, None);
            for (ours, &theirs) in report.outcomes().iter().zip(&answers) {
                assert!(ours.holds() == (theirs != Answer::Attack), "{name}: Scyther says {theirs:?} of {ours}");
            }
            proofs[1] += answers.iter().filter(|&&answer| answer == Answer::Proved).count();
            row[2] = took.as_secs_f64();
            least = least.min(row[2] / row[0]);
        }
        println!("{name:24} {:9.4} s {:11.4} s {:8.3} s", row[0], row[1], row[2]);
        total = [0, 1, 2].map(|column| total[column] + row[column]);
        kerberos = if name == "kerberos" { row } else { kerberos };
    }
    let rest = [0, 1, 2].map(|column| total[column] - kerberos[column]);
    for (name, [ours, slow, theirs]) in [("total", total), ("without Kerberos", rest)] {
        let ratios = peer
            .as_ref()
            .map_or(String::new(), |_| format!("   {:.0} and {:.0} times faster", theirs / ours, theirs / slow));
        println!("{name:24} {ours:9.4} s {slow:11.4} s {theirs:8.3} s{ratios}");
    }
    println!("goals proved for any number of runs: {}", proofs[0]);
    if peer.is_some() {
        println!("by Scyther: {}; the least ratio for one protocol is {least:.1}; all verdicts agree", proofs[1]);
    }
}

pub fn growth() {
    let protocols = classic();
    for runs in 5..=10 {
        let verify =
            || protocols.iter().map(|protocol| protocol.checker().threads(1).runs(runs).verify()).collect::<Vec<_>>();
        let mut reports = Vec::new();
        let took = seconds(0.3, || reports = verify());
        let count = |verdict| {
            reports.iter().flat_map(|report| report.outcomes()).filter(|outcome| outcome.verdict() == verdict).count()
        };
        let [proved, bounded, unknown] = [Verdict::Proved, Verdict::Bounded, Verdict::Unknown].map(count);
        println!("{runs:2} runs: {took:.3} s, {proved} proved, {bounded} bounded, {unknown} unknown");
    }
}
