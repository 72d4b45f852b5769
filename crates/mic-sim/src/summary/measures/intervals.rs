//! The coverage and the median width of four intervals for a coefficient.
//!
//! The interval for γ is there in every replicate. The others are judged where the column is selected.

use super::definition::Source::EachColumn;
use super::definition::{Definition, Needs, Observed, Range, indicator};
use crate::plan::Topic;
use crate::summary::statistic::Statistic;

/// One kind of interval.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Interval {
    /// The paper's, for γ.
    Gamma,
    /// The method's own for β, which takes the selected model as given.
    Wald,
    /// The full model's, which takes no notice of the selection.
    Full,
    Selective,
}

impl Interval {
    pub const ALL: [Self; 4] = [Self::Gamma, Self::Wald, Self::Full, Self::Selective];

    pub const fn name(self) -> &'static str {
        match self {
            Self::Gamma => "For γ",
            Self::Wald => "Naive",
            Self::Full => "Full model",
            Self::Selective => "Selective",
        }
    }

    /// Its estimate and its limits, if this fit has it for the column.
    pub fn of(self, fit: Observed, column: usize) -> Option<(f64, (f64, f64))> {
        let term = fit.estimate.term(column);
        let centred = |(lower, upper): (f64, f64)| (lower.midpoint(upper), (lower, upper));
        match self {
            Self::Gamma => {
                let (gamma, margin) = (term.gamma?, term.gamma_se? * fit.critical);
                Some((gamma, (gamma - margin, gamma + margin)))
            }
            Self::Wald => fit
                .estimate
                .interval(column, fit.critical)
                .filter(|_| term.beta != 0.0)
                .map(centred),
            Self::Full => Some(centred(term.selective?.full)),
            Self::Selective => term.selective.map(|own| (own.estimate, (own.lower, own.upper))),
        }
    }

    fn covers(self, fit: Observed, column: usize, truth: f64) -> Option<f64> {
        self.of(fit, column)
            .and_then(|(_, (lower, upper))| indicator((lower..=upper).contains(&truth)))
    }

    fn width(self, fit: Observed, column: usize) -> Option<f64> {
        self.of(fit, column).map(|(_, (lower, upper))| upper - lower)
    }
}

macro_rules! coverage_and_width {
    ($($coverage:ident, $width:ident: $interval:ident, $words:literal, $needs:ident;)*) => {$(
        pub const $coverage: Definition = Definition {
            header: Interval::$interval.name(),
            topics: &[Topic::Intervals],
            range: Range::Proportion,
            needs: Needs::$needs,
            is_conditional: true,
            nominal: |_, level| Some(level),
            ..Definition::new(
                concat!(stringify!($interval), "Coverage"),
                concat!("Coverage of ", $words),
                EachColumn(|fit, column, truth| Interval::$interval.covers(fit, column, truth)),
            )
        };

        /// A median, since a selective interval's mean width is infinite.
        pub const $width: Definition = Definition {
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
