//! Why there is no fit.

use crate::syntax::Syntax;

/// The result of anything in this crate that can fail.
pub type Result<T> = std::result::Result<T, Error>;

/// A message names the place, the cause and the way out.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A table, a request or a saved model is at fault.
    #[error("{0}")]
    Input(String),
    /// A setting is out of its range.
    #[error("{message}")]
    #[non_exhaustive]
    Setting {
        /// The [`Setting::name`](crate::Setting::name).
        name: &'static str,
        /// What is wrong with it.
        message: String,
    },
    /// The method cannot fit these data.
    #[error("{0}")]
    Fit(String),
    /// The caller's [token](mic_engine::interrupt::Interrupt) was raised, or the [`Monitor`](crate::Monitor)
    /// asked to stop.
    #[error("the fit was cancelled")]
    Cancelled,
}

impl Error {
    /// An estimator's error, with a setting as the caller spells it.
    pub(crate) fn of_estimator(error: mic_core::Error, syntax: Syntax) -> Self {
        match error {
            mic_core::Error::InvalidParameter { name, requirement, .. } => Self::Setting {
                name,
                message: format!("{} must be {requirement}", syntax.of(name)),
            },
            other => Self::Fit(other.to_string()),
        }
    }
}

/// Builds an [`Error::Input`] with `format!`'s arguments.
macro_rules! bad_input {
    ($($argument:tt)*) => {
        $crate::error::Error::Input(format!($($argument)*))
    };
}
pub(crate) use bad_input;
