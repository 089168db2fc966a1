//! Drives the search: picks a task, hands it to its room, and goes depth first over the choices.

mod concrete;
mod explore;
mod honest;
mod proof;
mod range;
mod region;
mod select;
mod step;
mod threads;

pub(super) use explore::End;
use explore::Explorer;
pub use honest::Execution;
pub use region::{Region, Side};
use select::Bound;
pub(super) use threads::{find, glance, others};
