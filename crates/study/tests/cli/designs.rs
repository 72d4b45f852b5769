//! Grids, correlation structures and measures of a user's own study.
