//! The methods of strings, which JavaScript and Python share but for their names.

use crate::eval::Machine;
use crate::eval::invocation::Invocation;
use crate::eval::value::{Facts, Sort, Text, Value};
use crate::glyphs::{self, Glyph};
use crate::ir::{Family, Place, Shape};

/// Those whose result is a string no longer than the one that they are called on, or hardly.
const SHAPE_KEEPERS: &[&str] = &[
    "toString",
    "toLowerCase",
    "toUpperCase",
    "normalize",
    "trimStart",
    "trimLeft",
    "lower",
    "upper",
    "casefold",
    "title",
    "capitalize",
    "lstrip",
    "encode",
    "decode",
    "removeprefix",
    "removesuffix",
];
const END_TRIMMERS: &[&str] = &["trim", "trimEnd", "trimRight", "strip", "rstrip"];
const QUESTIONS: &[&str] = &[
    "includes",
    "startsWith",
    "endsWith",
    "indexOf",
    "lastIndexOf",
    "charCodeAt",
    "codePointAt",
    "startswith",
    "endswith",
    "find",
    "rfind",
    "count",
    "isdigit",
    "isalpha",
    "isalnum",
];

/// Whether `encode` or `decode` is given no codec, or one that leaves ASCII as it is.
fn keeps_ascii(invocation: &Invocation<'_>) -> bool {
    invocation.argument(0, "encoding").is_none_or(|codec| {
        let name =
            codec.value.known_text().unwrap_or_default().to_lowercase().replace(['-', '_'], "");
        matches!(&*name, "utf8" | "ascii" | "usascii" | "latin1" | "iso88591")
    })
}

