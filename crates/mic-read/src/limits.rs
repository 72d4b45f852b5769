//! The sizes past which input is refused, so that a wrong file cannot exhaust the machine.

use super::{Result, bad_input};

/// The most that there may be of something.
#[derive(Clone, Copy)]
pub(crate) struct Limit {
    pub most: u64,
    stated: &'static str,
}

/// A config or a saved model.
pub(crate) const DOCUMENT: Limit = Limit { most: 16 << 20, stated: "16 MiB" };
/// A data file, and a workbook once unpacked.
pub(crate) const BYTES: Limit = Limit { most: 1 << 30, stated: "1 GiB" };
pub(crate) const ROWS: Limit = Limit { most: 5_000_000, stated: "5,000,000 rows" };
pub(crate) const COLUMNS: Limit = Limit { most: 20_000, stated: "20,000 columns" };
pub(crate) const CELLS: Limit = Limit { most: 60_000_000, stated: "60,000,000 cells" };
pub(crate) const CELL_BYTES: Limit =
    Limit { most: u16::MAX as u64, stated: "65,535 bytes in a cell" };

impl Limit {
    /// Refuses `what` if its `size` is past the limit.
    pub fn check(self, size: impl TryInto<u64>, what: &str) -> Result<()> {
        if size.try_into().is_ok_and(|size| size <= self.most) {
            return Ok(());
        }
        Err(bad_input!("{what} is past the limit of {}; use a part of it", self.stated))
    }
}
