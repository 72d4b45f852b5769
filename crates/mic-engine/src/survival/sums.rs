//! Sums from which terms can be taken away again.

/// A running total.
pub trait Sum: Copy + Default {
    fn of(value: f64) -> Self;
    fn plus(self, other: Self) -> Self;
    fn minus(self, other: Self) -> Self;
    fn value(self) -> f64;
}

impl Sum for f64 {
    fn of(value: f64) -> Self {
        value
    }

    fn plus(self, other: Self) -> Self {
        self + other
    }

    fn minus(self, other: Self) -> Self {
        self - other
    }

    fn value(self) -> f64 {
        self
    }
}

/// A total with its rounding error, by Knuth's two-sum. When a large term is taken away, the small ones that
/// are left keep their digits.
#[derive(Debug, Clone, Copy, Default)]
pub struct Twofold(f64, f64);

impl Sum for Twofold {
    fn of(value: f64) -> Self {
        Self(value, 0.0)
    }

    fn plus(self, other: Self) -> Self {
        let sum = self.0 + other.0;
        let added = sum - self.0;
        Self(sum, (self.0 - (sum - added)) + (other.0 - added) + (self.1 + other.1))
    }

    fn minus(self, other: Self) -> Self {
        self.plus(Self(-other.0, -other.1))
    }

    fn value(self) -> f64 {
        self.0 + self.1
    }
}
