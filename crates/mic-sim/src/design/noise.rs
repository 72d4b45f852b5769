//! Reads the noise of a Gaussian scenario.

use mic_core::Family;

use crate::config::Definition;
use crate::config::Keys;
use crate::config::Result;

/// How large the noise is.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum NoiseScale {
    /// The factor on a standard normal or t variable.
    Sigma(f64),
    /// Var(xᵀβ) / Var(noise). Needs a nonzero β, and noise that has a variance.
    Snr(f64),
}

/// The distribution of the noise, before its scale.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct NoiseShape {
    /// Degrees of freedom of t-distributed noise; `None` for normal noise.
    pub df: Option<f64>,
    pub outliers: Option<Outliers>,
}

/// A share of the errors that come from another distribution.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Outliers {
    pub share: f64,
    /// Their size, relative to the others'.
    pub scale: f64,
    pub df: Option<f64>,
}

const KEYS: [&str; 6] =
    ["sigma", "snr", "noise_df", "contamination", "contamination_scale", "contamination_df"];

pub fn read(keys: &mut Keys, family: Family, has_signal: bool) -> Result<(NoiseScale, NoiseShape)> {
    if !family.has_additive_noise() {
        keys.only_with("family = \"gaussian\"", &KEYS);
        return Ok((NoiseScale::Sigma(1.0), NoiseShape::default()));
    }
    let (sigma, snr) = (keys.positive("sigma")?, keys.positive("snr")?);
    let shape = NoiseShape { df: keys.positive("noise_df")?, outliers: outliers(keys)? };
    let Some(snr) = snr else { return Ok((NoiseScale::Sigma(sigma.unwrap_or(1.0)), shape)) };
    let conflict = if sigma.is_some() {
        "`snr` and `sigma` both set the noise: remove one"
    } else if !family.is_least_squares() {
        "`snr` is for the identity link: use `sigma`"
    } else if !has_signal {
        "`snr` needs a signal, and `beta` is all zero: use `sigma`"
    } else if shape.df.is_some_and(|df| df <= 2.0) {
        "`snr` needs noise with a variance, so a `noise_df` above 2: raise it, or use `sigma`"
    } else if shape.variance().is_none() {
        "`snr` needs noise with a variance, so a `contamination_df` above 2: raise it, or use `sigma`"
    } else {
        return Ok((NoiseScale::Snr(snr), shape));
    };
    Err(keys.error("snr", conflict))
}

fn outliers(keys: &mut Keys) -> Result<Option<Outliers>> {
    let Some(share) = keys.number("contamination")? else {
        keys.only_with("`contamination`", &KEYS[4..]);
        return Ok(None);
    };
    let (scale, df) = (keys.positive("contamination_scale")?, keys.positive("contamination_df")?);
    let fault = if !(0.0..1.0).contains(&share) {
        "`contamination` is a share of the rows: it must be 0 or more, and below 1"
    } else if scale.or(df).is_none() {
        "`contamination` needs `contamination_scale`, or `contamination_df` (1 for Cauchy), or both"
    } else {
        return Ok((share > 0.0).then_some(Outliers { share, scale: scale.unwrap_or(1.0), df }));
    };
    Err(keys.error("contamination", fault))
}

impl NoiseShape {
    /// `None` if it is infinite.
    pub fn variance(self) -> Option<f64> {
        let of = |df: Option<f64>| df.map_or(Some(1.0), |df| (df > 2.0).then(|| df / (df - 2.0)));
        let Some(Outliers { share, scale, df }) = self.outliers else { return of(self.df) };
        Some((1.0 - share) * of(self.df)? + share * scale * scale * of(df)?)
    }

    /// Adds it to the `definition` of a design.
    pub fn define(self, definition: &mut Definition) {
        if let Some(df) = self.df {
            definition.set("noise_df", df);
        }
        if let Some(Outliers { share, scale, df }) = self.outliers {
            definition.set("contamination", share);
            definition.set("contamination_scale", scale);
            if let Some(df) = df {
                definition.set("contamination_df", df);
            }
        }
    }
}
