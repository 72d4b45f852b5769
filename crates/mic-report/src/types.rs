//! What goes into a report.

use crate::export::Table;
use crate::plot::Figure;

/// The outputs of one run, in reading order.
pub struct Report {
    pub title: String,
    /// The count over all sections, if any names published values.
    pub agreement: Option<Agreement>,
    /// What the reader must know first, such as a missing data file and how to get it.
    pub notices: Vec<String>,
    pub sections: Vec<Section>,
}

/// The outputs of one config file.
pub struct Section {
    pub title: String,
    /// Paragraphs that introduce the section.
    pub notes: Vec<String>,
    pub agreement: Option<Agreement>,
    /// Each table with the stem of its files.
    pub tables: Vec<(String, Table)>,
    /// Each figure with the stem of its files.
    pub figures: Vec<(String, Figure)>,
    /// Ours beside the published values, cell by cell, with each known cause of a difference.
    pub comparison: Option<Table>,
}

/// How many published values come back.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Agreement {
    pub agree: usize,
    /// Values that differ for a cause that the config gives.
    pub explained: usize,
    pub unexplained: usize,
    /// Values that could not be computed, for want of a data file.
    pub unavailable: usize,
}

impl Agreement {
    /// The number of values compared.
    pub fn compared(&self) -> usize {
        self.agree + self.explained + self.unexplained
    }
}
