//! A pattern on its way to a fix. It remembers where each character came from, so that a part can be
//! named across drafts and an earlier step can be taken back.

use std::cell::OnceCell;
use std::ops::Range;

use rexamine_matcher::engines::program::Program;
use rexamine_matcher::syntax::{self, Char, Edit, Greed, Kind, Pattern, Regex, Span, Text};

use super::candidates::SPACE_BOUND;

const MAX_INSTRUCTIONS: usize = 20_000;

pub struct Draft {
    pub pattern: Pattern,
    pub regex: Regex,
    program: OnceCell<Option<Program>>,
    /// A number for each character: its index in the original, or a later one if it is new.
    ids: Vec<usize>,
    original_length: usize,
    next_id: usize,
    /// The edits of each step so far.
    steps: Vec<Vec<Splice>>,
}

#[derive(Clone)]
struct Splice {
    added: Range<usize>,
    removed: Vec<(usize, Char)>,
}

impl Draft {
    pub fn new(pattern: &Pattern, regex: &Regex) -> Self {
        let length = pattern.text.len();
        Draft {
            pattern: pattern.clone(),
            regex: regex.clone(),
            program: OnceCell::new(),
            ids: (0..length).collect(),
            original_length: length,
            next_id: length,
            steps: Vec::new(),
        }
    }

    /// `None` if the result is invalid.
    pub fn edited(&self, edits: &[Edit]) -> Option<Draft> {
        let (mut characters, mut next_id, mut step) = (self.characters(), self.next_id, Vec::new());
        for edit in edits.iter().rev() {
            let added = next_id..next_id + edit.text.len();
            next_id = added.end;
            let new = added.clone().zip(edit.text.iter().copied());
            step.push(Splice {
                added,
                removed: characters.splice(edit.span.range(), new).collect(),
            });
        }
        let steps = self.steps.iter().cloned().chain([step]).collect();
        Some(Draft { next_id, ..self.rebuilt(characters, steps)? })
    }

    /// `None` if it is too large to run.
    pub fn program(&self) -> Option<&Program> {
        let compile =
            || Program::compile_node(&self.regex.root, &self.regex, MAX_INSTRUCTIONS).ok();
        self.program.get_or_init(compile).as_ref()
    }

    pub fn step_count(&self) -> usize {
        self.steps.len()
    }

    /// With one step taken back, if that only added or replaced text that is still there.
    pub fn without_step(&self, index: usize) -> Option<Draft> {
        let (mut characters, mut steps) = (self.characters(), self.steps.clone());
        for Splice { added, removed } in steps.remove(index) {
            let start = characters.iter().position(|(id, _)| added.contains(id))?;
            let place = start..start + added.len();
            characters.get(place.clone())?.iter().map(|it| it.0).eq(added).then_some(())?;
            characters.splice(place, removed);
        }
        self.rebuilt(characters, steps)
    }

    fn characters(&self) -> Vec<(usize, Char)> {
        self.ids.iter().copied().zip(self.pattern.text.iter().copied()).collect()
    }

    fn rebuilt(&self, characters: Vec<(usize, Char)>, steps: Vec<Vec<Splice>>) -> Option<Draft> {
        let (ids, text) = characters.into_iter().unzip();
        let pattern = Pattern::new(Text(text), self.pattern.dialect, &self.pattern.flags);
        let parsed = syntax::parse(&pattern);
        let regex = parsed.tree.filter(|_| parsed.error.is_none())?;
        Some(Draft { pattern, regex, program: OnceCell::new(), ids, steps, ..*self })
    }

    /// How many characters longer than the original it is.
    pub fn growth(&self) -> usize {
        self.ids.len().saturating_sub(self.original_length)
    }

    /// Whether it has a new assertion or possessive repeat. Nothing else can leave a part dead.
    pub fn adds_assertions(&self, original: &Regex) -> bool {
        let count = |regex: &Regex| {
            let asserts = |kind: &Kind| match kind {
                Kind::Repeat(repeat) => repeat.greed == Greed::Possessive,
                _ => matches!(kind, Kind::Look(..) | Kind::Assertion(_)),
            };
            regex.root.descendants().filter(|node| asserts(&node.kind)).count()
        };
        count(&self.regex) > count(original)
    }

    /// Each repeat that was given a bound, with that bound.
    pub fn new_bounds(&self) -> impl Iterator<Item = (Span, u32)> {
        self.regex.root.descendants().filter_map(|node| match &node.kind {
            Kind::Repeat(repeat) if self.origin(repeat.operator).is_none() => {
                Some((node.span, repeat.max.filter(|&max| max >= SPACE_BOUND)?))
            }
            _ => None,
        })
    }

    /// The first character of `span` that the author wrote, which names a part across drafts.
    pub fn origin(&self, span: Span) -> Option<usize> {
        self.ids[span.range()].iter().copied().find(|&id| id < self.original_length)
    }

    /// All changes so far, as edits of the original.
    pub fn edits(&self, original: &Text) -> Vec<Edit> {
        let kept = self.ids.iter().copied().enumerate().filter(|&(_, id)| id < original.len());
        let (mut new_from, mut old_from, mut edits) = (0, 0, Vec::new());
        for (new, old) in kept.chain([(self.ids.len(), original.len())]) {
            let text = &self.pattern.text[new_from..new];
            if *text != original[old_from..old] {
                edits.push(Edit { span: Span::new(old_from, old), text: Text(text.to_vec()) });
            }
            (new_from, old_from) = (new + 1, old + 1);
        }
        edits
    }
}
