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
    /// The least deviance on a validation set, which
    /// [`fit_validated`](super::Penalised::fit_validated) takes.
    Validation,
    /// The least D/(1 − df/n)², for the deviance D and the degrees of freedom df, the intercept's among them.
    Gcv,
    /// The least −2·L + 2·df.
    Aic,
    /// The least −2·L + (ln n + 2·γ·ln p)·df, with the γ of [`ebic_gamma`](super::Penalised::ebic_gamma).
    Ebic,
}

mic_engine::named!(Tuning, "tuning", {
    CvMin => "cv",
    CvOneSe => "cv-1se",
    Bic => "bic",
    Validation => "validation",
    Gcv => "gcv",
    Aic => "aic",
    Ebic => "ebic",
});
