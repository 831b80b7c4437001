//! Binding validity, separability and the Nogami–Terauchi split.
