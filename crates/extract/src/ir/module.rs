//! A lowered file: its variables and functions, and what it imports and exports.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{
    Assigned, FileId, FunctionId, Import, Kind, Label, Name, Node, Span, Summary, TOP_LEVEL,
    Target, VariableId,
};
use crate::embedded::{EmbeddedPattern, Script};
use crate::{Comment, File, SourceRange};

/// Whose semantics and built-in functions a module has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Family {
    JavaScript,
    Python,
    Rust,
}

pub struct Module {
    pub id: FileId,
    /// What its imports are read from: its folder, or in Rust itself.
    pub base: FileId,
    /// The name by which Python imports it.
    pub dotted_name: Name,
    pub file: Arc<File>,
    pub family: Family,
    /// The code, if the file holds it inside another format.
    pub script: Option<Arc<Script>>,
    /// The patterns that such a format has outside its code.
    pub embedded_patterns: Vec<Arc<EmbeddedPattern>>,
    pub functions: Vec<Function>,
    pub variables: Vec<Variable>,
    /// For each label of a loop, the variables that the loop assigns.
    pub assigned_in_loop: FxHashMap<Label, Vec<Assigned>>,
    /// In JavaScript, the names of what a `while` loop calls to learn whether it goes on: in its
    /// test, or in its body if it has none.
    pub polled: FxHashSet<Name>,
    pub exports: FxHashMap<Name, VariableId>,
    /// The modules of which it takes, or passes on, every name.
    pub star_imports: Vec<Name>,
    /// Python's `__all__`, where one list of strings says it all.
    pub listed_names: Option<FxHashSet<Name>>,
    /// Everything that it imports, as written.
    pub specifiers: Vec<Name>,
    /// It gives out its names through `module.exports`.
    pub is_commonjs: bool,
    /// Its top-level names are a page's globals.
    pub is_classic_script: bool,
    /// It imports `regex`, or else `re` under the same name.
    pub falls_back_to_re: bool,
    /// Some of its code could not be read, and may use any of its names.
    pub has_unread_code: bool,
    /// In ranges of the file.
    pub comments: Vec<Comment>,
    pub skipped: Vec<(SourceRange, String)>,
}

impl Module {
    /// The text that its spans refer to.
    pub fn code(&self) -> &str {
        self.script.as_ref().map_or(&self.file.text, |script| &script.text)
    }

    pub fn written(&self, span: Span) -> &str {
        self.code().get(span.range()).unwrap_or_default()
    }

    pub fn statements(&self) -> &[Node] {
        match &self.functions[TOP_LEVEL].body.kind {
            Kind::Block(statements) => statements,
            _ => &[],
        }
    }

    /// The import that is a variable's only value.
    pub fn import_of(&self, variable: VariableId) -> Option<&Import> {
        self.import_bound_to(variable).filter(|_| !self.variables[variable].is_mutated)
    }

    /// The same, even if the module changes what it has imported.
    pub fn import_bound_to(&self, variable: VariableId) -> Option<&Import> {
        match &self.statements()[self.variables[variable].definition?].kind {
            Kind::Assign(assignment) if let Kind::Import(import) = &assignment.1.kind => {
                Some(import)
            }
            _ => None,
        }
    }

    /// Whether an import that it exports is meant to be one. Python exports every import.
    pub fn relays_imports(&self) -> bool {
        self.family == Family::JavaScript || self.file.path.ends_with("__init__.py")
    }

    /// Whether a star import of it takes `name`, if it has that.
    pub fn gives_to_star(&self, name: &str) -> bool {
        let is_private = self.family == Family::Python && name.starts_with('_');
        let by_default = || !is_private || self.exports.contains_key("__all__");
        self.listed_names.as_ref().map_or_else(by_default, |it| it.contains(name))
    }

    /// Whether it imports `package` or a module inside it.
    pub fn imports(&self, package: &str) -> bool {
        let is_inside = |rest: &str| rest.is_empty() || rest.starts_with(['.', '/', ':']);
        self.specifiers.iter().any(|it| it.strip_prefix(package).is_some_and(is_inside))
    }
}

#[derive(Default)]
pub struct Variable {
    pub name: Name,
    pub function: FunctionId,
    pub slot: usize,
    /// JavaScript's `let` and `const`, and Python's defaults: a closure keeps the value of its own turn.
    pub is_per_iteration: bool,
    /// The top-level statement that gives it its only value.
    pub definition: Option<usize>,
    /// Some code sets a member of that value, or adds to it.
    pub is_mutated: bool,
    /// It is exported, but not to other projects: Rust's `pub(crate)`.
    pub is_internal: bool,
    pub is_read_at_top: bool,
    /// A function other than its own reads it.
    pub is_captured: bool,
    /// It flows into something that may take a pattern, so its value is worth following calls for.
    pub is_wanted: bool,
}

#[derive(Default)]
pub struct Function {
    /// Empty for a function that is an expression.
    pub name: Name,
    pub span: Span,
    pub parameters: Vec<Parameter>,
    pub body: Node,
    pub slots: usize,
    pub receiver: Receiver,
    /// By which a function that is an expression names itself.
    pub own_name: Option<VariableId>,
    /// Reading the property that holds it calls it.
    pub is_getter: bool,
    /// A call does not give what the body returns: it has an unknown decorator.
    pub hides_result: bool,
    pub is_generator: bool,
    /// It is compiled for tests alone.
    pub is_test: bool,
    pub summary: Summary,
}

/// What a function is given of the object that it is called on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Receiver {
    /// Nothing; [`Kind::This`] is that of the code around it.
    #[default]
    None,
    This,
    FirstParameter,
    /// The object's class, as its first parameter.
    Class,
}

pub struct Parameter {
    /// Empty if it is taken apart.
    pub name: Name,
    pub target: Target,
    pub default: Option<Node>,
    pub kind: ParameterKind,
    /// Its declared type, as written.
    pub annotation: Option<Span>,
    /// The top-level variable that is that type, in Python and Rust.
    pub declared_type: Option<VariableId>,
    pub span: Span,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ParameterKind {
    Positional,
    KeywordOnly,
    Rest,
    Keywords,
}
