//! The interpreter that replays concrete timed traces, and tells them. It shares no code with the searches.
//!
//! This crate is a part of `protoclock`. What that does not export may change in any release.

#![allow(missing_docs, reason = "most of it is hidden from users")]

mod actions;
mod bindings;
mod clocks;
mod deduction;
mod delivery;
mod error;
mod handling;
mod leaks;
mod legend;
mod limits;
mod narrate;
mod replay;
mod step;
mod stores;
mod story;
mod tidy;
mod violation;
mod writer;

pub use bindings::Bindings;
pub use error::ReplayError;
pub use handling::Handling;
pub use limits::Window;
pub use replay::{account, is_attack, rehearse, replay_honest, Account, Rehearsal};
pub use step::{Direction, Step};
pub use story::{lines, write_story, Line};
pub use tidy::tidy;
pub use writer::Written;
