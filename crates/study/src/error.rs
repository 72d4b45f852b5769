//! Tells the user's mistakes (exit status 2) from every other failure (exit status 1).

use std::error::Error;

pub use mic_sim::error::BadInput;

/// Builds a [`BadInput`] with `format!`'s arguments.
macro_rules! bad_input {
    ($($argument:tt)*) => {
        $crate::error::BadInput(format!($($argument)*))
    };
}
pub(crate) use bad_input;

/// The exit status that `error` calls for.
pub fn exit_status(error: &anyhow::Error) -> u8 {
    let is_the_users = |cause: &(dyn Error + 'static)| {
        cause.is::<BadInput>()
            || cause.is::<mic_model::Error>()
            || matches!(cause.downcast_ref(), Some(mic_sim::Error::Input(_)))
    };
    if error.chain().any(is_the_users) { 2 } else { 1 }
}
