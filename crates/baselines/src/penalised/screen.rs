//! Keeps columns out of the working set until their scores come near λ.

use mic_engine::math::vector::{Vector, weighted_squares};

use super::training::Training;

/// The standardised columns that are outside the working set, and so have a coefficient of 0.
#[derive(Debug)]
pub struct Screen {
    outside: Vec<usize>,
    /// By column, an upper bound on the size of its score.
    bounds: Vec<f64>,
    /// The residuals that the bounds hold for.
    residuals: Vector,
    inverse_weights: Vector,
    /// No column has a larger weighted sum of squares.
    squares: f64,
}

impl Screen {
    /// Some of the `columns` may have been multiplied by `stretches` since they were standardised.
    pub fn new(training: &Training<'_>, columns: &[usize], stretches: &[(usize, f64)]) -> Self {
        let stretch = stretches.iter().fold(1.0, |most, (_, stretch)| stretch.max(most));
        let weights = if columns.is_empty() { &[][..] } else { &training.sample.response.weights };
        Self {
            squares: training.most_squares(columns) * stretch * stretch,
            outside: columns.to_vec(),
            bounds: vec![f64::INFINITY; training.width()],
            residuals: Vector::zeros(weights.len()),
            inverse_weights: Vector::collect(
                weights.iter().map(|&w| if w > 0.0 { 1.0 / w } else { 0.0 }),
            ),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.outside.is_empty()
    }

    /// Hands over up to `most` columns whose scores are over `threshold`, largest first.
    pub fn admit(
        &mut self,
        training: &Training<'_>,
        residuals: &[f64],
        threshold: f64,
        most: usize,
    ) -> Vec<usize> {
        // By Cauchy and Schwarz no score has moved by more than this, so many need not be looked at.
        self.residuals.iter_mut().zip(residuals).for_each(|(old, new)| *old -= new);
        let drift =
            (weighted_squares(&self.residuals, &self.inverse_weights) * self.squares).sqrt();
        self.residuals.copy_from_slice(residuals);
        self.bounds.iter_mut().for_each(|bound| *bound += drift);

        let mut over = self.outside.clone();
        for sizes in [Training::score_bounds, Training::scores] {
            self.keep_over(threshold, &mut over);
            if over.is_empty() {
                return over;
            }
            let sizes = over.iter().zip(sizes(training, &over, residuals));
            sizes.for_each(|(&j, size)| self.bounds[j] = size.abs());
        }
        self.keep_over(threshold, &mut over);
        over.sort_by(|&j, &k| self.bounds[k].total_cmp(&self.bounds[j]));
        over.truncate(most);
        self.outside.retain(|&j| self.bounds[j] <= threshold || !over.contains(&j));
        over
    }

    /// `retain` would branch on each bound, which no processor can predict.
    fn keep_over(&self, threshold: f64, columns: &mut Vec<usize>) {
        let mut kept = 0;
        for place in 0..columns.len() {
            columns[kept] = columns[place];
            kept += usize::from(self.bounds[columns[kept]] > threshold);
        }
        columns.truncate(kept);
    }
}
