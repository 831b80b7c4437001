//! What the text of a file shows of its imports, without parsing it. A wrong yes costs only time.

use std::cell::LazyCell;
use std::path::Path;

use aho_corasick::AhoCorasick;
use memchr::memmem::{self, Finder};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::eval::module_stem;
use crate::ir::Family;
use crate::lower::STAR_HELPERS;

const STARS: [&str; 6] =
    ["export *", "import *", "::*", "macro_use", "...require(", "exports = require("];
pub const QUOTES: [char; 3] = ['"', '\'', '`'];
/// How far a line is followed either way. A generated file may be all one line.
pub const MAX_LINE: usize = 200;

/// Up to here a search for each word is quicker than one for all.
const FEW_WORDS: usize = 24;

/// Some words to look for in many texts.
pub struct Words<'a> {
    /// Each distinct word, with the numbers that it was given with.
    distinct: Vec<(Finder<'a>, Vec<usize>)>,
    all: Option<AhoCorasick>,
}

impl<'a> Words<'a> {
    pub fn new(words: impl Iterator<Item = (&'a str, usize)>) -> Self {
        let mut positions = FxHashMap::<_, Vec<_>>::default();
        words.for_each(|(word, at)| positions.entry(word).or_default().push(at));
        let distinct = Vec::from_iter(positions.into_iter().map(|it| (Finder::new(it.0), it.1)));
        let needles = distinct.iter().map(|it| it.0.needle());
        let all = (distinct.len() > FEW_WORDS).then(|| AhoCorasick::new(needles).ok()).flatten();
        Words { distinct, all }
    }

    /// The numbers of those that `text` has.
    pub fn within(&self, text: &str) -> FxHashSet<usize> {
        match &self.all {
            Some(all) => {
                let found = all.find_overlapping_iter(text).map(|it| it.pattern().as_usize());
                found.flat_map(|it| &self.distinct[it].1).copied().collect()
            }
            None => {
                let found = self.distinct.iter().filter(|it| it.0.find(text.as_bytes()).is_some());
                found.flat_map(|it| &it.1).copied().collect()
            }
        }
    }
}

/// Whether a module takes or hands on names that it does not spell.
pub fn has_star(text: &str) -> bool {
    STARS
        .iter()
        .chain(&STAR_HELPERS)
        .any(|it| memmem::find(text.as_bytes(), it.as_bytes()).is_some())
}

/// The same of the module whose name ends in `stem`.
pub fn has_star_of(text: &str, stem: &str) -> bool {
    occurrences(text, stem).any(|at| {
        let (before, after) = line_around(text, at);
        has_star(before) || has_star(after)
    })
}

/// Whether it may reach names of the module whose name ends in `stem` without spelling them.
pub fn may_take_whole(text: &str, stem: &str, family: Family) -> bool {
    occurrences(text, stem).any(|at| {
        let (before, after) = line_around(text, at);
        let after = after.get(stem.len()..).unwrap_or_default();
        match family {
            Family::JavaScript => before.contains(QUOTES) && !before.contains('}'),
            Family::Python => {
                let is_argument =
                    before.ends_with('(') && after.starts_with(',') || after.starts_with(')');
                is_argument || after.starts_with(" as ") || after.starts_with(".__dict__")
            }
            Family::Rust => false,
        }
    })
}

/// Whether it has a string such as `".."`, `"@/"` or `"./index.js"`, which names no module.
pub fn has_folder_import(text: &str) -> bool {
    memchr::memchr2_iter(b'"', b'\'', text.as_bytes()).any(|at| {
        let (string, path) = (&text[at + 1..], ['.', '/', '@', '~']);
        let rest = string.trim_start_matches(path);
        rest.len() < string.len() && rest.starts_with(QUOTES) || rest.starts_with("index")
    })
}

pub fn mentions(text: &str, word: &str) -> bool {
    occurrences(text, word).next().is_some()
}

/// Whether `name` is spelled anywhere but where it is given another.
pub fn may_bind(text: &str, name: &str) -> bool {
    occurrences(text, name).any(|at| !text[at + name.len()..].starts_with(" as "))
}

/// Whether the name of the module at `path` stands where a module's name could.
pub fn names_module(text: &str, path: &Path, family: Family) -> bool {
    let stem = module_stem(path);
    // `re.search` is no module, unless its package goes by that name here.
    let mut folders = path.ancestors().filter_map(|it| it.file_name()?.to_str());
    let package = folders.nth(1 + usize::from(path.ends_with("__init__.py")));
    let is_renamed =
        LazyCell::new(|| package.is_some_and(|it| text.contains(&format!("{it} as "))));
    let is_in_package = |owner: &str| package.is_some_and(|it| owner.ends_with(it)) || *is_renamed;
    occurrences(text, stem).any(|at| {
        let (before, after) = line_around(text, at);
        let after = after.get(stem.len()..).unwrap_or_default();
        match family {
            Family::JavaScript => before.contains(QUOTES) && is_in_specifier(&text[..at], after),
            Family::Python => {
                let is_member = before.strip_suffix('.').is_some_and(is_in_package);
                is_in_import(before, after) || is_member && !after.starts_with(QUOTES)
            }
            Family::Rust => {
                before.ends_with("::") || after.starts_with("::") || is_in_import(before, after)
            }
        }
    })
}

fn is_in_specifier(before: &str, after: &str) -> bool {
    let is_taken =
        |code: &str| ["from", "import", "("].iter().any(|it| code.trim_end().ends_with(it));
    let is_first = before.strip_suffix(QUOTES).is_some_and(is_taken);
    (is_first || before.ends_with(['/', '@', '#', '~', '$', '.', '-', ':']))
        && (after.starts_with(QUOTES) || after.starts_with(['.', '/', '?']))
}

/// In an import, or on what may be a later line of one.
fn is_in_import(before: &str, after: &str) -> bool {
    let is_listed = before.trim_end().chars().next_back().is_none_or(|it| ",({".contains(it))
        && (after.trim_start().chars().next().is_none_or(|it| ",)}#/\\".contains(it))
            || after.starts_with(" as "));
    let is_imported = ["import", "use", "from"].iter().any(|it| mentions(before, it));
    !before.contains(['"', '\'', '#']) && (is_imported || is_listed)
}

fn occurrences(text: &str, word: &str) -> impl Iterator<Item = usize> {
    let is_word =
        |byte: Option<&u8>| byte.is_some_and(|it| it.is_ascii_alphanumeric() || *it == b'_');
    let bytes = text.as_bytes();
    memmem::find_iter(bytes, word).filter(move |&at| {
        !word.is_empty() && !is_word(bytes[..at].last()) && !is_word(bytes.get(at + word.len()))
    })
}

pub fn line_around(text: &str, at: usize) -> (&str, &str) {
    let before = &text[text.floor_char_boundary(at.saturating_sub(MAX_LINE))..at];
    let after = &text[at..text.floor_char_boundary(at + MAX_LINE)];
    let start = memchr::memrchr2(b'\n', b'\r', before.as_bytes()).map_or(0, |it| it + 1);
    let end = memchr::memchr2(b'\n', b'\r', after.as_bytes()).unwrap_or(after.len());
    (&before[start..], &after[..end])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn few_words_and_many_are_found_alike() {
        for count in [3, 3 * FEW_WORDS] {
            let mut words: Vec<_> = (0..count).map(|it| format!("m{it}x")).collect();
            words.push("m1x".into());
            let found =
                Words::new(words.iter().map(String::as_str).zip(0..)).within("import m1x, m2x");
            assert_eq!(found, FxHashSet::from_iter([1, 2, count]));
        }
    }

    #[test]
    fn a_modules_name_is_told_from_prose() {
        let cases = [
            (Family::Python, "from app.rules import WORD", true),
            (Family::Python, "from app import (\n    other,\n    rules as r,\n)", true),
            (Family::Python, "import app\nmatch('x', app.rules.WORD)", true),
            (Family::Python, "import app as a\nmatch('x', a.rules.WORD)", true),
            (Family::Python, "import app\nself.rules.append(rules.first)", false),
            (Family::Python, "# the rules of the game", false),
            (Family::Python, "module = 'app.rules'", false),
            (Family::Rust, "use crate::{\n    rules,\n};", true),
            (Family::Rust, "Regex::new(rules::WORD)", true),
            (Family::JavaScript, "import { WORD } from\n 'rules'", true),
            (Family::JavaScript, "require('../rules/index.js')", true),
            (Family::JavaScript, "// See example.com/rules/1", false),
            (Family::JavaScript, "const kind = 'rules' + rules.length", false),
        ];
        for (family, text, is_named) in cases {
            assert_eq!(names_module(text, Path::new("app/rules.x"), family), is_named, "{text}");
        }
        for (specifier, is_folder) in [("..", true), ("../index.js", true), ("./rules", false)] {
            assert_eq!(has_folder_import(&format!("require('{specifier}')")), is_folder);
        }
        assert!(has_star_of("from .rules import *", "rules"));
        assert!(!has_star_of("from .other import *\nfrom .rules import WORD", "rules"));
    }
}
