//! The measures of Morris, White and Crowther (2019, Table 6) for every coefficient, beside `Bias` and
//! `Coverage`.

use super::coefficients::{interval, squared_error};
use super::spec::JointStatistic;
use super::spec::Source::{EachColumn, Joint};
use super::spec::Statistic;
use super::spec::{Inference, MetricSpec, Range, ScoredFit};
use super::table_kind::TableKind;

const TOPICS: &[TableKind] = &[TableKind::Performance];

pub const EMP_SE: MetricSpec = MetricSpec {
    tables: TOPICS,
    statistic: Statistic::Deviation,
    ..MetricSpec::new(
        "EmpSE",
        "Empirical standard error",
        EachColumn(|fit, j, _| Some(fit.model.term(j).beta)),
    )
};

pub const MSE: MetricSpec = MetricSpec {
    tables: TOPICS,
    ..MetricSpec::new("MSE", "Mean squared error", EachColumn(squared_error))
};

pub const MOD_SE: MetricSpec = MetricSpec {
    tables: TOPICS,
    statistic: Statistic::RootMean,
    inference: Inference::StandardErrors,
    is_conditional: true,
    ..MetricSpec::new("ModSE", "Model standard error", EachColumn(|fit, j, _| variance(fit, j)))
};

/// What `ModSE` is to be compared with. `EmpSE` is over other fits, as it counts those that leave the
/// column out.
pub const COND_EMP_SE: MetricSpec = MetricSpec {
    name: "CondEmpSE",
    title: "Empirical standard error, in the fits of ModSE",
    header: "CondEmpSE",
    source: EachColumn(|fit, j, _| variance(fit, j).map(|_| fit.model.term(j).beta)),
    statistic: Statistic::Deviation,
    ..MOD_SE
};

pub const REL_ERROR_MOD_SE: MetricSpec = MetricSpec {
    name: "RelErrorModSE",
    title: "Relative error of the model standard error, %",
    header: "Error of ModSE, %",
    decimals: 1,
    source: Joint(JointStatistic::RelativeError, |fit, j| {
        Some([fit.model.term(j).beta, variance(fit, j)?, 0.0])
    }),
    range: Range::Signed,
    ..MOD_SE
};

pub const BE_COVERAGE: MetricSpec = MetricSpec {
    tables: TOPICS,
    range: Range::Proportion,
    inference: Inference::StandardErrors,
    nominal: |_, level| Some(level),
    ..MetricSpec::new(
        "BECoverage",
        "Bias-eliminated coverage",
        Joint(JointStatistic::CoversMean, with_limits),
    )
};

fn variance(fit: ScoredFit, column: usize) -> Option<f64> {
    fit.model.term(column).se.map(|se| se * se)
}

fn with_limits(fit: ScoredFit, column: usize) -> Option<[f64; 3]> {
    let (lower, upper) = interval(fit, column).unwrap_or((f64::NAN, f64::NAN));
    Some([fit.model.term(column).beta, lower, upper])
}
