//! The rules that choose λ.

/// How to choose λ.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Tuning {
    /// The least held-out deviance.
    #[default]
    CvMin,
    /// The largest λ whose held-out deviance is within one standard error of the least.
    CvOneSe,
    /// The least −2·L + ln n·(number of nonzero coefficients), at the penalised estimates. Ridge counts
    /// its effective number of coefficients instead, and needs more rows than coefficients.
    Bic,
}

mic_engine::named!(Tuning, "tuning", { CvMin => "cv", CvOneSe => "cv-1se", Bic => "bic" });
