//! Where a power comes from, when xor, a trusted role or the time to raise it has a say.

cases! {
    /// With C as D, the first cipher is `{sk(B)}k(B, A)`. A takes that for `x`, which it has under an xor, and masks S
    /// with the hash of B's public key. The idle roles make the search ask for that power before it knows C and D.
    a_key_may_shrink_to_an_agents_own: "
        roles A, B, C, D, E, F; trusted A, B, E, F; exponent x; nonce S; function h; runs 2;
        B -> C: {xor(sk(B), C, D)}k(B, A);
        B -> A: {x}k(B, A);
        A -> C: xor(S, h(g^x));
        refute secret: A keeps S secret;";

    /// V takes `g^x` for M and `g^x^z` for W. The intruder unmasks the first, raises it, and takes it off S. The other
    /// ciphers make the search ask for W before it knows M.
    the_origin_of_a_summand_may_come_out_of_an_xor: "
        roles A, B, V, C; trusted A, B, V, C; exponent x, z, a, b; nonce R, Q, M, W, N, S; const t0, t1, t2;
        leak z after 0; runs 3;
        V -> A: R;
        A -> C: {Q, R, t2}k(A, V), {g^x^z, R, t2}k(A, V), {g^a, R, t0}k(A, B), {g^b, R, t0}k(A, B);
        A -> B: {g^x, R, t0}k(A, B);
        B -> C: {g^x, R, t1}k(B, V);
        A -> V: {W, R, t2}k(A, V);
        B -> V: {M, R, t1}k(B, V);
        V -> C: xor(M, N), N, xor(W, S);
        refute secret: V keeps S secret;";

    /// The intruder sends A a power of S's public key, and strips its own key off the reply to get at `g^d`. Later S
    /// gives its private key away, with which the intruder makes message 6.
    a_trusted_roles_key_may_be_sent: "
        roles A, B, S; trusted A, S; exponent a, c, d, y, z; function h; const go; allow unread_part; runs 2;
        1. B -> A: g^y, g^z [cache go forever];
        2. A -> B: g^y^a, g^c, {g^d}h(g^a^sk(S)), {g^d}k(A, B);
        3. B -> A: h(g^z^d);
        4. A -> S: {go}k(A, S);
        5. S -> B: sk(S);
        6. B -> A: g^y^c;
        refute alive: A sees B alive;";

    /// B takes its own N for `g^z`. With no time to raise N, the second share is N again, and B aborts. The attack has
    /// to take the time, with the help of another run of B.
    what_is_not_raised_does_not_differ: "
        roles A, B; trusted A, B; intruder untyped, pays; cost power 5; exponent x, y, z; nonce N; runs 2;
        B -> A: N, {N}k(A, B);
        A -> B: {g^z}k(A, B), g^z^x [timeout 1];
        B -> A: g^z^y;
        A -> B: g^z^x^y;
        if B finds g^z != g^z^x { B -> A: B; refute alive: B sees A alive; } else { B aborts; }";

    /// B sends N back under a mask. That gives the intruder only the elements that it has put in, and not the key.
    an_element_that_is_left_of_a_sum_is_not_free: "
        roles A, B; distinct A, B; function h; nonce N, M; exponent x; secret psk(A, B); runs 3;
        connection Web from A to B;
        A -> B: {g^x, N}pk(B)^sk(A) [over Web];
        B -> A: {xor(N, h(k(A, B), M)), xor(A, N)}psk(A, B) [over Web];
        assert agreed: B weakly agrees with A;";
}
