//! What one cell says as a number, under either decimal mark.

use unicode_normalization::UnicodeNormalization;

use super::options::Decimal;

/// A cell, before its column has settled the decimal mark.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Parsed {
    Missing,
    Text,
    /// The same under either mark, such as `12`.
    Plain(f64),
    /// A number under one mark only, such as `12.5` or `1.234,5`.
    Only(Decimal, f64),
    /// A different number under each mark, such as `1.234`.
    Either {
        point: f64,
        comma: f64,
    },
}

impl Parsed {
    pub fn of(cell: &str) -> Self {
        if is_missing(cell) {
            return Self::Missing;
        }
        if !cell.is_ascii() {
            // Full-width digits, no-break spaces, and typographic minus signs and apostrophes.
            // A superscript is no digit: 10² is not 102.
            let plain = cell.nfkc().map(|c| match c {
                '\u{2212}' | '\u{2013}' => '-',
                '\u{2019}' => '\'',
                other => other,
            });
            let plain: String = plain.collect();
            let odd = |c: char| c.is_numeric() && !matches!(c, '0'..='9' | '０'..='９');
            let readable = plain.is_ascii() && !cell.contains(odd);
            return if readable { Self::of(&plain) } else { Self::Text };
        }
        match (parse(cell, b'.', b','), parse(cell, b',', b'.')) {
            (None, None) => Self::Text,
            (Some(point), None) => Self::Only(Decimal::Point, point),
            (None, Some(comma)) => Self::Only(Decimal::Comma, comma),
            (Some(point), Some(comma)) if point == comma => Self::Plain(point),
            (Some(point), Some(comma)) => Self::Either { point, comma },
        }
    }

    pub fn is_number(self) -> bool {
        !matches!(self, Self::Missing | Self::Text)
    }

    /// Whether it is a number so large that neighbouring whole numbers are read as one.
    pub fn is_inexact(self) -> bool {
        const EXACT_BELOW: f64 = (1u64 << f64::MANTISSA_DIGITS) as f64;
        matches!(self, Self::Plain(value) | Self::Only(_, value) if value.abs() >= EXACT_BELOW)
    }

    /// The value under `mark`, NaN if it is missing, or `None` if it is no number under that mark.
    pub fn value(self, mark: Decimal) -> Option<f64> {
        match self {
            Self::Missing => Some(f64::NAN),
            Self::Text => None,
            Self::Plain(value) => Some(value),
            Self::Only(needed, value) => (needed == mark).then_some(value),
            Self::Either { point, comma } => {
                Some(if mark == Decimal::Point { point } else { comma })
            }
        }
    }
}

/// Whether a cell is one of the ways in which programs write a missing value, in any letter case.
pub(crate) fn is_missing(cell: &str) -> bool {
    const MISSING: [&str; 9] = ["", "NA", "<NA>", ".", "?", "NaN", "N/A", "#N/A", "NULL"];
    cell.len() <= 4 && MISSING.iter().any(|spelling| cell.eq_ignore_ascii_case(spelling))
}

/// Whether a cell is a spreadsheet's error, such as `#DIV/0!` or `#WERT!`, in any language.
pub(crate) fn is_error(cell: &str) -> bool {
    let Some(rest) = cell.strip_prefix('#') else {
        return cell.strip_prefix("Err:").is_some_and(|code| code.parse::<u16>().is_ok());
    };
    let is_named = rest.ends_with(['!', '?']) && !rest.contains(char::is_lowercase);
    rest.len() > 2 && (is_named || rest.bytes().all(|byte| byte == b'#'))
}

/// Parses ASCII with the decimal `mark`, and `other`, a space or an apostrophe between thousands.
fn parse(cell: &str, mark: u8, other: u8) -> Option<f64> {
    let unsigned = cell.strip_prefix(['-', '+']).unwrap_or(cell).as_bytes();
    let digits = unsigned.iter().take_while(|byte| byte.is_ascii_digit()).count();
    let separator =
        unsigned.get(digits).copied().filter(|&b| b == other || b == b' ' || b == b'\'');
    let value = match separator {
        None if mark == b'.' || !unsigned.contains(&mark) && !unsigned.contains(&other) => {
            cell.parse()
        }
        None if unsigned.contains(&other) => return None,
        None => cell.replace(',', ".").parse(),
        Some(separator) => {
            let whole = unsigned.split(|&byte| byte == mark).next()?;
            if !is_grouped(whole, separator) || unsigned[whole.len()..].contains(&separator) {
                return None;
            }
            cell.replace(char::from(separator), "").replace(char::from(mark), ".").parse()
        }
    };
    value.ok().filter(|value: &f64| value.is_finite())
}

/// Whether `whole` is digits in threes, as in 1,234,567.
fn is_grouped(whole: &[u8], separator: u8) -> bool {
    let mut groups = whole.split(|&byte| byte == separator);
    let digits = |group: &[u8]| group.iter().all(u8::is_ascii_digit);
    groups.next().is_some_and(|first| matches!(first, [b'1'..=b'9', ..]) && first.len() <= 3)
        && groups.all(|group| group.len() == 3 && digits(group))
}

#[cfg(test)]
mod tests {
    use super::Decimal::{Comma, Point};
    use super::Parsed::{self, Either, Missing, Only, Plain, Text};

    #[test]
    fn cells_are_read_under_each_mark() {
        for (cell, expected) in [
            ("12", Plain(12.0)),
            ("-1e3", Plain(-1000.0)),
            ("1 234", Plain(1234.0)),
            ("１２", Plain(12.0)),
            ("12.5", Only(Point, 12.5)),
            ("0.125", Only(Point, 0.125)),
            (".5", Only(Point, 0.5)),
            ("1.234E+02", Only(Point, 123.4)),
            ("1234.567", Only(Point, 1234.567)),
            ("1,234.5", Only(Point, 1234.5)),
            ("1,234,567", Only(Point, 1_234_567.0)),
            ("1'234.5", Only(Point, 1234.5)),
            ("\u{2212}12,5", Only(Comma, -12.5)),
            ("1.234,5", Only(Comma, 1234.5)),
            ("1\u{a0}234,5", Only(Comma, 1234.5)),
            ("1.234", Either { point: 1.234, comma: 1234.0 }),
            ("-1,234", Either { point: -1234.0, comma: -1.234 }),
            ("nan", Missing),
        ] {
            assert_eq!(Parsed::of(cell), expected, "{cell}");
        }
    }

    #[test]
    fn near_numbers_are_text() {
        let cells = "inf|1e999|1,23,4|1.2.3|1 2|01.02.2024|10²|½|5%|(3)|3-|-|1.5,2|1,234.5,6|0x10";
        for cell in cells.split('|') {
            assert_eq!(Parsed::of(cell), Text, "{cell}");
        }
    }
}
