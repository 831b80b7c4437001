//! Calls of the functions that have rows: a library's, or those named in the configuration.

mod apply;
mod select;

use super::Machine;
use super::invocation::Invocation;
use super::value::{Argument, Closure, Facts, ObjectId, Taint, Value};
use crate::Source;
use crate::ir::{Family, Imported, Kind, Node, Parameter, Place, Shape, Span, TOP_LEVEL};
use crate::libraries::{self, Handler, PatternFunction};

impl<'m> Machine<'m> {
    /// A call that is known by how it is written. `owner` is its receiver, or else its callee.
    pub(super) fn call_by_written_name(
        &mut self,
        owner: &Value<'m>,
        invocation: &Invocation<'m>,
    ) -> Option<Value<'m>> {
        let (module, callee, libraries) =
            (self.module(), invocation.callee?, self.context.libraries);
        let name = callee.last_name(&module.variables);
        if !libraries.configured.is_empty() {
            let (written, imported) = (module.written(callee.span), self.imported_as(callee));
            let is_called = |row: &&PatternFunction| {
                row.is_called(written, imported.as_deref()) && row.applies_in(module)
            };
            if let Some(result) = self.call_rows(
                &libraries.configured.iter().filter(is_called).collect::<Vec<_>>(),
                invocation,
            ) {
                return Some(result);
            }
        }
        if module.family == Family::JavaScript
            && let Some(result) = self.javascript_helper(name, invocation)
        {
            return Some(result);
        }
        self.call_method_of_unknown(owner, name, invocation)
    }

    /// A method of an object that is neither the project's nor known to be a library's.
    fn call_method_of_unknown(
        &mut self,
        owner: &Value<'m>,
        name: &str,
        invocation: &Invocation<'m>,
    ) -> Option<Value<'m>> {
        let (module, libraries) = (self.module(), self.context.libraries);
        let receiver = invocation.receiver().filter(|_| libraries.has_function_named(name))?;
        let is_foreign = match owner {
            Value::Object(it) => {
                self.field(*it, name).is_none() && self.heap.objects[*it].shape == Shape::Instance
            }
            _ => matches!(owner, Value::Unknown(_)),
        };
        let rows =
            |path: &str| libraries.functions(&format!("{path}.{name}"), module).collect::<Vec<_>>();
        if !is_foreign || owner.path().is_some_and(|it| !rows(it).is_empty()) {
            return None;
        }
        let accessor = match &receiver.kind {
            Kind::Member(outer, accessor) if outer.last_name(&module.variables) != "self" => {
                rows(&format!("?.{accessor}"))
            }
            _ => Vec::new(),
        };
        let rows = if accessor.is_empty() { rows("?") } else { accessor };
        // In a file with both pandas and polars, it could be either's.
        rows.iter()
            .all(|it| it.dialect == rows[0].dialect)
            .then(|| self.call_rows(&rows, invocation))?
    }

    /// The path of a callee from the module that it is imported from.
    fn imported_as(&self, callee: &Node) -> Option<String> {
        let separator = if self.family() == Family::Rust { "::" } else { "." };
        let import = match &callee.kind {
            Kind::Member(owner, name) => {
                return Some(format!("{}{separator}{name}", self.imported_as(owner)?));
            }
            Kind::Variable(variable) => self.module().import_of(*variable)?,
            Kind::Import(import) => import,
            _ => return None,
        };
        Some(match &import.what {
            Imported::Name(name) if import.specifier.ends_with('.') => {
                format!("{}{name}", import.specifier)
            }
            Imported::Name(name) if name != "default" => {
                format!("{}{separator}{name}", import.specifier.replace('.', separator))
            }
            _ => import.specifier.replace('.', separator),
        })
    }

    pub(super) fn is_in_library(&self, path: &str) -> bool {
        let is_re = ["re.", "regex."]
            .iter()
            .find_map(|it| path.strip_prefix(it))
            .is_some_and(super::builtins::is_in_re);
        let is_regex =
            path.rsplit_once('.').is_some_and(|it| libraries::is_in_regex_crate(it.0, it.1));
        is_re
            || is_regex && self.family() == Family::Rust
            || self.context.libraries.functions(path, self.module()).next().is_some()
    }

    pub(super) fn call_library(
        &mut self,
        path: &str,
        invocation: &Invocation<'m>,
    ) -> Option<Value<'m>> {
        let rows: Vec<_> = self.context.libraries.functions(path, self.module()).collect();
        if rows.is_empty() {
            return None;
        }
        invocation.values().for_each(|argument| self.register_handler(path, argument));
        let result = self.call_rows(&rows, invocation)?;
        // A chain of calls goes on from it.
        let goes_on = rows.iter().all(|it| it.mode.is_some());
        Some(if goes_on { self.named(&format!("{path}()"), invocation.at) } else { result })
    }

    /// In a library's own repository, its functions are the project's, and still have their rows.
    pub(super) fn call_own_library(
        &mut self,
        closure: &Closure<'m>,
        invocation: &Invocation<'m>,
    ) -> Option<Value<'m>> {
        let (name, module) = (&closure.function.name, self.heap.modules[closure.module].module);
        let is_named = module.family == Family::Python
            && self.context.libraries.has_function_named(name)
            && closure.home.get().is_none();
        (is_named && self.scope_function(closure.scope) == TOP_LEVEL)
            .then(|| self.call_library(&format!("{}.{name}", module.dotted_name), invocation))?
    }

    /// The rows of a class, or of one that it inherits from.
    fn class_rows(&self, class: ObjectId) -> Vec<&'m PatternFunction> {
        let facts = self
            .lineage(class)
            .iter()
            .filter_map(|&it| self.heap.objects[it].class.clone())
            .collect::<Vec<_>>();
        let names = facts.iter().flat_map(|it| [&it.name].into_iter().chain(&it.foreign_bases));
        let mut rows: Vec<&PatternFunction> =
            names.flat_map(|name| self.context.libraries.functions(name, self.module())).collect();
        rows.dedup();
        rows
    }

    pub(super) fn construct_library_class(
        &mut self,
        class: ObjectId,
        invocation: &Invocation<'m>,
    ) -> Option<Value<'m>> {
        let has_own_constructor = self.constructor_of(class).is_some();
        (!has_own_constructor && invocation.values().next().is_some())
            .then(|| self.call_rows(&self.class_rows(class), invocation))?
    }

    /// `super().__init__(…)`, where the base is a library's.
    pub(super) fn construct_library_base(
        &mut self,
        class: ObjectId,
        invocation: &Invocation<'m>,
    ) -> Option<Value<'m>> {
        self.call_rows(&self.class_rows(class), invocation)
    }

    /// What a function returns to the library that its first parameter is named for: `(hljs)`.
    pub(super) fn apply_result_rows(&mut self, closure: &Closure<'m>, result: &Value<'m>) {
        let libraries = self.context.libraries;
        let Some(first) =
            closure.function.parameters.first().filter(|it| libraries.names_parameter(&it.name))
        else {
            return;
        };
        let at = Place { file: self.key_of(closure).0, span: first.span };
        let rows: Vec<_> =
            libraries.functions(&format!("({}).return", first.name), self.module()).collect();
        self.call_rows(&rows, &Invocation::of([*result], at));
    }

    /// Takes the patterns that a subclass of a library's class has in its attributes.
    pub(super) fn apply_class_rows(&mut self, class: ObjectId, at: Place) {
        for row in self.class_rows(class) {
            let flags_name = row.flags_from.as_ref().and_then(|it| it.keyword.as_deref());
            // A subclass with other flags compiles what it inherits again.
            let has_own = |name: &str| self.heap.objects[class].fields.contains_key(name);
            let Some(name) = row
                .attribute
                .as_deref()
                .filter(|it| has_own(it) || flags_name.is_some_and(has_own))
            else {
                continue;
            };
            let Some(value) = self.field(class, name) else { continue };
            let at = self.heap.objects[class].fields.get(name).map_or(at, |it| it.at);
            let call = Place { span: Span { start: at.span.start, end: at.span.start }, ..at };
            let flags = flags_name
                .and_then(|it| Some((it, Argument { value: self.field(class, it)?, at })));
            let invocation =
                Invocation { keywords: flags.into_iter().collect(), ..Invocation::at(call) };
            self.apply_row(row, &Argument { value, at: call }, &invocation);
        }
    }

    pub(super) fn register_handler(&mut self, path: &str, function: &Value<'m>) {
        if let Value::Function(closure) = function
            && let Some(handler) = self.context.libraries.handler(path)
        {
            closure.handles.set(Some(handler));
        }
    }

    /// What a framework gives the parameter at `index` of a handler, if it comes from the request.
    pub(super) fn request_argument(
        &mut self,
        handler: &Handler,
        index: usize,
        parameter: &Parameter,
        at: Place,
    ) -> Option<Value<'m>> {
        if let Some(name) = &handler.first {
            return (index == 0).then(|| self.parameter_named(name, at));
        }
        let module = self.module();
        let annotation = parameter.annotation.map_or("str", |it| module.written(it));
        let first_type = annotation
            .trim_start_matches("Annotated[")
            .trim_start_matches("Optional[")
            .trim_start();
        let rest = module
            .code()
            .get(parameter.span.end as usize..)
            .unwrap_or_default()
            .lines()
            .next()
            .unwrap_or_default();
        let is_injected = annotation.contains("Depends")
            || annotation.ends_with("Request")
            || rest
                .split(',')
                .next()
                .is_some_and(|it| it.contains("Depends(") || it.contains("Security("));
        let is_no_text =
            ["int", "float", "bool", "UUID", "date"].iter().any(|it| first_type.starts_with(it));
        let taint = Some(self.keep(Taint { source: Source::Request, place: at, before: None }));
        (!is_injected && !is_no_text && parameter.name != "request")
            .then(|| self.unknown_with(Facts { taint, ..Facts::default() }))
    }
}
