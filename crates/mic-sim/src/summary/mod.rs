//! Turns the records of a run into numbers with Monte Carlo errors.

mod causes;
mod compare;
mod joint;
mod level;
mod order;
pub(crate) mod precision;
mod real;
mod row_tally;
mod statistic;
mod tally;
mod types;
mod zip;

use mic_engine::interrupt::Interrupt;
use mic_model::text::counted;
use rayon::prelude::*;

use crate::error::{Error, Result, bad_input, bail};
pub use crate::measures::{Inference, Interval, Metric, MetricSpec, Range, test_size};
use crate::plan::{CellOutline, Outline, PartOutline};
use crate::store::{DataFits, Folder, Store};
pub use compare::unavailable;
use tally::CellTally;
pub use types::{Caveats, CellSummary, MethodSummary, PartSummary, Published, Row};
pub use zip::{Limits, Zip};

/// Every number of a study.
#[derive(Clone)]
#[non_exhaustive]
pub struct Summary {
    /// What the study asked for.
    pub outline: Outline,
    /// The numbers of each part of the outline. A shard has none.
    pub parts: Vec<PartSummary>,
}

impl Summary {
    /// Summarises the complete records in `folder`, on rayon's current pool. It fits nothing.
    pub fn of_folder(folder: &Folder) -> Result<Self> {
        let (outline, path) = (folder.outline()?, folder.path().display());
        if let Some(shard) = folder.shard() {
            bail!(bad_input!("{path} holds only shard {shard}: `study merge` joins the shards"));
        }
        let (mut all, mut lacking) = (0, 0);
        for part in &outline.parts {
            for cell in &part.cells {
                // With `precision`, a cell has as many replicates as it needed.
                for count in precision::looks(part, cell.replicates) {
                    let lacks = folder.lacking(cell, count);
                    if lacks > 0
                        || count == cell.replicates
                        || is_precise(part, cell, count, folder)?
                    {
                        (all, lacking) = (all + count, lacking + lacks);
                        break;
                    }
                }
            }
        }
        if lacking > 0 {
            let all = counted(all, "replicate");
            bail!(bad_input!(
                "{path} lacks the records of {lacking} of its {all}: run the study again to compute them"
            ));
        }
        let mut ids = outline.parts.iter().flat_map(|part| &part.data).flat_map(|data| &data.fits);
        if !ids.all(|id| folder.data_fits().contains_key(id)) {
            bail!(bad_input!("{path} lacks a fit to real data: run the study again to finish it"));
        }
        Self::of(outline, folder, folder.data_fits(), &Interrupt::default())
    }

    /// `store` and `data_fits` must have all that `outline` asks for.
    pub(crate) fn of(
        outline: Outline,
        store: &dyn Store,
        data_fits: &DataFits,
        cancel: &Interrupt,
    ) -> Result<Self> {
        let parts = outline
            .parts
            .iter()
            .map(|part| of_part(part, store, data_fits, cancel))
            .collect::<Result<_>>()?;
        Ok(Self { outline, parts })
    }

    /// The outline and the numbers of each part.
    pub fn each_part(&self) -> impl Iterator<Item = (&PartOutline, &PartSummary)> {
        self.outline.parts.iter().zip(&self.parts)
    }
}

/// Whether the first `count` replicates of `cell` give the Monte Carlo errors that `part` asks for.
pub(crate) fn is_precise(
    part: &PartOutline,
    cell: &CellOutline,
    count: usize,
    store: &dyn Store,
) -> Result<bool> {
    Ok(tally(part, cell, &[count], store, &Interrupt::default())?.is_precise())
}

fn of_part(
    part: &PartOutline,
    store: &dyn Store,
    data_fits: &DataFits,
    cancel: &Interrupt,
) -> Result<PartSummary> {
    let simulated = part.cells.par_iter().map(|cell| {
        Ok(tally(part, cell, &precision::looks(part, cell.replicates), store, cancel)?.finish())
    });
    let mut cells: Vec<CellSummary> = simulated.collect::<Result<_>>()?;
    cells.extend(part.data.iter().map(|data| real::summarise(data, part, data_fits)));
    for cell in &mut cells {
        compare::attach(cell, part.published.as_deref().unwrap_or_default());
    }
    Ok(PartSummary { cells })
}

/// Reads replicates until the cell is precise at one of `looks`, or up to the last of them.
fn tally<'a>(
    part: &'a PartOutline,
    cell: &'a CellOutline,
    looks: &[usize],
    store: &dyn Store,
    cancel: &Interrupt,
) -> Result<CellTally<'a>> {
    let (mut tally, mut replicates) = (CellTally::new(cell, part), store.replicates(cell));
    for look in looks {
        for replicate in replicates.by_ref().take(look - tally.replicates()) {
            if cancel.is_raised() {
                return Err(Error::Cancelled);
            }
            tally.add(&replicate?)?;
        }
        if tally.is_precise() {
            break;
        }
    }
    Ok(tally)
}
