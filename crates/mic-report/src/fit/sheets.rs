//! The CSV files of a fit, at full precision.

use mic_model::front::Sheet;

use crate::export::{self, Field};

/// The sheet as CSV, if any fit has such results.
pub fn csv(sheet: &Sheet) -> Option<String> {
    let rows = sheet.rows.iter().map(|(method, term, numbers)| {
        let numbers = numbers.iter().map(|value| value.map(Field::exact).into());
        [Field::text(method), Field::text(term)].into_iter().chain(numbers)
    });
    let headers = ["method", "term"].into_iter().chain(sheet.headers.iter().copied());
    sheet.is_wanted.then(|| export::csv(headers, rows))
}
