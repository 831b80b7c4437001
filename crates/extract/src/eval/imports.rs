//! Imports: running no more of a module than a name needs.

use std::path::Path;
use std::slice;

use super::unknowns::dotted;
use super::value::{Field, ModuleId, ObjectId, ScopeId, Value};
use super::{Frame, Machine, Position, hashed};
use crate::ir::{
    Family, FileId, IS_MAIN, Import, Imported, Kind, Module, Name, Node, Place, Shape, TOP_LEVEL,
    VariableId,
};
use crate::limits::{Limit, MAX_EVALUATION_DEPTH, MAX_IMPORT_DEPTH, WANTED_CALL_STEPS};

/// The unknown value whose members are the globals that nothing declares.
const GLOBALS: super::value::Moment = 0;

/// The most names of a module that is read as a table.
const MAX_LISTED_EXPORTS: usize = 256;

pub struct Instance<'m> {
    pub module: &'m Module,
    pub scope: ScopeId,
    /// Its top level has been run, or is being run.
    has_started: bool,
    /// The top-level statements that have been run by themselves, or are being run.
    statements: Vec<Progress>,
    /// CommonJS's `module`.
    pub commonjs: Option<ObjectId>,
    is_searched: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Progress {
    Waiting,
    Running,
    Done,
}

impl<'m> Machine<'m> {
    pub(super) fn instantiate(&mut self, module: &'m Module) -> ModuleId {
        let (scope, statements) = (
            self.new_scope(module, TOP_LEVEL, None),
            vec![Progress::Waiting; module.statements().len()],
        );
        self.heap.modules.push(Instance {
            module,
            scope,
            has_started: false,
            statements,
            commonjs: None,
            is_searched: false,
        });
        let instance = self.heap.modules.len() - 1;
        self.heap.module_at.insert(module.id, Some(instance));
        instance
    }

    fn instance_at(&mut self, file: FileId) -> Option<ModuleId> {
        if let Some(known) = self.heap.module_at.get(&file) {
            return *known;
        }
        let instance = self
            .context
            .loader
            .load(file)
            .map(|it| self.instantiate(self.context.imported.alloc(it)));
        self.heap.module_at.insert(file, instance);
        instance
    }

