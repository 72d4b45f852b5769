//! The fits that some jobs ask for, each once however many of them do.

use std::collections::BTreeMap;
use std::time::Duration;

use crate::plan::types::{Cell, Job};
use crate::plan::{Id, NamedMethod, Procedure};
use crate::store::Folder;

/// All that the jobs ask of one design.
pub struct Demand<'a> {
    pub cell: &'a Cell,
    pub id: Id,
    pub methods: Vec<Wanted<'a>>,
}

/// A method, the ids under which its fits may be stored, and its number of replicates.
pub struct Wanted<'a> {
    pub method: &'a NamedMethod,
    pub ids: Vec<Id>,
    pub replicates: usize,
}

/// `cell_id` gives the id of a cell from the digest of its design.
pub fn demands(jobs: &[Job], cell_id: impl Fn(Id) -> Id) -> Vec<Demand<'_>> {
    let mut demands = Vec::new();
    let mut places = BTreeMap::new();
    for job @ Job { cell, methods, replicates } in jobs {
        let id = cell_id(cell.design.definition().id());
        let place = *places.entry(id).or_insert_with(|| {
            demands.push(Demand { cell, id, methods: Vec::new() });
            demands.len() - 1
        });
        let wanted = &mut demands[place].methods;
        for method in methods {
            match wanted.iter_mut().find(|other| other.method.recipe.id() == method.recipe.id()) {
                Some(other) => {
                    other.replicates = other.replicates.max(*replicates);
                    if timeout(method) > timeout(other.method) {
                        other.method = method;
                    }
                }
                None => {
                    wanted.push(Wanted { method, ids: job.ids(method), replicates: *replicates })
                }
            }
        }
    }
    demands
}

/// Methods that differ in this alone share their fits, which get the longest.
fn timeout(method: &NamedMethod) -> Option<Duration> {
    method.recipe.chain().find_map(|procedure| match procedure {
        Procedure::Command(command) => Some(command.timeout),
        Procedure::BuiltIn { .. } => None,
    })
}

impl<'a> Demand<'a> {
    /// Those that belong in `folder`.
    pub fn replicates(&self, folder: &Folder) -> impl Iterator<Item = usize> + use<> {
        folder.share_of(self.methods.iter().map(|wanted| wanted.replicates).max().unwrap_or(0))
    }

    /// The replicates that `folder` lacks, each with the methods that it lacks.
    pub fn missing(
        &'a self,
        folder: &'a Folder,
    ) -> impl Iterator<Item = (usize, Vec<&'a NamedMethod>)> {
        self.replicates(folder).filter_map(move |replicate| {
            let methods: Vec<_> = (self.methods.iter())
                .filter(|wanted| replicate < wanted.replicates)
                .filter(|wanted| folder.state(self.id, &wanted.ids, replicate).is_none())
                .map(|wanted| wanted.method)
                .collect();
            (!methods.is_empty()).then_some((replicate, methods))
        })
    }
}
