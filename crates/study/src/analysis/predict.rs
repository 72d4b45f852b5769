//! `study predict`: applies a saved model to new rows.

use std::collections::BTreeMap;
use std::path::Path;

use mic_core::{Family, Model};
use ndarray::Array1;

use super::args::PredictArgs;
use super::problem::INTERCEPT;
use super::response::Rows;
use super::saved::{SavedFit, SavedModel, not_a_model};
use super::tell;
use crate::cli;
use crate::error::{BadInput, bad_input};
use crate::export::{self, Cell};
use crate::input::{Frame, Term, complete_rows, gaps, model_matrix};

/// Prints a row for each row of the file, with each method's predicted mean.
pub fn predict(args: &PredictArgs) -> anyhow::Result<()> {
    let saved = SavedModel::read(&args.model)?;
    let frame = Frame::read(&args.data, &args.file)?.with_empty_rows();
    frame.notes.iter().for_each(|note| tell("note", note));
    let mut columns = Vec::new();
    for fit in &saved.fits {
        let (terms, model) = model_of(&saved, fit, &args.model)?;
        columns.push(means(&frame, &saved, &terms, &model, &fit.method)?);
    }
    let headers = ["row"].into_iter().chain(saved.fits.iter().map(|fit| fit.method.as_str()));
    let rows = (0..frame.rows()).map(|row| {
        let means =
            columns.iter().map(move |means| means[row].map_or(Cell::text("NA"), Cell::exact));
        [Cell::count(row + 1)].into_iter().chain(means)
    });
    cli::print(&export::csv(headers, rows))
}

/// The terms that `fit` selected, and its model of their columns.
fn model_of(
    saved: &SavedModel,
    fit: &SavedFit,
    path: &Path,
) -> Result<(Vec<Term>, Model), BadInput> {
    let family: Family = saved.family.parse().map_err(|error| not_a_model(path, error))?;
    let coefficient = |name: &str| {
        let lacking = || not_a_model(path, format_args!("it has no coefficient for \"{name}\""));
        fit.coefficients.get(name).copied().ok_or_else(lacking)
    };
    let (mut terms, mut slopes, mut count) = (Vec::new(), Vec::new(), 1);
    for term in &saved.terms {
        let own: Vec<_> =
            term.column_names().map(|name| coefficient(&name)).collect::<Result<_, _>>()?;
        count += own.len();
        if own.iter().any(|&slope| slope != 0.0) {
            terms.push(term.clone());
            slopes.extend(own);
        }
    }
    let model = Model::new(family, coefficient(INTERCEPT)?, slopes.into());
    if count != fit.coefficients.len() {
        return Err(not_a_model(path, "its coefficients and its terms do not match"));
    }
    Ok((terms, model))
}

/// The mean in each row of the file that has every value the model needs.
fn means(
    frame: &Frame,
    saved: &SavedModel,
    terms: &[Term],
    model: &Model,
    method: &str,
) -> Result<Vec<Option<f64>>, BadInput> {
    let mut values = BTreeMap::new();
    for variable in terms.iter().flat_map(|term| &term.0) {
        if !values.contains_key(variable.name.as_str()) {
            values.insert(variable.name.as_str(), variable.read(frame)?);
        }
    }
    if let Some(offset) = &saved.offset {
        values.insert(&offset.column, frame.numbers(frame.find(&offset.column)?)?);
    }
    for (name, values) in &values {
        frame.note_on_thousands(frame.find(name)?, values).inspect(|note| tell("note", note));
    }
    let (rows, account) = complete_rows(frame, values.iter().map(|(&name, v)| (name, gaps(v))));
    if let Some(account) = account {
        tell("note", &format!("{method} predicts NA for {account}"));
    }
    let x = model_matrix(terms, &rows, |name| &values[name])?;
    let offsets = match &saved.offset {
        Some(offset) => {
            let column = &values[offset.column.as_str()];
            offset.apply(rows.iter().map(|&row| column[row]).collect(), Rows(frame, &rows))?
        }
        None => Array1::zeros(rows.len()),
    };
    let predicted = model.predict_with_offset(x.view(), offsets.view()).map_err(|_| {
        bad_input!("{}: a value is 1e100 or more in size; check the columns' units", frame.source)
    })?;
    let mut means = vec![None; frame.rows()];
    rows.iter().zip(predicted).for_each(|(&row, mean)| means[row] = Some(mean));
    Ok(means)
}
