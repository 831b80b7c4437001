//! Writes a text that a pattern mostly matches, by walking its tree.
//!
//! The walk is the same for every purpose, and a [`Choices`] decides at each fork. For `(a|bc)+\1`,
//! the default choices write `aa`; the last alternative and two iterations write `bcbcbc`.
//! Assertions and priorities are not checked, so a caller that needs a match must run the pattern.

use std::ops::Range;

use smallvec::SmallVec;

use super::{Assertion, Char, CharSet, GroupKind, Kind, Look, Node, Reference, Repeat, Text};

/// The nodes that a walk may visit for each character that it may write.
const VISITS_PER_CHAR: usize = 32;

/// The decisions of a walk. `written` is the text so far.
pub trait Choices<'a> {
    /// `None` leaves the sample incomplete.
    fn member(&mut self, set: &'a CharSet, written: &[Char]) -> Option<Char>;

    fn alternative(&mut self, _options: &'a [Node]) -> usize {
        0
    }

    /// The walk brings the answer within the repeat's bounds.
    fn iterations(&mut self, _node: &'a Node, _repeat: &'a Repeat) -> u32 {
        0
    }

    /// Called after a repeat's last iteration.
    fn leave_repeat(&mut self, _repeat: &'a Repeat) {}

    fn lookaround(&mut self, _look: Look, _written: &[Char]) -> Lookaround {
        Lookaround::Skip
    }

    /// A character to write so that the assertion holds.
    fn before_assertion(&mut self, _assertion: &Assertion, _written: &[Char]) -> Option<Char> {
        None
    }

    /// Whether a conditional takes its first branch.
    fn condition(&mut self) -> bool {
        true
    }

    /// The group whose text a reference repeats.
    fn referent(&mut self, reference: &Reference) -> Option<usize> {
        reference.groups.first().copied()
    }
}

/// What becomes of the text that a lookaround asks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lookaround {
    Skip,
    Write,
    /// It is written only if no character follows it.
    WriteIfLast,
}

pub struct Sample {
    pub text: Text,
    /// False if the walk was cut short, or a set had no member to give.
    pub is_complete: bool,
}

/// A sample of `node`, of at most `max_length` characters.
pub fn sample<'a>(node: &'a Node, choices: &mut impl Choices<'a>, max_length: usize) -> Sample {
    let (text, (pending, captured, captures)) = (Vec::with_capacity(128), Default::default());
    let visits_left = max_length.saturating_add(1).saturating_mul(VISITS_PER_CHAR);
    let mut walk = Walk {
        choices,
        max_length,
        visits_left,
        text,
        pending,
        captured,
        captures,
        has_gap: false,
    };
    let finished = walk.write(node).is_some();
    let mut text = walk.text;
    text.append(&mut walk.pending);
    let is_complete = finished && !walk.has_gap && text.len() <= max_length;
    text.truncate(max_length);
    Sample { text: Text(text), is_complete }
}

struct Walk<'c, C> {
    choices: &'c mut C,
    max_length: usize,
    visits_left: usize,
    text: Vec<Char>,
    /// What a lookahead wants next, in case nothing else follows.
    pending: Vec<Char>,
    /// What the groups have captured, one after another, and where the last is by group number.
    captured: SmallVec<[Char; 64]>,
    captures: SmallVec<[Range<usize>; 8]>,
    has_gap: bool,
}

impl<'a, C: Choices<'a>> Walk<'_, C> {
    /// `None` past a limit.
    fn write(&mut self, node: &'a Node) -> Option<()> {
        self.visits_left = self.visits_left.checked_sub(1)?;
        let start = self.text.len();
        match &node.kind {
            Kind::Set(set) => {
                let member = self.choices.member(&set.chars, &self.text);
                self.has_gap |= member.is_none();
                self.text.extend(member);
                self.pending.clear();
            }
            Kind::Alternation(options) => {
                let chosen = self.choices.alternative(options);
                self.write(options.get(chosen)?)?;
            }
            Kind::Conditional(branches) => {
                let holds = self.choices.condition();
                self.write(if holds { &branches.yes } else { &branches.no })?;
            }
            Kind::Repeat(repeat) => {
                let wanted = self.choices.iterations(node, repeat).max(repeat.min);
                // More iterations than this could only be empty ones.
                let useful = u32::try_from(self.max_length.saturating_add(1)).unwrap_or(u32::MAX);
                for _ in 0..wanted.min(repeat.max.unwrap_or(u32::MAX)).min(useful) {
                    self.write(&repeat.body)?;
                }
                self.choices.leave_repeat(repeat);
            }
            Kind::Group(GroupKind::Capture(group), body) => {
                self.write(body)?;
                self.captures.resize(self.captures.len().max(group + 1), 0..0);
                let first = self.captured.len();
                self.captured.extend_from_slice(&self.text[start..]);
                self.captures[*group] = first..self.captured.len();
            }
            Kind::Reference(reference) => {
                let group = self.choices.referent(reference);
                let capture = group.and_then(|it| self.captures.get(it)).cloned();
                self.text.extend(&self.captured[capture.unwrap_or(0..0)]);
            }
            Kind::Look(look, body) => match self.choices.lookaround(*look, &self.text) {
                Lookaround::Skip => {}
                Lookaround::Write => self.write(body)?,
                Lookaround::WriteIfLast => {
                    self.write(body)?;
                    self.pending = self.text.split_off(start);
                }
            },
            Kind::Assertion(assertion) => {
                let needed = self.choices.before_assertion(assertion, &self.text);
                self.text.extend(needed);
            }
            _ => node.children().try_for_each(|child| self.write(child))?,
        }
        (self.text.len() <= self.max_length).then_some(())
    }
}
