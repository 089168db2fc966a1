//! Corners of the meaning of the notation. Each verdict follows from the argument above it, and is model-labelled.

protoclock::protocol! {
    /// B checks the commitment when the key arrives, so the key cannot be swapped.
    mod sealed_part_checked_later {
        roles A, B;
        key K;
        text M;
        1. A -> B: {B, {M}K}sk(A);
        2. A -> B: K;
        assert agrees: B agrees with A on K, M;
    }

    /// What B takes for a part sealed for S can be A's whole secret, which B then unwraps.
    mod sealed_part_is_an_oracle {
        roles A, B, S;
        nonce N, M;
        1. A -> B: {N}pk(B), {{M}k(A, S)}pk(B);
        2. B -> S: {M}k(A, S);
        refute secret: A keeps N secret;
    }

    /// A message with the roles swapped is as good as the real one when the key is the same both ways.
    mod shared_keys_reflect {
        roles A, B;
        distinct A, B;
        nonce N;
        1. A -> B: N;
        2. B -> A: {N}shared(A, B);
        refute alive: A sees B alive;
    }

    /// With a key for each direction it is not.
    mod directed_keys_do_not {
        roles A, B;
        distinct A, B;
        nonce N;
        1. A -> B: N;
        2. B -> A: {N}k(A, B);
        assert alive: A sees B alive;
    }

    /// B receives Y in the plain, and the hash makes it A's sealed part. That must not hide what the part holds.
    mod variable_shared_through_a_hash {
        roles S, A, B;
        nonce N;
        function h;
        allow rebuilt_cipher;
        1. S -> A: {{N}pk(B)}k(S, A);
        2. A -> B: {N}pk(B), {h({N}pk(B))}sk(A);
        3. B -> A: N;
        refute secret: S keeps N secret;
    }

    /// The leak comes 10 after the key is made, and B's end at most 3 after.
    mod secret_for_a_while {
        roles A, B;
        key K lifetime 3;
        leak K after 10;
        1. A -> B: {K}k(A, B);
        assert seven: B keeps K secret for 7;
        refute longer: B keeps K secret for 7.1;
        assert maker: A keeps K secret for 10;
    }

    /// A value that the intruder makes up carries one time, so two checks of it lie at most two lifetimes apart.
    mod forged_values_age_too {
        roles A, B;
        nonce N lifetime 1;
        timestamp T;
        1. A -> B: N;
        2. B -> A: T [work 2];
        3. A -> B: N;
        refute finishes: executable;
        refute reachable_by_the_intruder: B sees A alive;
    }

    /// With 2.1 between the two checks, not even the intruder can make B finish.
    mod forged_values_expire {
        roles A, B;
        nonce N lifetime 1;
        timestamp T;
        1. A -> B: N;
        2. B -> A: T [work 2.1];
        3. A -> B: N;
        goal alive: B sees A alive;
    }

    /// A goal inside a branch is about that branch alone.
    mod goals_in_branches {
        roles A, B;
        const open, closed;
        nonce N;
        A chooses plain {
            1. A -> B: open, N;
            refute leaks: A keeps N secret;
        } or encrypted {
            2. A -> B: closed, {N}pk(B);
            assert keeps: A keeps N secret;
        }
        refute overall: A keeps N secret;
    }

    /// The NSL fix is undone when the name is masked with xor: the intruder swaps it for its own.
    /// It takes `untyped`, since B has to accept a sum as `Na`, which it meets in the plain.
    mod nsl_with_xor {
        roles A, B;
        nonce Na, Nb;
        intruder untyped;
        1. A -> B: {Na, A}pk(B);
        2. B -> A: {Nb, xor(Na, B)}pk(A);
        3. A -> B: {Nb}pk(B);
        refute secret: B keeps Nb secret;
    }
}

#[test]
fn an_unreachable_goal_of_a_stuck_protocol_is_vacuous() {
    let outcome = forged_values_expire::checker().check(forged_values_expire::Goal::Alive);
    assert_eq!(outcome.verdict(), protoclock::Verdict::Vacuous);
}
