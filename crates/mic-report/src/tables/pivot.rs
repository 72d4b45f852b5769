//! Arranges numbers into panels, rows and columns, in the order in which they first appear.

use crate::export::{Field, Heading, Panel};
use crate::group::group;

/// How many more decimals a column may take so that its errors do not round to zero.
const SPARE_DECIMALS: usize = 3;

/// A number and its place in a table.
#[derive(Default)]
pub struct Entry {
    pub panel: String,
    /// The header and the text of each column that names the row.
    pub stub: Vec<(String, String)>,
    /// The header that spans neighbouring columns, or nothing.
    pub group: String,
    pub header: String,
    pub value: Option<f64>,
    pub error: Option<f64>,
    /// The fewest decimals to show.
    pub decimals: usize,
    /// What to show in place of the number.
    pub replacement: Option<Field>,
    /// The footnote marks after the number.
    pub marks: &'static str,
}

impl Entry {
    fn cell(&self, decimals: usize) -> Option<Field> {
        if self.replacement.is_some() {
            return self.replacement.clone();
        }
        let (value, unit) = (self.value?, libm::pow(10.0, -(decimals as f64)));
        let vanishes = |number: f64| number != 0.0 && number.abs() < 0.5 * unit;
        Some(match self.error {
            Some(error) if vanishes(error) && value.abs() < 100.0 * unit => {
                Field::Estimate(format!("{value:.2e}"), format!("{error:.1e}"))
            }
            None if vanishes(value) => Field::Number(format!("{value:.2e}")),
            error => Field::estimate(value, error, decimals),
        })
    }
}

/// The panels, lettered if there are several.
pub fn panels(entries: impl IntoIterator<Item = Entry>) -> Vec<Panel> {
    let entries: Vec<Entry> = entries.into_iter().collect();
    let blocks = grouped(&Vec::from_iter(&entries), |entry| &entry.panel);
    let mut panels: Vec<Panel> = blocks.iter().map(|block| panel(block)).collect();
    if (2..=26).contains(&panels.len()) {
        for (panel, letter) in panels.iter_mut().zip('a'..) {
            panel.title = format!("({letter}) {}", panel.title);
        }
    }
    panels
}

fn panel(entries: &[&Entry]) -> Panel {
    let groups = grouped(entries, |entry| &entry.group);
    let columns: Vec<_> =
        groups.iter().flat_map(|group| grouped(group, |entry| &entry.header)).collect();
    let decimals: Vec<usize> = columns.iter().map(|column| decimals(column)).collect();
    let widest =
        |column: &Vec<&Entry>| column.iter().map(|entry| entry.marks.chars().count()).max();
    let mark_widths: Vec<usize> = columns.iter().filter_map(widest).collect();
    let stub = entries[0].stub.iter().map(|(header, _)| Heading::text(header));
    let numbers =
        columns.iter().map(|column| Heading::number(&column[0].header).under(&column[0].group));
    let mut panel = Panel::new(&entries[0].panel, stub.chain(numbers).collect());

    let mut above: &[(String, String)] = &[];
    for row in grouped(entries, |entry| &entry.stub) {
        let stub = &row[0].stub;
        let mut cells: Vec<Field> = stub.iter().map(|(_, text)| Field::text(text)).collect();
        for ((column, &decimals), &width) in columns.iter().zip(&decimals).zip(&mark_widths) {
            let Entry { group, header, .. } = column[0];
            let entry = row.iter().find(|entry| entry.group == *group && entry.header == *header);
            cells.push(match entry.and_then(|entry| Some((entry.cell(decimals)?, entry.marks))) {
                Some((field, marks)) if width > 0 => {
                    Field::Marked(Box::new(field), format!("{marks:width$}"))
                }
                Some((field, _)) => field,
                None => Field::Empty,
            });
        }
        // A name that is the same as above, with all those before it, is not repeated.
        let leading = &stub[..stub.len() - 1];
        let repeated = leading.iter().zip(above).take_while(|(a, b)| a == b).count();
        cells[..repeated].fill(Field::Empty);
        above = leading;
        if !panel.rows.is_empty() && repeated < leading.len() {
            panel.push_ruled(cells)
        } else {
            panel.push(cells)
        }
    }
    panel
}

/// Enough decimals to show a digit of the column's smallest error.
fn decimals(column: &[&Entry]) -> usize {
    let fewest = column[0].decimals;
    let errors = column.iter().filter_map(|entry| entry.error).filter(|&error| error > 0.0);
    let smallest = errors.fold(f64::INFINITY, f64::min);
    let shows = |&decimals: &usize| smallest * libm::pow(10.0, decimals as f64) >= 0.5;
    (fewest..fewest + SPARE_DECIMALS).find(shows).unwrap_or(fewest + SPARE_DECIMALS)
}

/// The entries that share a key, with the keys in order of first appearance.
fn grouped<'a, K: Ord + Clone>(
    entries: &[&'a Entry],
    key: fn(&'a Entry) -> K,
) -> Vec<Vec<&'a Entry>> {
    let groups = group(entries.iter().map(|&entry| (key(entry), entry)));
    groups.into_iter().map(|(_, entries)| entries).collect()
}
