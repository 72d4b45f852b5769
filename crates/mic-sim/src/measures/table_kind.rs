//! The tables that a config may ask for.

macro_rules! table_kinds {
    ($($variant:ident = $name:literal,)*) => {
        /// A table, which also decides the measures that are computed and plotted.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
        #[non_exhaustive]
        pub enum TableKind {
            $(#[doc = concat!("The table `", $name, "`.")] #[serde(rename = $name)] $variant,)*
        }

        impl TableKind {
            pub(crate) const NAMED: &[(&str, Self)] = &[$(($name, Self::$variant),)*];

            /// Its name in a config, which is also the stem of its files.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }
        }
    };
}

table_kinds! {
    Selection = "selection",
    Discovery = "discovery",
    Accuracy = "accuracy",
    Estimation = "estimation",
    Frequencies = "frequencies",
    StandardErrors = "standard-errors",
    Tests = "tests",
    Intervals = "intervals",
    Performance = "performance",
    Differences = "differences",
    Coefficients = "coefficients",
    Times = "times",
    Measures = "measures",
}

impl TableKind {
    /// Whether it has numbers for each coefficient of a simulation.
    pub fn is_by_column(self) -> bool {
        use TableKind::{Estimation, Frequencies, Intervals, Performance, StandardErrors, Tests};
        matches!(self, Estimation | Frequencies | StandardErrors | Tests | Intervals | Performance)
    }
}
