//! Cells, held in ten bytes each. A plain number keeps its value and its style, and not its text.

use std::borrow::Cow;
use std::collections::HashMap;

use super::number::Reading;
use super::options::Decimal;
use super::{Result, dates, limits};

/// A cell as a file has it.
#[derive(Clone, Debug, Default, PartialEq)]
pub enum RawCell<'a> {
    #[default]
    Empty,
    Typed(Cow<'a, str>),
    /// From between quotes, where that matters.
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
pub enum Style {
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
pub struct Held<'a> {
    pub style: Style,
    /// Of the styles that are numbers.
    pub value: f64,
    /// Of the styles that are text, and otherwise empty.
    pub words: &'a str,
}

/// Many cells, by position.
#[derive(Default)]
pub struct Cells {
    styles: Vec<Style>,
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
        let (style, content) = match cell {
            RawCell::Typed(text) => {
                match plain_number(text).or_else(|| plain_number(unpadded(text))) {
                    Some((style, value)) => (style, value.to_bits()),
                    None => self.words(Style::Typed, text, source)?,
                }
            }
            RawCell::Quoted(text) => self.words(Style::Quoted, text, source)?,
            RawCell::Empty => (Style::Empty, 0),
            RawCell::Formula => (Style::Formula, 0),
            RawCell::Number(value) | RawCell::Moment(value) | RawCell::Duration(value)
                if value.is_nan() =>
            {
                (Style::Empty, 0)
            }
            RawCell::Number(value) => (Style::Number, value.to_bits()),
            RawCell::Moment(value) => (Style::Moment, value.to_bits()),
            RawCell::Duration(value) => (Style::Duration, value.to_bits()),
        };
        self.styles.push(style);
        self.contents.push(content);
        Ok(())
    }

    fn words(&mut self, style: Style, text: &str, source: &str) -> Result<(Style, u64)> {
        let text = unpadded(text);
        if text.is_empty() {
            return Ok((Style::Empty, 0));
        }
        if let Some(&place) = self.known.get(text) {
            return Ok((style, place));
        }
        limits::CELL_BYTES.check(text.len(), source)?;
        limits::BYTES.check(self.text.len(), source)?;
        let place = (self.text.len() as u64) << LENGTH_BITS | text.len() as u64;
        self.text.push_str(text);
        if self.known.len() < MOST_KNOWN {
            self.known.insert(text.to_owned(), place);
        }
        Ok((style, place))
    }

    #[inline]
    pub fn get(&self, at: usize) -> Held<'_> {
        let (style, content) = (self.styles[at], self.contents[at]);
        if !matches!(style, Style::Typed | Style::Quoted) {
            return Held { style, value: f64::from_bits(content), words: "" };
        }
        let (start, length) = ((content >> LENGTH_BITS) as usize, usize::from(content as u16));
        Held { style, value: 0.0, words: &self.text[start..start + length] }
    }
}

impl<'a> Held<'a> {
    /// The cell as it was typed, as far as a double tells, or as it would be typed.
    pub fn text(self) -> Cow<'a, str> {
        let value = self.value;
        match self.style {
            Style::Empty | Style::Typed | Style::Quoted => self.words.into(),
            Style::Formula => "=…".into(),
            Style::Number if value.abs() >= 1e21 => format!("{value:e}").into(),
            Style::Number => value.to_string().into(),
            Style::Moment => dates::moment_text(value).into(),
            Style::Duration => dates::duration_text(value).into(),
            Style::Point(places) => format!("{value:.*}", places.into()).into(),
            Style::Comma(places) => format!("{value:.*}", places.into()).replace('.', ",").into(),
            Style::Scientific(places) => format!("{value:.*e}", places.into()).into(),
        }
    }

    /// What [`Reading::of`] makes of the text, but that a stored number needs no decimal mark.
    #[inline]
    pub fn reading(self) -> Reading {
        let value = self.value;
        let grouped = || (value * 1e3).round();
        let may_be_grouped = (1.0..1e3).contains(&value.abs());
        match self.style {
            Style::Point(0) => Reading::Plain(value),
            Style::Point(3) if may_be_grouped => Reading::Either { point: value, comma: grouped() },
            Style::Comma(3) if may_be_grouped => Reading::Either { point: grouped(), comma: value },
            Style::Point(_) | Style::Scientific(_) => Reading::Only(Decimal::Point, value),
            Style::Comma(_) => Reading::Only(Decimal::Comma, value),
            Style::Number if value.is_finite() => Reading::Plain(value),
            Style::Empty => Reading::Missing,
            Style::Typed | Style::Quoted => Reading::of(self.words),
            Style::Number | Style::Formula | Style::Moment | Style::Duration => Reading::Text,
        }
    }
}

/// A number whose text its style and value give back. Codes such as `007` and `1E5` are not.
fn plain_number(text: &str) -> Option<(Style, f64)> {
    /// A double holds every whole number of this many digits, and every power of ten up to it.
    const EXACT_DIGITS: usize = 15;
    const POWERS: [f64; EXACT_DIGITS] =
        [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14];

    let unsigned = text.strip_prefix('-').unwrap_or(text).as_bytes();
    let mut mantissa = 0_u64;
    let mut digits_in = |bytes: &[u8]| {
        let digits = bytes.iter().take_while(|byte| byte.is_ascii_digit());
        let add = |digit: &&u8| {
            mantissa = mantissa.wrapping_mul(10).wrapping_add(u64::from(**digit - b'0'));
        };
        digits.inspect(add).count()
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
    let style = match (mark, rest) {
        (b'.', []) => Style::Point(count),
        (b',', []) => Style::Comma(count),
        (b'.', [b'e' | b'E', ..]) if whole == 1 && places > 3 => Style::Scientific(count),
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
    f64::is_finite(value).then_some((style, value))
}
