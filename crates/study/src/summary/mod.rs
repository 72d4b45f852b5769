//! Estimates and their Monte Carlo errors, from replicate records.
