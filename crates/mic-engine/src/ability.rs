//! What a model can do. A family declares its abilities, and a method those that it needs.

/// Something that not every model has.
///
/// Ask a family with [`Family::has`](crate::Family::has). A method that cannot do without some abilities
/// passes them to [`Family::require`](crate::Family::require), which explains a mismatch.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Ability {
    /// It can have an intercept. In a model that cannot, a constant added to every η changes nothing.
    Intercept,
    /// Its likelihood is a sum over the rows, in which a row's term involves no other row's η.
    SeparateRows,
    /// A row has a single linear predictor.
    OnePredictor,
    /// Its response is a time that may be censored. It predicts survival, and its mean is a relative risk.
    Survival,
    /// Its robust standard errors are the jackknife's (HC3), and are referred to t. Otherwise they are the
    /// plain sandwich's, and are referred to the normal distribution.
    Jackknife,
}

impl Ability {
    /// What to tell a user whose model lacks it, when a method or a setting needs it.
    pub(crate) fn explanation(self) -> &'static str {
        match self {
            Self::Intercept => {
                "this needs an intercept, which the model cannot have; use another family"
            }
            Self::SeparateRows => {
                "this method needs a sum over the rows, which a partial likelihood is not; use another method"
            }
            Self::OnePredictor => {
                "this method needs a single linear predictor, and a zero-inflated model has two; use MIC or best subset"
            }
            Self::Survival => "this needs a survival time as the response; use the cox family",
            Self::Jackknife => "the model has no jackknife standard errors; use another family",
        }
    }
}
