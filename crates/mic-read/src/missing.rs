//! What stands for a missing value in a column.

use super::number::{Parsed, is_missing};

/// The labels and codes that the user gives for one column.
#[derive(Clone, Default)]
pub(crate) struct Missing {
    labels: Vec<String>,
    codes: Vec<f64>,
    /// Whether they take the place of the usual words.
    is_given: bool,
}

impl Missing {
    /// Nothing is declared, so only the usual words such as `NA` are missing.
    pub const USUAL: &Self = &Self { labels: Vec::new(), codes: Vec::new(), is_given: false };

    pub(crate) fn add(&mut self, label: &str) {
        self.is_given = true;
        self.add_beside_usual(label);
    }

    pub fn add_beside_usual(&mut self, label: &str) {
        let label = label.trim();
        self.codes.extend(label.replace('\u{2212}', "-").parse::<f64>());
        self.labels.push(label.to_owned());
    }

    pub fn has_label(&self, text: &str) -> bool {
        !text.is_empty() && self.labels.iter().any(|label| label == text)
    }

    pub fn has_code(&self, value: f64) -> bool {
        self.codes.contains(&value)
    }

    /// Whether a cell is a code under any decimal mark that reads it.
    pub fn has_number(&self, parsed: Parsed) -> bool {
        matches!(parsed, Parsed::Plain(value) | Parsed::Only(_, value) if self.has_code(value))
    }

    /// Whether a word such as `NA` is missing among labels, where it might be one of them. It is if
    /// the user gives no labels, and it is spelt as programs spell it: `Na` is sodium.
    pub fn takes_word(&self, text: &str) -> bool {
        let is_mixed = text.contains(char::is_uppercase) && text.contains(char::is_lowercase);
        !self.is_given && is_missing(text) && (!is_mixed || text == "NaN")
    }
}
