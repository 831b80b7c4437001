//! JavaScript's `RegExp`: making one, its properties, and `test` and `exec`.

use rexamine_matcher::syntax::{Dialect, Mode};

use crate::DrivenLoop;
use crate::eval::Machine;
use crate::eval::invocation::Invocation;
use crate::eval::loops::Turn;
use crate::eval::patterns::Options;
use crate::eval::value::{Argument, Facts, PatternId, RunId, Sort, Value};
use crate::glyphs::{self, Glyph};
use crate::ir::{Header, Kind, Node, Place, Target};

const FLAG_PROPERTIES: &[(&str, char)] = &[
    ("global", 'g'),
    ("ignoreCase", 'i'),
    ("multiline", 'm'),
    ("dotAll", 's'),
    ("unicode", 'u'),
    ("unicodeSets", 'v'),
    ("sticky", 'y'),
    ("hasIndices", 'd'),
];

pub fn is_flag_property(name: &str) -> bool {
    FLAG_PROPERTIES.iter().any(|(property, _)| *property == name)
}

impl<'m> Machine<'m> {
    /// One of several texts that another function may return, which is no flags, is most likely
    /// what that function gives to other callers.
    fn are_stray_flags(&self, letters: &[Glyph]) -> bool {
        let here = self.place(self.module().functions[self.frame().function].span);
        let is_flag = |glyph: &Glyph| FLAG_PROPERTIES.iter().any(|(_, it)| glyph.is(*it));
        let is_stray = |it: &Glyph| !it.is_hole() && !is_flag(it) && !here.contains(it.place);
        self.path.choices > 0 && letters.iter().any(is_stray)
    }

    pub(super) fn new_regexp(&mut self, invocation: &Invocation<'m>) -> Option<Value<'m>> {
        let source = invocation.positional.first()?;
        Some(self.each_of(&[source.value, invocation.value(1)], &mut |this, values| {
            let mut options = Options::new(Dialect::Js, "");
            let mut value = values[0];
            if let Value::Pattern(original) = value {
                let compiled = &this.seen.patterns[original];
                (options.flags, options.flags_known) =
                    (compiled.flags.clone(), compiled.flags_known);
                let text = this.pattern_text(original);
                value = this.text(text, false, source.at);
            }
            match &values[1] {
                // What is not known may be a regex, and bring its own.
                Value::Undefined | Value::Unset => {
                    options.flags_known &= !invocation.is_open
                        && (value.text().is_some()
                            || value.facts().is_some_and(|it| it.taint.is_some()))
                }
                Value::Text(flags) if this.are_stray_flags(flags.glyphs()) => {
                    (options.flags, options.flags_known) = Default::default()
                }
                flags => {
                    let letters = flags.text().map(|it| it.glyphs()).unwrap_or_default();
                    options.flags = letters.iter().filter_map(|it| it.char()).collect();
                    options.flags_known = flags.whole_text().is_some();
                }
            }
            this.compile(&Argument { value, at: source.at }, &options, invocation.at)
        }))
    }

    /// A bound `pattern` attribute, which the browser matches with the whole value under `v`.
    pub(super) fn pattern_attribute(&mut self, invocation: &Invocation<'m>) -> Option<Value<'m>> {
        let (source, cap) = (
            invocation.positional.first()?,
            invocation.value(1).integer().map(|it| (it as usize, invocation.at)),
        );
        Some(self.each(source.value, &mut |this, value| {
            if value.text().is_none() {
                return this.blur(&value);
            }
            let text = this.unknown_with(Facts { cap, is_one_line: true, ..Facts::default() });
            if let Value::Pattern(pattern) = this.compile(
                &Argument { value, at: source.at },
                &Options::new(Dialect::Js, "v"),
                invocation.at,
            ) {
                let run = this.run(pattern, Mode::Fullmatch, &text, invocation.at);
                this.heap.tested.insert(run);
            }
            Value::Undefined
        }))
    }

    /// `.source`, in which V8 escapes `/` and line breaks.
    fn source(&mut self, pattern: PatternId, at: Place) -> Vec<Glyph> {
        let (mut source, mut is_escaped, mut is_in_class) = (Vec::new(), false, false);
        for glyph in self.pattern_text(pattern) {
            let spelled = match glyph.char() {
                Some('/') if !is_escaped && !is_in_class => "/",
                Some('\n') => "n",
                Some('\r') => "r",
                Some('\u{2028}') => "u2028",
                Some('\u{2029}') => "u2029",
                _ => "",
            };
            if spelled.is_empty() {
                source.push(glyph);
            } else {
                source.extend(
                    (if is_escaped { "" } else { "\\" })
                        .chars()
                        .chain(spelled.chars())
                        .map(|c| Glyph { c: c.into(), ..glyph }),
                );
            }
            is_in_class = if is_escaped {
                is_in_class
            } else {
                glyph.is('[') || is_in_class && !glyph.is(']')
            };
            is_escaped = !is_escaped && glyph.is('\\');
        }
        if source.is_empty() { glyphs::implied("(?:)", at) } else { source }
    }

    fn flags(&mut self, pattern: PatternId, at: Place) -> Vec<Glyph> {
        let compiled = &self.seen.patterns[pattern];
        let mut letters: Vec<_> = glyphs::implied(&compiled.flags, at);
        letters.sort_by_key(|it| it.c);
        if !compiled.flags_known {
            letters.push(self.hole(&Value::Unset, at));
        }
        letters
    }

    /// What a pattern is as a string.
    pub(in crate::eval) fn spelled_pattern(&mut self, pattern: PatternId, at: Place) -> Vec<Glyph> {
        if self.seen.patterns[pattern].dialect != Dialect::Js {
            return self.pattern_text(pattern);
        }
        let slash = glyphs::implied("/", at);
        [slash.clone(), self.source(pattern, at), slash, self.flags(pattern, at)].concat()
    }

    pub(super) fn regexp_property(
        &mut self,
        pattern: PatternId,
        name: &str,
        at: Place,
    ) -> Option<Value<'m>> {
        let glyphs = match name {
            "source" => self.source(pattern, at),
            "flags" => self.flags(pattern, at),
            "lastIndex" => {
                self.heap.patterns[pattern].reads_last_index = true;
                return Some(self.unknown());
            }
            _ => {
                let (_, letter) = FLAG_PROPERTIES.iter().find(|(property, _)| *property == name)?;
                let (has, is_known) = (
                    self.seen.patterns[pattern].flags.contains(*letter),
                    self.seen.patterns[pattern].flags_known,
                );
                return Some(if has || is_known { Value::from(has) } else { self.unknown() });
            }
        };
        Some(self.text(glyphs, false, at))
    }

    pub(super) fn regexp_match_property(&mut self, run: RunId, name: &str) -> Value<'m> {
        self.note_match_member(run, name);
        let text = self.matched_text(run);
        match name {
            "groups" => self.unknown_of(Sort::Groups(run)),
            "input" => text,
            _ => self.unknown(),
        }
    }

