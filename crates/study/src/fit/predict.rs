//! `study predict`: applies a saved model to new rows.

use mic_model::SavedModel;

use super::args::PredictArgs;
use crate::console;
use crate::error::bad_input;
use crate::export::{self, Field};
use crate::read::{Frame, read_text};

/// Prints a row for each row of the file, with each method's predicted mean, and any survival probabilities.
pub fn predict(args: &PredictArgs) -> anyhow::Result<()> {
    let saved = SavedModel::parse(&read_text(&args.model)?, &args.model.to_string_lossy())
        .map_err(|error| bad_input!("{error}; `study fit --out DIR` writes a model"))?;
    let frame = Frame::read(&args.data, &args.file.options())?.with_empty_rows();
    frame.idle_option().inspect(|(_, message)| console::warn(message));
    frame.notes.iter().for_each(console::remark);
    let predictions = saved.predict_at(&frame, &args.times)?;
    predictions.iter().flat_map(|own| &own.remarks).for_each(console::remark);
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
