protoclock::protocol! {
    mod case {
        roles A, B;
        exponent x, y;
        nonce N;
        1. A -> B: g^x;
        2. B -> A: g^y, g^N;
        assert wrong_leak: A keeps N secret even if sk(B) is dishonest;
    }

    mod unknown_key {
        roles A, B;
        exponent x, y;
        1. A -> B: g^x;
        2. B -> A: g^y, x;
    }
}

fn main() {}
