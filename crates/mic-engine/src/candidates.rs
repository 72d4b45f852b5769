//! The terms that a selection chooses among.

use std::ops::Range;

use crate::dependence::Dependence;
use crate::warning::Warning;

/// A term: columns that enter and leave a model together.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Candidate {
    /// Columns of the [`CheckedSample`](crate::CheckedSample).
    pub columns: Vec<usize>,
    /// λ₀ times the design effect for each column, or 0 if the term is always in the model.
    pub price: f64,
}

/// The terms that a [`Selection`](crate::Selection) finds in some data.
#[derive(Debug, Clone)]
pub struct Candidates {
    /// The terms. Those that are always in the model come first, a column each.
    pub terms: Vec<Candidate>,
    /// How many terms are always in the model.
    pub fixed: usize,
    /// λ₀.
    pub penalty: f64,
    /// The most columns that a model may have, the fixed ones included.
    pub max_columns: usize,
    /// Whether there are too many columns for a fit of them all to leave a residual.
    pub wide: bool,
    /// Present if the terms, though not too many, are linearly dependent. No model may hold a dependent set.
    pub dependence: Option<Dependence>,
    /// Whether the terms are in an order that depends on their contents alone.
    pub by_relevance: bool,
    /// Pairs of terms, in ascending order. A model may hold the first of a pair only with the second.
    pub(crate) hierarchy: Vec<(usize, usize)>,
    pub(crate) design_effects: Vec<f64>,
    /// With a dependence, every column in the order in which it is to stay in a fit of them all.
    pub(crate) preference: Vec<usize>,
    /// What holds whichever terms are selected.
    pub(crate) warnings: Vec<Warning>,
}

impl Candidates {
    /// The columns of some terms, in their order.
    pub fn columns(&self, terms: impl IntoIterator<Item = usize>) -> Vec<usize> {
        terms.into_iter().flat_map(|t| &self.terms[t].columns).copied().collect()
    }

    /// Each of `terms`, with the positions of its columns among theirs.
    pub fn spans<'a>(
        &'a self,
        terms: &'a [usize],
    ) -> impl Iterator<Item = (&'a Candidate, Range<usize>)> {
        terms.iter().scan(0, |end, &t| {
            let term = &self.terms[t];
            *end += term.columns.len();
            Some((term, *end - term.columns.len()..*end))
        })
    }

    /// The columns of every term.
    pub fn all_columns(&self) -> Vec<usize> {
        self.columns(0..self.terms.len())
    }

    /// What a column adds to the price of a term that is not fixed.
    pub fn price_of(&self, column: usize) -> f64 {
        self.penalty * self.design_effects[column]
    }

    /// The least and the greatest of the penalised columns' design effects and 1.
    pub fn design_effect_range(&self) -> (f64, f64) {
        let columns = self.terms[self.fixed..].iter().flat_map(|term| &term.columns);
        let effects = columns.map(|&j| self.design_effects[j]);
        effects.fold((1.0, 1.0), |(low, high), effect| (effect.min(low), effect.max(high)))
    }

    /// The columns that the others explain.
    pub fn aliased_columns(&self) -> Vec<usize> {
        self.dependence.as_ref().map_or(Vec::new(), |among| among.involved(&self.all_columns()))
    }

    /// Whether a term of several columns has one that the others explain.
    pub fn has_aliased_group(&self) -> bool {
        let (aliased, groups) =
            (self.aliased_columns(), self.terms.iter().filter(|t| t.columns.len() > 1));
        groups.flat_map(|term| &term.columns).any(|j| aliased.contains(j))
    }

    /// The columns of a fit of every term: all, less any that are aliased. Of those, the `favoured` stay.
    pub fn basis(&self, favoured: &[usize]) -> Vec<usize> {
        let mut columns = self.all_columns();
        if let Some(dependence) = &self.dependence {
            let mut order = [&columns[..self.fixed], favoured, &self.preference].concat();
            order.retain(|j| columns.contains(j));
            let kept = dependence.independent(&order);
            columns.retain(|j| kept.contains(j));
        }
        columns
    }

    /// The terms that a [`Self::basis`] holds whole, with their parts.
    pub fn independent_terms(&self) -> Vec<usize> {
        let basis = self.dependence.as_ref().map(|_| self.basis(&[]));
        let holds = |j: &usize| basis.as_ref().is_none_or(|basis| basis.contains(j));
        let is_whole = |&term: &usize| self.terms[term].columns.iter().all(holds);
        self.without_orphans((0..self.terms.len()).filter(is_whole).collect())
    }

    /// The same with the columns of a [`Self::basis`] alone, for a solver that starts from a fit of them all.
    /// A product goes if a part does.
    pub fn on_basis(&self, favoured: &[usize]) -> Self {
        let (basis, mut terms) = (self.basis(favoured), self.terms.clone());
        for term in &mut terms[self.fixed..] {
            term.columns.retain(|j| basis.contains(j));
            term.price = term.columns.iter().map(|&j| self.price_of(j)).sum();
        }
        let left = Vec::from_iter((0..terms.len()).filter(|&t| !terms[t].columns.is_empty()));
        let left = self.without_orphans(left);
        let place = |term: &usize| left.binary_search(term).ok();
        let hierarchy = self.hierarchy.iter().filter_map(|(a, b)| place(a).zip(place(b))).collect();
        let terms = left.iter().map(|&term| terms[term].clone()).collect();
        Self { terms, hierarchy, dependence: None, ..self.clone() }
    }

    /// The same terms, of which none needs another.
    pub fn without_hierarchy(&self) -> Self {
        Self { hierarchy: Vec::new(), ..self.clone() }
    }

    /// Other terms that span the same as `terms`, come before them and cost no more, if there are any. So of
    /// a, b and their sum, which tie in pairs, a and b are selected.
    pub fn earlier_equivalent(&self, terms: &[usize]) -> Option<Vec<usize>> {
        self.dependence.as_ref()?;
        let rank = |terms: &[usize]| self.rank(terms);
        let (whole, mut earlier) = (rank(terms), Vec::new());
        for t in (0..self.terms.len()).filter(|&t| rank(&[terms, &[t]].concat()) == whole) {
            earlier.push(t);
            if self.is_aliased(&earlier) {
                earlier.pop();
            }
        }
        let price = |terms: &[usize]| terms.iter().map(|&t| self.terms[t].price).sum::<f64>();
        let is_as_good = !self.is_aliased(terms) && price(&earlier) <= price(terms) * (1.0 + 1e-12);
        let is_other = earlier != terms && self.is_hierarchical(&earlier);
        (is_other && rank(&earlier) == whole && is_as_good).then_some(earlier)
    }

    /// The warnings that a selection of these terms calls for.
    pub fn warnings(&self, terms: &[usize]) -> Vec<Warning> {
        let size = self.width(terms);
        let limited = (0..self.terms.len())
            .any(|t| size + self.width(&[t]) > self.max_columns && !terms.contains(&t));
        let limit = limited.then_some(Warning::SizeLimit(self.max_size()));
        self.warnings.iter().cloned().chain(limit).collect()
    }

    /// [`Self::warnings`], and then each of a fit's `further` ones that is new.
    pub fn warnings_with(
        &self,
        terms: &[usize],
        further: impl IntoIterator<Item = Warning>,
    ) -> Vec<Warning> {
        let mut warnings = self.warnings(terms);
        for warning in further {
            if !warnings.contains(&warning) {
                warnings.push(warning);
            }
        }
        warnings
    }
}
