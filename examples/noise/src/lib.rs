//! The Noise Protocol Framework, revision 34: from a pattern's tokens to a protocol, its levels and its threats.
//!
//! The model is that of the specification's section 5, with these things left out:
//!
//! - A cipher under `h(key, hash)` stands for AEAD with the handshake hash as its associated data. There are no nonces.
//! - A party knows from the start whom it expects, and checks a transmitted static key against that agent's. So
//!   nothing here is about hiding identities.
//! - The two parties are different agents, shares are valid, and a static key serves one pattern only.
//! - There is no prologue, no rekeying and no fallback.

mod levels;
mod model;
mod named;
mod pattern;
mod report;

pub use levels::{Handshake, Levels, Payload};
pub use named::names;
pub use pattern::Pattern;
pub use report::{details, table};
