//! The likelihood at one point of a path.

use mic_engine::math::Vector;
use mic_engine::{CheckedSample, Curvature, Model};

/// A value for each row, and the deviance.
#[derive(Debug)]
pub struct Point {
    pub eta: Vector,
    /// The score and the information in η. They are out of date if the deviance is infinite.
    pub residuals: Vector,
    pub variances: Vector,
    pub deviance: f64,
}

impl Point {
    pub fn at(data: &CheckedSample, columns: &[usize], beta: &[f64]) -> Self {
        let [eta, residuals, variances] = [data.rows(); 3].map(Vector::zeros);
        let mut point = Self { eta, residuals, variances, deviance: 0.0 };
        point.move_to(data, columns, beta);
        point
    }

    pub fn of_model(data: &CheckedSample, model: &Model) -> Self {
        let terms = data.coordinates(model).into_iter().enumerate();
        let (columns, beta): (Vec<_>, Vec<_>) = terms.filter(|(_, beta)| *beta != 0.0).unzip();
        Self::at(data, &columns, &beta)
    }

    /// Returns the deviance.
    pub fn move_to(&mut self, data: &CheckedSample, columns: &[usize], beta: &[f64]) -> f64 {
        data.linear_predictor(columns, beta, &mut self.eta);
        self.deviance =
            data.response.derivatives(&self.eta, &mut self.residuals, &mut self.variances);
        self.deviance
    }

    pub fn curvature(&self, data: &CheckedSample) -> Curvature {
        let mut curvature = Curvature::default();
        curvature.move_to(&data.response, &self.eta, &self.variances);
        curvature
    }
}
