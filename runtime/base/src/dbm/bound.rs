//! One entry of a matrix.

/// An upper bound on a difference: a scaled integer with a strictness bit. A smaller bound is tighter.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct Bound(i64);

impl Bound {
    /// No bound at all.
    pub const INFINITE: Bound = Bound(i64::MAX);
    /// `<= 0`.
    pub const ZERO: Bound = Bound(1);
    /// The largest constant of a bound. A path of 2,047 such bounds still sums without overflow.
    pub const LARGEST: i64 = 1 << 50;

    /// `< value` or `<= value`, or `None` if the value is beyond [`Bound::LARGEST`].
    pub fn new(value: i128, strict: bool) -> Option<Bound> {
        (value.unsigned_abs() <= Bound::LARGEST as u128).then(|| Bound((value as i64) << 1 | i64::from(!strict)))
    }

    /// The constant of a finite bound.
    pub fn value(self) -> i64 {
        self.0 >> 1
    }

    /// Whether the constant itself is excluded.
    pub fn is_strict(self) -> bool {
        self.0 & 1 == 0
    }

    /// The bound on the sum of two differences.
    #[inline(always)]
    pub fn plus(self, other: Bound) -> Bound {
        if self.0 == i64::MAX || other.0 == i64::MAX {
            return Bound::INFINITE;
        }
        Bound(self.0 + other.0 - ((self.0 | other.0) & 1))
    }
}
