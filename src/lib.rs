//! A linter for regular expressions, and the matchers that it names as safe.

mod analysis;
mod automaton;
mod cli;
mod extract;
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

#[doc(hidden)]
pub use cli::run as run_command_line;
pub use syntax::{Dialect, Mode};
