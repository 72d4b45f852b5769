//! What MIC and best subset have in common: the terms to choose among, and their prices.
//!
//! A term's price is what it adds to the criterion of equation (1.1) by being in the model.

use std::collections::BTreeMap;
use std::ops::Range;

use crate::checked::CheckedSample;
use crate::criterion::Criterion;
use crate::error::{Error, Result, require_columns, require_length};
use crate::family::Family;
use crate::intercept::Intercept;
use crate::math::vector::largest;
use crate::rank::Basis;
use crate::sample::Sample;
use crate::warning::Warning;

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
    /// The most columns to select, besides the unpenalised ones.
    pub max_size: Option<usize>,
}

/// A term: columns that enter and leave a model together.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Candidate {
    /// Columns of the [`CheckedSample`].
    pub columns: Vec<usize>,
    /// λ₀ for each column, or 0 if the term is always in the model.
    pub price: f64,
}

/// The terms that a [`Selection`] finds in some data.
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
    aliased: Vec<usize>,
    ill_conditioned: bool,
}

impl Selection {
    /// The defaults.
    pub fn new(family: Family) -> Self {
        let intercept = Intercept::default();
        Self { family, criterion: None, intercept, keep: Vec::new(), groups: None, max_size: None }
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
        let data = CheckedSample::new(self.family, sample, self.intercept)?;
        let (n, p) = (data.n, data.p());
        require_columns("keep", &self.keep, p)?;
        let labels = self.groups.clone().unwrap_or_else(|| (0..p).collect());
        require_length("groups", labels.len(), p)?;
        let is_kept = |j: usize| match j.checked_sub(1) {
            None => self.intercept == Intercept::Unpenalised,
            Some(slope) => self.keep.iter().any(|&kept| labels[kept] == labels[slope]),
        };
        let first = usize::from(self.intercept == Intercept::Absent);
        let (fixed, free): (Vec<_>, Vec<_>) = (first..=p).partition(|&j| is_kept(j));

        // In wide data some columns are always combinations of the others, and any may matter.
        let (free, zero): (Vec<_>, Vec<_>) =
            free.iter().partition(|&&j| largest(data.x.column(j)) > 0.0);
        let wide = fixed.len() + free.len() >= n;
        let (tested, untested) = if wide { (&[][..], &free[..]) } else { (&free[..], &[][..]) };
        let basis = Basis::of(&data, &[&fixed, tested].concat());
        let mut aliased = basis.aliased();
        aliased.extend(zero.iter().map(|j| j - 1));
        aliased.sort_unstable();

        let penalty = self.criterion.unwrap_or(Criterion::default_for(n, p)).penalty(n, p);
        let (mut terms, mut places) = (Vec::<Candidate>::new(), BTreeMap::new());
        for &j in basis.kept.iter().chain(untested) {
            let place = match j.checked_sub(1) {
                Some(slope) if !is_kept(j) => *places.entry(labels[slope]).or_insert(terms.len()),
                _ => terms.len(),
            };
            if place == terms.len() {
                terms.push(Candidate { columns: Vec::new(), price: 0.0 });
            }
            terms[place].columns.push(j);
            terms[place].price += if is_kept(j) { 0.0 } else { penalty };
        }
        let fixed = terms.iter().take_while(|term| term.price == 0.0).count();
        if fixed >= n {
            return Err(Error::TooFewRows { needed: fixed + 1, found: n });
        }
        // Near n columns any response is fitted perfectly, whatever the price.
        let room = n - 1 - fixed;
        let widest = terms.iter().map(|term| term.columns.len()).max().unwrap_or(1);
        let default = if wide {
            (room as f64 / libm::log(n as f64)).ceil() as usize + widest - 1
        } else {
            room
        };
        let max_columns = fixed + self.max_size.unwrap_or(default).min(room);
        let candidates = Candidates {
            terms,
            fixed,
            penalty,
            max_columns,
            wide,
            aliased,
            ill_conditioned: basis.is_ill_conditioned(),
        };
        Ok((data, candidates))
    }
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

    /// The warnings that a selection of these terms calls for.
    pub fn warnings(&self, terms: &[usize]) -> Vec<Warning> {
        let width = |t: usize| self.terms[t].columns.len();
        let size: usize = terms.iter().map(|&t| width(t)).sum();
        let limited = (0..self.terms.len())
            .any(|t| size + width(t) > self.max_columns && !terms.contains(&t));
        [
            (!self.aliased.is_empty()).then(|| Warning::Aliased(self.aliased.clone())),
            self.ill_conditioned.then_some(Warning::IllConditioned),
            limited.then_some(Warning::SizeLimit(self.max_columns - self.fixed)),
        ]
        .into_iter()
        .flatten()
        .collect()
    }
}

/// Gives a builder with a `selection` field the setters of a [`Selection`]: `criterion`, `intercept`,
/// `keep`, `groups` and `max_size`.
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

        /// The most columns to select, besides the unpenalised ones.
        #[must_use]
        pub fn max_size(mut self, size: usize) -> Self {
            self.selection.max_size = Some(size);
            self
        }
    };
}
