//! The OAuth 2.0 code flow (RFC 6749) for a public client, with PKCE (RFC 7636).
//!
//! A connection that is authenticated at both ends stands for TLS with the user's login and consent. The models leave
//! out scopes, `state`, refresh tokens and everything else that a browser does.

protoclock::protocol! {
    /// An app `C` on the user's device, the authorization endpoint `A` and the token endpoint `T`. Another app can
    /// read the redirect, and without PKCE it redeems the code.
    pub mod without_pkce {
        roles C, A, T;
        trusted A, T;
        nonce Id, Token;
        connection Login between C and A;
        connection Api from C to T;
        let Code = {Id, C}k(A, T);

        1. C -> A: C [over Login];
        2. A -> C: Code;
        3. C -> T: Code [over Api, cache Id forever];
        4. T -> C: Token [over Api];

        refute kept: T keeps Token secret;
    }

    /// With PKCE, and a server that stores nothing: the code is a sealed record. A stolen code is useless, but the
    /// client can redeem its own twice, which section 4.1.2 of RFC 6749 forbids.
    pub mod stateless {
        roles C, A, T;
        trusted A, T;
        nonce Verifier, Id, Token;
        timestamp Expires = now + 10 min;
        function h;
        connection Login between C and A;
        connection Api from C to T;
        let Code = {Id, C, h(Verifier), Expires}k(A, T);

        1. C -> A: h(Verifier) [over Login];
        2. A -> C: Code;
        3. C -> T: Code, Verifier [over Api, only if now <= Expires];
        4. T -> C: Token [over Api];

        prove kept: T keeps Token secret;
        refute once: T injectively agrees with A on Id even if C is dishonest;
    }

    /// The token endpoint remembers each code that it has redeemed.
    pub mod redeemed_once {
        roles C, A, T;
        trusted A, T;
        param Lifetime = 10 min, Offset = 1 min, Memory = 12 min;
        nonce Verifier, Id, Token;
        timestamp Expires = now + Lifetime;
        function h;
        offset Offset;
        connection Login between C and A;
        connection Api from C to T;
        let Code = {Id, C, h(Verifier), Expires}k(A, T);

        1. C -> A: h(Verifier) [over Login];
        2. A -> C: Code;
        3. C -> T: Code, Verifier [over Api, only if now <= Expires, cache Id for Memory];
        4. T -> C: Token [over Api];

        prove kept: T keeps Token secret;
        prove once: T injectively agrees with A on Id even if C is dishonest;
    }

    /// The mix-up attack (RFC 9700, section 4.4). A web client `C` works with several services, and a dishonest one
    /// sends the browser `U` on to an honest one, which is why message 2 binds no service. The client then gives the
    /// honest service's code to the dishonest one, and the verifier with it.
    pub mod mix_up {
        roles U, C, S;
        distinct U, C, S;
        nonce Verifier, Code, Token;
        function h;
        connection Web from U to C;
        connection Login between U and S;
        connection Api from C to S;

        1. U -> C: U [over Web];
        2. C -> U: h(Verifier) [over Web];
        3. U -> S: C, h(Verifier) [over Login];
        4. S -> U: Code [over Login];
        5. U -> C: Code [over Web];
        6. C -> S: Code, Verifier [over Api];
        7. S -> C: Token [over Api];

        refute kept: S keeps Token secret;
    }

    /// The redirect names its issuer, and the client compares (RFC 9207).
    pub mod issuer_named {
        roles U, C, S;
        distinct U, C, S;
        nonce Verifier, Code, Token;
        function h;
        connection Web from U to C;
        connection Login between U and S;
        connection Api from C to S;

        1. U -> C: U [over Web];
        2. C -> U: h(Verifier) [over Web];
        3. U -> S: C, h(Verifier) [over Login];
        4. S -> U: Code, S [over Login];
        5. U -> C: Code, S [over Web];
        6. C -> S: Code, Verifier [over Api];
        7. S -> C: Token [over Api];

        prove kept: S keeps Token secret;
    }
}
