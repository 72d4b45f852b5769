//! `kind = "full"` and `kind = "oracle"`: maximum likelihood on every column, or on the true ones.

use std::sync::Arc;

use mic_core::{Estimator, Glm, Intercept};

use super::{Estimate, Failure, Fitter, Problem, Procedure, Settings};
use crate::error::BadInput;

#[derive(Debug)]
struct MaximumLikelihood {
    oracle: bool,
    intercept: Option<Intercept>,
}

pub fn read_full(settings: &mut Settings) -> Result<Arc<dyn Procedure>, BadInput> {
    Ok(Arc::new(MaximumLikelihood { oracle: false, intercept: settings.intercept()? }))
}

pub fn read_oracle(settings: &mut Settings) -> Result<Arc<dyn Procedure>, BadInput> {
    Ok(Arc::new(MaximumLikelihood { oracle: true, intercept: settings.intercept()? }))
}

impl Procedure for MaximumLikelihood {
    fn fit(&self, problem: &Problem, _: u64, _: &mut Fitter) -> Result<Estimate, Failure> {
        let has_intercept = self.intercept.unwrap_or(problem.intercept) != Intercept::Absent;
        let mut glm = Glm::new(problem.family).intercept(has_intercept);
        if self.oracle {
            let unknown = || "the oracle needs the true model, which real data lack".to_owned();
            glm = glm.columns(problem.truth.ok_or_else(unknown)?.iter().copied());
        }
        let fit = glm.fit(problem.x, problem.y)?;
        Ok(Estimate::of(&fit, has_intercept).with_wald_tests(fit.inference()))
    }
}
