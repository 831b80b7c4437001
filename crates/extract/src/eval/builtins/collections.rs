//! The methods of lists and sets.

use crate::eval::Machine;
use crate::eval::conditions::Condition;
use crate::eval::invocation::Invocation;
use crate::eval::objects::Elements;
use crate::eval::value::{Field, Object, ObjectId, Value};
use crate::ir::{Family, Place, Shape, Span};

/// JavaScript's methods that call a function on each element.
const ITERATORS: &[&str] = &[
    "map",
    "flatMap",
    "forEach",
    "filter",
    "find",
    "findLast",
    "findIndex",
    "some",
    "every",
    "reduce",
];

/// The methods that put something in, and show nothing of what was there.
const ADDERS: &[&str] = &["push", "unshift", "append", "extend", "insert", "add", "set", "update"];

/// Those that must know where each element stands.
const POSITIONAL: &[&str] = &[
    "unshift",
    "insert",
    "splice",
    "pop",
    "shift",
    "remove",
    "reverse",
    "sort",
    "toReversed",
    "toSorted",
    "at",
    "indexOf",
    "index",
];

impl<'m> Machine<'m> {
    pub(super) fn collection_method(
        &mut self,
        receiver: &Value<'m>,
        name: &str,
        invocation: &Invocation<'m>,
    ) -> Option<Value<'m>> {
        let is_javascript = self.family() == Family::JavaScript;
        let shape = receiver.object().map(|it| (it, self.heap.objects[it].shape));
        let takes_function =
            matches!(invocation.value(0), Value::Function(_) | Value::Bound(_) | Value::Unknown(_));
        if !ADDERS.contains(&name) && shape.is_some_and(|it| it.1 != Shape::Instance) {
            self.note_read_whole(receiver);
        }
        match shape {
            Some((map, Shape::Map)) => self.map_method(map, name, invocation),
            Some((_, Shape::Record | Shape::Instance | Shape::Class)) => None,
            None if !matches!(invocation.value(0), Value::Function(_))
                || !matches!(receiver, Value::Unknown(_)) =>
            {
                None
            }
            _ if is_javascript && takes_function && name == "reduce" => {
                Some(self.each_layout(receiver, &mut |it| it.iterate(receiver, name, invocation)))
            }
            _ if is_javascript && takes_function && ITERATORS.contains(&name) => {
                Some(self.iterate(receiver, name, invocation))
            }
            Some((list, _)) if POSITIONAL.contains(&name) => {
                Some(self.each_layout(receiver, &mut |this| {
                    this.list_method(list, name, invocation).unwrap_or_else(|| this.blur(receiver))
                }))
            }
            Some((list, _)) => self.list_method(list, name, invocation),
            None => None,
        }
    }

    /// Calls `visit` on each element, with its index, or once on any of them. Gives whether it was each.
    pub(super) fn for_each_element(
        &mut self,
        collection: &Value<'m>,
        visit: &mut dyn FnMut(&mut Self, Value<'m>, Value<'m>),
    ) -> bool {
        let Elements { items, is_exact } = self.elements_of_any(*collection);
        let (mut done, mut has_gaps) = (0, false);
        if is_exact && self.unrolls(&items) {
            while done < items.len() && self.has_steps() {
                let (item, index) =
                    (&items[done], if has_gaps { self.unknown() } else { done.into() });
                let is_there =
                    self.condition_on(item, &mut |_, it| (!matches!(it, Value::Unset)).into());
                has_gaps |= is_there != Condition::TRUE;
                self.with(
                    |it| &mut it.is_unrolling,
                    true,
                    |this| this.when(is_there, |this| visit(this, this.narrowed(*item), index)),
                );
                done += 1;
            }
        }
        if done < items.len() {
            let (element, index) = (self.any_of(items[done..].to_vec()), self.unknown());
            self.any_number_of_times(|this| {
                visit(this, element, index);
                Ok(Value::Undefined)
            });
        }
        done == items.len()
    }

    pub(super) fn when(&mut self, condition: Condition, mut work: impl FnMut(&mut Self)) {
        let _ = self.branch(condition, [Span::default(); 2], &mut |this, holds| {
            if holds {
                work(this);
            }
            Ok(Value::Undefined)
        });
    }

    /// Calls `function` as a callback that a collection's method is given.
    pub(super) fn call_back(
        &mut self,
        function: &Value<'m>,
        arguments: impl IntoIterator<Item = Value<'m>>,
        at: Place,
    ) -> Value<'m> {
        // What it assigns outside itself it may assign any number of times.
        let repeats = |this: &mut Self| {
            if let (Value::Function(closure), Some(_), false) =
                (function, this.path.repeats_since, this.path.is_unrolling)
            {
                this.forget_effects(closure, &Value::Unset);
            }
        };
        repeats(self);
        let result = self.apply(*function, Value::Unset, &Invocation::of(arguments, at));
        repeats(self);
        result
    }

    /// `map`, `filter` and the others that take a function, under JavaScript's names.
    pub(super) fn iterate(
        &mut self,
        collection: &Value<'m>,
        name: &str,
        invocation: &Invocation<'m>,
    ) -> Value<'m> {
        let (function, at) = (invocation.value(0), invocation.at);
        let (gives_index, takes_whole) = match (&function, self.family()) {
            (Value::Function(it), Family::JavaScript) => (true, it.function.parameters.len() > 2),
            _ => (false, false),
        };
        // It is the callback's `this`.
        if name != "reduce" {
            self.escape(&invocation.value(1));
        }
        let results = self.new_object(Shape::List);
        let (mut total, mut any, mut all) =
            (invocation.positional.get(1).map(|it| it.value), Condition::FALSE, Condition::TRUE);
        let saw_each = self.for_each_element(collection, &mut |this, element, index| {
            let whole = takes_whole.then_some(*collection);
            let index = gives_index.then_some(index).into_iter().chain(whole);
            if name == "reduce" {
                let is_sure = this.changes_surely(results);
                let before =
                    total.take().map(|it| if is_sure { it } else { this.widened(it, false) });
                let after = before.map_or(element, |before| {
                    this.call_back(&function, [before, element].into_iter().chain(index), at)
                });
                if !is_sure && this.is_regex_or_match(&after) {
                    this.escape_keeping_shape(&after);
                }
                total = Some(if is_sure { after } else { this.widened(after, false) });
                return;
            }
            let goes_on = match name {
                "some" | "find" | "findIndex" => !any,
                "every" => all,
                _ => Condition::TRUE,
            };
            let arguments = [element].into_iter().chain(index);
            this.when(goes_on, |this| {
                let result = this.call_back(&function, arguments.clone(), at);
                match name {
                    "map" => this.push(results, result),
                    "flatMap" => this.push_flat(results, result),
                    "forEach" => {}
                    _ => {
                        let holds = this.truth(&result);
                        let conditions = &mut this.heap.conditions;
                        (any, all) = (conditions.or(any, holds), conditions.and(all, holds));
                        this.when(holds, |this| this.push(results, element));
                    }
                }
            });
        });
        match name {
            "map" | "flatMap" | "filter" => Value::Object(results),
            "reduce" => total.unwrap_or(Value::Undefined),
            "find" | "findLast" => {
                let mut found = self.elements(&Value::Object(results)).items;
                found.push(Value::Undefined);
                let found = self.any_of(found);
                self.each(found, &mut |_, it| {
                    if matches!(it, Value::Unset) { Value::Undefined } else { it }
                })
            }
            "some" | "every" if saw_each && self.exact_elements(collection).is_some() => {
                self.test(if name == "some" { any } else { all })
            }
            _ => self.unknown(),
        }
    }

    /// Adds the elements of `value` if it is a list, and otherwise `value` itself.
    fn push_flat(&mut self, list: ObjectId, value: Value<'m>) {
        self.each(value, &mut |this, value| {
            match &value {
                Value::Object(inner) if this.is_sequence(*inner) => this.extend(list, &value),
                Value::Unknown(_) => this.extend(list, &value),
                Value::Unset => {}
                _ => this.push(list, value),
            }
            Value::Undefined
        });
    }

    fn list_method(
        &mut self,
        list: ObjectId,
        name: &str,
        invocation: &Invocation<'m>,
    ) -> Option<Value<'m>> {
        let (receiver, first, at) = (Value::Object(list), invocation.value(0), invocation.at);
        let arguments: Vec<_> = invocation.positional.iter().map(|it| it.value).collect();
        if invocation.is_open {
            self.open(list);
        }
        match name {
            "push" | "append" => arguments.into_iter().for_each(|it| self.push(list, it)),
            "add" => {
                let is_there = self.contains(&receiver, &first);
                self.when(!is_there, |this| this.push(list, first));
                return Some(receiver);
            }
            "extend" | "update" => arguments.iter().for_each(|it| self.extend(list, it)),
            "unshift" => drop(self.splice(list, Some((0, 0)), &arguments)),
            "insert" => drop(self.splice(list, first.integer().zip(Some(0)), arguments.get(1..)?)),
            "splice" => {
                let count = arguments.get(1).map_or(Some(i64::MAX), Value::integer);
                let added = arguments.get(2..).unwrap_or_default();
                return Some(match self.splice(list, first.integer().zip(count), added) {
                    Some(removed) => self.list(removed),
                    None => self.copied(&receiver, Shape::List),
                });
            }
            "pop" | "shift" => {
                let last = if name == "pop" { -1 } else { 0 };
                let index = arguments.first().filter(|_| self.family() == Family::Python);
                let index = index.map_or(Some(last), Value::integer);
                let taken = self.splice(list, index.zip(Some(1)), &[]).and_then(|mut it| it.pop());
                return Some(taken.unwrap_or_else(|| self.some_value_of(list, &Value::Unset)));
            }
            "remove" => {
                let index = self.position_in(&receiver, &first).filter(|&it| it >= 0);
                self.splice(list, index.zip(Some(1)), &[]);
            }
            "fill" => {
                let length = self.exact_length(list).filter(|_| arguments.len() == 1);
                self.replace_items(list, length.map(|it| vec![first; it]), &arguments);
                return Some(receiver);
            }
            "reverse" | "sort" | "toReversed" | "toSorted" => {
                let list = if name.starts_with("to") {
                    self.copied(&receiver, Shape::List).object()?
                } else {
                    list
                };
                let items = self.exact_elements(&Value::Object(list));
                let ordered = match name {
                    "reverse" | "toReversed" => items.map(|it| it.into_iter().rev().collect()),
                    _ => items.and_then(|items| self.sorted(items, invocation)),
                };
                self.replace_items(list, ordered, &[]);
                return Some(Value::Object(list));
            }
            "clear" => self.replace_items(list, Some(Vec::new()), &[]),
            "discard" | "delete" => self.open(list),
            "join" if self.family() == Family::JavaScript => {
                let separator = if first.is_nothing() { self.implied(",", at) } else { first };
                return Some(self.each(separator, &mut |this, separator| {
                    let mut between = Vec::new();
                    this.spell(&separator, at, &mut between);
                    this.join(
                        &receiver,
                        &crate::eval::value::Text::computed(
                            this.context.arena.keep_all(&between),
                            false,
                            at,
                        ),
                        at,
                    )
                }));
            }
            "concat" | "flat" => {
                let joined = self.new_object(Shape::List);
                self.heap.objects[joined].is_open =
                    invocation.is_open || name == "flat" && !arguments.is_empty();
                let own = self.elements(&receiver);
                self.heap.objects[joined].is_open |= !own.is_exact;
                own.items.into_iter().for_each(|it| {
                    if name == "flat" { self.push_flat(joined, it) } else { self.push(joined, it) }
                });
                arguments
                    .into_iter()
                    .filter(|_| name == "concat")
                    .for_each(|it| self.push_flat(joined, it));
                return Some(Value::Object(joined));
            }
            "slice" => return Some(self.slice(&receiver, &first, &invocation.value(1), at)),
            "copy" | "values" => {
                return Some(self.copied(&receiver, self.heap.objects[list].shape));
            }
            "entries" => return Some(self.enumerated(&receiver, 0)),
            "includes" | "has" if arguments.len() == 1 => {
                let is_there = self.contains(&receiver, &first);
                return Some(self.test(is_there));
            }
            "at" => {
                let back = first.integer().filter(|&it| it < 0);
                let index =
                    back.and_then(|it| self.exact_length(list)?.checked_add_signed(it as isize));
                return Some(self.index(receiver, index.map_or(first, Value::from), at));
            }
            "indexOf" | "index" | "count" => {
                let is_first = name != "count" && arguments.len() == 1;
                let index = is_first.then(|| self.position_in(&receiver, &first)).flatten();
                self.escape_keeping_shape(&receiver);
                let unknown = self.only_reads(invocation);
                return Some(index.map_or(unknown, |it| Value::from(it as f64)));
            }
            _ => return None,
        }
        Some(self.unknown())
    }

    /// Puts `added` in place of a count of elements from a start, which counts back if it is negative.
    /// Gives those that are removed, if they are known.
    pub(in crate::eval) fn splice(
        &mut self,
        list: ObjectId,
        part: Option<(i64, i64)>,
        added: &[Value<'m>],
    ) -> Option<Vec<Value<'m>>> {
        let items = part.and_then(|_| self.exact_elements(&Value::Object(list)));
        let spliced = items.zip(part).map(|(mut items, (start, count))| {
            let length = items.len() as i64;
            let start = if start < 0 { start + length } else { start }.clamp(0, length);
            let end = start + count.clamp(0, length - start);
            let removed = items.splice(start as usize..end as usize, added.iter().cloned());
            (Vec::from_iter(removed), items)
        });
        let (removed, items) = spliced.unzip();
        self.replace_items(list, items, added);
        removed.filter(|_| !self.heap.objects[list].is_open)
    }

    /// The index of the first element that equals `wanted`, or -1.
    fn position_in(&mut self, list: &Value<'m>, wanted: &Value<'m>) -> Option<i64> {
        self.key_name(wanted).filter(|_| self.has_steps())?;
        for (item, index) in self.exact_elements(list)?.iter().zip(0..) {
            let is_equal = self.equals(item, wanted, false);
            if self.heap.conditions.decide(is_equal)? {
                return Some(index);
            }
        }
        Some(-1)
    }

    /// A copy of the lists and tables in `value`, down to `depth`.
    pub(super) fn deep_copy(&mut self, value: Value<'m>, depth: usize) -> Value<'m> {
        self.each(value, &mut |this, value| {
            let Some(old) = value.object() else { return value };
            let Object { shape, is_open, .. } = this.heap.objects[old];
            if depth == 0 || !this.has_steps() || matches!(shape, Shape::Instance | Shape::Class) {
                return this.blur(&value);
            }
            let new = this.new_object(shape);
            for item in this.heap.objects[old].items.clone() {
                let item = this.deep_copy(item, depth - 1);
                this.push(new, item);
            }
            for (name, field) in this.heap.objects[old].fields.clone() {
                let value = this.deep_copy(field.value, depth - 1);
                this.set_field(new, &name, Field { value, ..field });
            }
            this.heap.objects[new].is_open |= is_open || this.has_default(old);
            Value::Object(new)
        })
    }

    pub(super) fn copied(&mut self, collection: &Value<'m>, shape: Shape) -> Value<'m> {
        let elements = self.elements_of_any(*collection);
        self.sequence(shape, elements)
    }

    /// The elements without repeats, if it can be told which those are.
    pub(super) fn distinct(&mut self, collection: &Value<'m>, shape: Shape) -> Value<'m> {
        let (mut elements, mut seen) =
            (self.elements_of_any(*collection), rustc_hash::FxHashSet::default());
        let mut is_exact = elements.is_exact;
        elements.items.retain(|item| {
            let name = self.key_name(item).map(|name| (name, item.text().is_some()));
            is_exact &= name.is_some();
            name.is_none_or(|name| seen.insert(name))
        });
        self.sequence(shape, Elements { is_exact, ..elements })
    }

    /// Each element after its index, which is counted from `start`.
    pub(super) fn enumerated(&mut self, collection: &Value<'m>, start: i64) -> Value<'m> {
        let pairs = self.new_object(Shape::List);
        self.for_each_element(collection, &mut |this, element, index| {
            let index = index.integer().map_or(index, |it| Value::from((start + it) as f64));
            let pair = this.tuple(vec![index, element]);
            this.push(pairs, pair)
        });
        Value::Object(pairs)
    }

    /// A stable sort: by JavaScript's comparing function or Python's `key` and `reverse`, if given.
    pub(super) fn sorted(
        &mut self,
        items: Vec<Value<'m>>,
        invocation: &Invocation<'m>,
    ) -> Option<Vec<Value<'m>>> {
        let at = invocation.at;
        if let Some(compare) =
            invocation.positional.first().filter(|_| self.family() == Family::JavaScript)
        {
            let mut sorted: Vec<Value<'m>> = Vec::new();
            for item in items {
                let (mut low, mut high) = (0, sorted.len());
                while low < high {
                    let middle = low.midpoint(high);
                    let order =
                        self.call_back(&compare.value, [item, sorted[middle]], at).number()?;
                    if order < 0.0 { high = middle } else { low = middle + 1 }
                }
                sorted.insert(low, item);
            }
            return Some(sorted);
        }
        let is_reversed =
            invocation.keyword("reverse").map_or(Condition::FALSE, |it| self.truth(&it.value));
        let is_reversed = self.heap.conditions.decide(is_reversed)?;
        let mut keyed = Vec::new();
        for item in items {
            let key = invocation
                .keyword("key")
                .map_or(item, |key| self.call_back(&key.value, [item], at));
            let parts = if key.object().is_some() { self.exact_elements(&key)? } else { vec![key] };
            let order = |part: &Value<'m>| match part
                .integer()
                .filter(|_| self.family() != Family::JavaScript)
            {
                Some(number) => Some(vec![number]),
                None => Some(part.whole_text()?.iter().map(|it| i64::from(it.c)).collect()),
            };
            keyed.push((parts.iter().map(order).collect::<Option<Vec<Vec<_>>>>()?, item));
        }
        keyed.sort_by(|a, b| if is_reversed { b.0.cmp(&a.0) } else { a.0.cmp(&b.0) });
        Some(keyed.into_iter().map(|(_, item)| item).collect())
    }
}
