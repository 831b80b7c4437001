//! A linter for regular expressions, and the matchers that it names as safe.
//!
//! The library is those matchers: start at [`Matcher`].

mod analysis;
mod automaton;
mod cli;
mod extract;
#[cfg(any(fuzzing, test))]
#[doc(hidden)]
pub mod fuzzing;
mod growth;
mod lint;
mod lsp;
mod matcher;
mod report;
mod rewrite;
mod rules;
mod shape;
mod syntax;
mod verify;
mod workspace;

pub use automaton::Prune;
#[doc(hidden)]
pub use cli::run as run_command_line;
pub use matcher::{Engine, Error, Match, Matcher, MatcherBuilder};
pub use syntax::{Dialect, Mode};
