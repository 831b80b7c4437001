//! Alphabet classes, the NFA, the state-pair graph, freeness and pruning.
//!
//! With assertions, a pattern's words are the texts that it matches in some surroundings.

mod alphabet;
mod bfs;
mod bits;
mod budget;
mod freeness;
mod graph;
mod guard;
mod inclusion;
mod nfa;
mod pairs;
mod partition;
mod pruning;
mod scan;
mod shift_and;
mod wide_parts;

pub use alphabet::{Alphabet, Class, ClassSet};
pub use bfs::{Bfs, Numbering, Path};
pub use bits::{has, ones, put};
pub use budget::{Budget, Exhausted, Limited};
pub use freeness::{Affix, Freeness, freeness};
pub use graph::Graph;
pub use inclusion::{Cover, covers};
pub use nfa::{Direction, Nfa, Refusal, State, StateId};
pub use pairs::follow_last;
pub use partition::Partition;
pub use pruning::{Prune, Pruned};
pub use scan::{Keep, Scan};
pub use shift_and::{Letters, ShiftAnd, WordBits};
