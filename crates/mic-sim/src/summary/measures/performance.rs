//! The measures of Morris, White and Crowther (2019, Table 6) for every coefficient, beside `Bias` and
//! `Coverage`.

use super::coefficients::{interval, squared_error};
use super::definition::Source::{EachColumn, Joint};
use super::definition::{Definition, Needs, Observed, Range};
use crate::plan::Topic;
use crate::summary::joint::JointStatistic;
use crate::summary::statistic::Statistic;

const TOPICS: &[Topic] = &[Topic::Performance];

pub const EMP_SE: Definition = Definition {
    topics: TOPICS,
    statistic: Statistic::Deviation,
    ..Definition::new(
        "EmpSE",
        "Empirical standard error",
        EachColumn(|fit, j, _| Some(fit.estimate.term(j).beta)),
    )
};

pub const MSE: Definition = Definition {
    topics: TOPICS,
    ..Definition::new("MSE", "Mean squared error", EachColumn(squared_error))
};

pub const MOD_SE: Definition = Definition {
    topics: TOPICS,
    statistic: Statistic::RootMean,
    needs: Needs::StandardErrors,
    is_conditional: true,
    ..Definition::new("ModSE", "Model standard error", EachColumn(|fit, j, _| variance(fit, j)))
};

pub const REL_ERROR_MOD_SE: Definition = Definition {
    name: "RelErrorModSE",
    title: "Relative error of the model standard error, %",
    header: "Error of ModSE, %",
    decimals: 1,
    source: Joint(JointStatistic::RelativeError, |fit, j| {
        Some([fit.estimate.term(j).beta, variance(fit, j)?, 0.0])
    }),
    range: Range::Signed,
    ..MOD_SE
};

pub const BE_COVERAGE: Definition = Definition {
    topics: TOPICS,
    range: Range::Proportion,
    needs: Needs::StandardErrors,
    nominal: |_, level| Some(level),
    ..Definition::new(
        "BECoverage",
        "Bias-eliminated coverage",
        Joint(JointStatistic::CoversMean, with_limits),
    )
};

fn variance(fit: Observed, column: usize) -> Option<f64> {
    fit.estimate.term(column).se.map(|se| se * se)
}

fn with_limits(fit: Observed, column: usize) -> Option<[f64; 3]> {
    let (lower, upper) = interval(fit, column).unwrap_or((f64::NAN, f64::NAN));
    Some([fit.estimate.term(column).beta, lower, upper])
}
