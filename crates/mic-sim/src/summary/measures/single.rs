//! The numbers of one fit to real data, and the time of a fit.

use super::definition::{Definition, Range, Source};

const fn single(name: &'static str, title: &'static str, header: &'static str) -> Definition {
    Definition { header, ..Definition::new(name, title, Source::None) }
}

pub const BETA: Definition = Definition { range: Range::Signed, ..single("beta", "β", "β̂") };
pub const SE: Definition = single("SE", "Standard error of β", "SE");
pub const GAMMA: Definition = Definition { range: Range::Signed, ..single("gamma", "γ", "γ̂") };
pub const GAMMA_SE: Definition = single("gammaSE", "Standard error of γ", "SE(γ̂)");
pub const P: Definition = single("p", "p-value of the test on γ", "p");
// These two stand in the column of the coefficients.
pub const BIC: Definition = single("BIC", "BIC of the refit", BETA.header);
pub const Q: Definition = single("Q", "Objective", BETA.header);
pub const SELECTIVE: Definition = single("SelectiveEstimate", "Selective estimate", "Estimate");
pub const LOWER: Definition = single("SelectiveLower", "Lower selective limit", "Lower");
pub const UPPER: Definition = single("SelectiveUpper", "Upper selective limit", "Upper");
pub const SELECTIVE_P: Definition = single("SelectiveP", "Selective p-value", "p");
pub const SECONDS: Definition = single("Seconds", "Time of one fit", "Seconds");
