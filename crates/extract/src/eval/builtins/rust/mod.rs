//! Rust's standard library. An `Option` or a `Result` is its content, or else null, and a reference,
//! a `Box` or a lazy cell is what it holds.

mod iterators;
mod regex;

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use super::formatting::Key;
use crate::eval::Machine;
use crate::eval::conditions::{Condition, Formula};
use crate::eval::invocation::Invocation;
use crate::eval::value::Value;
use crate::ir::{Place, Shape};
use crate::libraries::{REGEX_CRATES, STANDARD_CRATES};

/// The longest range that is made a list.
const MAX_RANGE: i64 = 256;

/// The methods that give what they are called on, or another view of it.
const CONVERSIONS: &[&str] = &[
    "as_str",
    "as_ref",
    "as_mut",
    "as_deref",
    "as_slice",
    "as_bytes",
    "to_string",
    "to_owned",
    "into",
    "into_owned",
    "into_boxed_str",
    "leak",
    "clone",
    "cloned",
    "copied",
    "borrow",
    "deref",
    "lock",
    "ok",
    "ok_or",
    "ok_or_else",
    "map_err",
    "inspect_err",
    "context",
    "with_context",
    "wrap_err",
    "transpose",
];

/// The methods of strings, with the names under which the other languages have them.
const TEXT_METHODS: &[(&str, &str)] = &[
    ("trim", "trim"),
    ("trim_start", "trimStart"),
    ("trim_end", "trimEnd"),
    ("to_lowercase", "lower"),
    ("to_uppercase", "upper"),
    ("replace", "replaceAll"),
    ("repeat", "repeat"),
    ("starts_with", "startsWith"),
    ("ends_with", "endsWith"),
    ("contains", "includes"),
    ("split", "split"),
    ("split_whitespace", "split"),
    ("lines", "splitlines"),
];

pub fn is_builtin(path: &str) -> bool {
    let first = path.split('.').next().unwrap_or(path);
    STANDARD_CRATES.contains(&first) || REGEX_CRATES.contains(&first)
}

