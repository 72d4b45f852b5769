//! Turns the records of a run into numbers with Monte Carlo errors.

mod causes;
mod compare;
mod joint;
mod measures;
mod number;
mod order;
pub mod precision;
mod real;
mod statistic;
mod tally;
mod types;
mod zip;

use anyhow::Result;
use rayon::prelude::*;

use crate::plan::{CellContents, Contents, PartContents};
use crate::record::Records;
pub use compare::unavailable;
pub use measures::{Interval, Measure, Needs, Range, test_size};
use tally::CellTally;
pub use types::{Caveats, CellSummary, MethodSummary, Published, Row, Summary};
pub use zip::Limits;

/// The numbers of each part of a study, whose `records` must be complete.
pub fn summarise(contents: &Contents, records: &impl Records) -> Result<Vec<Summary>> {
    contents.parts.iter().map(|part| of_part(part, records)).collect()
}

/// Whether the first `count` replicates of `cell` give the Monte Carlo errors that `part` asks for.
pub fn is_precise(
    part: &PartContents,
    cell: &CellContents,
    count: usize,
    records: &impl Records,
) -> Result<bool> {
    Ok(tally(part, cell, &[count], records)?.is_precise())
}

fn of_part(part: &PartContents, records: &impl Records) -> Result<Summary> {
    let simulated = part.cells.par_iter().map(|cell| {
        Ok(tally(part, cell, &precision::looks(part, cell.replicates), records)?.finish())
    });
    let real = part.data.par_iter().map(|data| real::summarise(data, part, records));
    let mut cells: Vec<CellSummary> = simulated.chain(real).collect::<Result<_>>()?;
    let published = part.published.as_deref().unwrap_or_default();
    cells.iter_mut().for_each(|cell| compare::attach(cell, published));
    Ok(Summary { cells })
}

/// Reads replicates until the cell is precise at one of `looks`, or up to the last of them.
fn tally<'a>(
    part: &'a PartContents,
    cell: &'a CellContents,
    looks: &[usize],
    records: &impl Records,
) -> Result<CellTally<'a>> {
    let (mut tally, mut replicates) = (CellTally::new(cell, part), records.replicates(cell));
    for look in looks {
        for replicate in replicates.by_ref().take(look - tally.replicates()) {
            tally.add(&replicate?);
        }
        if tally.is_precise() {
            break;
        }
    }
    Ok(tally)
}
