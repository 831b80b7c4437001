//! `regex`, `regex-lite`, `fancy-regex` and `lazy-regex`.

use rexamine_matcher::syntax::{Dialect, Mode};

use crate::eval::Machine;
use crate::eval::invocation::Invocation;
use crate::eval::patterns::Options;
use crate::eval::value::{Argument, Field, ObjectId, PatternId, RunId, Value};
use crate::ir::{Place, Shape};

/// What `regex::escape` puts a backslash before, and what fancy-regex's does.
const SPECIAL: &str = "\\.+*?()|[]{}^$#&-~";
const FANCY_SPECIAL: &str = "\\.+*?()|[]{}^$#";

/// A builder is a record. It has each flag that was set under its letter, and these.
const SOURCE: &str = "\0source";
const CONSTRUCTOR: &str = "\0constructor";
/// The patterns, with unknown flags, that stand for a builder until it is seen to be built.
const DRAFT: &str = "\0draft";

/// A builder's options: the flag of each, and the argument that sets it.
const OPTIONS: &[(&str, &str, Option<bool>)] = &[
    ("case_insensitive", "i", Some(true)),
    ("multi_line", "m", Some(true)),
    ("dot_matches_new_line", "s", Some(true)),
    ("ignore_whitespace", "x", Some(true)),
    ("verbose_mode", "x", Some(true)),
    ("swap_greed", "U", Some(true)),
    ("crlf", "R", Some(true)),
    ("octal", "o", Some(true)),
    ("unicode", "a", Some(false)),
    ("unicode_mode", "a", Some(false)),
    ("size_limit", "z", None),
    ("nest_limit", "z", None),
    ("delegate_size_limit", "z", None),
];

/// How an item of one of the crates compiles, and its name without the part that says so.
fn engine<'a>(library: &str, item: &'a str) -> (Options, &'a str) {
    let dialect = if library == "fancy_regex" { Dialect::Fancy } else { Dialect::Rust };
    let mut options = Options::new(dialect, if library == "regex_lite" { "l" } else { "" });
    let item = item.strip_prefix("regex.").unwrap_or(item);
    let bytes = ["bytes.", "bytes_", "Bytes"].iter().find_map(|it| item.strip_prefix(it));
    options.flags.extend(bytes.map(|_| 'b'));
    (options, bytes.unwrap_or(item))
}

