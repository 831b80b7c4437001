//! Libraries and web frameworks, as rows of data. The built-in rows are in `libraries/*.toml`, and
//! the `functions` key of the configuration adds more.

mod functions;

use std::sync::LazyLock;

use rustc_hash::{FxHashMap, FxHashSet};
use serde::Deserialize;

pub use self::functions::{Argument, Condition, PatternFunction};
use self::functions::{fits, last_name};
use crate::Source;
use crate::ir::{Family, Module};

/// The crates whose items the evaluator has built in.
pub const STANDARD_CRATES: &[&str] = &["std", "core", "alloc", "str", "once_cell", "parking_lot"];
pub const REGEX_CRATES: &[&str] = &["regex", "regex_lite", "fancy_regex", "lazy_regex"];

/// Whether a glob import of `module` brings in `name` as something that takes a pattern.
pub fn is_in_regex_crate(module: &str, name: &str) -> bool {
    let is_macro =
        || name.trim_start_matches("bytes_").trim_start_matches("lazy_").starts_with("regex");
    match name.trim_start_matches("Bytes") {
        _ if !REGEX_CRATES.contains(&module.trim_end_matches(".bytes")) => false,
        "Regex" | "RegexBuilder" | "RegexSet" | "RegexSetBuilder" | "escape" => true,
        _ => name == "regex" || module == "lazy_regex" && is_macro(),
    }
}

/// Whether Rust code names one of the regex crates, or a library and its function that has a row.
pub fn may_take_patterns_in_rust(code: &str) -> bool {
    let is_named = |row: &PatternFunction| {
        code.contains(row.imports.as_deref().unwrap_or(root(&row.name)))
            && code.contains(row.last_name())
    };
    code.contains("regex") || TABLES[Family::Rust as usize].rows.functions.iter().any(is_named)
}

/// Text from outside the program.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub struct SourceRow {
    /// What has the members: an import, or `(name)` for a parameter of that name.
    of: Vec<String>,
    members: Vec<String>,
    /// It applies only in a file that imports one of these.
    #[serde(default)]
    imports: Vec<String>,
    #[serde(default)]
    from: From,
    #[serde(default)]
    pub one_line: bool,
}

#[derive(Clone, Copy, Debug, Default, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum From {
    #[default]
    Request,
    FormField,
    Invocation,
}

/// A function, or a decorator, that makes a function a handler of requests.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Handler {
    of: Vec<String>,
    members: Vec<String>,
    /// The name under which the sources know its first parameter. Without one, every parameter is
    /// text from the request.
    pub first: Option<String>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Rows {
    functions: Vec<PatternFunction>,
    sources: Vec<SourceRow>,
    handlers: Vec<Handler>,
}

struct Table {
    rows: Rows,
    /// The functions by their last names, and the sources and handlers by their whole paths.
    functions: FxHashMap<String, Vec<usize>>,
    sources: FxHashMap<String, Vec<usize>>,
    handlers: FxHashMap<String, usize>,
    /// The first words of every path.
    roots: FxHashSet<String>,
    /// Those that are parameters, without their brackets.
    parameters: FxHashSet<String>,
}

static TABLES: [LazyLock<Table>; 3] = [
    LazyLock::new(|| Table::read(include_str!("../../libraries/javascript.toml"))),
    LazyLock::new(|| Table::read(include_str!("../../libraries/python.toml"))),
    LazyLock::new(|| Table::read(include_str!("../../libraries/rust.toml"))),
];

