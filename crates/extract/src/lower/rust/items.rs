//! Declares the names of items, before any of their values is lowered.

use compact_str::{ToCompactString, format_compact};
use syn::spanned::Spanned;
use syn::{Attribute, Expr, FnArg, ImplItem, Item, Stmt, TraitItem, UseTree};

use super::definitions::Definition;
use super::names::{
    Binding, MACRO, Meaning, Path, Reached, Scope, ScopeId, TYPE, VALUE, Visibility,
};
use super::spans::{between, of_block, of_expression, span};
use super::{Context, Lowering};
use crate::ir::{Name, Span, VariableId};

/// What can be declared only when the types and modules are.
#[derive(Default)]
struct Later {
    imports: Vec<(Option<Name>, Path, Visibility, Context)>,
    implementations: Vec<(syn::ItemImpl, Context)>,
}

impl Lowering {
    /// Declares the items among `statements` in the current scope, and gives the rest.
    pub(super) fn declare(&mut self, statements: Vec<Stmt>) -> Vec<Stmt> {
        let (mut later, around) = (Later::default(), self.context);
        let rest = self.declare_items(statements, &mut later);
        let (named, globs): (Vec<_>, Vec<_>) =
            later.imports.into_iter().partition(|it| it.0.is_some());
        for (name, path, visibility, context) in named.into_iter().chain(globs) {
            self.context = context;
            match name {
                Some(name) => self.declare_import(&name, path, visibility),
                None => self.declare_glob(&path),
            }
        }
        for (implementation, context) in later.implementations {
            self.context = context;
            self.declare_implementation(implementation);
        }
        self.context = around;
        rest
    }

    fn declare_items(&mut self, statements: Vec<Stmt>, later: &mut Later) -> Vec<Stmt> {
        let (mut rest, around) = (Vec::new(), self.context);
        for statement in statements {
            match self.statics_in(statement) {
                Ok(statics) => rest.extend(self.declare_items(statics, later)),
                // Such an item may hold the macro's arguments, so it is a local variable.
                Err(statement)
                    if around.is_in_macro
                        && matches!(*statement, Stmt::Item(Item::Static(_) | Item::Const(_))) =>
                {
                    rest.push(*statement)
                }
                Err(statement) => match *statement {
                    Stmt::Item(item) => self.declare_item(item, later),
                    other => rest.push(other),
                },
            }
            self.context = around;
        }
        rest
    }

    fn declare_item(&mut self, item: Item, later: &mut Later) {
        self.context.is_test |= is_for_tests(match &item {
            Item::Const(it) => &it.attrs,
            Item::Fn(it) => &it.attrs,
            Item::Impl(it) => &it.attrs,
            Item::Mod(it) => &it.attrs,
            Item::Static(it) => &it.attrs,
            _ => &[],
        });
        match item {
            Item::Const(it) => self.declare_value(&it.ident, &it.vis, *it.expr),
            Item::Static(it) => self.declare_value(&it.ident, &it.vis, *it.expr),
            Item::Fn(it) => {
                self.context.should_panic =
                    it.attrs.iter().any(|it| it.path().is_ident("should_panic"));
                self.declare_function(it.sig, *it.block, &it.vis, false);
            }
            Item::Struct(it) => {
                self.declare_scope(&it.ident, &it.vis, None);
                self.declare_attributes(it.fields);
            }
            Item::Enum(it) => {
                self.declare_scope(&it.ident, &it.vis, None);
                it.variants.into_iter().for_each(|it| self.declare_attributes(it.fields));
            }
            Item::Trait(it) => self.declare_trait(it),
            Item::Impl(it) => later.implementations.push((it, self.context)),
            Item::Mod(it) => self.declare_module(it, later),
            Item::Type(it) => {
                let (name, path) = (it.ident.to_compact_string(), Path::of_type(&it.ty));
                later.imports.push((
                    Some(name),
                    path.unwrap_or_default(),
                    visibility(&it.vis),
                    self.context,
                ));
            }
            Item::Use(it) => {
                let start = Path {
                    is_absolute: it.leading_colon.is_some(),
                    is_import: true,
                    segments: Vec::new(),
                };
                flatten(it.tree, start, &mut |name, path| {
                    later.imports.push((name, path, visibility(&it.vis), self.context))
                });
            }
            Item::ExternCrate(it) => {
                let path = Path { is_absolute: true, ..Path::default() }.and(&it.ident);
                let has_macros = it.attrs.iter().any(|it| it.path().is_ident("macro_use"));
                let renamed = it.rename.map(|(_, name)| Some(name.to_compact_string()));
                for name in renamed.into_iter().chain(has_macros.then_some(None)) {
                    later.imports.push((name, path.clone(), visibility(&it.vis), self.context));
                }
            }
            Item::Macro(syn::ItemMacro { ident: Some(name), mac, attrs, .. }) => {
                let is_exported = attrs.iter().any(|it| it.path().is_ident("macro_export"));
                let visibility = if is_exported { Visibility::Public } else { Visibility::Crate };
                self.declare_macro(&name.to_string(), mac.tokens, visibility);
            }
            Item::Macro(syn::ItemMacro { mac, .. }) => {
                let call = Expr::Macro(syn::ExprMacro { attrs: Vec::new(), mac });
                self.define("", Definition::Value(call), Span::default());
            }
            Item::Verbatim(tokens) => {
                let parts =
                    tokens.into_iter().filter(|it| matches!(it, proc_macro2::TokenTree::Group(_)));
                self.define(
                    "",
                    Definition::Value(Expr::Verbatim(parts.collect())),
                    Span::default(),
                );
            }
            _ => {}
        }
    }

