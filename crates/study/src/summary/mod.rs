//! Turns the records of a run into numbers with Monte Carlo errors.

mod compare;
mod measures;
mod real;
mod statistic;
mod tally;
mod types;

use rayon::prelude::*;

use crate::plan::{Contents, PartContents};
use crate::record::Records;
pub use compare::unavailable;
pub use measures::{Measure, Range, test_size};
pub use types::{CellSummary, MethodSummary, Published, Row, Summary};

/// The numbers of each part of a study, whose `records` must be complete.
pub fn summarise(contents: &Contents, records: &impl Records) -> anyhow::Result<Vec<Summary>> {
    contents.parts.iter().map(|part| of_part(part, records)).collect()
}

fn of_part(part: &PartContents, records: &impl Records) -> anyhow::Result<Summary> {
    let measures = Measure::of(&part.topics);
    let simulated = part.cells.par_iter().map(|cell| {
        let mut tally = tally::CellTally::new(cell, &measures, part);
        for replicate in records.replicates(cell) {
            tally.add(&replicate?);
        }
        anyhow::Ok(tally.finish(&part.methods))
    });
    let real = part.data.par_iter().map(|data| real::summarise(data, part, records));
    let mut cells: Vec<CellSummary> = simulated.chain(real).collect::<anyhow::Result<_>>()?;
    cells
        .iter_mut()
        .for_each(|cell| compare::attach(cell, part.published.as_deref().unwrap_or_default()));
    Ok(Summary { cells })
}
