//! Turns ambiguity into inputs, runs them, and keeps the worst.

mod confirm;
mod counter;
mod counts;
mod failures;
mod propose;
mod search;
mod series;

pub use counter::StepCounter;
pub use propose::{Proposal, propose};
pub use search::AttackSearch;
