//! Random networks of timed automata, a brute-force search to judge them by, and ways to run other tools.

mod oracle;
mod peer;
mod random;
pub mod scenarios;
mod spec;

pub use oracle::{Grain, Oracle};
pub use peer::{PeerRun, TChecker, Utap};
pub use random::{Bounds, Generator};
pub use spec::{Ask, Built, Pred, Spec};
