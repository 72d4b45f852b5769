//! What a study has to compute, as plain types.
