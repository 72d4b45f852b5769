//! A known part of the linear predictor.

use std::fmt;

use ndarray::Array1;
use serde::{Deserialize, Serialize};

use crate::error::BadInput;
use crate::input::Frame;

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
    pub fn apply(
        &self,
        values: Array1<f64>,
        rows: &[usize],
        frame: &Frame,
    ) -> Result<Array1<f64>, BadInput> {
        if !self.log {
            return Ok(values);
        }
        if let Some(at) = values.iter().position(|&value| value <= 0.0) {
            let problem = "has no logarithm; an exposure must be positive";
            return Err(frame.fault(rows[at], frame.find(&self.column)?, problem));
        }
        Ok(values.mapv_into(libm::log))
    }
}

impl fmt::Display for Offset {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.log { write!(f, "log({})", self.column) } else { f.write_str(&self.column) }
    }
}
