//! Passes Python's data to `mic_model::front`, and its answers back.

mod convert;

use mic_model::front::{self, Options};
use mic_model::{Error, RelativeTo, Spelling};
use numpy::PyArray1;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use convert::{Argument, Part, table, to_python};

pyo3::create_exception!(micglm, MICError, PyValueError, "The data or the options are at fault.");

/// As in `max_size` and `criterion="ebic"`.
const SPELLING: Spelling = Spelling::new(|name, value| match value {
    None => format!("`{name}`"),
    Some("true") => format!("`{name}=True`"),
    Some("false") => format!("`{name}=False`"),
    Some(value) if value.parse::<f64>().is_ok() => format!("`{name}={value}`"),
    Some(value) => format!("`{name}={value:?}`"),
})
.with_flags();

fn raised(error: Error) -> PyErr {
    MICError::new_err(error.to_string())
}

#[pyfunction]
fn analyse<'py>(
    py: Python<'py>,
    parts: Vec<Part<'py>>,
    arguments: Vec<(String, Argument)>,
) -> PyResult<Bound<'py, PyAny>> {
    let mut options = Options::new(SPELLING);
    for (name, argument) in arguments {
        options.set(&name, argument.into()).map_err(raised)?;
    }
    let (table, mut signal) = (table(parts).map_err(raised)?, Ok(()));
    let outcome = py.detach(|| {
        front::analyse(table, options, || {
            signal = Python::try_attach(|py| py.check_signals()).unwrap_or(Ok(()));
            signal.is_err()
        })
    });
    signal?;
    to_python(py, &outcome.map_err(raised)?)
}

#[pyfunction]
fn open<'py>(py: Python<'py>, json: String, source: &str) -> PyResult<Bound<'py, PyAny>> {
    to_python(py, &front::open(json, source).map_err(raised)?)
}

/// The predictions, and a `name` and `message` for each warning.
#[pyfunction]
fn predict<'py>(
    py: Python<'py>,
    json: &str,
    index: usize,
    parts: Vec<Part<'py>>,
    scale: &str,
    times: Vec<f64>,
    relative_to: &str,
) -> PyResult<(Bound<'py, PyArray1<f64>>, Bound<'py, PyAny>)> {
    let table = table(parts).map_err(raised)?;
    let relative_to =
        relative_to.parse::<RelativeTo>().map_err(|why| MICError::new_err(why.to_string()))?;
    let predicted = py.detach(|| {
        let saved = front::saved_fit(json, index)?.relative_to(relative_to, SPELLING)?;
        front::predict_with(&saved, &table, scale, &times)
    });
    let (values, warnings) = predicted.map_err(raised)?;
    let values = values.into_iter().map(|value| value.unwrap_or(f64::NAN));
    Ok((PyArray1::from_iter(py, values), to_python(py, &serde_json::json!(warnings))?))
}

/// Each option's name, its help, and whether it names a column.
#[pyfunction]
fn arguments() -> Vec<(&'static str, String, bool)> {
    let all = Options::arguments().into_iter();
    all.map(|(setting, help)| (setting.flag, help, setting.names_a_column())).collect()
}

#[pyfunction]
fn variables(json: &str, index: usize) -> PyResult<Vec<String>> {
    Ok(front::saved_fit(json, index).map_err(raised)?.variables())
}

#[pyfunction]
fn has_selective(method: &str) -> bool {
    Options::kind(method).is_ok_and(|kind| kind.has_selective)
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::{MICError, analyse, arguments, has_selective, open, predict, variables};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