impl<'m> Machine<'m> {
    pub(super) fn text_method(
        &mut self,
        receiver: &Value<'m>,
        name: &str,
        invocation: &Invocation<'m>,
    ) -> Option<Value<'m>> {
        match receiver {
            Value::Text(text) if name == "join" => {
                Some(self.join(&invocation.value(0), text, invocation.at))
            }
            Value::Text(text) if matches!(name, "format" | "format_map") => {
                Some(self.python_format(text, name == "format_map", invocation))
            }
            Value::Text(text) if matches!(name, "substitute" | "safe_substitute") => {
                self.dollar_format(text, invocation)
            }
            Value::Number(_) if name == "toString" => {
                let radix = invocation.positional.first().map_or(Some(10), |it| it.value.integer());
                let (_, style) =
                    [(8, "o"), (10, "d"), (16, "x")].into_iter().find(|it| Some(it.0) == radix)?;
                Some(self.formatted(*receiver, style, invocation.at))
            }
            Value::Text(text) => {
                Some(self.with_each_argument(invocation, &mut |this, invocation| {
                    let known = this.method_of_text(receiver, text, name, invocation);
                    known
                        .or_else(|| this.method_of_unknown_text(receiver, name, invocation))
                        .unwrap_or_else(|| {
                            this.escape_arguments(invocation);
                            this.blur(receiver)
                        })
                }))
            }
            Value::Unknown(_) => self.method_of_unknown_text(receiver, name, invocation),
            _ => None,
        }
    }

    fn method_of_text(
        &mut self,
        receiver: &Value<'m>,
        text: &Text<'m>,
        name: &str,
        invocation: &Invocation<'m>,
    ) -> Option<Value<'m>> {
        let (all, at, is_bytes) = (text.glyphs(), invocation.at, text.is_bytes);
        let (first, second) = (invocation.value(0), invocation.value(1));
        self.steps.taken += all.len() / 32;
        let is_ascii = || all.iter().all(|it| it.is_hole() || it.c < 0x80);
        let result = match name {
            "toString" | "valueOf" => return Some(*receiver),
            "encode" | "decode" if is_ascii() && keeps_ascii(invocation) => {
                return Some(self.text(all.to_vec(), name == "encode", at));
            }
            "concat" => {
                return Some(self.concatenate(
                    &[receiver].into_iter().chain(invocation.values()).cloned().collect::<Vec<_>>(),
                    &[],
                    &[],
                    at,
                ));
            }
            "repeat" => {
                return Some(self.repeated(receiver, usize::try_from(first.integer()?).ok()?, at));
            }
            "trim" | "trimStart" | "trimEnd" | "trimLeft" | "trimRight" | "strip" | "lstrip"
            | "rstrip" => {
                let only = if first.is_nothing() { None } else { Some(first.known_text()?) };
                let ends = (
                    !matches!(name, "trimEnd" | "trimRight" | "rstrip"),
                    !matches!(name, "trimStart" | "trimLeft" | "lstrip"),
                );
                glyphs::trimmed(all, ends.0, ends.1, |c| {
                    only.as_ref().map_or(self.is_space(c), |only| only.contains(c))
                })
                .to_vec()
            }
            "toLowerCase" | "toUpperCase" | "lower" | "upper" => {
                let change = |glyph: &Glyph| {
                    let Some(c) = glyph.char() else { return glyph.is_hole().then_some(*glyph) };
                    let changed = if matches!(name, "lower" | "toLowerCase") {
                        c.to_lowercase().to_string()
                    } else {
                        c.to_uppercase().to_string()
                    };
                    let only = changed
                        .parse::<char>()
                        .ok()
                        .filter(|_| c != 'Σ' && (c.is_ascii() || !is_bytes))?;
                    Some(Glyph { c: only.into(), ..glyph.fixed() })
                };
                all.iter().map(change).collect::<Option<_>>()?
            }
            "replace" | "replaceAll" => {
                let count = match (self.family(), name, invocation.argument(2, "count")) {
                    (Family::JavaScript, "replace", _) => 1,
                    (Family::Python, _, Some(count)) => {
                        usize::try_from(count.value.integer()?).unwrap_or(usize::MAX)
                    }
                    _ => usize::MAX,
                };
                self.escape_text(&first);
                return self.replace_text(
                    text,
                    first.whole_text().filter(|it| !it.is_empty())?,
                    count,
                    invocation.positional.get(1)?,
                    at,
                );
            }
            "split" | "rsplit" | "splitlines" | "partition" | "rpartition" => {
                return self.split(receiver, name, invocation);
            }
            "translate" if self.has_steps() => self.translated(receiver.whole_text()?, &first)?,
            _ if !invocation.keywords.is_empty() => return None,
            _ => {
                return self.method_of_whole_text(
                    receiver,
                    receiver.whole_text()?,
                    name,
                    [first, second],
                    at,
                );
            }
        };
        Some(self.text(result, is_bytes, at))
    }

    pub(super) fn is_space(&self, c: char) -> bool {
        match (self.family(), c) {
            (Family::JavaScript, '\u{85}') => false,
            (Family::JavaScript, '\u{feff}') | (Family::Python, '\x1c'..='\x1f') => true,
            _ => c.is_whitespace(),
        }
    }

    /// The table's keys are code points, or characters if it is what `maketrans` was given.
    fn translated(&mut self, all: &[Glyph], table: &Value<'m>) -> Option<Vec<Glyph>> {
        let map = table.object().filter(|&it| self.heap.objects[it].shape == Shape::Map)?;
        self.length_of(map)?;
        let mut result = Vec::new();
        for glyph in all {
            let code = self.key_name(&(glyph.c as usize).into())?;
            let character = glyph.char()?.to_string();
            match self.entry(map, &code).or_else(|| self.entry(map, &character)) {
                None => result.push(glyph.fixed()),
                Some(Value::Null) => {}
                Some(new) => result.extend(glyphs::fixed(new.whole_text()?)),
            }
            self.room_for(result.len()).ok()?;
        }
        self.steps.taken += all.len() / 4;
        self.escape_keeping_shape(table);
        Some(result)
    }

    fn method_of_whole_text(
        &mut self,
        receiver: &Value<'m>,
        all: &[Glyph],
        name: &str,
        [first, second]: [Value<'m>; 2],
        at: Place,
    ) -> Option<Value<'m>> {
        let is_bytes = receiver.text()?.is_bytes;
        let needle = first.whole_text().filter(|_| second.is_nothing());
        let begins =
            |part: &[Glyph]| all.get(..part.len()).is_some_and(|it| glyphs::are_equal(it, part));
        let ends = |part: &[Glyph]| {
            all.len() >= part.len() && glyphs::are_equal(&all[all.len() - part.len()..], part)
        };
        let result = match name {
            "startsWith" | "startswith" => Value::from(begins(needle?)),
            "endsWith" | "endswith" => Value::from(ends(needle?)),
            "includes" => {
                Value::from(needle?.is_empty() || !glyphs::occurrences(all, needle?).is_empty())
            }
            "indexOf" | "find" | "index" => {
                let found = glyphs::occurrences(all, needle.filter(|it| !it.is_empty())?);
                found.first().map_or(Value::from(-1.0), |&it| it.into())
            }
            "lastIndexOf" | "rfind" | "rindex" => {
                let needle = needle.filter(|it| it.len() == 1)?;
                glyphs::occurrences(all, needle).last().map_or(Value::from(-1.0), |&it| it.into())
            }
            "charCodeAt" | "codePointAt" => {
                let index = if first.is_nothing() { 0 } else { first.integer()? };
                let unit = all.get(usize::try_from(index).ok()?)?;
                (unit.char().is_some() || name == "charCodeAt").then(|| (unit.c as usize).into())?
            }
            "padStart" | "rjust" | "padEnd" | "ljust" => {
                let missing =
                    usize::from(u8::try_from(first.integer()?).ok()?).saturating_sub(all.len());
                let filler = second.whole_text()?.iter().cycle().take(missing).map(|it| it.fixed());
                let mut parts = [filler.collect(), glyphs::fixed(all)];
                parts.rotate_left(usize::from(matches!(name, "padEnd" | "ljust")));
                self.text(parts.concat(), is_bytes, at)
            }
            "charAt" => self.text(
                glyphs::fixed(all.get(usize::try_from(first.integer()?).ok()?..)?.get(..1)?),
                false,
                at,
            ),
            "removeprefix" => self.text(
                glyphs::fixed(&all[if begins(needle?) { needle?.len() } else { 0 }..]),
                is_bytes,
                at,
            ),
            "removesuffix" => self.text(
                glyphs::fixed(&all[..all.len() - if ends(needle?) { needle?.len() } else { 0 }]),
                is_bytes,
                at,
            ),
            _ => return None,
        };
        [receiver, &first].into_iter().for_each(|it| self.escape_text(it));
        Some(result)
    }

    /// What a string method makes of text that is not known.
    fn method_of_unknown_text(
        &mut self,
        receiver: &Value<'m>,
        name: &str,
        invocation: &Invocation<'m>,
    ) -> Option<Value<'m>> {
        let (first, second, at) = (invocation.value(0), invocation.value(1), invocation.at);
        let changed = |this: &mut Self, change: &dyn Fn(Facts) -> Facts| {
            this.escape_text(receiver);
            this.only_reads(invocation);
            let facts = change(Facts { sort: Sort::String, ..this.facts_of(receiver) });
            this.unknown_with(facts)
        };
        let cuts_lines = || {
            name == "splitlines"
                || first.known_text().is_some_and(|it| it == "\n")
                || first.is_nothing() && self.family() == Family::Python
        };
        Some(match name {
            "slice" => self.slice(receiver, &first, &second, at),
            "substring"
                if first.integer().is_none_or(|start| {
                    start >= 0 && second.integer().is_none_or(|end| end >= start)
                }) =>
            {
                self.slice(receiver, &first, &second, at)
            }
            "substr" => {
                let rest = self.slice(receiver, &first, &Value::Undefined, at);
                if second.integer().is_some_and(|it| it < 0) {
                    self.blur(&rest)
                } else {
                    self.slice(&rest, &Value::Undefined, &second, at)
                }
            }
            "split" | "rsplit" | "splitlines" | "partition" | "rpartition" => {
                let is_lines = cuts_lines()
                    && second.is_nothing()
                    && invocation.keywords.is_empty()
                    && !name.ends_with("partition");
                changed(self, &|facts| Facts {
                    sort: Sort::Pieces,
                    is_one_line: facts.is_one_line || is_lines,
                    has_known_ending: is_lines,
                    ..facts
                })
            }
            "read"
                if self.family() == Family::Python && first.integer().is_some_and(|it| it > 0) =>
            {
                let all = changed(self, &|facts| facts);
                self.slice(&all, &Value::Null, &first, at)
            }
            "readline" | "readlines" => {
                let sort = if name == "readline" { Sort::String } else { Sort::Pieces };
                changed(self, &|facts| Facts {
                    sort,
                    is_one_line: true,
                    has_known_ending: true,
                    cap: None,
                    ..facts
                })
            }
            "replace" | "replaceAll" if first.text().is_some() => {
                let (grows, is_escape) = (
                    second.whole_text().is_none_or(|it| it.len() > 1),
                    second.known_text().is_some_and(|it| it.starts_with('\\')),
                );
                changed(self, &|facts| Facts {
                    cap: facts.cap.filter(|_| !grows),
                    is_one_line: facts.is_one_line && !grows,
                    is_quoted: facts.is_quoted || is_escape,
                    ..facts
                })
            }
            _ if END_TRIMMERS.contains(&name) => {
                changed(self, &|facts| Facts { has_known_ending: true, ..facts })
            }
            _ if SHAPE_KEEPERS.contains(&name) => changed(self, &|facts| facts),
            _ if QUESTIONS.contains(&name)
                && invocation.values().all(|it| it.text().is_some() || it.integer().is_some()) =>
            {
                self.escape_text(receiver);
                self.only_reads(invocation);
                let is_version = receiver.facts().is_some_and(|it| it.is_version);
                self.unknown_with(Facts { is_version, ..Facts::default() })
            }
            _ => return None,
        })
    }

    /// `re.escape` and its like: a backslash before each of the `special` characters.
    pub(super) fn quoted(
        &mut self,
        value: Value<'m>,
        special: Option<&str>,
        at: Place,
    ) -> Value<'m> {
        self.each(value, &mut |this, value| match (value.text(), special) {
            (Some(text), Some(special)) => {
                this.escape_text(&value);
                let mut escaped = glyphs::escaped(text.glyphs(), special);
                for hole in escaped.iter_mut().filter(|it| it.is_hole()) {
                    let inner = this.hole_value(*hole);
                    let quoted = this.quoted(inner, None, at);
                    *hole = this.hole(&quoted, hole.place);
                }
                this.text(escaped, text.is_bytes, at)
            }
            _ => {
                this.escape(&value);
                let facts = this.facts_of(&value);
                this.unknown_with(Facts { sort: Sort::String, is_quoted: true, cap: None, ..facts })
            }
        })
    }
}
