//! The incremental matrix against brute force over sample points.

use protoclock::dbm::{Bound, IncrementalDbm, Point};
use protoclock_naive::samples::{Samples, STEPS};
use protoclock_tests::cases;

#[test]
fn constraining_and_restoring() {
    let (all, mut refusals) = (Samples::all(), 0);
    for seed in 0..cases(12) {
        let mut rng = fastrand::Rng::with_seed(seed);
        let mut dbm = IncrementalDbm::default();
        let points: Vec<Point> = (0..4).map(|_| dbm.add_point()).collect();
        let mut stack = vec![(dbm.snapshot(), all.clone())];
        let mut samples = all.clone();
        for _ in 0..14 {
            if rng.u8(..5) == 0 {
                stack.truncate(rng.usize(1..=stack.len()));
                let (snapshot, kept) = stack.last().cloned().unwrap();
                dbm.restore(snapshot);
                samples = kept;
            }
            stack.push((dbm.snapshot(), samples.clone()));
            // Idle points make the matrix grow while it holds constraints.
            (0..rng.usize(..12)).for_each(|_| assert!(dbm.add_point().index() >= 4));
            let (x, y) = (points[rng.usize(..4)], points[rng.usize(..4)]);
            let bound = Bound::new(rng.i128(-2..=2), rng.bool()).unwrap();
            let kept = samples.within(x.index(), y.index(), bound.value(), bound.is_strict());
            assert_eq!(dbm.constrain(x, y, bound), kept.is_some(), "seed {seed}");
            refusals += usize::from(kept.is_none());
            samples = kept.unwrap_or(samples);
            for (&x, &y) in points.iter().flat_map(|x| points.iter().map(move |y| (x, y))) {
                let (entry, widest) = (dbm.bound(x, y), samples.widest(x.index(), y.index()));
                let tightest = Bound::new((widest + STEPS - 1).div_euclid(STEPS).into(), widest % STEPS != 0).unwrap();
                assert!(
                    entry == tightest || (entry == Bound::INFINITE && widest >= 2 * STEPS),
                    "seed {seed}: {entry:?} for {tightest:?}"
                );
            }
        }
    }
    assert!(refusals > 0);
}
