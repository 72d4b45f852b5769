//! A penalised method's whole path, in the data's own units.

use mic_core::Ability;
use serde::Serialize;

use super::fit::Fit;
use super::prepared::Data;
use crate::INTERCEPT;
use crate::methods::Method;

/// The fit at each λ of a path, from the largest λ down.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct PathTable {
    /// Each λ, on the scale of the setting `lambdas`.
    pub lambda: Vec<f64>,
    /// The index of the chosen one.
    pub chosen: usize,
    /// The names of any intercept, and of the columns that are nonzero at some λ.
    pub terms: Vec<String>,
    /// For each of `terms`, its coefficient at each λ.
    pub beta: Vec<Vec<f64>>,
    /// The number of nonzero slopes at each λ.
    pub size: Vec<usize>,
    /// The mean held-out deviance at each λ that every fold reached. It is empty without cross-validation.
    pub deviance: Vec<f64>,
    /// Its standard error.
    pub se: Vec<f64>,
}

impl Data {
    /// Whether `method` penalises each term of these data as a whole.
    pub fn penalises_groups(&self, method: &Method) -> bool {
        self.request.grouped && method.kind().has_group_penalty
    }

    /// The path of a fit of these data, if its method has one.
    pub fn path_table(&self, fit: &Fit) -> Option<PathTable> {
        let (penalised, response) = (fit.path()?, self.response_scale);
        let (path, slopes) = (penalised.path(), penalised.path().coefficients());
        let mut intercepts = path.intercepts().mapv(|b| response.centre + response.spread * b);
        let (mut terms, mut beta) = (Vec::new(), Vec::new());
        for (j, column) in fit.fitted_columns().into_iter().zip(slopes.columns()) {
            if column.iter().any(|&b| b != 0.0) {
                let column = &column * self.unit(j);
                intercepts -= &(&column * self.scales[j].centre);
                terms.push(self.names[j].clone());
                beta.push(column.to_vec());
            }
        }
        if self.family().has(Ability::Intercept) {
            terms.insert(0, INTERCEPT.to_owned());
            beta.insert(0, intercepts.to_vec());
        }
        let squared = |values: &[f64]| {
            Vec::from_iter(values.iter().map(|value| value * response.spread * response.spread))
        };
        let curve = penalised.cross_validation();
        let sizes = slopes.rows().into_iter().map(|row| row.iter().filter(|&&b| b != 0.0).count());
        Some(PathTable {
            lambda: path.lambdas().to_vec(),
            chosen: penalised.chosen(),
            terms,
            beta,
            size: sizes.collect(),
            deviance: curve.map(|curve| squared(&curve.deviance)).unwrap_or_default(),
            se: curve.map(|curve| squared(&curve.standard_error)).unwrap_or_default(),
        })
    }
}
