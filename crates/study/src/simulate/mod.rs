//! Draws, fits and scores replicates.
