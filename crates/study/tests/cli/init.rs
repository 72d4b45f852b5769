//! `study init`.
