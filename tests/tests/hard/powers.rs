//! Diffie-Hellman and fresh key pairs.

cases! {
    /// Each raises what it is given, so the three together raise anything to all three keys, in the open.
    three_oracles_in_a_row: "
        roles A, B, C; exponent x, y, z; text M;
        A -> B: g^x;
        B -> C: g^x, g^y, g^x^y;
        C -> A: g^y^z, g^x^z;
        A -> B: g^x^z, {M}g^x^y^z;
        refute open: A keeps M secret;
        prove overheard: A keeps M secret against eavesdropping;
        refute any_one_key: A keeps M secret against eavesdropping even if y leaks afterwards;";

    /// Every hop is authentic and names everybody, so no one raises an element of the intruder's.
    a_ring_of_four: "
        roles A, B, C, D; exponent w, x, y, z; text M; const one, two, three, four;
        A -> B: {one, A, B, C, D, g^w}sk(A);
        B -> C: {two, A, B, C, D, g^x, g^w^x}sk(B);
        C -> D: {three, A, B, C, D, g^x^y, g^w^x^y}sk(C);
        D -> A: {four, A, B, C, D, g^x^y^z}sk(D), {M}g^w^x^y^z;
        assert secret: D keeps M secret;
        refute first: D keeps M secret even if w leaks;
        assert second: D keeps M secret even if x leaks;
        assert inner: D keeps M secret even if x, y leak;
        refute last: D keeps M secret even if z leaks afterwards;";

    /// A second run of B raises A's share to B's key, which is the key of the cipher.
    an_oracle_for_its_own_key: "
        roles A, B; exponent x, y; text M;
        A -> B: g^x, {M}pk(B)^x, g^y;
        B -> A: g^y^sk(B);
        refute secret: A keeps M secret;";

    /// The same oracle behind a hash gives away no power.
    a_hashed_oracle: "
        roles A, B; exponent x, y; text M; function h;
        A -> B: g^x, {M}pk(B)^x, g^y;
        B -> A: h(g^y^sk(B));
        prove secret: A keeps M secret;";

    /// The key has B's key in it twice, and B raises whatever it is given.
    an_oracle_used_twice: "
        roles A, B; exponent x, y; text M;
        A -> B: g^x;
        B -> A: g^x^sk(B), g^y, {M}pk(B)^sk(B)^y;
        refute secret: B keeps M secret;";

    /// With x, the intruder takes it out of the one power that is sent.
    an_inverse_strips_a_key: "
        roles A, B; exponent x; text M;
        A -> B: pk(B)^sk(A)^x, {M}pk(B)^sk(A);
        prove secret: A keeps M secret;
        refute stripped: A keeps M secret even if x leaks afterwards;";

    /// A's check asks for the element whose x-th power is the signed key, and only an inverse gives that.
    an_inverse_passes_a_check: "
        roles A, B; exponent x, y; function h;
        A -> B: {B, g^x}sk(A);
        B -> A: g^y, {A, h(g^x^y)}sk(B);
        assert once: A injectively agrees with B on g^x^y;
        refute twice: A injectively agrees with B on g^x^y even if x leaks;";

    /// With the element 1 for both shares, every key is 1.
    a_small_subgroup_makes_two_keys_equal: "
        roles A, B; exponent x, y; function h; intruder small_subgroups;
        A -> B: g^x;
        B -> A: g^y, {A, h(g^x^y)}sk(B);
        refute secret: A keeps g^x^y secret;
        refute shares: A agrees with B on g^x;
        assert key: A agrees with B on g^x^y;
        refute once: A injectively agrees with B on g^x^y;";

    /// Without it the intruder can still raise both shares alike, but learns no key and makes no two equal.
    without_a_small_subgroup: "
        roles A, B; exponent x, y; function h;
        A -> B: g^x;
        B -> A: g^y, {A, h(g^x^y)}sk(B);
        prove secret: A keeps g^x^y secret;
        refute shares: A agrees with B on g^x;
        assert once: A injectively agrees with B on g^x^y;";

    /// Signed shares leave no room for the subgroup.
    signed_shares: "
        roles A, B; exponent x, y; intruder small_subgroups;
        A -> B: g^x;
        B -> A: {A, g^x, g^y}sk(B);
        prove forward: A keeps g^x^y secret even if sk(A), sk(B) leak afterwards;
        prove own_key: A keeps g^x^y secret even if sk(A) leaks;
        refute peers_key: A keeps g^x^y secret even if sk(B) leaks;
        refute ephemeral: A keeps g^x^y secret even if y leaks afterwards;";

    /// Whoever has B's key computes the static secret, and poses as A.
    key_compromise_impersonation: "
        roles A, B; nonce N; function mac; distinct A, B;
        B -> A: N;
        A -> B: mac(pk(B)^sk(A), A, N);
        prove agrees: B agrees with A on N;
        refute impersonated: B agrees with A on N even if sk(B) leaks;
        prove too_late: B agrees with A on N even if sk(A), sk(B) leak afterwards;";

    /// The intruder plants its own share while it has no key, and opens the answer once it has A's.
    weak_forward_secrecy: "
        roles A, B; exponent x, y; text M; function h;
        A -> B: g^x;
        B -> A: g^y, {M}h(g^x^y, pk(A)^y);
        prove secret: B keeps M secret;
        prove overheard: B keeps M secret against eavesdropping even if sk(A), sk(B) leak;
        refute planted: B keeps M secret even if sk(A) leaks afterwards;";

    /// The intruder cannot swap the signed public key, but anyone can encapsulate to it.
    a_kem: "
        roles A, B; keypair E; key K;
        A -> B: {B, pk(E)}sk(A);
        B -> A: {K}pk(E);
        prove forward: B keeps K secret even if sk(A), sk(B) leak afterwards;
        refute ephemeral: B keeps K secret even if E leaks afterwards;
        refute anyone: A keeps K secret;";

    /// An agent's public key is an element like any other, so A opens for the intruder what was meant for it.
    a_long_term_key_in_place_of_a_fresh_one: "
        roles A, B; keypair E; nonce N;
        A -> B: {N}pk(B), pk(E);
        B -> A: {N}pk(E);
        refute secret: A keeps N secret;";

    /// The certified key signs for A until its private half is out.
    a_delegated_signature: "
        roles A, B; keypair E; text M; const cert;
        A -> B: {cert, pk(E)}sk(A), {B, M}sk(E);
        prove agrees: B agrees with A on M;
        refute stolen: B agrees with A on M even if E leaks;
        refute readable: A keeps M secret;";

    /// One stolen half of a hybrid is not enough.
    a_hybrid: "
        roles A, B; exponent x, y; keypair E; key K; function h; let Key = h(g^x^y, K);
        A -> B: {B, g^x, pk(E)}sk(A);
        B -> A: {A, g^x, pk(E), g^y, {K}pk(E)}sk(B);
        prove classical: A keeps Key secret even if x, y leak and sk(A), sk(B) leak afterwards;
        prove quantum: A keeps Key secret even if E leaks;
        refute both: A keeps Key secret even if E, y leak afterwards;";

    /// A nonce passes for a share, and the intruder takes B's key off the answer once it has that.
    an_untyped_base: "
        roles A, B; exponent x, y; nonce N; intruder untyped; runs 3;
        A -> B: {N}k(A, B), {g^x}k(A, B);
        B -> A: g^x^y;
        assert kept: A keeps N secret;
        refute stripped: A keeps N secret even if y leaks;";

    /// The discrete logarithm comes in 90, and must come before A gives up.
    a_logarithm_races_a_timeout: "
        roles A, B; param Wait = 60; exponent x; nonce N; function mac; leak x after 90;
        A -> B: g^x;
        B -> A: N, mac(pk(B)^x, N) [timeout Wait];
        assert alive: A sees B alive;" => "[0, 90)";

    /// A share of A's is out at once, and the answer needs one power, however many keys go into it.
    the_cost_of_a_power: "
        roles A, B; param Cost = 4; exponent x, y; text M; cost power Cost; intruder pays;
        A -> B: g^x, g^y, {M}pk(B)^x^y;
        assert secret: A keeps M secret for 3 even if x, y leak;" => "[3, inf)";

    /// The secret must last for 10, and B's key opens it.
    a_key_that_is_stolen_later: "
        roles A, B; param Delay = 10; exponent x; text M;
        A -> B: g^x, {M}pk(B)^x;
        assert secret: A keeps M secret for 10 even if sk(B) leaks Delay afterwards;" => "[10, inf)";

    /// Both roles can compute the key at message 1, which is 2 before A's end.
    a_computed_key_leaks_from_either_end: "
        roles A, B; param After = 5; exponent x; text M; let Key = pk(B)^x; leak Key after After;
        A -> B: g^x;
        A -> B: {M}Key [work 2];
        assert secret: A keeps M secret for 3;" => "[5, inf)";
}

