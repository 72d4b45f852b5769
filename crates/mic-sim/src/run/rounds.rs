//! Adds replicates in rounds, for the cells that are to reach a precision.

use anyhow::Result;
use rayon::prelude::*;

use crate::plan::types::Job;
use crate::plan::{CellContents, PartContents, Plan};
use crate::store::Folder;
use crate::summary::{self, precision};

/// A cell that may need more replicates.
struct Open<'a> {
    part: &'a PartContents,
    cell: &'a CellContents,
    job: &'a Job,
    /// The numbers of replicates at which it may yet stop, the next one last.
    looks: Vec<usize>,
}

/// Has `compute` complete the jobs of each round. There is only one, unless a config has `precision`.
/// A shard cannot tell when to stop, and so computes its share of all the replicates.
pub fn in_rounds(
    plan: &Plan,
    folder: &Folder,
    mut compute: impl FnMut(&[Job]) -> Result<()>,
) -> Result<()> {
    let mut open = Vec::new();
    for (part, jobs) in plan.parts.iter().map(|part| (&part.contents, &part.jobs)) {
        for (cell, job) in part.cells.iter().zip(jobs) {
            let mut looks = precision::looks(part, cell.replicates);
            looks.reverse();
            looks.truncate(if folder.shard().is_some() { 1 } else { looks.len() });
            open.push(Open { part, cell, job, looks });
        }
    }
    while !open.is_empty() {
        let counts: Vec<_> = open.iter_mut().filter_map(|own| own.looks.pop()).collect();
        let jobs = open
            .iter()
            .zip(&counts)
            .map(|(own, &replicates)| Job { replicates, ..own.job.clone() });
        compute(&jobs.collect::<Vec<_>>())?;
        let goes_on = open.into_par_iter().zip(counts).map(|(own, count)| {
            let is_done =
                own.looks.is_empty() || summary::is_precise(own.part, own.cell, count, folder)?;
            Ok((!is_done).then_some(own))
        });
        open = goes_on.filter_map(Result::transpose).collect::<Result<_>>()?;
    }
    Ok(())
}
