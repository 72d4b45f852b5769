//! Why there is no selective interval.

/// Why a fit, or one of its columns, has no selective interval. It displays as a clause to follow "there
/// are no selective intervals, because".
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, thiserror::Error)]
#[non_exhaustive]
pub enum Unavailable {
    /// The full model would fit the rows exactly.
    #[error("the model with every term needs more rows than it has coefficients")]
    Wide,
    /// The full model has infinite estimates.
    #[error("the predictors separate the responses in the model with every term")]
    Separation,
    /// The full model's likelihood is monotone, or greatest at a boundary.
    #[error("the model with every term has an infinite estimate, or one on a boundary")]
    NoMaximum,
    /// A fit of the full model failed, on the data or with one coefficient held.
    #[error("a fit of the model with every term did not converge")]
    NotConverged,
    /// The full model leaves no residuals.
    #[error("the model with every term fits perfectly, so there is no error to test against")]
    PerfectFit,
    /// The full model's information has lost its digits.
    #[error("some columns are so nearly collinear that the selection cannot be trusted")]
    IllConditioned,
    /// The other columns explain this one, so the full model does not define its coefficient.
    #[error("aliased columns have no coefficients of their own in the model with every term")]
    Aliased,
    /// The sample has clusters or sampling weights.
    #[error(
        "their theory needs the model's own variance, which clusters and sampling weights do not have"
    )]
    Robust,
    /// The solver was started from a model that the caller gave.
    #[error("the solver started from another fit, whose own selection cannot be rerun")]
    OwnStart,
    /// Best subset spent its node budget.
    #[error("the search for the best subset did not finish")]
    NotProven,
    /// No criterion chose the size.
    #[error("they allow for a choice by the criterion, and here the size was fixed or tuned")]
    BySize,
    /// The sample or the settings are not those of the fit.
    #[error("the fit was made from other data or other settings")]
    OtherData,
    /// The column is not in the selected model.
    #[error("the term was not selected")]
    NotSelected,
    /// The caller stopped the work.
    #[error("the work was cancelled")]
    Cancelled,
}

impl Unavailable {
    /// A short tag that stays the same between releases.
    pub fn name(self) -> &'static str {
        match self {
            Self::Wide => "wide",
            Self::Separation => "separation",
            Self::NoMaximum => "no-maximum",
            Self::NotConverged => "not-converged",
            Self::PerfectFit => "perfect-fit",
            Self::IllConditioned => "ill-conditioned",
            Self::Aliased => "aliased",
            Self::Robust => "robust",
            Self::OwnStart => "own-start",
            Self::NotProven => "not-proven",
            Self::BySize => "by-size",
            Self::OtherData => "other-data",
            Self::NotSelected => "not-selected",
            Self::Cancelled => "cancelled",
        }
    }
}
