//! The safe regions of the deployed protocols, and Kerberos with renewable tickets, on one thread.

use crate::seconds;
use protoclock::Outcome;
use protoclock_examples::deployed::regions::{self, QUESTIONS};
use protoclock_examples::deployed::renewable_tickets::{capped, uncapped};

pub fn token_windows() {
    for question in QUESTIONS {
        println!("{:42} {:.4} s", question.protocol, seconds(0.2, || (question.solve)(1)));
    }
    println!("{:42} {:.4} s", "token_windows", seconds(2.0, || regions::token_windows(1)));
}

pub fn renewable_tickets() {
    let row = |name: &str, check: &dyn Fn() -> Outcome| {
        let outcome = check();
        println!("{name:8} {:16} {:.4} s  {}", outcome.goal(), seconds(0.5, check), outcome.summary());
    };
    for goal in [uncapped::Goal::Ends, uncapped::Goal::EndsForAnyone] {
        row("uncapped", &|| uncapped::checker().threads(1).check(goal));
    }
    for goal in [capped::Goal::Ends, capped::Goal::EndsForAnyone] {
        row("capped", &|| capped::checker().threads(1).check(goal));
    }
}
