//! Differential tests against the real engines.
