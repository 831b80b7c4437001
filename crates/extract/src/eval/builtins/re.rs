//! Python's `re`, and the `regex` module.

use rexamine_matcher::syntax::{Dialect, Mode};

use crate::FlagMisuse;
use crate::eval::Machine;
use crate::eval::invocation::Invocation;
use crate::eval::patterns::Options;
use crate::eval::value::{Argument, Flags, PatternId, RunId, Sort, Value};
use crate::ir::Place;

/// Each flag's letter in a pattern, if it matters to us, its names and its value in `re`.
const FLAGS: [(&str, &[&str], i64); 14] = [
    ("a", &["A", "ASCII"], 256),
    ("i", &["I", "IGNORECASE"], 2),
    ("L", &["L", "LOCALE"], 4),
    ("m", &["M", "MULTILINE"], 8),
    ("s", &["S", "DOTALL"], 16),
    ("u", &["U", "UNICODE"], 32),
    ("x", &["X", "VERBOSE"], 64),
    ("V", &["V1", "VERSION1"], 0),
    ("f", &["F", "FULLCASE"], 0),
    ("r", &["R", "REVERSE"], 0),
    ("p", &["P", "POSIX"], 0),
    ("w", &["W", "WORD"], 0),
    ("", &["DEBUG", "V0", "VERSION0", "B", "BESTMATCH", "E", "ENHANCEMATCH"], 128),
    ("", &["NOFLAG"], 0),
];

/// What `re.escape` puts a backslash before.
const SPECIAL: &str = "()[]{}?*+-|^$\\.&~# \t\n\r\x0B\x0C";

/// A method of a pattern: its mode, and its parameters. As a function it has `pattern` before
/// them, and `flags` in place of `pos`.
fn signature(name: &str) -> Option<(Mode, &'static [&'static str])> {
    const SEARCH: &[&str] = &["string", "pos"];
    Some(match name {
        "search" => (Mode::Search, SEARCH),
        "match" | "prefixmatch" => (Mode::Match, SEARCH),
        "fullmatch" => (Mode::Fullmatch, SEARCH),
        "findall" | "finditer" | "scanner" => (Mode::All, SEARCH),
        "split" | "splititer" => (Mode::All, &["string", "maxsplit", "pos"]),
        "sub" | "subn" => (Mode::All, &["repl", "string", "count", "pos"]),
        "subf" | "subfn" => (Mode::All, &["format", "string", "count", "pos"]),
        _ => return None,
    })
}

fn rows_where(wanted: impl Fn(&(&str, &[&str], i64)) -> bool) -> u16 {
    FLAGS
        .iter()
        .enumerate()
        .filter(|(_, row)| wanted(row))
        .fold(0, |rows, (index, _)| rows | 1 << index)
}

pub fn named_flag(name: &str) -> Option<Flags> {
    let name = name.strip_prefix("RegexFlag.").unwrap_or(name);
    let rows = rows_where(|(_, names, _)| names.contains(&name));
    (rows != 0).then_some(Flags { rows, is_named: true, is_partly_unknown: false })
}

fn flags_of(value: &Value<'_>) -> Flags {
    match (value, value.integer()) {
        (Value::Flags(flags), _) => **flags,
        // Above 64 the two modules give the bits different meanings.
        (_, Some(bits)) => Flags {
            rows: rows_where(|&(_, _, bit)| bits & bit != 0 && bit <= 64),
            is_named: false,
            is_partly_unknown: !(0..128).contains(&bits),
        },
        (Value::Unset | Value::Bool(false), _) => Flags::default(),
        _ => Flags { is_partly_unknown: true, ..Flags::default() },
    }
}

/// How a pattern is compiled whose flags are `value`, which is no choice.
pub fn options(dialect: Dialect, value: &Value<'_>) -> Options {
    let flags = flags_of(value);
    let letters = FLAGS
        .iter()
        .enumerate()
        .filter(|(row, _)| flags.rows >> row & 1 == 1)
        .map(|(_, (letter, ..))| *letter);
    Options { dialect, flags: letters.collect(), flags_known: !flags.is_partly_unknown }
}

