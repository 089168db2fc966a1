//! A fixed scenario of a protocol as a network of timed automata, for flow goals and the simulator.
//!
//! The `cast` says who takes part. `unfold` grows the tree of what each run can do, and `compile` makes automata of
//! the trees. `telling` turns a run of those back into the steps of the protocol.
//!
//! This crate is a part of `protoclock`, and may change in any release.

#![allow(missing_docs, reason = "hidden from users")]

mod cast;
mod compile;
mod deed;
mod limits;
mod readings;
mod telling;
mod unfold;
mod uses;

pub use compile::Compiled;
pub use deed::{Act, Deed};
pub use telling::Telling;
pub use uses::{for_simulation, network, settle, uppaal, Settled};
