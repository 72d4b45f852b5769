//! What MIC and best subset have in common: the terms to choose among, and their prices.
//!
//! A term's price is what it adds to the criterion of equation (1.1) by being in the model.

use std::collections::BTreeMap;

use crate::candidates::{Candidate, Candidates};
use crate::checked::CheckedSample;
use crate::criterion::Criterion;
use crate::dependence::Dependence;
use crate::design_effect::DesignEffects;
use crate::error::{Error, Result, require, require_columns, require_length};
use crate::family::Family;
use crate::intercept::Intercept;
use crate::rank::Basis;
use crate::relevance::by_relevance;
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
    /// Pairs of a product's column and a part's. A model may hold the product's term only with the part's.
    pub hierarchy: Vec<(usize, usize)>,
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
        let (n, p, blocks) = (data.n, data.p(), data.blocks());
        require_columns("keep", &self.keep, p)?;
        let labels = self.groups.clone().unwrap_or_else(|| (0..p).collect());
        require_length("groups", labels.len(), p)?;
        let label = |j: usize| j.checked_sub(1).map(|slope| labels[slope]);
        let is_kept = |j: usize| {
            blocks.iter().any(|block| !block.is_selected && block.columns.contains(&j))
                || self.keep.iter().any(|&kept| Some(labels[kept]) == label(j))
        };
        let columns = blocks.iter().flat_map(|block| block.columns.clone());
        let (fixed, free): (Vec<_>, Vec<_>) = columns.partition(|&j| is_kept(j));

        let (mut free, zero): (Vec<_>, Vec<_>) = {
            let (x, _) = data.identified();
            free.iter().partition(|&&j| x.column(j).iter().any(|&value| value != 0.0))
        };
        // In wide data some columns are always combinations of the others, and any may matter.
        let wide = fixed.len() + free.len() >= n;
        let basis = Basis::of(&data, &[&fixed[..], if wide { &[] } else { &free }].concat());
        let (fixed, mut idle): (Vec<_>, Vec<_>) =
            fixed.iter().partition(|j| basis.kept.contains(j));
        let mut dependence = None;
        if !wide && basis.kept.len() < fixed.len() + free.len() {
            let among = Dependence::of(&data, &[&fixed[..], &free].concat());
            idle.extend(redundant(&among, &fixed, &free, label));
            free.retain(|j| !idle.contains(j));
            dependence = among.circuit(&[&fixed[..], &free].concat()).map(|_| among);
        }
        let mut aliased: Vec<_> =
            idle.iter().chain(&zero).filter_map(|j| j.checked_sub(1)).collect();
        aliased.sort_unstable();

        let effects = DesignEffects::estimate(&mut data, &[&fixed[..], &free].concat())?;
        let mut preference = Vec::new();
        if self.by_relevance || dependence.is_some() {
            preference = by_relevance(&data);
            preference.retain(|j| free.contains(j));
            preference.splice(..0, free.first().filter(|&&j| j == 0).copied());
        }
        let criterion = self.criterion.unwrap_or(Criterion::default_for(n, p));
        let penalty = criterion.penalty(data.units.criterion_size(), p);
        let (mut terms, mut places) = (Vec::<Candidate>::new(), BTreeMap::new());
        for &j in fixed.iter().chain(if self.by_relevance { &preference } else { &free }) {
            let place = match label(j) {
                Some(label) if !is_kept(j) => *places.entry(label).or_insert(terms.len()),
                _ => terms.len(),
            };
            if place == terms.len() {
                terms.push(Candidate { columns: Vec::new(), price: 0.0 });
            }
            terms[place].columns.push(j);
            terms[place].price += if is_kept(j) { 0.0 } else { penalty * effects.by_column[j] };
        }
        let fixed = terms.iter().take_while(|term| term.price == 0.0).count();
        if fixed >= n {
            return Err(Error::TooFewRows { needed: fixed + 1, found: n });
        }
        let term_of = |column: usize| places.get(&labels[column]).copied();
        let mut hierarchy = Vec::new();
        for &(product, part) in &self.hierarchy {
            require_columns("hierarchy", &[product, part], p)?;
            // This order rules out a ring of terms that each wait for another.
            let first = |column: usize| labels.iter().position(|&other| other == labels[column]);
            require(
                first(part) <= first(product),
                "hierarchy",
                "of parts that come before their products",
            )?;
            // A part that is kept is in every model, and one that was left out as aliased is in none.
            if let Some(part) = term_of(part) {
                require(!is_kept(product + 1), "keep", "of products only with their parts")?;
                hierarchy
                    .extend(term_of(product).filter(|&term| term != part).map(|term| (term, part)));
            }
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
        let warnings = [
            (!aliased.is_empty()).then_some(Warning::Aliased(aliased)),
            basis.is_ill_conditioned().then_some(Warning::IllConditioned),
            effects.warning,
        ];
        let candidates = Candidates {
            terms,
            fixed,
            penalty,
            max_columns,
            wide,
            dependence,
            hierarchy,
            by_relevance: self.by_relevance,
            design_effects: effects.by_column,
            preference,
            warnings: warnings.into_iter().flatten().collect(),
        };
        Ok((data, candidates))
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
