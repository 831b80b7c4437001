//! Slices, iterators, and the methods that they share with `Option`.
//!
//! An iterator over what is known is a list. Any other value may be an `Option` or stand for each
//! element of an unknown iterator, so it is never taken for a list of one.

use crate::eval::Machine;
use crate::eval::invocation::Invocation;
use crate::eval::objects::Elements;
use crate::eval::value::{ObjectId, Sort, Text, Value};
use crate::ir::Shape;

/// The methods whose last argument is called on each element.
const VISITORS: &[&str] = &[
    "map",
    "and_then",
    "filter_map",
    "flat_map",
    "find_map",
    "map_or",
    "map_or_else",
    "filter",
    "find",
    "any",
    "all",
    "position",
    "for_each",
    "try_for_each",
    "is_some_and",
    "is_ok_and",
    "is_none_or",
    "with",
];

impl<'m> Machine<'m> {
    fn as_list(&self, value: &Value<'m>) -> Option<ObjectId> {
        value.object().filter(|&it| self.heap.objects[it].shape == Shape::List)
    }

    pub(super) fn iterable(&mut self, value: Value<'m>) -> Value<'m> {
        let items = match value {
            _ if self.as_list(&value).is_some() => return value,
            Value::Unknown(_) => return value,
            Value::Object(it) if self.heap.objects[it].shape == Shape::Record => {
                return self.blur(&value);
            }
            _ if value.is_nothing() => Vec::new(),
            _ => vec![value],
        };
        self.sequence(Shape::List, Elements { items, is_exact: false })
    }

    pub(super) fn iterator_method(
        &mut self,
        receiver: &Value<'m>,
        name: &str,
        invocation: &Invocation<'m>,
    ) -> Option<Value<'m>> {
        let (first, at, list) = (invocation.value(0), invocation.at, self.as_list(receiver));
        if let Some(list) = list.filter(|_| name.ends_with("_mut") && name != "as_mut") {
            self.forget_strings(list);
        }
        let function = invocation.positional.last().map(|it| &it.value);
        let is_function = |it: &&Value<'m>| matches!(it, Value::Function(_)) || it.path().is_some();
        if let Some(function) = function.filter(is_function).filter(|_| VISITORS.contains(&name)) {
            let is_sequence = receiver
                .facts()
                .is_some_and(|it| matches!(it.sort, Sort::Matches(_) | Sort::Pieces));
            return match receiver {
                Value::Text(_) if name == "find" => None,
                _ if name.starts_with("map_or") || list.is_none() && !is_sequence => {
                    Some(self.visit_content(receiver, name, function, invocation))
                }
                _ => Some(self.visit_elements(receiver, name, function, invocation)),
            };
        }
        Some(match (name, list) {
            (
                "iter" | "iter_mut" | "into_iter" | "par_iter" | "collect" | "to_vec" | "peekable",
                _,
            ) => match self.iterable(*receiver) {
                all @ Value::Object(_) => self.copied(&all, Shape::List),
                unknown => unknown,
            },
            ("enumerate", _) => {
                let all = self.iterable(*receiver);
                self.enumerated(&all, 0)
            }
            ("join" | "concat", Some(_)) => {
                let nothing = Text::computed(&[], false, at);
                self.each(first, &mut |this, separator| match separator.text() {
                    Some(separator) => this.join(receiver, separator, at),
                    None if name == "concat" => this.join(receiver, &nothing, at),
                    None => this.blur(receiver),
                })
            }
            ("chain" | "extend" | "extend_from_slice", Some(list)) => {
                let more = self.each(first, &mut |this, it| this.iterable(it));
                self.extend(list, &more);
                *receiver
            }
            ("zip", Some(_)) if self.as_list(&first).is_some() => {
                self.zipped(&Invocation::of([*receiver, first], at))?
            }
            ("fold", Some(_)) => {
                self.iterate(receiver, "reduce", &Invocation::of([invocation.value(1), first], at))
            }
            ("chars", None) if receiver.text().is_some() => {
                self.escape_text(receiver);
                self.copied(receiver, Shape::List)
            }
            ("push", Some(list)) => {
                self.push(list, first);
                Value::Undefined
            }
            (
                "rev" | "reverse" | "sort" | "sort_unstable" | "dedup" | "skip" | "take"
                | "flatten",
                Some(list),
            ) => {
                let count = first.integer().and_then(|it| usize::try_from(it).ok());
                let items = self.exact_elements(receiver).and_then(|items| match name {
                    "rev" | "reverse" => Some(items.into_iter().rev().collect()),
                    "sort" | "sort_unstable" => self.sorted(items, invocation),
                    "skip" => Some(items.into_iter().skip(count?).collect()),
                    "take" => Some(items.into_iter().take(count?).collect()),
                    _ => None,
                });
                self.replace_items(list, items, &[]);
                *receiver
            }
            ("get" | "first" | "last" | "next" | "nth" | "pop", Some(list)) => {
                let key = if name == "first" { 0.into() } else { first };
                let found = match name {
                    "get" | "first" => self.index(*receiver, key, at),
                    _ => self.some_value_of(list, &Value::Unset),
                };
                if matches!(name, "next" | "nth" | "pop") {
                    self.open(list);
                }
                self.perhaps_null(found)
            }
            ("contains", Some(_)) => {
                let is_there = self.contains(receiver, &first);
                self.test(is_there)
            }
            _ => return None,
        })
    }

