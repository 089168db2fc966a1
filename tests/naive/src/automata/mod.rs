//! Small networks of timed automata, and a search that lists all their states.

mod oracle;
mod spec;

pub use oracle::{Grain, Oracle};
pub use spec::{Arrow, Ask, Cmp, Link, Place, Pred, Spec, CHANNELS, INTS, LARGEST, MODULUS};
