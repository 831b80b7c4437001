//! The modules that a program may load by a name which it computes, as it does its plugins. They are
//! told from the text alone, so that no file has to be parsed to know. A wrong yes only opens patterns.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use memchr::memmem;
use rustc_hash::FxHashSet;

use super::mentions::{MAX_LINE, QUOTES, line_around};
use crate::ir::Family;
use crate::lower::family;
use crate::{File, looks_minified};

/// What a loader is given first.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Given {
    /// A module's name. If that is a whole string, it is an ordinary import, which is followed.
    Import,
    Name,
    /// Something that says nothing of where the module is.
    Other,
}

const JAVASCRIPT: &[(&str, Given)] = &[
    ("require(", Given::Import),
    ("import(", Given::Import),
    ("import.meta.glob(", Given::Name),
    ("require.context(", Given::Name),
];
const PYTHON: &[(&str, Given)] = &[
    ("import_module(", Given::Name),
    ("__import__(", Given::Name),
    ("run_module(", Given::Name),
    ("sys.modules[", Given::Name),
    ("sys.modules.get(", Given::Name),
    ("spec_from_file_location(", Given::Other),
    ("SourceFileLoader(", Given::Other),
    ("run_path(", Given::Other),
];

#[derive(Default)]
pub struct ComputedImports {
    /// The last whole word of each name whose beginning is written: `rules` of `./rules/${name}`.
    words: FxHashSet<OsString>,
    /// Where the others are looked for: the folder of the file that loads them, or one above it.
    folders: FxHashSet<PathBuf>,
}

impl ComputedImports {
    pub fn of(file: &File) -> Self {
        let (mut found, text, family) = (Self::default(), &file.text, family(file.language));
        let loaders = match family {
            Family::JavaScript => JAVASCRIPT,
            Family::Python => PYTHON,
            Family::Rust => &[],
        };
        for &(loader, given) in loaders {
            let calls = memmem::find_iter(text.as_bytes(), loader);
            for argument in calls.filter_map(|at| argument_at(text, at, loader.len())) {
                match (given, name_in(argument, &file.path)) {
                    (Given::Other, _) => found.add(&file.path, family, "", false),
                    (Given::Import, Some((_, true))) | (_, None) => {}
                    (_, Some((name, is_whole))) => found.add(&file.path, family, name, is_whole),
                }
            }
        }
        // A scan leaves a bundle out, so it has no say when a file is named.
        let has_any = !found.words.is_empty() || !found.folders.is_empty();
        if has_any && looks_minified(text.as_bytes()) { Self::default() } else { found }
    }

    fn add(&mut self, loader: &Path, family: Family, beginning: &str, is_whole: bool) {
        let separator = if family == Family::Python { '.' } else { '/' };
        let mut words = beginning.split(separator).collect::<Vec<_>>();
        words.truncate(words.len() - usize::from(!is_whole));
        let is_name = |word: &&&str| word.contains(char::is_alphanumeric) && !word.ends_with(':');
        match words.iter().rfind(is_name) {
            Some(word) => drop(self.words.insert(word.into())),
            // The beginning of another package's name, as `eslint-plugin-` is.
            None if words.is_empty() && family == Family::JavaScript && !beginning.is_empty() => {}
            None => {
                let levels = match family {
                    Family::Python => words.len().saturating_sub(1),
                    _ => words.iter().filter(|it| **it == "..").count(),
                };
                self.folders.extend(loader.ancestors().nth(1 + levels).map(Path::to_owned));
            }
        }
    }

    pub fn extend(&mut self, other: Self) {
        self.words.extend(other.words);
        self.folders.extend(other.folders);
    }

    pub fn may_load(&self, path: &Path, root: &Path) -> bool {
        let mut words = path.strip_prefix(root).unwrap_or(path).iter().chain(path.file_stem());
        words.any(|it| self.words.contains(it))
            || path.ancestors().any(|it| self.folders.contains(it))
    }
}

