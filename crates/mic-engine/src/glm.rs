//! The maximum likelihood fit.

use ndarray::Array2;

use crate::ability::Ability;
use crate::checked::CheckedSample;
use crate::error::{Result, require_columns};
use crate::estimator::{Estimator, Fitted};
use crate::family::Family;
use crate::inference::{Covariance, Inference, wald_tests};
use crate::intercept::Intercept;
use crate::likelihood::Geometry;
use crate::math::Square;
use crate::math::distribution::Reference;
use crate::model::Model;
use crate::newton::{Ending, Newton};
use crate::rank::Basis;
use crate::residuals::Residuals;
use crate::sample::Sample;
use crate::sandwich::{Leverage, Sandwich};
use crate::warning::Warning;

/// A quasi family's dispersion under this share of a row's usual deviance is rounding error.
const PERFECT: f64 = 1e-20;

/// A model fitted by maximum likelihood, as R's `glm`, `glm.nb`, `coxph` or `zeroinfl` fits it.
///
/// It maximises L(β) = Σ wᵢ·ln f(yᵢ; ηᵢ), where η = offset + intercept + x·β, by Newton's method
/// with step halving. Aliased columns get a coefficient of 0, and of those the first is kept.
/// Where the link lets a mean leave its range, the maximum is that among the coefficients that keep every mean in it.
/// Aliasing, separation, a maximum on that boundary and a failure to converge give a [`Warning`] and finite numbers.
///
/// | Setting | Default |
/// |---|---|
/// | [`intercept`](Self::intercept) | `true` |
/// | [`columns`](Self::columns) | all |
///
/// ```
/// use mic_engine::{Estimator, Family, Fitted, Glm};
/// use ndarray::array;
///
/// let dose = array![[0.0], [0.0], [0.0], [1.0], [1.0], [1.0]];
/// let cured = array![0.0, 0.0, 1.0, 0.0, 1.0, 1.0];
/// let fit = Glm::new(Family::Binomial).fit(dose.view(), cured.view())?;
///
/// assert!((fit.coefficients()[0].exp() - 4.0).abs() < 1e-9); // the odds ratio
/// assert!((fit.predict(array![[1.0]].view())?[0] - 2.0 / 3.0).abs() < 1e-9);
/// assert!(fit.inference().slopes[0].is_some_and(|dose| dose.p_value() > 0.05));
/// # Ok::<(), mic_engine::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Glm {
    family: Family,
    intercept: bool,
    columns: Option<Vec<usize>>,
}

/// A fitted [`Glm`].
#[derive(Debug, Clone)]
pub struct GlmFit {
    model: Model,
    warnings: Vec<Warning>,
    inference: Inference,
    deviance: f64,
    log_likelihood: f64,
    rows: f64,
    rank: usize,
    dispersion: Option<f64>,
    theta: Option<f64>,
    overdispersed: bool,
    covariance: Option<Covariance>,
}

impl Glm {
    /// The default settings for a family.
    pub fn new(family: Family) -> Self {
        Self { family, intercept: true, columns: None }
    }

    /// Whether to fit an intercept.
    #[must_use]
    pub fn intercept(self, intercept: bool) -> Self {
        Self { intercept, ..self }
    }

    /// Fits only these columns, as for a refit on a selection. The others get a coefficient of 0.
    #[must_use]
    pub fn columns(self, columns: impl IntoIterator<Item = usize>) -> Self {
        let mut columns: Vec<_> = columns.into_iter().collect();
        columns.sort_unstable();
        columns.dedup();
        Self { columns: Some(columns), ..self }
    }
}

impl Estimator for Glm {
    type Fit = GlmFit;

    fn check(&self) -> Result<()> {
        Ok(())
    }

    fn fit_sample(&self, sample: &Sample<'_>) -> Result<GlmFit> {
        let intercept = if self.intercept { Intercept::Unpenalised } else { Intercept::Absent };
        let data = CheckedSample::new(self.family, sample, intercept)?;
        let slopes = self.columns.clone().unwrap_or_else(|| (0..data.p()).collect());
        require_columns("columns", &slopes, data.p())?;
        let kept = data.blocks().into_iter().filter(|block| !block.is_selected);
        let kept = Vec::from_iter(kept.flat_map(|block| block.columns));
        let slopes = slopes.iter().map(|j| j + 1).filter(|j| !kept.contains(j));
        Ok(refit(&data, sample, &Vec::from_iter(kept.iter().copied().chain(slopes))))
    }
}

