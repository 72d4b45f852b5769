//! The one rule for which supports are allowed. Every selector asks it.
//!
//! A support is a list of [`Candidates`], so a term's columns enter and leave together. It is allowed if it
//!
//! - holds the kept terms;
//! - has no more columns than the limit;
//! - holds each part of any product that it holds;
//! - has no aliased columns.

use crate::candidates::Candidates;
use crate::dependence::Dependence;

impl Candidates {
    /// Whether a model may hold exactly these terms.
    pub fn allows(&self, terms: &[usize]) -> bool {
        self.allows_if_independent(terms) && !self.is_aliased(terms)
    }

    /// As [`Self::allows`], for a search that has already ruled out aliasing, which is slow to look for.
    pub fn allows_if_independent(&self, terms: &[usize]) -> bool {
        terms.iter().filter(|&&term| term < self.fixed).count() == self.fixed
            && self.width(terms) <= self.max_columns
            && self.is_hierarchical(terms)
    }

    /// The terms of at most `room` columns that may join those `inside`. A group may overlap them, so long as
    /// it adds something.
    pub fn entrants(&self, inside: &[usize], room: usize) -> Vec<usize> {
        let mut is_in = vec![false; self.terms.len()];
        inside.iter().for_each(|&term| is_in[term] = true);
        let rank = self.rank(inside);
        let may_enter = |&term: &usize| {
            !is_in[term]
                && self.terms[term].columns.len() <= room
                && self.hierarchy.iter().all(|&(product, part)| product != term || is_in[part])
                && (self.dependence.is_none() || self.rank(&[inside, &[term]].concat()) > rank)
        };
        (0..self.terms.len()).filter(may_enter).collect()
    }

    /// Whether `term` may leave those `inside`.
    pub fn may_leave(&self, inside: &[usize], term: usize) -> bool {
        let needs_it =
            |&(product, part): &(usize, usize)| part == term && inside.contains(&product);
        term >= self.fixed && !self.hierarchy.iter().any(needs_it)
    }

    /// Whether the hierarchy lets `entering` take the place of `leaving` among those `inside`.
    pub fn may_swap(&self, inside: &[usize], leaving: usize, entering: usize) -> bool {
        let holds = |term| term == entering || term != leaving && inside.contains(&term);
        self.hierarchy.iter().all(|&(product, part)| !holds(product) || holds(part))
    }

    /// The terms that a backward search starts from: those with a column in the [basis](Self::basis) of the
    /// `favoured` columns, less any product that has then lost a part.
    pub fn fullest(&self, favoured: &[usize]) -> Vec<usize> {
        let basis = self.basis(favoured);
        let is_in = |&term: &usize| self.terms[term].columns.iter().any(|j| basis.contains(j));
        let mut terms = Vec::from_iter((0..self.terms.len()).filter(is_in));
        while let Some(product) = self.lacking_a_part(&terms) {
            terms.retain(|&term| term != product);
        }
        terms
    }

    /// The number of columns in some terms.
    pub fn width(&self, terms: &[usize]) -> usize {
        terms.iter().map(|&term| self.terms[term].columns.len()).sum()
    }

    /// The number of columns in a support, besides the kept ones.
    pub fn size(&self, terms: &[usize]) -> usize {
        self.width(terms) - self.fixed
    }

    /// The greatest [size](Self::size) that is allowed.
    pub fn max_size(&self) -> usize {
        self.max_columns - self.fixed
    }

    pub(crate) fn is_hierarchical(&self, terms: &[usize]) -> bool {
        self.lacking_a_part(terms).is_none()
    }

    fn lacking_a_part(&self, terms: &[usize]) -> Option<usize> {
        let is_broken = |(product, part): &&_| terms.contains(product) && !terms.contains(part);
        self.hierarchy.iter().find(is_broken).map(|&(product, _)| product)
    }

    /// Whether the columns of some terms are linearly dependent.
    pub fn is_aliased(&self, terms: &[usize]) -> bool {
        let circuit = |of: &Dependence| of.circuit(&self.columns(terms.iter().copied()));
        self.dependence.as_ref().and_then(circuit).is_some()
    }

    /// How many of some terms' columns are linearly independent.
    pub fn rank(&self, terms: &[usize]) -> usize {
        let columns = self.columns(terms.iter().copied());
        self.dependence.as_ref().map_or(columns.len(), |among| among.independent(&columns).len())
    }
}
