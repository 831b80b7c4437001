//! JavaScript's globals, and the helpers that compilers write in place of newer syntax.

use crate::embedded::{PATTERN_CALL, TEMPLATE_CALL};
use crate::eval::Machine;
use crate::eval::invocation::Invocation;
use crate::eval::value::{Argument, Bound, Callee, Facts, Field, Sort, Value};
use crate::glyphs::{Glyph, Origin};
use crate::ir::{Place, Shape};
use crate::limits::MAX_COPY_DEPTH;

pub const GLOBALS: &[&str] = &[
    "RegExp",
    "Object",
    "Array",
    "String",
    "Boolean",
    "Function",
    "Map",
    "Set",
    "JSON",
    "URL",
    "URLSearchParams",
    "console",
    "window",
    "globalThis",
    "self",
    "global",
    "process",
    "navigator",
    "decodeURI",
    "decodeURIComponent",
    "unescape",
    "atob",
    "Buffer",
    "Math",
    "Promise",
    "Number",
    "parseInt",
    "Reflect",
    "structuredClone",
    "eval",
    "delete",
    PATTERN_CALL,
    TEMPLATE_CALL,
];

/// The members of strings, arrays, sets, maps and regexes.
const MEMBERS: &str = "add anchor at charAt charCodeAt clear codePointAt compile concat copyWithin \
    delete endsWith entries every exec fill filter find findIndex findLast findLastIndex flat flatMap \
    forEach get has includes indexOf isWellFormed join keys lastIndexOf link localeCompare map match \
    matchAll normalize padEnd padStart pop push reduce reduceRight repeat replace replaceAll reverse \
    search set shift slice some sort splice split startsWith substr substring test toLocaleLowerCase \
    toLocaleUpperCase toLowerCase toReversed toSorted toSpliced toUpperCase toWellFormed trim trimEnd \
    trimLeft trimRight trimStart unshift values with";

pub fn is_of_every_object(name: &str) -> bool {
    matches!(name, "toString" | "valueOf" | "hasOwnProperty" | "constructor" | "__proto__")
}

pub fn may_be_built_in(name: &str) -> bool {
    is_of_every_object(name) || MEMBERS.split(' ').any(|it| it == name)
}

