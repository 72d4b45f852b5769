//! Cells, held in ten bytes each. A plain number keeps its value and its kind, and not its text.

use std::borrow::Cow;
use std::collections::HashMap;

use super::number::Parsed;
use super::options::Decimal;
use super::{Result, dates, limits};

/// A cell as a file has it.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) enum RawCell<'a> {
    #[default]
    Empty,
    Typed(Cow<'a, str>),
    /// Text from between quotes, where that matters.
    Quoted(Cow<'a, str>),
    /// A formula that was never calculated.
    Formula,
    /// A number that the file stores as one.
    Number(f64),
    /// Seconds since the start of 1970.
    Moment(f64),
    /// Seconds.
    Duration(f64),
}

/// What a cell's eight bytes are.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum CellKind {
    #[default]
    Empty,
    Typed,
    Quoted,
    Formula,
    Number,
    Moment,
    Duration,
    /// A number that was typed with this many places after a point.
    Point(u8),
    Comma(u8),
    Scientific(u8),
}

/// A cell that has been stored.
#[derive(Clone, Copy, Default)]
pub(crate) struct GridCell<'a> {
    pub kind: CellKind,
    /// The number, if its kind is a numeric one.
    pub value: f64,
    /// The text if its kind is `Typed` or `Quoted`, and otherwise empty.
    pub words: &'a str,
}

/// Many cells, by position.
#[derive(Default)]
pub(crate) struct Cells {
    styles: Vec<CellKind>,
    /// A number's bits, or a text's start and length in `text`.
    contents: Vec<u64>,
    text: String,
    /// The first texts, so that a label that recurs is held once.
    known: HashMap<String, u64>,
}

const MOST_KNOWN: usize = 1 << 14;
const LENGTH_BITS: u32 = 16;

fn unpadded(text: &str) -> &str {
    text.trim_matches(|c: char| {
        c.is_whitespace() || matches!(c, '\0' | '\u{1a}' | '\u{200b}' | '\u{feff}')
    })
}

impl RawCell<'_> {
    pub fn to_static(&self) -> RawCell<'static> {
        match *self {
            Self::Empty => RawCell::Empty,
            Self::Typed(ref text) => RawCell::Typed(text.to_string().into()),
            Self::Quoted(ref text) => RawCell::Quoted(text.to_string().into()),
            Self::Formula => RawCell::Formula,
            Self::Number(value) => RawCell::Number(value),
            Self::Moment(value) => RawCell::Moment(value),
            Self::Duration(value) => RawCell::Duration(value),
        }
    }

    pub fn is_empty(&self) -> bool {
        match self {
            Self::Empty => true,
            Self::Typed(text) | Self::Quoted(text) => unpadded(text).is_empty(),
            _ => false,
        }
    }
}

impl Cells {
    pub fn len(&self) -> usize {
        self.styles.len()
    }

    pub fn push(&mut self, cell: &RawCell, source: &str) -> Result<()> {
        let (kind, content) = match cell {
            RawCell::Typed(text) => {
                match plain_number(text).or_else(|| plain_number(unpadded(text))) {
                    Some((kind, value)) => (kind, value.to_bits()),
                    None => self.words(CellKind::Typed, text, source)?,
                }
            }
            RawCell::Quoted(text) => self.words(CellKind::Quoted, text, source)?,
            RawCell::Empty => (CellKind::Empty, 0),
            RawCell::Formula => (CellKind::Formula, 0),
            RawCell::Number(value) | RawCell::Moment(value) | RawCell::Duration(value)
                if value.is_nan() =>
            {
                (CellKind::Empty, 0)
            }
            RawCell::Number(value) => (CellKind::Number, value.to_bits()),
            RawCell::Moment(value) => (CellKind::Moment, value.to_bits()),
            RawCell::Duration(value) => (CellKind::Duration, value.to_bits()),
        };
        self.styles.push(kind);
        self.contents.push(content);
        Ok(())
    }

    fn words(&mut self, kind: CellKind, text: &str, source: &str) -> Result<(CellKind, u64)> {
        let text = unpadded(text);
        if text.is_empty() {
            return Ok((CellKind::Empty, 0));
        }
        if let Some(&place) = self.known.get(text) {
            return Ok((kind, place));
        }
        limits::CELL_BYTES.check(text.len(), source)?;
        limits::BYTES.check(self.text.len(), source)?;
        let place = (self.text.len() as u64) << LENGTH_BITS | text.len() as u64;
        self.text.push_str(text);
        if self.known.len() < MOST_KNOWN {
            self.known.insert(text.to_owned(), place);
        }
        Ok((kind, place))
    }

