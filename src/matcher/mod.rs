//! The built-in engines, and the choice among them.

pub(crate) mod backtrack;
mod engine;
pub(crate) mod program;

pub use engine::Engine;

use crate::syntax::{Char, Dialect, Kind, Mode, Regex};

/// Whether what the pattern accepts depends on what its groups or exponents took before.
pub(crate) fn remembers_text(regex: &Regex) -> bool {
    regex.dialect == Dialect::Sre && !regex.groups.is_empty()
        || regex.root.descendants().any(|node| {
            matches!(node.kind, Kind::Reference(_) | Kind::Conditional(_) | Kind::Exponent(..))
        })
}

/// Whether the pattern is seen, in a few steps, to match all of a short word.
pub(crate) fn matches_whole(regex: &Regex, word: &[Char]) -> bool {
    let Ok(program) = program::Program::compile(regex) else { return false };
    regex.dialect != Dialect::Sre
        && backtrack::find(&program, word, Mode::Fullmatch, 100_000).is_ok_and(|m| !m.is_empty())
}
