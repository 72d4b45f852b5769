//! Finds numbers such as −999 that may stand for a missing value.

use mic_model::text::{counted, exact};

use super::frame::Frame;

/// Whether a number is written as the codes are: −1, −9, 99, 99.9, −999, 998, 7777 and the like, or
/// the end of a machine's range.
fn looks_like_code(value: f64) -> bool {
    let size = value.abs();
    if size < 10.0 {
        return value == -1.0 || [-7.0, -8.0, -9.0, 9.0].contains(&value);
    }
    if size >= 1e20
        || [32_767.0, 32_768.0, 65_535.0, 2_147_483_647.0, 2_147_483_648.0].contains(&size)
    {
        return true;
    }
    let is_near = |nines: &f64| {
        let repeats = [7.0, 8.0].map(|digit| nines / 9.0 * digit);
        [0.0, 1.0, 2.0, -0.9, -0.99].iter().any(|less| (size - (nines - less)).abs() < 1e-6)
            || repeats.contains(&size)
    };
    // Most measurements fail this at once.
    (size * 100.0 - (size * 100.0).round()).abs() < 1e-4
        && [99.0, 999.0, 9999.0, 99_999.0, 999_999.0, 9_999_999.0, 99_999_999.0].iter().any(is_near)
}

fn range(values: impl Iterator<Item = f64>) -> (f64, f64) {
    values.fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), v| (low.min(v), high.max(v)))
}

/// A warning if a column has such a code far from its other values, or as its only negative one.
pub(crate) fn warning(frame: &Frame, column: usize, values: &[f64]) -> Option<String> {
    let (least, greatest) = range(values.iter().copied());
    if !looks_like_code(least) && !looks_like_code(greatest) {
        return None;
    }
    // −999 and −998 are codes together, but a 9 or a 99 beside them is a measurement.
    let is_candidate = |value: f64| {
        let is_beside = |end: f64| looks_like_code(end) && (0.7..=1.0).contains(&(value / end));
        (is_beside(least) || is_beside(greatest)) && looks_like_code(value)
    };
    let (low, high) = range(values.iter().copied().filter(|&value| !is_candidate(value)));
    let count = |code: f64| values.iter().filter(|&&value| value == code).count();
    let is_apart = |&code: &f64| {
        let (gap, width) = ((low - code).max(code - high), high - low);
        let is_only_negative = code < 0.0 && low >= 0.0;
        if code.abs() >= 10.0 {
            is_only_negative || gap > width
        } else {
            // A small code must recur, and the rest must not be a scale that it continues.
            count(code) > 1
                && (is_only_negative && width >= 3.0 && gap > 1.0 || gap >= width.max(3.0))
        }
    };
    let mut codes = Vec::from_iter(values.iter().copied().filter(|&value| is_candidate(value)));
    codes.sort_by(f64::total_cmp);
    codes.dedup();
    codes.retain(is_apart);
    let row = values.iter().position(|value| codes.contains(value)).filter(|_| low < high)?;
    let (name, rows) = (&frame.names()[column], codes.iter().map(|&code| count(code)).sum());
    let codes = Vec::from_iter(codes.iter().map(|&code| exact(code)));
    Some(format!(
        "\"{name}\" has {} in {} (the first on {}), and otherwise values from {low} to {high}; if \
         that stands for a missing value, use {}",
        codes.join(" and "),
        counted(rows, "row"),
        frame.place(row),
        frame.options.syntax.with("na", &codes.join(","))
    ))
}

/// A warning if a column of `days` has a date that no study would. SPSS counts from 1582, so a code
/// such as 99 falls in that year, and databases write 9999-12-31 for "never".
pub(crate) fn warning_of_date(frame: &Frame, column: usize, days: &[f64]) -> Option<String> {
    /// From the start of 1583 to the start of 9999.
    const LIKELY: std::ops::Range<f64> = -141_349.0..2_932_532.0;

    let is_unlikely = |day: &f64| !day.is_nan() && !LIKELY.contains(day);
    let row = days.iter().position(is_unlikely)?;
    let (name, date) = (&frame.names()[column], frame.text(row, column));
    Some(format!(
        "\"{name}\" has a date before 1583 or after 9998 in {} (the first is {date}, on {}); if that \
         stands for a missing value, name it in {}",
        counted(days.iter().filter(|day| is_unlikely(day)).count(), "row"),
        frame.place(row),
        frame.options.syntax.of("na")
    ))
}
