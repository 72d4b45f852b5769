//! Tied event times.

/// How Cox's partial likelihood treats events at the same time.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Ties {
    /// Efron's (1977): the tied rows leave the risk set a share at a time. It is R's default.
    #[default]
    Efron,
    /// Breslow's (1974): each tied event is compared with the whole risk set.
    Breslow,
    /// Cox's (1972) for discrete times: the chance that just these rows have the events, given their number. With
    /// matched sets as strata, it is conditional logistic regression.
    Exact,
}
