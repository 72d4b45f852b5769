//! Takes the formats and the encoding out of an SPSS file's dictionary, before the crate reads it.
//!
//! Left to itself, the crate converts dates before their missing codes can be seen, drops those that
//! it finds too large, and takes an encoding that it does not know for Windows-1252. With those facts
//! hidden, it gives each number as it is stored, and each byte of text as Windows-1252.

use ambers::constants::{SpssFormat, TemporalKind};

use crate::stored::charset::Charset;

const BYTE_ORDER_AT: usize = 64;
const HEADER_BYTES: usize = 176;

// The types of record.
const VARIABLE: i32 = 2;
const VALUE_LABELS: i32 = 3;
const LABELLED_VARIABLES: i32 = 4;
const DOCUMENT: i32 = 6;
const EXTENSION: i32 = 7;

// The subtypes of an extension. The last is one that no reader knows.
const MACHINE: i32 = 3;
const ENCODING: i32 = 20;
const HIDDEN: i32 = 0;

/// The format `F8.2`, of a plain number.
const PLAIN_FORMAT: i32 = 0x05_08_02;

/// What has been taken out of a dictionary.
pub struct Hidden {
    /// For each numeric variable in turn, the kind of time that it holds, if any.
    pub times: Vec<Option<TemporalKind>>,
    pub charset: Charset,
}

/// Rewrites the dictionary in `file`. It gives `None` if that is cut short or damaged.
pub fn hide_formats_and_encoding(file: &mut [u8]) -> Option<Hidden> {
    let is_big_endian = *file.get(BYTE_ORDER_AT)? == 0;
    let mut records = Records { file, at: HEADER_BYTES, is_big_endian };
    let (mut times, mut by_number, mut by_name) = (Vec::new(), None, None);
    loop {
        match records.integer()? {
            VARIABLE => records.variable(&mut times)?,
            VALUE_LABELS => {
                for _ in 0..records.count()? {
                    let length = usize::from(records.take(9)?[8]);
                    records.take((length + 1).next_multiple_of(8) - 1)?;
                }
            }
            LABELLED_VARIABLES => records.skip_list(4)?,
            DOCUMENT => records.skip_list(80)?,
            EXTENSION => {
                let (start, subtype) = (records.at, records.integer()?);
                let length = records.count()?.checked_mul(records.count()?)?;
                let contents = records.take(length)?;
                if subtype == ENCODING {
                    let name = String::from_utf8_lossy(contents);
                    by_name = Some(Charset::named(name.trim_end_matches('\0')));
                } else if subtype == MACHINE {
                    // The last number is the code page. Old files have 2 or 3 there, whatever they hold.
                    let page = u16::try_from(records.integer_at(records.at - 4)?).ok();
                    by_number = page.filter(|&page| page > 4).map(Charset::code_page);
                } else {
                    continue;
                }
                records.set(start, HIDDEN);
            }
            _ => break,
        }
    }
    let stated = [by_name, by_number].into_iter().flatten();
    let charset = stated.min_by_key(|charset| matches!(charset, Charset::Unsupported));
    Some(Hidden { times, charset: charset.unwrap_or(Charset::Unstated) })
}

/// A position among the dictionary's records.
struct Records<'a> {
    file: &'a mut [u8],
    at: usize,
    is_big_endian: bool,
}

impl Records<'_> {
    fn variable(&mut self, times: &mut Vec<Option<TemporalKind>>) -> Option<()> {
        let (width, has_label, missing_codes) = (self.integer()?, self.integer()?, self.integer()?);
        let (format_at, format) = (self.at, self.integer()?);
        if width == 0 {
            times.push(SpssFormat::from_packed(format).and_then(|f| f.format_type.temporal_kind()));
            self.set(format_at, PLAIN_FORMAT);
        }
        // A second format and the short name follow.
        self.take(12)?;
        if has_label == 1 {
            let length = self.count()?;
            self.take(length.next_multiple_of(4))?;
        }
        self.take((missing_codes.unsigned_abs() as usize).checked_mul(8)?).map(drop)
    }

    /// Skips a count, and that many items of this size.
    fn skip_list(&mut self, size: usize) -> Option<()> {
        let length = self.count()?.checked_mul(size)?;
        self.take(length).map(drop)
    }

    fn take(&mut self, length: usize) -> Option<&[u8]> {
        let bytes = self.file.get(self.at..)?.get(..length)?;
        self.at += length;
        Some(bytes)
    }

    fn count(&mut self) -> Option<usize> {
        self.integer()?.try_into().ok()
    }

    fn integer(&mut self) -> Option<i32> {
        self.take(4)?;
        self.integer_at(self.at - 4)
    }

    fn integer_at(&self, at: usize) -> Option<i32> {
        let bytes = *self.file.get(at..)?.first_chunk()?;
        Some(if self.is_big_endian { i32::from_be_bytes(bytes) } else { i32::from_le_bytes(bytes) })
    }

    /// Replaces an integer that has been read.
    fn set(&mut self, at: usize, value: i32) {
        let bytes = if self.is_big_endian { value.to_be_bytes() } else { value.to_le_bytes() };
        self.file[at..at + 4].copy_from_slice(&bytes);
    }
}
