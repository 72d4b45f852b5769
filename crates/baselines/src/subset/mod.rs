//! Exact best subset selection: the paper's equation (1.1).

mod dependent;
mod each_size;
mod growing;
mod incumbent;
mod rerun;
mod search;
mod swaps;
mod tree;

use std::fmt;
use std::sync::Arc;

use mic_engine::error::require;
use mic_engine::selective::{Selective, Unavailable};
use mic_engine::{
    Candidates, CheckedSample, Estimator, Family, Fitted, Geometry, GlmFit, Likelihood,
    LikelihoodFit, Model, Result, Sample, Selection, Warning,
};

use self::incumbent::Incumbent;
pub use self::incumbent::Progress;
use self::rerun::Rerun;
use crate::sizes::{self, Search, SizeFit, SizeRule, Sizes, Subset};

/// The subset of columns whose ML fit minimises −2·L + λ₀·(number of coefficients).
///
/// Branch and bound proves the answer while fitting few of the 2ᵖ subsets. The work still grows
/// exponentially, so after [`node_budget`](Self::node_budget) fits it stops, returns the best subset
/// found, and says that it is [not proven](BestSubsetFit::is_proven). When all columns together would
/// fit the rows exactly there is nothing to bound with, and subsets are enumerated by size.
///
/// Every distinct column is a candidate, and no subset is linearly dependent. The units of the columns do not matter.
///
/// | Setting | Default |
/// |---|---|
/// | [`criterion`](Self::criterion) | BIC; EBIC when p ≥ n |
/// | [`intercept`](Self::intercept) | unpenalised |
/// | [`keep`](Self::keep), [`groups`](Self::groups), [`hierarchy`](Self::hierarchy) | none |
/// | [`max_size`](Self::max_size) | no limit; about n/ln n when all columns would fit exactly |
/// | [`node_budget`](Self::node_budget) | 10¹¹/p², and over n again unless Gaussian; from 10³ to 5·10⁷ |
///
/// ```
/// use baselines::{BestSubset, Estimator, Family, Fitted};
/// use ndarray::{Array1, Array2};
///
/// let x = Array2::from_shape_fn((80, 6), |(i, j)| ((i * (j + 2)) as f64).sin());
/// let noise = Array1::from_shape_fn(80, |i| 0.5 * ((i * i) as f64).cos());
/// let y = &x.column(0) - &x.column(2) + noise;
///
/// let fit = BestSubset::new(Family::Gaussian).fit(x.view(), y.view())?;
/// assert_eq!(fit.support(), [0, 2]);
/// assert!(fit.is_proven());
/// println!("BIC = {}", fit.refit().bic());
/// # Ok::<(), baselines::Error>(())
/// ```
#[derive(Clone)]
pub struct BestSubset {
    selection: Selection,
    node_budget: Option<u64>,
    progress: Option<Arc<incumbent::Listener>>,
}

/// A fitted [`BestSubset`].
#[derive(Debug, Clone)]
pub struct BestSubsetFit {
    refit: GlmFit,
    warnings: Vec<Warning>,
    objective: f64,
    nodes: u64,
    budget: u64,
    /// Whether a size limit that nobody asked for keeps other terms out.
    capped: bool,
}

impl BestSubset {
    /// The default settings for a family.
    pub fn new(family: Family) -> Self {
        Self { selection: Selection::new(family), node_budget: None, progress: None }
    }

    mic_engine::selection_setters!();

    /// The most subsets to fit.
    #[must_use]
    pub fn node_budget(self, nodes: u64) -> Self {
        Self { node_budget: Some(nodes), ..self }
    }

    /// Calls `listener` after each thousandth of the node budget.
    #[must_use]
    pub fn progress(self, listener: impl Fn(&Progress) + Send + Sync + 'static) -> Self {
        Self { progress: Some(Arc::new(listener)), ..self }
    }

    /// The subset with the least deviance for each size from 0 to [`max_size`](Self::max_size). The criterion
    /// plays no part.
    ///
    /// Each size starts from forward stepwise and from its neighbours, and is improved by swaps. The node
    /// budget is then spent on proofs, from the smallest size up.
    ///
    /// # Errors
    /// As [`Estimator::fit_sample`].
    pub fn each_size(&self, sample: &Sample<'_>) -> Result<Vec<Subset>> {
        self.check()?;
        let (data, candidates) = self.selection.apply(sample)?;
        let search = Search { data: &data, candidates: &candidates, smallest: 0, among: 1 };
        Ok(search.subsets(&self.search_sizes(search)))
    }

    /// Of [each size](Self::each_size), fits the one that `rule` chooses. It warns if a size that might have
    /// been chosen is not proven, in a fold or in the whole. A fixed size has the whole node budget. So has
    /// each fold, except that the folds share the default one.
    ///
    /// # Errors
    /// As [`Estimator::fit_sample`], or if the data do not allow the rule.
    pub fn fit_by_size(&self, sample: &Sample<'_>, rule: SizeRule<'_>) -> Result<SizeFit> {
        self.check()?;
        sizes::choose(&self.selection, sample, rule, &|search| Ok(self.search_sizes(search)))
    }

