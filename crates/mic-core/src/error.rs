//! Why a fit was refused, and what to know about one that was not.

use std::fmt;

use crate::Family;

/// The result of anything in this crate that can fail.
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

/// Something to know before trusting a fit.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Warning {
    /// The predictors separate the responses, so some ML estimates are infinite.
    Separation,
    /// The solver ran out of iterations.
    NotConverged,
    /// The residuals of a Gaussian fit are zero, or as good as zero.
    PerfectFit,
    /// These columns are constant, or combinations of earlier ones, and were left out.
    Aliased(Vec<usize>),
    /// Some columns are so nearly collinear that a selection among them may be wrong.
    IllConditioned,
    /// Annealing ended on the edge of its box.
    AtBound,
    /// Best subset spent its node budget.
    NotProven,
    /// The size limit, of so many selected columns, keeps other terms out.
    SizeLimit(usize),
    /// So many folds were left out, as their training rows had a constant response.
    FoldsSkipped(usize),
    /// The chosen λ is the last of a path that ended early.
    PathEnded,
}

impl Warning {
    /// A short tag that stays the same between releases.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Separation => "separation",
            Self::NotConverged => "not-converged",
            Self::PerfectFit => "perfect-fit",
            Self::Aliased(_) => "aliased",
            Self::IllConditioned => "ill-conditioned",
            Self::AtBound => "at-bound",
            Self::NotProven => "not-proven",
            Self::SizeLimit(_) => "size-limit",
            Self::FoldsSkipped(_) => "folds-skipped",
            Self::PathEnded => "path-ended",
        }
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Separation => f.write_str(
                "the predictors separate the responses: some maximum likelihood estimates are \
                 infinite, so the sizes, standard errors and tests shown for them mean nothing",
            ),
            Self::NotConverged => f.write_str("the fit stopped before it had converged"),
            Self::PerfectFit => {
                f.write_str("the fit is essentially perfect, so there is no error to test against or to select by")
            }
            Self::Aliased(columns) => write!(
                f,
                "{} column(s) are constant or combinations of earlier ones, and were left out",
                columns.len()
            ),
            Self::IllConditioned => f.write_str(
                "some columns are so nearly collinear that the selection and its standard errors may \
                 be wrong; centre a variable before taking its powers or products",
            ),
            Self::AtBound => f.write_str(
                "annealing ended on the edge of its box, ±10; scale the data, or use the search solver",
            ),
            Self::NotProven => f.write_str(
                "the node budget ran out: this is the best subset found, not proven to be the best",
            ),
            Self::SizeLimit(size) => {
                write!(f, "the limit of {size} selected columns keeps other terms out")
            }
            Self::FoldsSkipped(count) => write!(
                f,
                "{count} fold(s) were left out, as the response was constant without their rows"
            ),
            Self::PathEnded => f.write_str(
                "the path ended early, near separation or for want of convergence, and its last λ \
                 was chosen",
            ),
        }
    }
}
