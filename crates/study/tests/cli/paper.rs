//! The paper's tables, and their comparison with the published values.
