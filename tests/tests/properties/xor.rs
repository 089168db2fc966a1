//! Deduction and unification with xor, against linear algebra over GF(2). A vector is a bit mask.

use protoclock::Verdict;
use protoclock_tests::cases;
use protoclock_tests::text::{valid, ByPosition};

fn rank(vectors: &[u32]) -> usize {
    let mut basis: Vec<u32> = Vec::new();
    for &vector in vectors {
        let rest = basis.iter().fold(vector, |rest, &row| rest.min(rest ^ row));
        basis.extend((rest != 0).then_some(rest));
    }
    basis.len()
}

/// The xor of the terms that a mask picks.
fn sum(mask: u32, terms: &[&str]) -> String {
    let picked: Vec<_> =
        terms.iter().enumerate().filter(|(bit, _)| mask >> bit & 1 == 1).map(|(_, &term)| term).collect();
    format!("xor(c, c, {})", picked.join(", "))
}

fn is_attacked(text: &str) -> bool {
    let outcome = valid(text).checker().runs(1).check_nth(0);
    assert_ne!(outcome.verdict(), Verdict::Unknown, "{outcome}\n{text}");
    outcome.attack().is_some()
}

/// A secret sum is out exactly if it lies in the span of the sums that were sent.
#[test]
fn deduction() {
    let terms = ["N0", "N1", "N2", "h(k(A, B), N0)", "{N1}k(A, B)", "N3"];
    let mut verdicts = [0, 0];
    for seed in 0..cases(300) {
        let mut rng = fastrand::Rng::with_seed(seed);
        let sent: Vec<u32> = (0..rng.usize(1..=5)).map(|_| rng.u32(1..64)).collect();
        let secret = rng.u32(1..64);
        let message: Vec<_> = sent.iter().map(|&mask| sum(mask, &terms)).collect();
        let text = format!(
            "roles A, B; nonce N0, N1, N2, N3; const c; function h, g;
             A -> B: g(N0, N1, N2, N3), {};
             goal out: A keeps {} secret;",
            message.join(", "),
            sum(secret, &terms),
        );
        let in_span = rank(&sent) == rank(&[&sent[..], &[secret]].concat());
        assert_eq!(is_attacked(&text), in_span, "{text}");
        verdicts[usize::from(in_span)] += 1;
    }
    assert!(verdicts[0] > 20 && verdicts[1] > 20, "{verdicts:?}");
}

/// B gives away a secret if the intruder's X0, X1 and X2 solve a linear system over B's public nonces.
#[test]
fn unification() {
    let terms = ["X0", "X1", "X2", "N0", "N1", "h(N0)"];
    let mut verdicts = [0, 0];
    for seed in 0..cases(300) {
        let mut rng = fastrand::Rng::with_seed(seed);
        let equations: Vec<u32> = (0..rng.usize(1..=4)).map(|_| rng.u32(1..64)).collect();
        // Any split of an equation into two sides says the same.
        let splits: Vec<u32> = equations.iter().map(|_| rng.u32(..64)).collect();
        let left: Vec<_> =
            equations.iter().zip(&splits).map(|(equation, split)| sum(equation ^ split, &terms)).collect();
        let right: Vec<_> = splits.iter().map(|&split| sum(split, &terms)).collect();
        let text = format!(
            "roles A, B; nonce X0, X1, X2, N0, N1, Secret; const c, yes, no; function h;
             B -> A: N0, N1;
             A -> B: xor(X0, c), xor(X1, c), xor(X2, c);
             if B finds ({}) == ({}) {{ B -> A: yes, Secret; goal out: B keeps Secret secret; }} else {{ B -> A: no; }}",
            left.join(", "),
            right.join(", "),
        );
        let coefficients: Vec<u32> = equations.iter().map(|equation| equation & 0b111).collect();
        let solvable = rank(&coefficients) == rank(&equations);
        assert_eq!(is_attacked(&text), solvable, "{text}");
        verdicts[usize::from(solvable)] += 1;
    }
    assert!(verdicts[0] > 20 && verdicts[1] > 20, "{verdicts:?}");
}
