//! Ordered maps, sorting and collecting that are quick to compile.
//!
//! Users build protoclock unoptimised before their first test, and wait for every copy of generic code. The standard
//! B-tree costs about a hundred functions for each type of key, its sort seventy for each call, and its `collect`
//! fifteen. These cost a few each, and are also quicker on a protocol's small tables.
//!
//! This crate is a part of `protoclock`, and may change in any release.

#![allow(missing_docs, reason = "a method without a comment does what the standard library's of that name does")]

mod arrange;
mod gather;
mod map;
mod set;
#[cfg(test)]
mod tests;

pub use arrange::Arrange;
pub use gather::{Fallible, Gather, PushAll};
pub use map::SortedMap;
pub use set::SortedSet;