    pub(super) fn top_frame(&self, instance: ModuleId) -> Frame<'m> {
        let Instance { module, scope, .. } = self.heap.modules[instance];
        let (labels, results, this) = (Vec::new(), Vec::new(), Value::Undefined);
        Frame {
            module,
            instance,
            function: TOP_LEVEL,
            scope,
            this,
            home: None,
            call: None,
            covers: instance == 0,
            born: 0,
            labels,
            guards: 0,
            results,
            innermost_loop: None,
            yielded: None,
            arguments: None,
        }
    }

    /// Does `work` at a module's top level, which no test on the way here has any say in.
    fn at_top_level(&mut self, instance: ModuleId, work: impl FnOnce(&mut Self)) {
        let inner = Position {
            frames: vec![self.top_frame(instance)],
            depth: self.path.depth,
            import_depth: self.path.import_depth + 1,
            is_loading: true,
            ..Position::default()
        };
        let (outer, assumptions) =
            (std::mem::replace(&mut self.path, inner), self.heap.conditions.assumptions());
        let left = self.steps.call_limit.saturating_sub(self.steps.taken);
        self.steps.call_limit = self.steps.taken + WANTED_CALL_STEPS;
        let (start, entry_limit) = (self.steps.taken, self.steps.entry_limit.take());
        work(self);
        self.steps.entry_limit = entry_limit.map(|it| it + self.steps.taken - start);
        self.steps.call_limit = self.steps.taken + left;
        self.heap.conditions.retract(assumptions);
        self.path = outer;
    }

    fn may_go_deeper(&self) -> Result<(), Limit> {
        if self.path.import_depth > MAX_IMPORT_DEPTH || self.path.depth > MAX_EVALUATION_DEPTH {
            Err(Limit::Imports)
        } else {
            Ok(())
        }
    }

    pub(super) fn run_module(&mut self, instance: ModuleId) {
        if std::mem::replace(&mut self.heap.modules[instance].has_started, true) {
            return;
        }
        self.at_top_level(instance, |this| {
            for (index, statement) in this.module().statements().iter().enumerate() {
                if this.heap.modules[instance].statements[index] != Progress::Done {
                    this.heap.modules[instance].statements[index] = Progress::Running;
                    let mark = this.mark();
                    // What follows a top-level exit is read all the same.
                    let _ = this.eval(statement);
                    this.rejoin(mark, |goal| goal != super::paths::Goal::Throw || instance != 0);
                    this.heap.modules[instance].statements[index] = Progress::Done;
                }
            }
        });
    }

    /// Gives a top-level variable its value: by its own statement if that is enough, or else by all of them.
    pub(super) fn demand(&mut self, instance: ModuleId, variable: VariableId) -> Result<(), Limit> {
        let Instance { module, scope, has_started, .. } = self.heap.modules[instance];
        // Rust's items may stand in any order.
        if has_started && module.family != Family::Rust {
            return Ok(());
        }
        self.may_go_deeper()?;
        let wanted = &module.variables[variable];
        // What is done to a library, as by `sys.path.append`, is not followed anyway.
        let is_library = |it| self.is_library(it, instance);
        let is_settled =
            !wanted.is_mutated || module.import_bound_to(variable).is_some_and(is_library);
        let Some(index) = wanted.definition.filter(|_| is_settled) else {
            self.run_module(instance);
            return Ok(());
        };
        if self.heap.modules[instance].statements[index] != Progress::Waiting {
            return Ok(());
        }
        self.heap.modules[instance].statements[index] = Progress::Running;
        let Kind::Assign(assignment) = &module.statements()[index].kind else { return Ok(()) };
        self.at_top_level(instance, |this| {
            let value = match &assignment.1.kind {
                Kind::Import(import) => Value::Import(this.keep((&**import, instance))),
                _ => this
                    .with(|it| &mut it.is_wanted, wanted.is_wanted, |this| this.eval(&assignment.1))
                    .unwrap_or_default(),
            };
            // If that needed the whole module, this statement has since been run in its turn.
            if std::mem::replace(&mut this.heap.modules[instance].statements[index], Progress::Done)
                == Progress::Running
            {
                let is_table = value.object().is_some_and(|it| {
                    !matches!(
                        this.heap.objects[it].shape,
                        Shape::Class | Shape::Tuple | Shape::Instance
                    )
                });
                *this.slot_mut(scope, wanted.slot) = value;
                if is_table && wanted.is_read_at_top && module.family != Family::Rust {
                    this.run_module(instance);
                }
            }
        });
        Ok(())
    }

    pub(super) fn is_library(&self, import: &Import, importer: ModuleId) -> bool {
        let module = self.heap.modules[importer].module;
        // A Rust path may end in a module that has no file of its own.
        module.family != Family::Rust
            && self.context.loader.resolve(module, &import.specifier).is_none()
    }

    pub(super) fn import(&mut self, import: &Import, importer: ModuleId, at: Place) -> Value<'m> {
        let (module, specifier) = (self.heap.modules[importer].module, &import.specifier);
        let name = match &import.what {
            Imported::Name(name) => name.as_str(),
            Imported::Namespace | Imported::Exports => "",
        };
        let Some(file) = self.context.loader.resolve(module, specifier) else {
            // A Rust path may end in a module that has no file of its own.
            if let (Family::Rust, Some((outer, last))) = (module.family, specifier.rsplit_once('.'))
            {
                let outer = Import { specifier: outer.into(), what: Imported::Name(last.into()) };
                let owner = self.import(&outer, importer, at);
                return if name.is_empty() { owner } else { self.member(owner, name, at) };
            }
            self.seen.unresolved.push((
                lost_name(specifier, module.family),
                if name == "default" { "" } else { name }.into(),
            ));
            let specifier = specifier.trim_start_matches("node:");
            return match name {
                "" | "default" => self.named(specifier, at),
                _ => self.named(&dotted(specifier, name), at),
            };
        };
        match (&import.what, self.instance_at(file)) {
            (Imported::Name(name), _) => self.exported(file, name, at),
            (Imported::Exports, Some(instance))
                if let module = self.heap.modules[instance].module
                    && module.is_commonjs
                    && module.star_imports.is_empty() =>
            {
                self.commonjs_exports(instance)
            }
            _ => Value::Namespace(self.keep(file)),
        }
    }

    /// What a module or a package has under `name`.
    pub(super) fn exported(&mut self, file: FileId, name: &str, at: Place) -> Value<'m> {
        if let Err(limit) = self.may_go_deeper() {
            return self.past_limit(limit);
        }
        let found = self.with(
            |it| &mut it.import_depth,
            self.path.import_depth + 1,
            |this| this.find_export(file, name, at),
        );
        let submodule = || self.context.loader.submodule(file, name).map(|it| self.keep(it));
        found.or_else(|| submodule().map(Value::Namespace)).unwrap_or_else(|| self.unknown())
    }

    fn find_export(&mut self, file: FileId, name: &str, at: Place) -> Option<Value<'m>> {
        let instance = self.instance_at(file)?;
        let Instance { module, scope, .. } = self.heap.modules[instance];
        if let Some(&variable) = module.exports.get(name) {
            // A package's `from . import part` names its own submodule.
            let is_own_part = |import: &Import| {
                import.what == Imported::Name(name.into())
                    && self.context.loader.resolve(module, &import.specifier) == Some(file)
            };
            if module.import_of(variable).is_some_and(is_own_part) {
                return None;
            }
            return Some(self.read_in(instance, variable, scope, at));
        }
        if module.is_commonjs {
            let exports = self.commonjs_exports(instance);
            let has =
                |name: &str| exports.object().is_some_and(|it| self.field(it, name).is_some());
            if name == "default" && !has("default") {
                return Some(exports);
            }
            if has(name) || module.star_imports.is_empty() {
                let value =
                    self.with(|it| &mut it.is_wanted, true, |this| this.member(exports, name, at));
                return Some(value).filter(|it| !it.is_nothing());
            }
        }
        (name != "default").then(|| self.star_imported(instance, name, at))?
    }

    /// A module's own exports as a record, in the order of their names. Anything else stays as it is.
    pub(super) fn as_record(&mut self, value: Value<'m>, at: Place) -> Value<'m> {
        let Value::Namespace(&file) = value else { return value };
        let Some(instance) = self.instance_at(file).filter(|_| self.has_steps()) else {
            return value;
        };
        let module = self.heap.modules[instance].module;
        if module.is_commonjs || module.exports.len() > MAX_LISTED_EXPORTS {
            return value;
        }
        let own = module.exports.iter().filter(|(_, it)| module.import_of(**it).is_none());
        let mut names: Vec<_> = own.map(|(name, _)| name).collect();
        names.sort_unstable();
        let record = self.new_object(Shape::Record);
        if names.len() < module.exports.len() || !module.star_imports.is_empty() {
            self.open(record);
            self.lose_sight_of_module(file);
        }
        for name in names {
            let field = Field { value: self.exported(file, name, at), key: Value::Unset, at };
            self.set_field(record, name, field);
        }
        Value::Object(record)
    }

    /// Python's `module.name = value`.
    pub(super) fn replace_export(&mut self, file: FileId, name: &str, value: Value<'m>, at: Place) {
        self.escape(&value);
        let Some(instance) = self.instance_at(file) else { return };
        let Instance { module, scope, .. } = self.heap.modules[instance];
        if let Some(&variable) = module.exports.get(name) {
            self.read_in(instance, variable, scope, at);
            self.write_in(module, variable, scope, value);
        }
    }

    fn star_brings(&mut self, file: FileId, name: &str) -> bool {
        self.context.loader.may_define(file, name)
            && self
                .instance_at(file)
                .is_some_and(|it| self.heap.modules[it].module.gives_to_star(name))
    }

    /// What one of the modules that `instance` takes every name from has under `name`.
    pub(super) fn star_imported(
        &mut self,
        instance: ModuleId,
        name: &str,
        at: Place,
    ) -> Option<Value<'m>> {
        self.starred_from(instance, &self.heap.modules[instance].module.star_imports, name, at)
    }

    /// Gives the data that the module has set so far the values that a star import has for them.
    pub(super) fn replace_by_star(&mut self, specifier: &Name, at: Place) -> Value<'m> {
        let (module, instance, scope) = (self.module(), self.frame().instance, self.frame().scope);
        self.steps.taken += module.exports.len() / 8;
        for (name, &variable) in module.exports.iter().filter(|it| !it.0.starts_with("__")) {
            let is_data = |it: &Value<'m>| it.text().is_some() || self.has_pattern(it);
            if self.steps.taken < self.steps.limit
                && self.peek(module, variable, scope).is_some_and(|it| it.may_be(&is_data))
                && let Some(value) =
                    self.starred_from(instance, slice::from_ref(specifier), name, at)
            {
                self.write(variable, value);
            }
        }
        Value::Undefined
    }

    fn starred_from(
        &mut self,
        instance: ModuleId,
        specifiers: &[Name],
        name: &str,
        at: Place,
    ) -> Option<Value<'m>> {
        let module = self.heap.modules[instance].module;
        if specifiers.is_empty()
            || self.may_go_deeper().is_err()
            || std::mem::replace(&mut self.heap.modules[instance].is_searched, true)
        {
            return None;
        }
        let found = specifiers.iter().rev().find_map(|specifier| {
            match self.context.loader.resolve(module, specifier) {
                Some(file) if self.star_brings(file, name) => self.with(
                    |it| &mut it.import_depth,
                    self.path.import_depth + 1,
                    |this| this.find_export(file, name, at),
                ),
                Some(_) => None,
                None => {
                    let path = dotted(specifier, name);
                    self.is_in_library(&path).then(|| self.named(&path, at))
                }
            }
        });
        self.heap.modules[instance].is_searched = false;
        found
    }

    fn commonjs(&mut self, instance: ModuleId) -> ObjectId {
        self.heap.modules[instance].commonjs.unwrap_or_else(|| {
            let [module, exports] = [(); 2].map(|()| self.new_object(Shape::Record));
            for (object, name) in [(module, "exports"), (module, "\0exports")] {
                let field = Field {
                    value: Value::Object(exports),
                    key: Value::Unset,
                    at: Place::default(),
                };
                self.heap.objects[object].fields.insert(name.into(), field);
            }
            // They were there before any of the module's code ran.
            [module, exports].into_iter().for_each(|it| self.heap.objects[it].born = 0);
            self.heap.objects[module].is_open = true;
            *self.heap.modules[instance].commonjs.insert(module)
        })
    }

    fn commonjs_exports(&mut self, instance: ModuleId) -> Value<'m> {
        if let Err(limit) = self.may_go_deeper() {
            return self.past_limit(limit);
        }
        self.run_module(instance);
        let module = self.commonjs(instance);
        self.narrowed(self.field(module, "exports").unwrap_or(Value::Undefined))
    }

    pub(super) fn global(&mut self, name: &Name, at: Place) -> Value<'m> {
        let (instance, module) = (self.frame().instance, self.module());
        match (module.family, name.as_str()) {
            (Family::JavaScript, "module") => return Value::Object(self.commonjs(instance)),
            (Family::JavaScript, "exports") => {
                let module = self.commonjs(instance);
                return self.field(module, "\0exports").unwrap_or_default();
            }
            (Family::JavaScript, "arguments") if let Some(arguments) = self.frame().arguments => {
                return arguments;
            }
            (Family::JavaScript, "arguments") => {
                let outer = self.path.frames.iter().rev().find_map(|it| it.arguments);
                return self.blur(&outer.unwrap_or_default());
            }
            (Family::JavaScript, _) if !self.is_builtin(name) => {
                self.seen.unresolved.push((Name::default(), name.clone()))
            }
            (Family::JavaScript, _) => {}
            (Family::Python, IS_MAIN) if instance != 0 => return false.into(),
            (Family::Rust, _) if name.starts_with("std.") => {}
            _ if let Some(value) = self.star_imported(instance, name, at) => return value,
            _ => {}
        }
        let value = self.named(name, at);
        self.as_member(value, GLOBALS, hashed(name))
    }

    pub(super) fn set_global(&mut self, target: &Node, value: Value<'m>) {
        let Kind::Global(name) = &target.kind else { return self.escape(&value) };
        if name != "exports" {
            self.heap.unknown_members.remove(&(GLOBALS, hashed(name)));
            return self.escape(&value);
        }
        let module = self.commonjs(self.frame().instance);
        self.set_field(
            module,
            "\0exports",
            Field { value, key: Value::Unset, at: self.place(target.span) },
        );
    }

    /// A module itself has gone out of sight, and so has everything that it exports.
    pub(super) fn lose_sight_of_module(&mut self, file: FileId) {
        let path = self.context.loader.path_of(file);
        self.seen.unresolved.push((module_stem(&path).into(), Name::default()));
    }
}

/// What is kept of a specifier that was not found, to match it with the files that it may mean: its
/// last part, or else a slash and all of an absolute Python import.
pub fn lost_name(specifier: &str, family: Family) -> Name {
    if family == Family::Python && !specifier.starts_with('.') {
        return Name::from_iter(["/", specifier]);
    }
    let last = specifier.rsplit('/').next().unwrap_or(specifier);
    match last.rsplit_once('.') {
        Some((stem, "js" | "mjs" | "cjs" | "ts" | "jsx" | "tsx" | "vue" | "svelte")) => stem.into(),
        Some((_, last)) => last.into(),
        None => last.into(),
    }
}

/// What the specifiers that name the file at `path` end in.
pub fn module_stem(path: &Path) -> &str {
    let is_index =
        matches!(path.file_stem().and_then(|it| it.to_str()), Some("index" | "__init__" | "mod"));
    let named = if is_index { path.parent().and_then(Path::file_name) } else { path.file_stem() };
    named.and_then(|it| it.to_str()).unwrap_or_default()
}
