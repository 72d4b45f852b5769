//! One line of the records: some methods' fits of one replicate, and a checksum.

use std::num::NonZeroU32;

use anyhow::{Context, Result};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use crate::config::label;
use crate::plan::types::Cell;
use crate::plan::{Id, NamedMethod};
use crate::record::{Estimate, Failure, Outcome, Record, Scores};

/// How every line begins.
pub const OPENING: &[u8] = br#"{"cell":""#;

/// The names are for people who read the file. The program goes by the ids.
#[derive(Serialize, Deserialize)]
pub struct Line {
    cell: Id,
    scenario: String,
    n: usize,
    replicate: usize,
    fits: Vec<StoredFit>,
}

#[derive(Serialize, Deserialize)]
struct StoredFit {
    id: Id,
    method: String,
    status: Status,
    seconds: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    scores: Option<Scores>,
    #[serde(skip_serializing_if = "Option::is_none")]
    estimate: Option<Estimate>,
    #[serde(skip_serializing_if = "Option::is_none")]
    failure: Option<Failure>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Status {
    Ok,
    Failed,
}

/// As much of a line as says what it holds.
#[derive(Deserialize)]
pub struct Header {
    pub cell: Id,
    replicate: NonZeroU32,
    pub fits: Vec<FitHeader>,
}

#[derive(Deserialize)]
pub struct FitHeader {
    pub id: Id,
    /// The method's label when the line was written.
    pub method: String,
    failure: Option<Failure>,
}

/// How a stored fit ended, from worst to best.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum State {
    /// See [`Failure::is_lost`].
    Lost,
    Failed,
    Fitted,
}

impl FitHeader {
    pub fn state(&self) -> State {
        match &self.failure {
            Some(failure) if failure.is_lost() => State::Lost,
            Some(_) => State::Failed,
            None => State::Fitted,
        }
    }
}

impl Line {
    pub fn new<'a>(
        id: Id,
        cell: &Cell,
        replicate: usize,
        fits: impl Iterator<Item = (&'a NamedMethod, Record)>,
    ) -> Self {
        Self {
            cell: id,
            scenario: label(&cell.scenario, &cell.axes),
            n: cell.design.n,
            replicate: replicate + 1,
            fits: fits.map(|(method, fit)| StoredFit::new(method, fit)).collect(),
        }
    }

    pub(super) fn encode(&self) -> Result<(Header, Vec<u8>)> {
        let replicate = NonZeroU32::new(self.replicate.try_into()?).context("replicate 0")?;
        let header = |StoredFit { id, method, failure, .. }: &StoredFit| FitHeader {
            id: *id,
            method: method.clone(),
            failure: failure.clone(),
        };
        let fits = self.fits.iter().map(header).collect();
        Ok((Header { cell: self.cell, replicate, fits }, sealed(self)?))
    }

    /// The fits in `bytes`, by the id of their method.
    pub(super) fn decode(bytes: &[u8]) -> Result<Vec<(Id, Record)>> {
        let line: Self = serde_json::from_slice(bytes)?;
        line.fits.into_iter().map(StoredFit::into_fit).collect()
    }
}

impl StoredFit {
    fn new(method: &NamedMethod, Record { outcome, seconds }: Record) -> Self {
        let (status, estimate, scores, failure) = match outcome {
            Outcome::Fitted { estimate, scores } => {
                (Status::Ok, Some(estimate), Some(scores), None)
            }
            Outcome::Failed(failure) => (Status::Failed, None, None, Some(failure)),
        };
        let (id, method) = (method.recipe.id(), label(&method.name, &method.axes));
        Self { id, method, status, seconds, scores, estimate, failure }
    }

    fn into_fit(self) -> Result<(Id, Record)> {
        let outcome = match self.estimate.zip(self.scores) {
            Some((estimate, scores)) => Outcome::Fitted { estimate, scores },
            None => Outcome::Failed(self.failure.context("a fit has no estimate and no cause")?),
        };
        Ok((self.id, Record { outcome, seconds: self.seconds }))
    }
}

impl Header {
    /// The header of a whole line, or `None` if it is cut short or does not match its checksum.
    pub fn of(line: &[u8]) -> Option<Self> {
        let text = line.strip_suffix(b"\n")?.trim_ascii_end();
        let (body, end) = text.split_at(text.len().checked_sub(CLOSING_LENGTH)?);
        (end == closing(body).as_bytes()).then(|| serde_json::from_slice(text).ok())?
    }

    /// Counted from 0.
    pub fn replicate(&self) -> usize {
        self.replicate.get() as usize - 1
    }
}

/// `line` with a new id for each fit, and without those that are given none.
pub fn with_ids(line: &[u8], ids: &[Option<Id>]) -> Result<Vec<u8>> {
    let mut line: Map<String, Value> = serde_json::from_slice(line)?;
    line.shift_remove("check");
    let fits = line.get_mut("fits").and_then(Value::as_array_mut).context("a line has no fits")?;
    let renamed = |(mut fit, id): (Value, &Option<Id>)| {
        *fit.get_mut("id")? = (*id)?.to_string().into();
        Some(fit)
    };
    *fits = fits.drain(..).zip(ids).filter_map(renamed).collect();
    sealed(&line)
}

/// The JSON object, with a last key `check` that is the digest of the bytes before it.
fn sealed(line: &impl Serialize) -> Result<Vec<u8>> {
    let mut bytes = serde_json::to_vec(line)?;
    bytes.pop();
    bytes.extend_from_slice(closing(&bytes).as_bytes());
    bytes.push(b'\n');
    Ok(bytes)
}

const CLOSING_LENGTH: usize = r#","check":"0123456789abcdef"}"#.len();

fn closing(body: &[u8]) -> String {
    format!(r#","check":"{}"}}"#, Id::of([body]))
}
