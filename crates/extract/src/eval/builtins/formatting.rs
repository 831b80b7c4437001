//! Filling templates: the `{}` of Python and Rust, and Python's `%` and `$`.

use crate::eval::Machine;
use crate::eval::invocation::Invocation;
use crate::eval::value::{Text, Value};
use crate::glyphs::{self, Glyph};
use crate::ir::{Name, Place, Shape};

/// Which argument a field takes.
pub enum Key {
    Position(usize),
    Name(Name),
}

enum Part {
    Kept(Vec<Glyph>),
    Field(Key, Vec<Step>, Style, Place),
}

/// From an argument to the part of it that a field takes: `{0.pattern}`, `{names[1]}`.
enum Step {
    Member(Name),
    Index(Key),
}

enum Style {
    Plain,
    /// It takes only a whole number.
    Integer,
    Other(Name),
}

impl Key {
    fn named(name: &str) -> Key {
        name.parse().map_or_else(|_| Key::Name(name.into()), Key::Position)
    }
}

impl<'m> Machine<'m> {
    pub(super) fn python_format(
        &mut self,
        template: &Text<'m>,
        takes_mapping: bool,
        invocation: &Invocation<'m>,
    ) -> Value<'m> {
        let filled = self.format_braces(template, invocation.at, &mut |this, key| match key {
            Key::Name(name) if takes_mapping => {
                Some(this.value_under(&invocation.value(0), name, invocation.at))
            }
            Key::Name(name) => invocation.keyword(name).map(|it| it.value),
            Key::Position(position) => invocation.positional.get(*position).map(|it| it.value),
        });
        filled.unwrap_or_else(|| self.passes_text_on(invocation))
    }

    /// `None` if it is no such template.
    pub(super) fn format_braces(
        &mut self,
        template: &Text<'m>,
        at: Place,
        argument: &mut dyn FnMut(&mut Self, &Key) -> Option<Value<'m>>,
    ) -> Option<Value<'m>> {
        Some(self.fill(brace_parts(template.glyphs())?, template.is_bytes, at, argument))
    }

    pub(in crate::eval) fn percent_format(
        &mut self,
        template: &Text<'m>,
        operand: &Value<'m>,
        at: Place,
    ) -> Value<'m> {
        let Some(parts) = percent_parts(template.glyphs()) else { return self.blur(operand) };
        let is_tuple =
            operand.object().is_some_and(|it| self.heap.objects[it].shape == Shape::Tuple);
        let fields = parts.iter().filter(|it| matches!(it, Part::Field(..))).count();
        let values = if is_tuple {
            self.exact_elements(operand)
        } else {
            (fields == 1).then(|| vec![*operand])
        };
        let rest =
            if values.is_none() && !matches!(parts.get(1), Some(Part::Field(Key::Name(_), ..))) {
                Some(self.blur(operand))
            } else {
                None
            };
        self.fill(parts, template.is_bytes, at, &mut |this, key| match key {
            Key::Name(name) => Some(this.value_under(operand, name, at)),
            Key::Position(position) => {
                values.as_ref().and_then(|it| it.get(*position)).cloned().or(rest)
            }
        })
    }

    /// `string.Template`. A name that is not given is a hole.
    pub(super) fn dollar_format(
        &mut self,
        template: &Text<'m>,
        invocation: &Invocation<'m>,
    ) -> Option<Value<'m>> {
        let (parts, at) = (dollar_parts(template.glyphs())?, invocation.at);
        Some(self.fill(parts, false, at, &mut |this, key| {
            let Key::Name(name) = key else { return None };
            let given = invocation.keyword(name).map(|it| it.value);
            given
                .or_else(|| Some(this.value_under(&invocation.positional.first()?.value, name, at)))
        }))
    }

    fn value_under(&mut self, mapping: &Value<'m>, name: &str, at: Place) -> Value<'m> {
        let key = self.implied(name, at);
        self.index(*mapping, key, at)
    }

    fn fill(
        &mut self,
        parts: Vec<Part>,
        is_bytes: bool,
        at: Place,
        argument: &mut dyn FnMut(&mut Self, &Key) -> Option<Value<'m>>,
    ) -> Value<'m> {
        let (mut values, mut places) = (Vec::new(), Vec::new());
        for part in parts {
            let (value, place) = match part {
                Part::Kept(glyphs) => (self.text(glyphs, is_bytes, at), at),
                Part::Field(key, steps, style, place) => {
                    let whole = argument(self, &key).unwrap_or_else(|| self.unknown());
                    let value = steps.iter().fold(whole, |it, step| match step {
                        Step::Member(name) => self.member(it, name, at),
                        Step::Index(Key::Name(name)) => self.value_under(&it, name, at),
                        Step::Index(Key::Position(index)) => self.index(it, (*index).into(), at),
                    });
                    match style {
                        Style::Plain if value.text().is_none_or(|it| it.is_bytes == is_bytes) => {
                            (value, place)
                        }
                        Style::Integer if value.integer().is_some() => (value, place),
                        Style::Integer => (self.unknown(), place),
                        Style::Plain => (self.blur(&value), place),
                        Style::Other(style) => (self.formatted(value, &style, place), place),
                    }
                }
            };
            values.push(value);
            places.push(place);
        }
        self.concatenate(&values, &places, &[], at)
    }
}