    /// Selects on any `likelihood` of `n` observations, among the blocks that it offers. Start from
    /// [`BestSubset::default`]. The columns in the settings and in the fit are the likelihood's.
    ///
    /// A fit with no warning is proven, provided that Newton's method finds each subset's highest maximum, as it
    /// does where the deviance is convex.
    ///
    /// # Errors
    /// For bad settings, a family or an intercept, or a likelihood that breaks its contract.
    pub fn fit_likelihood(&self, likelihood: &dyn Likelihood, n: usize) -> Result<LikelihoodFit> {
        self.check()?;
        let candidates = self.selection.apply_to(likelihood, n)?;
        let default = || budget_for(&candidates, likelihood.geometry(), (n, likelihood.width()));
        let budget = self.node_budget.unwrap_or_else(default);
        let mut incumbent =
            Incumbent::new(likelihood, &candidates, budget, self.progress.as_deref());
        let proven = search::search(likelihood, &candidates, &mut incumbent).is_continue();
        let doubts = [
            incumbent.stalled.then_some(Warning::NotConverged),
            (!proven).then_some(Warning::NotProven),
        ];
        LikelihoodFit::refit(
            (likelihood, &candidates),
            incumbent.terms(),
            incumbent.price(),
            doubts.into_iter().flatten(),
        )
    }

    fn search_sizes(&self, search: Search<'_>) -> Sizes {
        let default = || default_budget(search.data, search.candidates) / search.among as u64;
        each_size::search(search, self.node_budget.unwrap_or_else(default), self.progress.as_ref())
    }

    /// Intervals and tests that allow for the selection in `fit`, which these settings must have made from
    /// `sample`. Each selected column costs from 5 to 20 further searches.
    ///
    /// # Errors
    /// The reason that there are none, such as p ≥ n or a search that did not finish.
    pub fn selective(
        &self,
        sample: &Sample<'_>,
        fit: &BestSubsetFit,
    ) -> std::result::Result<Selective, Unavailable> {
        self.check().map_err(|_| Unavailable::OtherData)?;
        let rerun = Box::new(Rerun { budget: fit.budget });
        let fitted = (fit.model(), fit.refit.deviance(), fit.objective);
        let selective = Selective::new(&self.selection, sample, rerun, fitted)?;
        if fit.is_proven() { Ok(selective) } else { Err(Unavailable::NotProven) }
    }
}

fn default_budget(data: &CheckedSample, candidates: &Candidates) -> u64 {
    let rows = data.units.counts.iter().filter(|&&count| count > 0.0).count();
    budget_for(candidates, data.family().geometry(), (rows, data.p()))
}

/// About the same work whatever the data, and the same number on every machine.
fn budget_for(candidates: &Candidates, geometry: Geometry, (rows, p): (usize, usize)) -> u64 {
    let width = if candidates.wide { candidates.max_columns } else { p } as f64;
    let rows = if candidates.wide || geometry != Geometry::Quadratic { rows as f64 } else { 1.0 };
    (1e11 / (width * width * rows)).clamp(1e3, 5e7) as u64
}

/// The defaults for the Gaussian family, or for a [likelihood of your own](Self::fit_likelihood).
impl Default for BestSubset {
    fn default() -> Self {
        Self::new(Family::Gaussian)
    }
}

impl Estimator for BestSubset {
    type Fit = BestSubsetFit;

    fn check(&self) -> Result<()> {
        require(self.node_budget != Some(0), "node_budget", "1 or more")?;
        self.selection.check()
    }

    fn fit_sample(&self, sample: &Sample<'_>) -> Result<BestSubsetFit> {
        self.check()?;
        let (data, candidates) = self.selection.apply(sample)?;
        let likelihood = &*data.likelihood();
        let budget = self.node_budget.unwrap_or_else(|| default_budget(&data, &candidates));
        let mut incumbent =
            Incumbent::new(likelihood, &candidates, budget, self.progress.as_deref());
        let proven = search::search(likelihood, &candidates, &mut incumbent).is_continue();

        let (refit, mut warnings) =
            sizes::conclude((&data, sample), &candidates, incumbent.terms(), incumbent.stalled);
        warnings.extend((!proven).then_some(Warning::NotProven));
        let objective =
            data.loss().value(refit.deviance()) + likelihood.constant() + incumbent.price();
        let capped = self.selection.max_size.is_none()
            && warnings.iter().any(|warning| matches!(warning, Warning::SizeLimit(_)));
        Ok(BestSubsetFit { refit, warnings, objective, nodes: incumbent.nodes(), budget, capped })
    }
}

impl fmt::Debug for BestSubset {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("BestSubset")
            .field("selection", &self.selection)
            .field("node_budget", &self.node_budget)
            .finish_non_exhaustive()
    }
}

impl BestSubsetFit {
    /// The ML fit of the chosen columns. Its tests make no allowance for the selection:
    /// [`BestSubset::selective`] does.
    pub fn refit(&self) -> &GlmFit {
        &self.refit
    }

    /// The criterion, on the scale of [`MicFit::objective`](mic_core::MicFit::objective): without
    /// constants, and with λ₀ counted for the penalised coefficients alone.
    pub fn objective(&self) -> f64 {
        self.objective
    }

    /// How many subsets were fitted.
    pub fn nodes(&self) -> u64 {
        self.nodes
    }

    /// Whether the search finished on sound fits, so that no subset within the size limit is better. An
    /// answer that has run into the default limit is not proven.
    pub fn is_proven(&self) -> bool {
        let doubts = [Warning::NotProven, Warning::IllConditioned, Warning::NotConverged];
        !self.capped && !self.warnings.iter().any(|warning| doubts.contains(warning))
    }
}

impl Fitted for BestSubsetFit {
    fn model(&self) -> &Model {
        self.refit.model()
    }

    fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}
