//! The rules that set the dent's parameter a.

use std::fmt;
use std::str::FromStr;

use mic_engine::error::invalid;
use mic_engine::{Candidates, Error, Likelihood, Newton, Result};

use crate::dent::Dent;
use crate::reparameterisation::{Scope, ZERO};
use crate::search::{MAX_BACKWARD, first_selection};

/// The most information that [`Sharpness::Auto`] follows: the top of the range of a.
const MOST: f64 = 1e50;

/// With [`Sharpness::Auto`], a coefficient over this many standard errors is never taken for zero.
const NEGLIGIBLE: f64 = 0.01;

/// How to set the dent's parameter a.
///
/// Near 0 a dent is w(γ) ≈ c·γ², where c = a for tanh and c = 1/a² for the others. A coefficient under 1/√c
/// pays only part of λ₀, so MIC admits noise whenever standard errors are smaller than that.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[non_exhaustive]
pub enum Sharpness {
    /// c is the largest information in any one penalised coefficient, and at least n. No standard error is
    /// then under 1/√c, and MIC selects as best subset does, in any units and at any strength of signal.
    #[default]
    Auto,
    /// c = n, the rate that the paper's theory asks for. It suits standardised data with a moderate signal.
    Rows,
    /// This a.
    Fixed(f64),
}

impl Sharpness {
    /// The a for `n` rows of data, and the size under which a coefficient is zero.
    pub(crate) fn resolve(
        self,
        (dent, scope): (Dent, Scope),
        n: usize,
        likelihood: &dyn Likelihood,
        candidates: &Candidates,
    ) -> (f64, f64) {
        match self {
            Self::Auto => {
                let c = largest_information(likelihood, candidates, scope).clamp(n as f64, MOST);
                (dent.parameter_for(c), zero_for(c))
            }
            Self::Rows => (dent.parameter_for(n as f64), ZERO),
            Self::Fixed(a) => (a, ZERO),
        }
    }
}

fn zero_for(information: f64) -> f64 {
    ZERO.min(NEGLIGIBLE / information.min(MOST).sqrt())
}

/// The largest diagonal entry of the information over the dispersion, among the columns that have a dent.
///
/// That is one over the variance of a coefficient whose fellows are known, so it bounds the precision
/// of that coefficient in any model. It is taken at the fit of the unpenalised terms and at the full
/// fit. Where the full model is out of reach, a first selection stands in for it.
fn largest_information(likelihood: &dyn Likelihood, candidates: &Candidates, scope: Scope) -> f64 {
    let dented = (0..candidates.terms.len()).filter(|&term| scope.has_dent(candidates, &[], term));
    let (loss, penalised) = (likelihood.loss(), candidates.columns(dented));
    // Under this deviance a fit counts as perfect, and its dispersion is rounding error.
    let least = loss.profiled_rows().map_or(0.0, |n| ZERO * ZERO * n * loss.unit());
    let (mut newton, mut diagonal) = (Newton::new(likelihood), vec![0.0; penalised.len()]);
    let mut at_fit_of = |columns: &[usize]| {
        newton.fit_afresh(columns);
        newton.likelihood.diagonal(&penalised, &mut diagonal);
        diagonal.iter().copied().fold(0.0, f64::max) * loss.precision(newton.deviance.max(least))
    };
    let at_null = at_fit_of(&candidates.columns(0..candidates.fixed));
    let mut columns = candidates.basis(&[]);
    if candidates.wide || columns.len() > MAX_BACKWARD {
        // The dispersion is not known yet, so zero must be small enough for any.
        let zero = zero_for(at_null / (ZERO * ZERO));
        columns = first_selection(likelihood, candidates, zero);
    }
    // A design effect under 1 makes a standard error smaller than the model's.
    at_fit_of(&columns).max(at_null).max(0.0) / candidates.design_effect_range().0
}

impl fmt::Display for Sharpness {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Auto => f.pad("auto"),
            Self::Rows => f.pad("n"),
            Self::Fixed(a) => a.fmt(f),
        }
    }
}

impl FromStr for Sharpness {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text.trim().to_lowercase().as_str() {
            "auto" => Ok(Self::Auto),
            "n" => Ok(Self::Rows),
            number => {
                let a = number.parse().map_err(|_| invalid("a", "auto, n or a positive number"))?;
                Dent::Tanh.check(a).map(|()| Self::Fixed(a))
            }
        }
    }
}