    /// A definition hides an import. Of two definitions in a type, neither is known to be meant.
    pub(super) fn bind(&mut self, name: &str, space: &str, mut binding: Binding) {
        let (key, scope) = (format_compact!("{name}{space}"), self.context.scope);
        match (self.scopes[scope].names.get(&key).cloned(), &binding.meaning) {
            (Some(old), _) if binding.is_import && !old.is_import => return,
            (Some(Binding { meaning: Meaning::Variable(old), .. }), Meaning::Variable(new)) => {
                let is_choice = self.context.own_type != Some(scope) && !space.starts_with(MACRO);
                let both =
                    if is_choice { Definition::Either(old, *new) } else { Definition::Unknown };
                binding.meaning = Meaning::Variable(self.define(name, both, Span::default()));
            }
            _ => {}
        }
        self.scopes[scope].names.insert(key, binding);
    }

    fn declare_value(&mut self, name: &syn::Ident, written: &syn::Visibility, value: Expr) {
        let (at, name) = (between(span(name.span()), of_expression(&value)), name.to_string());
        let meaning = Meaning::Variable(self.define(&name, Definition::Value(value), at));
        if name != "_" {
            self.bind(&name, VALUE, defined(meaning, written));
        }
    }

    fn declare_function(
        &mut self,
        signature: syn::Signature,
        body: syn::Block,
        written: &syn::Visibility,
        has_unseen_callers: bool,
    ) -> VariableId {
        let name = signature.ident.to_string();
        let at = between(span(signature.fn_token.span), of_block(&body));
        let function = Definition::Function(Box::new((signature, body)), has_unseen_callers);
        let variable = self.define(&name, function, at);
        self.bind(&name, VALUE, defined(Meaning::Variable(variable), written));
        variable
    }

    fn declare_scope(
        &mut self,
        name: &syn::Ident,
        written: &syn::Visibility,
        module: Option<Name>,
    ) -> ScopeId {
        let (scope, at, name) = (self.scopes.len(), span(name.span()), name.to_string());
        let record = (!self.context.is_test || module.is_none())
            .then(|| self.define(&name, Definition::Record(scope), at));
        self.scopes.push(Scope {
            parent: Some(self.context.scope),
            module,
            record,
            ..Scope::default()
        });
        self.bind(&name, TYPE, defined(Meaning::Scope(scope), written));
        scope
    }

    fn declare_module(&mut self, module: syn::ItemMod, later: &mut Later) {
        let outer = self.scopes[self.module_around(self.context.scope)].module.clone();
        let specifier = format_compact!("{}.{}", outer.unwrap_or_default(), module.ident);
        let Some((braces, items)) = module.content else {
            let name = module.ident.to_string();
            if module.attrs.iter().any(|it| it.path().is_ident("macro_use")) {
                self.builder.module.star_imports.push(specifier.clone());
            }
            return self.bind(&name, TYPE, defined(Meaning::Module(specifier), &module.vis));
        };
        self.context.scope = self.declare_scope(&module.ident, &module.vis, Some(specifier));
        if self.builder.descend(span(braces.span.join())) {
            self.declare_items(items.into_iter().map(Stmt::Item).collect(), later);
            self.builder.ascend();
        }
    }

    fn declare_import(&mut self, name: &str, path: Path, visibility: Visibility) {
        // `use regex::regex` brings in a macro, and leaves the crate's name as it was.
        let is_own_start = path.segments.first().is_some_and(|(first, _)| first == name);
        if is_own_start && path.segments.len() == 1 {
            return;
        }
        let at = path.span();
        let meaning = Meaning::Variable(self.define(name, Definition::Import(path), at));
        for space in [VALUE, MACRO].into_iter().chain((!is_own_start).then_some(TYPE)) {
            self.bind(
                name,
                space,
                Binding { meaning: meaning.clone(), visibility, is_import: true },
            );
        }
    }

    fn declare_glob(&mut self, path: &Path) {
        if let Reached::Named(meaning) = self.resolve(path, TYPE) {
            if let Meaning::Module(specifier) = &meaning {
                self.builder.module.specifiers.push(specifier.clone());
                self.builder.module.star_imports.push(specifier.clone());
            }
            self.scopes[self.context.scope].globs.push(meaning);
        }
    }

