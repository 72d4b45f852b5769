//! The true model of a replicate.

use mic_engine::random::Random;

use super::censoring;
use super::predictors::Law;
use crate::plan::noise::NoiseScale;
use crate::plan::slopes::Pattern;
use crate::plan::types::{Design, TrueIntercept};

pub struct Truth {
    /// The slopes that are not zero, in order. Those of a zero part are numbered on from p.
    pub support: Vec<usize>,
    /// The same, among the columns that a method is given.
    pub columns: Vec<usize>,
    /// Each column whose slope is not zero, with that slope, and the same in a zero part.
    pub slopes: Vec<(usize, f64)>,
    pub zero_slopes: Vec<(usize, f64)>,
    pub intercept: f64,
    /// Of the exponential censoring times, if there are any.
    pub censoring_rate: Option<f64>,
    p: usize,
    /// The factor on the noise.
    pub sigma: f64,
}

impl Truth {
    /// The model of `design`, with these slopes for its p columns.
    pub fn new(design: &Design, law: &Law, beta: &[f64]) -> Self {
        let nonzero = |beta: &[f64]| {
            Vec::from_iter(beta.iter().copied().enumerate().filter(|own| own.1 != 0.0))
        };
        let (p, slopes, zero_slopes) =
            (design.p(), nonzero(beta), nonzero(&design.response.zero_beta));
        let sigma = match design.noise {
            NoiseScale::Sigma(sigma) => sigma,
            NoiseScale::Snr(snr) => {
                let unit_variance = design.noise_shape.variance().unwrap_or(f64::INFINITY);
                (law.signal_variance(&slopes) / snr / unit_variance).sqrt()
            }
        };
        let intercept = match design.intercept {
            TrueIntercept::Given(intercept) => intercept,
            TrueIntercept::Prevalence(share) => intercept_for(share, design, &law.signals(&slopes)),
        };
        let censoring_rate = (design.response.censoring > 0.0).then(|| {
            let etas = Vec::from_iter(
                law.signals(&slopes).into_iter().map(|(own, weight)| (own + intercept, weight)),
            );
            let frailty = design.departures.clusters.as_ref().map_or(0.0, |clusters| clusters.sd);
            censoring::rate(design.response.censoring, design.response.shape, &etas, frailty)
        });
        let [support, columns] = [p, p + 1].map(|first| {
            slopes
                .iter()
                .map(|own| own.0)
                .chain(zero_slopes.iter().map(|own| first + own.0))
                .collect()
        });
        Self { support, columns, slopes, zero_slopes, intercept, censoring_rate, p, sigma }
    }

    /// With slopes of either sign, at columns taken at random.
    pub fn draw(design: &Design, law: &Law, pattern: &Pattern, random: &mut Random) -> Self {
        let p = design.p();
        let (mut beta, mut columns) = (vec![0.0; p], Vec::from_iter(0..p));
        for k in 0..pattern.s {
            let z = random.normal();
            columns.swap(k, k + (random.uniform() * (p - k) as f64) as usize);
            beta[columns[k]] = (pattern.least + pattern.scale * z.abs()).copysign(z);
        }
        Self::new(design, law, &beta)
    }

    /// One of the slopes, numbered as in the support.
    pub fn slope(&self, number: usize) -> f64 {
        let (part, column) = if number < self.p {
            (&self.slopes, number)
        } else {
            (&self.zero_slopes, number - self.p)
        };
        part.binary_search_by_key(&column, |own| own.0).map_or(0.0, |place| part[place].1)
    }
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
        *(if mean(middle) < share { &mut low } else { &mut high }) = middle;
    }
    low.midpoint(high)
}
