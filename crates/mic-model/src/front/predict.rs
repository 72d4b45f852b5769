//! The predictions of one fit in a saved model.

use serde_json::Value as Json;

use crate::error::{Result, bad_input};
use crate::{Columns, SavedModel};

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
    let prediction = saved_fit(json, index)?.predict_at(table, times)?.swap_remove(0);
    match scale {
        "response" => Ok(prediction.means),
        "link" => Ok(prediction.linear),
        "zero" if prediction.zero.len() == prediction.means.len() => Ok(prediction.zero),
        "zero" => Err(bad_input!("only a zero-inflated model predicts structural zeros")),
        "survival" if times.is_empty() => Err(bad_input!("survival needs at least one time")),
        "survival" => Ok(prediction.survival.concat()),
        _ => Err(bad_input!("there is no scale \"{scale}\"")),
    }
}
