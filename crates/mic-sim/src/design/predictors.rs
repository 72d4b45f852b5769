//! The keys of a scenario that give the distribution of X.

use std::path::Path;
use std::sync::Arc;

use ndarray::Array2;

use super::cholesky::cholesky;
use super::types::{Covariance, Predictors};
use crate::config::Result;
use crate::config::data_file;
use crate::config::{Keys, Value};
use mic_model::{Request, Settings, Syntax};

/// What a scenario gives in full, which is read once and shared by the points of its grid.
pub enum Given {
    Nothing,
    Matrix(Arc<Covariance>),
    Rows(Arc<Array2<f64>>),
}

#[derive(Clone, Copy, PartialEq)]
enum Correlation {
    Ar1,
    Exchangeable,
    Block,
    Independent,
    Matrix,
}

const CORRELATIONS: [(&str, Correlation); 5] = [
    ("ar1", Correlation::Ar1),
    ("exchangeable", Correlation::Exchangeable),
    ("block", Correlation::Block),
    ("independent", Correlation::Independent),
    ("matrix", Correlation::Matrix),
];

/// The settings of a request that bear on predictors alone.
const FILE_KEYS: [&str; 5] = ["predictors", "exclude", "factor", "match_case", "standardise"];

/// A scenario's key for a setting.
fn key_of(setting: &str) -> &str {
    if setting == "predictors" { "x_columns" } else { setting }
}

/// The model matrix of the file that `x` names.
fn rows(keys: &mut Keys, path: &Path, notes: &mut Vec<String>) -> Result<Array2<f64>> {
    let syntax = Syntax::new(|name, value| match value {
        Some(value) => Syntax::KEYS.with(key_of(name), value),
        None => Syntax::KEYS.of(key_of(name)),
    });
    let mut settings = Settings::new(Request::SETTINGS);
    for setting in Request::SETTINGS.iter().filter(|setting| FILE_KEYS.contains(&setting.name)) {
        if let Some(value) = keys.setting(key_of(setting.name), setting)? {
            settings.set(setting.name, value);
        }
    }
    let (request, options) = (Request::new(&settings, syntax), data_file::options(keys, syntax)?);
    let build = |frame| mic_model::Predictors::new(&frame, &request);
    let predictors = data_file::table(keys, "x", path, &options, build)?;
    data_file::check_notes(keys, &predictors.notes, path, notes).map(|()| predictors.x)
}

impl Given {
    pub fn read(keys: &mut Keys, notes: &mut Vec<String>) -> Result<Self> {
        if let Some(path) = keys.path("x")? {
            keys.only_with("simulated predictors, not `x`", &["correlation", "rho", "matrix"]);
            return Ok(Self::Rows(Arc::new(rows(keys, &path, notes)?)));
        }
        keys.only_with("`x`", &FILE_KEYS.map(key_of));
        let Some(matrix) = matrix(keys)? else { return Ok(Self::Nothing) };
        let factor =
            cholesky(&matrix).map_err(|why| keys.error("matrix", format!("`matrix`: {why}")))?;
        Ok(Self::Matrix(Arc::new(Covariance { matrix, factor })))
    }

    /// The number of columns, if what is given decides it.
    pub fn columns(&self) -> Option<usize> {
        match self {
            Self::Nothing => None,
            Self::Matrix(given) => Some(given.matrix.ncols()),
            Self::Rows(table) => Some(table.ncols()),
        }
    }

    /// The distribution of X at one point of the grid, which may need so many `distinct` rows.
    pub fn predictors(
        &self,
        keys: &mut Keys,
        distinct: Option<usize>,
        p: usize,
    ) -> Result<Predictors> {
        if let Some(columns) = self.columns().filter(|&columns| columns != p) {
            let message = format!("`p` is {p}, but X is given with {columns} columns: remove `p`");
            return Err(keys.error("p", message));
        }
        let n = distinct.unwrap_or(0);
        match self {
            Self::Rows(x) if n > x.nrows() => {
                let message = format!("`n` is {n}, but `x` has only {} rows", x.nrows());
                Err(keys.error("n", message + ": lower it, or set replace = true"))
            }
            Self::Rows(x) => Ok(Predictors::Rows(x.clone())),
            Self::Matrix(matrix) => match keys.choice("correlation", CORRELATIONS)? {
                None | Some(Correlation::Matrix) => {
                    keys.only_with("a `correlation` other than the matrix", &["rho", "block_size"]);
                    Ok(Predictors::Matrix(matrix.clone()))
                }
                Some(_) => {
                    Err(keys.error("correlation", "`matrix` sets the correlation: remove one"))
                }
            },
            Self::Nothing => patterned(keys, p),
        }
    }
}

/// A correlation that follows from `rho`.
fn patterned(keys: &mut Keys, p: usize) -> Result<Predictors> {
    keys.only_with("correlation = \"block\"", &["block_size"]);
    keys.only_with("an ar1, exchangeable or block `correlation`", &["rho"]);
    let default = if keys.has("rho") { Correlation::Ar1 } else { Correlation::Independent };
    Ok(match keys.choice("correlation", CORRELATIONS)?.unwrap_or(default) {
        Correlation::Independent => Predictors::Independent,
        Correlation::Ar1 => Predictors::Ar1 { rho: rho(keys, 2)? },
        Correlation::Exchangeable => Predictors::Exchangeable { rho: rho(keys, p)? },
        Correlation::Block => {
            let size: usize = keys.required("block_size", Keys::count)?;
            if size == 0 {
                return Err(keys.error("block_size", "`block_size` must be 1 or more"));
            }
            Predictors::Block { size, rho: rho(keys, size.min(p))? }
        }
        Correlation::Matrix => return Err(keys.missing("matrix")),
    })
}

/// A correlation that every pair of `columns` columns can have: −1/(columns − 1) < ρ < 1.
fn rho(keys: &mut Keys, columns: usize) -> Result<f64> {
    let rho = keys.required("rho", Keys::number)?;
    let others = columns.max(2) - 1;
    if rho < 1.0 && rho * others as f64 > -1.0 {
        return Ok(rho);
    }
    let lowest = if others == 1 { "-1".to_owned() } else { format!("-1/{others}") };
    Err(keys.error("rho", format!("`rho` must be above {lowest} and below 1, not {rho}")))
}

/// A square matrix, given as a list of rows or as the path of a CSV file.
fn matrix(keys: &mut Keys) -> Result<Option<Array2<f64>>> {
    let matrix = if let Ok(Some(path)) = keys.path("matrix") {
        let options = data_file::options(keys, Syntax::KEYS)?;
        data_file::read(keys, "matrix", &path, |bytes| {
            mic_read::read_matrix(&path, bytes, &options)
        })?
    } else {
        data_file::options_only_with(keys, "a file in `x` or `matrix`");
        let wanted = "a file's path, or rows of numbers as in [[1, 0.3], [0.3, 1]]";
        let Some(rows) = keys.list("matrix", wanted, |row| row.each(Value::number))? else {
            return Ok(None);
        };
        if rows.iter().any(|row| row.len() != rows.len()) {
            let message = format!("each of the {0} rows of `matrix` needs {0} numbers", rows.len());
            return Err(keys.error("matrix", message));
        }
        Array2::from_shape_fn((rows.len(), rows.len()), |(row, column)| rows[row][column])
    };
    let (rows, columns) = matrix.dim();
    if rows != columns {
        let message = format!("`matrix` has {rows} rows and {columns} columns");
        return Err(keys.error("matrix", message + ": it must be square"));
    }
    Ok(Some(matrix))
}
