//! The line that a worker receives and the line that it answers, as docs/own-method.md gives them.

use mic_model::Problem;
use ndarray::ArrayView2;
use serde::{Deserialize, Serialize, Serializer};
use serde_json::{Map, Value};

use crate::record::{Estimate, Reported};

#[derive(Serialize)]
pub struct Request<'a> {
    id: u64,
    family: &'static str,
    n: usize,
    p: usize,
    #[serde(serialize_with = "by_rows")]
    x: ArrayView2<'a, f64>,
    y: Vec<f64>,
    folds: Vec<usize>,
    groups: Option<Vec<usize>>,
    seed: u64,
    options: &'a Map<String, Value>,
}

/// A well-formed answer.
pub enum Reply {
    Fitted(Estimate),
    /// The worker could not fit these data, and says why.
    Refused(String),
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Answer {
    id: Option<Many<u64>>,
    error: Option<Many<String>>,
    coefficients: Option<Many<f64>>,
    intercept: Option<Many<f64>>,
    standard_errors: Option<Many<Option<f64>>>,
    p_values: Option<Many<Option<f64>>>,
    lambda: Option<Many<f64>>,
    warnings: Option<Many<String>>,
}

/// R does not tell a value from a list of one, so either stands for the other.
#[derive(Deserialize)]
#[serde(untagged, expecting = "a value is of the wrong type, or a number is missing")]
enum Many<T> {
    List(Vec<T>),
    One(T),
}

fn list<T>(values: Option<Many<T>>) -> Option<Vec<T>> {
    values.map(|values| match values {
        Many::List(values) => values,
        Many::One(value) => vec![value],
    })
}

fn exactly<T>(length: usize, key: &str, values: Option<Many<T>>) -> Result<Option<Vec<T>>, String> {
    match list(values) {
        Some(values) if values.len() != length => {
            Err(format!("`{key}` has {} values instead of {length}", values.len()))
        }
        values => Ok(values),
    }
}

fn by_rows<S: Serializer>(x: &ArrayView2<f64>, to: S) -> Result<S::Ok, S::Error> {
    to.collect_seq(x.rows().into_iter().map(|row| row.to_vec()))
}

impl<'a> Request<'a> {
    pub fn new(
        problem: &'a Problem,
        folds: usize,
        seed: u64,
        options: &'a Map<String, Value>,
    ) -> Self {
        let (n, p) = problem.x.dim();
        let from_one = |labels: &[usize]| labels.iter().map(|label| label + 1).collect();
        // R's integers have 31 bits. A count as `id` would let the threads show in a failure's text.
        let (id, seed) = (seed & 0x7fff_ffff, seed >> 33);
        Self {
            id,
            family: problem.family.name(),
            n,
            p,
            x: problem.x.view(),
            y: problem.y.to_vec(),
            folds: from_one(&problem.folds(folds)),
            groups: problem.groups.map(from_one),
            seed,
            options,
        }
    }

    pub fn line(&self) -> Result<Vec<u8>, String> {
        let mut line = serde_json::to_vec(self).map_err(|error| error.to_string())?;
        line.push(b'\n');
        Ok(line)
    }

    pub fn read_reply(&self, line: &[u8]) -> Result<Reply, String> {
        let json: Map<String, Value> = serde_json::from_slice(line).map_err(|_| {
            let start: String = String::from_utf8_lossy(line).trim_end().chars().take(80).collect();
            format!("the worker printed a line that is no JSON object: {start}")
        })?;
        let answer = Answer::deserialize(json).map_err(|error| error.to_string());
        let reply = answer.and_then(|answer| self.interpret(answer));
        reply.map_err(|cause| format!("the worker's reply is not valid: {cause}"))
    }

    fn interpret(&self, answer: Answer) -> Result<Reply, String> {
        // Without this, one stray line would pair every later reply with the wrong data.
        if list(answer.id) != Some(vec![self.id]) {
            return Err("it must repeat the request's `id`".into());
        }
        if let Some(error) = list(answer.error) {
            return Ok(Reply::Refused(format!("the worker reported: {}", error.join(" "))));
        }
        let betas = exactly(self.p, "coefficients", answer.coefficients)?;
        let betas = betas.ok_or("it has neither `coefficients` nor `error`")?;
        let errors = exactly(self.p, "standard_errors", answer.standard_errors)?;
        let p_values = exactly(self.p, "p_values", answer.p_values)?;
        if errors.iter().flatten().flatten().any(|&se| se < 0.0) {
            return Err("a standard error is negative".into());
        }
        if p_values.iter().flatten().flatten().any(|p| !(0.0..=1.0).contains(p)) {
            return Err("a p-value is not between 0 and 1".into());
        }
        let at = |values: &Option<Vec<Option<f64>>>, column: usize| values.as_ref()?[column];
        let term = |(column, beta)| {
            let (se, p) = (at(&errors, column), at(&p_values, column));
            (column, Reported { beta, se, p, ..Reported::default() })
        };
        let intercept = exactly(1, "intercept", answer.intercept)?;
        Ok(Reply::Fitted(Estimate {
            intercept: intercept.map(|beta| Reported { beta: beta[0], ..Reported::default() }),
            slopes: betas.into_iter().enumerate().map(term).collect(),
            tested: p_values.is_some(),
            lambda: exactly(1, "lambda", answer.lambda)?.map(|lambda| lambda[0]),
            warnings: list(answer.warnings).unwrap_or_default(),
            ..Estimate::default()
        }))
    }
}
