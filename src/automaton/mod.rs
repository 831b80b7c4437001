//! Alphabet classes, the NFA, the state-pair graph, freeness and pruning.

mod alphabet;

pub use alphabet::{Alphabet, Class, ClassSet};
