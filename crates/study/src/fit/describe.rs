//! `study describe`: how a file is read.

use mic_model::DataTable;
use mic_model::show::{Field, Format, Heading, Panel, Table, Terminal};
use mic_model::text::{counted, some_of};

use super::args::DescribeArgs;
use super::reading::{listed, read};
use crate::console;
use mic_read::{ColumnProfile, Extreme, Profile, Roles};

/// Prints each column's type and values, and what is set aside.
pub fn describe(args: &DescribeArgs) -> anyhow::Result<()> {
    let frame = read(&args.data, &args.file)?;
    let find =
        |lists| listed(&frame, lists).iter().map(|n| frame.find(n)).collect::<Result<_, _>>();
    let roles = Roles {
        factors: find(&args.factor)?,
        excluded: find(&args.exclude)?,
        match_case: args.match_case,
    };
    let profile = Profile::new(&frame, &roles);
    if args.json {
        return console::print(&(serde_json::to_string_pretty(&profile)? + "\n"));
    }
    console::print(&Terminal.render(&table(&profile)))
}

fn table(profile: &Profile) -> Table {
    let Profile { file, format, rows, complete_rows, counts, .. } = profile;
    let mut columns = Panel::new(
        format!("{}, {complete_rows} of them complete", counted(*rows, "row")),
        vec![
            Heading::text("Column"),
            Heading::text("Type"),
            Heading::number("Missing"),
            Heading::text("Values"),
        ],
    );
    let headers = vec![Heading::text("What"), Heading::text(format!("On {counts}s"))];
    let mut aside = Panel::new("Set aside", headers);
    for skipped in &profile.skipped {
        aside.push([Field::text(skipped.reason), Field::text(some_of(&skipped.lines))]);
    }
    for (number, column) in (1..).zip(&profile.columns) {
        let name = if column.name.is_empty() { format!("({number})") } else { column.name.clone() };
        let missing = Field::count(column.missing);
        columns.push([
            Field::text(&name),
            Field::text(column.kind),
            missing,
            Field::text(values(column)),
        ]);
        if column.used && column.missing > 0 {
            aside.push(
                [format!("missing in {name}"), some_of(&column.missing_lines)].map(Field::text),
            );
        }
    }
    let header = profile.header_line.map(|line| format!(", with the column names on line {line}"));
    let mut notes = Vec::new();
    for (kind, messages) in
        [("Error", &profile.errors), ("Warning", &profile.warnings), ("Note", &profile.notes)]
    {
        notes.extend(messages.iter().map(|message| format!("{kind}: {message}")));
    }
    Table {
        title: format!("{file} is {format}{}", header.unwrap_or_default()),
        panels: [columns, aside].into_iter().filter(|panel| !panel.rows.is_empty()).collect(),
        notes,
    }
}

fn values(column: &ColumnProfile) -> String {
    let shown = |end: &Extreme| match end {
        Extreme::Number(value) => mic_model::text::exact(*value),
        Extreme::Date(date) => date.clone(),
    };
    match (&column.range, &column.levels) {
        (Some([least, greatest]), _) => format!("{} to {}", shown(least), shown(greatest)),
        (_, Some(levels)) => {
            some_of(levels.iter().map(|level| format!("{} ({})", level.label, level.rows)))
        }
        _ if column.kind == "unreadable" => "see below".into(),
        _ => "left out".into(),
    }
}
