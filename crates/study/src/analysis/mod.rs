//! `study fit` and `study predict`: models of a user's own data.