    /// A string is changed in place, through a reference that is not followed.
    fn forget_strings(&mut self, list: ObjectId) {
        let items = self.heap.objects[list].items.clone();
        self.steps.taken += items.len() / 4;
        for (index, item) in items.iter().enumerate() {
            if item.may_be(&|it| it.text().is_some()) && self.path.dead_code.is_none() {
                self.heap.objects[list].items[index] = self.blur(item);
            }
        }
    }

    fn perhaps_null(&mut self, value: Value<'m>) -> Value<'m> {
        let is_there = self.undecided();
        self.either(is_there, value, Value::Null)
    }

    fn visit_elements(
        &mut self,
        all: &Value<'m>,
        name: &str,
        function: &Value<'m>,
        invocation: &Invocation<'m>,
    ) -> Value<'m> {
        let results = self.new_object(Shape::List);
        self.for_each_element(all, &mut |this, element, _| {
            let result = this.call_back(function, [element], invocation.at);
            let (holds, kept) = match name {
                "map" | "and_then" | "with" => (true.into(), result),
                "filter_map" | "find_map" => (this.is_some(&result), result),
                "filter" | "find" => (this.truth(&result), element),
                "flat_map" => {
                    let more = this.each(result, &mut |this, it| this.iterable(it));
                    return this.extend(results, &more);
                }
                _ => return,
            };
            this.when(holds, |this| this.push(results, this.narrowed(kept)));
        });
        match name {
            "map" | "filter" | "filter_map" | "flat_map" => Value::Object(results),
            "find" | "find_map" => {
                let mut found = Vec::new();
                for item in self.elements(&Value::Object(results)).items {
                    item.for_each_leaf(&mut |it| found.extend((!it.is_nothing()).then_some(*it)));
                }
                found.push(Value::Null);
                self.any_of(found)
            }
            _ => self.blur(&Value::Object(results)),
        }
    }

    fn visit_content(
        &mut self,
        whole: &Value<'m>,
        name: &str,
        function: &Value<'m>,
        invocation: &Invocation<'m>,
    ) -> Value<'m> {
        let at = invocation.at;
        let content = match whole {
            Value::Unknown(unknown) => self.part_of(unknown),
            Value::Null => self.unknown(),
            _ => *whole,
        };
        let result = self.any_number_of_times(|this| Ok(this.call_back(function, [content], at)));
        let result = if matches!(result, Value::Unset) { self.unknown() } else { result };
        let (is_some, default) = (self.is_some(whole), invocation.value(0));
        match name {
            "with" => result,
            "map" | "and_then" | "filter_map" | "find_map" => {
                self.either(is_some, result, Value::Null)
            }
            "map_or" => self.either(is_some, result, default),
            "map_or_else" => {
                let default = self.call_back(&default, [], at);
                self.either(is_some, result, default)
            }
            "filter" | "find" if matches!(whole, Value::Unknown(_)) => content,
            "filter" | "find" => self.perhaps_null(*whole),
            "flat_map" => self.blur(&result),
            _ => self.unknown(),
        }
    }
}
