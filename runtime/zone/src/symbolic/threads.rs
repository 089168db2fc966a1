//! Shares work among the threads of a search.

use protoclock_base::budget::Budget;
use protoclock_base::pool;

/// Runs `work` on this thread and on up to `helpers` others, and waits for all.
pub(super) fn share(budget: &Budget, helpers: usize, work: impl Fn() + Sync) {
    match (helpers > 0).then(|| pool::shared(budget.threads())).flatten() {
        Some(pool) => pool.in_place_scope(|scope| {
            (0..helpers).for_each(|_| scope.spawn(|_| work()));
            work();
        }),
        None => work(),
    }
}
