//! Says how a stored output differs from a recomputed one.

use std::collections::BTreeMap;

use csv::StringRecord;

pub const SAME_CELLS: &str = "has the same cells, but in another order or spelling";

/// The columns that hold results. All others name the row.
const VALUES: [&str; 8] =
    ["estimate", "mcse", "replicates", "failed", "published", "z", "agrees", "cause"];

/// The cells that differ between two CSV files, leaving out the stored rows of `skipped` scenarios.
pub fn cells(stored: &[u8], computed: &[u8], skipped: &[&str]) -> Vec<String> {
    let (Ok((old_header, mut old)), Ok((header, new))) = (read(stored), read(computed)) else {
        return vec![first_line(stored, computed)];
    };
    if old_header != header {
        return vec![first_line(stored, computed)];
    }
    old.retain(|row| !skipped.contains(&&row[0]));
    let mut old_rows = BTreeMap::<String, Vec<&StringRecord>>::new();
    for row in old.iter().rev() {
        old_rows.entry(name(&header, row)).or_default().push(row);
    }

    let mut differences = Vec::new();
    for row in &new {
        let name = name(&header, row);
        let Some(old) = old_rows.get_mut(&name).and_then(Vec::pop) else {
            differences.push(format!("{name}: is computed, but not stored"));
            continue;
        };
        for ((column, old), new) in
            header.iter().zip(old).zip(row).filter(|((_, old), new)| old != new)
        {
            differences.push(format!("{name}: {column} is stored as {old:?}, computed as {new:?}"));
        }
    }
    let left_over = old_rows.iter().filter(|(_, rows)| !rows.is_empty());
    differences.extend(left_over.map(|(name, _)| format!("{name}: is stored, but not computed")));
    differences
}

/// The first line that differs, from a little before the first character that does.
pub fn first_line(stored: &[u8], computed: &[u8]) -> String {
    let (Ok(stored), Ok(computed)) = (str::from_utf8(stored), str::from_utf8(computed)) else {
        return "has other bytes".to_owned();
    };
    let same: Vec<char> =
        stored.chars().zip(computed.chars()).take_while(|(a, b)| a == b).map(|(a, _)| a).collect();
    let line = same.iter().filter(|&&c| c == '\n').count() + 1;
    let start = same.len() - same.iter().rev().take(40).take_while(|&&c| c != '\n').count();
    let excerpt = |text: &str| {
        text.chars().skip(start).take(80).take_while(|&c| c != '\n').collect::<String>()
    };
    format!("line {line} is stored as {:?}, computed as {:?}", excerpt(stored), excerpt(computed))
}

fn read(bytes: &[u8]) -> csv::Result<(StringRecord, Vec<StringRecord>)> {
    let mut reader = csv::Reader::from_reader(bytes);
    Ok((reader.headers()?.clone(), reader.records().collect::<csv::Result<_>>()?))
}

/// The name of a row, such as `A, n = 100, MIC, FP`.
fn name(header: &StringRecord, row: &StringRecord) -> String {
    let cells = header
        .iter()
        .zip(row)
        .filter(|(column, cell)| !VALUES.contains(column) && !cell.is_empty());
    let words = cells.map(|(column, cell)| match column {
        "scenario" | "method" | "term" | "measure" => cell.to_owned(),
        _ => format!("{column} = {cell}"),
    });
    words.collect::<Vec<_>>().join(", ")
}
