//! A known part of the linear predictor.

use std::fmt;

use mic_core::Family;
use ndarray::Array1;
use serde::{Deserialize, Serialize};

use super::response::Rows;
use crate::error::BadInput;
use crate::input::Frame;

/// No real exposure or odds has a logarithm this large.
const LARGEST_LOG: f64 = 100.0;
/// Exposures seldom differ by a factor of e²⁰, which is 5·10⁸.
const WIDEST_LOG_RANGE: f64 = 20.0;

/// A column, or its logarithm. Saved models store this.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Offset {
    pub column: String,
    pub log: bool,
}

impl Offset {
    /// Reads `COL` or `log(COL)`. A column that is itself called `log(COL)` comes first.
    pub fn parse(text: &str, frame: &Frame) -> Result<Self, BadInput> {
        let inner = text.strip_prefix("log(").and_then(|rest| rest.strip_suffix(')'));
        let inner = if frame.position(text)?.is_some() { None } else { inner };
        let column = frame.find(inner.unwrap_or(text))?;
        Ok(Self { column: frame.names()[column].clone(), log: inner.is_some() })
    }

    /// The offset in `rows` of the file, from the column's `values` in those rows.
    pub fn apply(&self, values: Array1<f64>, rows: Rows) -> Result<Array1<f64>, BadInput> {
        if !self.log {
            return Ok(values);
        }
        let problem = "has no logarithm; an exposure must be positive";
        rows.require(&self.column, |at| values[at] > 0.0, problem)?;
        Ok(values.mapv_into(libm::log))
    }

    /// A warning if `values` are too far apart for logarithms.
    pub fn doubt(&self, values: &Array1<f64>) -> Option<String> {
        let range =
            values.fold(f64::MIN, |a, &b| a.max(b)) - values.fold(f64::MAX, |a, &b| a.min(b));
        (!self.log && range > WIDEST_LOG_RANGE).then(|| {
            format!(
                "the offset has a range of {range:.0}, which is vast on the log scale; if it is an \
                 exposure, pass --offset \"log({})\"",
                self.column
            )
        })
    }

    /// Refuses an exposure that was given in place of its logarithm.
    pub fn check_size(
        &self,
        values: &Array1<f64>,
        family: Family,
        rows: Rows,
    ) -> Result<(), BadInput> {
        let valid = |at: usize| family == Family::Gaussian || values[at].abs() <= LARGEST_LOG;
        let name = &self.column;
        let problem = format!("is too large for the log scale; pass --offset \"log({name})\"");
        rows.require(name, valid, &problem)
    }
}

impl fmt::Display for Offset {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.log { write!(f, "log({})", self.column) } else { f.write_str(&self.column) }
    }
}