/// The text from the first argument on of the call at `at`. `None` where the words seem to be no call
/// of a loader.
fn argument_at(text: &str, at: usize, length: usize) -> Option<&str> {
    let line = line_around(text, at).0.trim_start();
    let after = &text[at..text.floor_char_boundary(at + MAX_LINE)];
    let is_part_of_name = line.ends_with(|c: char| c.is_alphanumeric() || "_$`".contains(c));
    let is_comment = ["//", "/*", "*", "#"].iter().any(|it| line.starts_with(it));
    let is_definition = line.ends_with("def ") || line.ends_with("function ");
    let argument = after[length..].trim_start();
    // Bundlers take their options from a comment there.
    let comment = argument.strip_prefix("/*").and_then(|it| it.split_once("*/"));
    let argument = comment.map_or(argument, |it| it.1.trim_start());
    (!is_part_of_name && !is_comment && !is_definition && !argument.starts_with(')'))
        .then_some(argument)
}

/// How the name begins that `argument` gives in the file at `path`, and whether that is all of it.
fn name_in<'a>(argument: &'a str, path: &'a Path) -> Option<(&'a str, bool)> {
    // `sys.modules[name] = module` loads nothing.
    if argument.find([']', '[', ')', '\n']).is_some_and(|at| argument[at..].starts_with("] = ")) {
        return None;
    }
    if argument.starts_with("__name__]") {
        return Some((path.file_stem()?.to_str()?, true));
    }
    let Some(string) = argument.strip_prefix('f').unwrap_or(argument).strip_prefix(QUOTES) else {
        return Some(("", false));
    };
    let end = string.find(|c| QUOTES.contains(&c) || "{%*\n".contains(c))?;
    let rest = string[end..].strip_prefix(QUOTES).map(str::trim_start);
    let is_whole = rest.is_some_and(|it| it.starts_with([')', ']', ',']));
    Some((string[..end].trim_end_matches('$'), is_whole))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Language;

    #[test]
    fn a_computed_name_reaches_as_far_as_its_beginning_allows() {
        let targets = ["/p/app/rules/a.x", "/p/app/b.x", "/p/c.x"].map(Path::new);
        let cases = [
            (Language::JavaScript, "require(`./rules/${name}.js`)", 1),
            (Language::JavaScript, "import(/* lazy */ '@/rules/' + name)", 1),
            (Language::JavaScript, "import.meta.glob('./rules/*.js')", 1),
            (Language::JavaScript, "require.context('./rules', true)", 1),
            (Language::JavaScript, "require(path.join(folder, name))", 2),
            (Language::JavaScript, "import(`../${name}`)", 3),
            (Language::JavaScript, "require('./rules'); import(/* lazy */ './rules')", 0),
            (Language::JavaScript, "require('plugin-' + name); _require(name); require()", 0),
            (Language::JavaScript, "// require(name)\nfunction require(name) {}", 0),
            (Language::Python, "importlib.import_module(f'app.rules.{name}')", 1),
            (Language::Python, "import_module('app.rules.%s' % name)", 1),
            (Language::Python, "import_module('app.rules.a')", 1),
            (Language::Python, "import_module('.' + name, __package__)", 2),
            (Language::Python, "__import__(name)", 2),
            (Language::Python, "import_module('json')", 0),
            (Language::Python, "sys.modules['app.rules.a'].WORD", 1),
            (Language::Python, "sys.modules.get(name)", 2),
            (Language::Python, "sys.modules[name] = module; sys.modules[__name__]", 0),
            (Language::Python, "util.spec_from_file_location('plugin', path)", 2),
        ];
        for (language, text, count) in cases {
            let (path, name) = ("/p/app/load.x".into(), String::new());
            let found = ComputedImports::of(&File { path, name, text: text.into(), language });
            let loaded = targets.map(|it| found.may_load(it, Path::new("/p")));
            assert_eq!(loaded, [0, 1, 2].map(|it| it < count), "{text}");
        }
    }
}
