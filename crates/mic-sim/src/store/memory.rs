//! Keeps the fits of a run that has no folder.

use std::collections::BTreeMap;
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::record::{Record, State, Store};
use super::shard::Shard;
use crate::config::Id;
use crate::error::{Error, Result};
use crate::plan::{CellOutline, PlannedMethod};

/// The records by their design, method and replicate.
type Records = BTreeMap<(Id, Id, usize), Record>;

#[derive(Default)]
pub struct Memory(Mutex<Records>);

impl Memory {
    fn records(&self) -> MutexGuard<'_, Records> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn find<'a>(
    records: &'a Records,
    cell: &CellOutline,
    ids: &[Id],
    replicate: usize,
) -> Option<&'a Record> {
    ids.iter().find_map(|&id| records.get(&(cell.design, id, replicate)))
}

impl Store for Memory {
    fn shard(&self) -> Option<Shard> {
        None
    }

    fn states(&self, cell: &CellOutline, ids: &[Id], count: usize) -> Vec<Option<State>> {
        let records = self.records();
        (0..count)
            .map(|replicate| find(&records, cell, ids, replicate).map(Record::state))
            .collect()
    }

    fn append(
        &self,
        cell: &CellOutline,
        replicate: usize,
        fits: Vec<(&PlannedMethod, Record)>,
    ) -> Result<()> {
        let keyed =
            fits.into_iter().map(|(method, record)| ((cell.design, method.id, replicate), record));
        self.records().extend(keyed);
        Ok(())
    }

    fn replicates<'a>(
        &'a self,
        cell: &'a CellOutline,
    ) -> Box<dyn Iterator<Item = Result<Vec<Record>>> + 'a> {
        Box::new((0..cell.replicates).map(move |replicate| {
            let records = self.records();
            let found = cell.fits.iter().map(|ids| find(&records, cell, ids, replicate).cloned());
            found
                .collect::<Option<_>>()
                .ok_or_else(|| Error::Other("a method has no record".into()))
        }))
    }

    fn sync(&self) -> Result<()> {
        Ok(())
    }
}
