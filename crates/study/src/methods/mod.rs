//! The methods that a study compares, one file for each `kind`.
