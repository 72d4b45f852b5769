//! Users' text stays text in every output format.
