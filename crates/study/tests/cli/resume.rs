//! A run that is stopped or extended loses nothing and repeats nothing.
