//! The true model of a replicate.

use mic_engine::random::Random;

use super::predictors::Law;
use crate::plan::noise::NoiseScale;
use crate::plan::slopes::Pattern;
use crate::plan::types::{Design, TrueIntercept};

pub struct Truth {
    /// The columns whose slope is not zero, in order.
    pub support: Vec<usize>,
    /// Each of those with its slope.
    pub slopes: Vec<(usize, f64)>,
    pub intercept: f64,
    /// The factor on the noise.
    pub sigma: f64,
}

impl Truth {
    /// The model of `design`, with these slopes for its p columns.
    pub fn new(design: &Design, law: &Law, beta: &[f64]) -> Self {
        let slopes: Vec<_> = beta.iter().copied().enumerate().filter(|own| own.1 != 0.0).collect();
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
        Self { support: slopes.iter().map(|own| own.0).collect(), slopes, intercept, sigma }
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

    pub fn slope(&self, column: usize) -> f64 {
        self.support.binary_search(&column).map_or(0.0, |place| self.slopes[place].1)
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
