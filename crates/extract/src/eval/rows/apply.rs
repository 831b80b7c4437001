//! What a call does with its pattern, as its row says.

use rexamine_matcher::syntax::{Dialect, Mode};

use super::select::{Found, Search};
use crate::eval::Machine;
use crate::eval::builtins::python_options;
use crate::eval::invocation::Invocation;
use crate::eval::patterns::Options;
use crate::eval::value::{Argument, Facts, PatternId, Value};
use crate::glyphs;
use crate::ir::{Family, Place};
use crate::libraries::{self, Condition, PatternFunction};

/// One pattern of a call.
struct Case<'a, 'm> {
    row: &'a PatternFunction,
    invocation: &'a Invocation<'m>,
    found: &'a Found<'m>,
}

impl<'m> Invocation<'m> {
    fn option(&self, position: Option<usize>, keyword: &Option<String>) -> Option<&Argument<'m>> {
        let given =
            self.argument(position.unwrap_or(usize::MAX), keyword.as_deref().unwrap_or_default());
        given.filter(|it| !it.value.is_nothing())
    }

    fn given(&self, argument: &Option<libraries::Argument>) -> Option<&Argument<'m>> {
        argument.as_ref().and_then(|it| self.option(it.argument, &it.keyword))
    }
}

impl<'m> Machine<'m> {
    /// `None` if none of the rows finds its argument.
    pub(super) fn call_rows(
        &mut self,
        rows: &[&PatternFunction],
        invocation: &Invocation<'m>,
    ) -> Option<Value<'m>> {
        let (mut result, mut taken) = (None, Vec::new());
        for row in rows.iter().filter(|it| it.attribute.is_none() || it.argument.is_some()) {
            let position = row.argument.or(row.keyword.is_none().then_some(0));
            if let Some(source) = invocation.option(position, &row.keyword)
                && let Some(compiled) = self.apply_row(row, source, invocation)
            {
                result = Some(compiled);
                taken.extend(row.within.is_none().then_some(source.at));
            }
        }
        let all = invocation.positional.iter().chain(invocation.keywords.iter().map(|it| &it.1));
        for other in all.filter(|it| result.is_some() && !taken.contains(&it.at)) {
            self.escape_keeping_shape(&other.value);
        }
        result
    }

    /// `None` if the row does not apply, or `source` has no pattern for it.
    pub(super) fn apply_row(
        &mut self,
        row: &PatternFunction,
        source: &Argument<'m>,
        invocation: &Invocation<'m>,
    ) -> Option<Value<'m>> {
        let (dialect, mut results) = (self.dialect_of(row)?, Vec::new());
        for found in Search::new(row).run(self, &source.value) {
            let case = Case { row, invocation, found: &found };
            let is_met = self.holds(&row.only_if, &case, true) == Some(true)
                && self.holds(&row.unless, &case, false) == Some(false);
            let is_compiled = !found.value.may_be(&|it| !matches!(it, Value::Pattern(_)));
            if is_met
                && (is_compiled || self.holds(&row.plain_text_if, &case, false) == Some(false))
            {
                let compiled = self.compile_case(&case, dialect, source.at);
                compiled.for_each_leaf(&mut |leaf| {
                    if let Value::Pattern(pattern) = leaf {
                        self.run_case(&case, *pattern);
                    }
                });
                results.push(compiled);
            }
        }
        (!results.is_empty())
            .then(|| if row.mode.is_none() { self.any_of(results) } else { self.unknown() })
    }

    /// `None` where it cannot be told.
    fn holds(
        &mut self,
        condition: &Option<Condition>,
        case: &Case<'_, 'm>,
        otherwise: bool,
    ) -> Option<bool> {
        condition.as_ref().map_or(Some(otherwise), |it| self.decide(it, case))
    }

    fn decide(&mut self, condition: &Condition, case: &Case<'_, 'm>) -> Option<bool> {
        let argument =
            case.invocation.option(condition.argument, &condition.keyword).map(|it| it.value);
        let key = case
            .found
            .outermost
            .zip(condition.key.as_deref())
            .and_then(|(it, key)| self.field(it, key));
        match (argument.or(key), condition.is) {
            (Some(_), None) => return Some(true),
            (Some(option), Some(wanted)) => {
                let holds = self.truth(&option);
                return self.heap.conditions.decide(holds).map(|it| it == wanted);
            }
            (None, _) if case.invocation.is_open && condition.keyword.is_some() => return None,
            (None, _) => {}
        }
        let (module, loader) = (self.module(), self.context.loader);
        let is_older = |(package, major): &(String, u32)| loader.is_older(module, package, *major);
        let ends_with = |end: &String| {
            let end = glyphs::implied(end, case.invocation.at);
            case.found.value.text().is_some_and(|it| glyphs::ends_with(it.glyphs(), &end))
        };
        Some(
            condition.by_default
                || condition.one_character
                    && case.found.value.whole_text().is_none_or(|it| it.len() == 1)
                || condition.ends_with.as_ref().is_some_and(ends_with)
                || condition.file_contains.as_ref().is_some_and(|it| module.code().contains(it))
                || condition.older_than.as_ref().is_some_and(is_older),
        )
    }

    fn compile_case(&mut self, case: &Case<'_, 'm>, dialect: Dialect, at: Place) -> Value<'m> {
        let Case { row, invocation, found } = case;
        // A function of the project's that only compiles is taken to pass its flags on.
        let takes_any_flags = row.flags_from.is_none() && row.mode.is_none();
        let flags = invocation.given(&row.flags_from).map(|it| &it.value);
        let flags = match flags.or_else(|| {
            invocation.values().find(|it| takes_any_flags && matches!(it, Value::Flags(_)))
        }) {
            Some(flags) => *flags,
            None if invocation.is_open && row.flags_from.is_some() => self.unknown(),
            None => Value::Unset,
        };
        let toggles: Vec<_> = row
            .toggles
            .iter()
            .map(|(flag, condition)| (*flag, self.decide(condition, case)))
            .collect();
        let value = self.each(found.value, &mut |this, value| match value {
            Value::Pattern(pattern) if row.recompiles => {
                let text = this.pattern_text(pattern);
                this.text(text, false, this.seen.patterns[pattern].place)
            }
            _ => value,
        });
        let source = Argument { value: self.wrapped(row, value, at), at };
        self.each(flags, &mut |this, flags| {
            let mut options = match &flags {
                // An object in the place of the flags holds other options.
                Value::Unset | Value::Undefined | Value::Object(_) => {
                    Options::new(dialect, &row.flags)
                }
                _ if this.family() == Family::Python => python_options(dialect, &flags),
                _ => Options {
                    flags_known: flags.whole_text().is_some(),
                    ..Options::new(dialect, &flags.known_text().unwrap_or_default())
                },
            };
            for &(flag, is_toggled) in &toggles {
                options.flags_known &= is_toggled.is_some();
                if is_toggled == Some(true) {
                    options.flags.retain(|it| it != flag);
                    options.flags.extend((!row.flags.contains(flag)).then_some(flag));
                }
            }
            this.compile(&source, &options, invocation.at)
        })
    }

    fn run_case(&mut self, case: &Case<'_, 'm>, pattern: PatternId) {
        let (Case { row, invocation, .. }, compiled) = (case, &self.seen.patterns[pattern]);
        let Some(usual) = row.mode else { return };
        let mode = match invocation
            .given(&row.mode_from)
            .map(|it| it.value.path().unwrap_or_default())
        {
            None if compiled.dialect == Dialect::Js && compiled.flags.contains('y') => Mode::Match,
            None => usual,
            Some("re.search") => Mode::Search,
            Some("re.match") => Mode::Match,
            Some("re.fullmatch") => Mode::Fullmatch,
            Some(_) => return self.escape(&Value::Pattern(pattern)),
        };
        let text = match invocation.given(&row.text_from) {
            Some(text) => text.value,
            None => {
                let cap = self.cap(case);
                self.unknown_with(Facts { cap, ..Facts::default() })
            }
        };
        let run = self.run(pattern, mode, &text, invocation.at);
        self.heap.tested.insert(run);
        (self.seen.runs[run].yes_or_no, self.seen.runs[run].resumes) = (row.yes_or_no, row.resumes);
        if let Some(replacement) = invocation.given(&row.replacement_from) {
            self.replace_with(run, replacement);
        }
    }

    fn cap(&mut self, case: &Case<'_, 'm>) -> Option<(usize, Place)> {
        let name = case.row.cap_from.as_deref()?;
        let (length, at) = match case.found.holder {
            Some(holder) => {
                self.heap.objects[holder].fields.get(name).map(|it| (&it.value, it.at))?
            }
            None => case.invocation.keyword(name).map(|it| (&it.value, it.at))?,
        };
        let length = usize::try_from(length.integer()?).ok()?;
        (self.holds(&case.row.cap_unless, case, false) == Some(false)).then_some((length, at))
    }

    /// `None` where the engine cannot be told.
    fn dialect_of(&self, row: &PatternFunction) -> Option<Dialect> {
        let own = match self.family() {
            Family::JavaScript => Dialect::Js,
            Family::Python => Dialect::Python,
            Family::Rust => Dialect::Rust,
        };
        let Some(sign) = &row.python_engine_if else { return Some(row.dialect.unwrap_or(own)) };
        let Some(&class) = self.path.classes.last() else {
            return (!self.module().code().contains(sign)).then(|| row.dialect.unwrap_or(own));
        };
        let has_sign = self.lineage(class).iter().any(|&it| {
            self.heap.objects[it].class.as_ref().is_some_and(|it| it.source.contains(sign))
        });
        Some(if has_sign { own } else { row.dialect.unwrap_or(own) })
    }

    fn wrapped(&mut self, row: &PatternFunction, value: Value<'m>, at: Place) -> Value<'m> {
        let Some([before, after]) = &row.wraps_in else { return value };
        self.each(value, &mut |this, value| {
            let Some(text) = value.text() else { return value };
            let (all, [before, after]) =
                (text.glyphs(), [before, after].map(|it| glyphs::implied(it, at)));
            let has_start =
                all.get(..before.len()).is_some_and(|it| glyphs::are_equal(it, &before));
            let before = if has_start { &[][..] } else { &before };
            let after = if glyphs::ends_with(all, &after) { &[][..] } else { &after };
            this.text([before, all, after].concat(), text.is_bytes, text.made_at)
        })
    }
}
