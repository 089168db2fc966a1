//! Time, passes and size.

cases! {
    /// Two timeouts in a row must end before A discloses the key, 5 after B's nonce.
    delayed_key_disclosure: "
        roles A, B; param L = 2; key K; text M; nonce N; function h, mac;
        B -> A: N;
        A -> B: {h(K), N, B}sk(A) [timeout L];
        A -> B: M, mac(K, M) [timeout L];
        A -> B: K [work 5];
        assert agrees: B agrees with A on M;" => "[0, 2.5)";

    /// The message is accepted from when it is sent until the lifetime and both skews have passed.
    a_cache_covers_both_skews: "
        roles A, B; param C = 6; skew 1; timestamp T lifetime 5;
        A -> B: {T, A, B}k(A, B) [cache T for C];
        refute replay: B injectively agrees with A on T;" => "[7, inf)";

    /// A pass opens what its run kept sealed, and gives the value away.
    a_pass_opens_a_sealed_part: "
        roles A, B; key K; nonce N, M;
        A -> B: {N}K;
        B -> A: {B, {N}K}k(A, B);
        repeat {
            A -> B: {K, M}k(A, B);
            B -> A: N;
            refute secret: A keeps N secret;
        }";

    /// B sends its key twice, so terms double with each run that takes the answer for a nonce.
    terms_that_double_with_each_run: "
        roles A, B; nonce N; key K; intruder untyped;
        A -> B: {N}pk(B);
        B -> A: {{N}N, K, K}pk(A);
        refute secret: A keeps K secret;";

    /// Only A makes the cipher, and what B echoes from it never holds N0 or the key.
    many_untyped_values: "
        roles A, B; intruder untyped;
        nonce N0, N1, N2, N3, N4, N5, N6, N7, N8, N9, N10, N11, N12, N13, N14, N15, N16, N17, N18, N19;
        let Rest = N1, N2, N3, N4, N5, N6, N7, N8, N9, N10, N11, N12, N13, N14, N15, N16, N17, N18, N19;
        A -> B: {N0, Rest}k(A, B);
        B -> A: Rest;
        assert agrees: B agrees with A on N0;";
}
