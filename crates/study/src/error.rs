//! Tells the user's mistakes (exit status 2) from every other failure (exit status 1).

/// A bad call, config or data file. The message names the file, the line or column, the cause and
/// the way out.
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

/// The exit status that `error` calls for.
pub fn exit_status(error: &anyhow::Error) -> u8 {
    if error.chain().any(|cause| cause.is::<BadInput>()) { 2 } else { 1 }
}

/// The one of `known` that `typed` is most likely a slip for, if any is close.
pub fn nearest<'a>(typed: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let typed = typed.to_lowercase();
    known
        .into_iter()
        .map(|name| (strsim::jaro_winkler(&typed, &name.to_lowercase()), name))
        .filter(|(similarity, _)| *similarity > 0.7)
        .max_by(|a, b| a.0.total_cmp(&b.0))
        .map(|(_, name)| name)
}
