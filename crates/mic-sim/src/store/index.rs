//! Which fits the file of records holds, and where.

use std::collections::{BTreeMap, BTreeSet};

use super::line::Header;
use super::record::State;
use crate::config::Id;

/// Where a line lies.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Span {
    pub replicate: usize,
    pub offset: u64,
    pub length: usize,
}

impl Span {
    /// The lines of one replicate, among a cell's lines in order.
    pub fn of_replicate(spans: &[Self], replicate: usize) -> &[Self] {
        let start = spans.partition_point(|span| span.replicate < replicate);
        &spans[start..spans.partition_point(|span| span.replicate <= replicate)]
    }
}

#[derive(Default)]
pub struct Index {
    /// Where the last whole line ends.
    pub end: u64,
    /// The number of whole lines.
    pub count: usize,
    lines: BTreeMap<Id, Vec<Span>>,
    /// For a cell and a method, how each replicate that is held ended.
    held: BTreeMap<(Id, Id), Vec<Option<State>>>,
    /// Ids that methods once had, each with the one that it has now.
    former_ids: BTreeMap<Id, Id>,
    former_ids_met: BTreeSet<Id>,
}

impl Index {
    pub fn new(former_ids: BTreeMap<Id, Id>) -> Self {
        Self { former_ids, ..Self::default() }
    }

    /// The index of an empty file, for the same ids.
    pub fn emptied(&self) -> Self {
        Self::new(self.former_ids.clone())
    }

    /// Adds the line that follows the last.
    pub fn push(&mut self, header: &Header, length: usize) {
        let (replicate, offset) = (header.replicate(), self.end);
        self.lines.entry(header.cell).or_default().push(Span { replicate, offset, length });
        self.end += length as u64;
        self.count += 1;
        for fit in &header.fits {
            let id = self.current(fit.id);
            if id != fit.id {
                self.former_ids_met.insert(fit.id);
            }
            let held = self.held.entry((header.cell, id)).or_default();
            held.resize(held.len().max(replicate + 1), None);
            held[replicate] = held[replicate].max(Some(fit.state()));
        }
    }

    /// The id that a method has now, given any that it has had.
    pub fn current(&self, id: Id) -> Id {
        self.former_ids.get(&id).copied().unwrap_or(id)
    }

    /// The former ids that some line still has.
    pub fn former_ids(&self) -> BTreeMap<Id, Id> {
        self.former_ids_met.iter().map(|&id| (id, self.current(id))).collect()
    }

    /// How the fit of a method that goes by any of `ids` ended, if it is held.
    pub fn state(&self, cell: Id, ids: &[Id], replicate: usize) -> Option<State> {
        let held = ids.iter().filter_map(|&id| self.held.get(&(cell, self.current(id))));
        held.filter_map(|held| *held.get(replicate)?).max()
    }

    /// Whether any fit at all is lost.
    pub fn has_lost_fits(&self) -> bool {
        self.held.values().flatten().any(|&state| state == Some(State::Lost))
    }

    /// A cell's lines, in order of replicate.
    pub fn lines_of(&self, cell: Id) -> Vec<Span> {
        let mut spans = self.lines.get(&cell).cloned().unwrap_or_default();
        spans.sort_unstable();
        spans
    }

    /// Every line, in the file's order.
    pub fn lines(&self) -> Vec<Span> {
        let mut spans = Vec::from_iter(self.lines.values().flatten().copied());
        spans.sort_unstable_by_key(|span| span.offset);
        spans
    }
}
