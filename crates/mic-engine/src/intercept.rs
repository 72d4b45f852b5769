//! The ways to treat an intercept.

/// How a selection method treats the intercept.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Intercept {
    /// There is none.
    Absent,
    /// It is always in the model.
    #[default]
    Unpenalised,
    /// It is selected or not, as any other column is.
    Penalised,
}

crate::named!(Intercept, "intercept", { Absent => "none", Unpenalised => "unpenalised", Penalised => "penalised" });
