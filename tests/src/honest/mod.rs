//! Plays a protocol's honest run with concrete values, straight from its Alice-Bob text, and holds each role's machine
//! to it. It shares no code with the compiler, whose projection the searches and the replay all trust.
//!
//! It reads what [`crate::random`] writes for an untimed protocol.

mod read;
mod role;

use protoclock::__private::Tables;
use read::Line;
use role::Player;
use std::collections::BTreeSet;

/// A message in the honest run, where each name stands for one value.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Debug)]
enum Ground {
    Name(String),
    /// A pair is `,` of two terms, and a cipher or signature `{}` of its body and key.
    Apply(String, Vec<Ground>),
    /// Of none, or of two or more.
    Sum(BTreeSet<Ground>),
}

impl Ground {
    fn apply<const N: usize>(function: &str, arguments: [Ground; N]) -> Ground {
        Ground::Apply(function.to_owned(), arguments.into())
    }

    fn sum(terms: impl IntoIterator<Item = Ground>) -> Ground {
        let summands = |term| if let Ground::Sum(summands) = term { summands } else { BTreeSet::from([term]) };
        let mut sum = terms.into_iter().fold(BTreeSet::new(), |sum, term| &sum ^ &summands(term));
        match sum.len() {
            1 => sum.pop_first().expect("one summand"),
            _ => Ground::Sum(sum),
        }
    }
}

/// Plays every way through the branches that honest values can take, with one pass through `repeat`. Gives the number
/// of ways, or the first step at which a machine departs from the text.
pub fn play(text: &str, tables: &Tables) -> Result<usize, String> {
    let ways = read::ways(text);
    for way in &ways {
        let mut players: Vec<_> = tables.role_ids().map(|role| Player::new(tables, role)).collect();
        let index = |name: &str| tables.role_named(name).expect("a declared role").index();
        let mut made = BTreeSet::new();
        for Line { number, from, to, term } in way {
            let failed = |role: &str, why: String| format!("message {number}, {role}: {why}");
            players[index(from)].send(*number, term, &mut made).map_err(|why| failed(from, why))?;
            players[index(to)].receive(*number, term).map_err(|why| failed(to, why))?;
        }
        players.iter().try_for_each(Player::finish)?;
    }
    Ok(ways.len())
}
