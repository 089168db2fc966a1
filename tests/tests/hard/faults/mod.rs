//! Protocols that once got a wrong verdict, and others of the same kinds.

mod branches;
mod early;
mod fragments;
mod placements;
mod ranges;
mod sums;
