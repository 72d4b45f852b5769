//! How often each term and each model is chosen again (Heinze, Wallisch and Dunkler 2018).

use std::collections::BTreeMap;

use crate::text::tails;

/// What a method gave on resamples of the data. Shares are of the resamples that it could fit.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Stability {
    /// The number of resamples, the failed ones among them.
    pub resamples: usize,
    /// Those that could not be fitted, as when the response is constant in one.
    pub failed: usize,
    /// For each column, the share that select it.
    pub inclusion: Vec<f64>,
    /// For each column, the median of its coefficient, between the percentiles that hold the fit's
    /// [level](crate::Fit::level) of the resamples. It is 0 where it is not selected, and in the data's own units.
    pub percentiles: Vec<[f64; 3]>,
    /// Each set of columns that was selected, with its share, commonest first.
    pub models: Vec<(Vec<usize>, f64)>,
}

impl Stability {
    /// The levels of [`Self::percentiles`] by default, as shares.
    pub const PERCENTILES: [f64; 3] = [0.025, 0.5, 0.975];

    /// Summarises the selected `(column, β)` of each of one or more `fits`, to data of `p` columns.
    pub(super) fn of(fits: &[Vec<(usize, f64)>], resamples: usize, p: usize, level: f64) -> Self {
        let [lower, upper] = tails(level);
        let share = |count: usize| count as f64 / fits.len() as f64;
        let (mut values, mut counts) = (vec![Vec::new(); p], BTreeMap::<Vec<usize>, usize>::new());
        for fit in fits {
            for &(column, beta) in fit {
                values[column].push(beta);
            }
            *counts.entry(fit.iter().map(|(column, _)| *column).collect()).or_default() += 1;
        }
        let mut models: Vec<_> =
            counts.into_iter().map(|(model, count)| (model, share(count))).collect();
        models.sort_by(|a, b| b.1.total_cmp(&a.1));
        let inclusion = values.iter().map(|betas| share(betas.len())).collect();
        let percentiles = values.into_iter().map(|mut betas| {
            betas.resize(fits.len(), 0.0);
            betas.sort_by(f64::total_cmp);
            [lower, 0.5, upper].map(|share| quantile(&betas, share))
        });
        Self {
            resamples,
            failed: resamples - fits.len(),
            inclusion,
            percentiles: percentiles.collect(),
            models,
        }
    }
}

/// R's default quantile.
fn quantile(sorted: &[f64], share: f64) -> f64 {
    let place = share * (sorted.len() - 1) as f64;
    let (below, above) = (sorted[place.floor() as usize], sorted[place.ceil() as usize]);
    below + place.fract() * (above - below)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shares_are_of_the_fitted_resamples_and_a_column_left_out_is_zero() {
        let fits = [vec![(0, 2.0)], vec![(0, 4.0), (1, -1.0)], vec![(0, 3.0)], vec![]];
        let stability = Stability::of(&fits, 5, 3, 0.95);
        assert_eq!((stability.failed, &stability.inclusion[..]), (1, &[0.75, 0.25, 0.0][..]));
        assert_eq!(stability.models, [(vec![0], 0.5), (vec![], 0.25), (vec![0, 1], 0.25)]);
        // R: quantile(c(0, 2, 3, 4), c(0.025, 0.5, 0.975)).
        let gaps = stability.percentiles[0]
            .into_iter()
            .zip([0.15, 2.5, 3.925])
            .map(|(a, b)| (a - b).abs());
        assert!(gaps.fold(0.0, f64::max) < 1e-12);
    }
}
