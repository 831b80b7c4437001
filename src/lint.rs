//! Source text and settings in, findings out.
