//! Pictures, and other tools' formats. In each, the user's names and comments stay text.
//!
//! What no test's report needs is `#[inline]`, so that only a program that calls it has to compile it.

mod chart;
mod dot;
mod html;
mod index;
mod lines;
mod markup;
mod mermaid;
mod peers;
mod plane;
mod spdl;
mod svg;
mod tamarin;

#[cfg(feature = "compile")]
pub(crate) use dot::machine as dot;
pub(crate) use html::page;
pub(crate) use index::Entry;
