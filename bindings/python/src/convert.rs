//! Python's values as `mic_model`'s, and back.

use mic_model::{Column, Columns, Factor, Result, Value, front};
use numpy::ndarray::{ArrayView2, Axis};
use numpy::{PyReadonlyArray1, PyReadonlyArray2};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList};
use serde_json::Value as Json;

/// The value of an option.
#[derive(FromPyObject)]
pub enum Argument {
    Flag(bool),
    Count(u64),
    Number(f64),
    Text(String),
    Names(Vec<String>),
    Numbers(Vec<f64>),
}

impl From<Argument> for Value {
    fn from(argument: Argument) -> Self {
        match argument {
            Argument::Flag(flag) => Self::Flag(flag),
            Argument::Count(count) => Self::Count(count),
            Argument::Number(number) => Self::Number(number),
            Argument::Text(text) => Self::Text(text),
            Argument::Names(names) => Self::Names(names),
            Argument::Numbers(numbers) => Self::Numbers(numbers),
        }
    }
}

/// Some columns of a table, as `_frames.py` makes them.
#[derive(FromPyObject)]
pub enum Part<'py> {
    Numbers(String, PyReadonlyArray1<'py, f64>),
    Matrix(Vec<String>, PyReadonlyArray2<'py, f64>),
    /// The levels, each row's code or else −1, and whether the levels are in their order.
    Labels(String, Vec<String>, PyReadonlyArray1<'py, i64>, bool),
    /// The number of rows, and what is wrong.
    Unusable(String, usize, String),
}

pub fn table(parts: Vec<Part>) -> Result<Columns> {
    parts.into_iter().try_fold(Columns::new("the data"), |table, part| match part {
        Part::Numbers(name, values) => {
            table.with(&name, Column::Numbers(values.as_array().to_vec()))
        }
        Part::Matrix(names, values) => {
            let mut columns = names.iter().zip(columns(values.as_array()));
            columns.try_fold(table, |table, (name, own)| table.with(name, Column::Numbers(own)))
        }
        Part::Labels(name, levels, codes, is_in_order) => {
            let codes = codes.as_array().iter().map(|&code| code.try_into().ok()).collect();
            let factor = Factor::new(levels, codes);
            table.with(&name, Column::Labels(if is_in_order { factor } else { factor.sorted() }))
        }
        Part::Unusable(name, rows, fault) => table.with_unusable(&name, rows, &fault),
    })
}

/// NumPy stores a matrix by rows, so it is copied a few rows at a time, while those are in the cache.
fn columns(matrix: ArrayView2<f64>) -> Vec<Vec<f64>> {
    const ROWS: usize = 256;
    let mut columns: Vec<_> =
        (0..matrix.ncols()).map(|_| Vec::with_capacity(matrix.nrows())).collect();
    for block in matrix.axis_chunks_iter(Axis(0), ROWS) {
        for (column, values) in columns.iter_mut().zip(block.columns()) {
            column.extend((0..values.len()).map(|row| values[row]));
        }
    }
    columns
}

pub fn to_python<'py>(py: Python<'py>, json: &Json) -> PyResult<Bound<'py, PyAny>> {
    match json {
        Json::Null => Ok(py.None().into_bound(py)),
        Json::Bool(flag) => flag.into_bound_py_any(py),
        Json::Number(_) => match json.as_i64() {
            Some(whole) => whole.into_bound_py_any(py),
            None => front::number(json).into_bound_py_any(py),
        },
        Json::String(text) => text.into_bound_py_any(py),
        Json::Array(items) => {
            let items =
                items.iter().map(|item| to_python(py, item)).collect::<PyResult<Vec<_>>>()?;
            Ok(PyList::new(py, items)?.into_any())
        }
        Json::Object(entries) => {
            let dict = PyDict::new(py);
            entries.iter().try_for_each(|(key, own)| dict.set_item(key, to_python(py, own)?))?;
            Ok(dict.into_any())
        }
    }
}
