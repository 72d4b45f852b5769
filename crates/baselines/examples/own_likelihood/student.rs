//! Linear regression with t errors: y = x·β + σ·t.

use mic_core::{Block, Likelihood, Loss};
use ndarray::{Array1, Array2};

/// The degrees of freedom ν of the errors.
const NU: f64 = 3.0;

/// A deviance must not be negative, so ln σ is measured from here, which is far under any σ to be expected.
const LEAST_LOG_SCALE: f64 = -20.0;

/// Its columns are those of `x`, the first of which is ones, and then ln σ.
#[derive(Debug, Clone)]
pub struct StudentRegression {
    x: Array2<f64>,
    y: Array1<f64>,
    /// At the last position: σ, and the residuals over σ.
    scale: f64,
    errors: Array1<f64>,
}

impl StudentRegression {
    pub fn new(x: Array2<f64>, y: Array1<f64>) -> Self {
        Self { errors: y.clone(), scale: 1.0, x, y }
    }

    /// Each row's x·β, and ln σ.
    fn predict(&self, columns: &[usize], beta: &[f64]) -> (Array1<f64>, f64) {
        let (mut means, mut log_scale) = (Array1::zeros(self.y.len()), 0.0);
        for (&j, &beta) in columns.iter().zip(beta) {
            if j < self.x.ncols() {
                means.scaled_add(beta, &self.x.column(j))
            } else {
                log_scale = beta
            }
        }
        (means, log_scale)
    }
}

impl Likelihood for StudentRegression {
    fn width(&self) -> usize {
        self.x.ncols() + 1
    }

    fn blocks(&self) -> Vec<Block> {
        let p = self.x.ncols();
        vec![
            Block::kept("intercept", 0..1),
            Block::selected("slopes", 1..p),
            Block::kept("log scale", p..p + 1),
        ]
    }

    fn loss(&self) -> Loss {
        Loss::deviance(1.0)
    }

    fn constant(&self) -> f64 {
        2.0 * self.y.len() as f64 * LEAST_LOG_SCALE
    }

    fn fork(&self) -> Box<dyn Likelihood + '_> {
        Box::new(self.clone())
    }

    /// −2·L = Σ 2·ln σ + (ν + 1)·ln(1 + t²/ν).
    fn move_to(&mut self, columns: &[usize], beta: &[f64]) -> f64 {
        let (means, log_scale) = self.predict(columns, beta);
        self.scale = libm::exp(log_scale);
        self.errors = (&self.y - means) / self.scale;
        let row = |t: &f64| 2.0 * log_scale + (NU + 1.0) * libm::log1p(t * t / NU);
        let deviance = self.errors.iter().map(row).sum::<f64>() - self.constant();
        if deviance.is_finite() { deviance } else { f64::INFINITY }
    }

    fn score(&self, columns: &[usize], out: &mut [f64]) {
        let pulls = self.errors.mapv(|t| (NU + 1.0) * t / (NU + t * t));
        for (&j, out) in columns.iter().zip(out) {
            *out = if j < self.x.ncols() {
                (&pulls * &self.x.column(j)).sum() / self.scale
            } else {
                (&pulls * &self.errors - 1.0).sum()
            };
        }
    }

    /// Fisher's information, since the observed one is not positive definite.
    fn cross_information(
        &mut self,
        left: &[usize],
        right: &[usize],
        (out, stride): (&mut [f64], usize),
    ) {
        let (n, p) = self.x.dim();
        let weight = (NU + 1.0) / (NU + 3.0) / (self.scale * self.scale);
        for (a, &j) in left.iter().enumerate() {
            for (b, &k) in right.iter().enumerate() {
                out[a * stride + b] = match (j < p, k < p) {
                    (true, true) => weight * (&self.x.column(j) * &self.x.column(k)).sum(),
                    (false, false) => 2.0 * n as f64 * NU / (NU + 3.0),
                    _ => 0.0,
                };
            }
        }
    }

    fn eta_change(&mut self, columns: &[usize], step: &[f64]) -> f64 {
        let (means, log_scale) = self.predict(columns, step);
        means.fold(log_scale.abs(), |most, change| most.max(change.abs() / self.scale))
    }
}
