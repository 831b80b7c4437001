//! Runs an old and a new pattern on example texts, on the built-in backtracker.
//!
//! A suggestion changes some result, and must not change an ordinary one. What counts as ordinary is
//! this: any printable character may stand in the middle of free text, and a match may follow a word,
//! a blank line or another match. So `\([^)]*\)` cannot become `\([^()]*\)`, which fails on
//! `(Ab1(cd2)`. The one exception is that a tag holds no `<`.

mod generator;

use std::ops::RangeInclusive;

use generator::{Filling, Generator, Optional, is_in_tag};
use rexamine_matcher::engines::backtrack::{self, Captures};
use rexamine_matcher::engines::program::Program;
use rexamine_matcher::syntax::{Char, CharSet, Edit, Kind, Look, Mode, Node, Regex, Span, Text};

use super::draft::Draft;
use super::tree::{chars_of, unshared};
use super::usage::Usage;

/// For one pattern on one text. A text that is itself an attack gives no answer.
const MAX_STEPS: u64 = 20_000;
/// For a text of the project's own, or one that is longer than a bound.
const MAX_LONG_STEPS: u64 = 1_000_000;

const RANDOM_TEXTS: usize = 4;
const MUTANTS: usize = 8;
/// Of the characters that a rewrite treats differently, how many are tried.
const MAX_CHANGED_CHARS: usize = 8;
/// What may stand before a match.
const LEAD_INS: [&str; 10] = ["The ", "Get", "my_", "_", "a.", "*.", "a-", "--", "a/", "line\n\n"];

/// The matches in each mode.
type Results = Vec<Vec<Captures>>;

pub struct Examples<'a> {
    original: &'a Regex,
    program: &'a Program,
    modes: Vec<Mode>,
    yes_or_no: bool,
    /// The texts that every rewrite is tried on: the project's own, and a few plain ones.
    common: Vec<(Text, u64, Results)>,
}

impl<'a> Examples<'a> {
    pub fn new(draft: &'a Draft, usage: &Usage) -> Option<Self> {
        let (original, program) = (&draft.regex, draft.program()?);
        let modes = usage.widest_modes(original.dialect);
        let yes_or_no = usage.yes_or_no;
        let mut examples = Examples { original, program, modes, yes_or_no, common: Vec::new() };
        let mut generator = Generator::new(None);
        let fillings = [Filling::Word].into_iter().chain([Filling::Random; RANDOM_TEXTS]);
        let plain = fillings.map(|filling| (generator.text(&original.root, filling), MAX_STEPS));
        let own = usage.texts.iter().map(|text| (text.clone(), MAX_LONG_STEPS));
        let answered = |(text, steps): (Text, u64)| {
            examples.results(examples.program, &text, steps).map(|results| (text, steps, results))
        };
        examples.common = plain.chain(own).filter_map(answered).collect();
        Some(examples)
    }

    /// Whether `new` keeps the results on the common texts.
    pub fn agree_with(&self, new: &Draft) -> bool {
        let Some(new) = new.program() else { return false };
        self.common.iter().all(|(text, steps, expected)| {
            self.results(new, text, *steps).is_none_or(|found| found == *expected)
        })
    }

