//! What a number in the summary measures.

/// A measure. Those that the paper has are spelt as in its tables.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Measure {
    // Of a whole fit, over the replicates.
    ModelError,
    MedianModelError,
    Size,
    FalsePositives,
    FalseNegatives,
    Correct,
    TruePositiveRate,
    FalseDiscoveryRate,
    // Paired differences from the reference method.
    ModelErrorDifference,
    SizeDifference,
    FalsePositivesDifference,
    FalseNegativesDifference,
    CorrectDifference,
    TruePositiveRateDifference,
    FalseDiscoveryRateDifference,
    // Of one coefficient, over the replicates.
    Selected,
    Bias,
    Rmse,
    Mad,
    MedianSe,
    MadSe,
    Coverage,
    Reject,
    // Of one fit to real data.
    Beta,
    Se,
    Gamma,
    GammaSe,
    PValue,
    Bic,
    Objective,
    // Of times.csv alone.
    Seconds,
}

impl Measure {
    /// What a fit to real data gives for each term, in the order of the paper's Table 4, and its BIC.
    pub const OF_REAL_DATA: [Self; 6] =
        [Self::Gamma, Self::GammaSe, Self::PValue, Self::Beta, Self::Se, Self::Bic];

    /// The name in summary.csv.
    pub fn name(self) -> &'static str {
        self.words().0
    }

    /// The name in full, for an axis or a caption.
    pub fn title(self) -> &'static str {
        self.words().1
    }

    /// Whether this is the share of replicates in which something happened.
    pub fn is_proportion(self) -> bool {
        matches!(self, Self::Correct | Self::Selected | Self::Coverage | Self::Reject)
    }

    /// Whether this is a paired difference from the reference method.
    pub fn is_difference(self) -> bool {
        self.name().starts_with("diff")
    }

    fn words(self) -> (&'static str, &'static str) {
        match self {
            Self::ModelError => ("ME", "Mean model error"),
            Self::MedianModelError => ("MedianME", "Median model error"),
            Self::Size => ("Size", "Model size"),
            Self::FalsePositives => ("FP", "False positives"),
            Self::FalseNegatives => ("FN", "False negatives"),
            Self::Correct => ("C", "Share of correct selections"),
            Self::TruePositiveRate => ("TPR", "True-positive rate"),
            Self::FalseDiscoveryRate => ("FDR", "False-discovery rate"),
            Self::ModelErrorDifference => ("diffME", "Difference in model error"),
            Self::SizeDifference => ("diffSize", "Difference in model size"),
            Self::FalsePositivesDifference => ("diffFP", "Difference in false positives"),
            Self::FalseNegativesDifference => ("diffFN", "Difference in false negatives"),
            Self::CorrectDifference => ("diffC", "Difference in correct selections"),
            Self::TruePositiveRateDifference => ("diffTPR", "Difference in true-positive rate"),
            Self::FalseDiscoveryRateDifference => ("diffFDR", "Difference in false-discovery rate"),
            Self::Selected => ("Selected", "Share of replicates selected"),
            Self::Bias => ("Bias", "Bias"),
            Self::Rmse => ("RMSE", "Root mean squared error"),
            Self::Coverage => ("Coverage", "Coverage of the 95% interval"),
            Self::Mad => ("MAD", "MAD of the estimates"),
            Self::MedianSe => ("MedianSE", "Median standard error"),
            Self::MadSe => ("MADSE", "MAD of the standard errors"),
            Self::Reject => ("Reject", "Share of tests that reject"),
            Self::Beta => ("beta", "β"),
            Self::Se => ("SE", "Standard error of β"),
            Self::Gamma => ("gamma", "γ"),
            Self::GammaSe => ("gammaSE", "Standard error of γ"),
            Self::PValue => ("p", "p-value of the test on γ"),
            Self::Bic => ("BIC", "BIC of the refit"),
            Self::Objective => ("Q", "Objective"),
            Self::Seconds => ("Seconds", "Time of one fit"),
        }
    }
}
