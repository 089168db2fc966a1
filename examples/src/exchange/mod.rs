//! Key exchanges with Diffie-Hellman and KEMs, and what stolen keys do to them. Noise is the crate `protoclock-noise`.

pub mod edhoc;
pub mod logjam;
pub mod signal;
pub mod small_subgroup;
pub mod tls13;
pub mod wireguard;
