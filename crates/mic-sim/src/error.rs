//! Why a study cannot be planned, run or read. A fit that fails is no error: it is a
//! [`Failure`](crate::roles::Failure), which the summary counts.

use std::fmt::Display;

/// The result of anything in this crate that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A message names the file, the line or column, the cause and the way out.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The caller is at fault.
    #[error(transparent)]
    Input(#[from] BadInput),
    /// The machine, a stored file or a worker is at fault.
    #[error("{0}")]
    Other(String),
    /// The cancellation token was raised.
    #[error("the run was cancelled")]
    Cancelled,
}

/// A bad call, config or data file.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct BadInput(pub String);

/// Builds a [`BadInput`] with `format!`'s arguments.
macro_rules! bad_input {
    ($($argument:tt)*) => {
        $crate::error::BadInput(format!($($argument)*))
    };
}
pub(crate) use bad_input;

/// Returns a [`BadInput`], or an [`Error::Other`] with `format!`'s arguments.
macro_rules! bail {
    ($format:literal $($argument:tt)*) => {
        return Err($crate::error::Error::Other(format!($format $($argument)*)))
    };
    ($error:expr) => {
        return Err($error.into())
    };
}
pub(crate) use bail;

/// Says what was being done when an error came.
pub(crate) trait Context<T> {
    fn context(self, doing: impl FnOnce() -> String) -> Result<T>;
}

impl<T, E: Display> Context<T> for Result<T, E> {
    fn context(self, doing: impl FnOnce() -> String) -> Result<T> {
        self.map_err(|cause| Error::Other(format!("{}: {cause}", doing())))
    }
}

impl From<serde_json::Error> for Error {
    fn from(error: serde_json::Error) -> Self {
        Self::Other(error.to_string())
    }
}

impl From<mic_model::Error> for BadInput {
    fn from(error: mic_model::Error) -> Self {
        Self(error.to_string())
    }
}
