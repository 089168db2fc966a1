//! A SAML 2.0 bearer assertion, in the Web Browser SSO profile (Profiles, section 4.1.4.5).
//!
//! The assertion is unsolicited, and `Expires` is its `NotOnOrAfter`. The browser that carries it is left out: the
//! intruder has a copy. So are `NotBefore` and the XML, with its signature wrapping.

protoclock::protocol! {
    /// The service allows `Leeway` for clocks, and keeps each id until `Extra` past its expiry. With no extra, the
    /// assertion can be used again during the leeway.
    pub mod leeway_forgotten {
        roles Idp, Sp;
        trusted Idp;
        param Validity = 5 min, Leeway = 3 min, Offset = 1 min, Extra = 0, Age = 10 min;
        nonce Id;
        text User;
        timestamp Expires = now + Validity;
        offset Offset;

        1. Idp -> Sp: {Id, User, Sp, Expires}sk(Idp) [only if now < Expires + Leeway, cache Id until Expires + Extra];

        refute once: Sp injectively agrees with Idp on Id, User;
        prove recent: Sp agrees with Idp on Id, User within Age;
    }

    /// The cache uses the time that the check does. Then it is safe for any expiry that the issuer chooses.
    pub mod leeway_remembered {
        roles Idp, Sp;
        trusted Idp;
        param Leeway = 3 min;
        nonce Id;
        text User;
        timestamp Expires = now + (1 min..=8 h);
        offset 1 min;

        1. Idp -> Sp: {Id, User, Sp, Expires}sk(Idp) [only if now < Expires + Leeway, cache Id until Expires + Leeway];

        prove once: Sp injectively agrees with Idp on Id, User;
    }
}
