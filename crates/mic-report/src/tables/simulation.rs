//! Tables of simulated measures, laid out as the paper's Tables 1 to 3.

use std::collections::{BTreeMap, BTreeSet};

use mic_model::text::counted;

use super::pivot::Entry;
use super::{Width, keys, level, scenario_title};
use crate::export::{Field, Table};
use crate::group::{distinct, group};
use crate::number;
use mic_sim::config::label;
use mic_sim::plan::{PartOutline, TableKind};
use mic_sim::summary::{
    Caveats, CellSummary, Inference, MethodSummary, Metric, PartSummary, Range, Row,
};

/// A table with a place for each variable shows this many signals, and as many noise variables.
const MAX_COLUMNS: usize = 12;

type Number<'a> = (&'a CellSummary, &'a MethodSummary, &'a Row);

/// Measures of the whole fit: a row for each method.
pub fn by_method(
    kind: TableKind,
    part: &PartOutline,
    summary: &PartSummary,
    width: Width,
) -> Table {
    let mut sizes = BTreeMap::<String, usize>::new();
    for cell in &summary.cells {
        *sizes.entry(scenario_title(cell)).or_default() += 1;
    }
    let has_room =
        width == Width::Page && !matches!(kind, TableKind::Differences | TableKind::Accuracy);
    let large = summary.large_grids();
    let numbers: Vec<_> = numbers(kind, summary).collect();
    let entries = numbers.iter().map(|&(cell, method, row)| {
        let mut entry = entry(scenario_title(cell), row);
        if large.contains(&&*cell.scenario) {
            (entry.panel, entry.stub) = in_grid(cell);
        } else if has_room && sizes[&entry.panel] <= 2 {
            entry.group = format!("n = {}", cell.n);
        } else {
            entry.stub.push(("n".into(), cell.n.to_string()));
        }
        entry.panel += panel_suffix(kind, row.measure);
        entry.stub.push(("Method".into(), method.label()));
        entry
    });
    let mut table = table(kind, summary, &numbers, entries);
    if let Some(index) = part.reference.filter(|_| kind == TableKind::Differences) {
        table.title += &format!(" from {}", part.methods[index].label());
    }
    table
}

/// Measures of each coefficient: a row for each. Some tables have only the nonzero ones.
pub fn by_signal(kind: TableKind, summary: &PartSummary, width: Width) -> Table {
    let has_zeros = matches!(kind, TableKind::Performance | TableKind::Intervals);
    let (numbers, large) = (numbers(kind, summary), summary.large_grids());
    let (numbers, hidden): (Vec<_>, Vec<_>) = numbers
        .filter(|&(cell, _, row)| has_zeros || is_signal(cell, row))
        .partition(|number| !has_zeros || is_leading(number));
    let entries = numbers.iter().map(|&(cell, method, row)| {
        let mut entry = entry(format!("{}, n = {}", scenario_title(cell), cell.n), row);
        if large.contains(&&*cell.scenario) {
            (entry.panel, entry.stub) = in_grid(cell);
        }
        entry.panel += panel_suffix(kind, row.measure);
        if width == Width::Page && cell.methods.len() <= 3 && !has_zeros {
            entry.group = method.label();
        } else {
            entry.stub.push(("Method".into(), method.label()));
        }
        let truth =
            row.term.filter(|_| has_zeros).map(|j| format!(" = {}", number::exact(cell.truth[j])));
        entry.stub.push(("Parameter".into(), symbol("β", row) + &truth.unwrap_or_default()));
        entry
    });
    let mut table = table(kind, summary, &numbers, entries);
    table.notes.extend(note_on_hidden(&hidden));
    table
}

/// What to add to the title of the panel of `measure`, in a table that would be too wide as one.
fn panel_suffix(kind: TableKind, measure: Metric) -> &'static str {
    match kind {
        TableKind::Accuracy
            if matches!(measure, Metric::F1 | Metric::Mcc | Metric::FalsePositiveRate) =>
        {
            ": selection"
        }
        TableKind::Accuracy => ": prediction",
        TableKind::Intervals if measure.range() == Range::Proportion => ": coverage",
        TableKind::Intervals => ": median width",
        TableKind::Performance if measure.spec().inference == Inference::Nothing => ": estimates",
        TableKind::Performance => ": standard errors and intervals",
        _ => "",
    }
}

