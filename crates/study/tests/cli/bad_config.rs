//! A bad config gets one clear message and touches nothing.