impl<'m> Machine<'m> {
    pub(super) fn rust_function(
        &mut self,
        path: &str,
        invocation: &Invocation<'m>,
    ) -> Option<Value<'m>> {
        let (library, item) = path.split_once('.').filter(|_| is_builtin(path))?;
        let known = match library {
            _ if REGEX_CRATES.contains(&library) => self.regex_function(library, item, invocation),
            "std" if !item.contains('.') => self.intrinsic(item, invocation),
            _ => self.standard_function(path, invocation),
        };
        Some(known.unwrap_or_else(|| {
            self.escape_arguments(invocation);
            self.passes_text_on(invocation)
        }))
    }

    /// The prelude, and what the lowering has no node for.
    fn intrinsic(&mut self, name: &str, invocation: &Invocation<'m>) -> Option<Value<'m>> {
        let (first, at) = (invocation.value(0), invocation.at);
        Some(match name {
            "Some" | "Ok" => first,
            "Err" => {
                self.escape(&first);
                Value::Null
            }
            "drop" => Value::Undefined,
            "read" => self.only_reads(invocation),
            "content" => self.content(first),
            "is_some" => {
                let is_some = self.is_some(&first);
                self.test(is_some)
            }
            "range" => {
                let (start, end) = first.integer().zip(invocation.value(1).integer())?;
                let numbers = (end - start <= MAX_RANGE).then_some(start..end)?;
                self.list(numbers.map(|it| Value::from(it as f64)).collect())
            }
            "is_variant" => {
                let holds = self.condition_on(&first, &mut |this, it| match it {
                    Value::Unknown(_) => this.equals(it, &invocation.value(1), false),
                    _ => this.undecided(),
                });
                self.test(holds)
            }
            "part" => self.blur(&first),
            "elements" => self.each(first, &mut |this, it| this.iterable(it)),
            "changed" => self.each(first, &mut |this, it| match it {
                Value::Object(_) | Value::Pattern(_) | Value::Function(_) => it,
                _ => this.blur(&it),
            }),
            "append" => self.each(first, &mut |this, whole| this.appended(whole, invocation)),
            "struct" => {
                if let Some((record, own_type)) = first.object().zip(invocation.value(1).object()) {
                    self.heap.objects[record].ancestors = self.keep([own_type]);
                }
                first
            }
            "implement" => {
                self.implement(first.object()?, invocation.value(1).object()?);
                Value::Undefined
            }
            "slice" => self.with_each_argument(invocation, &mut |this, invocation| {
                let [whole, start, end] = [0, 1, 2].map(|it| invocation.value(it));
                // Offsets count bytes.
                match whole.text() {
                    _ if start.is_nothing() && end.is_nothing() => whole,
                    Some(text) if text.glyphs().iter().any(|it| it.c >= 0x80) => this.blur(&whole),
                    _ => this.slice(&whole, &start, &end, at),
                }
            }),
            "format" => self.format_braces(first.text()?, at, &mut |_, key| match key {
                Key::Name(name) => invocation.keyword(name).map(|it| it.value),
                Key::Position(position) => {
                    let named = invocation.keywords.iter().map(|(_, it)| it);
                    invocation
                        .positional
                        .iter()
                        .skip(1)
                        .chain(named)
                        .nth(*position)
                        .map(|it| it.value)
                }
            })?,
            _ => return None,
        })
    }

    fn standard_function(&mut self, path: &str, invocation: &Invocation<'m>) -> Option<Value<'m>> {
        let (mut names, first, at) = (path.rsplit('.'), invocation.value(0), invocation.at);
        let (name, owner) = (names.next()?, names.next()?);
        Some(match (owner, name) {
            ("Lazy" | "LazyLock" | "LazyCell", "new") => self.call_back(&first, [], at),
            ("Box" | "Arc" | "Rc" | "Mutex" | "RwLock", "new" | "from" | "leak" | "clone")
            | ("Lazy" | "LazyLock" | "LazyCell", "force")
            | ("String" | "Vec" | "Cow", "from" | "Borrowed" | "Owned") => first,
            ("String", "new" | "with_capacity") => self.implied("", at),
            ("Vec", "new" | "with_capacity") => self.list(Vec::new()),
            ("HashMap" | "BTreeMap" | "HashSet" | "BTreeSet", "from") => {
                let unordered = self.copied(&first, Shape::List);
                self.open(unordered.object()?);
                unordered
            }
            ("Option" | "Result", "unwrap") => self.content(first),
            ("Option" | "Result" | "String" | "str" | "ToString" | "ToOwned" | "Into", _) => {
                self.call_method(first, name, &invocation.without_first())
            }
            _ => return None,
        })
    }

    fn is_some(&mut self, value: &Value<'m>) -> Condition {
        self.condition_on(value, &mut |this, leaf| match leaf {
            Value::Null => Condition::FALSE,
            Value::Unknown(_) | Value::Match(_) => !this.is_nullish(leaf),
            // It stands for the result of compiling it too, and a test may be a `Result` of one.
            Value::Pattern(_) | Value::Test(_) => this.undecided(),
            _ => Condition::TRUE,
        })
    }

    /// `unwrap` and `?`. The code after them is not reached with a null.
    fn content(&mut self, value: Value<'m>) -> Value<'m> {
        if !value.may_be(&|it| matches!(it, Value::Null)) {
            return value;
        }
        let is_there = self.condition_on(&value, &mut |_, it| (!matches!(it, Value::Null)).into());
        if self.heap.conditions.assume(is_there) { self.narrowed(value) } else { self.unknown() }
    }

    /// `whole` after `push` or `push_str`.
    fn appended(&mut self, whole: Value<'m>, invocation: &Invocation<'m>) -> Value<'m> {
        let added = invocation.positional.get(1..).unwrap_or_default();
        match whole {
            Value::Text(_) => {
                let parts: Vec<_> =
                    [whole].into_iter().chain(added.iter().map(|it| it.value)).collect();
                let places: Vec<Place> = invocation.positional.iter().map(|it| it.at).collect();
                self.concatenate(&parts, &places, &[], invocation.at)
            }
            Value::Object(list) if self.is_sequence(list) => {
                added.iter().for_each(|it| self.push(list, it.value));
                whole
            }
            _ => self.passes_text_on(invocation),
        }
    }

    pub(super) fn rust_method(
        &mut self,
        receiver: &Value<'m>,
        name: &str,
        invocation: &Invocation<'m>,
    ) -> Option<Value<'m>> {
        let known = (self.regex_method(receiver, name, invocation))
            .or_else(|| self.iterator_method(receiver, name, invocation))
            .or_else(|| self.option_method(receiver, name, invocation))
            .or_else(|| self.value_method(receiver, name, invocation));
        // A method of another file's `impl`, or of a trait, may do anything with a struct.
        if let (None, Some(object)) = (&known, receiver.object()) {
            self.escape(receiver);
            self.forget_contents(object);
        }
        known
    }

    fn option_method(
        &mut self,
        receiver: &Value<'m>,
        name: &str,
        invocation: &Invocation<'m>,
    ) -> Option<Value<'m>> {
        let (first, at) = (invocation.value(0), invocation.at);
        Some(match name {
            "is_some" | "is_none" => {
                let is_some = self.is_some(receiver);
                self.test(if name == "is_some" { is_some } else { !is_some })
            }
            "is_ok" => self.unknown(),
            "is_err" | "err" | "unwrap_err" | "expect_err" => {
                // A test that looks for the error means the pattern to be refused.
                if let Value::Pattern(pattern) = *receiver {
                    self.heap.patterns[pattern].is_withdrawn |=
                        self.seen.patterns[pattern].in_test_code;
                }
                self.unknown()
            }
            "unwrap_or_default" if matches!(receiver, Value::Null) => self.unknown(),
            "unwrap_or_default" => *receiver,
            "unwrap_or" | "or" | "unwrap_or_else" | "or_else" => {
                let (is_some, mut other) = (self.is_some(receiver), first);
                if name.ends_with("_else") {
                    let error = self.unknown();
                    self.when(!is_some, |this| other = this.call_back(&first, [error], at));
                }
                // What stands in for a pattern, and is none, is a panic.
                match receiver {
                    Value::Pattern(_) if !self.has_pattern(&other) => *receiver,
                    _ => self.either(is_some, *receiver, other),
                }
            }
            "get_or_init" | "get_or_try_init" | "get_or_insert_with" => {
                let value = self.call_back(&first, [], at);
                self.fill_cell(receiver, &value);
                value
            }
            "get" if invocation.positional.is_empty() => self.cell_content(receiver)?,
            _ => return None,
        })
    }

    /// A cell that is filled once is an unknown value, whose content is held under its id.
    fn fill_cell(&mut self, cell: &Value<'m>, value: &Value<'m>) {
        if let Value::Unknown(cell) = cell {
            self.heap
                .held_as
                .entry(format!("\0{}", cell.id).into())
                .or_insert_with(|| vec![*value]);
        }
    }

    fn cell_content(&mut self, cell: &Value<'m>) -> Option<Value<'m>> {
        let Value::Unknown(cell) = cell else { return None };
        let content = *self.heap.held_as.get(format!("\0{}", cell.id).as_str())?.first()?;
        Some(self.or_unknown(content))
    }

    fn value_method(
        &mut self,
        receiver: &Value<'m>,
        name: &str,
        invocation: &Invocation<'m>,
    ) -> Option<Value<'m>> {
        let (at, shape) =
            (invocation.at, receiver.object().map(|it| (it, self.heap.objects[it].shape)));
        Some(match (name, shape) {
            ("to_string", Some(_)) => return None,
            ("to_string", None) if matches!(receiver, Value::Number(_) | Value::Bool(_)) => {
                self.concatenate(std::slice::from_ref(receiver), &[], &[], at)
            }
            ("clone" | "to_owned", Some((_, Shape::List))) => self.copied(receiver, Shape::List),
            ("clone", Some((original, Shape::Record))) => {
                let copy = self.new_object(Shape::Record);
                self.heap.objects[copy].ancestors = self.heap.objects[original].ancestors;
                self.copy_entries(copy, receiver, at);
                Value::Object(copy)
            }
            _ if CONVERSIONS.contains(&name) => {
                self.escape_arguments(invocation);
                *receiver
            }
            // The same question of the same value is taken to have the same answer.
            _ if let Value::Unknown(whole) = receiver
                && invocation.positional.is_empty()
                && (name.starts_with("is_") || name.starts_with("has_")) =>
            {
                let question = FxBuildHasher.hash_one(("method", name)) | 1;
                Value::Test(self.heap.conditions.atom(whole.id, question, Formula::Opaque))
            }
            // A single character is all that `strip` and these agree on.
            ("trim_start_matches" | "trim_end_matches" | "trim_matches", _)
                if invocation.value(0).whole_text()?.len() == 1 =>
            {
                let shared = match name {
                    "trim_start_matches" => "lstrip",
                    "trim_end_matches" => "rstrip",
                    _ => "strip",
                };
                self.text_method(receiver, shared, invocation)?
            }
            ("len", _) => self.length(receiver)?,
            ("is_empty", _) => {
                let length = receiver
                    .whole_text()
                    .map(|it| it.len().into())
                    .or_else(|| self.length(receiver))?;
                self.binary(crate::ir::Operator::Equal, length, 0.into(), at)
            }
            _ => {
                let (_, shared) = TEXT_METHODS.iter().find(|(own, _)| *own == name)?;
                let is_plain = |it: &Value<'m>| {
                    it.integer().is_some() || it.whole_text().is_some_and(|it| !it.is_empty())
                };
                let is_understood = name == "replace" || invocation.values().all(is_plain);
                is_understood.then(|| self.text_method(receiver, shared, invocation))??
            }
        })
    }
}
