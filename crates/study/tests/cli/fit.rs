//! `study fit` and `study predict`.
