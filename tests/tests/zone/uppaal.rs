//! UPPAAL's own parser reads the exports: `UTAP_CHECK=... cargo test --test zone -- --ignored`.

use super::export::{awkward, chains, guarded_barrier, nested};
use protoclock::zone::Query;
use protoclock_examples::automata;
use protoclock_naive::automata::Ask;
use protoclock_tests::automata::{Bounds, Built, Generator, Utap};

#[test]
#[ignore = "needs UPPAAL's parser"]
fn random_networks_and_their_queries() {
    for seed in 0..500 {
        let mut generator = Generator::new(seed, Bounds::Any);
        let built = Built::new(&generator.network(), 1);
        let asks = generator.queries().into_iter().filter(|ask| !matches!(ask, Ask::LeadsToWithin(..)));
        let queries: Vec<_> = asks.map(|ask| built.query(&ask)).collect();
        Utap::required().read(&built.network.to_uppaal(&queries).unwrap());
    }
}

#[test]
#[ignore = "needs UPPAAL's parser"]
fn long_chains_barriers_names_and_classic_models() {
    let classic = automata::NAMES.map(|name| automata::by_name(name, 7).unwrap().unwrap().network);
    for network in classic.into_iter().chain([chains(500).0, guarded_barrier(), awkward().0]) {
        Utap::required().read(&network.to_uppaal(&[Query::deadlock_free()]).unwrap());
    }
}

#[test]
#[ignore = "needs UPPAAL's parser"]
fn whatever_nesting_is_not_refused_is_read() {
    for place in 0..4 {
        let exports: Vec<_> = (1..100).filter_map(|depth| nested(depth, place).ok()).collect();
        assert!((30..99).contains(&exports.len()));
        exports.iter().for_each(|xml| Utap::required().read(xml));
    }
}
