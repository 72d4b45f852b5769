//! The weights of the adaptive LASSO (Zou 2006).

use mic_engine::{CheckedSample, Ending, GlmLikelihood, Newton};

use super::penalty::Penalty;
use super::ridge::RidgeSolver;
use super::scaling::{is_empty, model_columns};
use super::solver::{PathSolver, Settings};

/// Under this relative pivot, the columns are too nearly dependent to have an ML fit.
const DEPENDENT: f64 = 1e-12;

/// No column is multiplied by less. It then never enters, and its squares do not underflow.
const LEAST_FACTOR: f64 = 1e-30;

/// Divides each standardised column by its weight, if the penalty is adaptive. The plain LASSO on the new
/// columns is then the adaptive one on the old.
///
/// The least weight is 1, so that a λ means the same in every fold and in any units.
pub fn reweight(data: &mut CheckedSample, settings: Settings<'_>) {
    let Penalty::AdaptiveLasso(exponent) = settings.penalty else { return };
    let (columns, beta) = maximum_likelihood(data).unwrap_or_else(|| ridge(data, settings));
    let mut sizes: Vec<_> = columns.into_iter().zip(beta.into_iter().map(f64::abs)).collect();
    sizes.retain(|(j, _)| !settings.fixed.contains(j));
    let largest = sizes.iter().fold(f64::MIN_POSITIVE, |most, (_, size)| size.max(most));
    for (j, size) in sizes {
        data.rescale(j, libm::pow(size / largest, exponent).max(LEAST_FACTOR));
    }
}

/// `None` unless the estimates are unique and finite, and leave a residual.
fn maximum_likelihood(data: &CheckedSample) -> Option<(Vec<usize>, Vec<f64>)> {
    let mut columns = model_columns(data);
    columns.retain(|&j| !is_empty(data, j));
    if columns.len() >= data.n {
        return None;
    }
    let mut newton = Newton::owning(Box::new(GlmLikelihood::by_rows(data)));
    let (mut beta, ending) = newton.fit_afresh(&columns);
    (ending == Ending::Converged && newton.smallest_pivot > DEPENDENT).then(|| {
        newton.refine(&columns, &mut beta);
        (columns, beta)
    })
}

/// Ridge at λ = p/n: the posterior mode if the p slopes together give η a variance of about one dispersion.
fn ridge(data: &CheckedSample, settings: Settings<'_>) -> (Vec<usize>, Vec<f64>) {
    let (mut solver, lambda) = (RidgeSolver::new(data, settings), data.p() as f64 / data.n as f64);
    solver.advance(lambda, lambda);
    let (columns, beta) = solver.solution();
    (columns.to_vec(), beta.to_vec())
}
