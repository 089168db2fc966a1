//! Verdicts over all placements at once, against concrete placements that need not lie on a line.

use crate::{attack_runs, mixed, PLAIN};
use protoclock::Compiled;
use protoclock::{Placement, Time};
use protoclock_tests::cases;
use protoclock_tests::random::{self, Features};
use protoclock_tests::text::in_source;

/// Shortest paths in a random complete graph make any metric space.
fn random_placement(rng: &mut fastrand::Rng, protocol: &Compiled) -> Placement {
    let agents: Vec<_> = protocol.tables().roles.iter().map(|role| &*role.name).collect();
    let intruders = &["I1", "I2", "I3"][..rng.usize(1..=3)];
    let names = [&agents[..], intruders].concat();
    let pairs = || (0..names.len()).flat_map(|a| (0..a).map(move |b| (a, b)));
    let mut quarters = vec![vec![0; names.len()]; names.len()];
    for (a, b) in pairs() {
        quarters[a][b] = [0, 1, 2, 5, 5, 6, 9, 9, 10, 14][rng.usize(..10)];
        quarters[b][a] = quarters[a][b];
    }
    for (via, (a, b)) in (0..names.len()).flat_map(|via| pairs().map(move |pair| (via, pair))) {
        quarters[a][b] = quarters[a][b].min(quarters[a][via] + quarters[via][b]);
        quarters[b][a] = quarters[a][b];
    }
    let placement = agents.iter().fold(Placement::new(), |placement, agent| placement.agent(agent));
    let placement = intruders.iter().fold(placement, |placement, intruder| placement.intruder(intruder));
    pairs().fold(placement, |placement, (a, b)| {
        placement.distance(names[a], names[b], Time::fraction(quarters[a][b], 4).unwrap())
    })
}

/// Returns how many goals have an attack over all placements, and how many of those have one in a sampled placement.
fn compare(protocol: &Compiled, text: &str, seed: u64, placements: u64) -> (usize, usize) {
    let (mut rng, mut counts) = (fastrand::Rng::with_seed(seed), (0, 0));
    for goal in protocol.goals() {
        let symbolic = protocol.checker().state_limit(20_000).runs(3).check(goal);
        let Ok(fewest) = attack_runs(&symbolic, text) else { continue };
        let mut confirmed = false;
        for _ in 0..placements {
            let concrete = protocol
                .checker()
                .state_limit(20_000)
                .runs(3)
                .placement(random_placement(&mut rng, protocol))
                .check(goal);
            if let Ok(Some(runs)) = attack_runs(&concrete, text) {
                assert!(fewest.is_some_and(|fewest| fewest <= runs), "seed {seed}\n{symbolic}\n{concrete}\n{text}");
                confirmed = true;
            }
        }
        counts = (counts.0 + usize::from(fewest.is_some()), counts.1 + usize::from(confirmed));
    }
    counts
}

#[test]
fn random_protocols() {
    let (mut attacks, mut confirmed) = (0, 0);
    for seed in 0..cases(13) {
        let features =
            Features { located: true, xor: seed % 2 == 0, full_time: seed % 3 == 0, large: seed % 5 == 0, ..PLAIN };
        let random::Random { text, compiled } = random::protocol(seed, features);
        let counts = compare(&compiled, &text, seed, 10);
        (attacks, confirmed) = (attacks + counts.0, confirmed + counts.1);
    }
    println!("{attacks} attacks over all placements, {confirmed} of them in a sampled one");
    assert!(2 * confirmed > attacks);
}

/// All of the notation, with leaks. An attack in a placement is one over all placements. An intruder beside another can
/// do nothing new, and one elsewhere takes no attack away.
#[test]
fn more_intruders_take_no_attack_away_and_a_twin_adds_none() {
    let (mut compared, mut attacks, mut with_leaks) = (0, 0, 0);
    for seed in 0..cases(16) {
        let random::Random { text, compiled } = random::protocol(seed, Features { located: true, ..mixed(seed) });
        let mut rng = fastrand::Rng::with_seed(seed);
        let [post, elsewhere] = [(); 2].map(|()| rng.i32(0..3));
        let agents = compiled.tables().roles.iter();
        let alone = agents.fold(Placement::new(), |all, role| all.agent_at(&role.name, rng.i32(0..3)));
        let alone = alone.intruder_at("I1", post);
        let [twins, apart] = [post, elsewhere].map(|second| alone.clone().intruder_at("I2", second));
        for goal in &compiled.tables().goals {
            let runs_in = |placement: Option<&Placement>| {
                let checker = compiled.checker().state_limit(20_000).runs(3);
                let outcome = placement.into_iter().cloned().fold(checker, |it, at| it.placement(at)).check(&goal.name);
                attack_runs(&outcome, &text).map(|runs| runs.unwrap_or(usize::MAX))
            };
            let [Ok(alone), Ok(twins), Ok(apart), Ok(anywhere)] =
                [Some(&alone), Some(&twins), Some(&apart), None].map(runs_in)
            else {
                continue;
            };
            // A distance fraud needs every intruder to be far away.
            let may_spoil = goal.text.contains("against distance_");
            let runs = [alone, twins, apart, anywhere];
            assert!(
                alone == twins && (apart <= alone || may_spoil) && anywhere <= apart.min(alone),
                "seed {seed}, {}: {runs:?}\n{text}",
                goal.name
            );
            compared += 1;
            attacks += usize::from(alone <= 3);
            with_leaks += usize::from(alone <= 3 && !goal.threat.leaks.is_empty());
        }
    }
    println!("{compared} goals, {attacks} with an attack, {with_leaks} of those with leaks");
    assert!(with_leaks > 0 && attacks < compared);
}

#[test]
fn the_catalogue() {
    let source = include_str!("../../../examples/src/distance_bounding.rs");
    let (mut attacks, mut confirmed) = (0, 0);
    for (seed, protocol) in in_source(source).into_iter().enumerate() {
        let counts = compare(&protocol, &protocol.tables().source, seed as u64, cases(12));
        (attacks, confirmed) = (attacks + counts.0, confirmed + counts.1);
    }
    println!("{attacks} attacks over all placements, {confirmed} of them in a sampled one");
    assert!(2 * confirmed > attacks);
}