/// The field that `first` and `last` begin and end.
fn field_place(first: Glyph, last: Glyph) -> Place {
    let mut place = first.place;
    if last.place.file == place.file {
        place.span.end = place.span.end.max(last.place.span.end);
    }
    place
}

/// Text and fields in turn, with text at both ends.
fn brace_parts(mut rest: &[Glyph]) -> Option<Vec<Part>> {
    let (mut parts, mut kept, mut unnamed) = (Vec::new(), Vec::new(), 0..);
    let requoted = |glyph: Glyph| glyph.requoted(|it| it.braces = it.braces.saturating_add(1));
    while let [first, after @ ..] = rest {
        rest = match (first.char(), after) {
            (Some(brace @ ('{' | '}')), [second, after @ ..]) if second.is(brace) => {
                kept.push(requoted(first.through(*second)));
                after
            }
            (Some('}'), _) => return None,
            (Some('{'), _) => {
                let close = after.iter().position(|it| it.is('}'))?;
                let field: String =
                    glyphs::known(&after[..close]).filter(|it: &String| !it.contains('{'))?;
                let (name, style) = field.split_at(field.find([':', '!']).unwrap_or(field.len()));
                let (name, steps) = name.split_at(name.find(['.', '[']).unwrap_or(name.len()));
                let key = match name {
                    "" => Key::Position(unnamed.next()?),
                    _ => Key::named(name),
                };
                let steps =
                    steps.split(['.', '[']).skip(1).map(|step| match step.strip_suffix(']') {
                        Some(index) => Step::Index(Key::named(index)),
                        None => Step::Member(step.into()),
                    });
                let style = match style {
                    "" | "!s" | ":s" => Style::Plain,
                    ":d" => Style::Integer,
                    _ => Style::Other(style.trim_start_matches(':').into()),
                };
                parts.extend([
                    Part::Kept(std::mem::take(&mut kept)),
                    Part::Field(key, steps.collect(), style, field_place(*first, after[close])),
                ]);
                &after[close + 1..]
            }
            _ => {
                kept.push(requoted(*first));
                after
            }
        };
    }
    parts.push(Part::Kept(kept));
    Some(parts)
}

fn percent_parts(mut rest: &[Glyph]) -> Option<Vec<Part>> {
    let (mut parts, mut kept, mut position) = (Vec::new(), Vec::new(), 0);
    let requoted = |glyph: Glyph| glyph.requoted(|it| it.percents = it.percents.saturating_add(1));
    while let [first, after @ ..] = rest {
        rest = after;
        if !first.is('%') {
            kept.push(requoted(*first));
            continue;
        }
        let (name, style, length) = conversion(after)?;
        rest = &after[length..];
        if style == "%" {
            kept.push(requoted(first.through(after[length - 1])));
            continue;
        }
        position += style.matches('*').count() + 1;
        let style = match style.as_str() {
            "s" | "b" => Style::Plain,
            "d" | "i" => Style::Integer,
            _ => Style::Other(style),
        };
        let key = name.map_or(Key::Position(position - 1), Key::Name);
        parts.extend([
            Part::Kept(std::mem::take(&mut kept)),
            Part::Field(key, Vec::new(), style, field_place(*first, after[length - 1])),
        ]);
    }
    parts.push(Part::Kept(kept));
    Some(parts)
}

/// No fix may change the text, since a `$` in it would have to be doubled.
fn dollar_parts(mut rest: &[Glyph]) -> Option<Vec<Part>> {
    let (mut parts, mut kept) = (Vec::new(), Vec::new());
    let is_word = |it: &&Glyph| it.char().is_some_and(|c| c.is_ascii_alphanumeric() || c == '_');
    while let [first, after @ ..] = rest {
        let braces = usize::from(after.first().is_some_and(|it| it.is('{')));
        let length = match first.is('$') {
            true => after[braces..].iter().take_while(is_word).count(),
            false => 0,
        };
        if length == 0 {
            kept.push(first.fixed());
            let is_doubled = first.is('$') && after.first().is_some_and(|it| it.is('$'));
            rest = &after[usize::from(is_doubled)..];
            continue;
        }
        let (field, later) = after.split_at_checked(length + 2 * braces)?;
        let key = Key::Name(glyphs::known(&field[braces..][..length])?);
        parts.extend([
            Part::Kept(std::mem::take(&mut kept)),
            Part::Field(key, Vec::new(), Style::Plain, field_place(*first, *field.last()?)),
        ]);
        rest = later;
    }
    parts.push(Part::Kept(kept));
    Some(parts)
}

/// The `(name)`, the rest up to the conversion's letter, and the length of both.
fn conversion(after: &[Glyph]) -> Option<(Option<Name>, Name, usize)> {
    let (name, start) = match after.first()?.is('(') {
        true => {
            let close = after.iter().position(|it| it.is(')'))?;
            (Some(glyphs::known(&after[1..close])?), close + 1)
        }
        false => (None, 0),
    };
    let is_option = |it: &Glyph| it.char().is_some_and(|c| "#-+ .*0123456789".contains(c));
    let letter = start + after[start..].iter().position(|it| !is_option(it))?;
    let is_known = "sbdiouxXeEfFgGcra%".contains(after[letter].char()?);
    is_known.then_some((name, glyphs::known(&after[start..=letter])?, letter + 1))
}
