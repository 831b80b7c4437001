//! The values of items, each as a top-level statement, and the names that a file exports.

use compact_str::format_compact;
use proc_macro2::TokenStream;
use syn::{Expr, Stmt};

use super::items::is_for_tests;
use super::names::{Binding, FILE, Meaning, Path, ScopeId, TYPE, VALUE, Visibility};
use super::{Lowering, intrinsic};
use crate::ir::{self, Imported, Kind, Name, Node, Shape, Span, Target, VariableId};

/// What gives an item its value.
pub enum Definition {
    Value(Expr),
    /// With whether it may be called in ways that do not name it: as a method, or through a trait.
    Function(Box<(syn::Signature, syn::Block)>, bool),
    /// A rule of a macro: its parameters and its body.
    Rule(Vec<syn::Ident>, proc_macro2::Group),
    Attribute(Path, Expr),
    Import(Path),
    Record(ScopeId),
    /// A type's items, and the trait that they implement.
    Implementation(ScopeId, Path),
    /// Two items of one name, between which `cfg` chooses.
    Either(VariableId, VariableId),
    /// What stands among a module's items, and is none.
    Statement(Box<Stmt>),
    Unknown,
}

impl Lowering {
    pub(super) fn file(&mut self, tokens: TokenStream) -> Vec<Node> {
        let (attributes, statements) = self.parse_statements(tokens);
        self.context.is_test = is_for_tests(&attributes);
        for statement in self.declare(statements) {
            self.define("", Definition::Statement(Box::new(statement)), Span::default());
        }
        self.export();
        let mut nodes = Vec::new();
        while let Some((variable, definition, context, at)) = self.waiting.pop_front() {
            self.context = context;
            self.builder.open_scope();
            let value = self.value_of(definition, at);
            let at = if at.contains(value.span) { at } else { value.span };
            nodes.push(Kind::assign(Target::Variable(variable), value).at(at));
            self.builder.close_scope();
        }
        nodes
    }

    pub(super) fn define(&mut self, name: &str, definition: Definition, at: Span) -> VariableId {
        let variable =
            self.builder.global(&format_compact!("\0{}", self.builder.module.variables.len()));
        self.builder.module.variables[variable].name = name.into();
        self.waiting.push_back((variable, definition, self.context, at));
        variable
    }

    /// The items of a scope by their plain names. A value comes after, and so hides, a namesake.
    fn members(&self, scope: ScopeId) -> Vec<(Name, VariableId, &Binding)> {
        let mut names: Vec<_> = self.scopes[scope].names.iter().collect();
        names.sort_unstable_by(|a, b| b.0.cmp(a.0));
        let members = names.into_iter().filter_map(|(key, binding)| {
            let variable = match binding.meaning {
                Meaning::Variable(variable) => variable,
                Meaning::Scope(scope) => self.scopes[scope].record?,
                Meaning::Module(_) => return None,
            };
            Some((key.split([':', '!']).next()?.into(), variable, binding))
        });
        members.collect()
    }

    /// The modules below this one see its private items too.
    fn export(&mut self) {
        let files = self.scopes[FILE].names.iter().filter_map(|(key, it)| match &it.meaning {
            Meaning::Module(specifier) => {
                Some((Name::from(key.trim_end_matches(TYPE)), specifier.clone()))
            }
            _ => None,
        });
        let mut files: Vec<_> = files.collect();
        files.sort_unstable();
        for (name, specifier) in files {
            let path = Path {
                is_absolute: true,
                is_import: true,
                segments: vec![(specifier, Span::default())],
            };
            let variable = self.define(&name, Definition::Import(path), Span::default());
            self.builder.module.exports.insert(name, variable);
        }
        let mut bindings = self.scopes.iter().flat_map(|it| it.names.values());
        let has_children = bindings.any(|it| matches!(it.meaning, Meaning::Module(_)));
        let members = self
            .members(FILE)
            .into_iter()
            .map(|(name, variable, it)| (name, variable, it.visibility));
        for (name, variable, visibility) in members.collect::<Vec<_>>() {
            if has_children || visibility != Visibility::Private {
                self.builder.module.variables[variable].is_internal =
                    visibility != Visibility::Public;
                self.builder.module.exports.insert(name, variable);
            }
        }
    }

    fn value_of(&mut self, definition: Definition, at: Span) -> Node {
        let kind = match definition {
            Definition::Value(value) if self.context.is_test => {
                Kind::call(self.closure(Vec::new(), at, |this| this.expression(value)).at(at), [])
            }
            Definition::Value(value) => return self.expression(value),
            Definition::Function(function, has_unseen_callers) => {
                let function = self.function(function.0, function.1, at);
                match has_unseen_callers {
                    true => Kind::Decorated(Box::new(function.at(at)), Vec::new()),
                    false => function,
                }
            }
            Definition::Rule(parameters, body) => self.rule(parameters, body),
            Definition::Attribute(path, argument) => {
                Kind::call(self.path(&path, VALUE), [self.expression(argument)])
            }
            Definition::Import(path) => self.imported(&path),
            Definition::Record(scope) => {
                let is_type = self.scopes[scope].module.is_none();
                let members = self.members(scope).into_iter();
                let shown = members.filter(|it| is_type || it.2.visibility != Visibility::Private);
                let entry = |(name, variable, _)| {
                    ir::Item::Pair(Kind::Word(name).at(at), Kind::Variable(variable).at(at))
                };
                Kind::Collection(Shape::Record, shown.map(entry).collect())
            }
            Definition::Implementation(scope, path) => {
                let parts = [self.value_of(Definition::Record(scope), at), self.path(&path, TYPE)];
                intrinsic("implement", parts, at)
            }
            Definition::Either(first, second) => {
                let [first, second] = [first, second].map(|it| Kind::Variable(it).at(at));
                Kind::branch(Kind::unknown().at(at), first, second)
            }
            Definition::Statement(statement) => self.block(vec![*statement]),
            Definition::Unknown => Kind::unknown(),
        };
        kind.at(at)
    }

    /// As an import where it is one, since that is read only when its name is.
    fn imported(&mut self, path: &Path) -> Kind {
        let is_type = path.is_camel_case();
        let mut node =
            self.path(path, if is_type || path.segments.len() == 1 { TYPE } else { VALUE });
        if matches!(node.kind, Kind::Global(_)) {
            node = self.path(path, if is_type { VALUE } else { TYPE });
        }
        match &node.kind {
            Kind::Member(owner, name) if let Kind::Import(import) = &owner.kind => {
                self.builder.import(&import.specifier, Imported::Name(name.clone()))
            }
            _ => node.kind,
        }
    }
}
