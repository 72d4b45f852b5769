//! What MIC and best subset have in common: the terms to choose among, and their prices.
//!
//! A term's price is what it adds to the criterion of equation (1.1) by being in the model.

use crate::block::Block;
use crate::candidates::Candidates;
use crate::checked::CheckedSample;
use crate::criterion::Criterion;
use crate::design_effect::DesignEffects;
use crate::error::{Result, require, require_columns, require_deviance, require_length};
use crate::family::Family;
use crate::identified::Identified;
use crate::intercept::Intercept;
use crate::likelihood::Likelihood;
use crate::newton::Newton;
use crate::offer::Offer;
use crate::relevance::by_relevance;
use crate::sample::Sample;

/// A smaller fall in a criterion is a tie, which the model found first wins.
pub const TIE: f64 = 1e-7;

/// The settings of a selection.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Selection {
    /// The response distribution.
    pub family: Family,
    /// What sets λ₀; [`Criterion::default_for`] the data unless given.
    pub criterion: Option<Criterion>,
    /// How to treat the intercept.
    pub intercept: Intercept,
    /// Columns of `x` that are always in the model.
    pub keep: Vec<usize>,
    /// A label for each column of `x`. Columns with the same label form one term.
    pub groups: Option<Vec<usize>>,
    /// Pairs of a product's column and a part's. A model may hold the product's term only with the part's.
    pub hierarchy: Vec<(usize, usize)>,
    /// Whether to measure a group, a product and its parts only in ways that do not depend on their coding.
    pub invariant: bool,
    /// The most columns to select, besides the unpenalised ones.
    pub max_size: Option<usize>,
    /// Whether to put the terms in the order of [`by_relevance`], for a solver whose answer depends on it.
    pub by_relevance: bool,
}

impl Selection {
    /// The defaults.
    pub fn new(family: Family) -> Self {
        let intercept = Intercept::default();
        Self {
            family,
            criterion: None,
            intercept,
            keep: Vec::new(),
            groups: None,
            hierarchy: Vec::new(),
            invariant: false,
            max_size: None,
            by_relevance: false,
        }
    }

    /// Checks what can be checked without data.
    ///
    /// # Errors
    /// For a λ₀ that is not positive.
    pub fn check(&self) -> Result<()> {
        self.criterion.map_or(Ok(()), Criterion::check)
    }

    /// Checks the data, and forms the terms.
    ///
    /// # Errors
    /// As [`Estimator::fit_sample`](crate::Estimator::fit_sample).
    pub fn apply(&self, sample: &Sample<'_>) -> Result<(CheckedSample, Candidates)> {
        let mut data = CheckedSample::new(self.family, sample, self.intercept)?;
        // The settings count the columns of `x`, which come after the intercept's.
        let mut offer = self.offer(&data.blocks(), (1, data.p()))?;
        offer.screen(&data.identified(), data.n);
        let pooled = if self.invariant { offer.coded_terms() } else { Vec::new() };
        let effects = DesignEffects::pooled(&mut data, &offer.columns(), &pooled)?;
        offer.warnings.extend(effects.warning);
        if self.by_relevance || offer.dependence.is_some() {
            offer.prefer(by_relevance(&data), self.by_relevance);
        }
        let criterion = self.criterion.unwrap_or(Criterion::default_for(data.n, data.p()));
        let penalty = criterion.penalty(data.units.criterion_size(), data.p());
        let candidates = offer.candidates((penalty, effects.by_column), data.n, self.max_size)?;
        Ok((data, candidates))
    }

