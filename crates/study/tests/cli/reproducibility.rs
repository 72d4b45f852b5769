//! A number never depends on threads, order, processor or what else is in the study.
