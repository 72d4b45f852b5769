//! The tables that a config may ask for.

/// A table, which also decides the measures that are computed and plotted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Topic {
    Selection,
    Discovery,
    Accuracy,
    Estimation,
    Frequencies,
    StandardErrors,
    Tests,
    Intervals,
    Performance,
    Differences,
    Coefficients,
    Times,
}

impl Topic {
    /// Each topic with its name in a config, which is also the stem of its files.
    pub const NAMED: &[(&str, Self)] = &[
        ("selection", Self::Selection),
        ("discovery", Self::Discovery),
        ("accuracy", Self::Accuracy),
        ("estimation", Self::Estimation),
        ("frequencies", Self::Frequencies),
        ("standard-errors", Self::StandardErrors),
        ("tests", Self::Tests),
        ("intervals", Self::Intervals),
        ("performance", Self::Performance),
        ("differences", Self::Differences),
        ("coefficients", Self::Coefficients),
        ("times", Self::Times),
    ];

    /// Whether it has numbers for each coefficient of a simulation.
    pub fn is_by_column(self) -> bool {
        use Topic::{Estimation, Frequencies, Intervals, Performance, StandardErrors, Tests};
        matches!(self, Estimation | Frequencies | StandardErrors | Tests | Intervals | Performance)
    }

    pub fn name(self) -> &'static str {
        Self::NAMED.iter().find(|(_, topic)| *topic == self).map_or("", |(name, _)| name)
    }
}
