//! Compiling patterns: the event that the whole evaluation is for.

use std::borrow::Cow;

use rexamine_matcher::syntax::Dialect;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Machine;
use super::arena::glyphs_of;
use super::value::{Argument, Moment, PatternId, RunId, Text, Value};
use crate::FlagMisuse;
use crate::glyphs::{self, Glyph};
use crate::ir::{Family, Literal, Place};
use crate::observed::Compiled;

/// What each new pattern adds to the steps of the call that it is in.
const STEPS_A_PATTERN: usize = 500;

/// What the evaluator knows of a pattern beside what it reports.
#[derive(Default)]
pub struct PatternState {
    pub born: Moment,
    /// When the frame that made it began.
    pub maker: Moment,
    /// Nothing is known of its text, so it is reported only if something else is wrong with it.
    pub is_blank: bool,
    /// It is made in a test that expects it to be refused, or in dead code of values from elsewhere.
    pub is_withdrawn: bool,
    pub is_in_dead_code: bool,
    /// The root, or code that it calls, runs it or hands it on.
    pub is_used: bool,
    pub sets_last_index: bool,
    pub moves_last_index: bool,
    pub reads_last_index: bool,
    /// The runs that go on from `lastIndex`, each with the start of its frame.
    pub stateful_runs: Vec<(RunId, Moment)>,
    /// The frames that have a call which puts it back to 0.
    pub reset_in: Vec<Moment>,
}

/// How a text is made into a pattern.
#[derive(Clone)]
pub struct Options {
    pub dialect: Dialect,
    pub flags: String,
    pub flags_known: bool,
}

impl Options {
    pub fn new(dialect: Dialect, flags: &str) -> Self {
        Options { dialect, flags: flags.to_owned(), flags_known: true }
    }
}