impl<'m> Machine<'m> {
    pub(super) fn javascript_value(&mut self, path: &str, at: Place) -> Option<Value<'m>> {
        if let Some(global) = ["window.", "globalThis.", "self.", "global."]
            .iter()
            .find_map(|it| path.strip_prefix(it))
        {
            return Some(self.named(global, at));
        }
        matches!(path, "process.version" | "process.versions")
            .then(|| self.unknown_with(Facts { is_version: true, ..Facts::default() }))
    }

    pub(super) fn javascript_function(
        &mut self,
        path: &str,
        invocation: &Invocation<'m>,
    ) -> Option<Value<'m>> {
        let (first, at) = (self.narrowed(invocation.value(0)), invocation.at);
        let record = first
            .object()
            .filter(|&it| !self.is_sequence(it) && self.heap.objects[it].shape != Shape::Map);
        Some(match path {
            "RegExp" => self.new_regexp(invocation)?,
            "RegExp.escape" => self.quoted(first, None, at),
            "eval" => self.run_as_code(invocation),
            PATTERN_CALL => self.pattern_attribute(invocation)?,
            "String" => self.concatenate(&[first], &[invocation.positional.first()?.at], &[], at),
            "String.raw" => {
                let chunks = self.member(first, "raw", at);
                let values = invocation.positional[1..]
                    .iter()
                    .map(|it| it.value)
                    .chain(std::iter::repeat(Value::Unset));
                let parts: Vec<_> = self
                    .exact_elements(&chunks)
                    .filter(|_| !invocation.is_open)?
                    .into_iter()
                    .zip(values)
                    .flat_map(|(a, b)| [a, b])
                    .collect();
                self.concatenate(&parts[..parts.len().saturating_sub(1)], &[], &[], at)
            }
            "String.fromCharCode" | "String.fromCodePoint" if !invocation.is_open => {
                let glyph = |it: &Argument<'m>| {
                    Some(Glyph::new(u16::try_from(it.value.integer()?).ok()?, it.at, Origin::Fixed))
                };
                self.text(
                    invocation.positional.iter().map(glyph).collect::<Option<_>>()?,
                    false,
                    at,
                )
            }
            "Promise.resolve" if first.facts().is_some() => first,
            "Math.min" => self.least(invocation)?,
            // No text has fewer bytes than characters.
            "Buffer.byteLength" if matches!(first, Value::Unknown(_)) => self.length(&first)?,
            "Boolean" => {
                let holds = self.truth(&first);
                self.test(holds)
            }
            "Array.isArray" => {
                let array = self.named("Array", at);
                let holds = self.condition_on(&first, &mut |this, it| this.is_instance(it, &array));
                self.test(holds)
            }
            "Array.from" if record.is_none() => {
                let list = self.copied(&first, Shape::List);
                if invocation.positional.len() < 2 {
                    list
                } else {
                    self.iterate(&list, "map", &Invocation::of([invocation.value(1)], at))
                }
            }
            "Array.of" if !invocation.is_open => self.list(invocation.values().cloned().collect()),
            "Array" if invocation.positional.len() == 1 => {
                let length = usize::try_from(first.integer()?).ok();
                let length = length.filter(|&it| it <= self.most_made() && self.has_steps())?;
                self.list(vec![Value::Undefined; length])
            }
            "structuredClone" => self.deep_copy(first, MAX_COPY_DEPTH),
            "Number" | "parseInt" if invocation.value(1).integer().is_none_or(|it| it == 10) => {
                self.parsed_integer(&first)?
            }
            "Math.max" => self.greatest(invocation)?,
            "Reflect.construct" if invocation.positional.len() == 2 => {
                let arguments = self.handed_over("apply", invocation)?;
                self.apply(first, Value::Unset, &Invocation { is_new: true, ..arguments })
            }
            "Reflect.set" | "Reflect.deleteProperty" | "Object.defineProperties" => {
                self.forget_contents(record?);
                return None;
            }
            "Set" if first.is_nothing() => self.list(Vec::new()),
            "Set" => self.distinct(&first, Shape::List),
            "Map" | "Object.fromEntries" => {
                let object =
                    self.new_object(if path == "Map" { Shape::Map } else { Shape::Record });
                self.add_entries(object, &first, at);
                Value::Object(object)
            }
            "Object.freeze" | "Object.seal" | "Object.preventExtensions" => first,
            "Object.keys" | "Object.values" | "Object.entries" | "Object.getOwnPropertyNames" => {
                self.each(first, &mut |this, object| {
                    let name =
                        path.trim_start_matches("Object.").replace("getOwnPropertyNames", "keys");
                    match this.as_record(object, at).object().filter(|&it| !this.is_sequence(it)) {
                        Some(object) => this.view(object, &name),
                        None => this.blur(&object),
                    }
                })
            }
            "Object.assign" => self.assign_all(invocation)?,
            "Object.create"
                if invocation.positional.len() == 1 && (record.is_some() || first.is_nothing()) =>
            {
                let object = self.new_object(Shape::Record);
                self.heap.objects[object].ancestors =
                    record.map(|it| self.lineage(it)).unwrap_or_default();
                Value::Object(object)
            }
            "Object.defineProperty" => self.define_property(invocation)?,
            "Object.hasOwn" | "Object.prototype.hasOwnProperty.call" => {
                self.has_own(&first, &invocation.value(1))
            }
            "delete" => {
                first.for_each_leaf(&mut |it| {
                    it.object()
                        .into_iter()
                        .for_each(|it| self.remove_entry(it, &invocation.value(1)))
                });
                true.into()
            }
            "decodeURI" | "decodeURIComponent" | "unescape" | "atob" | "JSON.parse"
            | "JSON.stringify" | "Buffer.from" | "URL" | "URLSearchParams" => {
                self.passes_text_on(invocation)
            }
            _ if path.starts_with("console.") => self.only_reads(invocation),
            _ => {
                let (function, how) = path.rsplit_once('.')?;
                let arguments = self.handed_over(how, invocation)?;
                match function.split_once(".prototype.") {
                    Some(("Array" | "String" | "RegExp", method)) => {
                        self.borrow_method(first, method, &arguments)?
                    }
                    _ => self.javascript_function(function, &arguments)?,
                }
            }
        })
    }

    /// The arguments that `call` or `apply` gives its function.
    fn handed_over(&mut self, how: &str, invocation: &Invocation<'m>) -> Option<Invocation<'m>> {
        match how {
            "call" => Some(invocation.without_first()),
            "apply" => {
                Some(Invocation::of(self.exact_elements(&invocation.value(1))?, invocation.at))
            }
            _ => None,
        }
    }

    /// Calls a built-in method on `receiver`, unless that could have one of its own by the name.
    fn borrow_method(
        &mut self,
        receiver: Value<'m>,
        method: &str,
        arguments: &Invocation<'m>,
    ) -> Option<Value<'m>> {
        let is_own = receiver.may_be(&|it| it.object().is_some_and(|it| !self.is_sequence(it)));
        (!is_own).then(|| self.call_method(receiver, method, arguments))
    }

    fn has_own(&mut self, object: &Value<'m>, key: &Value<'m>) -> Value<'m> {
        let is_plain = object
            .object()
            .is_some_and(|it| !self.is_sequence(it) && self.heap.objects[it].ancestors.is_empty());
        let holds = if is_plain { self.contains(object, key) } else { self.undecided() };
        self.test(holds)
    }

    fn assign_all(&mut self, invocation: &Invocation<'m>) -> Option<Value<'m>> {
        let (target, sources) = invocation.positional.split_first()?;
        let into = self.narrowed(target.value).object()?;
        sources.iter().for_each(|source| self.copy_entries(into, &source.value, source.at));
        if invocation.is_open {
            self.forget_contents(into);
        }
        Some(Value::Object(into))
    }

    fn define_property(&mut self, invocation: &Invocation<'m>) -> Option<Value<'m>> {
        let (object, name, descriptor) = (
            invocation.value(0).object()?,
            invocation.value(1).known_text()?,
            invocation.value(2).object()?,
        );
        let value = match self.field(descriptor, "get") {
            // What compilers write for a re-export.
            Some(Value::Function(getter)) if getter.function.summary.size <= 5 => {
                Value::Bound(self.keep(Bound::new(Callee::Getter(getter), Value::Unset)))
            }
            Some(_) => return None,
            None => self.field(descriptor, "value")?,
        };
        self.set_field(object, &name, Field { value, key: Value::Unset, at: invocation.at });
        Some(Value::Object(object))
    }

    /// The helpers of Babel, TypeScript and lodash, which are known by name wherever they come from.
    pub(in crate::eval) fn javascript_helper(
        &mut self,
        name: &str,
        invocation: &Invocation<'m>,
    ) -> Option<Value<'m>> {
        let (first, at) = (invocation.value(0), invocation.at);
        Some(match name {
            "__assign" | "_extends" | "_objectSpread" | "_objectSpread2" | "__spreadValues"
            | "__spreadProps" => self.assign_all(invocation)?,
            "__spreadArray" | "__spreadArrays" | "__spread" | "__read" | "_toConsumableArray"
            | "_slicedToArray" => {
                let joined = self.new_object(Shape::List);
                let lists = invocation
                    .values()
                    .filter(|it| !matches!(it, Value::Bool(_) | Value::Number(_)));
                lists.for_each(|list| self.extend(joined, list));
                Value::Object(joined)
            }
            "_defineProperty" | "__publicField" if invocation.positional.len() == 3 => {
                self.store(
                    first,
                    crate::eval::assignments::Key::Index(invocation.value(1)),
                    invocation.value(2),
                    at,
                );
                first
            }
            "inherits" | "_inherits" | "_inheritsLoose" | "__extends"
                if let (Value::Function(child), Value::Function(base)) =
                    (first, invocation.value(1)) =>
            {
                let [child, base] = [child, base].map(|it| self.prototype(it, at));
                self.heap.objects[child].ancestors = self.lineage(base);
                Value::Undefined
            }
            "escapeRegExp" | "escapeStringRegexp" if first.whole_text().is_none() => {
                self.quoted(first, None, at)
            }
            _ => return None,
        })
    }

    pub(super) fn javascript_method(
        &mut self,
        receiver: &Value<'m>,
        name: &str,
        invocation: &Invocation<'m>,
    ) -> Option<Value<'m>> {
        Some(match (receiver, name) {
            (Value::Pattern(pattern), _) => return self.regexp_method(*pattern, name, invocation),
            (Value::Match(run), _) => {
                self.note_match_member(*run, name);
                let groups = self.pieces(*run);
                self.call_method(groups, name, invocation)
            }
            (Value::Bound(bound), "call" | "apply")
                if let Callee::Method(method) = &bound.callee =>
            {
                self.each_layout(&invocation.value(1), &mut |this| {
                    let arguments = this.handed_over(name, invocation);
                    let call = |it| this.borrow_method(invocation.value(0), method, &it);
                    arguments.and_then(call).unwrap_or_else(|| {
                        this.escape_arguments(invocation);
                        this.blur(receiver)
                    })
                })
            }
            (Value::Function(_) | Value::Bound(_), "call" | "apply") => {
                let arguments = self.handed_over(name, invocation)?;
                self.apply(*receiver, invocation.value(0), &arguments)
            }
            (Value::Bound(bound), "bind") if invocation.positional.len() == 1 => {
                let is_borrowed = matches!(bound.callee, Callee::Method(_))
                    && !bound.receiver.is(&invocation.value(0));
                (!is_borrowed).then_some(*receiver)?
            }
            (Value::Function(_), "bind") => {
                let callee = Callee::Value(*receiver);
                let positional =
                    self.context.arena.keep_all(&invocation.without_first().positional);
                Value::Bound(
                    self.keep(Bound { positional, ..Bound::new(callee, invocation.value(0)) }),
                )
            }
            (Value::Object(_), "hasOwnProperty") => self.has_own(receiver, &invocation.value(0)),
            // A promise of a request's body.
            (Value::Unknown(whole), "then")
                if receiver.facts().is_some_and(|it| it.taint.is_some()) =>
            {
                let body = self.part_of(whole);
                self.perhaps(|this| this.call_back(&invocation.value(0), [body], invocation.at)).1
            }
            (
                Value::Text(_) | Value::Unknown(_),
                "match" | "matchAll" | "search" | "replace" | "replaceAll" | "split",
            ) => {
                return self.search_text(receiver, name, invocation);
            }
            (Value::Unknown(_), "join")
                if receiver.facts().is_some_and(|it| it.sort == Sort::Pieces) =>
            {
                self.blur(receiver)
            }
            _ => return None,
        })
    }
}
