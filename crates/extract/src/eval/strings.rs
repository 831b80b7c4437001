//! Making strings, and joining them.

use super::invocation::Invocation;
use super::objects::Elements;
use super::value::{ObjectId, Sort, Text, Value};
use super::{Flow, Jump, Machine};
use crate::glyphs::{self, Glyph};
use crate::ir::{Family, Kind, Node, Place, Shape};
use crate::limits::{Limit, MAX_COPIED_CHARS, MAX_FOLDED_CHARS};

impl<'m> Machine<'m> {
    /// Whether a string of this length may be made.
    pub(super) fn room_for(&self, length: usize) -> Result<(), Limit> {
        match length {
            _ if length > MAX_FOLDED_CHARS => Err(Limit::Length),
            // Short strings are paid for in steps.
            256.. if self.steps.copied + length > MAX_COPIED_CHARS => Err(Limit::Copies),
            _ => Ok(()),
        }
    }

    pub(super) fn text(&mut self, glyphs: Vec<Glyph>, is_bytes: bool, at: Place) -> Value<'m> {
        if let Err(limit) = self.room_for(glyphs.len()) {
            self.seen.escaped_text.extend(glyphs::stretches(&glyphs));
            return self.past_limit(limit);
        }
        self.steps.copied += glyphs.len();
        self.steps.taken += glyphs.len().min(256) / 16;
        Value::Text(self.keep(Text::computed(self.context.arena.keep_all(&glyphs), is_bytes, at)))
    }

    pub(super) fn implied(&mut self, text: &str, at: Place) -> Value<'m> {
        let mut glyphs = glyphs::implied(text, at);
        if self.family() == Family::JavaScript {
            glyphs::split_surrogates(&mut glyphs);
        }
        self.text(glyphs, false, at)
    }

    /// Appends what `value`, which is no choice and is written `at`, is as a string.
    pub(super) fn spell(&mut self, value: &Value<'m>, at: Place, into: &mut Vec<Glyph>) {
        let is_python = self.family() == Family::Python;
        let word = match value {
            _ if into.len() > MAX_FOLDED_CHARS => return self.escape(value),
            Value::Text(text) => return into.extend_from_slice(text.glyphs()),
            Value::Bool(true) if is_python => "True".to_owned(),
            Value::Bool(false) if is_python => "False".to_owned(),
            Value::Bool(value) => value.to_string(),
            Value::Number(_) if let Some(whole) = value.integer() => whole.to_string(),
            // Where it is one of several values, the text was most likely meant for the others.
            Value::Pattern(_) if self.family() == Family::JavaScript && self.path.choices > 0 => {
                return into.push(self.hole(value, at));
            }
            Value::Pattern(pattern) if self.family() != Family::Python => {
                return into.extend(self.spelled_pattern(*pattern, at));
            }
            Value::Object(list)
                if self.family() == Family::JavaScript
                    && self.is_sequence(*list)
                    && self.heap.objects[*list].items.iter().all(|it| it.text().is_some())
                    && !self.heap.objects[*list].is_open =>
            {
                let comma = Text::computed(
                    self.context.arena.keep_all(&glyphs::implied(",", at)),
                    false,
                    at,
                );
                let joined = self.join(value, &comma, at);
                return self.spell(&joined, at, into);
            }
            Value::Object(object) if let Some(text) = self.own_string(*object, at) => {
                return match text {
                    Value::Text(text) => into.extend(text.glyphs()),
                    other => into.push(self.hole(&other, at)),
                };
            }
            Value::Match(run) => {
                let text = self.matched_text(*run);
                return into.push(self.hole(&text, at));
            }
            // `undefined` or `None` in a pattern says more about what was missed here than about the program.
            _ => return into.push(self.hole(value, at)),
        };
        into.extend(glyphs::implied(&word, at));
    }

    /// What an object's own method makes of it as a string, if a pattern waits for that.
    fn own_string(&mut self, object: ObjectId, at: Place) -> Option<Value<'m>> {
        let (name, rival) = match self.family() {
            Family::JavaScript => ("toString", "valueOf"),
            _ => ("__str__", "__format__"),
        };
        let is_class = self.heap.objects[object].shape == Shape::Class;
        (self.path.is_wanted && !is_class && !self.overloads(object, &[rival])).then_some(())?;
        let Value::Function(method) = self.field(object, name)? else { return None };
        Some(self.call_closure(method, Value::Object(object), &Invocation::at(at)))
    }

    /// `parts`, each made a string, with `separator` between them. Without `places` they are a
    /// list's elements, of which an unset one is not there.
    pub(super) fn concatenate(
        &mut self,
        parts: &[Value<'m>],
        places: &[Place],
        separator: &[Glyph],
        at: Place,
    ) -> Value<'m> {
        // Text that is no pattern is not worth telling apart.
        let is_plain = !self.path.is_wanted
            && !self.path.is_loading
            && !parts.iter().any(|it| self.has_pattern(it));
        let choices = parts.iter().filter(|it| matches!(it, Value::Choice(_))).count();
        if is_plain && choices > 2 {
            parts.iter().for_each(|part| self.escape(part));
            return self.derived_from(parts);
        }
        let spell = &mut |this: &mut Self, parts: &[Value<'m>]| {
            let length = |it: &Value<'m>| it.text().map_or(1, |it| it.glyphs().len());
            let length: usize = parts.iter().map(|it| length(it) + separator.len()).sum();
            if let Err(limit) = this.room_for(length.saturating_sub(separator.len())) {
                parts.iter().for_each(|it| this.escape(it));
                return this.past_limit(limit);
            }
            let (mut glyphs, mut is_first) = (Vec::with_capacity(length), true);
            for (index, part) in parts
                .iter()
                .enumerate()
                .filter(|(_, it)| !places.is_empty() || !matches!(it, Value::Unset))
            {
                if !std::mem::take(&mut is_first) {
                    glyphs.extend(separator);
                }
                this.spell(part, places.get(index).copied().unwrap_or(at), &mut glyphs);
            }
            let is_bytes = parts.iter().find_map(Value::text).is_some_and(|it| it.is_bytes);
            this.text(glyphs, is_bytes, at)
        };
        self.some_of(parts, spell)
    }

    pub(super) fn template(&mut self, parts: &'m [Node], at: Place) -> Flow<'m> {
        let (values, places) = (self.eval_parts(parts)?, self.places(parts));
        Ok(self.concatenate(&values, &places, &[], at))
    }

    pub(super) fn sum(&mut self, terms: &'m [Node], at: Place) -> Flow<'m> {
        let (values, places) = (self.eval_parts(terms)?, self.places(terms));
        Ok(self.add(&values, &places, at))
    }

    /// A module's constant that looks like a pattern is worth the work, whoever compiles it.
    fn eval_parts(&mut self, parts: &'m [Node]) -> Result<Vec<Value<'m>>, Jump> {
        let is_regex = |it: &Node| {
            matches!(&it.kind, Kind::Text(text)
                if text.is_patternlike && self.module().written(text.inside).contains(['\\', '?']))
        };
        let is_wanted = self.path.is_wanted || self.path.is_loading && parts.iter().any(is_regex);
        self.with(|it| &mut it.is_wanted, is_wanted, |this| this.eval_all(parts))
    }

    fn places(&self, nodes: &[Node]) -> Vec<Place> {
        nodes.iter().map(|node| self.place(node.span)).collect()
    }

    /// A chain of `+`, which joins text from the first term on that is known to be text.
    pub(super) fn add(&mut self, terms: &[Value<'m>], places: &[Place], at: Place) -> Value<'m> {
        let (mut total, mut place) = (terms[0], places[0]);
        for next in 1..terms.len() {
            let is_text = |value: &Value<'m>| !value.may_be(&|it| it.text().is_none());
            if is_text(&total) || is_text(&terms[next]) && total.object().is_none() {
                let parts: Vec<_> =
                    [total].into_iter().chain(terms[next..].iter().cloned()).collect();
                return self.concatenate(&parts, &[&[place], &places[next..]].concat(), &[], at);
            }
            let pair = [place, places[next]];
            total = self.each_of(&[total, terms[next]], &mut |this, values| {
                this.add_pair(values, &pair, at)
            });
            place.span.end = place.span.end.max(places[next].span.end);
        }
        total
    }

    fn add_pair(&mut self, pair: &[Value<'m>], places: &[Place], at: Place) -> Value<'m> {
        let list = pair
            .iter()
            .find_map(Value::object)
            .filter(|&it| self.is_sequence(it) && self.family() == Family::Python);
        match (pair, list) {
            ([Value::Number(a), Value::Number(b)], _) => (a.get() + b.get()).into(),
            ([Value::Flags(_), _] | [_, Value::Flags(_)], _) => {
                self.joined_flags(&pair[0], &pair[1])
            }
            (_, Some(list)) => {
                let [mut first, second] = [&pair[0], &pair[1]].map(|it| self.elements(it));
                first.items.extend(second.items);
                let shape = if self.heap.objects[list].shape == Shape::Tuple {
                    Shape::Tuple
                } else {
                    Shape::List
                };
                self.sequence(
                    shape,
                    Elements { items: first.items, is_exact: first.is_exact && second.is_exact },
                )
            }
            _ if pair.iter().any(|it| {
                it.text().is_some() || it.facts().is_some_and(|it| it.sort == Sort::String)
            }) =>
            {
                self.concatenate(pair, places, &[], at)
            }
            _ => {
                pair.iter().for_each(|it| self.escape(it));
                self.derived_from(pair)
            }
        }
    }

    /// The elements of `list` joined by `separator`, which no fix may change: it stands for any number of copies.
    pub(super) fn join(&mut self, list: &Value<'m>, separator: &Text<'m>, at: Place) -> Value<'m> {
        let between = glyphs::fixed(separator.glyphs());
        self.each(*list, &mut |this, list| {
            let mut elements = this.elements(&list);
            if !elements.is_exact {
                elements.items.iter().for_each(|it| this.escape(it));
                let unknown = this.derived_from(&elements.items);
                return this.string_like(&unknown);
            }
            if this.family() == Family::JavaScript {
                let empty = this.implied("", at);
                elements
                    .items
                    .iter_mut()
                    .filter(|it| matches!(it, Value::Null))
                    .for_each(|it| *it = empty);
            }
            match elements.items.is_empty() {
                true => this.text(Vec::new(), separator.is_bytes, at),
                false => this.concatenate(&elements.items, &[], &between, at),
            }
        })
    }

    /// An unknown string with what is known of `value`, and no longer than it.
    pub(super) fn string_like(&mut self, value: &Value<'m>) -> Value<'m> {
        self.escape_text(value);
        let facts = self.facts_of(value);
        self.unknown_with(super::value::Facts { sort: Sort::String, ..facts })
    }
}
