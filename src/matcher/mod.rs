//! The built-in engines, and the choice among them.

pub(crate) mod backtrack;
pub(crate) mod program;

use clap::ValueEnum;
use serde::Serialize;

/// A built-in matching algorithm.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, ValueEnum)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Engine {
    Auto,
    Backtrack,
    Nfa,
    PrefixFree,
    InfixFree,
    Separable,
    NogamiTerauchi,
    Synchronized,
}
