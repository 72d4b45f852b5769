//! Every measure. A new one is a [`Definition`] in a file here, and its entry in the list below.

mod definition;

pub use coefficients::size as test_size;
pub use definition::{Definition, Needs, Observed, Range, Source};
pub use intervals::Interval;

use mic_model::text::some_of;

use crate::plan::Topic;

macro_rules! register {
    ($($module:ident: $($variant:ident = $definition:ident),*;)*) => {
        $(mod $module;)*

        /// What a number in the summary measures. The order is that of the rows of summary.csv.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
        pub enum Measure {
            $($($variant,)*)*
        }

        impl Measure {
            const ALL: &[Self] = &[$($(Self::$variant,)*)*];

            pub fn definition(self) -> &'static Definition {
                match self {
                    $($(Self::$variant => &$module::$definition,)*)*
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
    performance: EmpSe = EMP_SE, Mse = MSE, ModSe = MOD_SE, RelErrorModSe = REL_ERROR_MOD_SE,
        BeCoverage = BE_COVERAGE;
    intervals: GammaCoverage = GAMMA_COVERAGE, WaldCoverage = WALD_COVERAGE,
        FullCoverage = FULL_COVERAGE, SelectiveCoverage = SELECTIVE_COVERAGE,
        GammaWidth = GAMMA_WIDTH, WaldWidth = WALD_WIDTH, FullWidth = FULL_WIDTH,
        SelectiveWidth = SELECTIVE_WIDTH;
    single: Beta = BETA, Se = SE, Gamma = GAMMA, GammaSe = GAMMA_SE, PValue = P, Bic = BIC,
        Objective = Q, SelectiveEstimate = SELECTIVE, SelectiveLower = LOWER, SelectiveUpper = UPPER,
        SelectiveP = SELECTIVE_P, Seconds = SECONDS;
}

impl Measure {
    /// What a fit to real data gives for each term, in the order of the paper's Table 4, and its BIC.
    pub const OF_REAL_DATA: [Self; 6] =
        [Self::Gamma, Self::GammaSe, Self::PValue, Self::Beta, Self::Se, Self::Bic];

    /// A selective interval on real data.
    pub const SELECTIVE: [Self; 4] =
        [Self::SelectiveEstimate, Self::SelectiveLower, Self::SelectiveUpper, Self::SelectiveP];

    /// The simulated measures that any of `topics` shows.
    pub fn of(topics: &[Topic]) -> Vec<Self> {
        let is_shown =
            |measure: &Self| measure.definition().topics.iter().any(|own| topics.contains(own));
        Self::ALL.iter().copied().filter(is_shown).collect()
    }

    /// Refuses any of `names` that is no measure of these `topics`. The config gave them as `what`.
    pub fn check<'a>(
        names: impl IntoIterator<Item = &'a String>,
        what: &str,
        topics: &[Topic],
    ) -> Result<(), String> {
        let known: Vec<_> = Self::of(topics).into_iter().map(Self::name).collect();
        let Some(name) = names.into_iter().find(|name| !known.contains(&name.as_str())) else {
            return Ok(());
        };
        Err(match known.iter().find(|own| own.eq_ignore_ascii_case(name)) {
            Some(own) => format!("{what} names {name}: did you mean `{own}`?"),
            None => format!(
                "{what} names {name}, which is in none of the `tables`; they have {}",
                some_of(known)
            ),
        })
    }

    /// The name in summary.csv.
    pub fn name(self) -> &'static str {
        self.definition().name
    }

    /// The name in full, for an axis or a caption.
    pub fn title(self) -> &'static str {
        self.definition().title
    }

    /// The values that it can take.
    pub fn range(self) -> Range {
        self.definition().range
    }

    /// Whether this is the coverage or the width of an [`Interval`].
    pub fn is_of_interval(self) -> bool {
        self.definition().topics == [Topic::Intervals]
    }

    /// Whether this is a paired difference from the reference method.
    pub fn is_difference(self) -> bool {
        matches!(self.definition().source, Source::Difference(_))
    }
}
