//! Searches by brute force, which the tests judge the engines by.

pub mod automata;
pub mod protocols;
pub mod samples;
