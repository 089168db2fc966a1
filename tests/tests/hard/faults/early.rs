//! Goals `at` a message, which judge runs that never finish.

protoclock::protocol! {
    /// Whoever sends its own K reads M. That run of A never finishes, so only `at 2` sees the loss.
    pub mod lost_before_the_end {
        roles A, B;
        distinct A, B;
        key K;
        text M;
        1. B -> A: {K}pk(A);
        2. A -> B: {M}K;
        3. B -> A: {M, K}k(A, B);
        allow unfinished_run;
        prove at_the_end: A keeps M secret;
        refute once_sent: A keeps M secret at 2;
    }
}

cases! {
    /// B takes message 1 from anyone, and only message 3 tells it who sent that.
    agreement_comes_with_the_last_message: "
        roles A, B; nonce Na, Nb;
        1. A -> B: Na; 2. B -> A: Nb; 3. A -> B: {B, Na, Nb}sk(A);
        refute received: B agrees with A on Na at 1;
        refute sent: B sees A alive at 2;
        prove last: B agrees with A on Na, Nb at 3;";

    /// A's key is safe from the start, whether or not the run goes on.
    a_secret_that_no_run_loses: "
        roles A, B; key K; nonce N;
        1. A -> B: {A, K}pk(B); 2. B -> A: {N}K;
        prove sent: A keeps K secret at 1;
        refute received: B keeps K secret at 1;";

    /// The run is judged from message 1 on, so what it gives away later counts.
    a_secret_that_is_lost_after_the_message: "
        roles A, B; nonce N;
        1. A -> B: {N}k(A, B); 2. B -> A: B; 3. A -> B: N;
        refute sent: A keeps N secret at 1;";

    /// `within` counts back from the named message. B may wait for ever for message 3.
    the_message_is_the_end: "
        roles A, B; nonce N;
        1. B -> A: N; 2. A -> B: {B, N}sk(A) [timeout 3]; 3. A -> B: A;
        prove then: B agrees with A on N within 3 at 2;
        refute sooner: B agrees with A on N within 2.9 at 2;
        refute at_the_end: B agrees with A on N within 1000;";

    /// A run that aborts has still sent message 2.
    a_run_that_aborts: "
        roles A, B; key K; text M; allow unfinished_run;
        1. B -> A: {K}pk(A); 2. A -> B: {M}K;
        3. B -> A: {M, K}k(A, B) [timeout 5] else { A aborts; }
        refute sent: A keeps M secret at 2;";

    /// The signature is good for any number of runs of B, finished or not.
    a_replay_before_the_end: "
        roles A, B; nonce Na, Nb;
        1. A -> B: {B, Na}sk(A); 2. B -> A: Nb; 3. A -> B: {Nb, Na, B}sk(A);
        assert at_the_end: B injectively agrees with A on Na, Nb;
        refute received: B injectively agrees with A on Na at 1;";

    /// Neither new word is reserved.
    values_named_at_and_prove: "
        roles A, B; nonce at, prove;
        1. A -> B: {at, prove}k(A, B);
        prove kept: B keeps at, prove secret at 1;
        prove agreed: B agrees with A on prove, at at 1;";
}
