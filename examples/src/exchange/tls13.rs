//! The TLS 1.3 handshake (RFC 8446). Early data is in [`crate::deployed::early_data`].
//!
//! Everyone knows every public key, so a certificate is a name with its key. Each flight is one cipher, and each
//! secret of the key schedule is one `kdf` of its input, its label and the transcript. The models leave out the
//! negotiation of versions and suites, HelloRetryRequest, and everything after the handshake.

protoclock::protocol! {
    /// The full handshake, in which only the server has a certificate.
    pub mod server_authenticated {
        roles C, S;
        distinct C, S;
        exponent x, y;
        nonce Nc, Ns;
        function h, kdf, mac;
        const c_hs, s_hs, master, server_verify;
        let Hellos = h(Nc, g^x, Ns, g^y);
        let ClientKey = kdf(g^x^y, c_hs, Hellos);
        let ServerKey = kdf(g^x^y, s_hs, Hellos);
        let Verify = {server_verify, h(Hellos, S, pk(S))}sk(S);
        let Finished = mac(ServerKey, h(Hellos, S, pk(S), Verify));
        let Transcript = h(Hellos, S, pk(S), Verify, Finished);
        let Traffic = kdf(g^x^y, master, Transcript);

        1. C -> S: Nc, g^x;
        2. S -> C: Ns, g^y, {S, pk(S), Verify, Finished}ServerKey;
        3. C -> S: {mac(ClientKey, Transcript)}ClientKey;

        prove server_is_authentic: C gets Traffic from S;
        prove forward: C keeps Traffic secret even if sk(S) leaks afterwards;
        prove passive: S keeps Traffic secret against eavesdropping even if sk(S) leaks;
        refute stolen_certificate_key: C keeps Traffic secret even if sk(S) leaks;
        refute stolen_share: C keeps Traffic secret even if y leaks afterwards;
        refute client_is_authentic: S gets Traffic from C;
    }

    /// The server asks for the client's certificate.
    pub mod mutual {
        roles C, S;
        distinct C, S;
        exponent x, y;
        nonce Nc, Ns;
        function h, kdf, mac;
        const c_hs, s_hs, master, request, server_verify, client_verify;
        let Hellos = h(Nc, g^x, Ns, g^y);
        let ClientKey = kdf(g^x^y, c_hs, Hellos);
        let ServerKey = kdf(g^x^y, s_hs, Hellos);
        let Verify = {server_verify, h(Hellos, request, S, pk(S))}sk(S);
        let Finished = mac(ServerKey, h(Hellos, request, S, pk(S), Verify));
        let Transcript = h(Hellos, request, S, pk(S), Verify, Finished);
        let Proof = {client_verify, h(Transcript, C, pk(C))}sk(C);
        let Traffic = kdf(g^x^y, master, Transcript);

        1. C -> S: Nc, g^x;
        2. S -> C: Ns, g^y, {request, S, pk(S), Verify, Finished}ServerKey;
        3. C -> S: {C, pk(C), Proof, mac(ClientKey, h(Transcript, C, pk(C), Proof))}ClientKey;

        prove s_agrees: S injectively agrees with C on Traffic even if sk(S) leaks;
        prove server_is_authentic: C gets Traffic from S even if sk(C) leaks;
        // The client speaks last, so it does not know whom the server takes it for (RFC 8446, appendix E).
        refute c_agrees: C agrees with S on Traffic;
        prove c_forward: C keeps Traffic secret even if sk(C) leaks and sk(S) leaks afterwards;
        prove s_forward: S keeps Traffic secret even if sk(S) leaks and sk(C) leaks afterwards;
    }

    /// An external pre-shared key, with shares (`psk_dhe_ke`), between two nodes that are each client and server.
    ///
    /// Nothing says which way the key is used. So a node's hello can be sent back to its own server, and it takes
    /// itself for its peer. This is Selfie (Drucker and Gueron, 2019).
    pub mod pre_shared_key {
        roles C, S;
        distinct C, S;
        exponent x, y;
        nonce Nc, Ns;
        function h, kdf, mac;
        const binder, c_hs, s_hs, master;
        let Early = kdf(shared(C, S));
        let Binder = mac(kdf(Early, binder), h(Nc, g^x));
        let Hellos = h(Nc, g^x, Binder, Ns, g^y);
        let Handshake = kdf(Early, g^x^y);
        let ClientKey = kdf(Handshake, c_hs, Hellos);
        let ServerKey = kdf(Handshake, s_hs, Hellos);
        let Transcript = h(Hellos, mac(ServerKey, Hellos));
        let Traffic = kdf(Handshake, master, Transcript);

        1. C -> S: Nc, g^x, Binder;
        2. S -> C: Ns, g^y, {mac(ServerKey, Hellos)}ServerKey;
        3. C -> S: {mac(ClientKey, Transcript)}ClientKey;

        prove forward: C keeps Traffic secret even if shared(C, S) leaks afterwards;
        refute selfie: C sees S alive;
    }

    /// The key is imported with both names, each in its role, as its context (RFC 9258, appendix A).
    pub mod imported_key {
        roles C, S;
        distinct C, S;
        exponent x, y;
        nonce Nc, Ns;
        function h, kdf, mac;
        const binder, c_hs, s_hs, master;
        let Early = kdf(shared(C, S), C, S);
        let Binder = mac(kdf(Early, binder), h(Nc, g^x));
        let Hellos = h(Nc, g^x, Binder, Ns, g^y);
        let Handshake = kdf(Early, g^x^y);
        let ClientKey = kdf(Handshake, c_hs, Hellos);
        let ServerKey = kdf(Handshake, s_hs, Hellos);
        let Transcript = h(Hellos, mac(ServerKey, Hellos));
        let Traffic = kdf(Handshake, master, Transcript);

        1. C -> S: Nc, g^x, Binder;
        2. S -> C: Ns, g^y, {mac(ServerKey, Hellos)}ServerKey;
        3. C -> S: {mac(ClientKey, Transcript)}ClientKey;

        prove forward: C keeps Traffic secret even if shared(C, S) leaks afterwards;
        prove c_agrees: C injectively agrees with S on Traffic;
        prove s_agrees: S injectively agrees with C on Traffic;
    }
}
