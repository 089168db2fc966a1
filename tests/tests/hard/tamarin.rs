//! Random key exchanges on which we and Tamarin have disagreed.

cases! {
    /// The neutral element in place of `g^x` would give the key away, and an untyped role still does not take it.
    an_untyped_share_is_not_the_neutral_element: "
        roles A, B; distinct A, B; intruder untyped; secret psk(A, B); exponent x, y; text M;
        function kdf, mac; const c2; let Key = kdf(g^x^y, g^x);
        A -> B: g^x;
        B -> A: {g^y}psk(A, B), mac(pk(A)^sk(B), c2, B, g^x);
        A -> B: {M, A}Key;
        prove secret: B keeps Key secret;";

    /// With one element for both shares, B sends the power that its key is made of. Tamarin verifies the goal.
    a_role_sends_the_share_that_it_has_raised: "
        roles A, B; intruder untyped; exponent x, y, z; function kdf, mac; const c3; let Key = kdf(g^x^y^z, g^x);
        A -> B: g^x, g^x^z;
        B -> A: g^x^y, {B, g^x^z}sk(B), mac(Key, B);
        A -> B: {{c3, A, B, g^x, g^x^z, g^x^y}sk(A)}Key;
        refute secret: B keeps Key secret at 2;";

    /// `g^x` is sent in the clear. Tamarin verifies the goal, since it misses that B sends `g^x^y` and so A can go on.
    a_raised_share_is_passed_on_unchanged: "
        roles A, B; distinct A, B; intruder untyped; exponent x, y, z; function kdf, mac; const c2, c3;
        let Key = kdf(g^x^y^z, g^x^y);
        A -> B: g^x, g^x^z;
        B -> A: g^x^y, {c2, B, A, g^x, g^x^z}sk(B), mac(Key, B);
        A -> B: {c3, B, g^x^y}sk(A);
        refute secret: B keeps g^x secret against eavesdropping even if x, z leak;";

    /// B's signature shows `g^x^y`, so `z` gives the key of an honest session. Tamarin verifies the goal.
    a_raised_share_is_read_from_a_signature: "
        roles A, B; intruder untyped, small_subgroups; exponent x, y, z; keypair F; text M; function kdf; const c2;
        let Key = kdf(g^x^y, g^x^y^z, g^x^z);
        A -> B: g^x, g^x^z;
        B -> A: {g^y, g^x^y}pk(A), {pk(F), A}sk(B), {c2, B, A, g^x^z, g^y, g^x^y}sk(F);
        A -> B: {M, A}Key;
        refute secret: A keeps Key secret even if z leaks afterwards;";
}
