//! Reads one sheet of an xlsx workbook into cells.

mod markup;
mod sheet;

use std::fmt::Display;
use std::io::{self, Cursor, Read};

use calamine::{DataRef, ExcelDateTime, Reader, SheetType, SheetVisible, Xlsx};
use chrono::NaiveDate;
use mic_model::Error;
use mic_model::text::{fold, some_of};
use zip::ZipArchive;

use super::cell::RawCell;
use super::dates::{DAY, seconds_at};
use super::grid::Grid;
use super::options::ReadOptions;
use super::{Result, bad_input, limits};
use markup::SheetMarkup;
pub(crate) use sheet::{Worksheet, address};

type Workbook<'a> = Xlsx<Cursor<&'a [u8]>>;

/// Whether a file that starts with `head` is a zip archive, as every xlsx workbook is.
pub(crate) fn is_workbook(head: &[u8]) -> bool {
    head.starts_with(b"PK\x03\x04")
}

/// The cells of the sheet that is asked for, or else of the only sheet that holds a table.
pub(crate) fn read(bytes: &[u8], options: &ReadOptions, source: &str) -> Result<(Grid, Worksheet)> {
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
        return read_sheet(&mut book, bytes, &sheet.name, source);
    }
    let (mut best_grid, mut best_sheet, mut has_table) =
        (Grid::default(), Worksheet::default(), false);
    for visible in sheets.iter().filter(|sheet| sheet.visible == SheetVisible::Visible) {
        let (grid, sheet) = read_sheet(&mut book, bytes, &visible.name, source)?;
        let is_table = grid.rows.iter().filter(|&&row| grid.filled(row) > 1).nth(1).is_some();
        if is_table && has_table {
            let (first, second, setting) =
                (best_sheet.name, sheet.name, options.syntax.of("sheet"));
            return Err(bad_input!(
                "{source} has tables on the sheets \"{first}\" and \"{second}\"; choose one with {setting}"
            ));
        }
        if is_table || best_grid.rows.is_empty() {
            (best_grid, best_sheet, has_table) = (grid, sheet, is_table);
        }
    }
    Ok((best_grid, best_sheet))
}

fn damaged(source: &str, cause: impl Display) -> Error {
    bad_input!("{source} is not a readable xlsx workbook ({cause}); save it as xlsx or CSV")
}

/// Names a zip archive that is something other than an xlsx workbook.
fn refuse_other_archives(archive: &ZipArchive<Cursor<&[u8]>>, source: &str) -> Result<()> {
    let has = |part| archive.index_for_name(part).is_some();
    let what = if has("xl/workbook.bin") {
        "a binary workbook (xlsb); save it as xlsx or CSV"
    } else if has("[Content_Types].xml") {
        return Ok(());
    } else if has("content.xml") {
        "an OpenDocument file (ods); save it as xlsx or CSV"
    } else if has("Index/Document.iwa") {
        "a Numbers file; export it as xlsx or CSV"
    } else {
        "a zip archive, and no workbook; unpack it, or compress the table with gzip"
    };
    Err(bad_input!("{source} is {what}"))
}

/// Checks the sizes that the archive declares, and then that it keeps to them.
fn check_unpacked_size(bytes: &[u8], source: &str) -> Result<()> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(|e| damaged(source, e))?;
    refuse_other_archives(&archive, source)?;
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