    #[inline]
    pub fn get(&self, at: usize) -> GridCell<'_> {
        let (kind, content) = (self.styles[at], self.contents[at]);
        if !matches!(kind, CellKind::Typed | CellKind::Quoted) {
            return GridCell { kind, value: f64::from_bits(content), words: "" };
        }
        let (start, length) = ((content >> LENGTH_BITS) as usize, usize::from(content as u16));
        GridCell { kind, value: 0.0, words: &self.text[start..start + length] }
    }
}

impl<'a> GridCell<'a> {
    /// The cell as it was typed, as far as a double tells, or as it would be typed.
    pub fn text(self) -> Cow<'a, str> {
        let value = self.value;
        match self.kind {
            CellKind::Empty | CellKind::Typed | CellKind::Quoted => self.words.into(),
            CellKind::Formula => "=…".into(),
            CellKind::Number if value.abs() >= 1e21 => format!("{value:e}").into(),
            CellKind::Number => value.to_string().into(),
            CellKind::Moment => dates::moment_text(value).into(),
            CellKind::Duration => dates::duration_text(value).into(),
            CellKind::Point(places) => format!("{value:.*}", places.into()).into(),
            CellKind::Comma(places) => {
                format!("{value:.*}", places.into()).replace('.', ",").into()
            }
            CellKind::Scientific(places) => format!("{value:.*e}", places.into()).into(),
        }
    }

    /// What [`Parsed::of`] makes of the text, but that a stored number needs no decimal mark.
    #[inline]
    pub fn parsed(self) -> Parsed {
        let value = self.value;
        let grouped = || (value * 1e3).round();
        let may_be_grouped = (1.0..1e3).contains(&value.abs());
        match self.kind {
            CellKind::Point(0) => Parsed::Plain(value),
            CellKind::Point(3) if may_be_grouped => {
                Parsed::Either { point: value, comma: grouped() }
            }
            CellKind::Comma(3) if may_be_grouped => {
                Parsed::Either { point: grouped(), comma: value }
            }
            CellKind::Point(_) | CellKind::Scientific(_) => Parsed::Only(Decimal::Point, value),
            CellKind::Comma(_) => Parsed::Only(Decimal::Comma, value),
            CellKind::Number if value.is_finite() => Parsed::Plain(value),
            CellKind::Empty => Parsed::Missing,
            CellKind::Typed | CellKind::Quoted => Parsed::of(self.words),
            CellKind::Number | CellKind::Formula | CellKind::Moment | CellKind::Duration => {
                Parsed::Text
            }
        }
    }
}

/// A number whose text its kind and value give back. Codes such as `007` and `1E5` are not.
fn plain_number(text: &str) -> Option<(CellKind, f64)> {
    /// A double holds every whole number of this many digits, and every power of ten up to it.
    const EXACT_DIGITS: usize = 15;
    const POWERS: [f64; EXACT_DIGITS] =
        [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14];

    let unsigned = text.strip_prefix('-').unwrap_or(text).as_bytes();
    let mut mantissa = 0_u64;
    let mut digits_in = |bytes: &[u8]| {
        let mut count = 0;
        for digit in bytes.iter().take_while(|byte| byte.is_ascii_digit()) {
            mantissa = mantissa.wrapping_mul(10).wrapping_add(u64::from(digit - b'0'));
            count += 1;
        }
        count
    };
    let whole = digits_in(unsigned);
    if whole == 0 || whole > EXACT_DIGITS || whole > 1 && unsigned[0] == b'0' {
        return None;
    }
    let (mark, places, rest) = match &unsigned[whole..] {
        [] => (b'.', 0, &[][..]),
        [mark @ (b'.' | b','), fraction @ ..] if fraction.first()?.is_ascii_digit() => {
            let places = digits_in(fraction);
            (*mark, places, &fraction[places..])
        }
        _ => return None,
    };
    let count = u8::try_from(places).ok()?;
    let kind = match (mark, rest) {
        (b'.', []) => CellKind::Point(count),
        (b',', []) => CellKind::Comma(count),
        (b'.', [b'e' | b'E', ..]) if whole == 1 && places > 3 => CellKind::Scientific(count),
        _ => return None,
    };
    let value = if rest.is_empty() && whole + places <= EXACT_DIGITS {
        // Both are exact, so their quotient is correctly rounded.
        let size = mantissa as f64 / POWERS[places];
        if text.starts_with('-') { -size } else { size }
    } else if mark == b',' {
        text.replace(',', ".").parse().ok()?
    } else {
        text.parse().ok()?
    };
    f64::is_finite(value).then_some((kind, value))
}
