//! A zone of four times, as all its points on a grid.

/// Three times need steps of a third to show every strict bound; a fourth is the origin.
pub const STEPS: i64 = 4;
const REACH: i64 = 7 * STEPS;

/// The points, in steps.
#[derive(Clone)]
pub struct Samples(Vec<[i64; 4]>);

impl Samples {
    /// The whole grid.
    pub fn all() -> Samples {
        let axis = || -REACH..=REACH;
        Samples(axis().flat_map(|a| axis().flat_map(move |b| axis().map(move |c| [0, a, b, c]))).collect())
    }

    /// Those at which time `x` less time `y` is within a whole bound, unless there are none.
    pub fn within(&self, x: usize, y: usize, bound: i64, is_strict: bool) -> Option<Samples> {
        let most = bound * STEPS - i64::from(is_strict);
        let kept: Vec<_> = self.0.iter().copied().filter(|sample| sample[x] - sample[y] <= most).collect();
        (!kept.is_empty()).then_some(Samples(kept))
    }

    /// The greatest value of time `x` less time `y`, in steps.
    pub fn widest(&self, x: usize, y: usize) -> i64 {
        self.0.iter().map(|sample| sample[x] - sample[y]).max().expect("there is a sample")
    }
}
