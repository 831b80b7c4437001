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

/// What is known of how a pattern is run.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Usage {
    pub modes: Vec<Mode>,
    /// Some use is out of sight, so a safe fix must hold in every mode.
    pub unseen: bool,
    /// A call may begin in the middle of its text, by `pos` or `lastIndex`.
    pub resumes: bool,
}

/// The best repair of a pattern that is slow in one of the modes of `usage`.
pub fn repair(_analysis: &Analysis, _usage: &Usage, _targets: Targets) -> Option<Fix> {
    None
}
