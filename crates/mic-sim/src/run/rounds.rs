//! Adds replicates in rounds, for the cells that are to reach a precision.

use rayon::prelude::*;

use super::jobs::jobs;
use super::runner::Runner;
use crate::error::Result;
use crate::plan::{Cell, Part, Plan};
use crate::summary::{self, precision};

/// A cell that may need more replicates.
struct Unfinished<'a> {
    part: &'a Part,
    cell: &'a Cell,
    /// The numbers of replicates at which it may yet stop, the next one last.
    looks: Vec<usize>,
}

/// Completes each round of `plan`. There is only one, unless a config has `precision`.
/// A shard cannot tell when to stop, and so computes its share of all the replicates.
pub fn run(plan: &Plan, runner: &Runner) -> Result<()> {
    let mut unfinished = Vec::new();
    for (part, cell) in plan.cells() {
        let mut looks = precision::looks(&part.outline, cell.outline.replicates);
        looks.reverse();
        if runner.store.shard().is_some() {
            looks.truncate(1);
        }
        unfinished.push(Unfinished { part, cell, looks });
    }
    while !unfinished.is_empty() {
        let counts: Vec<_> = unfinished.iter_mut().filter_map(|cell| cell.looks.pop()).collect();
        let asked =
            unfinished.iter().zip(&counts).map(|(next, &count)| (next.part, next.cell, count));
        runner.complete(&jobs(asked))?;
        let going_on = unfinished.into_par_iter().zip(counts).map(|(next, count)| {
            let (part, cell) = (&next.part.outline, &next.cell.outline);
            let is_done =
                next.looks.is_empty() || summary::is_precise(part, cell, count, runner.store)?;
            Ok((!is_done).then_some(next))
        });
        unfinished = runner
            .pool
            .install(|| going_on.filter_map(Result::transpose).collect::<Result<_>>())?;
    }
    Ok(())
}