    /// Whether `new` keeps the results on ordinary texts that pass through `focus`, a part of the
    /// original, where it differs from `previous`. One of them at least must match.
    pub fn agree_near(&self, focus: Span, previous: &Draft, new: &Draft) -> bool {
        // No text is written for what a negative lookaround forbids, so none would be evidence.
        let forbids = |node: &Node| matches!(&node.kind, Kind::Look(look, body) if look.negated && body.span.contains(focus));
        let is_forbidden = self.original.root.descendants().any(forbids);
        let Some(program) = new.program().filter(|_| !is_forbidden) else { return false };
        let (mut generator, root) = (Generator::new(Some(focus)), &self.original.root);
        let word = generator.text(root, Filling::Word);
        let mut matches = false;
        let mut agrees = |text: Text| {
            let Some(expected) = self.results(self.program, &text, MAX_STEPS) else { return true };
            matches |= expected.iter().any(|found| !found.is_empty());
            self.results(program, &text, MAX_STEPS).is_none_or(|found| found == expected)
        };
        // A possessive repeat and `\b` have no set of their own.
        let changed = Some(changed_chars(&previous.regex, &new.regex)).filter(|it| !it.is_empty());
        let changed = changed.unwrap_or_else(|| vec!['x'.into()]).into_iter();
        let ordinary = changed.filter(|&c| is_ordinary(c)).flat_map(|c| {
            [Optional::Written, Optional::Omitted].map(|parts| Filling::OrdinaryAround(c, parts))
        });
        let fillings = ordinary.chain([Filling::Random; RANDOM_TEXTS]);
        let filled = fillings.map(|filling| generator.text(root, filling));
        filled.chain(self.in_context(&word)).all(&mut agrees) && agrees(word) && matches
    }

    fn in_context<'t>(&self, text: &'t Text) -> impl Iterator<Item = Text> + use<'t> {
        let searches = self.modes.iter().any(|mode| !mode.is_anchored());
        let mut lead_ins: Vec<Text> =
            LEAD_INS.into_iter().filter(|_| searches).map(Text::from).collect();
        // Markup comes many to a line. A pattern that opens with a word tends to be about one name.
        let opens_with_word = text.first().is_some_and(|&c| is_ascii(c, u8::is_ascii_alphabetic));
        if searches && !opens_with_word {
            let gap = Text::from(if is_in_tag(text) { "> " } else { " " });
            lead_ins.push(Text([&text[..], &gap[..]].concat()));
        }
        lead_ins.into_iter().map(|lead_in| Text([&lead_in[..], &text[..]].concat()))
    }

    /// Whether a few matches, near misses and splices tell `new` from the original.
    pub fn differ_when_mutated(&self, new: &Draft) -> bool {
        let (Some(new), mut generator) = (new.program(), Generator::new(None)) else { return true };
        let mut mutants = (0..MUTANTS).map(|_| generator.mutant(&self.original.root));
        mutants.any(|text| self.differ_on([self.program, new], &text, MAX_STEPS))
    }

    /// The most ordinary text found whose result `edits` change: a plain match with one oddity, else
    /// the `shortest` such text, else one that runs past the `bound`.
    pub fn changed_input(
        &self,
        new: &Draft,
        edits: &[Edit],
        bound: Option<u32>,
        shortest: impl FnOnce() -> Option<Text>,
    ) -> Option<Text> {
        let (program, root) = (new.program()?, &self.original.root);
        let differs = |text: &Text| self.differ_on([self.program, program], text, MAX_LONG_STEPS);
        let written = |edit: &Edit, filling| Generator::new(Some(edit.span)).text(root, filling);
        let long = |edit: &Edit| Some(written(edit, Filling::Long(bound? + 1))).filter(differs);
        if bound.is_some() && edits.len() == 1 {
            return long(&edits[0]);
        }
        let found = oddities(self.original, &new.regex, edits).find(differs);
        let found = found.or_else(|| edits.iter().find_map(long));
        found.or_else(|| shortest().filter(differs))
    }

    /// Whether a match with one oddity shows that `edits`, which make `new` of `old`, change a result.
    pub fn tell_apart(&self, old: &Draft, new: &Draft, edits: &[Edit]) -> bool {
        old.program().zip(new.program()).is_some_and(|(before, after)| {
            oddities(&old.regex, &new.regex, edits)
                .any(|text| self.differ_on([before, after], &text, MAX_STEPS))
        })
    }

    fn differ_on(&self, [old, new]: [&Program; 2], text: &[Char], steps: u64) -> bool {
        let results = |program| self.results(program, text, steps);
        results(new).is_some_and(|new| results(old).is_some_and(|old| old != new))
    }

    /// What the code can read of the matches. `None` past `steps`.
    fn results(&self, program: &Program, text: &[Char], steps: u64) -> Option<Results> {
        let in_mode = |&mode| {
            let mut found = backtrack::find(program, text, mode, steps).ok()?;
            if self.yes_or_no {
                found.truncate(1);
                found.iter_mut().for_each(Vec::clear);
            }
            Some(found)
        };
        self.modes.iter().map(in_mode).collect()
    }
}

