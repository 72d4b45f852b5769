//! The maximum likelihood fit.

use std::f64::consts::TAU;

use ndarray::Array2;

use crate::engine::{Basis, Ending, Likelihood, Newton, Problem};
use crate::error::{Result, Warning, require_columns};
use crate::inference::Covariance;
use crate::math::Square;
use crate::math::distribution::Reference;
use crate::{Estimator, Family, Fitted, Inference, Intercept, Model, Sample};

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
/// use mic_core::{Estimator, Family, Fitted, Glm};
/// use ndarray::array;
///
/// let dose = array![[0.0], [0.0], [0.0], [1.0], [1.0], [1.0]];
/// let cured = array![0.0, 0.0, 1.0, 0.0, 1.0, 1.0];
/// let fit = Glm::new(Family::Binomial).fit(dose.view(), cured.view())?;
///
/// assert!((fit.coefficients()[0].exp() - 4.0).abs() < 1e-9); // the odds ratio
/// assert!((fit.predict(array![[1.0]].view())?[0] - 2.0 / 3.0).abs() < 1e-9);
/// assert!(fit.inference().slopes[0].is_some_and(|dose| dose.p_value() > 0.05));
/// # Ok::<(), mic_core::Error>(())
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
        let problem = Problem::new(self.family, sample, intercept)?;
        let slopes = self.columns.clone().unwrap_or_else(|| (0..problem.p()).collect());
        require_columns("columns", &slopes, problem.p())?;
        let columns = self.intercept.then_some(0).into_iter().chain(slopes.iter().map(|j| j + 1));
        Ok(refit(&problem, sample, &columns.collect::<Vec<_>>()))
    }
}

/// The ML fit on some columns of the problem that was made from `sample`.
pub fn refit(problem: &Problem, sample: &Sample<'_>, columns: &[usize]) -> GlmFit {
    let basis = Basis::of(problem, columns);
    let Maximum { beta, inverse, deviance, ending } = maximise(problem, &basis);
    let (n, columns, aliased) = (problem.n as f64, &basis.kept, basis.aliased());

    let (mut dispersion, mut reference, mut perfect) = (1.0, Reference::Normal, false);
    let log_likelihood = if problem.family() == Family::Gaussian {
        let df = n - columns.len() as f64;
        (dispersion, reference) = (deviance / df, Reference::Student(df));
        perfect = df == 0.0 || problem.is_perfect(deviance);
        let weights = problem.response.weights.iter().filter(|&&w| w > 0.0 && w != 1.0);
        let log_weights: f64 = weights.map(|&w| libm::log(w)).sum();
        (log_weights - problem.loss(deviance) - n * (libm::log(TAU / n) + 1.0)) / 2.0
    } else {
        sample.saturated_log_likelihood(problem.family()) - deviance / 2.0
    };
    let covariance = (!perfect).then(|| Covariance::new(problem, columns, inverse, dispersion));
    let model = problem.model(columns, &beta);
    let inference = Inference::new(&model, covariance.as_ref(), reference);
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
        n: problem.n,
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
fn maximise(problem: &Problem, basis: &Basis) -> Maximum {
    let solve = |problem: &Problem, columns: &[usize]| {
        let mut newton = Newton::new(Likelihood::by_rows(problem));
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
    let Some(q) = basis.orthonormal(&problem.x) else { return solve(problem, &basis.kept) };
    let mut maximum = solve(&problem.with_columns(q), &Vec::from_iter(0..basis.kept.len()));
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
        let parameters = self.rank() + usize::from(self.model.family() == Family::Gaussian);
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
