//! The facts about one pattern, each computed at most once and only when asked.

use std::sync::{Arc, OnceLock};

use crate::automaton::{self, Affix, Freeness};
use crate::growth::{self, Growth};
use crate::matcher::{self, Engine};
use crate::shape::{Fit, Separable, SingleReference};
use crate::syntax::{self, Mode, Parsed, Pattern, Regex};

pub struct Analysis {
    pub pattern: Pattern,
    pub parsed: Parsed,
    verdicts: Arc<Verdicts>,
}

/// What was worked out about a pattern. It is far smaller than the tree, so it can be kept longer.
#[derive(Default)]
pub struct Verdicts {
    growth: [OnceLock<Growth>; 4],
    freeness: [OnceLock<Freeness>; 3],
    separable: OnceLock<Option<Fit>>,
    nogami_terauchi: OnceLock<Option<Fit>>,
}

impl Analysis {
    pub fn new(pattern: Pattern) -> Self {
        Analysis::with_verdicts(pattern, Arc::default())
    }

    /// `verdicts` are those of the same pattern.
    pub fn with_verdicts(pattern: Pattern, verdicts: Arc<Verdicts>) -> Self {
        Analysis { parsed: syntax::parse(&pattern), pattern, verdicts }
    }

    /// The tree, if the engine accepts the pattern.
    pub fn regex(&self) -> Option<&Regex> {
        self.parsed.valid()
    }

    /// `None` for an invalid pattern.
    pub fn growth(&self, mode: Mode) -> Option<&Growth> {
        let regex = self.regex()?;
        Some(self.verdicts.growth[mode as usize].get_or_init(|| growth::analyse(regex, mode)))
    }

    pub fn prefix_free(&self) -> &Freeness {
        self.freeness(Affix::Prefix)
    }

    pub fn suffix_free(&self) -> &Freeness {
        self.freeness(Affix::Suffix)
    }

    pub fn infix_free(&self) -> &Freeness {
        self.freeness(Affix::Infix)
    }

    fn freeness(&self, affix: Affix) -> &Freeness {
        self.verdicts.freeness[affix as usize].get_or_init(|| {
            let Some(regex) = self.regex() else { return Freeness::Undecided };
            automaton::freeness(regex, affix, |word| matcher::matches_whole(regex, word))
        })
    }

    /// `None` for a pattern that is invalid or has no references.
    pub fn separable(&self) -> Option<&Fit> {
        let fit = || Some(Fit::of(Separable::of(self.with_references()?)));
        self.verdicts.separable.get_or_init(fit).as_ref()
    }

    /// `None` for a pattern that is invalid or has no references.
    pub fn nogami_terauchi(&self) -> Option<&Fit> {
        let fit = || Some(Fit::of(SingleReference::of(self.with_references()?)));
        self.verdicts.nogami_terauchi.get_or_init(fit).as_ref()
    }

    fn with_references(&self) -> Option<&Regex> {
        self.regex().filter(|regex| regex.has_references())
    }

    /// The safe engine that the pattern needs. `None` if it is invalid or not wholly modelled.
    pub fn engine(&self) -> Option<Engine> {
        let regex = self.regex().filter(|regex| regex.unmodelled().is_none())?;
        Some(if !matcher::remembers_text(regex) {
            Engine::Nfa
        } else if self.separable() == Some(&Fit::Yes) {
            Engine::Separable
        } else if self.nogami_terauchi() == Some(&Fit::Yes) {
            Engine::NogamiTerauchi
        } else {
            Engine::Synchronized
        })
    }
}
