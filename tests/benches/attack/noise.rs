//! All 38 Noise patterns, from their tokens, on one thread.

use crate::seconds;
use protoclock::Threats;
use protoclock_noise::{table, Handshake};

fn handshakes() -> Vec<Handshake> {
    Handshake::all().expect("valid patterns").into_iter().map(|handshake| handshake.threads(1)).collect()
}

pub fn levels() {
    let payloads: usize = handshakes().iter().map(|handshake| handshake.payloads().count()).sum();
    let (compiling, all) = (seconds(0.5, handshakes), seconds(2.0, || table(&handshakes()).expect("every level")));
    println!("the levels of {payloads} payloads: {all:.3} s, of which compiling takes {compiling:.3} s");
}

pub fn threats() {
    let (mut total, mut found) = (0.0, Vec::new());
    for handshake in handshakes() {
        let time = seconds(0.0, || found.extend(handshake.payloads().flat_map(|payload| payload.threats())));
        println!("{:6} {time:.3} s", handshake.pattern().name());
        total += time;
    }
    let count = |is_so: fn(&Threats) -> bool| found.iter().filter(|threats| is_so(threats)).count();
    println!(
        "{} goals in {total:.3} s: {} least sets of leaks, the rest proved for {}, {} unknown",
        found.len(),
        found.iter().map(|threats| threats.minimal().len()).sum::<usize>(),
        count(Threats::is_proved),
        count(|threats| threats.reason().is_some())
    );
}
