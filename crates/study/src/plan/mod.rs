//! What a study has to compute, as plain types.

pub mod types;
