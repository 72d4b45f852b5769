//! CSV that a spreadsheet opens without running any of it.

use super::Field;

/// A CSV file with one header line.
pub fn csv(
    headers: impl IntoIterator<Item = impl Into<String>>,
    rows: impl IntoIterator<Item = impl IntoIterator<Item = Field>>,
) -> String {
    let mut out = record(headers.into_iter().map(Field::text));
    out.extend(rows.into_iter().map(record));
    out
}

fn record(cells: impl IntoIterator<Item = Field>) -> String {
    let line = cells.into_iter().map(field).collect::<Vec<_>>().join(",");
    // Readers skip a blank line, which would lose the row.
    if line.is_empty() { "\"\"\n".to_owned() } else { line + "\n" }
}

fn field(cell: Field) -> String {
    let mut text = cell.plain();
    // An apostrophe makes a spreadsheet take the rest as text.
    let formula = text.trim_start().starts_with(['=', '+', '-', '@']);
    if formula && !matches!(cell, Field::Number(_)) {
        text.insert(0, '\'');
    }
    // Semicolons and tabs are quoted too, since a spreadsheet may start a new cell at them.
    if text.contains([',', ';', '\t', '"', '\n', '\r']) {
        text = format!("\"{}\"", text.replace('"', "\"\""));
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_are_not_formulas_and_numbers_stay_numbers() {
        let names = ["=1+1", "+a", "-b", "@c", "\t=d", "a,\"b\"\nc"].map(Field::text);
        let text = csv(["=name", "value"], names.map(|name| [name, Field::exact(-1.5e-9)]));
        let mut reader = ::csv::Reader::from_reader(text.as_bytes());
        assert_eq!(&reader.headers().unwrap()[0], "'=name");
        let rows: Vec<(String, f64)> = reader.deserialize().map(Result::unwrap).collect();
        let expected = ["'=1+1", "'+a", "'-b", "'@c", "'\t=d", "a,\"b\"\nc"];
        assert_eq!(rows, expected.map(|name| (name.to_owned(), -1.5e-9)));
    }
}
