//! TESLA (RFC 4082): a broadcast is authenticated by a MAC whose key is disclosed `Delay` later.
//!
//! There is one link of the key chain, and one packet, sent as its interval begins. The signed first message stands
//! for the bootstrap: the commitment to the key, and the schedule. The receiver's clock is within `Offset` of the
//! sender's.

protoclock::protocol! {
    /// The receiver trusts its own clock. If that is slow, it takes a packet whose key is already public.
    pub mod clock_trusted {
        roles S, R;
        key K;
        text Data;
        timestamp Disclosed = now + 2 s;
        function f, mac;
        offset R 500 ms;

        1. S -> R: {f(K), Disclosed}sk(S);
        2. S -> R: Data, mac(K, Data) [only if now < Disclosed];
        3. S -> R: K [work 2 s];

        refute authentic: R gets Data from S;
    }

    /// The safe packet test of section 3.5: the receiver adds `Bound`, the most that it takes its clock to lag. That
    /// must cover the true offset, and the delay must leave a packet the time to arrive.
    pub mod loosely_synchronised {
        roles S, R;
        param Delay = 2 s, Bound = 500 ms, Offset = 500 ms, Transit = 100 ms;
        key K;
        text Data;
        timestamp Disclosed = now + Delay;
        function f, mac;
        offset R Offset;

        1. S -> R: {f(K), Disclosed}sk(S);
        2. S -> R: Data, mac(K, Data) [delay Transit, only if now + Bound < Disclosed];
        3. S -> R: K [work Delay];

        prove authentic: R gets Data from S;
    }
}
