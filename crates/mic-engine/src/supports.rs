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
                && self.parts(term).all(|part| is_in[part])
                && (self.dependence.is_none() || self.rank(&[inside, &[term]].concat()) > rank)
        };
        (0..self.terms.len()).filter(may_enter).collect()
    }

    /// Whether `term` may leave those `inside`.
    pub fn may_leave(&self, inside: &[usize], term: usize) -> bool {
        term >= self.fixed && !self.is_needed(inside, term)
    }

    /// Whether any term needs another.
    #[inline]
    pub fn has_hierarchy(&self) -> bool {
        !self.hierarchy.is_empty()
    }

    /// The terms that a model must hold if it holds `term`.
    pub fn parts(&self, term: usize) -> impl Iterator<Item = usize> {
        let pairs = &self.hierarchy[self.hierarchy.partition_point(|pair| pair.0 < term)..];
        pairs.iter().take_while(move |pair| pair.0 == term).map(|pair| pair.1)
    }

    /// Whether `term` is a part of one of those `inside`.
    #[inline]
    pub fn is_needed(&self, inside: &[usize], term: usize) -> bool {
        let needs_it = |&product: &usize| self.hierarchy.binary_search(&(product, term)).is_ok();
        self.has_hierarchy() && inside.iter().any(needs_it)
    }

    /// Some `terms` with all that they need, in ascending order.
    pub fn with_parts(&self, terms: &[usize]) -> Vec<usize> {
        let mut all = terms.to_vec();
        while let Some((_, part)) = self.missing_part(&all) {
            all.push(part);
        }
        all.sort_unstable();
        all
    }

    /// Some `terms` less each product that lacks a part.
    pub fn without_orphans(&self, mut terms: Vec<usize>) -> Vec<usize> {
        while let Some((product, _)) = self.missing_part(&terms) {
            terms.retain(|&term| term != product);
        }
        terms
    }

    /// One of the terms `inside`, with those that must leave if it does.
    pub fn with_products(&self, inside: &[usize], term: usize) -> Vec<usize> {
        let staying = self.without_orphans(inside.iter().copied().filter(|&t| t != term).collect());
        inside.iter().copied().filter(|term| !staying.contains(term)).collect()
    }

    /// Whether the hierarchy lets `entering` take the place of `leaving` among those `inside`.
    pub fn may_swap(&self, inside: &[usize], leaving: usize, entering: usize) -> bool {
        let holds = |term| term == entering || term != leaving && inside.contains(&term);
        let mut after = inside.iter().chain([&entering]).filter(|&&term| holds(term));
        !self.has_hierarchy() || after.all(|&product| self.parts(product).all(holds))
    }

    /// The terms that a backward search starts from: those with a column in the [basis](Self::basis) of the
    /// `favoured` columns, less any product that has then lost a part.
    pub fn fullest(&self, favoured: &[usize]) -> Vec<usize> {
        let basis = self.basis(favoured);
        let is_in = |&term: &usize| self.terms[term].columns.iter().any(|j| basis.contains(j));
        self.without_orphans((0..self.terms.len()).filter(is_in).collect())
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
        self.missing_part(terms).is_none()
    }

    /// A product among `terms` and a part of it that is not, if there is such a pair.
    fn missing_part(&self, terms: &[usize]) -> Option<(usize, usize)> {
        let missing = |product| self.parts(product).find(|part| !terms.contains(part));
        terms.iter().find_map(|&product| Some((product, missing(product)?)))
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
