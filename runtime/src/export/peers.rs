//! What the exports to the untimed verifiers share.

use protoclock_base::model::{Action, Goal, Kind, Tables, Term, TimeId};
use protoclock_collections::{Gather, SortedSet};

/// The names of all that an export leaves out: what none has, those of `more` that are used, and goals.
pub fn refusals(tables: &Tables, more: &[(&str, bool)], is_expressible: impl Fn(&Goal) -> bool) -> SortedSet<String> {
    let states = tables.roles.iter().flat_map(|role| &role.states).collect_vec();
    let does = |test: fn(&Action) -> bool| states.iter().any(|state| test(&state.action));
    let messages = || tables.messages.iter();
    let features = [
        ("`timestamp`", tables.values.iter().any(|value| value.kind == Kind::Timestamp)),
        ("`lifetime`", tables.values.iter().any(|value| value.lifetime.is_some())),
        ("`leak`", tables.values.iter().any(|value| value.leak.is_some())),
        ("`leak`", states.iter().any(|state| !state.leaks.is_empty())),
        ("`skew`", tables.skew != TimeId::ZERO),
        ("a term of over a million parts", tables.largest_term() > 1 << 20),
        ("`offset`, `only if` and computed times", tables.reads_once),
        ("`counter`", tables.values.iter().any(|value| value.kind == Kind::Counter)),
        ("channels", tables.terms.iter().any(|term| matches!(term, Term::Channel(..)))),
        ("stored state", does(|action| matches!(action, Action::Receive(receive) if !receive.stores.is_empty()))),
        ("`forgets`", states.iter().any(|state| state.part > 0)),
        ("`xor`", tables.terms.iter().any(|term| matches!(term, Term::Xor(summands) if !summands.is_empty()))),
        ("`intruder remote`", tables.intruder.remote),
        ("`intruder located`", tables.intruder.located),
        ("`timeout`", messages().any(|message| message.timeout.is_some())),
        ("`delay`", messages().any(|message| message.least_delay != TimeId::ZERO || message.most_delay.is_some())),
        ("`work`", messages().any(|message| message.most_work != TimeId::ZERO)),
        ("`resend`", messages().any(|message| message.resend.is_some())),
        ("`cost`", does(|action| matches!(action, Action::Send(send) if send.cost != TimeId::ZERO))),
        ("`cache`", does(|action| matches!(action, Action::Receive(receive) if receive.cache.is_some()))),
        ("`repeat`", does(|action| matches!(action, Action::Repeat))),
        (
            "branches",
            does(|it| matches!(it, Action::Choose(_) | Action::Test(..) | Action::TimeOut(_) | Action::Abort)),
        ),
    ];
    let mut refused = SortedSet::new();
    for &(feature, is_used) in features.iter().chain(more) {
        refused.extend(is_used.then(|| feature.to_owned()));
    }
    for goal in &tables.goals {
        refused.extend((!is_expressible(goal)).then(|| format!("the goal `{}: {}`", goal.name, goal.text)));
    }
    refused
}

/// The user's text as `//` comments, which nothing in it can end.
#[inline]
pub fn comment(text: &str) -> Vec<String> {
    text.lines().map(|line| format!("// {}", line.replace(char::is_control, " "))).collect_vec()
}
