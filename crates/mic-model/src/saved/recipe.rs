//! How to make the columns that R fitted in place of a polynomial, a spline, or a product with one.

use std::collections::BTreeMap;

use ndarray::Array1;
use serde::Deserialize;

use crate::error::Result;
use crate::table::DataTable;
use crate::terms::{Term, model_matrix};

/// A term, and the names that the model has for its columns.
#[derive(Clone, Debug, Deserialize)]
pub(super) struct Recipe {
    columns: Vec<String>,
    pub term: Term,
}

impl Recipe {
    /// Whether it can be followed, which one from a damaged file may not be.
    pub fn is_sound(&self) -> bool {
        self.term.is_sound() && self.term.width() == self.columns.len()
    }

    /// The place among its columns of the one called `name`.
    pub fn place_of(&self, name: &str) -> Option<usize> {
        self.columns.iter().position(|column| column == name)
    }

    /// The column at `place` in every row of `table`. It is NaN where a variable is missing.
    pub fn column(
        &self,
        place: usize,
        table: &dyn DataTable,
        match_case: bool,
    ) -> Result<Vec<f64>> {
        let mut values = BTreeMap::new();
        for variable in &self.term.0 {
            values.insert(variable.name.as_str(), Array1::from(variable.read(table, match_case)?));
        }
        let x = model_matrix(std::slice::from_ref(&self.term), table.rows(), |name| &values[name])?;
        let is_missing = |row: usize| values.values().any(|values| values[row].is_nan());
        Ok((0..table.rows())
            .map(|row| if is_missing(row) { f64::NAN } else { x[[row, place]] })
            .collect())
    }
}