    /// Forms the terms of any likelihood of `n` observations. The settings count its own columns.
    ///
    /// # Errors
    /// For settings that only a sample has a use for, or a likelihood that breaks its contract.
    pub fn apply_to(&self, likelihood: &dyn Likelihood, n: usize) -> Result<Candidates> {
        let unused = "left at its default, as the likelihood is the whole model";
        require(self.family == Family::Gaussian, "family", unused)?;
        require(self.intercept == Intercept::default(), "intercept", unused)?;
        require(!self.by_relevance, "by_relevance", unused)?;
        require(n >= 2, "n", "2 or more")?;
        let (blocks, width) = (likelihood.blocks(), likelihood.width());
        let is_in_order =
            blocks.windows(2).all(|pair| pair[0].columns.end <= pair[1].columns.start);
        let is_within =
            |block: &Block| block.columns.start <= block.columns.end && block.columns.end <= width;
        require(
            is_in_order && blocks.iter().all(is_within),
            "blocks",
            "in order, apart, and within the width",
        )?;

        let mut offer = self.offer(&blocks, (0, width))?;
        let mut newton = Newton::new(likelihood);
        newton.fit_afresh(&offer.fixed);
        require(newton.deviance.is_finite(), "deviance", "finite at the likelihood's start")?;
        offer.screen(&Identified::of_information(newton.likelihood.as_mut(), &offer.columns())?, n);
        offer.prefer((0..width).collect(), false);
        let selected = blocks.iter().filter(|block| block.is_selected);
        let p = selected.map(|block| block.columns.len()).sum();
        let penalty = self.criterion.unwrap_or(Criterion::default_for(n, p)).penalty(n, p);
        let candidates = offer.candidates((penalty, vec![1.0; width]), n, self.max_size)?;
        // The searches take 0 for a lower bound, and no model fits better than that of every term.
        if !candidates.wide {
            newton.fit_afresh(&candidates.basis(&[]));
        }
        require_deviance(newton.deviance).map(|()| candidates)
    }

    /// The columns of these `blocks`, of which the settings count `count`, from the `first`.
    fn offer(&self, blocks: &[Block], (first, count): (usize, usize)) -> Result<Offer> {
        require_columns("keep", &self.keep, count)?;
        let labels = self.groups.clone().unwrap_or_else(|| (0..count).collect());
        require_length("groups", labels.len(), count)?;
        let mut hierarchy = Vec::new();
        for &(product, part) in &self.hierarchy {
            require_columns("hierarchy", &[product, part], count)?;
            hierarchy.push((first + product, first + part));
        }
        let kept = Vec::from_iter(self.keep.iter().map(|&column| labels[column]));
        let offer = Offer::new(blocks, (first, labels), &kept, hierarchy);
        require(offer.has_no_ring(), "hierarchy", "without a term that is a part of its own part")?;
        Ok(offer)
    }
}

/// Gives a builder with a `selection` field the setters of a [`Selection`]: `criterion`, `intercept`,
/// `keep`, `groups`, `hierarchy`, `invariant` and `max_size`.
#[doc(hidden)]
#[macro_export]
macro_rules! selection_setters {
    () => {
        /// The criterion, which sets λ₀.
        #[must_use]
        pub fn criterion(mut self, criterion: $crate::Criterion) -> Self {
            self.selection.criterion = Some(criterion);
            self
        }

        /// How to treat the intercept.
        #[must_use]
        pub fn intercept(mut self, intercept: $crate::Intercept) -> Self {
            self.selection.intercept = intercept;
            self
        }

        /// Columns that are always in the model, unpenalised. Keeping one keeps its whole group.
        #[must_use]
        pub fn keep(mut self, columns: impl IntoIterator<Item = usize>) -> Self {
            self.selection.keep = columns.into_iter().collect();
            self
        }

        /// A label for each column. Columns with the same label enter and leave together, at λ₀
        /// for each of them.
        #[must_use]
        pub fn groups(mut self, labels: impl IntoIterator<Item = usize>) -> Self {
            self.selection.groups = Some(labels.into_iter().collect());
            self
        }

        /// Pairs of a product's column and the column of one of its parts. A model then holds the product only
        /// with that part.
        #[must_use]
        pub fn hierarchy(mut self, pairs: impl IntoIterator<Item = (usize, usize)>) -> Self {
            self.selection.hierarchy = pairs.into_iter().collect();
            self
        }

        /// Whether to make the fit the same for any basis of a group, and any origin of a product's parts. A design
        /// effect is then a whole term's, and not each column's. MIC's search with an automatic a then has no dent
        /// on a group or a product, which pays its whole price.
        #[must_use]
        pub fn invariant(mut self, invariant: bool) -> Self {
            self.selection.invariant = invariant;
            self
        }

        /// The most columns to select, besides the unpenalised ones.
        #[must_use]
        pub fn max_size(mut self, size: usize) -> Self {
            self.selection.max_size = Some(size);
            self
        }
    };
}
