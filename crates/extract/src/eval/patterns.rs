//! Compiling patterns and running them: the events that the whole evaluation is for.

use std::sync::Arc;

use std::rc::Rc;

use rexamine_matcher::syntax::{Dialect, GroupName, Mode};
use rustc_hash::FxHashMap;

use super::Machine;
use super::value::{Argument, Facts, Moment, PatternId, RunId, Sort, Taint, Text, Value};
use crate::glyphs::{self, Glyph};
use crate::ir::{Family, Literal, Place};
use crate::observed::{Compiled, Run};
use crate::{FlagMisuse, Source};

/// What each new pattern adds to the steps of the call that it is in.
const STEPS_A_PATTERN: usize = 500;

/// What the evaluator knows of a pattern beside what it reports.
#[derive(Default)]
pub struct PatternState {
    pub born: Moment,
    /// When the frame that made it began.
    pub maker: Moment,
    /// Nothing is known of its text, so it is reported only if something else is wrong with it.
    is_blank: bool,
    /// It is made in a test that expects it to be refused, or in dead code of values from elsewhere.
    pub is_withdrawn: bool,
    /// The root, or code that it calls, runs it or hands it on.
    is_used: bool,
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
        let glyphs = Text::written(self.module(), literal, at).glyphs().to_vec();
        Value::Pattern(self.add_pattern(glyphs, at, None, Options::new(Dialect::Js, flags)))
    }

    /// Compiles whatever `source` may be. A pattern that is compiled already stays as it is.
    pub(super) fn compile(
        &mut self,
        source: &Argument<'m>,
        options: &Options,
        call: Place,
    ) -> Value<'m> {
        self.each(source.value.clone(), &mut |this, value| match &value {
            Value::Pattern(_) => value,
            _ if this.path.choices > 0 && !this.heap.conditions.can_hold() => Value::Undefined,
            Value::Text(text) => {
                let (place, mut options) = (this.assembled_at(text, source.at), options.clone());
                options.flags.extend(text.is_bytes.then_some('b'));
                let pattern = this.add_pattern(text.glyphs().to_vec(), place, Some(call), options);
                this.seen.patterns[pattern].made_at = text.made_at;
                Value::Pattern(pattern)
            }
            _ => {
                let hole = this.hole(&value, source.at);
                Value::Pattern(this.add_pattern(vec![hole], source.at, Some(call), options.clone()))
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
        mut glyphs: Vec<Glyph>,
        place: Place,
        call: Option<Place>,
        options: Options,
    ) -> PatternId {
        if options.dialect == Dialect::Js {
            glyphs::join_surrogates(&mut glyphs);
        }
        let (mut unescaped, mut is_withdrawn) = (Vec::new(), self.path.expects_failure);
        for (index, hole) in glyphs.iter().enumerate().filter(|(_, it)| it.is_hole()) {
            let Some(facts) =
                self.heap.holes.get(hole.c as usize).and_then(|it| it.facts.as_deref())
            else {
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
            is_withdrawn |= !glyphs::stretches(&glyphs).all(|it| dead.contains(it));
        }
        if is_withdrawn {
            self.seen.escaped_text.extend(glyphs::stretches(&glyphs));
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
        let is_blank = !glyphs.is_empty() && glyphs.iter().all(|it| it.is_hole());
        // An imported module has loaded before any of the root's code runs, whenever it is read here.
        let born = if self.is_importing() { 0 } else { self.now() };
        let state = PatternState {
            born,
            maker: self.frame().born,
            is_blank,
            is_withdrawn,
            ..PatternState::default()
        };
        self.heap.patterns.push(state);
        let last = self.heap.last_compiled.entry(place).or_default();
        if **last != *glyphs {
            *last = glyphs.into();
        }
        self.seen.patterns.push(Compiled {
            glyphs: last.clone(),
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
            is_shared: false,
            is_text_read: false,
            entry: self.path.entry,
        });
        self.seen.patterns.len() - 1
    }

    fn in_test_code(&self) -> bool {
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

    /// Notes a run of `pattern` on `text`. Until its match is looked into, only yes or no is read.
    pub(super) fn run(
        &mut self,
        pattern: PatternId,
        mode: Mode,
        text: &Value<'m>,
        call: Place,
    ) -> RunId {
        self.escape_text(text);
        self.heap.patterns[pattern].is_used |= !self.is_importing();
        self.note_pattern_site(call, pattern);
        let text = self.run_text(text);
        self.seen.runs.push(Run {
            pattern,
            call,
            mode,
            yes_or_no: mode != Mode::All,
            only_start: false,
            resumes: false,
            replacement: None,
            text,
            groups_read: Vec::new(),
            has_stale_index: false,
            drives_loop: None,
            in_test_code: self.in_test_code(),
            entry: self.path.entry,
        });
        self.seen.runs.len() - 1
    }

    /// Notes what the matches of a run are replaced by: a template, or a function of the match.
    pub(super) fn replace_with(&mut self, run: RunId, Argument { value, at }: &Argument<'m>) {
        self.seen.runs[run].yes_or_no = false;
        let value = self.narrowed(value.clone());
        if let Some(template) = value.whole_text() {
            let mut template = template.to_vec();
            glyphs::join_surrogates(&mut template);
            self.seen.runs[run].replacement = Some((template, *at));
        }
        match &value {
            Value::Function(_) => {
                let found = if self.family() == Family::JavaScript {
                    self.matched_text(run)
                } else {
                    Value::Match(run)
                };
                let invocation = super::calls::Invocation {
                    is_open: self.family() == Family::JavaScript,
                    ..super::calls::Invocation::of([found], *at)
                };
                let result = self.any_number_of_times(|this| {
                    Ok(this.apply(value.clone(), Value::Unset, &invocation))
                });
                self.escape(&result);
            }
            _ => {
                let run = &self.seen.runs[run];
                self.seen.patterns[run.pattern].is_shared |= run.replacement.is_none();
                self.escape(&value)
            }
        }
    }

    pub(super) fn misuse_flag(&mut self, pattern: PatternId, at: Place, kind: FlagMisuse) {
        self.seen.patterns[pattern].misused_flags.push((at, kind));
    }

    /// Some part of what a run matched.
    pub(super) fn matched_text(&mut self, run: RunId) -> Value<'m> {
        let run = &mut self.seen.runs[run];
        run.yes_or_no = false;
        let taint = run.text.from_request.iter().fold(None, |before, &place| {
            Some(Rc::new(Taint { source: Source::Request, place, before }))
        });
        // The pattern has chosen what it can hold.
        let facts = Facts {
            taint,
            is_quoted: true,
            cap: run.text.cap,
            is_one_line: run.text.is_one_line,
            ..Facts::default()
        };
        self.unknown_with(facts)
    }

    pub(super) fn group(&mut self, run: RunId, name: Option<GroupName>, at: Place) -> Value<'m> {
        // A loop over several patterns may ask first, or catch the error.
        let is_careful = self.path.is_unrolling
            && (self.heap.counted_groups.contains(&run) || self.path.is_caught);
        // Under a choice, the match may be another pattern's.
        if let Some(name) = name.filter(|_| {
            self.path.choices == 0
                && self.frame().covers
                && self.path.dead_code.is_none()
                && !is_careful
                && at.file == self.seen.runs[run].call.file
        }) {
            self.seen.runs[run].groups_read.push((name, at));
        }
        self.matched_text(run)
    }

    pub(super) fn group_by_key(&mut self, run: RunId, key: &Value<'m>, at: Place) -> Value<'m> {
        let number = key.integer().and_then(|it| usize::try_from(it).ok()).map(GroupName::Number);
        let name = key
            .known_text()
            .filter(|_| self.family() != Family::JavaScript)
            .map(|it| GroupName::Name(it.into()));
        self.group(run, number.or(name), at)
    }

    /// The list of a run's matches, or of the pieces between them.
    pub(super) fn pieces(&mut self, run: RunId) -> Value<'m> {
        let piece = self.matched_text(run);
        self.unknown_with(Facts {
            sort: Sort::Pieces,
            ..piece.facts().cloned().unwrap_or_default()
        })
    }

    /// What `split` or `findall` gives. The pieces between line breaks are lines.
    pub(super) fn split_at_matches(&mut self, run: RunId, gives_pieces: bool) -> Value<'m> {
        let separator: Option<String> =
            glyphs::known(&self.seen.patterns[self.seen.runs[run].pattern].glyphs);
        let is_lines = gives_pieces
            && separator.is_some_and(|it| {
                it.contains("\\n")
                    && it
                        .split(['|', '?', '+', '[', ']'])
                        .all(|it| matches!(it, "" | "\\n" | "\\r" | "\\r\\n"))
            });
        let facts = self.pieces(run).facts().cloned().unwrap_or_default();
        self.unknown_with(Facts {
            is_one_line: facts.is_one_line || is_lines,
            has_known_ending: is_lines,
            ..facts
        })
    }

    /// The matches of a repeated search, one after another.
    pub(super) fn matches_of(&mut self, run: RunId) -> Value<'m> {
        self.unknown_of(Sort::Matches(run))
    }

    /// `text` once a run has replaced its first `count` matches.
    pub(super) fn replaced(
        &mut self,
        run: RunId,
        text: &Value<'m>,
        count: usize,
        replacement: Option<&Argument<'m>>,
        at: Place,
    ) -> Value<'m> {
        let pattern = self.seen.runs[run].pattern;
        let Some(replacement) = replacement else { return self.matched_text(run) };
        let Some(worked_out) = self.replace_in_known(pattern, text, count, replacement, at) else {
            self.replace_with(run, replacement);
            // Text in which the special characters are replaced has been escaped, or cleaned.
            let source: String =
                self.seen.patterns[pattern].glyphs.iter().filter_map(|it| it.char()).collect();
            let is_cleaning = source.contains("[^")
                || source.contains("\\W")
                || source.contains("\\D")
                || ['*', '+', '?', '('].iter().all(|&c| source.contains(c)) && source.contains('[');
            let (facts, shrinks) = (
                self.facts_of(text),
                replacement
                    .value
                    .whole_text()
                    .is_some_and(|it| it.len() <= 1 && !it.iter().any(|it| it.is('\n'))),
            );
            let (cap, is_one_line) = (facts.cap.filter(|_| shrinks), facts.is_one_line && shrinks);
            return self.unknown_with(Facts {
                sort: Sort::String,
                is_quoted: facts.is_quoted || is_cleaning,
                cap,
                is_one_line,
                ..facts
            });
        };
        self.seen.runs[run].yes_or_no = false;
        if replacement.value.text().is_some() {
            self.replace_with(run, replacement);
        }
        worked_out
    }

    fn replace_in_known(
        &mut self,
        pattern: PatternId,
        text: &Value<'m>,
        count: usize,
        replacement: &Argument<'m>,
        at: Place,
    ) -> Option<Value<'m>> {
        let mut is_known = text.text().is_some();
        let result = is_known.then(|| {
            self.each(replacement.value.clone(), &mut |this, value| {
                let result = this.replace_matches(
                    pattern,
                    text,
                    count,
                    &Argument { value, at: replacement.at },
                    at,
                );
                is_known &= result.is_some();
                result.unwrap_or_default()
            })
        });
        result.filter(|_| is_known)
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

    /// Settles what needs all the runs of a pattern, and drops the patterns that say nothing.
    pub(super) fn finish_patterns(&mut self) {
        (0..self.seen.patterns.len()).for_each(|pattern| self.settle_last_index(pattern));
        // A result that is thrown away says nothing of what its author wants of the pattern.
        self.seen
            .runs
            .iter_mut()
            .enumerate()
            .for_each(|(run, it)| it.yes_or_no &= self.heap.tested.contains(&run));
        for enclosed in self.seen.enclosed.values_mut() {
            let blank = enclosed.patterns.iter().filter(|&&it| self.heap.patterns[it].is_blank);
            enclosed.blind_calls = blank.filter_map(|&it| self.seen.patterns[it].call).collect();
        }
        for outlet in &self.seen.outlets {
            let matched = outlet.runs.iter().map(|&it| self.seen.runs[it].pattern);
            matched
                .chain(outlet.patterns.iter().copied())
                .for_each(|it| self.heap.patterns[it].is_used = true);
        }
        for pattern in self.seen.patterns.iter_mut().filter(|it| glyphs::has_holes(&it.glyphs)) {
            let holes = Arc::make_mut(&mut pattern.glyphs).iter_mut().filter(|it| it.is_hole());
            for (hole, other) in holes.zip((0..Moment::MAX).rev()) {
                hole.c = self.heap.holes.get(hole.c as usize).map_or(other, |it| it.id);
            }
        }
        let root = self.context.root.id;
        let mut new_index = Vec::with_capacity(self.seen.patterns.len());
        let (mut states, mut kept) = (self.heap.patterns.iter(), 0..);
        self.seen.patterns.retain(|pattern| {
            let has_bad_flags = pattern.dialect == Dialect::Js && !are_valid_flags(&pattern.flags);
            let is_wrong =
                !pattern.misused_flags.is_empty() || !pattern.unescaped.is_empty() || has_bad_flags;
            // What a module does as it loads is seen when it is the root.
            let is_roots_concern = |state: &PatternState| {
                state.born > 0
                    || state.is_used
                    || pattern.is_open
                    || pattern.is_text_read
                    || pattern.places().any(|it| it.file == root)
            };
            let stays = states.next().is_some_and(|state| {
                !state.is_withdrawn && (!state.is_blank || is_wrong) && is_roots_concern(state)
            });
            new_index.push(stays.then(|| kept.next()).flatten());
            stays
        });
        let renumber =
            |pattern: &mut usize| new_index[*pattern].map(|new| *pattern = new).is_some();
        let (mut new_run, mut kept) = (Vec::with_capacity(self.seen.runs.len()), 0..);
        self.seen.runs.retain_mut(|run| {
            new_run.push(renumber(&mut run.pattern).then(|| kept.next()).flatten());
            new_run.last().is_some_and(Option::is_some)
        });
        self.seen.outlets.iter_mut().for_each(|outlet| {
            outlet.runs.retain_mut(|run| new_run[*run].map(|new| *run = new).is_some())
        });
        self.seen.outlets.iter_mut().for_each(|outlet| outlet.patterns.retain_mut(renumber));
        let seen = &mut self.seen;
        seen.enclosed.values_mut().for_each(|it| it.patterns.retain_mut(renumber));
        seen.escaped_text.sort_unstable();
        seen.escaped_text.dedup();
        // All files' observations are held at once.
        seen.escaped_text.shrink_to_fit();
        seen.patterns.shrink_to_fit();
        seen.runs.shrink_to_fit();
        seen.unresolved.sort_unstable();
        seen.unresolved.dedup();
    }
}

fn are_valid_flags(flags: &str) -> bool {
    rexamine_matcher::syntax::parse(&rexamine_matcher::syntax::Pattern::new("", Dialect::Js, flags))
        .error
        .is_none()
}