impl<'m> Machine<'m> {
    pub(in crate::eval) fn joined_flags(
        &mut self,
        left: &Value<'m>,
        right: &Value<'m>,
    ) -> Value<'m> {
        let (a, b) = (flags_of(left), flags_of(right));
        Value::Flags(self.keep(Flags {
            rows: a.rows | b.rows,
            is_named: a.is_named || b.is_named,
            is_partly_unknown: a.is_partly_unknown || b.is_partly_unknown,
        }))
    }

    /// Compiles `source` under each of the flags that it may be given.
    pub(in crate::eval) fn compile_in_python(
        &mut self,
        dialect: Dialect,
        source: &Argument<'m>,
        flags: Value<'m>,
        call: Place,
    ) -> Value<'m> {
        self.each(flags, &mut |this, flags| this.compile(source, &options(dialect, &flags), call))
    }

    pub(super) fn re_function(
        &mut self,
        dialect: Dialect,
        name: &str,
        invocation: &Invocation<'m>,
    ) -> Option<Value<'m>> {
        let at = invocation.at;
        let parameters = match name {
            "escape" => return Some(self.quoted(invocation.value(0), Some(SPECIAL), at)),
            "compile" | "template" | "Scanner" => &["pos"],
            _ => signature(name)?.1,
        };
        let flags = match invocation.argument(parameters.len(), "flags") {
            Some(flags) => flags.value,
            None if invocation.is_open => self.unknown(),
            None => Value::Unset,
        };
        if name == "Scanner" {
            return Some(self.scanner(dialect, invocation.argument(0, "lexicon")?, flags, at));
        }
        let compiled =
            self.compile_in_python(dialect, invocation.argument(0, "pattern")?, flags, at);
        let rest = Invocation {
            positional: invocation
                .positional
                .iter()
                .take(parameters.len())
                .skip(1)
                .cloned()
                .collect(),
            ..invocation.clone()
        };
        Some(self.each(compiled, &mut |this, compiled| match compiled {
            Value::Pattern(pattern) => {
                this.run_in_python(pattern, name, &rest, false).unwrap_or(compiled)
            }
            _ => this.unknown(),
        }))
    }

    /// Each rule of a scanner is matched where the last one ended.
    fn scanner(
        &mut self,
        dialect: Dialect,
        lexicon: &Argument<'m>,
        flags: Value<'m>,
        at: Place,
    ) -> Value<'m> {
        self.for_each_element(&lexicon.value, &mut |this, rule, _| {
            let [value, action] = [0, 1].map(|index: usize| this.index(rule, index.into(), at));
            let (compiled, text) = (
                this.compile_in_python(dialect, &Argument { value, at }, flags, at),
                this.unknown(),
            );
            compiled.for_each_leaf(&mut |compiled| {
                if let Value::Pattern(pattern) = compiled {
                    let run = this.run(*pattern, Mode::Match, &text, at);
                    (this.seen.runs[run].resumes, this.seen.runs[run].yes_or_no) = (true, false);
                }
            });
            this.escape(&action);
        });
        self.unknown()
    }

    fn run_in_python(
        &mut self,
        pattern: PatternId,
        name: &str,
        invocation: &Invocation<'m>,
        is_method: bool,
    ) -> Option<Value<'m>> {
        let (mode, parameters) = signature(name)?;
        let argument = |wanted: &str| {
            invocation.argument(parameters.iter().position(|it| *it == wanted)?, wanted)
        };
        let text = argument("string").map_or_else(|| self.unknown(), |it| it.value);
        let end = invocation.argument(2, "endpos").filter(|_| is_method && parameters.len() == 2);
        let text = match end {
            Some(end) if matches!(text, Value::Unknown(_)) => {
                self.slice(&text, &Value::Null, &end.value, end.at)
            }
            _ => text,
        };
        let limit = argument("count").or(argument("maxsplit")).map(|it| it.value.integer());
        let call = if is_method { invocation.place_from_name() } else { invocation.at };
        let run = self.run(
            pattern,
            if limit == Some(Some(1)) { Mode::Search } else { mode },
            &text,
            call,
        );
        let position = argument("pos")
            .filter(|_| parameters.len() == 2 && is_method || invocation.keyword("pos").is_some());
        self.seen.runs[run].resumes = position
            .map_or(is_method && invocation.is_open && parameters.len() == 2, |it| {
                it.value.integer() != Some(0)
            });
        for (index, parameter) in parameters
            .iter()
            .enumerate()
            .filter(|(_, it)| matches!(**it, "count" | "maxsplit") || **it == "pos" && is_method)
        {
            if let Some(Argument { value: Value::Flags(Flags { is_named: true, .. }), at }) =
                invocation.argument(index, parameter)
            {
                self.misuse_flag(
                    pattern,
                    *at,
                    FlagMisuse::PassedAs { parameter, compiled: is_method },
                );
            }
        }
        Some(match name {
            "finditer" => self.matches_of(run),
            "findall" | "split" | "splititer" => {
                let unknown = self.split_at_matches(run, name != "findall");
                let is_plain = limit.is_none() && position.is_none() && end.is_none();
                match is_plain && !invocation.is_open {
                    true => self.cut_by_matches(
                        pattern,
                        &text,
                        name != "findall",
                        unknown,
                        invocation.at,
                    ),
                    false => unknown,
                }
            }
            "sub" | "subn" => {
                let count = limit
                    .map_or(Some(0), |it| usize::try_from(it?).ok())
                    .map(|it| if it == 0 { usize::MAX } else { it });
                let subject =
                    if count.is_some() && name == "sub" { text } else { self.string_like(&text) };
                self.replaced(run, &subject, count.unwrap_or(0), argument("repl"), invocation.at)
            }
            _ if mode == Mode::All => {
                self.escape_arguments(invocation);
                self.matched_text(run)
            }
            _ => Value::Match(run),
        })
    }

    pub(super) fn re_method(
        &mut self,
        receiver: &Value<'m>,
        name: &str,
        invocation: &Invocation<'m>,
    ) -> Option<Value<'m>> {
        match *receiver {
            Value::Pattern(pattern) => self.run_in_python(pattern, name, invocation, true),
            Value::Match(run) => Some(self.match_method(run, name, invocation)),
            _ => None,
        }
    }

    fn match_method(&mut self, run: RunId, name: &str, invocation: &Invocation<'m>) -> Value<'m> {
        match name {
            "group" | "start" | "end" | "span" => invocation
                .positional
                .iter()
                .for_each(|it| _ = self.group_by_key(run, &it.value, it.at)),
            "expand" => {
                invocation.positional.iter().take(1).for_each(|it| self.replace_with(run, it))
            }
            _ => self.escape_arguments(invocation),
        }
        let text = self.matched_text(run);
        match name {
            "groupdict" => self.unknown_of(Sort::Groups(run)),
            "groups" => {
                self.heap.counted_groups.insert(run);
                self.pieces(run)
            }
            "start" | "end" | "span" => self.unknown(),
            _ => text,
        }
    }

    pub(super) fn re_property(
        &mut self,
        object: &Value<'m>,
        name: &str,
        at: Place,
    ) -> Option<Value<'m>> {
        Some(match (object, name) {
            // Only the member of an enumeration has this.
            (Value::Text(_) | Value::Pattern(_), "value") => *object,
            (Value::Pattern(pattern), "pattern") => {
                let text = self.pattern_text(*pattern);
                self.text(text, self.seen.patterns[*pattern].flags.contains('b'), at)
            }
            (Value::Pattern(pattern), "flags") => {
                let compiled = &self.seen.patterns[*pattern];
                let rows = rows_where(|(letter, ..)| {
                    !letter.is_empty() && compiled.flags.contains(letter)
                });
                let has_inline_flags = compiled.glyphs.get(1..3).is_some_and(|it| {
                    it[0].is('?') && it[1].char().is_some_and(|c| c.is_ascii_lowercase())
                });
                Value::Flags(self.keep(Flags {
                    rows,
                    is_named: false,
                    is_partly_unknown: !compiled.flags_known || has_inline_flags,
                }))
            }
            (Value::Pattern(pattern), "groups" | "groupindex") => {
                self.seen.patterns[*pattern].is_text_read = true;
                self.unknown()
            }
            (Value::Match(run), "re") => Value::Pattern(self.seen.runs[*run].pattern),
            (Value::Match(run), "string" | "pos" | "endpos") => self.matched_text(*run),
            (Value::Match(run), "lastindex" | "lastgroup" | "regs") => {
                self.heap.counted_groups.insert(*run);
                self.matched_text(*run)
            }
            _ => return None,
        })
    }
}

/// Whether `from re import *` brings in this name.
pub fn is_in_re(name: &str) -> bool {
    matches!(name, "compile" | "escape") || signature(name).is_some() || named_flag(name).is_some()
}