fn read_sheet(
    book: &mut Workbook,
    bytes: &[u8],
    name: &str,
    source: &str,
) -> Result<(Grid, Worksheet)> {
    let markup = SheetMarkup::read(bytes, name).map_err(|error| damaged(source, error))?;
    let mut reader = book.worksheet_cells_reader(name).map_err(|error| damaged(source, error))?;
    let mut formats = Vec::new();
    for style in reader.styles() {
        let format = style.number_format.as_ref();
        formats.push(format.map_or(String::new(), |format| symbols(&format.format_code)));
    }
    let (mut grid, mut sheet) = (Grid::default(), Worksheet::new(name, markup));
    grid.sparse = true;
    let (mut line, mut cells) = (0, Vec::new());
    loop {
        let next = reader.next_cell_with_style_id().map_err(|error| damaged(source, error))?;
        let (row, column) = next.as_ref().map_or((u32::MAX, 0), |(cell, _)| cell.get_position());
        let (row, column) = (row as usize + 1, column as usize);
        if row != line {
            sheet.fill_merged(line, &mut cells);
            grid.push_row(line, &cells, source)?;
            cells.clear();
            line = row;
        }
        let Some((cell, style)) = next else { return Ok((grid, sheet)) };
        let format = formats.get(style).map_or("", String::as_str);
        let is_uncalculated = sheet.is_uncalculated(line, column);
        let cell =
            if is_uncalculated { RawCell::Formula } else { convert(cell.get_value(), format) };
        if !cell.is_empty() {
            limits::COLUMNS.check(column + 1, source)?;
            if matches!(cell, RawCell::Number(_)) && format.contains('%') {
                sheet.percentages.insert(column);
            }
            cells.resize(cells.len().max(column + 1), RawCell::Empty);
            cells[column] = cell;
        }
    }
}

/// A number format in lower case, without its quoted text, colours and locale.
fn symbols(format: &str) -> String {
    let (mut kept, mut rest) = (String::new(), format.chars());
    while let Some(character) = rest.next() {
        match character {
            '"' => drop(rest.find(|&c| c == '"')),
            '[' => drop(rest.find(|&c| c == ']')),
            '\\' | '_' | '*' => drop(rest.next()),
            _ => kept.extend(character.to_lowercase()),
        }
    }
    kept
}

fn convert<'a>(value: &DataRef<'a>, format: &str) -> RawCell<'a> {
    match value {
        DataRef::Int(number) => RawCell::Number(*number as f64),
        DataRef::Float(number) => RawCell::Number(*number),
        DataRef::SharedString(words) => RawCell::Typed((*words).into()),
        DataRef::String(words) | DataRef::DateTimeIso(words) | DataRef::DurationIso(words) => {
            RawCell::Typed(words.clone().into())
        }
        DataRef::Bool(truth) => RawCell::Typed(if *truth { "TRUE" } else { "FALSE" }.into()),
        DataRef::DateTime(serial) => temporal(serial, format),
        DataRef::Error(error) => RawCell::Typed(error.to_string().into()),
        DataRef::Empty => RawCell::Empty,
    }
}

/// A number whose format has the letters of a date. A date does not pass for its serial number.
fn temporal(serial: &ExcelDateTime, format: &str) -> RawCell<'static> {
    let (before_fraction, _) = format.split_once("s.0").unwrap_or((format, ""));
    // A unit without quotes, as in `0.0 kg`, is no date.
    if !serial.is_duration() && (before_fraction.contains(['0', '#']) || format.contains("general"))
    {
        return RawCell::Number(serial.as_f64());
    }
    let is_clock = format.contains(['h', 's']) && !format.contains(['y', 'd']);
    if serial.is_duration() || is_clock && serial.as_f64() < 366.0 || serial.as_f64() < 1.0 {
        return RawCell::Duration((serial.as_f64() * DAY * 1e3).round() / 1e3);
    }
    let (year, month, day, hours, minutes, seconds, millis) = serial.to_ymd_hms_milli();
    let time = 3600.0 * f64::from(hours) + 60.0 * f64::from(minutes) + f64::from(seconds);
    match NaiveDate::from_ymd_opt(year.into(), month.into(), day.into()) {
        Some(date) => RawCell::Moment(seconds_at(date) + time + f64::from(millis) / 1e3),
        // Spreadsheets have a 29 February 1900.
        None => RawCell::Typed(format!("{year}-{month:02}-{day:02}").into()),
    }
}
