//! Running a pattern, and what the program does with its matches.

use rexamine_matcher::syntax::{GroupName, Mode};

use super::Machine;
use super::invocation::Invocation;
use super::value::{Argument, Facts, PatternId, RunId, Sort, Taint, Value};
use crate::Source;
use crate::glyphs;
use crate::ir::{Family, Place};
use crate::observed::Run;

impl<'m> Machine<'m> {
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
        let value = self.narrowed(*value);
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
                let invocation = Invocation {
                    is_open: self.family() == Family::JavaScript,
                    ..Invocation::of([found], *at)
                };
                let result = self
                    .any_number_of_times(|this| Ok(this.apply(value, Value::Unset, &invocation)));
                self.escape(&result);
            }
            _ => {
                let run = &self.seen.runs[run];
                self.seen.patterns[run.pattern].is_shared |= run.replacement.is_none();
                self.escape(&value)
            }
        }
    }

    /// Some part of what a run matched.
    pub(super) fn matched_text(&mut self, run: RunId) -> Value<'m> {
        let (run, arena) = (&mut self.seen.runs[run], self.context.arena);
        run.yes_or_no = false;
        let taint = run.text.from_request.iter().fold(None, |before, &place| {
            Some(arena.keep(Taint { source: Source::Request, place, before }))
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
            self.each(replacement.value, &mut |this, value| {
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
}
