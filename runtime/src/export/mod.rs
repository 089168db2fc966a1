//! Pictures, and other tools' formats. In each, the user's names and comments stay text.

mod chart;
mod dot;
mod html;
mod lines;
mod mermaid;
mod peers;
mod spdl;
mod svg;
mod tamarin;

#[cfg(feature = "compile")]
pub(crate) use dot::machine as dot;
pub(crate) use html::page;
