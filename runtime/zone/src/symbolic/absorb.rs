//! Inserts the successors of a batch into the store, each thread into shards of its own.

use super::expand::{Fresh, Harvest};
use super::store::{shard_of, Inserted, Store, SHARDS};
use protoclock_base::budget::Budget;
use protoclock_base::dbm::Entry;
use protoclock_base::pool;
use protoclock_collections::Gather;
use std::sync::{Mutex, PoisonError};

/// Fewer successors than this are not worth waking a thread for.
const FEW: usize = 256;

/// Inserts all in order, and then tells `inserted` of each in that order. Each shard gets the same candidates in the
/// same order however many threads there are. Returns `None` if a shard is full.
pub(super) fn all<E: Entry>(
    store: &mut Store<E>,
    harvests: &[Harvest<E>],
    width: usize,
    budget: &Budget,
    mut inserted: impl FnMut(&Fresh, Inserted),
) -> Option<()> {
    let count: usize = harvests.iter().map(|harvest| harvest.fresh.len()).sum();
    let shards_each = SHARDS.div_ceil(budget.threads().min(1 + count / FEW));
    let mut results = store.shards.chunks(shards_each).map(|_| Vec::new()).collect_vec();
    let helpers = results.len() - 1;
    let groups = Mutex::new(store.shards.chunks_mut(shards_each).zip(&mut results).enumerate());
    let next = || groups.lock().unwrap_or_else(PoisonError::into_inner).next();
    pool::share(budget.threads(), helpers, &|| {
        while let Some((group, (shards, results))) = next() {
            let mut own = Vec::with_capacity(count);
            for harvest in harvests {
                for (fresh, candidate) in harvest.candidates(width) {
                    if let Some(shard) = shards.get_mut(shard_of(fresh.hash).wrapping_sub(group * shards_each)) {
                        own.push(shard.insert(candidate, fresh.origin, fresh.level));
                    }
                }
            }
            *results = own;
        }
    });
    let mut results = results.into_iter().map(Vec::into_iter).collect_vec();
    let group_of: [usize; SHARDS] = std::array::from_fn(|shard| shard / shards_each);
    for harvest in harvests {
        for fresh in &harvest.fresh {
            inserted(fresh, results[group_of[shard_of(fresh.hash)]].next()??);
        }
    }
    Some(())
}
