//! Fragments of a user's own macro keep their grouping.

// The lifetime is 12, where Lowe's attack works, and not 2 * 3 + 3.
macro_rules! expiring {
    ($trip:expr) => {
        protoclock::protocol! {
            pub mod expiring {
                roles A, B;
                nonce Na, Nb lifetime 2 * $trip;
                intruder remote;
                1. A -> B: {Na, A}pk(B) [delay 2];
                2. B -> A: {Na, Nb}pk(A) [delay 3];
                3. A -> B: {Nb}pk(B) [delay 4];
                refute agrees: B agrees with A on Na, Nb;
            }
        }
    };
}
expiring!(3 + 3);

/// B's partner has signed at most the timeout before B's end, so the least safe `W` is the timeout's value.
macro_rules! timeout_is {
    ($name:ident, $value:literal, $($timeout:tt)+) => {
        protoclock::protocol! {
            mod $name {
                roles A, B;
                param W = 0, P = 4;
                nonce N;
                1. B -> A: N;
                2. A -> B: {B, N}sk(A) [timeout $($timeout)+];
                goal recent: B agrees with A on N within W;
            }
        }

        #[test]
        fn $name() {
            let range = $name::checker().safe_range($name::Param::W, $name::Goal::Recent);
            assert_eq!(range.to_string(), concat!("[", $value, ", inf)"));
        }
    };
}

macro_rules! with_fragments {
    ($sum:expr, $product:expr, $with_param:expr, $literal:literal, $param:ident, $path:path, $type:ty, $tree:tt) => {
        timeout_is!(a_factor_on_the_right, 12, $sum * 2);
        timeout_is!(a_dividend, 3, $sum / 2);
        timeout_is!(a_sum_as_a_divisor, 2, 12 / $sum);
        timeout_is!(a_product_as_a_divisor, 2, 12 / $product);
        timeout_is!(two_fragments, 30, $sum * $with_param);
        timeout_is!(a_literal_and_a_name, 21, $literal * $param + 1);
        timeout_is!(a_path_and_a_type, 12, 2 * $path + $type);
        timeout_is!(a_token_tree, 6, 2 * $tree);
        handed_on!(1 + $sum * 2);
    };
}

macro_rules! handed_on {
    ($outer:expr) => {
        timeout_is!(a_fragment_in_a_fragment, 26, 2 * $outer);
    };
}

with_fragments!(2 + 4, 2 * 3, P + 1, 5, P, P, P, (1 + 2));

macro_rules! with_terms {
    ($key:expr, $fields:expr, $secret:expr) => {
        protoclock::protocol! {
            mod terms {
                roles A, B;
                nonce M, N;
                1. A -> B: {$fields, A}$key, M;
                prove kept: A keeps $secret secret;
                refute sent: A keeps M secret;
            }
        }
    };
}
with_terms!(k(A, B), (M, N), N);
