//! Imports and exports, and what compilers make of them.

use oxc_ast::ast::*;
use oxc_span::GetSpan;

use super::{Lowering, span};
use crate::ir::{Imported, Item, Kind, Node, Shape, Span, Target};

/// The helpers by which Babel, TypeScript, esbuild and Rollup give a `require` the form of a namespace.
const INTEROP: &[&str] = &[
    "_interopRequire",
    "__importDefault",
    "__importStar",
    "__toESM",
    "_interopDefault",
    "_interopNamespace",
];

/// What TypeScript, esbuild and SWC write for `export *`.
pub const STAR_HELPERS: [&str; 3] = ["__exportStar", "__reExport", "_export_star"];

pub fn declaration_in<'b, 'a>(statement: &'b Statement<'a>) -> Option<&'b Declaration<'a>> {
    match statement {
        Statement::ExportDeclaration(export) => Some(&export.declaration),
        _ => statement.as_declaration(),
    }
}

fn declared_names<'a>(declaration: &Declaration<'a>) -> Vec<&'a str> {
    match declaration {
        Declaration::VariableDeclaration(it) => {
            let names = it.declarations.iter().flat_map(|it| it.id.get_binding_identifiers());
            names.map(|it| it.name.as_str()).collect()
        }
        _ => declaration.id().map(|it| it.name.as_str()).into_iter().collect(),
    }
}

impl Lowering {
    /// Binds a statement's imports, and declares the name of a default export.
    pub(super) fn declare_module_item(&mut self, statement: &Statement<'_>, nodes: &mut Vec<Node>) {
        match statement {
            Statement::ImportDeclaration(import) => {
                self.builder.module.specifiers.push(import.source.value.as_str().into());
                for specifier in import.specifiers.iter().flatten() {
                    let what = match specifier {
                        ImportDeclarationSpecifier::ImportSpecifier(it) => {
                            Imported::Name(it.imported.name().as_str().into())
                        }
                        ImportDeclarationSpecifier::ImportDefaultSpecifier(_) => {
                            Imported::Name("default".into())
                        }
                        ImportDeclarationSpecifier::ImportNamespaceSpecifier(_) => {
                            Imported::Namespace
                        }
                    };
                    let (local, at) = (specifier.local(), span(import.span));
                    let target = Target::Variable(self.builder.declare(&local.name));
                    nodes.push(
                        Kind::assign(
                            target,
                            self.builder.import(&import.source.value, what).at(at),
                        )
                        .at(at),
                    );
                }
            }
            Statement::ExportDefaultDeclaration(export) => {
                if let Some(name) = default_name(&export.declaration) {
                    self.builder.declare(&name.name);
                }
            }
            _ => {}
        }
    }

    pub(super) fn module_item(&mut self, item: &ModuleDeclaration<'_>, nodes: &mut Vec<Node>) {
        self.has_module_syntax = true;
        match item {
            ModuleDeclaration::ExportDeclaration(export) => {
                self.declaration(&export.declaration, nodes);
                declared_names(&export.declaration)
                    .into_iter()
                    .for_each(|name| self.export_local(name, name));
            }
            ModuleDeclaration::ExportNamedDeclaration(export) => export
                .specifiers
                .iter()
                .for_each(|it| self.export_local(&it.exported.name(), &it.local.name())),
            ModuleDeclaration::ExportFromDeclaration(export) => {
                for specifier in &export.specifiers {
                    let value = self.builder.import(
                        &export.source.value,
                        Imported::Name(specifier.local.name().as_str().into()),
                    );
                    // Only the module's name tells one default export from another.
                    let is_default = specifier.local.name() == "default";
                    let at = span(if is_default { export.span } else { specifier.span });
                    nodes.push(self.export_value(&specifier.exported.name(), value.at(at)));
                }
            }
            ModuleDeclaration::ExportAllDeclaration(export) => {
                let value = self.builder.import(&export.source.value, Imported::Namespace);
                match &export.exported {
                    Some(name) => {
                        nodes.push(self.export_value(&name.name(), value.at(span(export.span))))
                    }
                    None => {
                        self.builder.module.star_imports.push(export.source.value.as_str().into())
                    }
                }
            }
            ModuleDeclaration::ExportDefaultDeclaration(export) => {
                let at = span(export.span);
                let value = match &export.declaration {
                    ExportDefaultDeclarationKind::FunctionDeclaration(it) => {
                        self.function(it, "default").at(at)
                    }
                    ExportDefaultDeclarationKind::ClassDeclaration(it) => self.class(it).at(at),
                    ExportDefaultDeclarationKind::TSInterfaceDeclaration(_) => return,
                    other => self.expression(other.to_expression()),
                };
                match default_name(&export.declaration) {
                    Some(name) => {
                        // A function is hoisted.
                        let place =
                            if matches!(value.kind, Kind::Function(_)) { 0 } else { nodes.len() };
                        nodes.insert(
                            place,
                            Kind::assign(self.named(&name.name, name.span), value).at(at),
                        );
                        self.export_local("default", &name.name);
                    }
                    None => nodes.push(self.export_value("default", value)),
                }
            }
            ModuleDeclaration::TSExportAssignment(export) => {
                let at = span(export.span);
                let exports =
                    Kind::Member(Box::new(Kind::Global("module".into()).at(at)), "exports".into());
                nodes.push(
                    Kind::assign(
                        Target::Place(exports.at(at)),
                        self.expression(&export.expression),
                    )
                    .at(at),
                );
                self.builder.module.is_commonjs = true;
            }
            ModuleDeclaration::ImportDeclaration(_)
            | ModuleDeclaration::TSNamespaceExportDeclaration(_) => {}
        }
    }

