//! The rows' residuals at a fit, and what they say of the dispersion.

use crate::checked::CheckedSample;
use crate::math::Vector;

/// Overdispersion is reported when its statistic is this many standard deviations high, which chance
/// gives about once in 700 times.
const SIGNIFICANT: f64 = 3.0;

/// Where counts are nearly all 0, one count of 2 adds 2 to the statistic, which is then far from normal.
/// This much of it is therefore forgiven.
const FORGIVEN: f64 = 6.0;

/// A dispersion under this moves no standard error by 5%.
const HARMLESS: f64 = 1.1;

/// A value for each row.
#[derive(Debug)]
pub struct Residuals {
    eta: Vector,
    /// The score in η: w·(y − μ) under a canonical link.
    pub scores: Vector,
    /// Fisher's information in η: w·Var(μ) under a canonical link.
    pub variances: Vector,
}

impl Residuals {
    pub fn at(data: &CheckedSample, columns: &[usize], beta: &[f64]) -> Self {
        let [mut eta, mut scores, mut variances] = [data.rows(); 3].map(Vector::zeros);
        data.linear_predictor(columns, beta, &mut eta);
        data.response.expected_derivatives(&eta, &mut scores, &mut variances);
        Self { eta, scores, variances }
    }

    /// Pearson's statistic over the residual degrees of freedom of a fit of this `rank`, if it has any.
    pub fn dispersion(&self, data: &CheckedSample, rank: usize) -> Option<f64> {
        let rows = self.scores.iter().zip(self.variances.iter()).filter(|(_, v)| **v > 0.0);
        let pearson: f64 = rows.map(|(score, variance)| score / variance * score).sum();
        let df = data.units.repeated_rows() - rank as f64;
        (df > 0.0).then_some(pearson / df)
    }

    /// Whether the responses vary more than a family with a dispersion of 1 allows.
    ///
    /// The test is a score test after Dean and Lawless (1989). With r a row's residual, v its variance and
    /// k the slope of ln v, r² − k·r has the mean v and a variance of at most 2·v². Dividing by 1 + v
    /// keeps both the largest and the smallest means from deciding the sum, which is referred to a scaled χ².
    pub fn is_overdispersed(&self, data: &CheckedSample, rank: usize) -> bool {
        let (family, frequencies) = (data.family(), &data.units.frequencies);
        let (mut observed, mut expected, mut squares) = (0.0, 0.0, 0.0);
        for (row, &frequency) in frequencies.iter().enumerate().filter(|(_, f)| **f > 0.0) {
            let mean = family.link().mean(self.eta[row]);
            let unit = family.definition().unit(0.0, mean, f64::INFINITY);
            // To the scale of a canonical link.
            let factor = unit.variance / mean.slope;
            let (r, v) = (
                self.scores[row] * factor / frequency,
                self.variances[row] * factor * factor / frequency,
            );
            let (slope, share) = (unit.variance_slope, v / (1.0 + v));
            observed += frequency * r * (r - slope) / (1.0 + v);
            expected += frequency * share;
            squares += frequency * share * share;
        }
        let left = 1.0 - rank as f64 / data.units.repeated_rows();
        let (ratio, df) = ((observed - FORGIVEN) / expected, left * expected * expected / squares);
        // Wilson and Hilferty's cube root makes a χ² nearly normal.
        let spread = 2.0 / (9.0 * df);
        let z = (libm::cbrt(ratio / left) - 1.0 + spread) / spread.sqrt();
        z > SIGNIFICANT && self.dispersion(data, rank).is_some_and(|phi| phi > HARMLESS)
    }
}