impl Table {
    fn read(text: &str) -> Table {
        let mut rows: Rows = toml::from_str(text).expect("a test reads the built-in rows");
        rows.functions = rows.functions.iter().flat_map(PatternFunction::expanded).collect();
        let (functions, sources, handlers, roots, parameters) = Default::default();
        let mut table =
            Table { rows: Rows::default(), functions, sources, handlers, roots, parameters };
        let paths = |of: &[String], members: &[String]| -> Vec<String> {
            of.iter().flat_map(|of| members.iter().map(move |it| format!("{of}.{it}"))).collect()
        };
        for (index, row) in rows.functions.iter().enumerate() {
            table.functions.entry(row.last_name().to_owned()).or_default().push(index);
        }
        for (index, row) in rows.sources.iter().enumerate() {
            paths(&row.of, &row.members)
                .into_iter()
                .for_each(|path| table.sources.entry(path).or_default().push(index));
        }
        for (index, row) in rows.handlers.iter().enumerate() {
            table
                .handlers
                .extend(paths(&row.of, &row.members).into_iter().map(|path| (path, index)));
        }
        let all = rows
            .functions
            .iter()
            .map(|it| &it.name)
            .chain(table.sources.keys())
            .chain(table.handlers.keys());
        table.roots = all.map(|path| root(path).to_owned()).collect();
        let named = table.roots.iter().filter_map(|it| it.strip_prefix('(')?.strip_suffix(')'));
        table.parameters = named.map(str::to_owned).collect();
        Table { rows, ..table }
    }
}

/// `ajv` of `ajv/dist/2020().compile`, and `(req)` of `(req).body`.
fn root(path: &str) -> &str {
    let end = path.char_indices().skip(1).find(|(_, c)| matches!(c, '.' | '(' | '/' | ':' | '*'));
    &path[..end.map_or(path.len(), |(at, _)| at)]
}

/// The rows for one file.
pub struct Libraries {
    table: &'static Table,
    pub configured: Vec<PatternFunction>,
}

impl Libraries {
    pub fn new(family: Family, configured: Vec<PatternFunction>) -> Self {
        let configured = configured.iter().flat_map(PatternFunction::expanded).collect();
        Libraries { table: &TABLES[family as usize], configured }
    }

    pub fn has_function_named(&self, name: &str) -> bool {
        self.table.functions.contains_key(name)
    }

    /// The built-in rows for what `path` names in `module`.
    pub fn functions<'a>(
        &self,
        path: &'a str,
        module: &'a Module,
    ) -> impl Iterator<Item = &'static PatternFunction> + use<'a> {
        let table = self.table;
        let rows = table
            .functions
            .get(last_name(path))
            .into_iter()
            .flatten()
            .map(|&index| &table.rows.functions[index]);
        rows.filter(move |row| fits(&row.name, path) && row.applies_in(module))
    }

    pub fn source(&self, path: &str, module: &Module) -> Option<&'static SourceRow> {
        let mut rows =
            self.table.sources.get(path)?.iter().map(|&index| &self.table.rows.sources[index]);
        rows.find(|row| row.imports.is_empty() || row.imports.iter().any(|it| module.imports(it)))
    }

    pub fn handler(&self, path: &str) -> Option<&'static Handler> {
        // `express().use().get` is the same application's `get`.
        let (maker, method) =
            path.split_once("()").map(|(maker, rest)| (maker, last_name(rest)))?;
        Some(&self.table.rows.handlers[*self.table.handlers.get(&format!("{maker}().{method}"))?])
    }

    pub fn may_lead_on(&self, path: &str) -> bool {
        self.table.roots.contains(root(path))
            && (!path.starts_with('(') || path.matches('.').count() < 2 && !path.ends_with("()"))
    }

    pub fn names_parameter(&self, name: &str) -> bool {
        self.table.parameters.contains(name)
    }
}

impl SourceRow {
    pub fn source(&self) -> Source {
        match self.from {
            From::Request => Source::Request,
            From::FormField => Source::FormField,
            From::Invocation => Source::Invocation,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_built_in_rows_can_be_read_and_each_is_named() {
        for table in &TABLES {
            assert!(
                table
                    .rows
                    .functions
                    .iter()
                    .all(|row| !row.last_name().is_empty() && !row.last_name().contains('*'))
            );
        }
        assert!(TABLES[Family::Python as usize].functions.contains_key("re_path"));
    }
}
