//! The true model of a replicate, with the parameters that follow from a design's targets.

use std::sync::Arc;

use mic_engine::random::Random;

use super::censoring;
use super::columns::ColumnDistribution;
use crate::design::noise::NoiseScale;
use crate::design::slopes::Pattern;
use crate::design::{Design, TrueIntercept};
use crate::roles::Truth;

#[derive(Clone)]
pub struct TrueModel {
    pub truth: Arc<Truth>,
    /// Each column whose slope is not zero, with that slope, and the same in a zero part.
    pub slopes: Vec<(usize, f64)>,
    pub zero_slopes: Vec<(usize, f64)>,
    /// The rate of the exponential censoring times, if there are any.
    pub censoring_rate: Option<f64>,
    /// The factor on the noise.
    pub sigma: f64,
}

impl TrueModel {
    /// The model of `design`, with these slopes for its p columns.
    pub fn new(design: &Design, columns: &Arc<ColumnDistribution>, beta: &[f64]) -> Self {
        let response = &design.response;
        let [slopes, zero_slopes] =
            [beta, &response.zero_beta].map(|beta| Truth::new(0.0, beta).signals().to_vec());
        let unit_variance = design.noise_shape.variance();
        let sigma = match design.noise {
            NoiseScale::Sigma(sigma) => sigma,
            NoiseScale::Snr(snr) => {
                (columns.signal_variance(&slopes) / snr / unit_variance.unwrap_or(f64::INFINITY))
                    .sqrt()
            }
        };
        let intercept = match design.intercept {
            TrueIntercept::Given(intercept) => intercept,
            TrueIntercept::Prevalence(share) => {
                intercept_for(share, design, &columns.signals(&slopes))
            }
        };
        let censoring_rate = (response.censoring > 0.0).then(|| {
            let signals = columns.signals(&slopes).into_iter();
            let etas = Vec::from_iter(signals.map(|(signal, weight)| (signal + intercept, weight)));
            let frailty = design.departures.clusters.as_ref().map_or(0.0, |clusters| clusters.sd);
            censoring::rate(response.censoring, response.shape, &etas, frailty)
        });
        let mut truth = Truth::new(intercept, &[beta, &response.zero_beta].concat());
        if design.family.is_least_squares() {
            truth.noise_variance = unit_variance.map(|variance| variance * sigma * sigma);
        }
        truth.population = Some(columns.clone());
        Self { truth: Arc::new(truth), slopes, zero_slopes, censoring_rate, sigma }
    }
}

/// Draws `p` slopes, of which some at random places are not zero and have either sign.
pub fn random_slopes(pattern: &Pattern, p: usize, random: &mut Random) -> Vec<f64> {
    let (mut beta, mut columns) = (vec![0.0; p], Vec::from_iter(0..p));
    for k in 0..pattern.s {
        let z = random.normal();
        columns.swap(k, k + (random.uniform() * (p - k) as f64) as usize);
        beta[columns[k]] = (pattern.least + pattern.scale * z.abs()).copysign(z);
    }
    beta
}

/// The intercept at which the mean response is `share`. `signals` has values of xᵀβ with their weights.
fn intercept_for(share: f64, design: &Design, signals: &[(f64, f64)]) -> f64 {
    let total: f64 = signals.iter().map(|(_, weight)| weight).sum();
    let mean = |intercept: f64| {
        let each = |&(signal, weight): &(f64, f64)| {
            weight * design.family.inverse_link(intercept + signal)
        };
        signals.iter().map(each).sum::<f64>() / total
    };
    let reach = signals.iter().fold(0.0, |most: f64, (signal, _)| most.max(signal.abs())) + 40.0;
    let (mut low, mut high) = (-reach, reach);
    for _ in 0..50 {
        let middle = low.midpoint(high);
        if mean(middle) < share { low = middle } else { high = middle }
    }
    low.midpoint(high)
}
