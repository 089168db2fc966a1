//! The times of a state: the order of its points, the constraints between them, clocks and places.

mod clocks;
mod edge;
mod elimination;
mod linear;
mod order;
mod places;
mod schedule;
mod timing;
mod witness;

pub(super) use clocks::{AgeCheck, Aging, Choice, Readings};
pub(super) use edge::{Cause, Edge, Gap, Site, Way};
pub(super) use elimination::Unknown;
pub(super) use linear::{Linear, Position, Setting};
pub(super) use order::{Order, OrderMark};
pub(super) use places::Geography;
pub(super) use schedule::{schedule, Schedule};
pub(super) use timing::{Overflow, Timing, TimingMark};
