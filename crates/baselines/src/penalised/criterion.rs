//! The tuning criteria that charge a fit's own deviance for its degrees of freedom.

use mic_engine::{CheckedSample, DesignEffects, Intercept, Result};

use super::basis::Groups;
use super::freedom::degrees_of_freedom;
use super::path::Path;
use super::scaling::model_columns;
use super::solver::Settings;

/// AIC, BIC, EBIC or GCV.
#[derive(Debug)]
pub struct Charge {
    /// What a degree of freedom adds to −2·L. `None` is for GCV.
    price: Option<f64>,
    /// Each slope's design effect.
    effects: Vec<f64>,
    /// The most degrees of freedom that a candidate may have, besides the unpenalised columns'.
    pub most: Option<usize>,
}

impl Charge {
    /// In wide data every criterion falls without end as the fit nears the rows. If it `is_limited`, its
    /// candidates end at n/ln n degrees of freedom, as best subset's do. The columns of each of any
    /// `groups` share one design effect.
    pub fn new(
        data: &mut CheckedSample,
        price: Option<f64>,
        is_limited: bool,
        groups: Option<&Groups>,
    ) -> Result<Self> {
        // GCV needs no dispersion, and so suits a quasi family in wide data too.
        let effects = if price.is_some() || data.is_robust() {
            let terms = groups.map(Groups::coded_terms).unwrap_or_default();
            DesignEffects::pooled(data, &model_columns(data), &terms)?.by_column.split_off(1)
        } else {
            vec![1.0; data.p()]
        };
        let most = (data.n as f64 / libm::log(data.n as f64)) as usize;
        Ok(Self { price, effects, most: (is_limited && data.p() + 1 >= data.n).then_some(most) })
    }

    /// The slopes' degrees of freedom at each λ within the limit, each times its design effect.
    pub fn sizes(&self, data: &CheckedSample, settings: Settings<'_>, path: &Path) -> Vec<f64> {
        let (intercept, (_, ridge)) = (intercepts(data), settings.penalty.shares(data));
        let most = self.most.map_or(f64::INFINITY, |most| (most + settings.fixed.len()) as f64);
        let mut sizes = Vec::new();
        for (step, lambda) in path.lambdas().iter().enumerate() {
            let model = path.reached(step);
            let support =
                settings.groups.map_or_else(|| model.support(), |groups| groups.support(&model));
            let (count, sum) =
                (support.len() as f64, support.iter().map(|&j| self.effects[j]).sum());
            let freedom = if ridge > 0.0 {
                degrees_of_freedom(data, settings.fixed, &model, ridge * lambda) - intercept
            } else {
                count
            };
            if step > 0 && freedom + intercept > most {
                break;
            }
            sizes.push(if ridge > 0.0 { freedom * sum / count.max(1.0) } else { sum });
        }
        sizes
    }

    /// The criterion, on the scale of −2·L. For GCV it is n·ln(D/(1 − df/n)²).
    pub fn score(&self, data: &CheckedSample, deviance: f64, size: f64) -> f64 {
        if let Some(price) = self.price {
            return data.loss().value(deviance) + price * size;
        }
        let n = data.units.observations() as f64;
        let within =
            if data.family().is_quasi() { 0.0 } else { data.response.deviance_within_rows() };
        let left = (1.0 - (size + intercepts(data)) / n).max(0.0);
        n * libm::log((deviance + within).max(f64::MIN_POSITIVE) / (left * left))
    }
}

fn intercepts(data: &CheckedSample) -> f64 {
    f64::from(data.intercept != Intercept::Absent)
}
