//! What to know about a fit that was not refused.

use std::fmt;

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
    /// Annealing's box kept a penalised coefficient from its minimum.
    AtBound,
    /// Best subset spent its node budget.
    NotProven,
    /// The size limit, of so many selected columns, keeps other terms out.
    SizeLimit(usize),
    /// So many folds were left out, as their training rows had a constant response.
    FoldsSkipped(usize),
    /// The chosen λ is the last of a path that ended early.
    PathEnded,
    /// The tuning criterion is at its least at the last λ of the grid.
    EndOfPath,
    /// Some coefficient can be estimated from one cluster only, or with sampling weights from one row.
    LoneCluster,
    /// The partial likelihood rises for ever as some coefficient grows.
    Monotone,
    /// The likelihood is greatest where some fitted mean is at the end of its range.
    Boundary,
    /// The counts are not overdispersed, so the estimate of θ is infinite.
    InfiniteTheta,
    /// The counts have no excess of zeros, so the zero part's intercept is −∞.
    NoInflation,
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
            Self::EndOfPath => "end-of-path",
            Self::LoneCluster => "lone-cluster",
            Self::Monotone => "monotone-likelihood",
            Self::Boundary => "boundary",
            Self::InfiniteTheta => "infinite-theta",
            Self::NoInflation => "no-inflation",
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
                "a coefficient lies beyond the edge of annealing's box, ±10; scale the data, or use the search solver",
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
            Self::EndOfPath => f.write_str(
                "the tuning criterion is at its least at the end of the path, so a smaller λ, or no \
                 penalty at all, may fit better",
            ),
            Self::LoneCluster => f.write_str(
                "some coefficients rest on a single cluster or sampled row, and cannot be told from its \
                 own noise, so their robust standard errors are as large as themselves; merge rare \
                 levels, or offer fewer terms",
            ),
            Self::Monotone => f.write_str(
                "the likelihood is monotone, as when one group has no events: some estimates are \
                 infinite, so the sizes, standard errors and tests shown for them mean nothing",
            ),
            Self::Boundary => f.write_str(
                "the fit lies on the boundary, with some mean at the very end of its range, so its \
                 standard errors and tests do not hold; the usual link has no boundary",
            ),
            Self::InfiniteTheta => f.write_str(
                "θ runs to infinity, as the counts vary no more than Poisson counts: the fit is that \
                 of the same model with Poisson counts, and the size shown for θ means nothing",
            ),
            Self::NoInflation => f.write_str(
                "there are no more zeros than the counts alone would have: the fit is that of the same \
                 model without a zero part, and that part's estimates mean nothing",
            ),
        }
    }
}
