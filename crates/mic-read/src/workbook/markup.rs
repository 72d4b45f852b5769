//! What a sheet's XML says besides its values, which calamine does not pass on.

use std::collections::BTreeSet;
use std::io::{BufReader, Cursor};
use std::ops::RangeInclusive;

use anyhow::{Context, Result};
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};
use zip::ZipArchive;

type Archive<'a> = ZipArchive<Cursor<&'a [u8]>>;

/// A line, counted from 1, and a column, counted from 0.
pub(crate) type Position = (usize, usize);

#[derive(Default)]
pub(crate) struct SheetMarkup {
    pub hidden_lines: BTreeSet<usize>,
    pub hidden_columns: Vec<RangeInclusive<usize>>,
    /// The first and the last cell of each merged range.
    pub merged: Vec<(Position, Position)>,
    /// The formulas that were never calculated.
    pub uncalculated: BTreeSet<Position>,
}

/// A cell that is being read.
#[derive(Default)]
struct OpenCell {
    position: Position,
    is_text: bool,
    has_formula: bool,
    is_in_value: bool,
    /// Whether its value is 0, if it has one.
    is_zero: Option<bool>,
}

impl SheetMarkup {
    pub fn read(bytes: &[u8], sheet: &str) -> Result<Self> {
        let mut archive = ZipArchive::new(Cursor::new(bytes))?;
        let (path, awaits_calculation) = locate(&mut archive, sheet)?;
        let (mut markup, mut cell) = (Self::default(), OpenCell::default());
        let (mut next, mut zeros, mut has_result) = ((0, 0), Vec::new(), false);
        visit(&mut archive, &path, |event| match event {
            Event::Start(tag) => match tag.local_name().as_ref() {
                "row" => {
                    next = (number(tag, "r").unwrap_or(next.0 + 1), 0);
                    if is_hidden(tag, "ht") {
                        markup.hidden_lines.insert(next.0);
                    }
                }
                "c" => {
                    let position = attribute(tag, "r").and_then(|r| position(&r)).unwrap_or(next);
                    let is_text = attribute(tag, "t").is_some_and(|kind| kind != "n");
                    cell = OpenCell { position, is_text, ..OpenCell::default() };
                    next.1 = position.1 + 1;
                }
                "f" => cell.has_formula = true,
                "v" => cell.is_in_value = true,
                "col" if is_hidden(tag, "width") => {
                    let [first, last] = ["min", "max"].map(|end| number(tag, end)?.checked_sub(1));
                    markup.hidden_columns.extend(first.zip(last).map(|(first, last)| first..=last));
                }
                "mergeCell" => markup.merged.extend(attribute(tag, "ref").and_then(|r| range(&r))),
                _ => {}
            },
            Event::Text(text) if cell.is_in_value => cell.is_zero = Some(&**text == "0"),
            Event::End(tag) => match (tag.local_name().as_ref(), cell.is_zero) {
                ("v", _) => cell.is_in_value = false,
                _ if !cell.has_formula => {}
                ("c", Some(true)) => zeros.push(cell.position),
                ("c", None) if !cell.is_text => drop(markup.uncalculated.insert(cell.position)),
                ("c", _) => has_result = true,
                _ => {}
            },
            _ => {}
        })?;
        // XlsxWriter and its like store 0 for every formula, and ask for a calculation on opening.
        if awaits_calculation && !has_result {
            markup.uncalculated.extend(zeros);
        }
        Ok(markup)
    }
}

/// The part that holds a sheet, and whether the workbook asks to be calculated when it is opened.
fn locate(archive: &mut Archive, sheet: &str) -> Result<(String, bool)> {
    let book = target(archive, "", "", |tag| {
        attribute(tag, "Type").is_some_and(|kind| kind.ends_with("/officeDocument"))
    })?;
    let (mut id, mut awaits_calculation) = (None, false);
    visit(archive, &book, |event| {
        let Event::Start(tag) = event else { return };
        match tag.local_name().as_ref() {
            "sheet" if attribute(tag, "name").as_deref() == Some(sheet) => {
                id = attribute(tag, "id")
            }
            "calcPr" => awaits_calculation = is_set(tag, "fullCalcOnLoad"),
            _ => {}
        }
    })?;
    let (folder, file) = book.split_at(book.rfind('/').map_or(0, |slash| slash + 1));
    let path = target(archive, folder, file, |tag| id.is_some() && attribute(tag, "Id") == id)?;
    Ok((path, awaits_calculation))
}

/// The part to which the `wanted` relationship of a `file` in `folder` points.
fn target(
    archive: &mut Archive,
    folder: &str,
    file: &str,
    wanted: impl Fn(&BytesStart) -> bool,
) -> Result<String> {
    let mut found = None;
    visit(archive, &format!("{folder}_rels/{file}.rels"), |event| match event {
        Event::Start(tag) if wanted(tag) => found = attribute(tag, "Target"),
        _ => {}
    })?;
    let found = found.context("it does not say where its sheets are")?;
    let whole = found.strip_prefix('/').or(found.starts_with(folder).then_some(&found));
    Ok(whole.map_or_else(|| format!("{folder}{found}"), str::to_owned))
}

fn visit(archive: &mut Archive, path: &str, mut each: impl FnMut(&Event)) -> Result<()> {
    let count = archive.len();
    let is_it = |at: &usize| {
        let part = archive.by_index_raw(*at);
        part.is_ok_and(|part| {
            String::from_utf8_lossy(part.name_raw()).replace('\\', "/").eq_ignore_ascii_case(path)
        })
    };
    let index = (0..count).find(is_it).with_context(|| format!("it lacks {path}"))?;
    let mut reader = Reader::from_reader(BufReader::new(archive.by_index(index)?));
    reader.config_mut().expand_empty_elements = true;
    let mut buffer = Vec::new();
    loop {
        match reader.read_event_into(&mut buffer)? {
            Event::Eof => return Ok(()),
            event => each(&event),
        }
        buffer.clear();
    }
}

fn attribute(tag: &BytesStart, name: &str) -> Option<String> {
    let mut all = tag.attributes();
    let found = all
        .with_checks(false)
        .flatten()
        .find(|attribute| attribute.key.local_name().as_ref() == name)?;
    Some(found.normalized_value(XmlVersion::Implicit1_0).ok()?.into_owned())
}

fn number(tag: &BytesStart, name: &str) -> Option<usize> {
    attribute(tag, name)?.parse::<u32>().ok()?.try_into().ok()
}

fn is_set(tag: &BytesStart, name: &str) -> bool {
    matches!(attribute(tag, name).as_deref(), Some("1" | "true"))
}

/// Whether a row or a column is marked as hidden, or has no `size`.
fn is_hidden(tag: &BytesStart, size: &str) -> bool {
    is_set(tag, "hidden") || attribute(tag, size).is_some_and(|size| size.parse() == Ok(0.0))
}

/// Reads an address such as `AB12`.
fn position(address: &str) -> Option<Position> {
    let (letters, line) = address.split_at(address.find(|c: char| !c.is_ascii_uppercase())?);
    let column =
        letters.bytes().take(4).fold(0, |sum, letter| 26 * sum + usize::from(letter - b'@'));
    Some((line.parse().ok()?, column.checked_sub(1)?))
}

fn range(addresses: &str) -> Option<(Position, Position)> {
    let (first, last) = addresses.split_once(':')?;
    position(first).zip(position(last))
}
