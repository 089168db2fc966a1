//! All goals of the classic protocols, on one thread.

use crate::{builds, seconds};
use protoclock::Verdict;
use protoclock_tests::conformance::classic;
use protoclock_tests::scyther::{self, Answer};
use protoclock_tests::text::{untagged_chain, valid};

pub fn against_scyther() {
    let (peer, unoptimised) = (scyther::executable(), builds::unoptimised_tests());
    // Optimised, unoptimised and Scyther's seconds.
    let (mut total, mut proofs, mut least) = ([0.0; 3], [0; 3], f64::INFINITY);
    println!("{:24} {:>11} {:>13} {:>10}", "protocol", "optimised", "unoptimised", "Scyther");
    // Scyther takes longer on Kerberos than on all the rest, which would make the ratio that of one protocol.
    for protocol in classic().into_iter().filter(|protocol| &*protocol.tables().name != "kerberos") {
        let (name, checker) = (&*protocol.tables().name, protocol.checker().threads(1));
        let report = checker.verify();
        let mut row = [seconds(0.1, || checker.verify()), unoptimised(name), 0.0];
        proofs[0] += report.outcomes().iter().filter(|outcome| outcome.verdict() == Verdict::Proved).count();
        proofs[2] += report.outcomes().iter().filter(|outcome| outcome.holds()).count();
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
    }
    let [ours, slow, theirs] = total;
    let ratios = peer.as_ref().map(|_| format!("   {:.0} and {:.0} times faster", theirs / ours, theirs / slow));
    println!("{:24} {ours:9.4} s {slow:11.4} s {theirs:8.3} s{}", "total", ratios.unwrap_or_default());
    println!("goals proved for any number of runs: {} of the {} that hold", proofs[0], proofs[2]);
    if peer.is_some() {
        println!("by Scyther: {}; the least ratio for one protocol is {least:.1}; all verdicts agree", proofs[1]);
    }
}

/// Needham-Schroeder-Lowe carried on, with no tags to tell its messages apart.
pub fn chains() {
    for length in [10, 14, 20, 30, 40, 60] {
        let checker = valid(&untagged_chain(length)).checker().threads(1);
        let took = seconds(0.2, || checker.check("it"));
        println!("{length:2} messages: {took:.3} s, {}", checker.check("it").summary());
    }
}

pub fn growth() {
    let protocols = classic();
    for runs in [5, 10] {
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
