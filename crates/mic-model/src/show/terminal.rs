//! Aligned plain text.

use unicode_width::UnicodeWidthStr;

use super::format::Format;
use super::table::{Align, Panel, Table};
use crate::text::printable;

const GAP: &str = "  ";
const NOTE_WIDTH: usize = 100;

/// Aligned plain text.
pub struct Terminal;

impl Terminal {
    /// The columns that `shown` takes.
    pub(crate) fn width(shown: &Panel) -> usize {
        panel(shown).lines().map(UnicodeWidthStr::width).max().unwrap_or(0)
    }

    /// The width of the widest text in each column.
    pub fn widths(headers: &[String], rows: &[Vec<String>]) -> Vec<usize> {
        let widest = |(index, header): (usize, &String)| {
            rows.iter().map(|row| row[index].width()).fold(header.width(), usize::max)
        };
        headers.iter().enumerate().map(widest).collect()
    }

    /// One line's texts, each aligned in its column.
    pub fn padded(panel: &Panel, texts: &[String], widths: &[usize]) -> Vec<String> {
        let pad = |(index, text): (usize, &String)| {
            let space = " ".repeat(widths[index].saturating_sub(text.width()));
            match panel.columns[index].align {
                Align::Left => format!("{text}{space}"),
                Align::Right => format!("{space}{text}"),
            }
        };
        texts.iter().enumerate().map(pad).collect()
    }
}

impl Format for Terminal {
    fn extension(&self) -> &'static str {
        "txt"
    }

    fn render(&self, table: &Table) -> String {
        let mut blocks = vec![printable(&table.title)];
        blocks.extend(table.panels.iter().map(panel));
        blocks.push(table.notes.iter().map(|note| wrap(note)).collect::<Vec<_>>().join("\n"));
        blocks.retain(|block| !block.is_empty());
        blocks.join("\n\n") + "\n"
    }
}

fn panel(panel: &Panel) -> String {
    let headers: Vec<_> = panel.columns.iter().map(|column| printable(&column.header)).collect();
    let texts = |row| panel.cells(row).map(|cell| printable(&cell.plain())).collect();
    let rows: Vec<Vec<_>> = panel.rows.iter().map(texts).collect();
    let mut widths = Terminal::widths(&headers, &rows);

    let mut lines = vec![printable(&panel.title), group_line(panel, &mut widths)];
    lines.retain(|line| !line.is_empty());
    let rule = "─".repeat(span(&widths));
    let line = |texts: &[String]| Terminal::padded(panel, texts, &widths).join(GAP);
    lines.extend([line(&headers), rule.clone()]);
    for (row, texts) in panel.rows.iter().zip(&rows) {
        lines.extend(row.rule_above.then(|| rule.clone()));
        lines.push(line(texts));
    }
    lines.iter().map(|line| line.trim_end()).collect::<Vec<_>>().join("\n")
}

/// The groups' names, each centred in a rule. Widens columns whose group's name would not fit.
fn group_line(panel: &Panel, mut widths: &mut [usize]) -> String {
    let mut parts = Vec::new();
    for group in panel.groups() {
        let (spanned, rest) = widths.split_at_mut(group.len());
        let name = printable(&group[0].group);
        spanned[0] += name.width().saturating_sub(span(spanned));
        let spare = span(spanned) - name.width();
        parts.push(if name.is_empty() || spare < 4 {
            " ".repeat(spare) + &name
        } else {
            format!("{} {name} {}", "─".repeat(spare / 2 - 1), "─".repeat(spare.div_ceil(2) - 1))
        });
        widths = rest;
    }
    parts.join(GAP)
}

fn span(widths: &[usize]) -> usize {
    widths.iter().sum::<usize>() + GAP.len() * widths.len().saturating_sub(1)
}

fn wrap(note: &str) -> String {
    let mut lines: Vec<String> = Vec::new();
    for word in printable(note).split(' ') {
        match lines.last_mut() {
            Some(line) if line.width() + word.width() < NOTE_WIDTH => *line += &format!(" {word}"),
            Some(_) => lines.push(format!("  {word}")),
            None => lines.push(word.to_owned()),
        }
    }
    lines.join("\n")
}
