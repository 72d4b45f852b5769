//! The columns that a selection is offered, on their way to being its [`Candidates`].

use std::collections::{BTreeMap, BTreeSet};

use crate::block::Block;
use crate::candidates::{Candidate, Candidates};
use crate::dependence::Dependence;
use crate::error::{Error, Result, require};
use crate::identified::Identified;
use crate::rank::Basis;
use crate::term_effects::TermColumns;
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

    /// The columns of each term that is selected among, by its label.
    fn free_terms(&self) -> BTreeMap<Option<usize>, Vec<usize>> {
        let mut terms = BTreeMap::<_, Vec<_>>::new();
        self.free.iter().for_each(|&j| terms.entry(self.label(j)).or_default().push(j));
        terms
    }

    /// The hierarchy as the labels of each product and part, once each.
    fn labelled_hierarchy(&self) -> BTreeSet<(Option<usize>, Option<usize>)> {
        let pairs = self.hierarchy.iter().map(|&(a, b)| (self.label(a), self.label(b)));
        pairs.filter(|(product, part)| product != part).collect()
    }

    /// Whether no ring of terms each wait for another.
    pub fn has_no_ring(&self) -> bool {
        let mut pairs = self.labelled_hierarchy();
        loop {
            let products = BTreeSet::from_iter(pairs.iter().map(|pair| pair.0));
            let before = pairs.len();
            pairs.retain(|(_, part)| products.contains(part));
            if pairs.len() == before {
                return pairs.is_empty();
            }
        }
    }

    /// The terms whose coefficients change with the coding: those of several columns, and the parts of products.
    pub fn coded_terms(&self) -> Vec<TermColumns> {
        let (columns, mut products) = (self.free_terms(), BTreeMap::<_, Vec<_>>::new());
        for (product, part) in self.labelled_hierarchy() {
            products.entry(part).or_default().extend(columns.get(&product).into_iter().flatten());
        }
        let terms = columns.into_iter().map(|(label, own)| TermColumns {
            own,
            products: products.remove(&label).unwrap_or_default(),
        });
        terms.filter(|term| term.own.len() + term.products.len() > 1).collect()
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
            idle.extend(self.redundant(&among));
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
        hierarchy.sort_unstable();
        hierarchy.dedup();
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

    /// The free columns that no model needs. Those of one kind are explained by the fixed ones, their term's parts and
    /// the rest of their term, as in a product with an empty cell. Those of the other are terms of one column that an
    /// earlier such term can always stand in for, which it cannot in a hierarchy.
    fn redundant(&self, among: &Dependence) -> Vec<usize> {
        let (fixed, terms, pairs) = (&self.fixed[..], self.free_terms(), self.labelled_hierarchy());
        let explains = |others: &[usize], j: usize| {
            !among.independent(&[fixed, others, &[j]].concat()).contains(&j)
        };
        let parts = |j: usize| {
            let labels = pairs.iter().filter(|pair| pair.0 == self.label(j)).map(|pair| pair.1);
            Vec::from_iter(labels.filter_map(|part| terms.get(&part)).flatten().copied())
        };
        let is_single = |&j: &usize| terms[&self.label(j)].len() == 1;
        let is_part = |j: usize| pairs.iter().any(|pair| pair.1 == self.label(j));
        let singles: Vec<_> = self.free.iter().copied().filter(is_single).collect();
        let basis = among.independent(&self.columns());
        let is_redundant = |&j: &usize| {
            let earlier =
                |columns: &[usize]| columns[..columns.partition_point(|&k| k < j)].to_vec();
            let stands_in = |&k: &usize| explains(&[k], j) && parts(k).is_empty();
            explains(&[parts(j), earlier(&terms[&self.label(j)])].concat(), j)
                || is_single(&j) && !is_part(j) && earlier(&singles).iter().any(stands_in)
        };
        // A product may come before its parts, and so be in the basis in place of one.
        let may_be = |&j: &usize| !basis.contains(&j) || parts(j).iter().any(|&k| k > j);
        self.free.iter().copied().filter(may_be).filter(is_redundant).collect()
    }
}
