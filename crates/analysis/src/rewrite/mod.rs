//! Rewrites of slow patterns, and what each is known to keep.
//!
//! For `^\d+\.?\d*$` the growth analysis names a [`fault`]: two repeats that can share out one run of
//! digits. The [`candidates`] for it include `^\d+(?:\.\d*)?$`, and carry no authority of their own.
//! The [`search`] takes the first that removes the fault and that the [`proof`] finds equivalent,
//! which is a safe fix. Failing that, it takes one that agrees with the old pattern on [`examples`] of
//! ordinary text, which is a suggestion. Where there is neither, there is only [`advice()`].

mod advice;
mod candidates;
mod draft;
mod equivalence;
mod examples;
mod fault;
mod proof;
mod search;
mod stack;
pub mod targets;
#[cfg(test)]
mod testing;
#[cfg(test)]
mod tests;
mod tree;
mod usage;

pub use advice::advice;
use draft::Draft;
use equivalence::{Difference, Equivalence};
use examples::Examples;
use rexamine_matcher::syntax::{Dialect, Edit, Text};
use search::{Mended, Search, can_afford};
pub use targets::Targets;
pub use usage::Usage;

use crate::Analysis;

#[derive(Clone, Debug)]
pub struct Fix {
    /// The whole pattern, fixed.
    pub pattern: Text,
    /// The same, as changes to the old pattern.
    pub edits: Vec<Edit>,
    /// The program does the same on every input, and the pattern is linear.
    pub safe: bool,
    /// For a suggestion, the most ordinary input found whose result it changes.
    pub changes: Option<Text>,
    pub caveat: Option<Caveat>,
}

/// What a reviewer should know of a fix, beyond whether it is safe.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Caveat {
    /// Only whether there is a match stays the same, which is all that the code reads.
    SameAnswer,
    /// The results are the same, but a long text needs more of the engine's stack.
    MoreStack,
    /// The results are the same, except from the middle of a text or inside a larger pattern.
    UnseenUses,
    /// A repeat stops after this many iterations.
    Bound(u32),
}

impl Fix {
    /// A change of meaning that a rule proposes.
    pub fn suggestion(pattern: Text, edits: Vec<Edit>) -> Self {
        Fix { pattern, edits, safe: false, changes: None, caveat: None }
    }
}

/// The best repair of a pattern that is slow in one of the modes of `usage`.
pub fn repair(analysis: &Analysis, usage: &Usage, targets: Targets) -> Option<Fix> {
    let regex = analysis.regex().filter(|regex| regex.dialect != Dialect::Sre)?;
    let slow = usage.modes.iter().filter_map(|&mode| analysis.growth(mode)?.slowdown());
    let slowdown = slow.max_by_key(|slowdown| slowdown.severity).filter(|it| can_afford(it))?;

    let original = Draft::new(&analysis.pattern, regex);
    let (equivalence, examples) =
        (Equivalence::new(usage, regex), Examples::new(&original, usage)?);
    let search = Search::new(&original, usage, targets, &equivalence, &examples);
    let Mended { draft, difference } = search.mend(slowdown)?;
    let edits = draft.edits(&analysis.pattern.text);

    let (caveat, changes) = match difference {
        // A guard against a fault in the proof.
        Difference::None if examples.differ_when_mutated(&draft) => return None,
        Difference::None => (usage.yes_or_no.then_some(Caveat::SameAnswer), None),
        Difference::Stack => (Some(Caveat::MoreStack), None),
        Difference::UnseenUses => (Some(Caveat::UnseenUses), None),
        _ if draft.adds_assertions(regex) && equivalence.kills_a_part(regex, &draft.regex) => {
            return None;
        }
        _ => {
            let bound = draft.new_bounds().map(|(_, bound)| bound).min();
            let shortest =
                || bound.is_none().then(|| equivalence.shortest_change(regex, &draft.regex))?;
            (bound.map(Caveat::Bound), examples.changed_input(&draft, &edits, bound, shortest))
        }
    };
    let safe = difference == Difference::None;
    Some(Fix { pattern: draft.pattern.text, edits, safe, changes, caveat })
}
