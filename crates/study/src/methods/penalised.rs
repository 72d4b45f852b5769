//! `kind = "lasso"`, `"scad"` and `"mcp"`.

use std::sync::Arc;

use baselines::{Penalised, Penalty, Tuning};
use mic_core::{Estimator, Family};

use super::settings::check_keep;
use super::{Estimate, Failure, Fitter, Problem, Procedure, Settings};
use crate::config::Keys;
use crate::error::BadInput;

/// A path is held whole, so its length must not be able to exhaust the memory.
const LONGEST_PATH: usize = 10_000;

#[derive(Debug)]
struct PathMethod {
    penalty: Penalty,
    tuning: Tuning,
    /// `None` if there is no cross-validation.
    folds: Option<usize>,
    path_length: usize,
    min_ratio: Option<f64>,
    lambdas: Option<Vec<f64>>,
    keep: Vec<usize>,
    tolerance: Option<f64>,
}

pub fn read_lasso(settings: &mut Settings) -> Result<Arc<dyn Procedure>, BadInput> {
    read(Penalty::Lasso, settings)
}

pub fn read_scad(settings: &mut Settings) -> Result<Arc<dyn Procedure>, BadInput> {
    read(Penalty::Scad(settings.or("concavity", Keys::number, 3.7)?), settings)
}

pub fn read_mcp(settings: &mut Settings) -> Result<Arc<dyn Procedure>, BadInput> {
    read(Penalty::Mcp(settings.or("concavity", Keys::number, 3.0)?), settings)
}

fn read(penalty: Penalty, settings: &mut Settings) -> Result<Arc<dyn Procedure>, BadInput> {
    let tuning = settings.choice("tuning", Tuning::ALL, |tuning| tuning.name(), Tuning::CvMin)?;
    settings.keys.only_with("cross-validation", &["folds"]);
    let method = PathMethod {
        penalty,
        tuning,
        folds: (tuning != Tuning::Bic).then(|| settings.folds()).transpose()?,
        path_length: settings.or("path_length", Keys::count, 100)?,
        min_ratio: settings.optional("min_ratio", Keys::number)?,
        lambdas: settings.keys.numbers("lambdas")?,
        keep: settings.keep()?,
        tolerance: settings.optional("tolerance", Keys::number)?,
    };
    settings.definition.set_list("lambdas", method.lambdas.iter().flatten());
    settings.predict()?;
    let keys = &settings.keys;
    if method.path_length > LONGEST_PATH {
        let message = format!("`path_length` is past the limit of {LONGEST_PATH}");
        return Err(keys.error("path_length", message));
    }
    if keys.has("lambdas") && (keys.has("path_length") || keys.has("min_ratio")) {
        let message = "`lambdas` is the whole path: remove `path_length` and `min_ratio`";
        return Err(keys.error("lambdas", message));
    }
    settings.accept(method.estimator(Family::Gaussian).check())?;
    Ok(Arc::new(method))
}

impl PathMethod {
    fn estimator(&self, family: Family) -> Penalised {
        let path = Penalised::new(family, self.penalty)
            .tuning(self.tuning)
            .path_length(self.path_length)
            .keep(self.keep.iter().copied());
        let path = self.min_ratio.into_iter().fold(path, Penalised::min_ratio);
        let path = self.lambdas.iter().cloned().fold(path, Penalised::lambdas);
        self.tolerance.into_iter().fold(path, Penalised::tolerance)
    }
}

impl Procedure for PathMethod {
    fn fit(&self, problem: &Problem, _: u64, _: &mut Fitter) -> Result<Estimate, Failure> {
        let labels = self.folds.map(|folds| problem.folds(folds));
        let path = labels.into_iter().fold(self.estimator(problem.family), Penalised::fold_labels);
        let fit = path.fit(problem.x, problem.y)?;
        Ok(Estimate { lambda: Some(fit.lambda()), ..Estimate::of(&fit, true) })
    }

    fn check(&self, p: usize) -> Result<(), String> {
        check_keep(&self.keep, p)
    }
}
