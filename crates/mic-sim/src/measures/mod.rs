//! The built-in measures, and the metrics that a summary makes of the fits and their scores.
//!
//! A new one is a [`MetricSpec`] in a file here, with any [`Score`] that it needs, and an entry in
//! the list below.

mod accuracy;
mod coefficients;
mod differences;
mod intervals;
mod performance;
mod ranking;
pub mod scores;
mod selection;
mod single;
mod spec;
mod table_kind;

use std::collections::BTreeSet;
use std::sync::{Mutex, PoisonError};

pub use coefficients::size as test_size;
pub use intervals::Interval;
use scores::Score;
pub use spec::{Inference, JointStatistic, MetricSpec, Range, ScoredFit, Source, Statistic};
pub use table_kind::TableKind;

macro_rules! register {
    ($($module:ident: $($variant:ident = $spec:ident),*;)*) => {
        /// What a number in the summary is: the column `measure` of summary.csv, in that file's order.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
        #[non_exhaustive]
        pub enum Metric {
            $($(#[doc = concat!("`", stringify!($spec), "`, among the ", stringify!($module), ".")] $variant,)*)*
            /// The mean of a [`Measure`](crate::roles::Measure) of your own, by its name.
            Supplied(&'static str),
        }

        impl Metric {
            const BUILT_IN: &[Self] = &[$($(Self::$variant,)*)*];

            /// How it is computed and shown.
            pub fn spec(self) -> MetricSpec {
                match self {
                    $($(Self::$variant => $module::$spec,)*)*
                    Self::Supplied(name) => MetricSpec {
                        tables: &[TableKind::Measures],
                        range: Range::Signed,
                        ..MetricSpec::new(name, name, Source::Supplied)
                    },
                }
            }
        }
    };
}

register! {
    selection: ModelError = ME, MedianModelError = MEDIAN_ME, Size = SIZE, FalsePositives = FP,
        FalseNegatives = FN, Correct = C, TruePositiveRate = TPR, FalseDiscoveryRate = FDR;
    accuracy: RelativeRisk = RELATIVE_RISK, Rte = RTE, Pve = PVE, Mrme = MRME, L2 = L2, F1 = F1, Mcc = MCC,
        FalsePositiveRate = FPR, Auc = AUC, Concordance = CONCORDANCE;
    differences: ModelErrorDifference = ME, SizeDifference = SIZE, FalsePositivesDifference = FP,
        FalseNegativesDifference = FN, CorrectDifference = C, TruePositiveRateDifference = TPR,
        FalseDiscoveryRateDifference = FDR;
    coefficients: Selected = SELECTED, Bias = BIAS, Rmse = RMSE, Mad = MAD, MedianSe = MEDIAN_SE,
        MadSe = MAD_SE, Coverage = COVERAGE, Reject = REJECT;
    performance: EmpSe = EMP_SE, Mse = MSE, ModSe = MOD_SE, CondEmpSe = COND_EMP_SE,
        RelErrorModSe = REL_ERROR_MOD_SE, BeCoverage = BE_COVERAGE;
    intervals: GammaCoverage = GAMMA_COVERAGE, WaldCoverage = WALD_COVERAGE,
        FullCoverage = FULL_COVERAGE, SelectiveCoverage = SELECTIVE_COVERAGE,
        GammaWidth = GAMMA_WIDTH, WaldWidth = WALD_WIDTH, FullWidth = FULL_WIDTH,
        SelectiveWidth = SELECTIVE_WIDTH;
    single: Beta = BETA, Se = SE, Gamma = GAMMA, GammaSe = GAMMA_SE, PValue = P, Bic = BIC,
        Objective = Q, SelectiveEstimate = SELECTIVE, SelectiveLower = LOWER, SelectiveUpper = UPPER,
        SelectiveP = SELECTIVE_P, Seconds = SECONDS;
}

impl Metric {
    /// What a fit to real data gives for each term, in the order of the paper's Table 4, and its BIC.
    pub const OF_REAL_DATA: [Self; 6] =
        [Self::Gamma, Self::GammaSe, Self::PValue, Self::Beta, Self::Se, Self::Bic];

    /// A selective interval on real data.
    pub const SELECTIVE: [Self; 4] =
        [Self::SelectiveEstimate, Self::SelectiveLower, Self::SelectiveUpper, Self::SelectiveP];

    /// The simulated metrics that any of `tables` shows, in a study with these `supplied` measures.
    pub fn of(tables: &[TableKind], supplied: &[String]) -> Vec<Self> {
        let supplied = supplied.iter().map(|name| Self::Supplied(intern(name)));
        let is_shown =
            |metric: &Self| metric.spec().tables.iter().any(|table| tables.contains(table));
        Self::BUILT_IN.iter().copied().chain(supplied).filter(is_shown).collect()
    }

    /// Whether a built-in metric has this name, in any letter case.
    pub(crate) fn is_taken(name: &str) -> bool {
        Self::BUILT_IN.iter().any(|metric| metric.name().eq_ignore_ascii_case(name))
    }

    /// The name in summary.csv.
    pub fn name(self) -> &'static str {
        self.spec().name
    }

    /// The name in full, for an axis or a caption.
    pub fn title(self) -> &'static str {
        self.spec().title
    }

    /// The values that it can take.
    pub fn range(self) -> Range {
        self.spec().range
    }

    /// Whether this is the coverage or the width of an [`Interval`].
    pub fn is_of_interval(self) -> bool {
        self.spec().tables == [TableKind::Intervals]
    }

    /// Whether this is a paired difference from the reference method.
    pub fn is_difference(self) -> bool {
        matches!(self.spec().source, Source::Difference(_))
    }
}

/// The built-in scores that a study with these `tables` needs, each once.
pub fn scores_for(tables: &[TableKind]) -> Vec<Score> {
    let wanted = Metric::of(tables, &[]).into_iter().flat_map(|metric| metric.spec().scores);
    let mut seen = BTreeSet::new();
    let all = selection::SCORES.iter().chain(wanted);
    all.filter(|score| seen.insert((score.group, score.name))).copied().collect()
}

/// Keeps one copy of each name for the life of the process, so that a [`Metric`] can be `Copy`.
fn intern(name: &str) -> &'static str {
    static NAMES: Mutex<BTreeSet<&str>> = Mutex::new(BTreeSet::new());
    let mut names = NAMES.lock().unwrap_or_else(PoisonError::into_inner);
    let name = names.get(name).copied().unwrap_or_else(|| name.to_owned().leak());
    names.insert(name);
    name
}
