//! The weights of the adaptive LASSO (Zou 2006).

use mic_engine::{Ending, Newton};

use super::ridge::RidgeSolver;
use super::solver::{PathSolver, Settings};
use super::training::Training;

/// Under this relative pivot, the columns are too nearly dependent to have an ML fit.
const DEPENDENT: f64 = 1e-12;

/// No column is multiplied by less. It then never enters, and its squares do not underflow.
const LEAST_FACTOR: f64 = 1e-30;

/// Each penalised column with the reciprocal of its weight. The plain LASSO on the standardised columns times these
/// is the adaptive one.
///
/// The least weight is 1, so that a λ means the same in every fold and in any units.
pub fn factors(training: Training<'_>, settings: Settings<'_>, exponent: f64) -> Vec<(usize, f64)> {
    // Ridge at λ = p/n is the posterior mode if the p slopes together give η a variance of about one dispersion.
    let share = (training.width() - 1) as f64 / training.sample.units.observations() as f64;
    let mut ridge = RidgeSolver::new(training, settings);
    let lambda = share * ridge.unit();
    let beta = maximum_likelihood(ridge.training()).unwrap_or_else(|| {
        ridge.advance(lambda, lambda);
        ridge.solution().1.to_vec()
    });
    let sizes = beta[settings.fixed.len()..].iter().map(|beta| beta.abs());
    let largest = sizes.clone().fold(f64::MIN_POSITIVE, f64::max);
    let factors = sizes.map(|size| libm::pow(size / largest, exponent).max(LEAST_FACTOR));
    settings.free.iter().copied().zip(factors).collect()
}

/// By position. `None` unless the estimates are unique and finite, and leave a residual.
fn maximum_likelihood(training: &Training<'_>) -> Option<Vec<f64>> {
    let used = Vec::from_iter((0..training.slots.len()).filter(|&k| !training.is_empty(k)));
    if used.len() >= training.sample.n {
        return None;
    }
    let columns = Vec::from_iter(used.iter().map(|&k| training.slots[k]));
    let mut newton = Newton::owning(training.sample.likelihood_by_rows());
    let (mut beta, ending) = newton.fit_afresh(&columns);
    (ending == Ending::Converged && newton.smallest_pivot > DEPENDENT).then(|| {
        newton.refine(&columns, &mut beta);
        let mut all = vec![0.0; training.slots.len()];
        used.into_iter().zip(beta).for_each(|(k, beta)| all[k] = beta);
        all
    })
}
