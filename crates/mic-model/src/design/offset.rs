//! A known part of the linear predictor.

use std::fmt;

use ndarray::Array1;
use serde::{Deserialize, Serialize};

use crate::error::Result;
use crate::syntax::Syntax;
use crate::table::{DataTable, UsedRows};

/// No real exposure or odds has a logarithm this large.
const LARGEST_LOG: f64 = 100.0;
/// Exposures seldom differ by a factor of e²⁰, which is 5·10⁸.
const WIDEST_LOG_RANGE: f64 = 20.0;

/// A column, or its logarithm. Saved models store this.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub(crate) struct Offset {
    pub column: String,
    pub log: bool,
}

impl Offset {
    /// Reads `COL` or `log(COL)`. A column that is itself called `log(COL)` comes first.
    pub fn parse(text: &str, table: &dyn DataTable) -> Result<Self> {
        let inner = text.strip_prefix("log(").and_then(|rest| rest.strip_suffix(')'));
        let inner = if table.position(text)?.is_some() { None } else { inner };
        let column = table.find(inner.unwrap_or(text))?;
        Ok(Self { column: table.names()[column].clone(), log: inner.is_some() })
    }

    /// The offset in `rows` of the table, from the column's `values` in those rows.
    pub fn apply(&self, values: Array1<f64>, rows: UsedRows) -> Result<Array1<f64>> {
        if !self.log {
            return Ok(values);
        }
        let problem = "has no logarithm; an exposure must be positive";
        rows.require(&self.column, |at| values[at] > 0.0, problem)?;
        Ok(values.mapv_into(libm::log))
    }

    /// Refuses an exposure that was given in place of its logarithm, and returns a warning if
    /// `values` are only suspiciously far apart for logarithms.
    pub fn check_log_scale(
        &self,
        values: &Array1<f64>,
        rows: UsedRows,
        syntax: Syntax,
    ) -> Result<Option<String>> {
        let advice = syntax.with("offset", &format!("log({})", self.column));
        let problem = format!("is too large for the log scale; use {advice}");
        rows.require(&self.column, |at| values[at].abs() <= LARGEST_LOG, &problem)?;
        let range =
            values.fold(f64::MIN, |a, &b| a.max(b)) - values.fold(f64::MAX, |a, &b| a.min(b));
        Ok((!self.log && range > WIDEST_LOG_RANGE).then(|| {
            format!(
                "the offset has a range of {range:.0}, which is vast on the log scale; if it is an \
                 exposure, use {advice}"
            )
        }))
    }
}

impl fmt::Display for Offset {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.log { write!(f, "log({})", self.column) } else { f.write_str(&self.column) }
    }
}
