//! Turns the records of a run, and fits to real data, into numbers with Monte Carlo errors.

mod compare;
mod measure;
mod real;
mod rules;
mod statistic;
mod tally;
mod types;

use rayon::prelude::*;

use crate::plan::{Part, Plan};
use crate::store::Folder;
pub use compare::unavailable;
pub use measure::Measure;
pub use rules::measures;
pub use types::{Cell, MethodSummary, Published, Row, Summary};

/// The numbers of each of the plan's parts. Its simulations must be complete in `folder`.
pub fn summarise(plan: &Plan, folder: &Folder) -> anyhow::Result<Vec<Summary>> {
    plan.parts.iter().map(|part| of_part(part, folder)).collect()
}

fn of_part(part: &Part, folder: &Folder) -> anyhow::Result<Summary> {
    let rules = rules::of(&part.topics);
    let simulated = part.jobs.par_iter().map(|job| {
        let mut tally = tally::CellTally::new(job, &rules, part.reference);
        for fits in folder.replicates(job) {
            tally.add(&fits?);
        }
        anyhow::Ok(tally.finish())
    });
    let real = part.data.par_iter().map(|data| Ok(real::analyse(data, part)));
    let mut cells: Vec<Cell> = simulated.chain(real).collect::<anyhow::Result<_>>()?;
    cells.iter_mut().for_each(|cell| compare::attach(cell, &part.published));
    Ok(Summary { cells })
}
