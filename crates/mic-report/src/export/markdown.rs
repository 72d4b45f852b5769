//! GitHub-flavoured Markdown.

use super::{Align, Field, Format, Panel, Table, Terminal};
use mic_model::text::printable;

/// The Markdown format of a table.
pub struct Markdown;

impl Format for Markdown {
    fn extension(&self) -> &'static str {
        "md"
    }

    fn render(&self, table: &Table) -> String {
        let mut blocks = Vec::new();
        if !table.title.is_empty() {
            blocks.push(format!("## {}", escape(&table.title)));
        }
        for panel in &table.panels {
            if !panel.title.is_empty() {
                blocks.push(format!("### {}", escape(&panel.title)));
            }
            blocks.push(grid(panel));
        }
        blocks.extend(table.notes.iter().map(|note| paragraph(note)));
        blocks.join("\n\n") + "\n"
    }
}

fn grid(panel: &Panel) -> String {
    let headers: Vec<_> = panel.columns.iter().map(|c| escape(&c.full_header())).collect();
    let text = |cell: &Field| match cell {
        Field::Strong(text) => format!("**{}**", escape(text.trim())),
        _ => escape(&cell.plain()),
    };
    let rows: Vec<Vec<_>> = panel.rows.iter().map(|r| panel.cells(r).map(text).collect()).collect();
    let widths: Vec<_> =
        Terminal::widths(&headers, &rows).into_iter().map(|width| width.max(3)).collect();
    let rule = panel.columns.iter().zip(&widths).map(|(column, width)| match column.align {
        Align::Left => format!(":{}", "-".repeat(width - 1)),
        Align::Right => format!("{}:", "-".repeat(width - 1)),
    });
    let line = |texts: &Vec<String>| {
        format!("| {} |", Terminal::padded(panel, texts, &widths).join(" | "))
    };
    [headers, rule.collect()].iter().chain(&rows).map(line).collect::<Vec<_>>().join("\n")
}

/// At the start of a line, `-`, `+`, `1.` and `1)` would open a list as well.
fn paragraph(note: &str) -> String {
    let mut text = escape(note.trim());
    let rest = text.trim_start_matches(|c: char| c.is_ascii_digit());
    if rest.starts_with(['-', '+']) || rest.starts_with(". ") || rest.starts_with(") ") {
        text.insert(text.len() - rest.len(), '\\');
    }
    text
}

fn escape(text: &str) -> String {
    let mut out = String::new();
    for c in printable(text).chars() {
        match c {
            // These become entities, because not every dialect honours a backslash before them.
            '&' => out += "&amp;",
            '<' => out += "&lt;",
            '>' => out += "&gt;",
            '\\' | '`' | '*' | '_' | '[' | ']' | '|' | '~' | '$' | '#' | '^' | '@' => {
                out.extend(['\\', c]);
            }
            _ => out.push(c),
        }
    }
    out
}
