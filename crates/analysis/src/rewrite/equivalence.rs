//! Asks the proof the questions that matter for the way a pattern is used.

use std::cell::Cell;

use rexamine_matcher::syntax::{self, Mode, Pattern, Regex, Text};

use super::draft::Draft;
use super::proof::{self, Question, Verdict};
use super::stack;
use super::usage::Usage;

/// Over all the proofs of single rewrites, and again for each question about the result.
const PROOF_STEPS: usize = 400_000;

/// What a program could notice of a rewrite, the least first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Difference {
    None,
    Stack,
    /// Only a use that was not seen could have other results.
    UnseenUses,
    /// Some input has other results, or it could not be proved that none has.
    Results,
    /// A call that is known to begin in the middle of its text has other results.
    WhenResumed,
}

pub struct Equivalence<'a> {
    usage: &'a Usage,
    /// Those that the others follow from.
    modes: Vec<Mode>,
    steps: Cell<usize>,
}

impl<'a> Equivalence<'a> {
    pub fn new(usage: &'a Usage, regex: &Regex) -> Self {
        Equivalence { usage, modes: usage.widest_modes(regex.dialect), steps: PROOF_STEPS.into() }
    }

    /// Whether nothing more can be proved.
    pub fn is_spent(&self) -> bool {
        self.steps.get() == 0
    }

    pub fn difference(&self, old: &Draft, new: &Draft) -> Difference {
        // A long count would use up the proof's budget.
        if new.new_bounds().next().is_some() {
            return Difference::Results;
        }
        let mut steps = self.steps.get();
        let difference = match self.compare([&old.regex, &new.regex], &mut steps) {
            Verdict::Differs(_) | Verdict::Unknown => Difference::Results,
            Verdict::DiffersWhenResumed => Difference::WhenResumed,
            Verdict::Same if stack::needs_more(&old.regex, &new.regex) => Difference::Stack,
            Verdict::Same if self.usage.unseen && !is_same_anywhere(old, new, &mut steps) => {
                Difference::UnseenUses
            }
            Verdict::Same => Difference::None,
        };
        self.steps.set(steps);
        difference
    }

    /// Where the proof approximates a pattern, this is only a guess.
    pub fn shortest_change(&self, old: &Regex, new: &Regex) -> Option<Text> {
        match self.compare([old, new], &mut { PROOF_STEPS }) {
            Verdict::Differs(text) => Some(text),
            _ => None,
        }
    }

    /// Whether `new` is known to have a part that no match can use, which `old` did not have.
    pub fn kills_a_part(&self, old: &Regex, new: &Regex) -> bool {
        let mode = self.modes[0];
        let dead = |regex| proof::dead_sets(regex, mode, &mut { PROOF_STEPS / 8 });
        dead(new).is_some_and(|now| now > 0 && dead(old).is_none_or(|before| now > before))
    }

    fn compare(&self, pair: [&Regex; 2], steps: &mut usize) -> Verdict {
        let question = if self.usage.yes_or_no { Question::Answer } else { Question::Matches };
        let ask = |&mode| proof::compare(pair, question(mode), self.usage.resumes, steps);
        self.modes.iter().map(ask).find(|it| *it != Verdict::Same).unwrap_or(Verdict::Same)
    }
}

/// Whoever takes a pattern's text may also compile it with other flags, as highlighters do.
fn is_same_anywhere(old: &Draft, new: &Draft, steps: &mut usize) -> bool {
    let mut is_same =
        |pair: [&Regex; 2]| proof::compare(pair, Question::Embedded, false, steps) == Verdict::Same;
    let reflagged = |Pattern { text, dialect, flags, .. }: &Pattern| {
        let added = "im".chars().filter(|&flag| !flags.contains(flag));
        let flags: String = flags.chars().chain(added).collect();
        syntax::parse(&Pattern::new(text.clone(), *dialect, &flags))
    };
    is_same([&old.regex, &new.regex]) && {
        let [old, new] = [&old.pattern, &new.pattern].map(reflagged);
        old.valid().zip(new.valid()).is_some_and(|(old, new)| is_same([old, new]))
    }
}
