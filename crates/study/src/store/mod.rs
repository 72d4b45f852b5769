//! The result folder: its manifest and its replicate records.
