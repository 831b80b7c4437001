//! The order of the work on a file: its top level, then each function and class on unknown arguments.

use rustc_hash::FxHashSet;

use super::value::{Closure, Facts, Flags, ObjectId, Sort, Value};
use super::{Jump, Machine};
use crate::ir::{Family, Kind, Name, Parameter, ParameterKind, Place, Receiver, Shape};
use crate::observed::OutletKind;

/// How many closures of one function are entered. The first always is.
const MAX_ENTRIES: usize = 8;

pub enum Task<'m> {
    Function(&'m Closure<'m>),
    /// Make an instance of it, and run its methods.
    Class(ObjectId),
    /// Run the methods that read the patterns that it was given.
    Instance(ObjectId),
    /// Run a trait's own method on a value of a type that implements it.
    Method(&'m Closure<'m>, ObjectId),
}

/// False for a helper that only the top level has called, and that no function names.
fn may_run_later(closure: &Closure<'_>, captured: &FxHashSet<&Name>) -> bool {
    let name = &closure.function.name;
    !closure.function.summary.effects.is_empty()
        && (!closure.is_called.get()
            || closure.is_escaped.get()
            || !name.is_empty() && captured.contains(name))
}

impl<'m> Machine<'m> {
    pub(super) fn run_root(&mut self) {
        let root = self.instantiate(self.context.root);
        self.path.frames.push(self.top_frame(root));
        let code = self.context.root.code().as_bytes();
        self.heap.reads_last_match = self.family() == Family::JavaScript
            && memchr::memmem::find_iter(code, "RegExp")
                .any(|at| matches!(code[at + 6..], [b'.', b'$' | b'l' | b'r', ..] | [b'[', ..]));
        self.run_module(root);

        // From here on, any of the file's functions may have run before the one at hand.
        let variables = self.context.root.variables.iter();
        let captured: FxHashSet<_> =
            variables.filter(|it| it.is_captured).map(|it| &it.name).collect();
        let waiting = self.work.tasks.iter().flatten().filter_map(|task| match task {
            Task::Function(closure) if may_run_later(closure, &captured) => Some(*closure),
            _ => None,
        });
        for closure in waiting.collect::<Vec<_>>() {
            let receiver =
                closure.home.get().filter(|&it| self.heap.objects[it].shape == Shape::Record);
            self.forget_effects(closure, &receiver.map_or(Value::Unset, Value::Object));
        }
        self.run_tasks();
        self.read_registries();
        self.offer_exports(root);
        self.run_tasks();
        for (holder, name) in std::mem::take(&mut self.work.held) {
            if self.is_asked_blindly(&name) {
                self.field(holder, &name)
                    .into_iter()
                    .filter(|it| it.text().is_none())
                    .for_each(|it| self.escape_keeping_shape(&it));
            }
        }
        self.run_tasks();
        self.add_unreached_literals();
        self.finish_patterns();
    }

    pub(super) fn queue(&mut self, closure: &'m Closure<'m>) {
        if !closure.is_queued.replace(true) {
            let rank = usize::from(!closure.function.summary.makes_pattern);
            self.work.tasks[rank].push_back(Task::Function(closure));
        }
    }

    pub(super) fn run_tasks(&mut self) {
        while let Some(task) = self.work.tasks.iter_mut().find_map(|tasks| tasks.pop_front()) {
            self.work.cached.clear();
            match task {
                Task::Function(closure) => {
                    closure.is_queued.set(false);
                    let is_roots = self.key_of(closure).0 == self.context.root.id;
                    let is_done = is_roots
                        && closure.is_called.get()
                        && !closure.is_escaped.get()
                        && self.work.covered.contains(&closure.id);
                    let is_new = is_roots && !self.work.covered.contains(&closure.id);
                    let count = self.work.entries.entry(self.key_of(closure)).or_default();
                    if !closure.is_entered.get()
                        && !is_done
                        && (is_new || *count < MAX_ENTRIES && self.steps.taken < self.steps.limit)
                    {
                        *count += 1;
                        let home = closure
                            .home
                            .get()
                            .filter(|&it| self.heap.objects[it].shape == Shape::Record);
                        let receiver = home.map_or_else(|| self.unknown(), Value::Object);
                        self.enter(closure, receiver);
                        self.explore_constructor(closure);
                    }
                }
                Task::Class(class) => self.explore_class(class, self.constructor_of(class)),
                Task::Method(method, instance) => {
                    if self.steps.take(1) {
                        self.enter(method, Value::Object(instance));
                    }
                }
                Task::Instance(instance) => self.explore_instance(instance),
            }
        }
    }