/// Signed Diffie-Hellman, and then messages whose keys hash all that came before.
fn transcript(messages: usize) -> String {
    let mut text = "roles A, B; exponent x, y; function h;
        A -> B: g^x;
        B -> A: g^y, {A, g^x, g^y}sk(B);
        let H2 = h(h(g^x), g^y);"
        .to_owned();
    for number in 3..=messages {
        let (arrow, before) = (if number % 2 == 1 { "A -> B" } else { "B -> A" }, number - 1);
        text += &format!(
            "text P{number}; let C{number} = {{P{number}}}h(g^x^y, H{before}); let H{number} = h(H{before}, C{number});
             {arrow}: C{number};"
        );
    }
    text + &format!(
        "assert secret: A keeps P{messages} secret even if sk(A), sk(B) leak afterwards;
         refute anonymous: B keeps P{messages} secret;
         refute ephemeral: A keeps P{messages} secret even if y leaks;"
    )
}

#[test]
fn a_transcript_of_seven_messages() {
    crate::assert_verdicts(&transcript(7));
}

#[test]
fn a_transcript_of_twenty_messages() {
    crate::assert_verdicts(&transcript(20));
}

cases! {
    /// B can read the signature only once it has the public key, and then sends what it found there in the plain.
    a_signature_that_is_read_later: "
        roles A, B; distinct A, B; keypair E; nonce N; function h;
        A -> B: {{N}sk(E)}k(A, B);
        A -> B: pk(E);
        B -> A: N;
        B -> A: h(N);
        refute secret: A keeps N secret;
        refute agreed: A agrees with B on N;";

    /// B takes `N` for a share, and sends it raised twice at 20. One raising takes both keys off again, by 30.
    two_keys_come_off_in_one_raising: "
        roles A, B; trusted A, B; intruder untyped, pays; cost power 10; nonce N; exponent a; runs 2;
        A -> B: {N}k(A, B), {g^a}k(A, B);
        B -> A: g^a^sk(B)^sk(B);
        refute late: A keeps N secret for 31 at 1 even if sk(B) leaks;
        assert early: A keeps N secret for 30 at 1 even if sk(B) leaks;";

    /// B takes its own `h(N)` for the first share. The intruder sends that again as the second, which takes no raising.
    a_share_that_is_a_hash_is_not_raised: "
        roles A, B; trusted A, B; intruder untyped, pays; cost power 10; function h; secret seed(A); runs 1;
        nonce N, M, R; exponent a, c, y, w;
        B -> A: R, {R, h(N)}k(A, B);
        A -> B: {R, g^a}k(A, B), h(g^c, seed(A));
        B -> A: g^a^y, N, w;
        A -> B: g^c [timeout 5];
        B -> A: {M}g^c^y^w;
        refute secret: B keeps M secret;";
}

