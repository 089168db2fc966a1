//! Time-based one-time passwords (RFC 6238), against someone who has seen a code typed.
//!
//! A time step is named by `Ends`, its end, which is any time up to `Step` ahead. It travels with the code, where a
//! real server tries each step in its window. Codes are too long to guess.

protoclock::protocol! {
    /// The server also takes the steps within `Grace` of its own, and remembers a used code for `Memory`. To remember
    /// it for one step is too short.
    pub mod remembered_for_a_step {
        roles U, S;
        param Step = 30 s, Grace = 30 s, Offset = 15 s, Memory = 30 s;
        timestamp Ends = now + (0..=Step);
        secret seed(U, S);
        function hotp;
        offset Offset;

        1. U -> S: U, Ends, hotp(seed(U, S), Ends)
            [only if now <= Ends + Grace and now >= Ends - Step - Grace, cache U, Ends for Memory];

        refute once: S injectively agrees with U on Ends;
    }

    /// The server stores the last step that each user has used, and takes only later ones. No code is then accepted
    /// twice, as section 5.2 requires.
    pub mod last_step_stored {
        roles U, S;
        param Step = 30 s, Grace = 30 s, Offset = 15 s;
        timestamp Ends = now + (0..=Step);
        secret seed(U, S);
        function hotp;
        offset Offset;

        1. U -> S: U, Ends, hotp(seed(U, S), Ends)
            [only if now <= Ends + Grace and now >= Ends - Step - Grace, newer Ends];

        prove once: S injectively agrees with U on Ends;
        prove recent: S agrees with U on Ends within Step + Grace + 2 * Offset;
    }
}
