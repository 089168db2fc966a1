//! WireGuard's handshake. Its timestamp under a spoofed clock is in [`crate::deployed::greatest_timestamp`].

protoclock::protocol! {
    /// WireGuard (Donenfeld, NDSS 2017): Noise IKpsk2 with a timestamp as the first payload, then a packet each way.
    ///
    /// A cipher under `h(key, hash)` is AEAD with the transcript as associated data. The model leaves out the session
    /// indices, the cookies with `mac1` and `mac2`, and the timers. Where no pre-shared key is set, read each goal as
    /// if `psk(I, R)` leaked.
    pub mod handshake {
        roles I, R;
        distinct I, R;
        exponent x, y;
        secret psk(I, R);
        timestamp T;
        text Request, Reply;
        function h, kdf;
        const name, empty, to_hash, from_i, from_r;
        let H1 = h(h(name, pk(R)), g^x);
        let C1 = kdf(kdf(name, g^x), pk(R)^x);
        let Static = {pk(I)}h(C1, H1);
        let C2 = kdf(C1, pk(R)^sk(I));
        let Stamp = {T}h(C2, h(H1, Static));
        let C3 = kdf(kdf(kdf(kdf(C2, g^y), g^x^y), pk(I)^y), psk(I, R));
        let H2 = h(h(h(h(H1, Static), Stamp), g^y), kdf(C3, to_hash));

        1. I -> R: g^x, Static, Stamp [newer T];
        2. R -> I: g^y, {empty}h(C3, H2);
        3. I -> R: {Request}kdf(C3, from_i);
        4. R -> I: {Reply}kdf(C3, from_r);

        prove initiation_once: R injectively agrees with I on g^x, T at 1;
        // The initiation rests on the two static keys alone. So the responder sends no data before the first packet.
        refute initiation_kci: R agrees with I on g^x, T at 1 even if sk(R) leaks;
        prove r_agrees: R injectively agrees with I on C3, Request even if sk(R), psk(I, R) leak;
        prove i_agrees: I injectively agrees with R on C3, Reply even if sk(I), psk(I, R) leak;
        prove i_forward: I keeps Request secret at 3 even if sk(I), psk(I, R) leak and sk(R) leaks afterwards;
        prove r_forward: R keeps Reply secret even if sk(R), psk(I, R) leak and sk(I) leaks afterwards;
        prove bad_randomness: I keeps Request secret at 3 even if x, y, psk(I, R) leak;
        prove psk_alone: I keeps Request secret at 3 even if x, y, sk(I), sk(R) leak;
        refute all_of_one_side: I keeps Request secret at 3 even if x, sk(I), psk(I, R) leak afterwards;
    }
}