    fn declare_trait(&mut self, declaration: syn::ItemTrait) {
        let around = self.context;
        let scope = self.declare_scope(&declaration.ident, &declaration.vis, None);
        let first = self.waiting.len();
        self.context = Context { scope, own_type: None, is_in_trait: true, ..around };
        for item in declaration.items {
            match item {
                TraitItem::Fn(syn::TraitItemFn { sig, default: Some(body), .. }) => {
                    self.declare_function(sig, body, &declaration.vis, true);
                }
                TraitItem::Const(syn::TraitItemConst {
                    ident, default: Some((_, value)), ..
                }) => self.declare_value(&ident, &declaration.vis, value),
                _ => {}
            }
        }
        self.waiting.range_mut(first..).for_each(|it| it.2.scope = around.scope);
    }

    fn declare_implementation(&mut self, implementation: syn::ItemImpl) {
        let own_type = Path::of_type(&implementation.self_ty).map(|it| self.resolve(&it, TYPE));
        let (scope, is_indirect) = match own_type {
            Some(Reached::Named(Meaning::Scope(scope))) => (scope, implementation.trait_.is_some()),
            _ => {
                self.scopes.push(Scope::default());
                (self.scopes.len() - 1, true)
            }
        };
        // To look a trait up may read another file, which is worth it only if the type gives it text.
        if let Some((path, _)) = &implementation.trait_
            && implementation.items.iter().any(|it| self.gives_text(it))
        {
            let path = Path::of(path);
            self.define("", Definition::Implementation(scope, path.clone()), path.span());
        }
        let around = Context { own_type: Some(scope), is_in_trait: false, ..self.context };
        for item in implementation.items {
            let first = self.waiting.len();
            self.context = Context { scope, ..around };
            match item {
                ImplItem::Const(it) => self.declare_value(&it.ident, &it.vis, it.expr),
                ImplItem::Fn(it) => {
                    self.context.is_test |= is_for_tests(&it.attrs);
                    let only_reads = match it.sig.inputs.first() {
                        Some(FnArg::Receiver(own)) => {
                            Some(matches!(own.kind, syn::ReceiverKind::Reference(_, _, None)))
                        }
                        _ => None,
                    };
                    let is_indirect = is_indirect || only_reads.is_some();
                    let variable = self.declare_function(it.sig, it.block, &it.vis, is_indirect);
                    self.readers.extend((only_reads == Some(true)).then_some(variable));
                }
                _ => {}
            }
            // They are named in the type, but their own code sees the names around the `impl`.
            self.waiting.range_mut(first..).for_each(|it| it.2.scope = around.scope);
        }
    }

    fn gives_text(&self, item: &ImplItem) -> bool {
        let given = match item {
            ImplItem::Const(it) => it.ty.span(),
            ImplItem::Fn(it) => it.sig.output.span(),
            _ => return false,
        };
        self.builder.module.written(span(given)).to_lowercase().contains("str")
    }
}

fn visibility(written: &syn::Visibility) -> Visibility {
    match written {
        syn::Visibility::Public(_) => Visibility::Public,
        syn::Visibility::Restricted(_) => Visibility::Crate,
        syn::Visibility::Inherited => Visibility::Private,
    }
}

fn defined(meaning: Meaning, written: &syn::Visibility) -> Binding {
    Binding { meaning, visibility: visibility(written), is_import: false }
}

/// Visits each path of a `use`, with its name unless it is a glob.
fn flatten(tree: UseTree, path: Path, visit: &mut dyn FnMut(Option<Name>, Path)) {
    let ending = |path: Path, name: &syn::Ident| if name == "self" { path } else { path.and(name) };
    match tree {
        UseTree::Path(step) => flatten(*step.tree, path.and(&step.ident), visit),
        UseTree::Group(group) => {
            group.items.into_iter().for_each(|it| flatten(it, path.clone(), visit))
        }
        UseTree::Glob(_) => visit(None, path),
        UseTree::Rename(it) if it.rename == "_" => {}
        UseTree::Rename(it) => visit(Some(it.rename.to_compact_string()), ending(path, &it.ident)),
        UseTree::Name(it) => {
            let path = ending(path, &it.ident);
            visit(Some(path.last().into()), path)
        }
    }
}

/// `#[test]`, `#[tokio::test]`, `#[bench]`, `#[cfg(test)]` and `#[cfg(all(test, …))]`.
pub fn is_for_tests(attributes: &[Attribute]) -> bool {
    attributes.iter().any(|attribute| match &attribute.meta {
        syn::Meta::List(list) if list.path.is_ident("cfg") => {
            let condition = list.tokens.to_string().replace(' ', "");
            let all = condition.strip_prefix("all(").and_then(|it| it.strip_suffix(')'));
            let parts = all.map(|it| it.split('(').next().unwrap_or(it));
            parts.unwrap_or(&condition).split(',').any(|it| it == "test")
                && (all.is_some() || !condition.contains('('))
        }
        other => other.path().segments.last().is_some_and(|it| {
            ["test", "bench", "rstest", "test_case"].iter().any(|name| it.ident == name)
        }),
    })
}
