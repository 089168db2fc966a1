//! Sums that are also inside a hash, and values that are under `xor` somewhere.

protoclock::protocol! {
    /// OAEP: B gets R from the second half and the hash of the first, then M.
    pub mod oaep {
        roles A, B;
        text M;
        nonce R;
        function g, h;
        1. A -> B: {xor(M, g(R)), xor(R, h(xor(M, g(R))))}pk(B);
        assert finishes: executable;
        assert secret: A keeps M secret;
        refute alive: B sees A alive;
    }

    /// B unmasks N with the first message, and can then check that message.
    pub mod masked_by_own_hash {
        roles A, B;
        nonce N;
        const c;
        function h;
        1. A -> B: h(xor(N, c));
        2. A -> B: xor(N, h(xor(N, c)));
        assert finishes: executable;
    }

    /// Lowe's fix with xor (Chevalier et al., 2003). No implementation can tell `xor(Na, I, B)` from a nonce.
    pub mod nsl_with_xor {
        roles A, B;
        nonce Na, Nb;
        1. A -> B: {Na, A}pk(B);
        2. B -> A: {Nb, xor(Na, B)}pk(A);
        3. A -> B: {Nb}pk(B);
        refute secret: B keeps Nb secret;
    }
}

cases! {
    /// Two Feistel rounds: B undoes the second, then the first.
    two_feistel_rounds: "
        roles A, B; text L, R; function f, g;
        let X = xor(L, f(k(A, B), R));
        A -> B: X, xor(R, g(k(A, B), X));
        B -> A: {L, R}k(A, B);
        assert finishes: executable;
        assert secret: A keeps L, R secret;";

    /// Rounds with no key can be undone by anyone.
    three_rounds_with_no_key: "
        roles A, B; text L, R; function f, g, h;
        let X = xor(L, f(R)); let Y = xor(R, g(X));
        A -> B: Y, xor(X, h(Y));
        B -> A: {L, R}k(A, B);
        assert finishes: executable;
        refute secret: A keeps L secret;";

    /// The halves of OAEP come in two messages, the second half first.
    halves_in_two_messages: "
        roles A, B; text M; nonce R; function g, h;
        let X = xor(M, g(R));
        A -> B: {xor(R, h(X))}k(A, B); A -> B: {X, A}k(A, B);
        B -> A: h(M, R);
        assert finishes: executable;
        assert secret: A keeps M secret;";

    /// The mask is a cipher of the sum, not a hash.
    a_sum_inside_a_cipher_that_masks_it: "
        roles A, B; nonce N, M;
        A -> B: xor(N, M), xor(N, {xor(N, M)}k(A, B));
        B -> A: {M, B}k(B, A);
        assert finishes: executable;";

    /// B learns Na before it puts it under `xor`, and takes a sum for it whichever field comes first.
    a_value_under_xor_later: "
        roles A, B; nonce Na, Nb;
        A -> B: {Na, A}pk(B); B -> A: {xor(Na, B), Nb}pk(A); A -> B: {Nb}pk(B);
        refute agrees: B agrees with A on Nb;";

    /// Hashing the name leaves a sum that the intruder can shift just as well.
    a_hashed_name_under_xor: "
        roles A, B; nonce Na, Nb; function h;
        A -> B: {Na, A}pk(B); B -> A: {Nb, xor(Na, h(B))}pk(A); A -> B: {Nb}pk(B);
        refute secret: B keeps Nb secret;";
}

cases! {
    /// B takes N out of the first xor and rebuilds the second, so it checks the age of T.
    a_value_in_a_rebuilt_sum_is_checked: "
        roles A, B; distinct A, B; timestamp T lifetime 3; nonce N; function h;
        B -> A: T;
        A -> B: xor(N, h(k(A, B))), xor(N, T, h(k(A, B), A)) [delay 5];
        refute in_time: executable;";

    /// The other way round, T is only a part of the mask that B takes off N.
    a_value_in_a_mask_is_not_checked: "
        roles A, B; distinct A, B; timestamp T lifetime 3; nonce N; function h;
        B -> A: T;
        A -> B: xor(N, T, h(k(A, B), A)), xor(N, h(k(A, B))) [delay 5];
        assert in_time: executable;";

    /// B takes M off message 2 to rebuild message 4, which does not have M. So the intruder can hold that back.
    a_mask_is_not_checked_where_the_rest_is_rebuilt: "
        roles A, B; distinct A, B; param L = 5; nonce M lifetime L; nonce a, b; function h; const t2, t3, t4; runs 3;
        1. B -> A: {M}k(B, A);
        2. A -> B: {t2, xor(a, b, M)}k(A, B);
        3. A -> B: {t3, M}k(A, B);
        4. A -> B: {t4, h(xor(a, b))}k(A, B);
        refute recent: B sees A alive within 5;" => "empty";

    /// The same where B has sent that hash before it gets it back.
    a_mask_is_not_checked_where_the_rest_comes_back: "
        roles A, B; distinct A, B; nonce M lifetime 5; nonce a, b; function h;
        1. B -> A: M;
        2. A -> B: xor(a, b, M), M;
        3. B -> A: h(xor(a, b));
        4. A -> B: h(xor(a, b)) [delay 6];
        assert in_time: executable;";

    /// Message 3 has M twice, in parts that B can neither open nor build. Only the mask lets B rebuild it.
    a_mask_is_not_checked_inside_what_stays_sealed: "
        roles A, B; distinct A, B; nonce M lifetime 5; nonce a, b; key K; function h; allow unread_part;
        1. B -> A: M;
        2. A -> B: xor(h(M, a), b, M), {M}K, M;
        3. A -> B: h(xor(h(M, a), b), {M}K) [delay 6];
        assert in_time: executable;";

    /// Only the leak has Na under `xor`, and that is enough for B to take c for it.
    a_value_under_xor_in_a_leak: "
        roles A, B; distinct A, B; nonce Na, Nb; const c; leak xor(Na, Nb) after 1000;
        A -> B: {Na}k(A, B), {c}k(A, B), Nb;
        refute agrees: B agrees with A on Na;";
}
