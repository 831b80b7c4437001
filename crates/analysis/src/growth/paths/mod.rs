//! The paths that the backtracker really walks, and the ambiguity among them.

mod ambiguity;
mod bound;
mod components;
mod eda;
mod graph;
mod ida;
mod reverse;
mod search;

pub use ambiguity::Ambiguity;
pub use bound::{WorkBound, paths_from_one_position};
pub use eda::{Eda, find_edas};
pub use graph::{Graph, NodeId, Word};
pub use ida::Ida;
pub use reverse::ReverseDfa;
