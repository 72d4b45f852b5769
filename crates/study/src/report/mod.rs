//! Writes a study's tables, figures and comparison with published values.
