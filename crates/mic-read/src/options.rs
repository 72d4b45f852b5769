//! What a user can say about a file that does not speak for itself.

use mic_model::{Setting, Settings, Syntax, Takes};

/// Settles what the reader would otherwise work out from the file. The default leaves it all to the reader.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    pub(crate) delimiter: Option<Delimiter>,
    pub(crate) decimal: Option<Decimal>,
    pub(crate) header_line: Option<usize>,
    pub(crate) sheet: Option<String>,
    /// Whether each column may have a decimal mark of its own.
    pub(crate) decimal_by_column: bool,
    /// What stands for a missing value, each perhaps after a column's name and `=`.
    pub na: Vec<String>,
    pub(crate) dates: Option<Dates>,
    pub(crate) date_order: Option<DateOrder>,
    /// How advice names these options.
    pub(crate) syntax: Syntax,
}

/// What separates cells, in order of preference when several would do.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Delimiter {
    Tab,
    Semicolon,
    Bar,
    Comma,
    Spaces,
}

/// The mark between a number's whole part and its fraction.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Decimal {
    Point,
    Comma,
}

/// What a column of dates becomes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Dates {
    Days,
    Factor,
}

/// How to take a date such as `01/02/2024`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum DateOrder {
    DayFirst,
    MonthFirst,
}

const DATES: [(&str, Dates); 2] = [("days", Dates::Days), ("factor", Dates::Factor)];
const DATE_ORDERS: [(&str, DateOrder); 2] =
    [("dmy", DateOrder::DayFirst), ("mdy", DateOrder::MonthFirst)];
const BY_COLUMN: &str = "by-column";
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

impl Decimal {
    /// This mark's name, and the other's.
    pub(super) fn names(self) -> (&'static str, &'static str) {
        if self == Self::Point { ("point", "comma") } else { ("comma", "point") }
    }
}

impl ReadOptions {
    /// The declarations of the options, from which a front makes its flags or keys.
    pub const SETTINGS: &[Setting] = &[
        Setting::new(
            "delimiter",
            Takes::Word(|| words(&DELIMITERS)),
            "NAME",
            "What separates the cells",
        )
        .or_else("detected"),
        Setting::new(
            "decimal",
            Takes::Word(|| [words(&DECIMALS), vec![BY_COLUMN]].concat()),
            "MARK",
            "The decimal mark",
        )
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
        Setting::new(
            "na",
            Takes::Names,
            "LABELS",
            "What stands for a missing value, such as -999,NA; dose=99 is for one column",
        )
        .or_else("NA, N/A, NaN, NULL, . and ?"),
        Setting::new(
            "dates",
            Takes::Word(|| words(&DATES)),
            "WORD",
            "Take dates as days since 1970, or as categories",
        ),
        Setting::new(
            "date_order",
            Takes::Word(|| words(&DATE_ORDERS)),
            "ORDER",
            "Whether the day or the month comes first in 01/02/2024",
        )
        .or_else("detected"),
    ];

    /// The options with values for some of [`Self::SETTINGS`]. Messages about them will use `syntax`.
    pub fn new(settings: &Settings, syntax: Syntax) -> Self {
        Self {
            delimiter: chosen(&DELIMITERS, settings.text("delimiter")),
            decimal: chosen(&DECIMALS, settings.text("decimal")),
            header_line: settings.count("header_line", usize::MAX),
            sheet: settings.text("sheet"),
            decimal_by_column: settings.text("decimal").is_some_and(|word| word == BY_COLUMN),
            na: settings.names("na"),
            dates: chosen(&DATES, settings.text("dates")),
            date_order: chosen(&DATE_ORDERS, settings.text("date_order")),
            syntax,
        }
    }

    /// Advice to follow a message that a wrong header would explain.
    pub(super) fn header_hint(&self) -> String {
        format!("; if the column names are on another line, use {}", self.syntax.of("header_line"))
    }
}

fn words<T>(named: &[(&'static str, T)]) -> Vec<&'static str> {
    named.iter().map(|(word, _)| *word).collect()
}

fn chosen<T: Copy>(named: &[(&str, T)], word: Option<String>) -> Option<T> {
    named.iter().find(|(name, _)| Some(*name) == word.as_deref()).map(|(_, value)| *value)
}
