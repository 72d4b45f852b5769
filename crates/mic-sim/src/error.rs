//! Tells the user's mistakes (exit status 2) from every other failure (exit status 1).

use std::error::Error;

/// A bad call, config or data file. The message names the file, the line or column, the cause and
/// the way out.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct BadInput(pub String);

/// Builds a [`BadInput`] with `format!`'s arguments.
#[macro_export]
macro_rules! bad_input {
    ($($argument:tt)*) => {
        $crate::error::BadInput(format!($($argument)*))
    };
}
pub use bad_input;

impl From<mic_model::Error> for BadInput {
    fn from(error: mic_model::Error) -> Self {
        Self(error.to_string())
    }
}

/// The exit status that `error` calls for.
pub fn exit_status(error: &anyhow::Error) -> u8 {
    let is_the_users =
        |cause: &(dyn Error + 'static)| cause.is::<BadInput>() || cause.is::<mic_model::Error>();
    if error.chain().any(is_the_users) { 2 } else { 1 }
}
