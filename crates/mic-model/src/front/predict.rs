//! The predictions of one fit in a saved model.

use serde_json::Value as Json;

use crate::error::{Result, bad_input};
use crate::{Columns, FitWarning, SavedModel};

/// The saved model in `json` with only its fit at `index`, so that the others' columns are not needed.
///
/// # Errors
/// If it is no saved model, or has no such fit.
pub fn saved_fit(json: &str, index: usize) -> Result<SavedModel> {
    let invalid = |why: String| bad_input!("the model is damaged: {why}");
    let mut saved: Json = serde_json::from_str(json).map_err(|error| invalid(error.to_string()))?;
    let fit =
        saved["fits"].get(index).cloned().ok_or_else(|| invalid("it lacks that fit".into()))?;
    saved["fits"] = Json::Array(vec![fit]);
    SavedModel::parse(&saved.to_string(), "the model")
}

/// A value for each row of `table`, on the `scale` that is named: `response`, `link`, `zero` or
/// `survival`. The last has all the rows for each of the `times` in turn.
///
/// # Errors
/// As [`saved_fit`] and [`SavedModel::predict_at`], or if the model has no such scale.
pub fn predict(
    json: &str,
    index: usize,
    table: &Columns,
    scale: &str,
    times: &[f64],
) -> Result<Vec<Option<f64>>> {
    Ok(predict_with(&saved_fit(json, index)?, table, scale, times)?.0)
}

/// As [`predict`], by the first fit of a `saved` model, and with the warnings.
///
/// # Errors
/// As [`SavedModel::predict_at`], or if the model has no such scale.
pub fn predict_with(
    saved: &SavedModel,
    table: &Columns,
    scale: &str,
    times: &[f64],
) -> Result<(Vec<Option<f64>>, Vec<FitWarning>)> {
    let prediction = saved.predict_at(table, times)?.into_iter().next();
    let prediction = prediction.ok_or_else(|| bad_input!("the model is damaged: it has no fit"))?;
    // Every warning is about the means.
    let values = match scale {
        "response" => return Ok((prediction.means, prediction.warnings)),
        "link" => prediction.linear,
        "zero" if prediction.zero.len() == prediction.means.len() => prediction.zero,
        "zero" => return Err(bad_input!("only a zero-inflated model predicts structural zeros")),
        "survival" if times.is_empty() => {
            return Err(bad_input!("survival needs at least one time"));
        }
        "survival" => prediction.survival.concat(),
        _ => return Err(bad_input!("there is no scale \"{scale}\"")),
    };
    Ok((values, Vec::new()))
}