/// A large grid is one panel, with a column for each axis.
fn in_grid(cell: &CellSummary) -> (String, Vec<(String, String)>) {
    let axes = cell.grid().into_iter().map(|axis| (axis.key, axis.value.to_string()));
    (cell.scenario.clone(), axes.collect())
}

fn is_signal(cell: &CellSummary, row: &Row) -> bool {
    row.term.is_some_and(|term| cell.truth[term] != 0.0)
}

/// Whether the number's variable is among the first signals, or the first noise variables.
fn is_leading(&(cell, _, row): &Number) -> bool {
    let earlier = cell.truth[..row.term.unwrap_or(0)].iter();
    earlier.filter(|slope| (**slope != 0.0) == is_signal(cell, row)).nth(MAX_COLUMNS - 1).is_none()
}

fn note_on_hidden(hidden: &[Number]) -> Option<String> {
    (!hidden.is_empty()).then(|| {
        format!("Only the first {MAX_COLUMNS} signals and noise variables are shown. summary.csv has all.")
    })
}

/// Shares of replicates for every variable: a column for each, the noise variables first.
pub fn by_column(kind: TableKind, part: &PartOutline, summary: &PartSummary) -> Table {
    let (mut shown, hidden): (Vec<_>, Vec<_>) = numbers(kind, summary).partition(is_leading);
    shown.sort_by_key(|&(cell, _, row)| is_signal(cell, row));
    let largest_error = shown.iter().filter_map(|(_, _, row)| row.mcse).reduce(f64::max);
    let is_mic = |name: &str| part.methods.iter().any(|m| m.name == name && m.kind == "mic");
    let entries = shown.iter().map(|&(cell, method, row)| {
        let (groups, header) = match kind {
            TableKind::Tests => {
                (["Size", "Power"], symbol(if is_mic(&method.name) { "γ" } else { "β" }, row))
            }
            _ => (["Noise", "Signals"], symbol("x", row)),
        };
        Entry {
            stub: vec![
                ("Scenario".into(), label(&cell.scenario, &cell.axes)),
                ("n".into(), cell.n.to_string()),
            ],
            group: groups[usize::from(is_signal(cell, row))].to_owned(),
            header,
            error: None,
            ..entry(method.label(), row)
        }
    });
    let errors = largest_error
        .map(|error| format!(" The largest Monte Carlo standard error is {error:.3}."));
    let mut table = keys::table(kind, level(summary), with_counts(summary, &shown, entries, false));
    table.notes.push(replicates(summary, &shown) + &errors.unwrap_or_default());
    table.notes.extend(marks(&shown).into_iter().chain(note_on_hidden(&hidden)));
    table
}

/// The mean time of a fit, for every simulation of a study.
pub fn times(summaries: &[PartSummary]) -> Table {
    let methods = summaries.iter().flat_map(PartSummary::methods);
    let entries = methods.filter_map(|(cell, method)| {
        let (mean, error) = method.seconds?;
        Some(Entry {
            panel: scenario_title(cell),
            stub: vec![("Method".into(), method.label())],
            header: format!("n = {}", cell.n),
            value: Some(1e3 * mean),
            error: error.map(|error| 1e3 * error),
            decimals: 1,
            ..Entry::default()
        })
    });
    keys::table(TableKind::Times, mic_model::LEVEL, entries)
}

fn numbers(kind: TableKind, summary: &PartSummary) -> impl Iterator<Item = Number<'_>> {
    summary.rows().filter(move |(_, _, row)| row.measure.spec().tables.contains(&kind))
}

/// A number under the name of its measure, in a row that has yet to be named.
fn entry(panel: String, row: &Row) -> Entry {
    let spec = row.measure.spec();
    Entry {
        panel,
        header: spec.header.to_owned(),
        value: row.estimate,
        error: row.mcse,
        decimals: spec.decimals,
        marks: row.caveats.marks(),
        ..Entry::default()
    }
}

fn symbol(letter: &str, row: &Row) -> String {
    format!("{letter}{}", number::subscript(row.term.unwrap_or(0) + 1))
}

