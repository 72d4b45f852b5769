//! The level of a study's intervals and tests, which is applied to the records as they are read.

use std::collections::BTreeMap;

use mic_engine::math::distribution::Reference;

use crate::roles::{FittedModel, NORMAL_CRITICAL};

/// The level at which a record states its `critical`.
const STORED: f64 = 0.95;
/// With more degrees of freedom, t is the normal to the digits that a record keeps.
const MOST_DF: f64 = 1e10;

/// A level, with the quantiles that it has needed so far.
pub struct Level {
    level: f64,
    normal: f64,
    /// The quantiles by the bits of the degrees of freedom.
    by_df: BTreeMap<u64, f64>,
    /// The quantiles by a record's `critical`, in units of 10⁻¹².
    by_critical: BTreeMap<u64, f64>,
}

impl Level {
    pub fn new(level: f64) -> Self {
        let normal =
            if level == STORED { NORMAL_CRITICAL } else { Reference::Normal.critical_value(level) };
        Self { level, normal, by_df: BTreeMap::new(), by_critical: BTreeMap::new() }
    }

    /// Such as 0.95.
    pub fn value(&self) -> f64 {
        self.level
    }

    /// The half-width of the intervals of `estimate`, in standard errors.
    pub fn critical(&mut self, estimate: &FittedModel) -> f64 {
        let quantile = |df| Reference::Student(df).critical_value(self.level);
        match (estimate.df, estimate.critical) {
            (Some(df), _) => *self.by_df.entry(df.to_bits()).or_insert_with(|| quantile(df)),
            (None, Some(stored)) if self.level == STORED => stored,
            (None, Some(stored)) => {
                let known = self.by_critical.entry((stored * 1e12).round() as u64);
                *known.or_insert_with(|| quantile(df_of(stored)))
            }
            (None, None) => self.normal,
        }
    }
}

/// The whole number of degrees of freedom whose 95% interval has this half-width.
fn df_of(critical: f64) -> f64 {
    let (mut low, mut high) = (0.5, MOST_DF);
    while high - low > 0.1 {
        let middle = (low * high).sqrt();
        if Reference::Student(middle).two_tails(critical) > 1.0 - STORED {
            low = middle
        } else {
            high = middle
        }
    }
    high.round()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stored_half_width_gives_that_of_any_level() {
        // R: qt(0.975, df) and qt(0.95, df), for 1, 14 and 432 degrees of freedom.
        let quantiles = [
            (12.706_204_736_2, 6.313_751_514_7),
            (2.144_786_687_9, 1.761_310_135_8),
            (1.965_470_508_9, 1.648_388_492_5),
        ];
        for (stored, wanted) in quantiles {
            let estimate = FittedModel { critical: Some(stored), ..FittedModel::default() };
            assert!((Level::new(0.9).critical(&estimate) - wanted).abs() < 1e-9, "{stored}");
        }
    }
}
