//! What a user can say about a file that does not speak for itself.

use mic_model::{Setting, Settings, Spelling, Takes};

/// Settles what the reader would otherwise work out from the file.
#[derive(Clone, Debug, Default)]
pub struct ReadOptions {
    pub delimiter: Option<Delimiter>,
    pub decimal: Option<Decimal>,
    pub header_line: Option<usize>,
    pub sheet: Option<String>,
    /// How advice names these options.
    pub spelling: Spelling,
}

/// What separates cells, in order of preference when several would do.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Delimiter {
    Tab,
    Semicolon,
    Bar,
    Comma,
    Spaces,
}

/// The mark between a number's whole part and its fraction.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Decimal {
    Point,
    Comma,
}

const DELIMITERS: [(&str, Delimiter); 5] = [
    ("tab", Delimiter::Tab),
    ("semicolon", Delimiter::Semicolon),
    ("bar", Delimiter::Bar),
    ("comma", Delimiter::Comma),
    ("spaces", Delimiter::Spaces),
];
const DECIMALS: [(&str, Decimal); 2] = [("point", Decimal::Point), ("comma", Decimal::Comma)];

impl Delimiter {
    pub(super) fn all() -> impl DoubleEndedIterator<Item = Self> {
        DELIMITERS.into_iter().map(|(_, delimiter)| delimiter)
    }
}

impl ReadOptions {
    pub const SETTINGS: &[Setting] = &[
        Setting::new(
            "delimiter",
            Takes::Word(|| words(&DELIMITERS)),
            "NAME",
            "What separates the cells",
        )
        .or_else("detected"),
        Setting::new("decimal", Takes::Word(|| words(&DECIMALS)), "MARK", "The decimal mark")
            .or_else("detected"),
        Setting::new(
            "header_line",
            Takes::Count,
            "LINE",
            "The line that holds the column names, counted from 1",
        )
        .or_else("detected"),
        Setting::new("sheet", Takes::Text, "NAME", "The sheet of a workbook")
            .or_else("the only one with a table"),
    ];

    pub fn new(settings: &Settings, spelling: Spelling) -> Self {
        Self {
            delimiter: chosen(&DELIMITERS, settings.text("delimiter")),
            decimal: chosen(&DECIMALS, settings.text("decimal")),
            header_line: settings.count("header_line", usize::MAX),
            sheet: settings.text("sheet"),
            spelling,
        }
    }

    /// To follow a message that a wrong header would explain.
    pub(super) fn header_hint(&self) -> String {
        format!(
            "; if the column names are on another line, use {}",
            self.spelling.of("header_line")
        )
    }
}

fn words<T>(named: &[(&'static str, T)]) -> Vec<&'static str> {
    named.iter().map(|(word, _)| *word).collect()
}

fn chosen<T: Copy>(named: &[(&str, T)], word: Option<String>) -> Option<T> {
    named.iter().find(|(own, _)| Some(*own) == word.as_deref()).map(|(_, value)| *value)
}
