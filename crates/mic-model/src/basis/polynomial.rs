//! Polynomials that are orthonormal over the rows of a sample.
//!
//! With p₀ = 1, the monic ones obey pₖ₊₁(x) = (x − cₖ)·pₖ(x) − (sₖ/sₖ₋₁)·pₖ₋₁(x), where sₖ = Σpₖ² and
//! cₖ = Σx·pₖ²/sₖ over the rows (Forsythe 1957).

use serde::{Deserialize, Serialize};

/// The coefficients of the recurrence.
#[derive(Clone, Debug, Deserialize, PartialEq, Serialize)]
pub struct Orthogonal {
    /// cₖ for each degree below the highest.
    centres: Vec<f64>,
    /// sₖ for each degree from 0 to the highest.
    squares: Vec<f64>,
}

impl Orthogonal {
    /// The polynomials up to `degree` over `values`, of which more than `degree` must differ.
    pub fn of(values: &[f64], degree: usize) -> Self {
        let n = values.len();
        // Sums about the mean keep their digits when the values are far from 0.
        let mean = values.iter().sum::<f64>() / n as f64;
        let (mut centres, mut squares) = (Vec::new(), vec![n as f64]);
        let (mut lower, mut current, mut ratio) = (vec![0.0; n], vec![1.0; n], 0.0);
        for k in 0..degree {
            let moment: f64 = values.iter().zip(&current).map(|(x, p)| (x - mean) * p * p).sum();
            centres.push(mean + moment / squares[k]);
            for ((x, p), lower) in values.iter().zip(&mut current).zip(&mut lower) {
                (*lower, *p) = (*p, (x - centres[k]) * *p - ratio * *lower);
            }
            squares.push(current.iter().map(|p| p * p).sum());
            ratio = squares[k + 1] / squares[k];
        }
        Self { centres, squares }
    }

    pub fn degree(&self) -> usize {
        self.centres.len()
    }

    /// Whether no sum has overflowed or vanished, and a saved model has them all.
    pub fn is_sound(&self) -> bool {
        self.squares.len() == self.degree() + 1
            && self.squares.iter().all(|&sum| sum.is_normal() && sum > 0.0)
    }

    /// The value at `x` of each polynomial from degree 1 up.
    pub fn at(&self, x: f64) -> Vec<f64> {
        let (mut lower, mut current, mut ratio) = (0.0, 1.0, 0.0);
        let step = |(centre, squares): (&f64, &[f64])| {
            (lower, current) = (current, (x - centre) * current - ratio * lower);
            ratio = squares[1] / squares[0];
            current / squares[1].sqrt()
        };
        self.centres.iter().zip(self.squares.windows(2)).map(step).collect()
    }
}