impl<'m> Machine<'m> {
    pub(super) fn regex_function(
        &mut self,
        library: &str,
        item: &str,
        invocation: &Invocation<'m>,
    ) -> Option<Value<'m>> {
        let (source, at) = (invocation.positional.first()?, invocation.at);
        let (mut options, name) = engine(library, item);
        let suffix = invocation.keyword("\0flags").and_then(|it| it.value.known_text());
        options.flags += &suffix.unwrap_or_default().replace('B', "b");
        let method = match name.split_once('.').unwrap_or((name, "")) {
            ("escape", "") => {
                let special =
                    if options.dialect == Dialect::Fancy { FANCY_SPECIAL } else { SPECIAL };
                return Some(self.quoted(source.value, Some(special), at));
            }
            (kind @ ("Regex" | "RegexSet"), "new" | "from_str" | "try_from") => {
                return Some(self.compile_all(kind, source, &options, at));
            }
            (kind @ ("RegexBuilder" | "RegexSetBuilder"), "new") => {
                let draft =
                    self.compile_all(kind, source, &Options { flags_known: false, ..options }, at);
                let (builder, constructor) = (
                    self.new_object(Shape::Record),
                    self.implied(&format!("{library}.{item}"), at),
                );
                self.set_option(builder, SOURCE, source.value, source.at);
                self.set_option(builder, CONSTRUCTOR, constructor, at);
                self.set_option(builder, DRAFT, draft, at);
                return Some(Value::Object(builder));
            }
            ("regex" | "lazy_regex", "") => return Some(self.compile(source, &options, at)),
            ("regex_is_match", "") => "is_match",
            (
                "regex_find" | "regex_captures" | "regex_if" | "regex_switch" | "regex_remove",
                "",
            ) => "find",
            ("regex_captures_iter" | "regex_remove_all", "") => "split",
            ("regex_replace", "") => "replace",
            ("regex_replace_all", "") => "replace_all",
            _ => return None,
        };
        // These macros give the groups themselves, also to a function that replaces them.
        let mut rest =
            Invocation { positional: invocation.positional[1..].into(), ..Invocation::at(at) };
        for argument in rest
            .positional
            .iter_mut()
            .skip(1)
            .filter(|it| method == "find" || it.value.text().is_none())
        {
            argument.value = self.blur(&argument.value);
        }
        let compiled = self.compile(source, &options, at);
        let result = self.call_method(compiled, method, &rest);
        Some(self.blur(&result))
    }

    /// A set is not followed: wherever it goes, it says only which of its patterns match.
    fn compile_all(
        &mut self,
        kind: &str,
        source: &Argument<'m>,
        options: &Options,
        call: Place,
    ) -> Value<'m> {
        if !kind.contains("Set") {
            return self.compile(source, options, call);
        }
        let (all, mut compiled) =
            (self.each(source.value, &mut |this, it| this.iterable(it)), Vec::new());
        self.with(
            |it| &mut it.is_wanted,
            true,
            |this| {
                this.for_each_element(&all, &mut |this, value, _| {
                    compiled.push(this.compile(&Argument { value, at: source.at }, options, call));
                })
            },
        );
        if options.dialect == Dialect::Fancy || !options.flags_known && kind.ends_with("Builder") {
            return self.any_of(compiled);
        }
        let text = self.unknown();
        for pattern in compiled.iter().flat_map(patterns_in) {
            let run = self.run(pattern, Mode::Search, &text, call);
            self.heap.tested.insert(run);
        }
        self.unknown()
    }

    fn set_option(&mut self, builder: ObjectId, name: &str, value: Value<'m>, at: Place) {
        self.set_field(builder, name, Field { value, key: Value::Unset, at });
    }

    pub(super) fn regex_method(
        &mut self,
        receiver: &Value<'m>,
        name: &str,
        invocation: &Invocation<'m>,
    ) -> Option<Value<'m>> {
        match *receiver {
            Value::Pattern(pattern) => self.run_in_rust(pattern, name, invocation),
            Value::Match(run) => self.captures_method(run, name, invocation),
            Value::Object(builder) if name != "clone" && self.field(builder, SOURCE).is_some() => {
                if name == "build" {
                    return self.build(builder);
                }
                let (flag, is_set) = match OPTIONS.iter().find(|(option, ..)| *option == name) {
                    Some(&(_, flag, None)) => (flag, true.into()),
                    Some(&(_, flag, Some(when))) => {
                        let is_set =
                            self.each(invocation.value(0), &mut |this, given| match given {
                                Value::Bool(given) => Value::from(*given == when),
                                _ => this.unknown(),
                            });
                        (flag, is_set)
                    }
                    None if name.ends_with("_limit") => return Some(*receiver),
                    None => ("?", self.only_reads(invocation)),
                };
                self.set_option(builder, flag, is_set, invocation.at);
                Some(*receiver)
            }
            _ => None,
        }
    }

    fn build(&mut self, builder: ObjectId) -> Option<Value<'m>> {
        let own = &self.heap.objects[builder];
        let (source, constructor) = (own.fields.get(SOURCE)?, own.fields.get(CONSTRUCTOR)?);
        let (source, call) = (Argument { value: source.value, at: source.at }, constructor.at);
        let (path, is_open) = (constructor.value.known_text()?, own.is_open);
        let flags = own.fields.iter().filter(|(name, _)| name.len() == 1);
        let (letters, values): (Vec<_>, Vec<_>) =
            flags.map(|(name, it)| (name.clone(), it.value)).unzip();
        for draft in patterns_in(&self.field(builder, DRAFT)?) {
            self.heap.patterns[draft].is_withdrawn = true;
        }
        let (library, item) = path.split_once('.')?;
        Some(self.each_of(&values, &mut |this, values| {
            let (mut options, name) = engine(library, item);
            let set = letters.iter().zip(values).filter(|(_, it)| matches!(it, Value::Bool(true)));
            options.flags.extend(set.map(|(letter, _)| letter.as_str()));
            options.flags_known =
                !is_open && values.iter().all(|it| matches!(it, Value::Bool(_) | Value::Unset));
            this.compile_all(name, &source, &options, call)
        }))
    }

    fn run_in_rust(
        &mut self,
        pattern: PatternId,
        method: &str,
        invocation: &Invocation<'m>,
    ) -> Option<Value<'m>> {
        let name = ["_at", "_from_pos", "_input"].iter().find_map(|it| method.strip_suffix(it));
        let (resumes, name) = (name.is_some(), name.unwrap_or(method));
        let first = invocation.value(0);
        let (mode, count) = match name {
            "find" if matches!(first, Value::Function(_)) => return None,
            "is_match" | "matches" | "shortest_match" | "find" | "captures" | "captures_read"
            | "replace" => (Mode::Search, 1),
            "replacen" | "try_replacen" if invocation.value(1).integer() == Some(1) => {
                (Mode::Search, 1)
            }
            "find_iter" | "captures_iter" | "split" | "splitn" | "replace_all" | "replacen"
            | "try_replacen" => (Mode::All, usize::MAX),
            "capture_names" | "captures_len" | "static_captures_len" | "capture_locations" => {
                return Some(self.unknown());
            }
            "as_str" | "to_string" => {
                let text = self.pattern_text(pattern);
                return Some(self.text(text, false, invocation.at));
            }
            _ => return None,
        };
        let text = if name == "captures_read" { invocation.value(1) } else { first };
        let run = self.run(pattern, mode, &text, invocation.place_from_name());
        self.seen.runs[run].resumes = resumes;
        Some(match name {
            "is_match" | "matches" | "shortest_match" => {
                self.heap.tested.insert(run);
                self.unknown()
            }
            "find" | "captures" => Value::Match(run),
            "find_iter" | "captures_iter" => self.matches_of(run),
            "split" | "splitn" => self.split_at_matches(run, true),
            "captures_read" => self.matched_text(run),
            _ => {
                let text = self.string_like(&text);
                self.replaced(run, &text, count, invocation.positional.last(), invocation.at)
            }
        })
    }

    /// The methods of `Match` and `Captures`. Those of the `Option` around them are left to it.
    fn captures_method(
        &mut self,
        run: RunId,
        name: &str,
        invocation: &Invocation<'m>,
    ) -> Option<Value<'m>> {
        Some(match (name, invocation.positional.first()) {
            ("name" | "get", Some(key)) => self.group_by_key(run, &key.value, key.at),
            ("expand", Some(template)) => {
                self.replace_with(run, template);
                self.unknown()
            }
            ("as_str" | "as_bytes" | "len" | "is_empty", _) => self.matched_text(run),
            ("iter" | "extract", _) => self.pieces(run),
            _ => return None,
        })
    }
}

fn patterns_in(value: &Value<'_>) -> Vec<PatternId> {
    let mut patterns = Vec::new();
    value.for_each_leaf(&mut |leaf| {
        if let Value::Pattern(pattern) = leaf {
            patterns.push(*pattern);
        }
    });
    patterns
}