/// The ML fit on some columns of the `data` that were made from `sample`.
pub fn refit(data: &CheckedSample, sample: &Sample<'_>, columns: &[usize]) -> GlmFit {
    let basis = Basis::of(&data.identified(), columns);
    let Maximum { beta, mut inverse, deviance, ending, warning, is_on_boundary, sandwich } =
        maximise(data, &basis, Leverage::AsInR);
    let (rows, columns, aliased) = (data.units.repeated_rows(), &basis.kept, basis.aliased());

    let (family, loss, df) = (data.family(), data.loss(), rows - columns.len() as f64);
    let (mut dispersion, mut reference, mut perfect) = (1.0, Reference::Normal, false);
    let residuals = family.is_glm().then(|| Residuals::at(data, columns, &beta));
    let pearson =
        residuals.as_ref().and_then(|residuals| residuals.dispersion(data, columns.len()));
    let mut overdispersed = false;
    if family.has_scale() {
        dispersion = pearson.filter(|_| !family.is_least_squares()).unwrap_or(deviance / df);
        reference = Reference::Student(df);
        perfect = df == 0.0 || loss.is_perfect(deviance);
    } else if family.is_quasi() {
        (dispersion, reference) = (pearson.unwrap_or(0.0), Reference::Student(df));
        perfect = dispersion <= PERFECT * loss.unit() && ending != Ending::Separated;
    } else if let Some(residuals) = residuals.filter(|_| !family.has_theta()) {
        // A single trial has no room to vary more than its mean says.
        let is_binary = family.takes_trials() && sample.observations().all(|row| row.trials <= 1.0);
        overdispersed = !is_binary && residuals.is_overdispersed(data, columns.len());
    }
    let rests_on_one = sandwich.as_ref().is_some_and(|sandwich| sandwich.rests_on_one);
    if let Some(sandwich) = sandwich {
        (inverse, dispersion) = (sandwich.covariance, 1.0);
        reference = robust_reference(data);
    }
    let theta = data.theta(columns, &beta);
    let covariance = (!perfect).then(|| Covariance::new(data, columns, inverse, dispersion));
    let model = data.model(columns, &beta);
    let inference = wald_tests(&model, covariance.as_ref(), reference);
    let warnings = [
        (!aliased.is_empty()).then_some(Warning::Aliased(aliased)),
        perfect.then_some(Warning::PerfectFit),
        warning.filter(|warning| *warning != Warning::Boundary),
        is_on_boundary.then_some(Warning::Boundary),
        theta.is_some_and(|(_, is_infinite)| is_infinite).then_some(Warning::InfiniteTheta),
        rests_on_one.then_some(Warning::LoneCluster),
    ];
    let warnings = warnings.into_iter().flatten().collect();
    GlmFit {
        model,
        warnings,
        inference,
        deviance,
        log_likelihood: log_likelihood(data, sample, deviance),
        rows: data.units.events.map_or(rows, |events| events as f64),
        dispersion: pearson,
        theta: theta.map(|(theta, _)| theta),
        overdispersed,
        rank: columns.len(),
        covariance,
    }
}

fn log_likelihood(data: &CheckedSample, sample: &Sample<'_>, deviance: f64) -> f64 {
    let Some(at_risk) = &data.response.risk_sets else {
        let (family, loss) = (data.family().definition(), data.loss().value(deviance));
        return family.log_likelihood(deviance, loss, &mut sample.observations());
    };
    // As in `coxph`, it is that of the weights as they were given.
    let (unit, events) =
        (sample.weight_unit(), at_risk.sets.iter().map(|set| set.weight).sum::<f64>());
    unit * (at_risk.saturated - deviance / 2.0 - events * libm::log(unit))
}

/// What a robust test is referred to.
fn robust_reference(data: &CheckedSample) -> Reference {
    if data.family().has(Ability::Jackknife) {
        Reference::Student(data.units.independent() as f64 - 1.0)
    } else {
        Reference::Normal
    }
}

/// The robust covariance of the ML fit of some `columns`, and what its tests are referred to. It is `None`
/// unless the data are robust.
pub fn robust_covariance(
    data: &CheckedSample,
    columns: &[usize],
) -> Option<(Covariance, Reference)> {
    let basis = data.is_robust().then(|| Basis::of(&data.identified(), columns))?;
    let sandwich = maximise(data, &basis, Leverage::AsInR).sandwich?;
    Some((Covariance::new(data, &basis.kept, sandwich.covariance, 1.0), robust_reference(data)))
}

pub(crate) struct Maximum {
    pub beta: Vec<f64>,
    pub inverse: Square,
    pub deviance: f64,
    pub ending: Ending,
    pub warning: Option<Warning>,
    pub is_on_boundary: bool,
    pub sandwich: Option<Sandwich>,
}

