//! `study init`: writes out the shipped configs.
