//! WireGuard's defence against replayed initiations: keep each peer's greatest timestamp, and take only greater ones.
//!
//! Only the initiation is here, with one key for all of it. [`crate::exchange::wireguard`] has the whole handshake.

protoclock::protocol! {
    /// Without the stored timestamp, as after the responder restarts, an initiation can be replayed.
    pub mod not_stored {
        roles I, R;
        distinct I, R;
        exponent x;
        timestamp T;
        function kdf;

        1. I -> R: g^x, {pk(I), T}kdf(pk(R)^x, pk(R)^sk(I));

        refute once: R injectively agrees with I on g^x, T;
    }

    /// With it, no initiation is taken twice, whoever sets the clocks. One that was held back is taken at any time.
    pub mod stored {
        roles I, R;
        distinct I, R;
        exponent x;
        timestamp T;
        function kdf;
        skew I any;
        skew R any;

        1. I -> R: g^x, {pk(I), T}kdf(pk(R)^x, pk(R)^sk(I)) [newer T];

        prove once: R injectively agrees with I on g^x, T;
        refute recent: R agrees with I on g^x, T within 1000 h;
    }

    /// Two initiations, `Gap` apart, from a clock that a false time source can move by `Spoof` either way.
    ///
    /// If the first gets the greater stamp, it can displace the second, and once it is taken the second is refused:
    /// the peer is locked out until its clock catches up. The goal finds the displacement. `Pair` is not on the wire,
    /// and only says which two initiations are compared.
    pub mod spoofed_clock {
        roles I, R;
        distinct I, R;
        param Gap = 2 min, Spoof = 1 h;
        exponent x1, x2;
        nonce Pair;
        timestamp T1, T2;
        function kdf;
        skew I Spoof;

        1. I -> R: g^x1, {pk(I), T1, Pair}kdf(pk(R)^x1, pk(R)^sk(I));
        2. I -> R: g^x2, {pk(I), T2, Pair}kdf(pk(R)^x2, pk(R)^sk(I)) [work Gap, only if T2 > T1];

        refute in_order: R agrees with I on g^x1, g^x2;
    }
}
