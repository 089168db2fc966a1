//! End-to-end tests of what users write and call.

mod advice;
mod assumptions;
mod compile;
mod environment;
mod expectations;
mod export;
mod install;
mod large;
mod layers;
mod limits;
mod machines;
mod manual;
mod monitor;
mod notation;
mod placements;
mod profile;
mod ranges;
mod refusals;
mod reports;
mod saved;
mod semantics;
mod tamarin;
mod telling;
mod warnings;
