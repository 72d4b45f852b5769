//! The columns that a selection is offered, on their way to being its [`Candidates`].

use std::collections::BTreeMap;

use crate::block::Block;
use crate::candidates::{Candidate, Candidates};
use crate::dependence::Dependence;
use crate::error::{Error, Result, require};
use crate::identified::Identified;
use crate::rank::Basis;
use crate::warning::Warning;

/// A likelihood's columns, sorted by the part that they play.
#[derive(Debug, Default)]
pub struct Offer {
    /// The columns that are in every model, and those that are selected among.
    pub fixed: Vec<usize>,
    free: Vec<usize>,
    /// The first column that the user counts, and a label for each from there on.
    first: usize,
    labels: Vec<usize>,
    /// Pairs of a product's column and a part's.
    hierarchy: Vec<(usize, usize)>,
    preference: Vec<usize>,
    by_relevance: bool,
    wide: bool,
    pub dependence: Option<Dependence>,
    pub warnings: Vec<Warning>,
}

impl Offer {
    /// The columns of these `blocks`. Those with a label that is `kept` are not selected among.
    pub fn new(
        blocks: &[Block],
        (first, labels): (usize, Vec<usize>),
        kept: &[usize],
        hierarchy: Vec<(usize, usize)>,
    ) -> Self {
        let mut offer = Self { first, labels, hierarchy, ..Self::default() };
        for block in blocks {
            for column in block.columns.clone() {
                let is_kept = offer.label(column).is_some_and(|label| kept.contains(&label));
                if block.is_selected && !is_kept {
                    offer.free.push(column)
                } else {
                    offer.fixed.push(column)
                }
            }
        }
        offer
    }

    /// Every column, with the fixed ones first.
    pub fn columns(&self) -> Vec<usize> {
        [&self.fixed[..], &self.free].concat()
    }

    fn label(&self, column: usize) -> Option<usize> {
        column.checked_sub(self.first).map(|counted| self.labels[counted])
    }

    /// Leaves out the columns that no model of `n` observations needs, and finds any dependence among the rest.
    pub fn screen(&mut self, identified: &Identified<'_>, n: usize) {
        let is_zero = |&j: &usize| identified.x.column(j).iter().all(|&value| value == 0.0);
        let mut idle = Vec::from_iter(self.free.extract_if(.., |j| is_zero(j)));
        // In wide data some columns are always combinations of the others, and any may matter.
        self.wide = self.fixed.len() + self.free.len() >= n;
        let basis =
            Basis::of(identified, &if self.wide { self.fixed.clone() } else { self.columns() });
        idle.extend(self.fixed.extract_if(.., |j| !basis.kept.contains(j)));
        if !self.wide && basis.kept.len() < self.fixed.len() + self.free.len() {
            let among = Dependence::among(identified, &self.columns());
            idle.extend(redundant(&among, &self.fixed, &self.free, |j| self.label(j)));
            self.free.retain(|j| !idle.contains(j));
            self.dependence = among.circuit(&self.columns()).map(|_| among);
        }
        let mut aliased = Vec::from_iter(idle.iter().filter_map(|j| j.checked_sub(self.first)));
        aliased.sort_unstable();
        self.warnings.extend((!aliased.is_empty()).then_some(Warning::Aliased(aliased)));
        self.warnings.extend(basis.is_ill_conditioned().then_some(Warning::IllConditioned));
    }

    /// Takes the `order` in which aliased columns are to stay in a fit of them all. The terms have that order too
    /// if they go `by_relevance`.
    pub fn prefer(&mut self, mut order: Vec<usize>, by_relevance: bool) {
        order.retain(|j| self.free.contains(j));
        // A penalised intercept has no relevance, and comes first.
        order.splice(..0, self.free.first().filter(|&&j| j < self.first).copied());
        (self.preference, self.by_relevance) = (order, by_relevance);
    }

    /// Forms the terms. A column costs the `penalty` times its design effect.
    pub fn candidates(
        self,
        (penalty, design_effects): (f64, Vec<f64>),
        n: usize,
        max_size: Option<usize>,
    ) -> Result<Candidates> {
        let fixed = self.fixed.len();
        if fixed >= n {
            return Err(Error::TooFewRows { needed: fixed + 1, found: n });
        }
        let alone = |&column: &usize| Candidate { columns: vec![column], price: 0.0 };
        let (mut terms, mut places) =
            (Vec::from_iter(self.fixed.iter().map(alone)), BTreeMap::new());
        for &j in if self.by_relevance { &self.preference } else { &self.free } {
            let place = *places.entry(self.label(j)).or_insert(terms.len());
            if place == terms.len() {
                terms.push(Candidate { columns: Vec::new(), price: 0.0 });
            }
            terms[place].columns.push(j);
            terms[place].price += penalty * design_effects[j];
        }
        let mut hierarchy = Vec::new();
        for &(product, part) in &self.hierarchy {
            // A part that is kept, or was left out as aliased, is no term to wait for.
            let Some(&part) = places.get(&self.label(part)) else { continue };
            require(!self.fixed.contains(&product), "keep", "of products only with their parts")?;
            if let Some(&product) = places.get(&self.label(product)).filter(|&&term| term != part) {
                hierarchy.push((product, part));
            }
        }
        // Near n columns any response is fitted perfectly, whatever the price.
        let room = n - 1 - fixed;
        let widest = terms.iter().map(|term| term.columns.len()).max().unwrap_or(1);
        let default = if self.wide {
            (room as f64 / libm::log(n as f64)).ceil() as usize + widest - 1
        } else {
            room
        };
        let Self { preference, by_relevance, wide, dependence, warnings, .. } = self;
        Ok(Candidates {
            terms,
            fixed,
            penalty,
            max_columns: fixed + max_size.unwrap_or(default).min(room),
            wide,
            dependence,
            by_relevance,
            hierarchy,
            design_effects,
            preference,
            warnings,
        })
    }
}

/// The `free` columns that no model needs: those that the fixed ones and the rest of their own term explain,
/// and terms of one column that an earlier such term can always stand in for.
fn redundant(
    among: &Dependence,
    fixed: &[usize],
    free: &[usize],
    label: impl Fn(usize) -> Option<usize>,
) -> Vec<usize> {
    let explains = |others: &[usize], j: usize| {
        !among.independent(&[fixed, others, &[j]].concat()).contains(&j)
    };
    let term_of = |j: usize| Vec::from_iter(free.iter().copied().filter(|&k| label(k) == label(j)));
    let singles: Vec<_> = free.iter().copied().filter(|&j| term_of(j).len() == 1).collect();
    let basis = among.independent(&[fixed, free].concat());
    let is_redundant = |&j: &usize| {
        let earlier = |columns: &[usize]| columns[..columns.partition_point(|&k| k < j)].to_vec();
        explains(&earlier(&term_of(j)), j)
            || singles.contains(&j) && earlier(&singles).iter().any(|&k| explains(&[k], j))
    };
    free.iter().copied().filter(|j| !basis.contains(j)).filter(is_redundant).collect()
}
