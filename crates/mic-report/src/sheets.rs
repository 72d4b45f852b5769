//! The CSV files: one row for each number, at full precision.

use std::collections::BTreeSet;

use crate::export::{self, Field};
use crate::group::distinct;
use mic_sim::config::{Axis, AxisValue};
use mic_sim::summary::{CellSummary, MethodSummary, Metric, PartSummary, Row};

/// summary.csv.
pub fn summary(summaries: &[PartSummary]) -> String {
    sheet(summaries, &["replicates", "failed"], |method, row| {
        let (replicates, failed) = method.basis(row);
        Some(vec![Field::count(replicates), Field::count(failed)])
    })
}

/// comparison.csv.
pub fn comparison(summaries: &[PartSummary]) -> String {
    sheet(summaries, &["published", "z", "agrees", "cause"], |_, row| {
        let published = row.published.as_ref()?;
        Some(vec![
            Field::Number(published.printed.clone()),
            exact(published.z),
            Field::text(published.agrees.to_string()),
            published.cause.as_ref().map(Field::text).into(),
        ])
    })
}

/// times.csv, in the columns of summary.csv.
pub fn times(summaries: &[PartSummary]) -> String {
    let mut summaries = summaries.to_vec();
    for method in summaries.iter_mut().flat_map(|s| &mut s.cells).flat_map(|cell| &mut cell.methods)
    {
        let count = method.replicates - method.failed;
        let row =
            |(mean, mcse)| Row { mcse, count, ..Row::single(None, Metric::Seconds, Some(mean)) };
        method.rows = method.seconds.map(row).into_iter().collect();
    }
    summary(&summaries)
}

/// A row for each number to which `extra` gives cells. Those go under `headers`, after the columns
/// that name and hold the number, and before those of the grid's axes.
fn sheet(
    summaries: &[PartSummary],
    headers: &[&str],
    extra: impl Fn(&MethodSummary, &Row) -> Option<Vec<Field>>,
) -> String {
    let numbers = summaries.iter().flat_map(PartSummary::rows);
    let mut numbers: Vec<_> = numbers
        .filter_map(|(cell, method, row)| Some((cell, method, row, extra(method, row)?)))
        .collect();
    // Two configs of a study may ask for the same number.
    let mut seen = BTreeSet::new();
    if summaries.len() > 1 {
        numbers.retain(|(cell, method, row, _)| {
            let value = row.estimate.map(f64::to_bits);
            let (replicates, _) = method.basis(row);
            seen.insert((cell.label(), method.label(), replicates, row.term, row.measure, value))
        });
    }
    let scenario_axes =
        distinct(numbers.iter().flat_map(|(cell, ..)| &cell.axes).map(|axis| &*axis.key));
    let method_axes =
        distinct(numbers.iter().flat_map(|number| &number.1.axes).map(|axis| &*axis.key));
    let method_header = |key: &&str| {
        if scenario_axes.contains(key) { format!("method_{key}") } else { (*key).to_owned() }
    };
    let fixed = ["scenario", "n", "method", "term", "measure", "estimate", "mcse"];
    let headers =
        fixed.iter().chain(headers).chain(&scenario_axes).map(|&header| header.to_owned());
    let rows = numbers.into_iter().map(|(cell, method, row, extra)| {
        let axes = values(&scenario_axes, &cell.axes).chain(values(&method_axes, &method.axes));
        leading(cell, method, row).into_iter().chain(extra).chain(axes)
    });
    export::csv(headers.chain(method_axes.iter().map(method_header)), rows)
}

fn leading(cell: &CellSummary, method: &MethodSummary, row: &Row) -> [Field; 7] {
    [
        Field::text(&cell.scenario),
        Field::count(cell.n),
        Field::text(&method.name),
        Field::text(cell.term(row)),
        Field::text(row.measure.name()),
        exact(row.estimate),
        exact(row.mcse),
    ]
}

fn exact(value: Option<f64>) -> Field {
    value.map(Field::exact).into()
}

fn values(keys: &[&str], axes: &[Axis]) -> impl Iterator<Item = Field> {
    keys.iter().map(|key| match axes.iter().find(|axis| axis.key == *key).map(|axis| &axis.value) {
        Some(AxisValue::Number(number)) => Field::exact(*number),
        Some(AxisValue::Text(text)) => Field::text(text),
        None => Field::Empty,
    })
}
