//! What the engines do with times.

use super::Time;
use num_rational::Ratio;

/// As a trait, this adds nothing to the type that users see.
#[doc(hidden)]
pub trait InnerTime {
    const ONE: Time = Time::raw(1, 1);

    /// A time of the model.
    fn of(exact: Ratio<i128>) -> Time;

    /// Needs a fraction in lowest terms, with a positive denominator.
    fn reduced(numerator: i128, denominator: i128) -> Time;

    fn floor(self) -> Time;

    fn negated(self) -> Time;

    fn abs(self) -> Time;

    fn is_zero(&self) -> bool;

    fn is_negative(&self) -> bool;

    /// The time as a protocol would write it: bare, or in the unit that reads best.
    fn written(self, units: bool) -> String;
}

impl InnerTime for Time {
    fn of(exact: Ratio<i128>) -> Time {
        Time(exact)
    }

    fn reduced(numerator: i128, denominator: i128) -> Time {
        Time::raw(numerator, denominator)
    }

    fn floor(self) -> Time {
        Time::raw(self.numerator().div_euclid(self.denominator()), 1)
    }

    #[inline]
    fn negated(self) -> Time {
        Time(-self.0)
    }

    fn abs(self) -> Time {
        if self.is_negative() {
            self.negated()
        } else {
            self
        }
    }

    #[inline]
    fn is_zero(&self) -> bool {
        self.numerator() == 0
    }

    #[inline]
    fn is_negative(&self) -> bool {
        self.numerator() < 0
    }

    fn written(self, units: bool) -> String {
        if units && !self.is_zero() {
            self.with_unit()
        } else {
            self.to_string()
        }
    }
}
