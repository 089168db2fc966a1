//! The catalogue's timed protocols against themselves with the timing removed.

use crate::seconds;
use protoclock::__private::{Property, Tables};
use protoclock::Protocol;
use protoclock_examples::lessons::{old_keys, replay_cache, timestamps};
use protoclock_examples::{expiring, kerberos, neuman_stubblebine};
use protoclock_tests::text::valid;

fn catalogue() -> Vec<&'static Tables> {
    macro_rules! tables {
        ($($module:ident: $($name:ident)*;)*) => { vec![$($($module::$name::Protocol::tables()),*),*] };
    }
    tables! {
        expiring: nspk nsl nssk wmf wmf_lowe denning_sacco kao_chow carlsen andrew andrew_lowe woo_lam_pi woo_lam_pi1
            woo_lam_pi2 woo_lam_pi3 yahalom yahalom_ban yahalom_paulson yahalom_lowe mobinfosec;
        kerberos: kerberos;
        neuman_stubblebine: typed untyped;
        replay_cache: denning_sacco_cached;
        old_keys: handshake_without_timeout handshake_with_timeout handshake_with_early_leak;
        timestamps: denning_sacco_timed halves_joined_by_time;
    }
}

/// A statement without its timing. Timestamps become texts.
fn untimed(line: &str) -> String {
    let line = line.trim();
    if ["param", "skew", "cost", "leak", "network"].iter().any(|word| line.starts_with(word)) {
        return String::new();
    }
    if line.starts_with("intruder") {
        return if line.contains("untyped") { "intruder untyped;" } else { "" }.to_owned();
    }
    let cut = [" [", " lifetime ", " within "].iter().filter_map(|mark| line.find(mark)).min();
    cut.map_or(line.to_owned(), |at| format!("{};", &line[..at])).replace("timestamp ", "text ")
}

pub fn against_untimed() {
    let mut total = [0.0; 2];
    for tables in catalogue() {
        // A goal that is about time alone has no untimed twin, so it is left out of both.
        let has_twin = |line: &&str| {
            let goal =
                tables.goals.iter().find(|goal| line.contains(&format!(" {}: ", goal.name)) && !line.contains("->"));
            goal.is_none_or(|goal| {
                matches!(goal.property, Property::Secret(None) | Property::Authenticates(..) | Property::Executable)
            })
        };
        let lines: Vec<_> = tables.source.lines().filter(has_twin).collect();
        let texts = [lines.join("\n"), lines.iter().map(|line| untimed(line)).collect::<Vec<_>>().join("\n")];
        let [with, without] =
            texts.map(|text| valid(&text).checker().threads(1)).map(|checker| seconds(0.1, || checker.verify()));
        println!("{:28} {:8.3} ms timed {:8.3} ms untimed", tables.name, 1e3 * with, 1e3 * without);
        total = [total[0] + with, total[1] + without];
    }
    println!(
        "total {:.2} ms against {:.2} ms: {:.2} times the time",
        1e3 * total[0],
        1e3 * total[1],
        total[0] / total[1]
    );
}
