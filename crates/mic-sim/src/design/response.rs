//! Reads a scenario's family, and what its responses need besides their means.

use mic_core::{Ability, Family, Layout, Link, Ties};
use mic_model::ZERO_PART;

use crate::config::Definition;
use crate::config::Keys;
use crate::config::Result;

/// The parameters of the families that have any. Gaussian noise has a module of its own.
#[derive(Debug, Clone, PartialEq)]
pub struct ResponseParameters {
    /// The shape of a gamma response or of Weibull times, or a negative binomial's θ.
    pub shape: f64,
    /// The expected share of times that are censored.
    pub censoring: f64,
    /// The log odds of a structural zero: an intercept, and a slope for each column if there is a zero part.
    pub zero_intercept: f64,
    pub zero_beta: Vec<f64>,
}

impl Default for ResponseParameters {
    fn default() -> Self {
        Self { shape: 1.0, censoring: 0.0, zero_intercept: 0.0, zero_beta: Vec::new() }
    }
}

pub fn family(keys: &mut Keys) -> Result<Family> {
    // A quasi family has no distribution to draw from.
    let options = Family::ALL
        .iter()
        .filter(|family| !family.is_quasi())
        .map(|&family| (family.name(), family));
    let mut family = keys.required("family", |keys, key| keys.choice(key, options))?;
    keys.only_with("family = \"cox\"", &["ties", "censoring"]);
    if family.has(Ability::Survival) {
        let ties = keys.choice("ties", Ties::ALL.iter().map(|&ties| (ties.name(), ties)))?;
        family = ties.and_then(|ties| family.with_ties(ties)).unwrap_or(family);
    }
    let linked = |link: Link| Some((link.name(), family.with_link(link)?));
    Ok(keys.choice("link", family.links().filter_map(linked))?.unwrap_or(family))
}

/// Adds how `family` differs from its name alone. Ties bear on the fits, and not on the draws.
pub fn define_family(family: Family, definition: &mut Definition, details: &mut Definition) {
    if !family.has_usual_link() {
        definition.set("link", family.link());
    }
    if let Some(ties) = family.ties() {
        details.set("ties", ties);
    }
}

impl ResponseParameters {
    /// Reads those of `family`, for `p` columns.
    pub fn read(keys: &mut Keys, family: Family, p: usize) -> Result<Self> {
        let mut parameters = Self::default();
        keys.only_with("family = \"gamma\" or \"cox\"", &["shape"]);
        if family.has_theta() {
            parameters.shape = keys.required("theta", |keys, key| keys.within(key, 1e-3, 1e12))?;
        } else if family.has(Ability::Survival)
            || family.has_scale() && !family.has_additive_noise()
        {
            parameters.shape = keys.within("shape", 0.05, 1e6)?.unwrap_or(1.0);
        }
        if family.has(Ability::Survival) {
            parameters.censoring = keys.number("censoring")?.unwrap_or(0.0);
            if !(0.0..1.0).contains(&parameters.censoring) {
                let message =
                    "`censoring` is a share of the rows: it must be 0 or more, and below 1";
                return Err(keys.error("censoring", message));
            }
        }
        keys.only_with("a zero-inflated family", &["zero_intercept", "zero_beta"]);
        if Layout::new(family, p).further().any(|predictor| predictor.prefix == ZERO_PART) {
            parameters.zero_intercept = keys.number("zero_intercept")?.unwrap_or(0.0);
            parameters.zero_beta = keys.vector("zero_beta")?.unwrap_or_default();
            if parameters.zero_beta.len() > p {
                let message = format!(
                    "`zero_beta` has {} values for p = {p} columns: shorten it",
                    parameters.zero_beta.len()
                );
                return Err(keys.error("zero_beta", message));
            }
            parameters.zero_beta.resize(p, 0.0);
        }
        Ok(parameters)
    }

    /// Adds them to the `definition` of a design.
    pub fn define(&self, family: Family, definition: &mut Definition) {
        if self.shape != 1.0 {
            definition.set(if family.has_theta() { "theta" } else { "shape" }, self.shape);
        }
        for (key, value) in [("censoring", self.censoring), ("zero_intercept", self.zero_intercept)]
        {
            if value != 0.0 {
                definition.set(key, value);
            }
        }
        definition.set_list("zero_beta", &self.zero_beta);
    }
}