impl<'m> Machine<'m> {
    pub(super) fn regex_literal(
        &mut self,
        literal: &'m Literal,
        flags: &str,
        at: Place,
    ) -> Value<'m> {
        let glyphs = glyphs_of(self.module(), literal).into();
        Value::Pattern(self.add_pattern(glyphs, at, None, Options::new(Dialect::Js, flags)))
    }

    /// Compiles whatever `source` may be. A pattern that is compiled already stays as it is.
    pub(super) fn compile(
        &mut self,
        source: &Argument<'m>,
        options: &Options,
        call: Place,
    ) -> Value<'m> {
        self.each(source.value, &mut |this, value| match &value {
            Value::Pattern(_) => value,
            _ if this.path.choices > 0 && !this.heap.conditions.can_hold() => Value::Undefined,
            Value::Text(text) => {
                let (place, mut options) = (this.assembled_at(text, source.at), options.clone());
                options.flags.extend(text.is_bytes.then_some('b'));
                let pattern = this.add_pattern(text.glyphs().into(), place, Some(call), options);
                this.seen.patterns[pattern].made_at = text.made_at;
                Value::Pattern(pattern)
            }
            _ => {
                let hole = this.hole(&value, source.at);
                Value::Pattern(this.add_pattern(
                    vec![hole].into(),
                    source.at,
                    Some(call),
                    options.clone(),
                ))
            }
        })
    }

    /// Where a pattern is said to be. A helper that puts many patterns together would be the place of
    /// them all, so it is the expression in the function that writes most of the text.
    fn assembled_at(&self, text: &Text<'m>, argument: Place) -> Place {
        let frames = &self.path.frames;
        if text.literal.is_some() {
            return text.made_at;
        }
        let calls = frames.iter().rev().map_while(|frame| frame.call);
        let candidates: Vec<_> = [text.made_at, argument].into_iter().chain(calls).collect();
        let owner = |place: Place| {
            let module =
                self.heap.modules.iter().map(|it| it.module).find(|it| it.id == place.file)?;
            // Functions are numbered in the order of their starts, but for hoisting.
            let around = module.functions.iter().filter(|it| it.span.contains(place.span));
            Some(Place {
                span: around.map(|it| it.span).min_by_key(|it| it.end - it.start)?,
                ..place
            })
        };
        if candidates.len() == 2 && argument.contains(text.made_at) {
            return text.made_at;
        }
        let mut stretches: Vec<_> = glyphs::stretches(text.glyphs()).collect();
        stretches.sort_by_key(|it| std::cmp::Reverse(it.span.end - it.span.start));
        let mut written = FxHashMap::<Place, u32>::default();
        for stretch in stretches.into_iter().take(4) {
            *written.entry(owner(stretch).unwrap_or_default()).or_default() +=
                stretch.span.end - stretch.span.start;
        }
        let share =
            |place: &Place| owner(*place).and_then(|it| written.get(&it).copied()).unwrap_or(0);
        candidates.into_iter().rev().max_by_key(share).unwrap_or(text.made_at)
    }

    pub(super) fn add_pattern(
        &mut self,
        mut glyphs: Cow<'_, [Glyph]>,
        place: Place,
        call: Option<Place>,
        options: Options,
    ) -> PatternId {
        if options.dialect == Dialect::Js && glyphs.iter().any(|it| it.c >= 0xD800) {
            glyphs::join_surrogates(glyphs.to_mut());
        }
        let stretches: SmallVec<_> = glyphs::stretches(&glyphs).collect();
        let (mut unescaped, mut is_withdrawn) = (Vec::new(), self.path.expects_failure);
        let mut has_holes = false;
        for (index, hole) in glyphs.iter().enumerate().filter(|(_, it)| it.is_hole()) {
            has_holes = true;
            let Some(facts) = self.heap.holes.get(hole.c as usize).and_then(|it| it.facts) else {
                continue;
            };
            if let Some(limit) = facts.limit {
                self.seen.skipped.push((call.unwrap_or(place), limit));
                is_withdrawn = true;
            }
            if let Some(taint) = facts.taint.as_ref().filter(|_| !facts.is_quoted) {
                unescaped.push((index, taint.source, taint.way()[0]));
            }
        }
        // Dead code in a loop would compile the very elements that its test keeps from it.
        if let Some(dead) = self.path.dead_code.filter(|_| self.path.is_unrolling && call.is_some())
        {
            is_withdrawn |= !stretches.iter().all(|&it| dead.contains(it));
        }
        if is_withdrawn {
            self.seen.escaped_text.extend(&stretches);
        }
        if self.work.finds.is_new(place, &glyphs) {
            self.steps.call_limit += STEPS_A_PATTERN;
            self.steps.extend_entry(STEPS_A_PATTERN);
            let is_roots = place.file == self.context.root.id;
            if is_roots && self.seen.patterns.len() < crate::limits::MAX_TURNS {
                self.steps.limit += STEPS_A_PATTERN / 4;
            }
        }
        self.steps.taken += glyphs.len() / 64;
        self.note_pattern_site(call.unwrap_or(place), self.seen.patterns.len());
        let is_blank = has_holes && stretches.is_empty();
        // An imported module has loaded before any of the root's code runs, whenever it is read here.
        let born = if self.is_importing() { 0 } else { self.now() };
        let state = PatternState {
            born,
            maker: self.frame().born,
            is_blank,
            is_withdrawn,
            is_in_dead_code: self.path.dead_code.is_some(),
            ..PatternState::default()
        };
        self.heap.patterns.push(state);
        let last = self.heap.last_compiled.entry(place).or_default();
        if **last != *glyphs {
            *last = glyphs[..].into();
        }
        let glyphs = last.clone();
        self.seen.patterns.push(Compiled {
            is_shared: call.is_some() && self.may_be_overridden(&stretches),
            glyphs,
            stretches,
            has_holes,
            place,
            made_at: place,
            call,
            falls_back_to_re: options.dialect == Dialect::PythonRegex
                && self.heap.modules.iter().any(|it| it.module.falls_back_to_re),
            dialect: options.dialect,
            flags: options.flags,
            flags_known: options.flags_known,
            unescaped,
            misused_flags: Vec::new(),
            is_variant: self.path.choices > 0,
            is_guarded: self.path.is_caught || self.heap.conditions.depends_on_version(),
            in_test_code: self.in_test_code(),
            is_open: false,
            is_text_read: false,
            entry: self.path.entry,
        });
        self.seen.patterns.len() - 1
    }

    /// Whether a method has taken some of this text from its class, where a subclass may give another.
    fn may_be_overridden(&self, stretches: &[Place]) -> bool {
        let Some(method) = self.path.frames.iter().rfind(|it| it.this.object().is_some()) else {
            return false;
        };
        let function = &method.module.functions[method.function];
        let code = Place { file: method.module.id, span: function.span };
        let is_own = |&it: &Place| code.contains(it);
        !function.summary.receiver_reads.is_empty()
            && stretches.iter().any(is_own)
            && !stretches.iter().all(is_own)
    }

    pub(super) fn in_test_code(&self) -> bool {
        self.path.frames.iter().any(|frame| frame.module.functions[frame.function].is_test)
    }

    /// A pattern, or a match, is returned or stored.
    pub(super) fn share(&mut self, value: &Value<'m>, at: Option<Place>) {
        value.for_each_leaf(&mut |leaf| {
            let pattern = match leaf {
                Value::Pattern(pattern) => *pattern,
                Value::Match(run) => self.seen.runs[*run].pattern,
                _ => return,
            };
            self.seen.patterns[pattern].is_shared = true;
            at.into_iter().for_each(|at| self.note_pattern_site(at, pattern));
        });
    }

    pub(super) fn misuse_flag(&mut self, pattern: PatternId, at: Place, kind: FlagMisuse) {
        self.seen.patterns[pattern].misused_flags.push((at, kind));
    }

    /// A pattern's own text, which no fix may change now that the program reads it.
    pub(super) fn pattern_text(&mut self, pattern: PatternId) -> Vec<Glyph> {
        let compiled = &mut self.seen.patterns[pattern];
        compiled.is_text_read = true;
        let (whole, at) = (compiled.glyphs.clone(), compiled.place);
        if let Some(unknown) = self.hole_for_string(whole.len()) {
            return vec![self.hole(&unknown, at)];
        }
        let mut text = glyphs::fixed(&whole);
        if self.family() == Family::JavaScript {
            glyphs::split_surrogates(&mut text);
        }
        text
    }
}
