//! Tables of simulated measures, laid out as the paper's Tables 1 to 3.

use std::collections::BTreeMap;

use super::pivot::{self, Entry};
use super::{Width, scenario_title};
use crate::config::label;
use crate::export::Table;
use crate::plan::{PartContents, Topic};
use crate::summary::{CellSummary, Measure, MethodSummary, Row, Summary, test_size};
use crate::text::number;

/// A table with a column for each variable shows this many signals, and as many noise variables.
const MOST_COLUMNS: usize = 12;

type Number<'a> = (&'a CellSummary, &'a MethodSummary, &'a Row);

/// Measures of the whole fit: a row for each method.
pub fn by_method(topic: Topic, part: &PartContents, summary: &Summary, width: Width) -> Table {
    let mut sizes = BTreeMap::<String, usize>::new();
    summary.cells.iter().for_each(|cell| *sizes.entry(scenario_title(cell)).or_default() += 1);
    let has_room = width == Width::Page && topic != Topic::Differences;
    let entries = numbers(topic, summary).map(|(cell, method, row)| {
        let mut entry = entry(scenario_title(cell), row);
        entry.stub.push(("Method", method.label()));
        if has_room && sizes[&entry.panel] <= 2 {
            entry.group = format!("n = {}", cell.n);
        } else {
            entry.stub.insert(0, ("n", cell.n.to_string()));
        }
        entry
    });
    let reference = part.reference.map(|index| &part.methods[index]);
    let mut table = table(topic, summary, entries);
    if let Some(reference) = reference.filter(|_| topic == Topic::Differences) {
        table.title += &format!(" from {}", reference.label());
    }
    table
}

/// Measures of each nonzero coefficient: a row for each.
pub fn by_signal(topic: Topic, summary: &Summary, width: Width) -> Table {
    let entries = numbers(topic, summary).map(|(cell, method, row)| {
        let mut entry = entry(format!("{}, n = {}", scenario_title(cell), cell.n), row);
        entry.stub.push(("Parameter", symbol("β", row)));
        if width == Width::Page && cell.methods.len() <= 3 {
            entry.group = method.label();
        } else {
            entry.stub.insert(0, ("Method", method.label()));
        }
        entry
    });
    table(topic, summary, entries)
}

/// Shares of replicates for every variable: a column for each, the noise variables first.
pub fn by_column(topic: Topic, part: &PartContents, summary: &Summary) -> Table {
    let is_signal =
        |cell: &CellSummary, row: &Row| row.term.is_some_and(|term| cell.truth[term] != 0.0);
    let is_shown = |&(cell, _, row): &Number| {
        let earlier = cell.truth[..row.term.unwrap_or(0)].iter();
        earlier
            .filter(|slope| (**slope != 0.0) == is_signal(cell, row))
            .nth(MOST_COLUMNS - 1)
            .is_none()
    };
    let (mut shown, hidden): (Vec<_>, Vec<_>) = numbers(topic, summary).partition(is_shown);
    shown.sort_by_key(|&(cell, _, row)| is_signal(cell, row));
    let largest_error = shown.iter().filter_map(|(_, _, row)| row.mcse).reduce(f64::max);
    let is_mic = |name: &str| part.methods.iter().any(|m| m.name == name && m.kind == "mic");
    let entries = shown.into_iter().map(|(cell, method, row)| {
        let (groups, header) = match topic {
            Topic::Tests => {
                (["Size", "Power"], symbol(if is_mic(&method.name) { "γ" } else { "β" }, row))
            }
            _ => (["Noise", "Signals"], symbol("x", row)),
        };
        Entry {
            stub: vec![("Scenario", label(&cell.scenario, &cell.axes)), ("n", cell.n.to_string())],
            group: groups[usize::from(is_signal(cell, row))].to_owned(),
            header,
            error: None,
            ..entry(method.label(), row)
        }
    });
    let mut table = described(topic, summary, entries);
    let errors = largest_error
        .map(|error| format!(" The largest Monte Carlo standard error is {error:.3}."));
    table.notes.push(replicates(topic, summary) + &errors.unwrap_or_default());
    if !hidden.is_empty() {
        table.notes.push(format!(
            "Only the first {MOST_COLUMNS} signals and noise variables are shown. summary.csv has all."
        ));
    }
    table
}

