//! The coverage and the median width of four intervals for a coefficient.
//!
//! The interval for γ is there in every replicate. The others are judged where the column is selected.

use super::spec::Source::EachColumn;
use super::spec::Statistic;
use super::spec::{Inference, MetricSpec, Range, ScoredFit, indicator};
use super::table_kind::TableKind;

/// One kind of interval.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Interval {
    /// The paper's, for γ.
    Gamma,
    /// The method's own for β, which takes the selected model as given.
    Wald,
    /// The full model's, which takes no notice of the selection.
    Full,
    /// The one that allows for the selection.
    Selective,
}

impl Interval {
    /// Every kind.
    pub const ALL: [Self; 4] = [Self::Gamma, Self::Wald, Self::Full, Self::Selective];

    /// Its name in a table or a legend.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Gamma => "For γ",
            Self::Wald => "Naive",
            Self::Full => "Full model",
            Self::Selective => "Selective",
        }
    }

    /// Its estimate and its limits, if this fit has it for the column.
    pub(crate) fn of(self, fit: ScoredFit, column: usize) -> Option<(f64, (f64, f64))> {
        let term = fit.model.term(column);
        let centred = |(lower, upper): (f64, f64)| (lower.midpoint(upper), (lower, upper));
        match self {
            Self::Gamma => {
                let (gamma, margin) = (term.gamma?, term.gamma_se? * fit.critical);
                Some((gamma, (gamma - margin, gamma + margin)))
            }
            Self::Wald => {
                fit.model.interval(column, fit.critical).filter(|_| term.beta != 0.0).map(centred)
            }
            Self::Full => Some(centred(term.selective?.full)),
            Self::Selective => {
                term.selective.map(|interval| (interval.estimate, (interval.lower, interval.upper)))
            }
        }
    }

    fn covers(self, fit: ScoredFit, column: usize, truth: f64) -> Option<f64> {
        self.of(fit, column)
            .and_then(|(_, (lower, upper))| indicator((lower..=upper).contains(&truth)))
    }

    fn width(self, fit: ScoredFit, column: usize) -> Option<f64> {
        self.of(fit, column).map(|(_, (lower, upper))| upper - lower)
    }
}

macro_rules! coverage_and_width {
    ($($coverage:ident, $width:ident: $interval:ident, $words:literal, $inference:ident;)*) => {$(
        pub const $coverage: MetricSpec = MetricSpec {
            header: Interval::$interval.name(),
            tables: &[TableKind::Intervals],
            range: Range::Proportion,
            inference: Inference::$inference,
            is_conditional: true,
            nominal: |_, level| Some(level),
            ..MetricSpec::new(
                concat!(stringify!($interval), "Coverage"),
                concat!("Coverage of ", $words),
                EachColumn(|fit, column, truth| Interval::$interval.covers(fit, column, truth)),
            )
        };

        /// A median, since a selective interval's mean width is infinite.
        pub const $width: MetricSpec = MetricSpec {
            name: concat!(stringify!($interval), "Width"),
            title: concat!("Median width of ", $words),
            source: EachColumn(|fit, column, _| Interval::$interval.width(fit, column)),
            statistic: Statistic::Median,
            range: Range::Positive,
            nominal: |_, _| None,
            ..$coverage
        };
    )*};
}

coverage_and_width! {
    GAMMA_COVERAGE, GAMMA_WIDTH: Gamma, "the interval for γ", Tests;
    WALD_COVERAGE, WALD_WIDTH: Wald, "the naive interval", StandardErrors;
    FULL_COVERAGE, FULL_WIDTH: Full, "the full model's interval", Selective;
    SELECTIVE_COVERAGE, SELECTIVE_WIDTH: Selective, "the selective interval", Selective;
}
