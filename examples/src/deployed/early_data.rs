//! TLS 1.3 early data, and the defences against its replay (RFC 8446, section 8).
//!
//! The ticket is left out, and its key is a long-term secret. From the ticket's age the server works out when the hello
//! should arrive. That time is `Expected`, and the error in it, from the two clocks' rates and the estimate of the
//! round trip, is the client's offset. There is one server with one record, and a refused client does not try again.

protoclock::protocol! {
    /// The freshness check alone (section 8.3) limits how late a replay can come, but not how many there are.
    pub mod freshness_only {
        roles C, S;
        param Window = 10 s, Error = 2 s;
        nonce Random;
        text Data;
        timestamp Expected lifetime Window;
        secret psk(C, S);
        function kdf, mac;
        offset C Error;
        let Binder = mac(psk(C, S), Random, Expected);

        1. C -> S: Random, Expected, Binder, {Data}kdf(psk(C, S), Random, Expected, Binder);

        prove recent: S agrees with C on Data within Window + Error;
        refute once: S injectively agrees with C on Data;
        refute forward: C keeps Data secret even if psk(C, S) leaks afterwards;
    }

    /// The server also records each hello's binder (section 8.2).
    pub mod hellos_recorded {
        roles C, S;
        param Window = 10 s, Error = 2 s, Memory = 12 s;
        nonce Random;
        text Data;
        timestamp Expected lifetime Window;
        secret psk(C, S);
        function kdf, mac;
        offset C Error;
        let Binder = mac(psk(C, S), Random, Expected);

        1. C -> S: Random, Expected, Binder, {Data}kdf(psk(C, S), Random, Expected, Binder) [cache Binder for Memory];

        prove once: S injectively agrees with C on Data;
    }
}
