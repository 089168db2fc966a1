//! The checker that users call. It hands each goal to the engine for it.

mod assumptions;
mod checker;
#[cfg(feature = "compile")]
mod compiled;
mod job;

mod lints;
mod profile;
mod range;
mod region;
mod scenarios;
mod testing;
mod threats;

pub use checker::Checker;
#[cfg(feature = "compile")]
pub use compiled::{compile, compile_modules, CompileError, Compiled, Mistake};
pub use testing::{test, test_failure, Origin};
