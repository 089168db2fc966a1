//! A search turns to lemmas only on a hard goal, so random goals would seldom test them. Here each lemma of a random
//! protocol is put to the search that has none.

use super::job::Job;
use crate::attack::{Finding, Pruning};
use fastrand::Rng;
use std::collections::BTreeSet;

/// Messages of like forms that carry nonces on, which is what sends a search round in circles.
fn protocol(rng: &mut Rng) -> String {
    let roles = &["A", "B", "C"][..rng.usize(2..=3)];
    let (mut known, mut nonces, mut lines) = (vec![BTreeSet::new(); roles.len()], Vec::new(), Vec::new());
    let (mut from, count) = (0, rng.usize(2..=5));
    for number in 1..=count {
        let to = (from + rng.usize(1..roles.len())) % roles.len();
        let mut values: Vec<String> = known[from].iter().filter(|_| rng.bool()).cloned().collect();
        if values.is_empty() || rng.bool() {
            nonces.push(format!("N{number}"));
            values.push(format!("N{number}"));
        }
        let mut parts = values.clone();
        parts.extend(roles.iter().filter(|_| rng.u8(..3) > 0).map(ToString::to_string));
        let (a, b) = (roles[from], roles[to]);
        let shared = known[from].intersection(&known[to]).last().cloned();
        let keys = [format!("pk({b})"), format!("k({a}, {b})"), format!("shared({a}, {b})")];
        let key = rng.choice(Vec::from_iter(keys.into_iter().chain(shared))).unwrap();
        let message = format!("{a} -> {b}: {{{}}}{key};", parts.join(", "));
        lines.push(match rng.u8(..4) {
            0 if number == count => format!("repeat {{ {message} }}"),
            1 if number == count => format!("{a} may {{ {message} }}"),
            _ => message,
        });
        [from, to].into_iter().for_each(|role| known[role].extend(values.clone()));
        from = to;
    }
    let extra = ["", "", "intruder untyped;", "leak N1 after 3;", "cost decrypt 1; intruder pays;"];
    let (extra, lifetime) = (rng.choice(extra).unwrap(), if rng.u8(..4) == 0 { " lifetime 2" } else { "" });
    let (roles, nonces, lines) = (roles.join(", "), nonces.join(", "), lines.join(" "));
    format!("roles {roles}; nonce {nonces}{lifetime}; {extra} {lines} goal any: A keeps N1 secret;")
}

#[test]
fn no_lemma_has_an_attack() {
    let scale: u64 = std::env::var("PROTOCLOCK_TEST_SCALE").map_or(1, |scale| scale.parse().unwrap());
    let (mut kept, mut guessed) = (0, 0);
    for seed in 0..200 * scale {
        let text = protocol(&mut Rng::with_seed(seed));
        let Ok(compiled) = super::compile(&text) else { continue };
        let mut checker = compiled.checker().runs(4).threads(1).state_limit(200_000);
        let with = Job::new(&checker.options, &checker.settings).unwrap();
        checker.options.pruning = Pruning { lemmas: false, ..Pruning::all(true) };
        let without = Job::new(&checker.options, &checker.settings).unwrap();
        let goal = &with.instance.tables.goals[0];
        let (lemmas, guesses) = with.search(&with.instance, goal, &with.budget(goal)).lemma_goals().unwrap();
        for lemma in &lemmas {
            let found = without.search(&without.instance, lemma, &without.budget(lemma)).attack();
            assert!(!matches!(found, Ok(Finding::Attack(_))), "{:?} of {text}", lemma.claims);
            kept += usize::from(found.is_ok());
        }
        guessed += guesses;
    }
    assert!(kept > 100 && guessed > kept + 100, "{kept} of {guessed}");
}
