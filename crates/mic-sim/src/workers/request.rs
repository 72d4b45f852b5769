//! The line that a worker receives, as docs/own-method.md gives it.

use mic_model::Problem;
use ndarray::ArrayView2;
use serde::{Serialize, Serializer};
use serde_json::{Map, Value};

use crate::roles::FitRequest;

#[derive(Serialize)]
pub struct Request<'a> {
    pub id: u64,
    family: &'static str,
    /// The link is left out if it is the family's usual one.
    #[serde(skip_serializing_if = "Option::is_none")]
    link: Option<&'static str>,
    n: usize,
    pub p: usize,
    #[serde(serialize_with = "by_rows")]
    x: ArrayView2<'a, f64>,
    y: Vec<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    status: Option<Vec<u8>>,
    folds: Vec<usize>,
    groups: Option<Vec<usize>>,
    seed: u64,
    level: f64,
    options: &'a Map<String, Value>,
}

fn by_rows<S: Serializer>(x: &ArrayView2<f64>, to: S) -> Result<S::Ok, S::Error> {
    to.collect_seq(x.rows().into_iter().map(|row| row.to_vec()))
}

impl<'a> Request<'a> {
    pub fn new(problem: &'a Problem, request: &FitRequest<'a>, folds: usize) -> Self {
        let (n, p) = problem.x.dim();
        let from_one = |labels: &[usize]| labels.iter().map(|label| label + 1).collect();
        // R's integers have 31 bits. A count as `id` would let the threads show in a failure's text.
        let (id, seed) = (request.seed & 0x7fff_ffff, request.seed >> 33);
        Self {
            id,
            family: problem.family.name(),
            link: (!problem.family.has_usual_link()).then(|| problem.family.link().name()),
            status: problem
                .status
                .map(|events| events.iter().map(|&event| u8::from(event)).collect()),
            n,
            p,
            x: problem.x.view(),
            y: problem.y.to_vec(),
            folds: from_one(&problem.folds(folds)),
            groups: problem.groups.map(from_one),
            seed,
            level: request.level,
            options: request.options,
        }
    }

    pub fn line(&self) -> Result<Vec<u8>, String> {
        let mut line = serde_json::to_vec(self).map_err(|error| error.to_string())?;
        line.push(b'\n');
        Ok(line)
    }
}