    /// Runs a function on unknown arguments, as something that may or may not happen.
    pub(super) fn enter(&mut self, closure: &'m Closure<'m>, receiver: Value<'m>) -> Value<'m> {
        let key = self.key_of(closure);
        let covers = key.0 == self.context.root.id && self.work.covered.insert(closure.id);
        closure.is_entered.set(true);
        // All the callers of a plain function may turn out to be known. Those of a method never do.
        let is_plain = !closure.function.name.is_empty() && closure.home.get().is_none();
        self.path.entry = is_plain.then_some(key);
        self.steps.begin_entry(closure.function);
        let (_, result) = self.perhaps(|this| {
            this.path.entered = Some((this.now(), receiver.object()));
            let result = this.run_closure(closure, receiver, None, covers);
            this.apply_result_rows(closure, &result);
            result
        });
        self.note_result(closure, &result);
        if is_plain {
            self.offer(&result, OutletKind::Result(key));
        } else {
            self.escape_keeping_shape(&result);
        }
        (self.path.entry, self.path.entered, self.steps.entry_limit) = (None, None, None);
        result
    }

    pub(super) fn bind_unknowns(&mut self, closure: &Closure<'m>) -> Result<(), Jump> {
        let takes_receiver =
            matches!(closure.function.receiver, Receiver::FirstParameter | Receiver::Class);
        for (index, parameter) in closure.function.parameters.iter().enumerate() {
            let mut value = match index {
                0 if takes_receiver => self.frame().this,
                _ => self.unknown_argument(parameter)?,
            };
            let at = self.place(parameter.span);
            if let Some(handler) = closure.handles.get().filter(|_| index > 0 || !takes_receiver) {
                value = self.request_argument(handler, index, parameter, at).unwrap_or(value);
            }
            self.declare(&value, parameter);
            self.assign(&parameter.target, value, at)?;
        }
        Ok(())
    }

    /// An argument of which only the parameter's name, type and default say anything.
    pub(super) fn unknown_argument(&mut self, parameter: &'m Parameter) -> Result<Value<'m>, Jump> {
        let annotation = parameter.annotation.map_or("", |it| self.module().written(it));
        let is_string =
            annotation.split('|').any(|it| matches!(it.trim(), "string" | "String" | "str"));
        let name = if annotation.ends_with("Request") { "request" } else { &parameter.name };
        let unknown = match self.parameter_named(name, self.place(parameter.span)) {
            _ if is_string => self.unknown_of(Sort::String),
            named if named.facts().is_some() || parameter.kind != ParameterKind::Positional => {
                named
            }
            _ if self.family() == Family::JavaScript
                && !matches!(annotation, "" | "any" | "unknown")
                && !annotation.contains("string") =>
            {
                self.unknown_with(Facts { sort: Sort::Object, ..Facts::default() })
            }
            blank => blank,
        };
        let Some(default) = &parameter.default else { return Ok(unknown) };
        let default = match self.eval(default)? {
            zero if zero.integer() == Some(0) && parameter.name.contains("flag") => {
                Value::Flags(self.keep(Flags::default()))
            }
            other => other,
        };
        let matters = self.has_pattern(&default)
            || default.text().is_some() && self.is_wanted_parameter(parameter);
        if !matters {
            self.escape_keeping_shape(&default);
        }
        Ok(if matters { self.any_of(vec![default, unknown]) } else { unknown })
    }

    fn is_wanted_parameter(&self, parameter: &Parameter) -> bool {
        matches!(parameter.target, crate::ir::Target::Variable(it) if self.module().variables[it].is_wanted)
    }

    /// An unknown value that the code calls `name`. Some names say that it is a request.
    pub(super) fn parameter_named(&mut self, name: &str, at: Place) -> Value<'m> {
        match self.context.libraries.names_parameter(name) {
            true => self.named(&format!("({name})"), at),
            false => self.unknown(),
        }
    }

    /// A regex literal is a pattern even where the limits kept the evaluation from reaching it.
    fn add_unreached_literals(&mut self) {
        let root = self.context.root;
        let reached =
            self.seen.patterns.iter().filter(|it| it.call.is_none() && it.place.file == root.id);
        let reached: FxHashSet<_> = reached.map(|it| it.place.span).collect();
        for function in root.functions.iter().filter(|it| it.summary.regex_literals > 0) {
            for code in
                function.parameters.iter().flat_map(|it| &it.default).chain([&function.body])
            {
                code.any(&mut |node| {
                    if let (Kind::Regex(regex), false) = (&node.kind, reached.contains(&node.span))
                    {
                        let pattern = self.regex_literal(&regex.0, &regex.1, self.place(node.span));
                        self.escape(&pattern);
                    }
                    false
                });
            }
        }
    }
}
