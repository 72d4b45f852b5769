//! A point on a grid axis.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::value::Value;

/// A key that was given a list, and the element that one grid cell takes from it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Axis {
    /// The config's key.
    pub key: String,
    /// The element of its list.
    pub value: AxisValue,
}

/// An element of a grid axis.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
pub enum AxisValue {
    /// A number.
    Number(f64),
    /// A word, or a list of numbers written as one word.
    Text(String),
}

impl AxisValue {
    /// A number, a word, or a list of numbers written as one word.
    pub(super) fn of(value: &Value) -> Option<Self> {
        let vector = || {
            let numbers = value.each(|item| item.number().map(|number| number.to_string()))?;
            Some(format!("[{}]", numbers.join(" ")))
        };
        let text = || value.text().map(word).or_else(vector).map(Self::Text);
        value.number().map(Self::Number).or_else(text)
    }
}

/// The usual spelling of a word that names an option.
pub fn word(typed: &str) -> String {
    typed.trim().to_lowercase().replace(['_', ' '], "-")
}

impl fmt::Display for AxisValue {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Number(number) => write!(out, "{number}"),
            Self::Text(text) => out.write_str(text),
        }
    }
}

impl fmt::Display for Axis {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{} = {}", self.key, self.value)
    }
}

/// A name with its place in the grid, such as `MIC, a = 10, power = 3`.
pub fn label<'a>(name: &str, axes: impl IntoIterator<Item = &'a Axis>) -> String {
    let axes: String = axes.into_iter().map(|axis| format!(", {axis}")).collect();
    format!("{name}{axes}")
}
