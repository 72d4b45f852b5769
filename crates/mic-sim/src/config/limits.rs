//! The largest plan that is accepted. Anything larger is far more likely a slip than a study, and
//! would exhaust the memory or the disk only after a long wait.

/// A stated maximum.
pub struct Limit {
    what: &'static str,
    pub(crate) most: usize,
}

/// Scenario cells times method cells.
pub const GRID_CELLS: Limit = Limit { what: "grid cells", most: 10_000 };
/// Replicates of one cell.
pub const REPLICATES: Limit = Limit { what: "replicates", most: 1_000_000 };
/// The entries of one training or test matrix.
pub const MATRIX_ENTRIES: Limit = Limit { what: "entries of X (n·p)", most: 50_000_000 };
/// The columns of X.
pub const COLUMNS: Limit = Limit { what: "columns (p)", most: 20_000 };
/// Grid cells times replicates.
pub const FITS: Limit = Limit { what: "fits (grid cells × replicates)", most: 100_000_000 };
/// The length of a config, or of a file that it names.
pub const FILE_BYTES: Limit = Limit { what: "bytes", most: 200_000_000 };
/// Worker threads.
pub const THREADS: Limit = Limit { what: "threads", most: mic_model::front::Options::MOST_THREADS };

impl Limit {
    /// Names the limit if `asked` is past it.
    pub fn check(&self, asked: usize) -> Result<(), String> {
        let Self { what, most } = self;
        if asked <= *most {
            return Ok(());
        }
        Err(format!("{asked} {what} are past the limit of {most}: ask for fewer"))
    }
}
