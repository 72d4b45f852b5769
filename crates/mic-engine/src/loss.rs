//! From a deviance to the −2·L of the paper's equations (1.1) and (2.1).

use crate::math::stirling;

/// A profiled deviance under this share of the total sum of squares is rounding error.
const RESOLUTION: f64 = 1e-26;

/// −2·L as a function of the deviance D, up to a constant of the data.
///
/// It is D itself if the model has no scale, or D/φ at a known dispersion φ. With an unknown scale σ² it is the profile
/// n·ln D, to which a gamma response adds a small term.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Loss {
    form: Form,
    unit: f64,
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Form {
    Deviance {
        dispersion: f64,
    },
    /// A deviance under `floor` counts as `floor`.
    Profile {
        n: f64,
        floor: f64,
    },
    /// n·(ln D + 2·s(`weight`/D)), where s is the error of Stirling's formula.
    Gamma {
        n: f64,
        floor: f64,
        weight: f64,
    },
}

impl Loss {
    /// The deviance itself. One row contributes about `unit` to it.
    pub fn deviance(unit: f64) -> Self {
        Self { form: Form::Deviance { dispersion: 1.0 }, unit }
    }

    /// The deviance over a `dispersion` that is taken as known.
    pub(crate) fn over(self, dispersion: f64) -> Self {
        Self { form: Form::Deviance { dispersion }, unit: self.unit.min(dispersion) }
    }

    /// n·ln D, for a response with this total sum of `squares`.
    pub fn profile(n: usize, squares: f64) -> Self {
        let (n, floor) = (n as f64, (RESOLUTION * squares).max(f64::MIN_POSITIVE));
        Self { form: Form::Profile { n, floor }, unit: floor / RESOLUTION / n }
    }

    /// That of `n` gamma observations with this total `weight`, at the shape `weight`/D. Only the ratios of the
    /// weights count.
    pub(crate) fn gamma(n: usize, weight: f64) -> Self {
        let n = n as f64;
        Self { form: Form::Gamma { n, floor: RESOLUTION * weight, weight }, unit: weight / n }
    }

    /// n if the scale is profiled out.
    #[doc(hidden)]
    pub fn profiled_rows(&self) -> Option<f64> {
        match self.form {
            Form::Deviance { .. } => None,
            Form::Profile { n, .. } | Form::Gamma { n, .. } => Some(n),
        }
    }

    /// The deviance that one row contributes to a typical fit, as a unit for tolerances.
    #[doc(hidden)]
    pub fn unit(&self) -> f64 {
        self.unit
    }

    /// −2·L.
    #[inline]
    pub fn value(&self, deviance: f64) -> f64 {
        match self.form {
            Form::Deviance { dispersion } => deviance / dispersion,
            Form::Profile { n, floor } => n * libm::log(deviance.max(floor)),
            Form::Gamma { .. } if deviance == f64::INFINITY => deviance,
            Form::Gamma { n, floor, weight } => {
                let deviance = deviance.max(floor);
                n * (libm::log(deviance) + 2.0 * stirling::value(weight / deviance))
            }
        }
    }

    /// The derivative of [`Self::value`]: one over the ML dispersion.
    #[inline]
    #[doc(hidden)]
    pub fn precision(&self, deviance: f64) -> f64 {
        match self.form {
            Form::Deviance { dispersion } => 1.0 / dispersion,
            Form::Profile { n, floor } => n / deviance.max(floor),
            Form::Gamma { n, floor, weight } => {
                let shape = weight / deviance.max(floor);
                n * shape / weight * (1.0 - 2.0 * shape * stirling::derivatives(shape).0)
            }
        }
    }

    /// The deviance from which [`Self::value`] is `value` or more.
    #[inline]
    #[doc(hidden)]
    pub fn deviance_at(&self, value: f64) -> f64 {
        match self.form {
            Form::Deviance { dispersion } => value * dispersion,
            Form::Profile { n, floor } => {
                let deviance = libm::exp(value / n);
                if deviance > floor { deviance } else { f64::NEG_INFINITY }
            }
            Form::Gamma { n, floor, .. } => {
                // The loss is convex in ln D, and this start is over the root.
                let mut deviance = libm::exp(value / n);
                while deviance > floor && deviance.is_finite() {
                    let step =
                        (self.value(deviance) - value) / (deviance * self.precision(deviance));
                    deviance *= libm::exp(-step);
                    if step < 1e-8 {
                        break;
                    }
                }
                if deviance > floor { deviance } else { f64::NEG_INFINITY }
            }
        }
    }

    /// Whether a profiled deviance is too small to tell from 0.
    #[doc(hidden)]
    pub fn is_perfect(&self, deviance: f64) -> bool {
        matches!(self.form, Form::Profile { floor, .. } | Form::Gamma { floor, .. } if deviance <= 2.0 * floor)
    }

    /// The fall in deviance that is not worth a further step.
    pub(crate) fn negligible(&self, deviance: f64) -> f64 {
        match self.form {
            Form::Deviance { .. } => 1e-13 * deviance + 1e-9 * self.unit,
            Form::Profile { floor, .. } | Form::Gamma { floor, .. } => {
                1e-11 * deviance + floor / 100.0
            }
        }
    }
}