    fn export_local(&mut self, exported: &str, local: &str) {
        if let Some(variable) = self.builder.lookup(local).filter(|_| self.builder.is_at_top()) {
            self.builder.module.exports.insert(exported.into(), variable);
        }
    }

    fn export_value(&mut self, exported: &str, value: Node) -> Node {
        let (variable, at) = (self.builder.temporary(), value.span);
        self.builder.module.exports.insert(exported.into(), variable);
        Kind::assign(Target::Variable(variable), value).at(at)
    }

    /// What a call imports, if it is a `require` or a compiler's wrapper around one.
    pub(super) fn required(&mut self, call: &CallExpression<'_>) -> Option<Kind> {
        let name = call.callee_name()?;
        let first = call.arguments.first()?.as_expression()?;
        if let Expression::StringLiteral(specifier) = first {
            return (name == "require")
                .then(|| self.builder.import(&specifier.value, Imported::Exports));
        }
        let Argument::CallExpression(inner) =
            call.arguments.get(usize::from(name == "__reExport"))?
        else {
            return None;
        };
        let callee = self.builder.module.written(span(call.callee.span()));
        let passes_on = STAR_HELPERS.iter().any(|it| callee.trim_end_matches("._").ends_with(it));
        if !passes_on && !INTEROP.iter().any(|it| name.starts_with(it)) {
            return None;
        }
        let Kind::Import(import) = self.required(inner)? else { return None };
        if passes_on {
            self.builder.module.star_imports.push(import.specifier);
            return Some(Kind::Undefined);
        }
        Some(self.builder.import(&import.specifier, Imported::Namespace))
    }

    /// Assigns `value`. A `require` that is taken apart becomes one import a name, so that the other
    /// module is read only if one of them is used.
    pub(super) fn bind_import(
        &mut self,
        target: Target,
        value: Node,
        at: Span,
        nodes: &mut Vec<Node>,
    ) {
        let is_named = |(key, _): &(Node, Target)| matches!(key.kind, Kind::Word(_));
        match (target, &value.kind) {
            (Target::Record(entries, rest), Kind::Import(import))
                if import.what == Imported::Exports
                    && matches!(*rest, Target::Nothing)
                    && entries.iter().all(is_named) =>
            {
                for (key, target) in entries {
                    let Kind::Word(name) = key.kind else { continue };
                    let value = self.builder.import(&import.specifier, Imported::Name(name));
                    nodes.push(Kind::assign(target, value.at(key.span)).at(at));
                }
            }
            (target, _) => nodes.push(Kind::assign(target, value).at(at)),
        }
    }

    pub(super) fn import_equals(&mut self, import: &TSImportEqualsDeclaration<'_>) -> Kind {
        match &import.module_reference {
            TSModuleReference::ExternalModuleReference(it) => {
                self.builder.import(&it.expression.value, Imported::Exports)
            }
            _ => Kind::unknown(),
        }
    }

    /// TypeScript's `namespace`, as a record of its exports.
    pub(super) fn namespace(&mut self, namespace: &TSNamespaceDeclaration<'_>) -> Kind {
        let at = span(namespace.span);
        let block = match &namespace.body {
            TSNamespaceDeclarationBody::TSModuleBlock(block) => block,
            TSNamespaceDeclarationBody::TSNamespaceDeclaration(inner) => {
                let key = Kind::Word(inner.id.name.as_str().into()).at(at);
                return Kind::Collection(
                    Shape::Record,
                    vec![Item::Pair(key, self.namespace(inner).at(at))],
                );
            }
        };
        if !self.builder.descend(at) {
            return Kind::unknown();
        }
        self.builder.open_scope();
        block.body.iter().filter_map(declaration_in).flat_map(declared_names).for_each(|name| {
            self.builder.declare(name);
        });
        let mut nodes = self.statements(block.body.iter());
        let exported =
            block.body.iter().filter(|it| it.is_module_declaration()).filter_map(declaration_in);
        let entry =
            |name: &str| Item::Pair(Kind::Word(name.into()).at(at), self.builder.read(name).at(at));
        nodes.push(
            Kind::Collection(Shape::Record, exported.flat_map(declared_names).map(entry).collect())
                .at(at),
        );
        self.builder.close_scope();
        self.builder.ascend();
        Kind::Block(nodes)
    }
}

fn default_name<'b, 'a>(
    declaration: &'b ExportDefaultDeclarationKind<'a>,
) -> Option<&'b BindingIdentifier<'a>> {
    match declaration {
        ExportDefaultDeclarationKind::FunctionDeclaration(it) => it.id.as_ref(),
        ExportDefaultDeclarationKind::ClassDeclaration(it) => it.id.as_ref(),
        _ => None,
    }
}
