//! A TOML document as a tree in which every value remembers its line.

use std::fmt;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

/// A value and the line, counted from 1, where it stands.
#[derive(Clone, Debug)]
pub struct Node {
    pub line: usize,
    pub value: Value,
}

/// What a key may hold.
#[derive(Clone, Debug)]
pub enum Value {
    /// Kept apart from `Float`, which cannot hold every 64-bit seed.
    Integer(i128),
    Float(f64),
    Flag(bool),
    Text(String),
    List(Vec<Node>),
    /// Keys and their values, in the file's order.
    Table(Vec<(String, Node)>),
}

/// What is wrong with a document that is not TOML.
pub struct SyntaxError {
    pub line: usize,
    pub message: String,
}

/// The top-level keys of `text`.
pub fn parse(text: &str) -> Result<Vec<(String, Node)>, SyntaxError> {
    let lines = Lines(text.match_indices('\n').map(|(offset, _)| offset).collect());
    match DeTable::parse(text) {
        Ok(table) => Ok(lines.entries(table.get_ref())),
        Err(error) => {
            let line = lines.of(error.span().map_or(0, |span| span.start));
            let hint = hint(text.lines().nth(line - 1).unwrap_or_default());
            Err(SyntaxError { line, message: format!("{}{hint}", error.message()) })
        }
    }
}

/// Names what a word processor, a web page or another language left in a line that does not parse.
fn hint(line: &str) -> &'static str {
    if line.contains('\u{a0}') {
        "; the line has a no-break space: retype its spaces"
    } else if line.contains(['“', '”', '‘', '’']) {
        "; the line has curly quotes: use straight ones"
    } else if line.contains('\\') {
        "; put a path with backslashes in single quotes"
    } else if line.contains("c(") {
        "; write a list as [1, 2]"
    } else {
        ""
    }
}

/// The offsets of a text's line ends.
struct Lines(Vec<usize>);

impl Lines {
    fn of(&self, offset: usize) -> usize {
        self.0.partition_point(|&end| end < offset) + 1
    }

    fn entries(&self, table: &DeTable) -> Vec<(String, Node)> {
        table.iter().map(|(key, value)| (key.get_ref().to_string(), self.node(value))).collect()
    }

    fn node(&self, spanned: &Spanned<DeValue>) -> Node {
        let value = match spanned.get_ref() {
            DeValue::String(text) => Value::Text(text.to_string()),
            DeValue::Integer(digits) => i128::from_str_radix(digits.as_str(), digits.radix())
                .map_or(Value::Float(f64::INFINITY), Value::Integer),
            DeValue::Float(digits) => Value::Float(digits.as_str().parse().unwrap_or(f64::NAN)),
            DeValue::Boolean(flag) => Value::Flag(*flag),
            DeValue::Datetime(time) => Value::Text(time.to_string()),
            DeValue::Array(items) => Value::List(items.iter().map(|i| self.node(i)).collect()),
            DeValue::Table(table) => Value::Table(self.entries(table)),
        };
        Node { line: self.of(spanned.span().start), value }
    }
}

impl Node {
    /// A list's elements, or a lone value as a list of one.
    pub fn items(&self) -> &[Node] {
        match &self.value {
            Value::List(items) => items,
            _ => std::slice::from_ref(self),
        }
    }
}

impl Value {
    /// The value as a finite number.
    pub fn number(&self) -> Option<f64> {
        match *self {
            Self::Integer(integer) => Some(integer as f64),
            // Adding 0 turns −0 into 0, so that the two are one design.
            Self::Float(float) => float.is_finite().then_some(float + 0.0),
            _ => None,
        }
    }

    /// The value as a whole number of 0 or more. `500.0` and `1e5` are such numbers.
    pub fn whole(&self) -> Option<u64> {
        /// Above 2⁵³ a float may not be the integer that was typed.
        const EXACT: f64 = (1u64 << 53) as f64;
        match *self {
            Self::Integer(integer) => integer.try_into().ok(),
            Self::Float(float) if float.fract() == 0.0 && (0.0..=EXACT).contains(&float) => {
                Some(float as u64)
            }
            _ => None,
        }
    }

    /// The value as a column, which the user counts from 1 and the result from 0.
    pub fn column(&self) -> Option<usize> {
        self.whole()?.checked_sub(1)?.try_into().ok()
    }

    /// The value as a list of what `convert` understands.
    pub fn each<T>(&self, convert: impl Fn(&Self) -> Option<T>) -> Option<Vec<T>> {
        match self {
            Self::List(items) => items.iter().map(|item| convert(&item.value)).collect(),
            _ => None,
        }
    }

    /// `None` if it has a number that is not finite.
    pub fn json(&self) -> Option<serde_json::Value> {
        let entry = |(key, node): &(String, Node)| Some((key.clone(), node.value.json()?));
        match self {
            Self::Integer(integer) => {
                Some(i64::try_from(*integer).map_or_else(|_| (*integer as f64).into(), Into::into))
            }
            Self::Float(float) => float.is_finite().then(|| (*float).into()),
            Self::Flag(flag) => Some((*flag).into()),
            Self::Text(text) => Some(text.as_str().into()),
            Self::List(items) => items.iter().map(|item| item.value.json()).collect(),
            Self::Table(entries) => entries.iter().map(entry).collect(),
        }
    }

    /// The value as text.
    pub fn text(&self) -> Option<&str> {
        match self {
            Self::Text(text) => Some(text),
            _ => None,
        }
    }
}

impl fmt::Display for Value {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Integer(integer) => write!(out, "{integer}"),
            Self::Float(float) => write!(out, "{float:?}"),
            Self::Flag(flag) => write!(out, "{flag}"),
            Self::Text(text) => write!(out, "the text {text:?}"),
            Self::List(_) => out.write_str("a list"),
            Self::Table(_) => out.write_str("a table"),
        }
    }
}
