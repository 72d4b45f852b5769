//! Stepwise selection.

mod steps;

use mic_engine::{
    Estimator, Family, Fitted, GlmFit, Likelihood, LikelihoodFit, Model, Result, Sample, Selection,
    Warning, error::require,
};

pub use self::steps::{Direction, Step};
use crate::position::Walk;
use crate::sizes::{self, Search, SizeFit, SizeRule, Sizes};

/// Adds or drops the term that most lowers −2·L + λ₀·(number of coefficients), until none does.
///
/// These are the steps of R's `step` with `k` = λ₀. Unless it is given a [`hierarchy`](Self::hierarchy), a
/// product can be in a model without its factors, which R does not allow. For the gamma and negative binomial
/// families, each move is judged at its own φ or θ, where `step` holds that of the present model.
///
/// | Setting | Default |
/// |---|---|
/// | [`direction`](Self::direction) | forward |
/// | [`criterion`](Self::criterion) | BIC; EBIC when p ≥ n |
/// | [`intercept`](Self::intercept) | unpenalised |
/// | [`keep`](Self::keep), [`groups`](Self::groups), [`hierarchy`](Self::hierarchy) | none |
/// | [`max_size`](Self::max_size) | no limit; about n/ln n when all columns would fit exactly |
///
/// ```
/// use baselines::{Direction, Estimator, Family, Fitted, Stepwise};
/// use ndarray::{Array1, Array2};
///
/// let x = Array2::from_shape_fn((80, 6), |(i, j)| ((i * (j + 2)) as f64).sin());
/// let noise = Array1::from_shape_fn(80, |i| 0.5 * ((i * i) as f64).cos());
/// let y = &x.column(0) - &x.column(2) + noise;
///
/// let backward = Stepwise::new(Family::Gaussian).direction(Direction::Backward);
/// let fit = backward.fit(x.view(), y.view())?;
/// assert_eq!(fit.support(), [0, 2]);
/// assert_eq!(fit.steps().len(), 4);
/// # Ok::<(), baselines::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Stepwise {
    selection: Selection,
    direction: Direction,
}

/// A fitted [`Stepwise`].
#[derive(Debug, Clone)]
pub struct StepwiseFit {
    refit: GlmFit,
    warnings: Vec<Warning>,
    objective: f64,
    steps: Vec<Step>,
}

impl Stepwise {
    /// The default settings for a family.
    pub fn new(family: Family) -> Self {
        Self { selection: Selection::new(family), direction: Direction::default() }
    }

    mic_engine::selection_setters!();

    /// Where to start, and which steps to take.
    #[must_use]
    pub fn direction(self, direction: Direction) -> Self {
        Self { direction, ..self }
    }

    /// Checks that the direction gives one model for each size, as [`Self::fit_by_size`] needs.
    ///
    /// # Errors
    /// For [`Direction::Both`].
    pub fn check_by_size(&self) -> Result<()> {
        let requirement = "forward or backward when the size is fixed or tuned";
        require(self.direction != Direction::Both, "direction", requirement)?;
        self.check()
    }

    /// Takes steps whether or not they lower the criterion, and fits the size that `rule` chooses. The model
    /// of a size is the largest in that sequence that has no more columns.
    ///
    /// # Errors
    /// As [`Estimator::fit_sample`] and [`Self::check_by_size`], or if the data do not allow the rule.
    pub fn fit_by_size(&self, sample: &Sample<'_>, rule: SizeRule<'_>) -> Result<SizeFit> {
        self.check_by_size()?;
        sizes::choose(&self.selection, sample, rule, &|search: Search<'_>| {
            let likelihood = &*search.data.likelihood();
            let mut walk = Walk::new(Some(search.data), likelihood, search.candidates);
            let points = steps::each_size(&mut walk, self.direction, search.largest())?;
            let (proven, stalled) = (vec![false; points.len()], walk.position.has_stalled());
            Ok(Sizes { points, proven, unfinished: false, stalled })
        })
    }

    /// Steps on any `likelihood` of `n` observations, among the blocks that it offers. Start from
    /// [`Stepwise::default`]. The columns in the settings and in the fit are the likelihood's.
    ///
    /// # Errors
    /// For bad settings, a family or an intercept, or a likelihood that breaks its contract.
    pub fn fit_likelihood(&self, likelihood: &dyn Likelihood, n: usize) -> Result<LikelihoodFit> {
        self.check()?;
        let candidates = self.selection.apply_to(likelihood, n)?;
        let mut walk = Walk::new(None, likelihood, &candidates);
        steps::descend(&mut walk, self.direction)?;
        let stalled = walk.position.has_stalled().then_some(Warning::NotConverged);
        LikelihoodFit::refit((likelihood, &candidates), &walk.point().terms, walk.price(), stalled)
    }
}

/// The defaults for the Gaussian family, or for a [likelihood of your own](Self::fit_likelihood).
impl Default for Stepwise {
    fn default() -> Self {
        Self::new(Family::Gaussian)
    }
}

impl Estimator for Stepwise {
    type Fit = StepwiseFit;

    fn check(&self) -> Result<()> {
        self.selection.check()
    }

    fn fit_sample(&self, sample: &Sample<'_>) -> Result<StepwiseFit> {
        self.check()?;
        let (data, candidates) = self.selection.apply(sample)?;
        let likelihood = &*data.likelihood();
        let mut walk = Walk::new(Some(&data), likelihood, &candidates);
        let steps = steps::descend(&mut walk, self.direction)?;
        let (terms, stalled) = (&walk.point().terms, walk.position.has_stalled());
        let (refit, warnings) = sizes::conclude((&data, sample), &candidates, terms, stalled);
        let objective = walk.loss.value(refit.deviance()) + likelihood.constant() + walk.price();
        Ok(StepwiseFit { refit, warnings, objective, steps })
    }
}

impl StepwiseFit {
    /// The ML fit of the chosen columns. Its tests make no allowance for the selection.
    pub fn refit(&self) -> &GlmFit {
        &self.refit
    }

    /// The criterion, on the scale of [`BestSubsetFit::objective`](crate::BestSubsetFit::objective).
    pub fn objective(&self) -> f64 {
        self.objective
    }

    /// The steps, in the order taken.
    pub fn steps(&self) -> &[Step] {
        &self.steps
    }
}

impl Fitted for StepwiseFit {
    fn model(&self) -> &Model {
        self.refit.model()
    }

    fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}
