//! Candidate fixes for slow patterns, and their proof.

use crate::analysis::Analysis;
use crate::syntax::{Edit, Mode, Text};

#[derive(Clone, Debug)]
pub struct Fix {
    /// The whole pattern, fixed.
    pub pattern: Text,
    /// The same, as changes to the old pattern.
    pub edits: Vec<Edit>,
    /// Every match span and capture stays the same, on every input, and the result is linear.
    pub safe: bool,
    /// For a suggestion, a shortest input whose result it changes.
    pub changes: Option<Text>,
}

/// The oldest runtimes that a fix must work on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Targets {
    /// Major and minor version.
    pub python: (u8, u8),
    /// The edition's year; ES5 is 2009.
    pub ecmascript: u16,
}

impl Default for Targets {
    fn default() -> Self {
        Targets { python: (3, 11), ecmascript: 2018 }
    }
}

/// The best repair of a pattern that is slow in one of `modes`.
pub fn repair(_analysis: &Analysis, _modes: &[Mode], _targets: Targets) -> Option<Fix> {
    None
}
