//! Methods of one's own, run as programs.
