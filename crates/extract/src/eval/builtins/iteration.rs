//! Python's functions that go through collections, or make them.

use crate::eval::Machine;
use crate::eval::conditions::Condition;
use crate::eval::invocation::Invocation;
use crate::eval::objects::Elements;
use crate::eval::value::{Bound, Callee, Value};
use crate::ir::Shape;
use crate::limits::MAX_TURNS;

impl<'m> Machine<'m> {
    pub(super) fn iteration_function(
        &mut self,
        path: &str,
        first: Value<'m>,
        invocation: &Invocation<'m>,
    ) -> Option<Value<'m>> {
        let (at, count) = (invocation.at, invocation.positional.len());
        let shape = match path {
            "tuple" => Shape::Tuple,
            "set" | "frozenset" => Shape::Set,
            _ => Shape::List,
        };
        Some(match path {
            "list" | "tuple" | "set" | "frozenset" if count == 0 => {
                Value::Object(self.new_object(shape))
            }
            "list" | "tuple" | "iter" if matches!(first, Value::Unknown(_)) => first,
            "list" | "tuple" | "iter" => self.copied(&first, shape),
            "set" | "frozenset" => self.distinct(&first, shape),
            "enumerate" => {
                let start =
                    invocation.argument(1, "start").map_or(Some(0), |it| it.value.integer());
                self.enumerated(&first, start?)
            }
            "map" if count > 2 => {
                let rows = self.zipped(&invocation.without_first())?;
                self.starmap(&first, &rows, invocation)
            }
            "itertools.starmap" => self.starmap(&first, &invocation.value(1), invocation),
            "map" | "filter" if count == 2 => {
                let function = if first.is_nothing() { self.named("bool", at) } else { first };
                self.iterate(&invocation.value(1), path, &Invocation::of([function], at))
            }
            "functools.reduce" if count >= 2 => {
                let start = invocation.positional.get(2).map(|it| it.value);
                self.iterate(
                    &invocation.value(1),
                    "reduce",
                    &Invocation::of([first].into_iter().chain(start), at),
                )
            }
            "dict.fromkeys" => {
                let map = self.new_object(Shape::Map);
                let value = invocation.positional.get(1).map_or(Value::Null, |it| it.value);
                self.for_each_element(&first, &mut |this, key, _| {
                    this.set_entry(map, key, value, at)
                });
                Value::Object(map)
            }
            "any" | "all" => {
                // Either is decided by one element: a true one, or a false one.
                let (Elements { items, is_exact }, is_any) =
                    (self.elements_of_any(first), path == "any");
                let mut is_decided = if is_exact { Condition::FALSE } else { self.undecided() };
                for item in &items {
                    let decides = self.condition_on(item, &mut |this, it| match it {
                        Value::Unset => Condition::FALSE,
                        _ if is_any => this.truth(it),
                        _ => !this.truth(it),
                    });
                    if is_exact {
                        is_decided = self.heap.conditions.or(is_decided, decides);
                    }
                }
                self.test(if is_any { is_decided } else { !is_decided })
            }
            "next" => {
                let mut items = self.elements_of_any(first).items;
                // An iterator is held as a list, of which some are now gone.
                first.object().into_iter().for_each(|it| self.open(it));
                items.extend(invocation.positional.get(1).map(|it| it.value));
                let some = self.any_of(items);
                self.or_unknown_if_unset(some)
            }
            "sorted" | "reversed" => {
                self.each_layout(&first, &mut |this| this.reordered(first, path, invocation))
            }
            "sum"
                if let Some(start) =
                    invocation.value(1).object().filter(|&it| self.is_sequence(it)) =>
            {
                let all = self.copied(&Value::Object(start), Shape::List).object()?;
                self.for_each_element(&first, &mut |this, part, _| this.extend(all, &part));
                Value::Object(all)
            }
            "zip" => self.zipped(invocation)?,
            "range" if self.has_steps() => {
                let (start, end, step) = match invocation.integers()?[..] {
                    [end] => (0, end, 1),
                    [start, end] => (start, end, 1),
                    [start, end, step] if step != 0 => (start, end, step),
                    _ => return None,
                };
                let length = (end - start + step - step.signum()) / step;
                let numbers = (0..length).map(|it| Value::from((start + it * step) as f64));
                (length <= self.most_made() as i64).then(|| self.list(numbers.collect()))?
            }
            "itertools.chain" => self.chained(invocation.values()),
            "itertools.chain.from_iterable" => {
                let parts = self.exact_elements(&first)?;
                self.chained(parts.iter())
            }
            "itertools.product"
                if invocation.keywords.is_empty() && count <= 8 && self.has_steps() =>
            {
                let mut rows = vec![Vec::new()];
                for column in self.columns(invocation)? {
                    (rows.len() * column.len() <= self.most_made()).then_some(())?;
                    let longer = rows.iter().flat_map(|row: &Vec<_>| {
                        column.iter().map(move |it| [&row[..], std::slice::from_ref(it)].concat())
                    });
                    rows = longer.collect();
                }
                self.tuples(rows)
            }
            "operator.add" | "operator.concat" if count == 2 => {
                self.add(&[first, invocation.value(1)], &[at, at], at)
            }
            "operator.itemgetter" | "operator.attrgetter" if count == 1 => {
                let callee = Callee::Value(self.named(&format!("{path}.get"), at));
                let positional = self.context.arena.keep_all(&invocation.positional);
                Value::Bound(self.keep(Bound { positional, ..Bound::new(callee, Value::Unset) }))
            }
            "operator.itemgetter.get" => self.index(invocation.value(1), first, at),
            "operator.attrgetter.get" => {
                let names = first.known_text()?;
                names.split('.').fold(invocation.value(1), |it, name| self.member(it, name, at))
            }
            _ => return None,
        })
    }

    /// `sorted` and `reversed`.
    fn reordered(
        &mut self,
        collection: Value<'m>,
        path: &str,
        invocation: &Invocation<'m>,
    ) -> Value<'m> {
        let is_whole_set = collection.object().is_some_and(|it| {
            self.heap.objects[it].shape == Shape::Set && !self.heap.objects[it].is_open
        });
        // Sorting gives a set an order, unless its key leaves ties.
        let items = if is_whole_set && path == "sorted" && invocation.keyword("key").is_none() {
            self.distinct_of_set(&collection)
        } else {
            self.exact_elements(&collection)
        };
        let ordered = items.and_then(|it| {
            if path == "sorted" {
                self.sorted(it, invocation)
            } else {
                Some(it.into_iter().rev().collect())
            }
        });
        let elements = ordered.map_or_else(
            || Elements { is_exact: false, ..self.elements_of_any(collection) },
            |items| Elements { items, is_exact: true },
        );
        self.sequence(Shape::List, elements)
    }

    /// The most elements that are worth making.
    pub(super) fn most_made(&self) -> usize {
        if self.path.is_wanted || self.path.is_loading { MAX_TURNS / 10 } else { 16 }
    }

    fn chained<'v>(&mut self, parts: impl Iterator<Item = &'v Value<'m>>) -> Value<'m>
    where
        'm: 'v,
    {
        let joined = self.new_object(Shape::List);
        parts.for_each(|it| self.extend(joined, it));
        Value::Object(joined)
    }

    fn columns(&mut self, invocation: &Invocation<'m>) -> Option<Vec<Vec<Value<'m>>>> {
        invocation.positional.iter().map(|it| self.exact_elements(&it.value)).collect()
    }

    fn tuples(&mut self, rows: impl IntoIterator<Item = Vec<Value<'m>>>) -> Value<'m> {
        let rows = rows.into_iter().map(|it| self.tuple(it)).collect();
        self.list(rows)
    }

    pub(super) fn zipped(&mut self, invocation: &Invocation<'m>) -> Option<Value<'m>> {
        // One iterator that is given twice is read in turn.
        let is_repeated = invocation.value(0).is(&invocation.value(1));
        let columns = self.columns(invocation).filter(|_| !is_repeated)?;
        let row = |index: usize| columns.iter().map(|it| it[index]).collect();
        Some(self.tuples((0..columns.iter().map(Vec::len).min()?).map(row)))
    }

    fn starmap(
        &mut self,
        function: &Value<'m>,
        rows: &Value<'m>,
        invocation: &Invocation<'m>,
    ) -> Value<'m> {
        let results = self.new_object(Shape::List);
        self.for_each_element(rows, &mut |this, row, _| {
            let result = this.each(row, &mut |this, row| match this.exact_elements(&row) {
                Some(arguments) => this.call_back(function, arguments, invocation.at),
                None => {
                    this.escape(function);
                    this.blur(&row)
                }
            });
            this.push(results, result);
        });
        Value::Object(results)
    }

    fn distinct_of_set(&mut self, set: &Value<'m>) -> Option<Vec<Value<'m>>> {
        let items = self.elements(set).items;
        let list = self.list(items);
        let distinct = self.distinct(&list, Shape::List);
        self.exact_elements(&distinct)
    }
}
