//! Python's built-in functions, and the parts of its standard library that patterns are made with.

use rexamine_matcher::syntax::Dialect;

use super::re;
use crate::eval::Machine;
use crate::eval::assignments::Key;
use crate::eval::conditions::Condition;
use crate::eval::invocation::Invocation;
use crate::eval::value::{Bound, Callee, Facts, Sort, Value};
use crate::glyphs::{self, Glyph, Origin, Spelling};
use crate::ir::{Place, Shape};
use crate::limits::MAX_COPY_DEPTH;

pub const GLOBALS: &[&str] = &[
    "re",
    "regex",
    "len",
    "str",
    "bytes",
    "int",
    "bool",
    "list",
    "tuple",
    "set",
    "frozenset",
    "dict",
    "object",
    "isinstance",
    "getattr",
    "hasattr",
    "setattr",
    "vars",
    "locals",
    "globals",
    "eval",
    "exec",
    "type",
    "callable",
    "map",
    "filter",
    "zip",
    "enumerate",
    "range",
    "sorted",
    "reversed",
    "iter",
    "next",
    "any",
    "all",
    "chr",
    "ord",
    "print",
    "open",
    "with",
    "del",
    "f-string count",
    "staticmethod",
    "sys",
    "string",
    "textwrap",
    "functools",
    "itertools",
    "collections",
    "typing",
    "types",
    "enum",
    "json",
    "urllib",
    "html",
    "base64",
    "min",
    "max",
    "hex",
    "format",
    "f-string format",
    "copy",
    "operator",
    "dataclasses",
    "sum",
];

