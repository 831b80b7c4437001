//! Dictionaries, and their methods.

use rexamine_matcher::syntax::Regex;

use crate::eval::Machine;
use crate::eval::invocation::Invocation;
use crate::eval::objects::Elements;
use crate::eval::value::{Field, ObjectId, Value};
use crate::ir::{Family, Place, Shape, Span};

/// The inherited member that makes the missing values of a `defaultdict`.
const FACTORY: &str = "\0factory";
/// The inherited member of a match in known text, which holds all its groups in order.
const MATCH: &str = "\0match";

impl<'m> Machine<'m> {
    /// The keys, the values or both of a record or a dictionary, as a list.
    pub(super) fn view(&mut self, object: ObjectId, name: &str) -> Value<'m> {
        let (entries, is_exact) = self.entries(object);
        let present = |(key, value)| (key, self.or_unknown_if_unset(value));
        let entries: Vec<_> = entries.into_iter().map(present).collect();
        let items = match name {
            "keys" => entries.into_iter().map(|(key, _)| key).collect(),
            "values" => entries.into_iter().map(|(_, value)| value).collect(),
            _ => self.pairs(entries),
        };
        self.sequence(Shape::List, Elements { items, is_exact })
    }

    /// Adds the entries of a mapping, or a list of pairs.
    pub(in crate::eval) fn add_entries(&mut self, into: ObjectId, from: &Value<'m>, at: Place) {
        if !from.object().is_some_and(|it| self.is_sequence(it)) {
            return self.copy_entries(into, from, at);
        }
        self.with(
            |it| &mut it.is_wanted,
            true,
            |this| {
                this.for_each_element(from, &mut |this, pair, _| {
                    let [key, value] =
                        [0, 1].map(|index: usize| this.index(pair, index.into(), at));
                    this.set_entry(into, key, value, at);
                })
            },
        );
    }

    pub(super) fn map_method(
        &mut self,
        map: ObjectId,
        name: &str,
        invocation: &Invocation<'m>,
    ) -> Option<Value<'m>> {
        let (receiver, key, at) =
            (Value::Object(map), self.narrowed(invocation.value(0)), invocation.at);
        let absent = if self.family() == Family::Python { Value::Null } else { Value::Undefined };
        let default = invocation.positional.get(1).map_or(absent, |it| it.value);
        Some(match name {
            "keys" | "values" | "items" | "entries" => self.view(map, name),
            "get" | "pop" | "setdefault" => {
                let is_there = self.contains(&receiver, &key);
                let found = self.branch(is_there, [Span::default(); 2], &mut |this, is_there| {
                    if !is_there && name == "setdefault" {
                        this.set_entry(map, key, default, at);
                    }
                    Ok(if is_there { this.index(receiver, key, at) } else { default })
                });
                if name == "pop" {
                    self.remove_entry(map, &key);
                }
                found.unwrap_or_default()
            }
            "has" => {
                let is_there = self.contains(&receiver, &key);
                self.test(is_there)
            }
            "set" => {
                self.set_entry(map, key, default, at);
                receiver
            }
            "clear" if self.changes_surely(map) => {
                self.heap.objects[map].fields.clear();
                Value::Null
            }
            "group" | "groups" | "groupdict" if self.field(map, MATCH).is_some() => {
                self.read_match(map, name, invocation)?
            }
            "delete" | "clear" => {
                self.remove_entry(map, &key);
                self.unknown()
            }
            "update" | "copy" => {
                let into = if name == "copy" { self.new_object(Shape::Map) } else { map };
                self.add_entries(into, if name == "copy" { &receiver } else { &key }, at);
                self.add_keywords(into, invocation);
                Value::Object(into)
            }
            "forEach" => {
                self.for_each_element(&receiver, &mut |this, pair, _| {
                    let arguments = [1, 0].map(|index: usize| this.index(pair, index.into(), at));
                    this.call_back(&key, arguments.into_iter().chain([receiver]), at);
                });
                Value::Undefined
            }
            _ => {
                self.forget_contents(map);
                return None;
            }
        })
    }

    /// Python's `dict(…)`, and with a `factory` its `defaultdict`.
    pub(super) fn new_map(
        &mut self,
        factory: Option<Value<'m>>,
        entries: &Value<'m>,
        invocation: &Invocation<'m>,
    ) -> Value<'m> {
        let (map, at) = (self.new_object(Shape::Map), invocation.at);
        self.add_entries(map, entries, at);
        self.add_keywords(map, invocation);
        factory.into_iter().for_each(|it| self.inherit(map, FACTORY, it, at));
        Value::Object(map)
    }

    fn inherit(&mut self, map: ObjectId, name: &str, value: Value<'m>, at: Place) {
        let base = self.new_object(Shape::Record);
        self.set_field(base, name, Field { value, key: Value::Unset, at });
        self.heap.objects[map].ancestors = self.keep([base]);
    }

    /// Python's match in a known text: a dictionary of its `groups`, by their numbers and names.
    pub(super) fn known_match(
        &mut self,
        groups: Vec<Value<'m>>,
        regex: &Regex,
        at: Place,
    ) -> Value<'m> {
        let map = self.new_object(Shape::Map);
        for (number, group) in groups.iter().enumerate() {
            self.set_entry(map, number.into(), *group, at);
            if let Some(name) =
                number.checked_sub(1).and_then(|it| regex.groups.get(it)?.name.as_ref())
            {
                self.set_field(map, name, Field { value: *group, key: Value::Unset, at });
            }
        }
        let all = self.tuple(groups.into_iter().skip(1).collect());
        self.inherit(map, MATCH, all, at);
        Value::Object(map)
    }

    fn read_match(
        &mut self,
        map: ObjectId,
        name: &str,
        invocation: &Invocation<'m>,
    ) -> Option<Value<'m>> {
        let arguments: Vec<_> = invocation.values().cloned().collect();
        Some(match (name, &arguments[..]) {
            ("group", []) => self.index(Value::Object(map), 0.into(), invocation.at),
            ("group", [key]) => self.index(Value::Object(map), *key, invocation.at),
            ("groups", []) => self.field(map, MATCH)?,
            ("groupdict", []) => {
                let named = self.new_map(None, &Value::Object(map), invocation);
                self.heap.objects[named.object()?].fields.retain(|_, it| it.key.is_nothing());
                named
            }
            _ => return None,
        })
    }

    pub(in crate::eval) fn has_default(&self, map: ObjectId) -> bool {
        self.field(map, FACTORY).is_some()
    }

    /// What indexing gives with a key that the dictionary lacks.
    pub(in crate::eval) fn absent_entry(
        &mut self,
        map: ObjectId,
        key: Value<'m>,
        at: Place,
    ) -> Value<'m> {
        let Some(factory) = self.field(map, FACTORY) else { return self.unknown() };
        let value = self.apply(factory, Value::Unset, &Invocation::at(at));
        self.set_entry(map, key, value, at);
        value
    }

    pub(super) fn add_keywords(&mut self, map: ObjectId, invocation: &Invocation<'m>) {
        self.heap.objects[map].is_open |= invocation.is_open;
        for (name, argument) in &invocation.keywords {
            self.set_field(
                map,
                name,
                Field { value: argument.value, key: Value::Unset, at: argument.at },
            );
        }
    }
}
