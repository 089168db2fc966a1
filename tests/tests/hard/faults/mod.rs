//! Protocols that once got a wrong verdict, and others of the same kinds.

mod branches;
mod early;
mod fragments;
mod leaks;
mod origins;
mod placements;
mod ranges;
mod sums;
