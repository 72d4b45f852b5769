//! Roles made of closures, and short ways to run a study.

use std::path::Path;

use mic_sim::roles::*;
use mic_sim::store::Discard;
use mic_sim::summary::MethodSummary;
use mic_sim::{Folder, Interrupt, Plan, Result, Summary};
use ndarray::{Array1, Array2};

pub const BETA: [f64; 4] = [2.0, 0.0, -1.0, 0.0];
pub const SCENARIO: &str =
    "scenario = [{ name = 'A', generator = 'own', family = 'gaussian', n = 40 }]";

pub struct Draws<F>(pub F);
pub struct Fits<F>(pub F);
pub struct Scores<F>(pub &'static [Need], pub F);

impl<F: Fn(&DrawRequest) -> Result<Replicate, Failure> + Send + Sync> Generator for Draws<F> {
    fn draw(&self, request: &DrawRequest) -> Result<Replicate, Failure> {
        self.0(request)
    }
}

impl<F: Fn(&Problem, &FitRequest) -> Result<FittedModel, Failure> + Send + Sync> Method
    for Fits<F>
{
    fn fit(&self, problem: &Problem, request: &FitRequest) -> Result<FittedModel, Failure> {
        self.0(problem, request)
    }
}

impl<F: Fn(&Scoring) -> Result<Option<f64>, Failure> + Send + Sync> Measure for Scores<F> {
    fn needs(&self) -> &[Need] {
        self.0
    }

    fn score(&self, scoring: &Scoring) -> Result<Option<f64>, Failure> {
        self.1(scoring)
    }
}

/// Uniform columns, standard normal noise, and a test sample.
pub fn draw(request: &DrawRequest) -> Result<Replicate, Failure> {
    let rows = |n, purpose| {
        let mut random = request.random(purpose);
        let x = Array2::from_shape_simple_fn((n, 4), || 2.0 * random.uniform());
        let mean: Array1<f64> = x.outer_iter().map(|x| BETA[0] * x[0] + BETA[2] * x[2]).collect();
        (mean.mapv(|mean| mean + random.normal()), x, mean)
    };
    let ((y, x, _), (_, test, mean)) =
        (rows(request.n, "training"), rows(request.test_size, "test"));
    Ok(Replicate::new(SimulatedData::new(x, y), Truth::new(0.0, &BETA)).with_test(test, mean))
}

pub fn roles() -> Roles {
    Roles::default().generator("own", Draws(draw))
}

pub fn run(config: &str, roles: &Roles) -> Result<Summary> {
    let (plan, pool) = (Plan::parse(config, roles)?, mic_sim::thread_pool(Some(2))?);
    mic_sim::run(&plan, None, &pool, &Interrupt::default(), drop)
}

pub fn run_in(path: &Path, config: &str, roles: &Roles) -> Result<Summary> {
    let (plan, pool) = (Plan::parse(config, roles)?, mic_sim::thread_pool(Some(1))?);
    let mut folder = Folder::open(path, &plan, None, &Discard::default())?;
    mic_sim::run(&plan, Some(&mut folder), &pool, &Interrupt::default(), drop)
}

pub fn error<T>(result: Result<T>) -> String {
    result.err().expect("an error").to_string()
}

/// The first method in the first cell.
pub fn first(summary: &Summary) -> &MethodSummary {
    &summary.parts[0].cells[0].methods[0]
}

pub fn value(method: &MethodSummary, measure: &str, term: Option<usize>) -> Option<f64> {
    method.rows.iter().find(|row| row.measure.name() == measure && row.term == term)?.estimate
}

/// Every number of a summary, to the last bit.
pub fn numbers(summary: &Summary) -> Vec<String> {
    let rows = summary.parts.iter().flat_map(|part| part.rows());
    rows.map(|(cell, method, row)| format!("{} {} {row:?}", cell.label(), method.label())).collect()
}
