//! Keeps columns out of the working set until their scores come near λ.

use mic_engine::math::vector::{Vector, weighted_squares};
use mic_engine::{CheckedSample, Intercept};

/// The standardised columns that are outside the working set, and so have a coefficient of 0.
#[derive(Debug)]
pub struct Screen {
    /// Each column, with an upper bound on the size of its score.
    outside: Vec<(usize, f64)>,
    /// The residuals that the bounds hold for.
    residuals: Vector,
    inverse_weights: Vector,
    /// No column has a larger weighted sum of squares.
    squares: f64,
}

impl Screen {
    pub fn new(data: &CheckedSample, columns: &[usize]) -> Self {
        let weights = if columns.is_empty() { &[][..] } else { &data.response.weights };
        let uncentred = columns.iter().filter(|_| data.intercept == Intercept::Absent);
        let squares = uncentred.map(|&j| weighted_squares(data.x.column(j), weights));
        Self {
            squares: squares.fold(data.response.total_weight, f64::max),
            outside: columns.iter().map(|&j| (j, f64::INFINITY)).collect(),
            residuals: Vector::zeros(weights.len()),
            inverse_weights: Vector::collect(
                weights.iter().map(|&w| if w > 0.0 { 1.0 / w } else { 0.0 }),
            ),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.outside.is_empty()
    }

    /// Hands over up to `most` columns whose scores are over `threshold`, largest first, with those
    /// scores.
    pub fn admit(
        &mut self,
        data: &CheckedSample,
        residuals: &[f64],
        threshold: f64,
        most: usize,
    ) -> Vec<(usize, f64)> {
        // By Cauchy and Schwarz no score has moved by more than this, so most need not be computed.
        self.residuals.iter_mut().zip(residuals).for_each(|(old, new)| *old -= new);
        let drift =
            (weighted_squares(&self.residuals, &self.inverse_weights) * self.squares).sqrt();
        self.residuals.copy_from_slice(residuals);
        self.outside.iter_mut().for_each(|(_, bound)| *bound += drift);

        let unsure: Vec<_> =
            self.outside.iter_mut().filter(|(_, bound)| *bound > threshold).collect();
        let columns: Vec<_> = unsure.iter().map(|(j, _)| *j).collect();
        let mut scores = vec![0.0; columns.len()];
        data.x.project(&columns, residuals, &mut scores);
        unsure.into_iter().zip(&scores).for_each(|((_, bound), score)| *bound = score.abs());

        let mut admitted: Vec<_> =
            columns.into_iter().zip(scores).filter(|(_, s)| s.abs() > threshold).collect();
        admitted.sort_by(|a, b| b.1.abs().total_cmp(&a.1.abs()));
        admitted.truncate(most);
        self.outside
            .retain(|(j, bound)| *bound <= threshold || admitted.iter().all(|(k, _)| k != j));
        admitted
    }
}
