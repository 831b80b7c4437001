//! What a path stands for. Those that stay within the file are resolved here.

use compact_str::{ToCompactString, format_compact};
use rustc_hash::FxHashMap;

use super::Lowering;
use super::spans::{between, span};
use crate::ir::{Imported, Kind, Name, Node, Span, VariableId};
use crate::libraries::{REGEX_CRATES, STANDARD_CRATES, is_in_regex_crate};

pub type ScopeId = usize;
pub const FILE: ScopeId = 0;

/// How many scopes are searched for one name through glob imports.
const MAX_GLOBS: usize = 32;

/// What needs no import, or is taken to be the standard library's where it has none.
const PRELUDE: &[&str] = &[
    "Some", "Ok", "Err", "String", "Vec", "Box", "Option", "Result", "ToString", "ToOwned", "Into",
    "Default", "drop", "Lazy", "LazyLock", "OnceLock", "OnceCell", "Arc", "Rc",
];

/// Rust keeps three kinds of name apart. Each is filed under the name and this suffix.
pub const VALUE: &str = "";
pub const TYPE: &str = "::";
pub const MACRO: &str = "!";

/// A module, a block with items in it, or the associated items of a type.
#[derive(Default)]
pub struct Scope {
    pub parent: Option<ScopeId>,
    /// For a module, its specifier: `self.inner`.
    pub module: Option<Name>,
    /// The record by which other files reach its items.
    pub record: Option<VariableId>,
    pub names: FxHashMap<Name, Binding>,
    pub globs: Vec<Meaning>,
}

#[derive(Clone)]
pub struct Binding {
    pub meaning: Meaning,
    pub visibility: Visibility,
    pub is_import: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Visibility {
    Private,
    Crate,
    Public,
}

#[derive(Clone)]
pub enum Meaning {
    Variable(VariableId),
    Scope(ScopeId),
    /// A crate, or a module in another file, by its specifier.
    Module(Name),
}

/// Where a path has led so far.
pub enum Reached {
    Named(Meaning),
    Value(Node),
}

#[derive(Clone, Default)]
pub struct Path {
    pub is_absolute: bool,
    /// It is written in a `use`.
    pub is_import: bool,
    pub segments: Vec<(Name, Span)>,
}

impl Scope {
    pub fn file() -> Self {
        Scope { module: Some("self".into()), ..Scope::default() }
    }
}

impl Path {
    pub fn of(path: &syn::Path) -> Self {
        let start = Path { is_absolute: path.leading_colon.is_some(), ..Path::default() };
        path.segments.iter().fold(start, |path, it| path.and(&it.ident))
    }

    pub fn of_type(written: &syn::Type) -> Option<Self> {
        match written {
            syn::Type::Path(it) if it.qself.is_none() => Some(Path::of(&it.path)),
            _ => None,
        }
    }

    pub fn and(mut self, name: &syn::Ident) -> Self {
        self.segments.push((name.to_compact_string(), span(name.span())));
        self
    }

    pub fn last(&self) -> &str {
        self.segments.last().map_or("", |(name, _)| name)
    }

    /// It is spelled as a type or a variant is, and not as a constant or a function.
    pub fn is_camel_case(&self) -> bool {
        !is_lower(self.last())
            && (self.last().len() == 1 || self.last().contains(char::is_lowercase))
    }

    pub fn is_variant(&self) -> bool {
        self.segments.len() > 1 && self.is_camel_case() && self.last() != "None"
    }

    pub fn span(&self) -> Span {
        let ends = self.segments.first().zip(self.segments.last());
        ends.map(|(first, last)| between(first.1, last.1)).unwrap_or_default()
    }
}

impl Lowering {
    pub(super) fn path(&mut self, path: &Path, space: &str) -> Node {
        let reached = self.resolve(path, space);
        self.node_of(reached, path.span())
    }

    pub(super) fn value_named(&mut self, name: &str, at: Span) -> Node {
        self.path(&Path { segments: vec![(name.into(), at)], ..Path::default() }, VALUE)
    }

    pub(super) fn node_of(&mut self, reached: Reached, at: Span) -> Node {
        let kind = match reached {
            Reached::Value(node) => node.kind,
            Reached::Named(Meaning::Variable(variable)) => Kind::Variable(variable),
            Reached::Named(Meaning::Scope(scope)) => {
                self.scopes[scope].record.map_or_else(Kind::unknown, Kind::Variable)
            }
            Reached::Named(Meaning::Module(it)) => self.builder.import(&it, Imported::Namespace),
        };
        kind.at(at)
    }

