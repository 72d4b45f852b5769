//! The θ at which a negative binomial path is fitted.
//!
//! With θ estimated at each λ the objective is not convex. As columns enter θ rises, and so do the scores of the
//! others, so the path would jump past the sparse fits. One θ is therefore found first, and held.

use mic_engine::{CheckedSample, Criterion, Newton};

use super::follower::Follower;
use super::penalty::Penalty;
use super::solver::Settings;
use super::training::{Source, Training};

/// The first path has so many λ, down to this share of the largest.
const LENGTH: usize = 30;
const MIN_RATIO: f64 = 0.01;

/// The ML estimate of θ for the support of least BIC along a LASSO path, which is fitted at the θ of the
/// unpenalised columns. Supports of over n/ln n columns do not count. With it comes whether it is infinite in truth.
/// `None` if the family has no θ.
pub fn estimate(data: &mut CheckedSample, settings: Settings<'_>) -> Option<(f64, bool)> {
    if !data.family().has_theta() {
        return None;
    }
    let price = Criterion::Bic.penalty(data.units.criterion_size(), data.p());
    let most = settings.fixed.len() + (data.n as f64 / libm::log(data.n as f64)) as usize;
    let fit = |data: &CheckedSample, columns: &[usize]| {
        let mut newton = Newton::owning(data.likelihood());
        let (mut beta, _) = newton.fit_afresh(columns);
        let bic = newton.deviance + price * columns.len() as f64;
        newton.refine(columns, &mut beta);
        Some((bic, data.theta(columns, &beta)?))
    };
    let mut best = fit(data, settings.fixed)?;

    data.response.theta = Some(best.1.0);
    let mut supports =
        supports(data, Settings { penalty: Penalty::Lasso, blends: &[1.0], ..settings }, most);
    data.response.theta = None;
    supports.dedup();
    for other in supports.iter().filter_map(|columns| fit(data, columns)) {
        best = if other.0 < best.0 { other } else { best };
    }
    Some(best.1)
}

/// The columns at each λ, until there are over `most`.
fn supports(data: &mut CheckedSample, settings: Settings<'_>, most: usize) -> Vec<Vec<usize>> {
    let source = Source::new(data);
    let mut follower = Follower::new(Training::whole(&source), settings);
    let (largest, fall) =
        (follower.solver.largest_lambda(), libm::log(MIN_RATIO) / (LENGTH - 1) as f64);
    let grid = Vec::from_iter((1..LENGTH).map(|k| largest * libm::exp(fall * k as f64)));
    let next = || follower.advance(&grid).map(|_| follower.solution.columns.clone());
    std::iter::from_fn(next).take_while(|columns| columns.len() <= most).collect()
}
