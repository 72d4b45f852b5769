//! The fits that a round asks for, each once however many configs do.

use std::collections::BTreeMap;

use crate::config::Id;
use crate::plan::{Cell, Part, PlannedMethod};
use crate::store::Store;

/// All that is asked of one design.
pub struct Job<'a> {
    pub cell: &'a Cell,
    pub methods: Vec<JobMethod<'a>>,
}

/// A method, the ids under which its fits may be stored, and its number of replicates.
pub struct JobMethod<'a> {
    pub method: &'a PlannedMethod,
    pub ids: &'a [Id],
    pub replicates: usize,
}

/// The jobs that give each cell so many replicates. A fit is known by its definition and not by a name.
pub fn jobs<'a>(cells: impl Iterator<Item = (&'a Part, &'a Cell, usize)>) -> Vec<Job<'a>> {
    let timeout = |method: &PlannedMethod| method.command().map(|command| command.timeout);
    let (mut jobs, mut places) = (Vec::new(), BTreeMap::new());
    for (part, cell, replicates) in cells {
        let place = *places.entry(cell.outline.design).or_insert_with(|| {
            jobs.push(Job { cell, methods: Vec::new() });
            jobs.len() - 1
        });
        let methods = &mut jobs[place].methods;
        for (method, ids) in part.methods.iter().zip(&cell.outline.fits) {
            let Some(same) = methods.iter_mut().find(|other| other.method.id == method.id) else {
                methods.push(JobMethod { method, ids, replicates });
                continue;
            };
            same.replicates = same.replicates.max(replicates);
            // Methods that differ in their timeout alone share their fits, which get the longest.
            if timeout(method) > timeout(same.method) {
                same.method = method;
            }
        }
    }
    jobs
}

impl<'a> Job<'a> {
    /// The most replicates that any of its methods has.
    pub fn replicates(&self) -> usize {
        self.methods.iter().map(|method| method.replicates).max().unwrap_or(0)
    }

    /// The replicates that `store` lacks, each with the methods that it lacks.
    pub fn missing(
        &self,
        store: &dyn Store,
    ) -> impl Iterator<Item = (usize, Vec<&'a PlannedMethod>)> + use<'a> {
        let states = |asked: &JobMethod<'a>| {
            (asked.method, store.states(&self.cell.outline, asked.ids, asked.replicates))
        };
        let states = Vec::from_iter(self.methods.iter().map(states));
        store.share_of(self.replicates()).into_iter().filter_map(move |replicate| {
            let lacking = states.iter().filter(|(_, states)| states.get(replicate) == Some(&None));
            let methods = Vec::from_iter(lacking.map(|(method, _)| *method));
            (!methods.is_empty()).then_some((replicate, methods))
        })
    }
}
