//! `study predict`: applies a saved model to new rows.

use std::collections::BTreeSet;

use mic_model::{Prediction, SavedModel};

use super::args::PredictArgs;
use super::flags::SYNTAX;
use super::reading::SavedOptions;
use crate::console;
use crate::error::bad_input;
use mic_read::{Frame, ReadOptions, read_text};
use mic_report::export::{self, Field};

/// Prints a row for each row of the file, with each method's predicted mean, and any survival probabilities.
pub fn predict(args: &PredictArgs) -> anyhow::Result<()> {
    let json = read_text(&args.model)?;
    let saved = SavedModel::parse(&json, &args.model.to_string_lossy())
        .map_err(|error| bad_input!("{error}; `study fit --out DIR` writes a model"))?
        .relative_to(args.relative_to, SYNTAX)?;
    let Applied { frame, remark, predictions } =
        apply(&saved, &SavedOptions::new(&json, &args.file), args)?;
    if let Some((name, message)) = frame.idle_option()
        && args.file.has(name)
    {
        console::warn(message);
    }
    let of_predictions = predictions.iter().flat_map(|prediction| &prediction.remarks);
    let mut said = BTreeSet::new();
    for remark in remark.iter().chain(frame.file_remarks()).chain(of_predictions) {
        if said.insert(remark) {
            console::remark(remark);
        }
    }
    for warning in predictions.iter().flat_map(|prediction| &prediction.warnings) {
        console::warn(&warning.message);
    }
    let mut columns: Vec<_> = predictions
        .iter()
        .map(|prediction| (prediction.method.clone(), &prediction.means))
        .collect();
    for prediction in &predictions {
        let name = |time| format!("{}_survival_{time}", prediction.method);
        columns.extend(args.times.iter().map(name).zip(&prediction.survival));
    }
    let headers = ["row"].into_iter().chain(columns.iter().map(|(name, _)| name.as_str()));
    let rows = (0..frame.rows()).map(|row| {
        let values = columns
            .iter()
            .map(move |(_, values)| values[row].map_or(Field::text("NA"), Field::exact));
        [Field::count(row + 1)].into_iter().chain(values)
    });
    console::print(&export::csv(headers, rows))
}

/// A file with its predictions, and a remark on any saved options with which it was read.
struct Applied {
    frame: Frame,
    remark: Option<String>,
    predictions: Vec<Prediction>,
}

/// Reads the file as the model's own was read. If it is laid out otherwise, reads it afresh, with
/// only the options that say what values mean.
fn apply(
    saved: &SavedModel,
    saved_options: &SavedOptions,
    args: &PredictArgs,
) -> mic_model::Result<Applied> {
    let attempt = |(options, remark): (ReadOptions, Option<String>)| {
        let frame = Frame::read(&args.data, &options)?.with_empty_rows();
        let predictions = saved.predict_at(&frame, &args.times)?;
        Ok(Applied { frame, remark, predictions })
    };
    let first = attempt(saved_options.in_full());
    // A pipe cannot be read twice.
    if !saved_options.has_layout() || !args.data.is_file() {
        return first;
    }
    match first {
        Ok(applied) if saved_options.knows_names_of(&applied.frame) => Ok(applied),
        first => attempt(saved_options.without_layout()).or(first),
    }
}
