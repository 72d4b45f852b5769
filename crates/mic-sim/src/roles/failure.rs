//! Why a fit gave no estimate.

use serde::{Deserialize, Serialize};

const START_FAILED: &str = "the method to start from failed: ";

/// Why a fit gave no estimate. A role makes one from a message, with `into` or `?`.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, thiserror::Error)]
#[serde(from = "StoredFailure")]
#[error("{cause}")]
#[non_exhaustive]
pub struct Failure {
    /// What a program should go by.
    pub kind: FailureKind,
    /// What a person should be told.
    pub cause: String,
    /// The end of what a worker wrote to standard error during the fit.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub stderr: String,
}

/// The kinds of [`Failure`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum FailureKind {
    /// The generator, the method or a measure reported an error.
    Error,
    /// One of them panicked.
    Panic,
    /// One of them gave something that cannot be used, such as NaN.
    Invalid,
    /// A worker gave no reply in time.
    Timeout,
    /// A worker ended, or closed its output, without a reply.
    Crash,
    /// The fit has a warning that the config excludes.
    Excluded,
    /// The study is set up wrongly, and no fit can succeed. The run stops, and does not record it.
    Setup,
}

impl Failure {
    /// A failure of any kind.
    pub fn new(kind: FailureKind, cause: impl Into<String>) -> Self {
        Self { kind, cause: cause.into(), stderr: String::new() }
    }

    /// Whether the machine may be at fault as much as the method, so that another try may succeed.
    pub fn is_lost(&self) -> bool {
        matches!(self.kind, FailureKind::Timeout | FailureKind::Crash)
    }

    /// The cause, above the worker's standard error.
    pub fn in_full(&self) -> String {
        let stderr: String = self.stderr.lines().map(|line| format!("\n  {line}")).collect();
        format!("{}{stderr}", self.cause)
    }

    /// The same failure, with words in front that say whose it is.
    pub(crate) fn prefixed(self, prefix: &str) -> Self {
        Self { cause: format!("{prefix}{}", self.cause), ..self }
    }

    /// The failure of a method that was to start from the fit that failed so.
    pub(crate) fn of_start(self) -> Self {
        self.prefixed(START_FAILED)
    }
}

macro_rules! from_message {
    ($($source:ty),*) => {$(
        impl From<$source> for Failure {
            fn from(cause: $source) -> Self {
                Self::new(FailureKind::Error, cause.to_string())
            }
        }
    )*};
}
from_message!(&str, String, mic_core::Error, mic_model::Error);

/// Version 0.2 and earlier stored no kind, so it is read from the words that they used.
#[derive(Deserialize)]
struct StoredFailure {
    kind: Option<FailureKind>,
    cause: String,
    #[serde(default)]
    stderr: String,
}

impl From<StoredFailure> for Failure {
    fn from(StoredFailure { kind, cause, stderr }: StoredFailure) -> Self {
        const FORMER_WORDS: [(&str, FailureKind); 6] = [
            ("the worker gave no reply within its timeout", FailureKind::Timeout),
            ("the worker ended without a reply", FailureKind::Crash),
            ("the worker closed its standard output without a reply", FailureKind::Crash),
            ("the method panicked", FailureKind::Panic),
            ("the worker's reply is not valid", FailureKind::Invalid),
            ("a coefficient is not finite", FailureKind::Invalid),
        ];
        let words = cause.trim_start_matches(START_FAILED);
        let former = FORMER_WORDS.iter().find(|(start, _)| words.starts_with(start));
        let kind = kind.or(former.map(|(_, kind)| *kind)).unwrap_or(FailureKind::Error);
        Self { kind, cause, stderr }
    }
}
