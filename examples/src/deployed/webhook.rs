//! A webhook with a MAC, a timestamp and a message id, as in the Standard Webhooks specification.
//!
//! The intruder has a copy of each request. A sender's retries, which sign the same id with a new time, are left out.

protoclock::protocol! {
    /// The MAC leaves out the timestamp, so an old request is given a new one once its id is forgotten.
    pub mod unsigned_time {
        roles P, R;
        nonce Id;
        text Body;
        timestamp Sent lifetime 5 min;
        function mac;
        offset 1 min;

        1. P -> R: Id, Sent, Body, mac(k(P, R), Id, Body) [cache Id for 24 h];

        prove sent: R agrees with P on Id, Body;
        refute once: R injectively agrees with P on Id, Body;
    }

    /// The MAC covers all three. The tolerance reaches both ways, so the memory must be longer than it.
    pub mod signed_time {
        roles P, R;
        param Tolerance = 5 min, Offset = 1 min, Memory = 7 min;
        nonce Id;
        text Body;
        timestamp Sent lifetime Tolerance;
        function mac;
        offset Offset;

        1. P -> R: Id, Sent, Body, mac(k(P, R), Id, Sent, Body) [cache Id for Memory];

        prove once: R injectively agrees with P on Id, Body;
    }
}
