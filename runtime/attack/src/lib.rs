//! The backward search for attacks.
//!
//! It starts from the run that a goal is about, and asks of each term that the intruder must have where it first
//! came from. A state stands for every trace that contains its runs and meets its constraints, so there are no
//! interleavings. If every branch dies before it needs more runs than the bound, the goal holds for any number.
//!
//! This crate is a part of `protoclock`, and may change in any release.

#![allow(missing_docs, reason = "hidden from users")]

mod agenda;
mod conditions;
mod driver;
mod goals;
mod intruder;
mod plan;
mod problem;
mod pruning;
mod runs;
mod search;
mod state;
mod terms;
mod time;
mod undecided;

pub use driver::{Execution, Region, Side};
pub use plan::Plan;
pub use pruning::{Pick, Pruning};
pub use search::{Finding, Search};
pub use undecided::Undecided;
