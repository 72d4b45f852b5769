//! `kind = "best-subset"`. Its tests are the naive ones: the refit's, as if nothing had been selected.

use std::sync::Arc;

use baselines::BestSubset;
use mic_core::{Criterion, Estimator, Family, Intercept};

use super::settings::check_keep;
use super::{Estimate, Failure, Fitter, Problem, Procedure, Settings};
use crate::config::Keys;
use crate::error::BadInput;

#[derive(Debug)]
struct Subset {
    criterion: Option<Criterion>,
    intercept: Option<Intercept>,
    keep: Vec<usize>,
    max_size: Option<usize>,
    node_budget: Option<u64>,
}

pub fn read(settings: &mut Settings) -> Result<Arc<dyn Procedure>, BadInput> {
    let method = Subset {
        criterion: settings.criterion()?,
        intercept: settings.intercept()?,
        keep: settings.keep()?,
        max_size: settings.optional("max_size", Keys::count)?,
        node_budget: settings.optional("node_budget", Keys::count)?,
    };
    settings.accept(method.estimator(Family::Gaussian).check())?;
    Ok(Arc::new(method))
}

impl Subset {
    fn estimator(&self, family: Family) -> BestSubset {
        let subset = BestSubset::new(family).keep(self.keep.iter().copied());
        let subset = self.criterion.into_iter().fold(subset, BestSubset::criterion);
        let subset = self.max_size.into_iter().fold(subset, BestSubset::max_size);
        self.node_budget.into_iter().fold(subset, BestSubset::node_budget)
    }
}

impl Procedure for Subset {
    fn fit(&self, problem: &Problem, _: u64, _: &mut Fitter) -> Result<Estimate, Failure> {
        let intercept = self.intercept.unwrap_or(problem.intercept);
        let mut subset = self.estimator(problem.family).intercept(intercept);
        if let Some(groups) = problem.groups {
            subset = subset.groups(groups.iter().copied());
        }
        let fit = subset.fit(problem.x, problem.y)?;
        let estimate = Estimate::of(&fit, intercept != Intercept::Absent);
        let estimate = estimate.with_wald_tests(fit.refit().inference());
        Ok(Estimate { objective: Some(fit.objective()), ..estimate })
    }

    fn check(&self, p: usize) -> Result<(), String> {
        check_keep(&self.keep, p)
    }
}
