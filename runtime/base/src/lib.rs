//! What protoclock's engines share: exact times, limits, difference bound matrices, and traces as data.
//!
//! This crate is a part of `protoclock`. What that does not export may change in any release.

#![allow(missing_docs, reason = "most of it is hidden from users")]

pub mod budget;
pub mod dbm;
pub mod error;
pub mod model;
pub mod pool;
pub mod settings;
pub mod time;
pub mod trace;
