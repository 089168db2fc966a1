//! The thread pools that searches share.

pub use rayon_core::ThreadPool;
use rayon_core::ThreadPoolBuilder;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

/// The searches recurse once for each step of an explanation; this leaves room for the deepest they allow.
pub const STACK_BYTES: usize = 64 << 20;

pub fn cores() -> usize {
    static CORES: OnceLock<usize> = OnceLock::new();
    *CORES.get_or_init(|| std::thread::available_parallelism().map_or(1, usize::from))
}

/// The process's pool of `threads` threads, so that tests running in parallel do not each start their own.
/// `None` if the system refuses to start threads; the caller then works alone.
pub fn shared(threads: usize) -> Option<Arc<ThreadPool>> {
    static POOLS: Mutex<Vec<(usize, Arc<ThreadPool>)>> = Mutex::new(Vec::new());
    let mut pools = POOLS.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some((_, pool)) = pools.iter().find(|(size, _)| *size == threads) {
        return Some(pool.clone());
    }
    let builder = ThreadPoolBuilder::new().num_threads(threads).stack_size(STACK_BYTES);
    let pool = Arc::new(builder.thread_name(|index| format!("protoclock-{index}")).build().ok()?);
    pools.push((threads, pool.clone()));
    Some(pool)
}