/// Plain matches of `old` with something where it is edited that `new` may treat differently.
fn oddities<'a>(
    old: &'a Regex,
    new: &Regex,
    edits: &'a [Edit],
) -> impl Iterator<Item = Text> + use<'a> {
    let mut changed = changed_chars(old, new);
    // `\b` and a possessive repeat have no set of their own.
    changed.extend(['2', ' '].map(Char::from));
    let each = |filling: fn(Char) -> Filling| changed.iter().map(move |&c| (None, filling(c)));
    let held = edits.first().and_then(|edit| forbidden_word(new, edit));
    let inside = each(Filling::Around).chain([(None, Filling::Echo)]);
    let inside = inside.chain(held.is_some().then_some((None, Filling::Held)));
    let after = changed.iter().map(|&c| (Some(c), Filling::Word));
    let bare = each(Filling::Only).chain([(None, Filling::Least)]);
    let ways: Vec<_> = inside.chain(after).chain(bare).collect();
    ways.into_iter().flat_map(move |(lead, filling)| {
        let held = held.clone().unwrap_or_default();
        edits.iter().map(move |edit| {
            let mut generator = Generator::new(Some(edit.span));
            generator.held.clone_from(&held);
            lead.into_iter().chain(generator.text(&old.root, filling).0).collect()
        })
    })
}

/// What the first edit forbids, if it writes such a lookahead as that of `(?:(?!-->).)*`.
fn forbidden_word(new: &Regex, first: &Edit) -> Option<Vec<Char>> {
    let written = Span::new(first.span.start, first.span.start + first.text.len());
    new.root.descendants().find_map(|node| match &node.kind {
        Kind::Look(Look { negated: true, behind: false }, body) if written.contains(node.span) => {
            Some(Generator::new(None).text(body, Filling::Least).0).filter(|it| it.len() > 1)
        }
        _ => None,
    })
}

/// Some of the characters that `new` takes out of a set of `old`, or else that it newly tests for.
fn changed_chars(old: &Regex, new: &Regex) -> Vec<Char> {
    let (gone, added) = unshared(sets(old), sets(new));
    // A class that stands for JavaScript's dot may let in U+2028 and U+2029.
    let narrowed_from = |set: &CharSet| {
        gone.iter().find(|old| 2 * set.len() > old.len() && set.difference(old).len() <= 2)
    };
    let mut chars = Vec::new();
    for set in added.into_iter().filter(|set| !set.is_empty()) {
        let changed = narrowed_from(set).map_or_else(|| set.clone(), |old| old.difference(set));
        // Letters and digits are much alike, so one of each will do.
        let kinds = ['a'..='z', 'A'..='Z', '0'..='9'];
        let first_of =
            |kind: RangeInclusive<char>| kind.map(Char::from).find(|&c| changed.contains(c));
        let others =
            changed.chars().take(0x80).filter(|&c| !is_ascii(c, u8::is_ascii_alphanumeric));
        let mut others: Vec<_> = others.collect();
        others.sort_by_key(|&c| (c != Char::from(' '), !is_ordinary(c)));
        for c in kinds.into_iter().filter_map(first_of).chain(others.into_iter().take(4)) {
            if !chars.contains(&c) {
                chars.push(c);
            }
        }
    }
    chars.truncate(MAX_CHANGED_CHARS);
    chars
}

fn sets(regex: &Regex) -> impl Iterator<Item = &CharSet> {
    regex.root.descendants().filter_map(chars_of)
}

fn is_ordinary(c: Char) -> bool {
    is_ascii(c, |byte| matches!(byte, b' '..=b'~' | b'\n'))
}

fn is_ascii(c: Char, test: fn(&u8) -> bool) -> bool {
    u8::try_from(c).is_ok_and(|byte| test(&byte))
}
