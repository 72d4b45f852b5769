//! One line of the records: some methods' fits of one replicate, and a checksum.

use std::num::NonZeroU32;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::record::{Record, State, StoredTruth};
use crate::config::{Id, label};
use crate::error::{Error, Result, bail};
use crate::measures::scores::Scores;
use crate::plan::{CellOutline, PlannedMethod};
use crate::roles::{Failure, FittedModel};

/// How every line begins.
pub const OPENING: &[u8] = br#"{"cell":""#;

/// The names are for people who read the file. The program goes by the ids.
#[derive(Serialize, Deserialize)]
struct Line {
    cell: Id,
    scenario: String,
    n: usize,
    replicate: NonZeroU32,
    #[serde(skip_serializing_if = "Option::is_none")]
    truth: Option<StoredTruth>,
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
    estimate: Option<FittedModel>,
    #[serde(skip_serializing_if = "Option::is_none")]
    failure: Option<Failure>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Status {
    Ok,
    Failed,
}

/// The part of a line that says which fits it holds.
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

impl FitHeader {
    pub fn state(&self) -> State {
        State::of(self.failure.as_ref())
    }
}

/// The line of some methods' `fits` of one replicate, in a cell whose records have this `id`.
pub fn encode(
    id: Id,
    cell: &CellOutline,
    replicate: usize,
    fits: Vec<(&PlannedMethod, Record)>,
) -> Result<(Header, Vec<u8>)> {
    // The limit on replicates is far below the largest number.
    let replicate = NonZeroU32::MIN.saturating_add(replicate as u32);
    let truth = fits.iter().find_map(|(_, record)| record.truth.as_deref().cloned());
    let fits = Vec::from_iter(fits.into_iter().map(StoredFit::new));
    let header = |StoredFit { id, method, failure, .. }: &StoredFit| FitHeader {
        id: *id,
        method: method.clone(),
        failure: failure.clone(),
    };
    let header = Header { cell: id, replicate, fits: fits.iter().map(header).collect() };
    let scenario = label(&cell.scenario, &cell.axes);
    Ok((header, sealed(&Line { cell: id, scenario, n: cell.n, replicate, truth, fits })?))
}

/// The fits in a line, by the id of their method.
pub fn decode(bytes: &[u8]) -> Result<Vec<(Id, Record)>> {
    let Line { truth, fits, .. } = serde_json::from_slice(bytes)?;
    let truth = truth.map(Arc::new);
    let record = |fit: StoredFit| {
        let outcome = match (fit.estimate.zip(fit.scores), fit.failure) {
            (Some(scored), _) => Ok(scored),
            (None, Some(failure)) => Err(failure),
            (None, None) => bail!("a fit has no estimate and no cause"),
        };
        Ok((fit.id, Record { outcome, seconds: fit.seconds, truth: truth.clone() }))
    };
    fits.into_iter().map(record).collect()
}

impl StoredFit {
    fn new((method, Record { outcome, seconds, .. }): (&PlannedMethod, Record)) -> Self {
        let (status, estimate, scores, failure) = match outcome {
            Ok((estimate, scores)) => (Status::Ok, Some(estimate), Some(scores), None),
            Err(failure) => (Status::Failed, None, None, Some(failure)),
        };
        Self {
            id: method.id,
            method: method.outline.label(),
            status,
            seconds,
            scores,
            estimate,
            failure,
        }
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
    let fits = line.get_mut("fits").and_then(Value::as_array_mut);
    let fits = fits.ok_or_else(|| Error::Other("a line has no fits".into()))?;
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
