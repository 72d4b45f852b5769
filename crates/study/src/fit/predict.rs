//! `study predict`: applies a saved model to new rows.

use std::collections::BTreeSet;

use mic_model::{Prediction, SavedModel};

use super::args::PredictArgs;
use super::reading::Remembered;
use mic_read::{Frame, ReadOptions, read_text};
use mic_report::export::{self, Field};
use mic_sim::console;
use mic_sim::error::bad_input;

/// Prints a row for each row of the file, with each method's predicted mean, and any survival probabilities.
pub fn predict(args: &PredictArgs) -> anyhow::Result<()> {
    let json = read_text(&args.model)?;
    let saved = SavedModel::parse(&json, &args.model.to_string_lossy())
        .map_err(|error| bad_input!("{error}; `study fit --out DIR` writes a model"))?;
    let (frame, predictions) = apply(&saved, &Remembered::new(&json, &args.file), args)?;
    let idle = frame.idle_option().filter(|(name, _)| args.file.has(name));
    idle.inspect(|(_, message)| console::warn(message));
    let mut said = BTreeSet::new();
    let remarks = frame.notes.iter().chain(predictions.iter().flat_map(|own| &own.remarks));
    remarks.filter(|remark| said.insert(*remark)).for_each(console::remark);
    let mut columns: Vec<_> =
        predictions.iter().map(|own| (own.method.clone(), &own.means)).collect();
    for own in &predictions {
        let name = |time| format!("{}_survival_{time}", own.method);
        columns.extend(args.times.iter().map(name).zip(&own.survival));
    }
    let headers = ["row"].into_iter().chain(columns.iter().map(|(name, _)| name.as_str()));
    let rows = (0..frame.rows()).map(|row| {
        let values =
            columns.iter().map(move |(_, own)| own[row].map_or(Field::text("NA"), Field::exact));
        [Field::count(row + 1)].into_iter().chain(values)
    });
    console::print(&export::csv(headers, rows))
}

/// Reads the file as the model's own was read. If it is laid out otherwise, reads it afresh, with
/// only the options that say what values mean.
fn apply(
    saved: &SavedModel,
    remembered: &Remembered,
    args: &PredictArgs,
) -> mic_model::Result<(Frame, Vec<Prediction>)> {
    let attempt = |(options, note): (ReadOptions, Option<String>)| {
        let mut frame = Frame::read(&args.data, &options)?.with_empty_rows();
        frame.notes.splice(..0, note);
        saved.predict_at(&frame, &args.times).map(|predictions| (frame, predictions))
    };
    let first = attempt(remembered.in_full());
    // A pipe cannot be read twice.
    if !remembered.has_layout() || !args.data.is_file() {
        return first;
    }
    match first {
        Ok((frame, predictions)) if remembered.knows_names_of(&frame) => Ok((frame, predictions)),
        first => attempt(remembered.without_layout()).or(first),
    }
}