cases! {
    /// A takes B's `N` for the share of S, and in the end sends `N^w^y`. The key `x` has come and gone on the way, in
    /// whichever order B writes message 5.
    a_key_that_has_cancelled_need_not_come_off: "
        roles A, B, S; trusted A, B, S; intruder untyped; param L = 6;
        exponent z, w, x, y; nonce N; secret s(A, B, S); const go; function h;
        leak x after 50; leak y after 5; leak w after 5; runs 2;
        1. S -> B: go [cache go forever];
        2. B -> S: {N}s(A, B, S);
        3. S -> A: go, {g^z}s(A, B, S) [cache go forever];
        4. A -> B: {g^z^w, g^z^w^x}k(A, B);
        5. B -> A: {h(g^z^w^x^y), g^z^w^y}k(B, A);
        6. A -> B: g^z^w^y;
        refute secret: B keeps N secret for L at 2;" => "[0, 5]";

    /// The same, where the intruder has heard the power with `x` in it.
    a_key_may_cancel_against_a_share_in_the_plain: "
        roles A, B, S; trusted A, B, S; intruder untyped;
        exponent z, w, x, y; nonce N; secret s(A, B, S); const go; function h; runs 2;
        1. S -> B: go [cache go forever]; 2. B -> S: {N}s(A, B, S);
        3. S -> A: go, {g^z}s(A, B, S) [cache go forever];
        4. A -> B: {g^z^w}k(A, B), g^z^w^x;
        5. B -> A: {h(g^z^w^x^y), g^z^w^y}k(B, A); 6. A -> B: g^z^w^y;
        refute both: B keeps N secret at 2 even if y, w leak;";

    /// The first again, where `x` never leaks.
    a_key_that_has_cancelled_need_not_leak: "
        roles A, B, S; trusted A, B, S; intruder untyped;
        exponent z, w, x, y; nonce N; secret s(A, B, S); const go; function h; runs 2;
        1. S -> B: go [cache go forever];
        2. B -> S: {N}s(A, B, S);
        3. S -> A: go, {g^z}s(A, B, S) [cache go forever];
        4. A -> B: {g^z^w, g^z^w^x}k(A, B);
        5. B -> A: {h(g^z^w^x^y), g^z^w^y}k(B, A);
        6. A -> B: g^z^w^y;
        refute both: B keeps N secret at 2 even if y, w leak;
        assert one: B keeps N secret at 2 even if y leaks;";
}

