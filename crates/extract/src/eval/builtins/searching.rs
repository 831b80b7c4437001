//! JavaScript's string methods that take a pattern, and whether a method of that name is one of them.

use rexamine_matcher::syntax::{self, Dialect, Mode, Pattern};

use super::may_be_built_in;
use crate::FlagMisuse;
use crate::eval::Machine;
use crate::eval::invocation::Invocation;
use crate::eval::patterns::Options;
use crate::eval::value::{Argument, PatternId, RunId, Sort, Value};
use crate::glyphs::{self, Glyph};
use crate::ir::{Kind, Node};
use crate::observed::Run;

/// What strings are commonly called, or the ends of such names.
const STRING_NAMES: &[&str] = &[
    "str",
    "string",
    "text",
    "line",
    "input",
    "name",
    "value",
    "message",
    "content",
    "href",
    "useragent",
    "html",
    "word",
    "title",
];
/// Text that says "regex" rather than "route", "glob" or "query".
const REGEX_SIGNS: &[&str] =
    &["\\", ".+", ".*?", "(?", "[^", "]+", "]*", "]{", ")+", ")*", "a-z", "0-9"];
/// Those beside an array's methods.
const MATCH_MEMBERS: &[&str] = &["groups", "index", "indices", "input", "length"];

impl<'m> Machine<'m> {
    /// `text.match(pattern)` and the other string methods that take a pattern.
    pub(super) fn search_text(
        &mut self,
        text: &Value<'m>,
        name: &str,
        invocation: &Invocation<'m>,
    ) -> Option<Value<'m>> {
        let argument = invocation.positional.first()?;
        let compiles =
            matches!(name, "match" | "matchAll" | "search") && invocation.positional.len() == 1;
        if !argument
            .value
            .may_be(&|it| matches!(it, Value::Pattern(_)) || compiles && !it.is_nothing())
        {
            return None;
        }
        Some(self.each(argument.value, &mut |this, value| {
            let is_pattern = compiles && this.is_meant_as_pattern(text, &value, invocation);
            let options = Options::new(Dialect::Js, if name == "matchAll" { "g" } else { "" });
            let value = if is_pattern {
                this.compile(
                    &Argument { value, at: argument.at },
                    &options,
                    invocation.place_from_name(),
                )
            } else {
                value
            };
            let invocation = invocation.with_values(std::slice::from_ref(&value));
            match value {
                Value::Pattern(pattern) => this.search_with(pattern, text, name, &invocation),
                _ => this.text_method(text, name, &invocation).unwrap_or_else(|| {
                    this.escape_arguments(&invocation);
                    this.blur(text)
                }),
            }
        }))
    }

    /// Routers, caches and search indexes have methods of these names too, whose argument is no pattern.
    fn is_meant_as_pattern(
        &self,
        receiver: &Value<'m>,
        argument: &Value<'m>,
        invocation: &Invocation<'m>,
    ) -> bool {
        let name = invocation
            .receiver()
            .map(|it| it.last_name(&self.module().variables).to_lowercase())
            .unwrap_or_default();
        let is_import = |it: &Node| {
            matches!(it.kind, Kind::This)
                || matches!(it.kind, Kind::Variable(it) if self.module().import_of(it).is_some())
        };
        let is_string = match receiver.facts().map_or(Sort::Any, |it| it.sort) {
            _ if receiver.text().is_some() => true,
            Sort::String => true,
            Sort::Any if !invocation.receiver().is_some_and(is_import) => {
                name == "s" || STRING_NAMES.iter().any(|it| name.ends_with(it))
            }
            _ => return false,
        };
        match argument.text() {
            Some(text) => is_string || is_plainly_a_pattern(text.glyphs()),
            None => is_string && argument.facts().is_some_and(|it| it.taint.is_some()),
        }
    }

    /// If what `x.match("…")` gives has a member that no match has, `x` is no string after all.
    pub(super) fn note_match_member(&mut self, run: RunId, name: &str) {
        let Run { pattern, call, .. } = self.seen.runs[run];
        let compiled = &self.seen.patterns[pattern];
        let is_of_a_match = || MATCH_MEMBERS.contains(&name) || may_be_built_in(name);
        if compiled.call == Some(call) && !is_of_a_match() {
            self.seen.escaped_text.extend(compiled.stretches.iter().copied());
            self.heap.patterns[pattern].is_withdrawn = true;
        }
    }

    /// What `search` gives. Compared with -1 or 0, as it nearly always is, it says only yes or no.
    fn position_of(&mut self, run: RunId, invocation: &Invocation<'m>) -> Value<'m> {
        let after = self.module().code().get(invocation.at.span.end as usize..).unwrap_or_default();
        let after: String = after.chars().take(12).filter(|c| !c.is_whitespace()).collect();
        let asks_whether =
            ["==-1", "===-1", "!=-1", "!==-1", ">-1", ">=0", "<0"].iter().any(|it| {
                after.strip_prefix(it).is_some_and(|rest| !rest.starts_with(char::is_alphanumeric))
            });
        self.seen.runs[run].only_start = true;
        self.heap.tested.extend(asks_whether.then_some(run));
        self.unknown()
    }

    fn search_with(
        &mut self,
        pattern: PatternId,
        text: &Value<'m>,
        name: &str,
        invocation: &Invocation<'m>,
    ) -> Value<'m> {
        let compiled = &self.seen.patterns[pattern];
        let (is_global, is_sticky, flags_known) =
            (compiled.flags.contains('g'), compiled.flags.contains('y'), compiled.flags_known);
        if let Some(method) = ["matchAll", "replaceAll"]
            .into_iter()
            .find(|&it| it == name && flags_known && !is_global)
        {
            self.misuse_flag(pattern, invocation.name_place(), FlagMisuse::NeedsGlobal { method });
        }
        let mode = match name {
            "split" | "matchAll" | "replaceAll" => Mode::All,
            "match" | "replace" if is_global => Mode::All,
            _ if is_sticky => Mode::Match,
            _ => Mode::Search,
        };
        let run = self.run(pattern, mode, text, invocation.place_from_name());
        self.seen.runs[run].yes_or_no &= !self.heap.reads_last_match && !is_sticky && flags_known;
        self.seen.runs[run].resumes = is_sticky && name != "split";
        if is_global && matches!(name, "match" | "replace" | "replaceAll") {
            let frame = self.frame().born;
            self.heap.patterns[pattern].reset_in.push(frame);
        }
        match name {
            "match" if !is_global && flags_known => Value::Match(run),
            "matchAll" => self.matches_of(run),
            "search" => self.position_of(run, invocation),
            "split" | "match" => {
                let unknown = self.split_at_matches(run, name == "split");
                match invocation.positional.len() {
                    1 => {
                        self.cut_by_matches(pattern, text, name == "split", unknown, invocation.at)
                    }
                    _ => unknown,
                }
            }
            _ => {
                let (replacement, count) =
                    (invocation.positional.get(1), if is_global { usize::MAX } else { 1 });
                self.replaced(run, text, count, replacement, invocation.at)
            }
        }
    }
}

/// Whether `text`, given to a method of we know not what, is surely meant as a pattern.
fn is_plainly_a_pattern(text: &[Glyph]) -> bool {
    let written: String = text.iter().map(|glyph| glyph.char().unwrap_or('x')).collect();
    let is_signed = written.starts_with('^')
        || written.ends_with('$')
        || REGEX_SIGNS.iter().any(|sign| written.contains(sign))
        || text.iter().any(|glyph| glyph.spelling == glyphs::Spelling::LostEscape);
    is_signed && syntax::parse(&Pattern::new(written.as_str(), Dialect::Js, "")).valid().is_some()
}
