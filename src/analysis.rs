//! The facts about one pattern, each computed at most once and only when asked.

use std::sync::OnceLock;

use crate::growth::{self, Growth};
use crate::matcher::Engine;
use crate::syntax::{self, Mode, Parsed, Pattern, Regex};

pub struct Analysis {
    pub pattern: Pattern,
    pub parsed: Parsed,
    growth: [OnceLock<Growth>; 4],
}

impl Analysis {
    pub fn new(pattern: Pattern) -> Self {
        let parsed = syntax::parse(&pattern);
        Analysis { pattern, parsed, growth: Default::default() }
    }

    /// The tree, if the engine accepts the pattern.
    pub fn regex(&self) -> Option<&Regex> {
        self.parsed.valid()
    }

    /// `None` for an invalid pattern.
    pub fn growth(&self, mode: Mode) -> Option<&Growth> {
        let regex = self.regex()?;
        Some(self.growth[mode as usize].get_or_init(|| growth::analyse(regex, mode)))
    }

    /// The safe engine that the pattern needs.
    pub fn engine(&self) -> Option<Engine> {
        self.regex()
            .map(|regex| if regex.has_references() { Engine::Synchronized } else { Engine::Nfa })
    }
}