const STRING_CONSTANTS: &[(&str, &str)] = &[
    ("digits", "0123456789"),
    ("hexdigits", "0123456789abcdefABCDEF"),
    ("octdigits", "01234567"),
    ("whitespace", " \t\n\r\x0b\x0c"),
    ("ascii_lowercase", "abcdefghijklmnopqrstuvwxyz"),
    ("ascii_uppercase", "ABCDEFGHIJKLMNOPQRSTUVWXYZ"),
    ("ascii_letters", "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"),
    ("punctuation", r##"!"#$%&'()*+,-./:;<=>?@[\]^_`{|}~"##),
];

impl<'m> Machine<'m> {
    pub(super) fn python_value(&mut self, path: &str, at: Place) -> Option<Value<'m>> {
        match path.split_once('.')? {
            ("re" | "regex", name) => re::named_flag(name).map(|it| Value::Flags(self.keep(it))),
            ("string", name) => {
                Some(self.implied(STRING_CONSTANTS.iter().find(|it| it.0 == name)?.1, at))
            }
            ("sys", "version_info" | "version" | "hexversion") => {
                Some(self.unknown_with(Facts { is_version: true, ..Facts::default() }))
            }
            _ => None,
        }
    }

    pub(super) fn python_function(
        &mut self,
        path: &str,
        invocation: &Invocation<'m>,
    ) -> Option<Value<'m>> {
        let (first, at, count) =
            (self.narrowed(invocation.value(0)), invocation.at, invocation.positional.len());
        if let Some((module @ ("re" | "regex"), name)) = path.split_once('.') {
            return self.re_function(
                if module == "re" { Dialect::Python } else { Dialect::PythonRegex },
                name,
                invocation,
            );
        }
        Some(match path {
            "with" | "staticmethod" | "types.MappingProxyType" => first,
            "functools.cache" | "functools.lru_cache" | "functools.lru_cache()"
                if first.path().is_some()
                    || matches!(first, Value::Function(_) | Value::Bound(_)) =>
            {
                first
            }
            "dataclasses.field" => self.field_default(invocation)?,
            "collections.namedtuple" => self.named_tuple(&invocation.value(1))?,
            "types.SimpleNamespace" if count == 0 => {
                let record = self.new_object(Shape::Record);
                self.add_keywords(record, invocation);
                Value::Object(record)
            }
            "str.maketrans" if count == 1 => first,
            // An instance calls its base's method that way.
            _ if let Some(("str" | "list" | "dict", method)) = path.split_once('.')
                && !matches!(method, "fromkeys" | "maketrans")
                && first
                    .object()
                    .is_none_or(|it| self.heap.objects[it].shape != Shape::Instance) =>
            {
                self.call_method(first, method, &invocation.without_first())
            }
            // Its methods are told from those of a string by their names.
            "string.Template" if first.text().is_some() => first,
            "copy.deepcopy" => self.deep_copy(first, MAX_COPY_DEPTH),
            "copy.copy" if first.object().is_some() => {
                let copy = self.collection_method(&first, "copy", &invocation.without_first());
                copy.unwrap_or_else(|| self.blur(&first))
            }
            "typing.cast" => invocation.value(1),
            "len" => {
                self.each(first, &mut |this, it| this.length(&it).unwrap_or_else(|| this.unknown()))
            }
            "str" if count == 1 && first.text().is_none_or(|it| !it.is_bytes) => {
                self.concatenate(&[first], &[invocation.positional[0].at], &[], at)
            }
            "str" if count == 0 && !invocation.is_open => self.implied("", at),
            "str" if first.text().is_some() && count == 2 => {
                self.call_method(first, "decode", &invocation.without_first())
            }
            "format" | "f-string format" if count == 2 => {
                self.formatted(first, &invocation.value(1).known_text()?, at)
            }
            "hex" => self.formatted(first, "#x", at),
            "int" if count == 1 => self.parsed_integer(&first)?,
            "max" => self.greatest(invocation)?,
            "f-string count" => self.evaluated_count(&first, at),
            "chr" => self.text(
                vec![Glyph::new(
                    u32::try_from(first.integer()?).ok().filter(|&it| it < 0x11_0000)?,
                    at,
                    Origin::Fixed,
                )],
                false,
                at,
            ),
            "ord" => (first.whole_text()?.first()?.c as usize).into(),
            "textwrap.dedent" => self.text(dedented(first.text()?.glyphs()), false, at),
            "min" => self.least(invocation)?,
            "bool" => {
                let holds = self.truth(&first);
                self.test(holds)
            }
            "isinstance" => {
                let holds = self.condition_on(&first, &mut |this, it| {
                    this.is_instance(it, &invocation.value(1))
                });
                self.test(holds)
            }
            "callable"
                if matches!(first, Value::Text(_) | Value::Pattern(_) | Value::Function(_)) =>
            {
                Value::from(matches!(first, Value::Function(_)))
            }
            "type" => match first.object().and_then(|it| self.class_of(it)) {
                Some(class) => Value::Object(class),
                None => self.unknown(),
            },
            "getattr" | "hasattr" | "setattr" => {
                self.attribute_function(path, &first, invocation)?
            }
            "vars" if count > 0 => self.attributes(&first, at)?,
            "vars" | "locals" | "globals" => self.names_in_scope(path, at),
            "eval" | "exec" => self.run_as_code(invocation),
            "del" if let Some(list) = first.object().filter(|&it| self.is_sequence(it)) => {
                self.splice(list, invocation.value(1).integer().zip(Some(1)), &[]);
                Value::Null
            }
            "del" => {
                first.for_each_leaf(&mut |it| {
                    it.object()
                        .into_iter()
                        .for_each(|it| self.remove_entry(it, &invocation.value(1)))
                });
                Value::Null
            }
            "dict" | "collections.OrderedDict" => self.new_map(None, &first, invocation),
            "collections.defaultdict" => {
                self.new_map(Some(first), &invocation.value(1), invocation)
            }
            "functools.partial" => {
                let rest = invocation.without_first();
                // A function of `re` has its pattern already, whatever is given to it later.
                if first.path().is_some_and(|it| it.starts_with("re")) {
                    let result = self.apply(first, Value::Unset, &rest);
                    self.escape(&result);
                }
                Value::Bound(self.keep(Bound {
                    callee: Callee::Value(first),
                    receiver: Value::Unset,
                    positional: self.context.arena.keep_all(&rest.positional),
                    keywords: self.context.arena.keep_all(&rest.keywords),
                }))
            }
            "open" => {
                self.only_reads(invocation);
                self.unknown_of(Sort::File)
            }
            "print" | "callable" => self.only_reads(invocation),
            "str"
            | "json.loads"
            | "urllib.parse.unquote"
            | "urllib.parse.unquote_plus"
            | "urllib.parse.urlparse"
            | "urllib.parse.urlsplit"
            | "urllib.parse.parse_qs"
            | "base64.b64decode"
            | "base64.urlsafe_b64decode"
            | "os.path.basename"
            | "os.path.normpath"
            | "os.path.splitext"
            | "html.unescape" => self.passes_text_on(invocation),
            _ if invocation.is_open => return None,
            _ => return self.iteration_function(path, first, invocation),
        })
    }

    fn attribute_function(
        &mut self,
        path: &str,
        object: &Value<'m>,
        invocation: &Invocation<'m>,
    ) -> Option<Value<'m>> {
        let (name, at) = (self.narrowed(invocation.value(1)).known_text()?, invocation.at);
        let has = self.condition_on(object, &mut |this, object| match object {
            Value::Object(it) if this.field(*it, &name).is_some() => Condition::TRUE,
            Value::Pattern(_) | Value::Text(_)
                if matches!(name.as_str(), "pattern" | "search" | "match" | "flags") =>
            {
                matches!(object, Value::Pattern(_)).into()
            }
            _ => this.undecided(),
        });
        match path {
            "hasattr" => Some(self.test(has)),
            "setattr" => {
                self.store(*object, Key::Member(&name), invocation.value(2), at);
                Some(Value::Null)
            }
            _ => {
                let default = invocation.positional.get(2);
                let has = if default.is_some() { has } else { Condition::TRUE };
                self.branch(has, Default::default(), &mut |this, has| {
                    Ok(if has { this.member(*object, &name, at) } else { invocation.value(2) })
                })
                .ok()
            }
        }
    }

    /// What an f-string makes of `{4}` or `{2,4}`, marked as such.
    fn evaluated_count(&mut self, value: &Value<'m>, at: Place) -> Value<'m> {
        let numbers = self
            .exact_elements(value)
            .and_then(|it| it.iter().map(Value::integer).collect::<Option<Vec<_>>>());
        let text = match (value.integer(), numbers.as_deref()) {
            (Some(number), _) => number.to_string(),
            (_, Some([least])) => format!("({least},)"),
            (_, Some([least, most])) => format!("({least}, {most})"),
            _ => return self.unknown(),
        };
        self.text(
            glyphs::implied(&text, at)
                .into_iter()
                .map(|it| Glyph { spelling: Spelling::EvaluatedCount, ..it })
                .collect(),
            false,
            at,
        )
    }
}

fn dedented(text: &[Glyph]) -> Vec<Glyph> {
    let lines = || text.split_inclusive(|it| it.is('\n'));
    let indent = |line: &[Glyph]| line.iter().take_while(|it| it.is(' ') || it.is('\t')).count();
    let is_blank = |line: &[Glyph]| line.get(indent(line)).is_none_or(|it| it.is('\n'));
    let margins = lines().filter(|line| !is_blank(line)).map(|line| &line[..indent(line)]);
    let common = margins
        .reduce(|a, b| &a[..a.iter().zip(b).take_while(|(a, b)| a.c == b.c).count()])
        .map_or(0, <[_]>::len);
    lines()
        .flat_map(|line| glyphs::fixed(&line[if is_blank(line) { indent(line) } else { common }..]))
        .collect()
}
