//! An HTML fragment, which the page around it styles.

use super::format::{Format, escape_markup as escape};
use super::table::{Align, Field, Heading, Panel, Row, Table};

/// A cell with more characters than this may wrap.
const LONG_TEXT: usize = 40;

/// A fragment of HTML.
pub struct Html;

impl Format for Html {
    fn extension(&self) -> &'static str {
        "html"
    }

    fn render(&self, table: &Table) -> String {
        let mut out = format!("<h3>{}</h3>\n", escape(&table.title));
        out.extend(table.panels.iter().map(panel));
        out.extend(table.notes.iter().map(|n| format!("<p class=\"note\">{}</p>\n", escape(n))));
        out
    }
}

fn panel(panel: &Panel) -> String {
    let panel = &without_blank_text(panel);
    let dense = if panel.is_dense() { " dense" } else { "" };
    let mut out = format!("<div class=\"panel{dense}\">\n");
    if !panel.title.is_empty() {
        out += &format!("<h4>{}</h4>\n", escape(&panel.title));
    }
    out += "<div class=\"scroll\" tabindex=\"0\"><table>\n<thead>\n";
    let groups: String = panel.groups().into_iter().map(group).collect();
    if !groups.is_empty() {
        out += &format!("<tr>{groups}</tr>\n");
    }
    let header = |column: &Heading| format!("<th{}>{}</th>", class(column), escape(&column.header));
    let headers: String = panel.columns.iter().map(header).collect();
    out += &format!("<tr>{headers}</tr>\n</thead>\n<tbody>\n");
    for row in &panel.rows {
        out += if row.rule_above { "<tr class=\"ruled\">" } else { "<tr>" };
        out.extend(panel.cells(row).zip(&panel.columns).map(|(c, column)| cell(c, column)));
        out += "</tr>\n";
    }
    out + "</tbody>\n</table></div>\n</div>\n"
}

/// Leaves out each column of text that has none, which on a phone would push the numbers aside.
fn without_blank_text(panel: &Panel) -> Panel {
    let has_text =
        |row: &Row, index: usize| row.cells.get(index).is_some_and(|cell| !cell.plain().is_empty());
    let shown = |&index: &usize| {
        panel.columns[index].align == Align::Right
            || panel.rows.iter().any(|row| has_text(row, index))
    };
    panel.part(&(0..panel.columns.len()).filter(shown).collect::<Vec<_>>(), &panel.rows)
}

fn group(columns: &[Heading]) -> String {
    let (span, name) = (columns.len(), escape(&columns[0].group));
    let class = if name.is_empty() { "" } else { " class=\"group\"" };
    format!("<th colspan=\"{span}\"{class}>{name}</th>")
}

fn cell(cell: &Field, column: &Heading) -> String {
    let content = content(cell);
    let long = cell.plain().chars().count() > LONG_TEXT;
    format!("<td{}>{content}</td>", if long { " class=\"text long\"" } else { class(column) })
}

fn content(field: &Field) -> String {
    match field {
        Field::Estimate(value, error) => {
            format!("{} <small>({})</small>", escape(value), escape(error))
        }
        Field::Strong(text) => format!("<strong>{}</strong>", escape(text)),
        Field::Marked(field, marks) if marks.trim().is_empty() => content(field),
        Field::Marked(field, marks) => {
            format!("{}<sup>{}</sup>", content(field), escape(marks.trim()))
        }
        _ => escape(&field.plain()),
    }
}

fn class(column: &Heading) -> &'static str {
    match column.align {
        Align::Left => " class=\"text\"",
        Align::Right => "",
    }
}
