//! Centring and scaling.

use ndarray::{ArrayView1, ArrayViewMut1};

/// A spread this small a share of the values' size is rounding error.
const ROUNDING: f64 = 4.0 * f64::EPSILON;

/// A column's mean and standard deviation.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Scale {
    /// What is subtracted.
    pub centre: f64,
    /// What is then divided by. Zero for a constant column.
    pub spread: f64,
}

impl Scale {
    /// Leaves values as they are.
    pub(crate) const NONE: Self = Self { centre: 0.0, spread: 1.0 };

    /// The mean, and the standard deviation with divisor n − 1.
    pub(crate) fn of(values: ArrayView1<f64>) -> Self {
        Self::weighted(values, None, values.len() as f64)
    }

    /// The same for rows that stand for `n` observations. Only the ratios of `weights` count.
    pub(crate) fn weighted(
        values: ArrayView1<f64>,
        weights: Option<ArrayView1<f64>>,
        n: f64,
    ) -> Self {
        let mean = |of: &dyn Fn(f64) -> f64| match weights {
            Some(weights) => {
                let sum: f64 = values.iter().zip(weights).map(|(&v, w)| w * of(v)).sum();
                sum / weights.iter().sum::<f64>()
            }
            None => values.iter().map(|&value| of(value)).sum::<f64>() / n,
        };
        // The second pass removes the first's rounding error, which matters far from the origin.
        let rough = mean(&|value| value);
        let centre = rough + mean(&|value| value - rough);
        let spread = (mean(&|value| (value - centre) * (value - centre)) * n / (n - 1.0)).sqrt();
        Self { centre, spread: if spread > ROUNDING * centre.abs() { spread } else { 0.0 } }
    }

    /// Centres and scales `values`. A constant column becomes zero.
    pub(crate) fn apply(self, mut values: ArrayViewMut1<f64>) {
        let Self { centre, spread } = self;
        values.mapv_inplace(|value| if spread > 0.0 { (value - centre) / spread } else { 0.0 });
    }
}
