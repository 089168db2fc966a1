//! A range of times that a parameter makes empty is an error, never a send that cannot happen.

use protoclock::{Checker, Compiled, Verdict};
use protoclock_tests::text::valid;

/// The first branch gives N away, if `sent` is N.
fn checker(declaration: &str, annotation: &str, sent: &str) -> Checker<Compiled> {
    let body = format!(
        "roles A, B; distinct A, B; param W = 2, V = 3; nonce N; const x, y; {declaration}
         1. A -> B: {{N}}k(A, B);
         B chooses {{ 2. B -> A: x, {sent} {annotation}; }} or {{ 3. B -> A: y [delay 0]; }}
         goal secret: A keeps N secret;"
    );
    valid(&body).checker()
}

const RANGES: [(&str, &str); 3] = [("", "[work W..=V]"), ("", "[delay W..=V]"), ("network delay W..=V;", "")];

#[test]
fn set_names_the_range() {
    for (declaration, annotation) in RANGES {
        let checker = checker(declaration, annotation, "N");
        assert_eq!(checker.clone().set("W", 3).check("secret").verdict(), Verdict::Attack);
        for emptied in [checker.clone().set("W", 3.5), checker.set("V", 1)] {
            let outcome = emptied.check("secret");
            assert_eq!(outcome.verdict(), Verdict::Unknown, "{outcome}");
            assert!(outcome.reason().unwrap().contains("empty"), "{outcome}");
            assert!(emptied.validate().is_err() && emptied.simulator().is_err());
        }
    }
}

#[test]
fn a_safe_range_leaves_out_what_empties_one() {
    for (declaration, annotation) in RANGES {
        let ranges = |sent| {
            ["W", "V"].map(|param| checker(declaration, annotation, sent).safe_range(param, "secret").to_string())
        };
        assert_eq!(ranges("N"), ["empty", "empty"]);
        assert_eq!(ranges("B"), ["[0, 3]", "[2, inf)"]);
    }
}

#[test]
fn the_value_that_a_solved_parameter_was_set_to_plays_no_part() {
    let checker = checker("", "[delay 2 * W..=V + 1]", "B").set("W", 50);
    assert_eq!(checker.safe_range("W", "secret").to_string(), "[0, 2]");
    assert!(!checker.set("V", 0).safe_range("V", "secret").contains(98.9));
}

#[test]
fn a_sweep_does_so_in_each_row() {
    for (declaration, annotation) in RANGES {
        let rows = |sent| {
            let region = checker(declaration, annotation, sent).sweep("W", [0, 5], "V", "secret");
            region.rows().iter().map(|(_, range)| range.to_string()).collect::<Vec<_>>()
        };
        assert_eq!(rows("N"), ["empty", "empty"]);
        assert_eq!(rows("B"), ["[0, inf)", "[5, inf)"]);
    }
}
