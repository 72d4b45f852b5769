//! `kind = "mic"`. Its test is the one on γ.

use std::sync::Arc;

use mic_core::{Criterion, Dent, Estimator, Family, Intercept, Mic, MicFit, Model, Solver};
use ndarray::Array1;

use super::settings::check_keep;
use super::{Estimate, Failure, Fitter, Problem, Procedure, Recipe, Settings};
use crate::config::Keys;
use crate::error::BadInput;

const ITERATIONS: usize = 1000;

#[derive(Debug)]
struct MicMethod {
    /// `None` is n.
    sharpness: Option<f64>,
    power: u32,
    dent: Dent,
    criterion: Option<Criterion>,
    intercept: Option<Intercept>,
    keep: Vec<usize>,
    solver: Solver,
    iterations: usize,
    start: Option<Recipe>,
    max_size: Option<usize>,
}

pub fn read(settings: &mut Settings) -> Result<Arc<dyn Procedure>, BadInput> {
    let solver = settings.choice("solver", Solver::ALL, |solver| solver.name(), Solver::Search)?;
    settings.keys.only_with("solver = \"anneal\"", &["iterations"]);
    settings.keys.only_with("solver = \"local\"", &["start"]);
    let method = MicMethod {
        sharpness: settings
            .optional("a", |keys, key| Ok(keys.parsed(key, sharpness)?.flatten()))?,
        power: settings.or("power", Keys::count, 1)?,
        dent: settings.choice("dent", Dent::SMOOTH, |dent| dent.name(), Dent::Tanh)?,
        criterion: settings.criterion()?,
        intercept: settings.intercept()?,
        keep: settings.keep()?,
        solver,
        iterations: match solver {
            Solver::Anneal => settings.or("iterations", Keys::count, ITERATIONS)?,
            _ => ITERATIONS,
        },
        start: if solver == Solver::Local { settings.method("start")? } else { None },
        max_size: settings.optional("max_size", Keys::count)?,
    };
    settings.accept(method.estimator(Family::Gaussian).check())?;
    Ok(Arc::new(method))
}

fn sharpness(text: &str) -> Result<Option<f64>, String> {
    match text {
        "n" => Ok(None),
        _ => {
            text.parse().map(Some).map_err(|_| format!("\"{text}\" is neither a number nor \"n\""))
        }
    }
}

impl MicMethod {
    fn estimator(&self, family: Family) -> Mic {
        let mic = Mic::new(family)
            .power(self.power)
            .dent(self.dent)
            .keep(self.keep.iter().copied())
            .solver(self.solver)
            .iterations(self.iterations);
        let mic = self.sharpness.into_iter().fold(mic, Mic::sharpness);
        let mic = self.criterion.into_iter().fold(mic, Mic::criterion);
        self.max_size.into_iter().fold(mic, Mic::max_size)
    }
}

impl Procedure for MicMethod {
    fn fit(&self, problem: &Problem, seed: u64, fitter: &mut Fitter) -> Result<Estimate, Failure> {
        let intercept = self.intercept.unwrap_or(problem.intercept);
        let has_intercept = intercept != Intercept::Absent;
        let mut mic = self.estimator(problem.family).intercept(intercept).seed(seed);
        if let Some(groups) = problem.groups {
            mic = mic.groups(groups.iter().copied());
        }
        if let Some(recipe) = &self.start {
            let start = fitter.fit(recipe, problem).map_err(|failure| Failure {
                cause: format!("the method to start from failed: {failure}"),
                ..failure
            })?;
            let slopes = Array1::from_shape_fn(problem.x.ncols(), |j| start.term(j).beta);
            let constant = start.intercept.filter(|_| has_intercept).unwrap_or_default().beta;
            mic = mic.start(Model::new(problem.family, constant, slopes));
        }
        Ok(estimate(&mic.fit(problem.x, problem.y)?, has_intercept))
    }

    fn check(&self, p: usize) -> Result<(), String> {
        check_keep(&self.keep, p)
    }

    fn ready(&self) -> Result<(), String> {
        self.start.as_ref().map_or(Ok(()), Recipe::ready)
    }
}

fn estimate(fit: &MicFit, has_intercept: bool) -> Estimate {
    let mut estimate = Estimate::of(fit, has_intercept);
    estimate.objective = Some(fit.objective());
    if let Some(term) = &mut estimate.intercept {
        term.gamma = Some(fit.intercept_gamma());
    }
    for ((_, term), &gamma) in estimate.slopes.iter_mut().zip(fit.gamma()) {
        term.gamma = Some(gamma);
    }
    estimate.annotate(fit.inference(), |term, wald| term.se = Some(wald.standard_error));
    if let Some(inference) = fit.gamma_inference() {
        estimate.tested = true;
        estimate.annotate(inference, |term, wald| {
            term.gamma_se = Some(wald.standard_error);
            term.p = Some(wald.p_value());
        });
    }
    estimate
}
