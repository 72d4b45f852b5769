//! `study verify`.