    pub(super) fn resolve(&mut self, path: &Path, space: &str) -> Reached {
        let Some(((first, start), rest)) = path.segments.split_first() else {
            return Reached::Value(Kind::unknown().at(Span::default()));
        };
        let mut reached = match path.is_absolute {
            true => Reached::Named(Meaning::Module(first.clone())),
            false => self.first_segment(first, if rest.is_empty() { space } else { TYPE }, *start),
        };
        if !path.is_import
            && matches!(&reached, Reached::Named(Meaning::Module(it)) if self.may_be_globbed(it))
        {
            reached = global(first, *start);
        }
        let mut at = *start;
        for (index, (name, end)) in rest.iter().enumerate().take(crate::limits::MAX_NESTING) {
            let (is_last, before) = (index + 1 == rest.len(), at);
            let space = if is_last { space } else { TYPE };
            at = between(at, *end);
            reached = match reached {
                Reached::Named(Meaning::Scope(scope)) if name == "super" => self.above(scope),
                Reached::Named(Meaning::Scope(scope)) => match self.find_in(scope, name, space, at)
                {
                    Some(found) => found,
                    None if self.scopes[scope].module.is_some() => global(name, at),
                    None => Reached::Value(Kind::unknown().at(at)),
                },
                Reached::Named(Meaning::Module(outer)) if space == TYPE && is_lower(name) => {
                    Reached::Named(Meaning::Module(format_compact!("{outer}.{name}")))
                }
                owner => {
                    let owner = Box::new(self.node_of(owner, before));
                    Reached::Value(Kind::Member(owner, name.clone()).at(at))
                }
            };
        }
        reached
    }

    fn first_segment(&mut self, name: &str, space: &str, at: Span) -> Reached {
        let local = if space == VALUE { self.builder.lookup(name) } else { None };
        let meaning = match name {
            _ if let Some(variable) = local => Meaning::Variable(variable),
            "crate" | "_crate" if self.is_crate_root() => Meaning::Scope(FILE),
            "crate" | "_crate" => Meaning::Module("crate".into()),
            "self" if space == TYPE => Meaning::Scope(self.module_around(self.context.scope)),
            "super" => return self.above(self.module_around(self.context.scope)),
            "Self" if self.context.is_in_trait => return Reached::Value(Kind::This.at(at)),
            "Self" if let Some(own_type) = self.context.own_type => Meaning::Scope(own_type),
            _ if let Some(found) = self.find(name, space, at) => return found,
            "None" => return Reached::Value(Kind::Null.at(at)),
            _ if space == TYPE && is_lower(name) => Meaning::Module(name.into()),
            _ => return global(name, at),
        };
        Reached::Named(meaning)
    }

    /// A macro is seen in the modules inside its own, and any other name is not.
    pub(super) fn find(&mut self, name: &str, space: &str, at: Span) -> Option<Reached> {
        let mut scope = self.context.scope;
        loop {
            let found = self.find_in(scope, name, space, at);
            if found.is_some() || self.scopes[scope].module.is_some() && !space.starts_with(MACRO) {
                return found;
            }
            scope = self.scopes[scope].parent?;
        }
    }

    pub(super) fn find_in(
        &mut self,
        scope: ScopeId,
        name: &str,
        space: &str,
        at: Span,
    ) -> Option<Reached> {
        let (key, mut searched) =
            (format_compact!("{name}{space}"), smallvec::SmallVec::<[_; 4]>::new());
        searched.push(scope);
        for next in 0..MAX_GLOBS {
            let scope = &self.scopes[*searched.get(next)?];
            if let Some(binding) = scope.names.get(&key) {
                return Some(Reached::Named(binding.meaning.clone()));
            }
            for glob in scope.globs.iter().take(MAX_GLOBS) {
                match glob {
                    Meaning::Scope(other) if !searched.contains(other) => searched.push(*other),
                    Meaning::Module(module)
                        if is_in_regex_crate(module, name)
                            && (space == MACRO) == name.contains("regex")
                            && [VALUE, TYPE, MACRO].contains(&space) =>
                    {
                        let owner = self.builder.import(module, Imported::Namespace).at(at);
                        return Some(Reached::Value(
                            Kind::Member(Box::new(owner), name.into()).at(at),
                        ));
                    }
                    _ => {}
                }
            }
        }
        None
    }

    pub(super) fn module_around(&self, scope: ScopeId) -> ScopeId {
        let mut scopes = std::iter::successors(Some(scope), |&it| self.scopes[it].parent);
        scopes.find(|&it| self.scopes[it].module.is_some()).unwrap_or(FILE)
    }

    fn above(&self, module: ScopeId) -> Reached {
        Reached::Named(match self.scopes[module].parent {
            Some(parent) => Meaning::Scope(self.module_around(parent)),
            None => Meaning::Module("super".into()),
        })
    }

    /// Whether it is taken for a module that a glob of the project's brings in, rather than a crate.
    fn may_be_globbed(&self, name: &str) -> bool {
        let is_own =
            |path: &str| matches!(path.split('.').next(), Some("crate" | "super" | "self"));
        !(is_own(name) || STANDARD_CRATES.contains(&name) || REGEX_CRATES.contains(&name))
            && self.builder.module.star_imports.iter().any(|it| is_own(it))
    }

    fn is_crate_root(&self) -> bool {
        self.builder.module.file.path.ends_with("lib.rs")
            || self.scopes[FILE].names.get("main").is_some_and(|it| !it.is_import)
    }
}

fn is_lower(name: &str) -> bool {
    !name.starts_with(char::is_uppercase)
}

fn global(name: &str, at: Span) -> Reached {
    let name = if PRELUDE.contains(&name) { format_compact!("std.{name}") } else { name.into() };
    Reached::Value(Kind::Global(name).at(at))
}
