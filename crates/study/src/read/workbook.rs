//! Reads one sheet of an xlsx workbook into cells.

use std::fmt::{Display, Write};
use std::io::{self, Cursor, Read};

use calamine::{DataRef, Reader, SheetType, SheetVisible, Xlsx};

use super::bad_input;
use super::grid::{Grid, Kind, Span};
use super::options::ReadOptions;
use super::{Result, limits};
use mic_model::Error;
use mic_model::text::{fold, some_of};

type Workbook<'a> = Xlsx<Cursor<&'a [u8]>>;

/// Whether a file that starts with `head` is a zip archive, as every xlsx workbook is.
pub fn is_workbook(head: &[u8], source: &str) -> Result<bool> {
    if head.starts_with(b"\xd0\xcf\x11\xe0") {
        return Err(bad_input!(
            "{source} is an old (xls) or password-protected workbook; save it as xlsx or CSV"
        ));
    }
    Ok(head.starts_with(b"PK\x03\x04"))
}

/// The cells of the sheet that is asked for, or else of the only sheet that holds a table.
pub fn read(bytes: &[u8], options: &ReadOptions, source: &str) -> Result<Grid> {
    check_unpacked_size(bytes, source)?;
    let mut book = Xlsx::new(Cursor::new(bytes)).map_err(|error| damaged(source, error))?;
    let mut sheets = book.sheets_metadata().to_vec();
    sheets.retain(|sheet| sheet.typ == SheetType::WorkSheet);
    if let Some(wanted) = &options.sheet {
        let sheet = sheets.iter().find(|sheet| fold(&sheet.name) == fold(wanted));
        let sheet = sheet.ok_or_else(|| {
            let names = some_of(sheets.iter().map(|sheet| &sheet.name));
            bad_input!("{source} has no sheet \"{wanted}\"; its sheets are {names}")
        })?;
        return read_sheet(&mut book, &sheet.name, source);
    }
    let mut best = (false, "", Grid::default());
    for sheet in sheets.iter().filter(|sheet| sheet.visible == SheetVisible::Visible) {
        let grid = read_sheet(&mut book, &sheet.name, source)?;
        let is_table = grid.rows.iter().filter(|&&row| grid.filled(row) > 1).nth(1).is_some();
        if is_table && best.0 {
            return Err(bad_input!(
                "{source} has tables on the sheets \"{}\" and \"{}\"; choose one with {}",
                best.1,
                sheet.name,
                options.spelling.of("sheet")
            ));
        }
        if is_table || best.2.rows.is_empty() {
            best = (is_table, &sheet.name, grid);
        }
    }
    Ok(best.2)
}

fn damaged(source: &str, cause: impl Display) -> Error {
    bad_input!("{source} is not a readable xlsx workbook ({cause}); save it as xlsx or CSV")
}

/// Checks the sizes that the archive declares, and then that it keeps to them.
fn check_unpacked_size(bytes: &[u8], source: &str) -> Result<()> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(|e| damaged(source, e))?;
    let what = format!("{source}, once unpacked,");
    let declared =
        (0..archive.len()).filter_map(|at| archive.by_index_raw(at).ok().map(|part| part.size()));
    limits::BYTES.check(declared.fold(0, u64::saturating_add), &what)?;
    let mut total = 0;
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(|error| damaged(source, error))?;
        total += io::copy(&mut part.take(limits::BYTES.most + 1), &mut io::sink())
            .map_err(|error| damaged(source, error))?;
        limits::BYTES.check(total, &what)?;
    }
    Ok(())
}

fn read_sheet(book: &mut Workbook, name: &str, source: &str) -> Result<Grid> {
    let mut reader = book.worksheet_cells_reader(name).map_err(|error| damaged(source, error))?;
    let mut grid = Grid::default();
    grid.sparse = true;
    let (mut line, mut cells) = (0, Vec::new());
    while let Some(cell) = reader.next_cell().map_err(|error| damaged(source, error))? {
        let (row, column) = cell.get_position();
        let (row, column) = (row as usize + 1, column as usize);
        if row != line {
            grid.push_row(line, &cells, source)?;
            cells.clear();
            line = row;
        }
        let start = grid.text.len();
        let kind = append(&mut grid.text, cell.get_value());
        limits::BYTES.check(grid.text.len(), source)?;
        let span = Span::new(&grid.text, start..grid.text.len(), kind, source)?;
        if !span.is_empty() {
            limits::COLUMNS.check(column + 1, source)?;
            cells.resize(cells.len().max(column + 1), Span::default());
            cells[column] = span;
        }
    }
    grid.push_row(line, &cells, source)?;
    Ok(grid)
}

/// Writes a cell as text. A date stays a date, and does not pass for its serial number.
fn append(text: &mut String, value: &DataRef) -> Kind {
    // Writing to a string cannot fail.
    let _ = match value {
        DataRef::Int(number) => write!(text, "{number}"),
        DataRef::Float(number) => write!(text, "{number}"),
        DataRef::SharedString(words) => text.write_str(words),
        DataRef::String(words) | DataRef::DateTimeIso(words) | DataRef::DurationIso(words) => {
            text.write_str(words)
        }
        DataRef::Bool(truth) => text.write_str(if *truth { "TRUE" } else { "FALSE" }),
        DataRef::DateTime(span) if span.is_duration() => write!(text, "{} days", span.as_f64()),
        DataRef::DateTime(moment) => match moment.to_ymd_hms_milli() {
            (y, m, d, 0, 0, 0, _) => write!(text, "{y}-{m:02}-{d:02}"),
            (y, m, d, h, min, s, _) => write!(text, "{y}-{m:02}-{d:02} {h:02}:{min:02}:{s:02}"),
        },
        DataRef::Error(error) => write!(text, "{error}"),
        DataRef::Empty => Ok(()),
    };
    if matches!(value, DataRef::Int(_) | DataRef::Float(_)) { Kind::Number } else { Kind::Typed }
}
