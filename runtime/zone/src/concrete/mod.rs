//! Runs of a network at exact times. It reads guards and invariants as they were written, and uses no zones.

mod interpreter;
mod replay;
mod simulator;
mod state;
mod trace;
mod window;

pub use interpreter::Choice;
pub use simulator::Simulator;
pub use state::State;
pub use trace::{Ending, Step, Trace};
pub use window::Window;

pub(super) use replay::{close_loop, replay, Claim};
