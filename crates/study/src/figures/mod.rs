//! The figures of a study, as charts.
