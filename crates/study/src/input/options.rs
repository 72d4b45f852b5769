//! What a user can say about a file that does not speak for itself.

use clap::{Args, ValueEnum};

/// Settles what the reader would otherwise work out from the file.
#[derive(Args, Clone, Debug, Default)]
#[command(next_help_heading = "Reading the file")]
pub struct ReadOptions {
    /// What separates the cells [default: detected]
    #[arg(long, value_name = "NAME", ignore_case = true)]
    pub delimiter: Option<Delimiter>,

    /// The decimal mark [default: detected]
    #[arg(long, value_name = "MARK", ignore_case = true)]
    pub decimal: Option<Decimal>,

    /// The line that holds the column names, counted from 1 [default: detected]
    #[arg(long, value_name = "LINE")]
    pub header_line: Option<usize>,

    /// The sheet of a workbook [default: the only one with a table]
    #[arg(long, value_name = "NAME")]
    pub sheet: Option<String>,
}

/// What separates cells, in order of preference when several would do.
#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
pub enum Delimiter {
    Tab,
    Semicolon,
    Bar,
    Comma,
    Spaces,
}

/// The mark between a number's whole part and its fraction.
#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
pub enum Decimal {
    Point,
    Comma,
}