/// The mean time of a fit, for every simulation of a study.
pub fn times(summaries: &[Summary]) -> Table {
    let methods = summaries.iter().flat_map(Summary::methods);
    let entries = methods.filter_map(|(cell, method)| {
        let (mean, error) = method.seconds?;
        Some(Entry {
            panel: scenario_title(cell),
            stub: vec![("Method", method.label())],
            group: String::new(),
            header: format!("n = {}", cell.n),
            value: Some(1e3 * mean),
            error: error.map(|error| 1e3 * error),
            decimals: 1,
            instead: None,
        })
    });
    described(Topic::Times, &Summary::default(), entries)
}

fn numbers(topic: Topic, summary: &Summary) -> impl Iterator<Item = Number<'_>> {
    let measures = Measure::of(&[topic]);
    summary.rows().filter(move |(_, _, row)| measures.contains(&row.measure))
}

/// A number under the name of its measure, in a row that has yet to be named.
fn entry(panel: String, row: &Row) -> Entry {
    let definition = row.measure.definition();
    Entry {
        panel,
        stub: Vec::new(),
        group: String::new(),
        header: definition.header.to_owned(),
        value: row.estimate,
        error: row.mcse,
        decimals: definition.decimals,
        instead: None,
    }
}

fn symbol(letter: &str, row: &Row) -> String {
    format!("{letter}{}", number::subscript(row.term.unwrap_or(0) + 1))
}

fn table(topic: Topic, summary: &Summary, entries: impl Iterator<Item = Entry>) -> Table {
    let mut table = described(topic, summary, entries);
    table
        .notes
        .push(replicates(topic, summary) + " Monte Carlo standard errors are in parentheses.");
    table
}

fn replicates(topic: Topic, summary: &Summary) -> String {
    let count = summary.methods().map(|(_, method)| method.replicates).max().unwrap_or(0);
    let all = mic_model::text::counted(count, "replicate");
    let shown = numbers(topic, summary).filter(|(_, _, row)| row.estimate.is_some());
    match shown.map(|(_, _, row)| row.count).min().filter(|&fewest| fewest < count) {
        Some(fewest) => format!(
            "{all}, but some numbers rest on as few as {fewest}: summary.csv has the count for each."
        ),
        None => all + ".",
    }
}

fn described(topic: Topic, summary: &Summary, entries: impl Iterator<Item = Entry>) -> Table {
    let (title, key) = match topic {
        Topic::Selection => (
            "Selection and model error",
            "ME: model error on a test sample. Size: variables selected. FP and FN: false \
             positives and false negatives. C: share of replicates that select the true model.",
        ),
        Topic::Discovery => (
            "True-positive and false-discovery rates",
            "TPR: share of the signals that are selected. FDR: share of the selected variables \
             that are noise, which is 0 if none is selected.",
        ),
        Topic::Differences => (
            "Paired differences",
            "Each method's value less the reference's, over the replicates that both fitted.",
        ),
        Topic::Estimation => (
            "Estimates of the nonzero coefficients",
            "Coverage is that of the {level} interval. A coefficient that is left out counts as an \
             estimate of 0, and as not covered.",
        ),
        Topic::StandardErrors => (
            "Standard errors of the nonzero coefficients",
            "MAD: median absolute deviation of the estimates, times 1.4826. Median SE and MAD SE \
             are over the replicates that select the coefficient. Coverage is that of the {level} \
             interval, and a coefficient that is left out counts as not covered.",
        ),
        Topic::Frequencies => (
            "How often each variable is selected",
            "The share of replicates with a nonzero coefficient.",
        ),
        Topic::Tests => (
            "Size and power of the tests",
            "The share of replicates that reject at the {size} level. MIC tests γ, and the other \
             methods β. A variable that best subset leaves out is not rejected, nor is one \
             in a fit that has no test (the warning no-test).",
        ),
        Topic::Times | Topic::Coefficients => (
            "Time of one fit, in milliseconds",
            "Mean elapsed time, with its standard error. It depends on the machine and its load.",
        ),
    };
    let level = summary.cells.first().map_or(mic_model::LEVEL, |cell| cell.level);
    let key = key.replace("{level}", &number::percent(level));
    let key = key.replace("{size}", &number::percent(test_size(level)));
    Table { title: title.to_owned(), panels: pivot::panels(entries), notes: vec![key] }
}
