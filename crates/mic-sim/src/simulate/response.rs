//! The stages that follow the columns: from the linear predictor to the response as it is observed.

use mic_core::{Ability, Link};
use mic_engine::random::{Noise, Random};
use ndarray::{Array1, Array2};

use super::model::TrueModel;
use crate::design::Design;
use crate::design::departures::Clusters;
use crate::roles::{SimulatedData, linear_predictor};

/// The mean of each row, before any structural zeros.
pub fn means(design: &Design, model: &TrueModel, x: &Array2<f64>) -> Array1<f64> {
    // `Family::mean` is bounded to keep a likelihood finite, which would hide an overflow.
    let eta = linear_predictor(x, model.truth.intercept, &model.slopes);
    eta.mapv_into(|eta| design.family.inverse_link(eta))
}

/// The probability of a structural zero in each row, if the design has those.
pub fn zero_chances(design: &Design, model: &TrueModel, x: &Array2<f64>) -> Option<Array1<f64>> {
    (!design.response.zero_beta.is_empty()).then(|| {
        let log_odds = linear_predictor(x, design.response.zero_intercept, &model.zero_slopes);
        log_odds.mapv_into(|log_odds| Link::Logit.inverse(log_odds))
    })
}

/// Gives each cluster its first row's values in some columns, and its means a random intercept.
pub fn cluster(design: &Design, model: &TrueModel, data: &mut SimulatedData, random: &mut Random) {
    let Some(Clusters { size, sd, columns }) = &design.departures.clusters else { return };
    let n = data.y.len();
    for first in (0..n).step_by(*size) {
        let shift = sd * random.normal();
        for row in first..n.min(first + size) {
            for &j in columns {
                data.x[[row, j]] = data.x[[first, j]];
            }
            let signal: f64 = model.slopes.iter().map(|&(j, beta)| beta * data.x[[row, j]]).sum();
            data.y[row] = design.family.inverse_link(model.truth.intercept + shift + signal);
        }
    }
    data.clusters = Some((0..n).map(|row| row / size).collect());
}

/// Makes each mean a gamma variable, since a Poisson count with such a mean is negative binomial.
pub fn overdisperse(design: &Design, means: &mut Array1<f64>, random: &mut Random) {
    for mean in means {
        if let Some(theta) = design.departures.theta_at(*mean) {
            *mean *= random.gamma(theta) / theta;
        }
    }
}

/// Draws one response. It is NaN if the link has put the mean out of range.
pub fn draw(design: &Design, model: &TrueModel, mean: f64, random: &mut Random) -> f64 {
    let Design { family, noise_shape, .. } = *design;
    if family.is_bounded() && (mean < 0.0 || mean > 1.0 && family.takes_trials()) {
        return f64::NAN;
    }
    let noise = Noise::new(model.sigma, noise_shape.df).shape(design.response.shape);
    let usual = family.draw(mean, noise, random);
    match noise_shape.outliers {
        Some(outliers) if random.uniform() < outliers.share => {
            family.draw(mean, Noise::new(model.sigma * outliers.scale, outliers.df), random)
        }
        _ => usual,
    }
}

/// Censors times, or puts structural zeros in the place of counts.
pub fn conceal(design: &Design, model: &TrueModel, data: &mut SimulatedData, random: &mut Random) {
    if design.family.has(Ability::Survival) {
        let censor = |time: &mut f64| {
            let limit = model
                .censoring_rate
                .map_or(f64::INFINITY, |rate| -libm::log(random.uniform()) / rate);
            std::mem::replace(time, time.min(limit)) <= limit
        };
        data.status = Some(data.y.iter_mut().map(censor).collect());
    }
    if let Some(chances) = zero_chances(design, model, &data.x) {
        data.y.zip_mut_with(&chances, |y, &chance| *y *= f64::from(random.uniform() >= chance));
    }
}

/// Draws log-normal weights whose logarithm has this `sd`, and scales them to a mean of 1.
pub fn weights(n: usize, sd: f64, random: &mut Random) -> Array1<f64> {
    let weights = Array1::from_shape_simple_fn(n, || libm::exp(sd * random.normal()));
    let mean = weights.iter().sum::<f64>() / n as f64;
    weights / mean
}