cases! {
    /// B raises V, which anyone can replace by g. U is authentic and would do as well, but is not what is written.
    a_power_is_computed_from_its_written_base: "
        roles A, B; distinct A, B; exponent x, y, z; text M; let U = g^z^x; let V = g^y^x;
        B *-> A: g^y, g^z, g^y^z;
        A *-> B: U, g^z;
        A -> B: V;
        B -> A: {M}V^z;
        refute secret: B keeps M secret;";

    /// The same key from the authentic share, whichever is declared first.
    the_authentic_base_keeps_the_secret: "
        roles A, B; distinct A, B; exponent x, y, z; text M; let V = g^y^x; let U = g^z^x; runs 3;
        B *-> A: g^y, g^z, g^y^z;
        A *-> B: U, g^z;
        A -> B: V;
        B -> A: {M}U^y;
        assert secret: B keeps M secret;";

    /// A's own V comes too late, so B's key is from a forged one. That key leaks, not just what B could compute from U.
    a_leak_follows_the_written_base: "
        roles A, B; distinct A, B; exponent x, y, z; text M; function h; secret s(B); runs 2;
        let U = g^z^x; let V = g^y^x; let Key = h(V^z, s(B)); leak Key after 5;
        B *-> A: g^y, g^z;
        A *-> B: U, g^z [timeout 1];
        A -> B: V [work 10, timeout 1];
        B -> A: {M}Key;
        refute secret: B keeps M secret;";
}