/// The normal equations square the condition number, so ill-conditioned columns are fitted through
/// an orthonormal basis.
pub(crate) fn maximise(data: &CheckedSample, basis: &Basis, leverage: Leverage) -> Maximum {
    let solve = |data: &CheckedSample, columns: &[usize]| {
        let mut newton = Newton::owning(data.likelihood_by_rows());
        let (beta, mut ending) = newton.maximise(columns);
        // The columns are independent, so only weights that have vanished can cost them rank.
        if ending == Ending::Converged && newton.smallest_pivot == 0.0 {
            ending = Ending::Separated;
        }
        let (warning, is_on_boundary) = (newton.warning(ending), newton.is_on_boundary());
        let Newton { mut likelihood, mut inverse, deviance, .. } = newton;
        if likelihood.geometry() == Geometry::General {
            likelihood.for_inference();
            likelihood.move_to(columns, &beta);
            likelihood.information(columns, &mut inverse);
            inverse.invert();
        }
        let sandwich = Sandwich::new(data, (columns, &beta), leverage);
        Maximum { beta, inverse, deviance, ending, warning, is_on_boundary, sandwich }
    };
    // A bounded link must start from its intercept, which the basis rescales.
    let q = basis.orthonormal(&data.x).filter(|_| !data.family().is_bounded());
    let Some(q) = q else { return solve(data, &basis.kept) };
    let places = Vec::from_iter(0..basis.kept.len());
    let mut maximum = solve(&data.with_columns(q, &basis.kept), &places);
    basis.solve(&mut maximum.beta);
    maximum.inverse.transform(|row| basis.solve(row));
    if let Some(sandwich) = &mut maximum.sandwich {
        sandwich.covariance.transform(|row| basis.solve(row));
        // What counts as 0 without a cluster is a matter of the columns themselves.
        if sandwich.rests_on_one {
            maximum.sandwich = Sandwich::new(data, (&basis.kept, &maximum.beta), leverage);
        }
    }
    maximum
}

impl GlmFit {
    /// Standard errors, tests and intervals, as in R's `summary.glm`. A Gaussian fit estimates σ²
    /// by RSS/(n − rank), and a gamma or quasi family φ by Pearson's statistic over the same. With clusters or sampling
    /// weights they are robust, and referred to t with one degree of freedom fewer than there are clusters.
    pub fn inference(&self) -> &Inference {
        &self.inference
    }

    /// The covariance of the intercept, in row and column 0, and of the coefficients. It is zero for
    /// what is not in the model, and `None` after a perfect fit.
    pub fn covariance(&self) -> Option<Array2<f64>> {
        self.covariance.as_ref().map(Covariance::whole)
    }

    /// The deviance: the weighted residual sum of squares if the family is Gaussian. Where θ is estimated, it
    /// includes what θ adds to −2·L, so that fits can be compared; [`Model::deviance`] leaves that out.
    pub fn deviance(&self) -> f64 {
        self.deviance
    }

    /// Pearson's statistic over the residual degrees of freedom, unless there are none.
    pub fn dispersion(&self) -> Option<f64> {
        self.dispersion
    }

    /// The ML estimate of a negative binomial's θ.
    pub fn theta(&self) -> Option<f64> {
        self.theta
    }

    /// Whether the responses clearly vary more about this fit than a family with a dispersion of 1 allows.
    pub fn is_overdispersed(&self) -> bool {
        self.overdispersed
    }

    /// The full log-likelihood, constants included, as R's `logLik` gives it. For a quasi family it is NaN,
    /// and so are the BIC and the AIC.
    pub fn log_likelihood(&self) -> f64 {
        self.log_likelihood
    }

    /// The number of coefficients estimated, the intercept included.
    pub fn rank(&self) -> usize {
        self.rank
    }

    /// R's `BIC`, which counts a scale or a θ as a parameter. Its n is the number of rows, whatever their
    /// trials, or of a Cox model's events, with each as often as any frequency weight says.
    pub fn bic(&self) -> f64 {
        self.information_criterion(libm::log(self.rows))
    }

    /// R's `AIC`, which counts a scale or a θ as a parameter.
    pub fn aic(&self) -> f64 {
        self.information_criterion(2.0)
    }

    /// What those criteria count: the degrees of freedom of R's `logLik`.
    pub fn parameters(&self) -> usize {
        self.rank() + usize::from(self.model.family().has_scale() || self.theta.is_some())
    }

    fn information_criterion(&self, penalty: f64) -> f64 {
        penalty * self.parameters() as f64 - 2.0 * self.log_likelihood
    }
}

impl Fitted for GlmFit {
    fn model(&self) -> &Model {
        &self.model
    }

    fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}
