//! The maximum likelihood fit.

use ndarray::Array2;

use crate::checked::CheckedSample;
use crate::error::{Result, require_columns};
use crate::estimator::{Estimator, Fitted};
use crate::family::Family;
use crate::glm_likelihood::GlmLikelihood;
use crate::inference::{Covariance, Inference, wald_tests};
use crate::intercept::Intercept;
use crate::math::Square;
use crate::math::distribution::Reference;
use crate::model::Model;
use crate::newton::{Ending, Newton};
use crate::rank::Basis;
use crate::sample::Sample;
use crate::warning::Warning;

/// A generalised linear model, fitted by maximum likelihood as R's `glm` fits it.
///
/// It maximises L(β) = Σ wᵢ·ln f(yᵢ; ηᵢ), where η = offset + intercept + x·β, by Newton's method
/// with step halving. Aliased columns get a coefficient of 0, and of those the first is kept.
/// Aliasing, separation and a failure to converge give a [`Warning`] and finite numbers.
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
    n: usize,
    rank: usize,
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
        let columns = self.intercept.then_some(0).into_iter().chain(slopes.iter().map(|j| j + 1));
        Ok(refit(&data, sample, &columns.collect::<Vec<_>>()))
    }
}

/// The ML fit on some columns of the `data` that were made from `sample`.
pub fn refit(data: &CheckedSample, sample: &Sample<'_>, columns: &[usize]) -> GlmFit {
    let basis = Basis::of(data, columns);
    let Maximum { beta, inverse, deviance, ending } = maximise(data, &basis);
    let (n, columns, aliased) = (data.n as f64, &basis.kept, basis.aliased());

    let (mut dispersion, mut reference, mut perfect) = (1.0, Reference::Normal, false);
    let (family, loss) = (data.family(), data.loss());
    if family.has_scale() {
        let df = n - columns.len() as f64;
        (dispersion, reference) = (deviance / df, Reference::Student(df));
        perfect = df == 0.0 || loss.is_perfect(deviance);
    }
    let log_likelihood =
        family.definition().log_likelihood(loss.value(deviance), &mut sample.observations());
    let covariance = (!perfect).then(|| Covariance::new(data, columns, inverse, dispersion));
    let model = data.model(columns, &beta);
    let inference = wald_tests(&model, covariance.as_ref(), reference);
    let warnings = [
        (!aliased.is_empty()).then_some(Warning::Aliased(aliased)),
        perfect.then_some(Warning::PerfectFit),
        ending.warning(),
    ];
    let warnings = warnings.into_iter().flatten().collect();
    GlmFit {
        model,
        warnings,
        inference,
        deviance,
        log_likelihood,
        n: data.n,
        rank: columns.len(),
        covariance,
    }
}

struct Maximum {
    beta: Vec<f64>,
    inverse: Square,
    deviance: f64,
    ending: Ending,
}

/// The normal equations square the condition number, so ill-conditioned columns are fitted through
/// an orthonormal basis.
fn maximise(data: &CheckedSample, basis: &Basis) -> Maximum {
    let solve = |data: &CheckedSample, columns: &[usize]| {
        let mut newton = Newton::owning(Box::new(GlmLikelihood::by_rows(data)));
        let (mut beta, mut ending) = newton.fit_afresh(columns);
        if ending == Ending::Converged {
            newton.refine(columns, &mut beta);
            // The columns are independent, so only weights that have vanished can cost them rank.
            if newton.smallest_pivot == 0.0 {
                ending = Ending::Separated;
            }
        }
        Maximum { beta, inverse: newton.inverse, deviance: newton.deviance, ending }
    };
    let Some(q) = basis.orthonormal(&data.x) else { return solve(data, &basis.kept) };
    let mut maximum = solve(&data.with_columns(q), &Vec::from_iter(0..basis.kept.len()));
    basis.solve(&mut maximum.beta);
    maximum.inverse.transform(|row| basis.solve(row));
    maximum
}

impl GlmFit {
    /// Standard errors, tests and intervals, as in R's `summary.glm`. A Gaussian fit estimates σ²
    /// by RSS/(n − rank).
    pub fn inference(&self) -> &Inference {
        &self.inference
    }

    /// The covariance of the intercept, in row and column 0, and of the coefficients. It is zero for
    /// what is not in the model, and `None` after a perfect fit.
    pub fn covariance(&self) -> Option<Array2<f64>> {
        self.covariance.as_ref().map(Covariance::whole)
    }

    /// The deviance: the weighted residual sum of squares if the family is Gaussian.
    pub fn deviance(&self) -> f64 {
        self.deviance
    }

    /// The full log-likelihood, constants included, as R's `logLik` gives it.
    pub fn log_likelihood(&self) -> f64 {
        self.log_likelihood
    }

    /// The number of coefficients estimated, the intercept included.
    pub fn rank(&self) -> usize {
        self.rank
    }

    /// R's `BIC`, which counts a Gaussian σ as a parameter.
    pub fn bic(&self) -> f64 {
        self.information_criterion(libm::log(self.n as f64))
    }

    /// R's `AIC`, which counts a Gaussian σ as a parameter.
    pub fn aic(&self) -> f64 {
        self.information_criterion(2.0)
    }

    fn information_criterion(&self, penalty: f64) -> f64 {
        let parameters = self.rank() + usize::from(self.model.family().has_scale());
        penalty * parameters as f64 - 2.0 * self.log_likelihood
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
