//! Reads and checks a TOML study.
