//! The numbers of one fit to real data, and the time of a fit.

use super::spec::{MetricSpec, Range, Source};

const fn single(name: &'static str, title: &'static str, header: &'static str) -> MetricSpec {
    MetricSpec { header, ..MetricSpec::new(name, title, Source::None) }
}

pub const BETA: MetricSpec = MetricSpec { range: Range::Signed, ..single("beta", "β", "β̂") };
pub const SE: MetricSpec = single("SE", "Standard error of β", "SE");
pub const GAMMA: MetricSpec = MetricSpec { range: Range::Signed, ..single("gamma", "γ", "γ̂") };
pub const GAMMA_SE: MetricSpec = single("gammaSE", "Standard error of γ", "SE(γ̂)");
pub const P: MetricSpec = single("p", "p-value of the test on γ", "p");
// These two stand in the column of the coefficients.
pub const BIC: MetricSpec = single("BIC", "BIC of the refit", BETA.header);
pub const Q: MetricSpec = single("Q", "Objective", BETA.header);
pub const SELECTIVE: MetricSpec = single("SelectiveEstimate", "Selective estimate", "Estimate");
pub const LOWER: MetricSpec = single("SelectiveLower", "Lower selective limit", "Lower");
pub const UPPER: MetricSpec = single("SelectiveUpper", "Upper selective limit", "Upper");
pub const SELECTIVE_P: MetricSpec = single("SelectiveP", "Selective p-value", "p");
pub const SECONDS: MetricSpec = single("Seconds", "Time of one fit", "Seconds");