    pub(in crate::eval) fn set_last_index(&mut self, pattern: PatternId, value: &Value<'m>) {
        let state = &mut self.heap.patterns[pattern];
        state.sets_last_index = true;
        state.moves_last_index |= value.integer() != Some(0);
    }

    pub(super) fn regexp_method(
        &mut self,
        pattern: PatternId,
        name: &str,
        invocation: &Invocation<'m>,
    ) -> Option<Value<'m>> {
        if name == "toString" {
            let spelled = self.spelled_pattern(pattern, invocation.at);
            return Some(self.text(spelled, false, invocation.at));
        }
        let (flags, text) = (&self.seen.patterns[pattern].flags, invocation.value(0));
        let (is_global, is_sticky) = (flags.contains('g'), flags.contains('y'));
        let turn =
            self.frame().innermost_loop.filter(|it| matches!(it.of.header, Header::While { .. }));
        // With `g`, each call in a loop goes on from where the last one stopped.
        let iterates = turn.is_some_and(|it| it.is_testing || name == "exec");
        let mode = match name {
            "test" | "exec" if is_sticky => Mode::Match,
            "test" | "exec" if is_global && iterates => Mode::All,
            "test" | "exec" => Mode::Search,
            _ => return None,
        };
        let run = self.run(pattern, mode, &text, invocation.at);
        let (state, frame) = (&self.heap.patterns[pattern], self.frame());
        let is_older = |since| state.born < since;
        let drives_loop = turn
            .filter(|it| self.is_driven_by(it, invocation))
            .map(|it| DrivenLoop { remakes_regex: !is_older(it.since) });
        let is_shared = state.maker != frame.born && is_older(frame.born)
            || frame.innermost_loop.is_some_and(|it| is_older(it.since) && !iterates);
        let is_new_text = text.may_be(&|it| {
            matches!(it, Value::Unknown(it) if is_older(it.id))
                || it.text().is_some() && self.path.is_unrolling
        });
        let is_own_text = invocation.callee.is_some()
            && self
                .module()
                .written(invocation.positional.first().map(|it| it.at.span).unwrap_or_default())
                .starts_with("this.");
        let may_leave = turn.is_some_and(|it| {
            it.of.body.any(&mut |node| {
                matches!(node.kind, Kind::Return(_))
                    || matches!(node.kind, Kind::Leave(label) if label == it.of.label)
            })
        });
        let function = &frame.module.functions[frame.function];
        let is_polled = name == "exec" && frame.module.polled.contains(&function.name);
        let observed = &mut self.seen.runs[run];
        observed.drives_loop = drives_loop;
        observed.yes_or_no &= !self.heap.reads_last_match;
        if is_global || is_sticky || !self.seen.patterns[pattern].flags_known {
            observed.yes_or_no = false;
            observed.resumes =
                if iterates { is_sticky || is_shared && may_leave } else { is_shared };
            observed.has_stale_index = (is_global || is_sticky)
                && is_shared
                && !iterates
                && is_new_text
                && !is_own_text
                && !is_polled
                && self.path.dead_code.is_none();
            let frame = self.frame().born;
            self.heap.patterns[pattern].stateful_runs.push((run, frame));
        }
        if name == "exec" {
            return Some(Value::Match(run));
        }
        let holds = self.truth(&Value::Match(run));
        let holds = self.condition_on(&text, &mut |this, text| {
            this.known_answer(pattern, text).map_or(holds, Into::into)
        });
        Some(self.test(holds))
    }

    /// Whether a pattern matches a known text, where the making of a pattern may turn on that.
    fn known_answer(&mut self, pattern: PatternId, text: &Value<'m>) -> Option<bool> {
        ((self.path.is_wanted || self.has_pattern(text))
            && text.whole_text().is_some()
            && !self.seen.patterns[pattern].flags.contains('g'))
        .then_some(())?;
        Some(!self.matches_in(pattern, text, Mode::Search)?.1.is_empty())
    }

    /// Whether nothing but a failure of this call can end the loop.
    fn is_driven_by(&self, turn: &Turn<'m>, invocation: &Invocation<'m>) -> bool {
        let (module, Header::While { test, step, .. }) = (self.module(), &turn.of.header) else {
            return false;
        };
        let mut call = test;
        while call.span != invocation.at.span {
            call = match &call.kind {
                Kind::Assign(assignment) => &assignment.1,
                Kind::Not(inner) if matches!(inner.kind, Kind::Binary(..)) => inner,
                Kind::Binary(_, sides) if matches!(sides[1].kind, Kind::Null | Kind::Undefined) => {
                    &sides[0]
                }
                Kind::Binary(_, sides) if matches!(sides[0].kind, Kind::Null | Kind::Undefined) => {
                    &sides[1]
                }
                _ => return false,
            };
        }
        let Kind::Call(call) = &call.kind else { return false };
        let assigned = &module.assigned_in_loop[&turn.of.label];
        let is_steady = |node: &Node| match node.kind {
            Kind::Variable(it) => {
                assigned.iter().all(|assigned| assigned.variable != it)
                    && !module.functions.iter().any(|function| function.summary.assigns(it))
            }
            Kind::Text(_) | Kind::Regex(_) => true,
            _ => false,
        };
        let is_made_here = |node: &Node| matches!(&node.kind, Kind::Call(it) if it.callee.seems_to_compile(&module.variables));
        let may_leave = &mut |node: &Node| match &node.kind {
            Kind::Return(_) | Kind::Throw(_) => true,
            Kind::Leave(label) => *label <= turn.of.label,
            Kind::Assign(assignment) => {
                matches!(&assignment.0, Target::Place(it) if it.last_name(&module.variables) == "lastIndex")
            }
            _ => false,
        };
        turn.is_testing
            && call.arguments.iter().all(|it| is_steady(it.value()))
            && invocation.receiver().is_some_and(|it| is_steady(it) || is_made_here(it))
            && !module.functions[self.frame().function].is_generator
            && !turn.of.body.any(may_leave)
            && !step.any(may_leave)
    }

    /// What can be said of `lastIndex` only once all the runs of a pattern are known.
    pub(in crate::eval) fn settle_last_index(&mut self, pattern: PatternId) {
        let (state, runs) = (&self.heap.patterns[pattern], &mut self.seen.runs);
        let calls: rustc_hash::FxHashSet<_> =
            state.stateful_runs.iter().map(|(run, _)| runs[*run].call).collect();
        let loops = state
            .stateful_runs
            .iter()
            .filter(|(run, _)| runs[*run].mode == Mode::All)
            .map(|(_, frame)| *frame);
        // A function that runs it until it fails, or hands it to `replace`, leaves it at 0.
        let resetters: rustc_hash::FxHashSet<_> =
            loops.chain(state.reset_in.iter().copied()).collect();
        for (run, frame) in &state.stateful_runs {
            let run = &mut runs[*run];
            run.resumes |= state.moves_last_index || calls.len() > 1;
            run.has_stale_index &=
                !state.sets_last_index && !state.reads_last_index && !resetters.contains(frame);
            run.drives_loop = run.drives_loop.filter(|it| {
                it.remakes_regex || !state.sets_last_index && !self.seen.patterns[pattern].is_open
            });
        }
    }
}
