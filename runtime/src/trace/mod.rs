//! The interpreter that replays concrete timed traces, and tells them. It shares no code with the searches.

mod actions;
mod attack;
mod bindings;
mod clocks;
mod deduction;
mod delivery;
mod handling;
mod leaks;
mod legend;
mod limits;
mod narrate;
mod replay;
mod stores;
mod story;
mod tidy;
mod violation;
mod writer;

pub(crate) use attack::Direction;
pub use attack::{Attack, ReplayError, Step};
pub(crate) use bindings::Bindings;
pub(crate) use handling::Handling;
pub(crate) use limits::Window;
pub(crate) use protoclock_base::trace::*;
pub(crate) use replay::{is_attack, replay_attack, replay_honest, replay_rehearsed, Rehearsal};
pub(crate) use story::{lines, write_story, Line};
pub(crate) use tidy::tidy;
pub(crate) use writer::Written;
