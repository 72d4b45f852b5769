//! Why a fit was refused, and the checks that refuse one.

use std::fmt;

use crate::ability::Ability;
use crate::family::Family;

/// The result of anything that can fail.
pub type Result<T> = std::result::Result<T, Error>;

/// Settings or data that cannot be fitted. Rows and columns are indices, from 0.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs)] // The messages say what the fields are.
pub enum Error {
    /// A setting is out of its range.
    #[error("`{name}` must be {requirement}")]
    #[non_exhaustive]
    InvalidParameter { name: &'static str, requirement: String },
    /// Two arrays that belong together differ in length.
    #[error("the length of {name} is {found}, where {expected} is needed")]
    #[non_exhaustive]
    LengthMismatch { name: &'static str, expected: usize, found: usize },
    /// A predictor is not finite, or is so large that its square would not be.
    #[error("x[{row}, {column}] is {value:e}; predictors must be finite and under 1e100 in size")]
    #[non_exhaustive]
    InvalidPredictor { row: usize, column: usize, value: f64 },
    /// A response that the family cannot produce.
    #[error("y[{row}] is {value}, but a {family} response must be {}", family.range())]
    #[non_exhaustive]
    InvalidResponse { row: usize, value: f64, family: Family },
    /// A weight, offset or number of trials is out of its range.
    #[error("{name}[{row}] is {value}, but must be {requirement}")]
    #[non_exhaustive]
    InvalidValue { name: &'static str, row: usize, value: f64, requirement: &'static str },
    /// There is nothing to explain.
    #[error("the response has the same value in every row")]
    ConstantResponse,
    /// Too few rows have a positive weight.
    #[error("the fit needs at least {needed} rows, and has {found}")]
    #[non_exhaustive]
    TooFewRows { needed: usize, found: usize },
    /// The data do not allow what the settings ask for.
    #[error("{0}")]
    Unsupported(&'static str),
}

/// Fails with [`Error::InvalidParameter`] unless the condition holds.
pub fn require(holds: bool, name: &'static str, requirement: impl fmt::Display) -> Result<()> {
    if holds { Ok(()) } else { Err(invalid(name, requirement)) }
}

/// An [`Error::InvalidParameter`].
pub fn invalid(name: &'static str, requirement: impl fmt::Display) -> Error {
    Error::InvalidParameter { name, requirement: requirement.to_string() }
}

/// Fails with [`Error::LengthMismatch`] unless the lengths agree.
pub fn require_length(name: &'static str, found: usize, expected: usize) -> Result<()> {
    if found == expected { Ok(()) } else { Err(Error::LengthMismatch { name, expected, found }) }
}

/// Fails unless every one of `columns` is under `p`.
pub fn require_columns(name: &'static str, columns: &[usize], p: usize) -> Result<()> {
    require(columns.iter().all(|&j| j < p), name, format_args!("column indices under {p}"))
}

/// Fails unless a likelihood's deviance is in the range that the searches rely on.
pub(crate) fn require_deviance(deviance: f64) -> Result<()> {
    require(deviance >= 0.0, "deviance", "0 or more in every model; add a constant to it")
}

// This is here and not with its type, since an `Error` can hold a `Family`.
impl Family {
    /// Checks what a method or a setting `needs` against the family's abilities.
    ///
    /// # Errors
    /// [`Error::Unsupported`] explains the first ability that is lacking.
    pub fn require(self, needs: &[Ability]) -> Result<()> {
        let lacking = needs.iter().find(|&&ability| !self.has(ability));
        lacking.map_or(Ok(()), |ability| Err(Error::Unsupported(ability.explanation())))
    }
}