/// The table of `entries`, which has one for each of `numbers`, with its notes.
fn table(
    kind: TableKind,
    summary: &PartSummary,
    numbers: &[Number],
    entries: impl Iterator<Item = Entry>,
) -> Table {
    let mut entries = with_counts(summary, numbers, entries, true);
    let (used, key) = fits_used(numbers, &entries).unzip();
    entries.extend(used.into_iter().flatten());
    let mut table = keys::table(kind, level(summary), entries);
    table
        .notes
        .push(replicates(summary, numbers) + " Monte Carlo standard errors are in parentheses.");
    table.notes.extend(marks(numbers).into_iter().chain(key));
    if numbers.iter().any(|(_, _, row)| row.estimate.is_some() && row.mcse.is_none()) {
        table.notes.push(
            "A number without one rests on too few fits, or is too large to have one.".to_owned(),
        );
    }
    table
}

/// `entries`, and then each row's number of fits, unless that is the same everywhere. If
/// `in_groups`, each group of columns has its count, since the groups are of different fits.
fn with_counts(
    summary: &PartSummary,
    numbers: &[Number],
    entries: impl Iterator<Item = Entry>,
    in_groups: bool,
) -> Vec<Entry> {
    let mut entries: Vec<_> = entries.collect();
    let most = most_replicates(summary);
    if summary.methods().any(|(_, method)| method.replicates - method.failed < most) {
        let counts = entries.iter().zip(numbers).map(|(entry, (_, method, row))| Entry {
            panel: entry.panel.clone(),
            stub: entry.stub.clone(),
            group: if in_groups { entry.group.clone() } else { String::new() },
            header: "Fits".to_owned(),
            replacement: Some(Field::count(method.replicates - method.basis(row).1)),
            ..Entry::default()
        });
        entries.extend(counts.collect::<Vec<_>>());
    }
    entries
}

/// A column with the counts of the measures that some sound fits do not give, and its key, if there
/// are such measures. `entries` begins with one for each of `numbers`.
fn fits_used(numbers: &[Number], entries: &[Entry]) -> Option<(Vec<Entry>, String)> {
    const HEADER: &str = "Fits used";
    let partial = numbers.iter().filter(|(_, method, row)| method.basis(row).0 < method.replicates);
    let measures = BTreeSet::from_iter(partial.map(|(_, _, row)| row.measure));
    let counts =
        entries.iter().zip(numbers).filter(|(_, (_, _, row))| measures.contains(&row.measure));
    let counts =
        counts.map(|(entry, (_, _, row))| ((&entry.panel, &entry.stub, &entry.group), row.count));
    let column = group(counts).into_iter().map(|((panel, stub, group), mut counts)| {
        if counts.iter().all(|&count| count == counts[0]) {
            counts.truncate(1);
        }
        let shown = Vec::from_iter(counts.iter().map(usize::to_string)).join(", ");
        Entry {
            panel: panel.clone(),
            stub: stub.clone(),
            group: group.clone(),
            header: HEADER.to_owned(),
            replacement: Some(Field::Number(shown)),
            ..Entry::default()
        }
    });
    let headers = distinct(measures.iter().map(|measure| measure.spec().header)).join("; ");
    let key = format!("{HEADER}: those that give {headers}. If the counts differ, each is shown.");
    (!measures.is_empty()).then(|| (column.collect(), key))
}

fn marks(numbers: &[Number]) -> Option<String> {
    let shown = numbers.iter().filter(|(_, _, row)| row.estimate.is_some());
    Some(Caveats::key(shown.map(|(_, _, row)| row.caveats.marks()))).filter(|key| !key.is_empty())
}

fn most_replicates(summary: &PartSummary) -> usize {
    summary.methods().map(|(_, method)| method.replicates).max().unwrap_or(0)
}

fn replicates(summary: &PartSummary, numbers: &[Number]) -> String {
    let count = most_replicates(summary);
    let all = counted(count, "replicate");
    let shown = numbers.iter().filter(|(_, _, row)| row.estimate.is_some());
    match shown.map(|(_, _, row)| row.count).min().filter(|&fewest| fewest < count) {
        Some(fewest) => format!(
            "{all}, but some numbers rest on as few as {fewest}: summary.csv has the count for each."
        ),
        None => all + ".",
    }
}
