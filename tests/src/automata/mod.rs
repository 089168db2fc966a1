//! Random networks of timed automata, and ways to run other tools.

mod built;
mod peer;
mod random;
pub mod scenarios;

pub use built::Built;
pub use peer::{PeerRun, TChecker, Utap};
pub use random::{Bounds, Generator};
