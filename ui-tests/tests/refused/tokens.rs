protoclock::protocol! {
    mod clocks {
        roles A, B;
        nonce N;
        timestamp T, E = E + 1;
        1. A -> B: N, T, E;
        2. B -> A: N [only if now <= N];
    }

    mod stores {
        roles A, B;
        nonce N;
        counter C lifetime 5;
        1. A -> B: N, C [newer N];
    }

    mod channels {
        roles A, B, S;
        nonce N;
        connection Web from A to B;
        1. A -> S: N [over Web];
        2. A -> B: N [over Net];
    }
}

fn main() {}
