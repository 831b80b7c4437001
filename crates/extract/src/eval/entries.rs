//! The order of the work on a file: its top level, then each function and class on unknown arguments.

use rustc_hash::FxHashSet;

use super::classes::is_constructor;
use super::following::Reason;
use super::value::{Closure, Facts, Field, Flags, ObjectId, Sort, Value};
use super::{Jump, Machine};
use crate::ir::{
    Family, Kind, Name, Owner, Parameter, ParameterKind, Place, Receiver, Shape, sketch,
};
use crate::limits::CALL_STEPS;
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
                Task::Method(method, instance) if self.steps.take(1) => {
                    self.enter(method, Value::Object(instance));
                }
                Task::Method(..) => {}
                Task::Instance(instance) => {
                    let methods = self.methods(instance);
                    self.explore(instance, &methods, &[], |_| true);
                    self.explore_cached(instance, &methods);
                }
            }
        }
    }

    /// Runs a function on unknown arguments, as something that may or may not happen.
    fn enter(&mut self, closure: &'m Closure<'m>, receiver: Value<'m>) -> Value<'m> {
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

    /// A JavaScript function is a class too, if its prototype has a method that compiles something.
    fn explore_constructor(&mut self, closure: &'m Closure<'m>) {
        let compiles = |it: &Field<'m>| matches!(it.value, Value::Function(it) if it.function.summary.compiles);
        if let Some(properties) = closure.properties.get()
            && let Some(Value::Object(prototype)) = self.field(properties, "prototype")
            && self.heap.with_ancestors(prototype).flat_map(|it| it.fields.values()).any(compiles)
        {
            self.explore_class(prototype, Some(closure));
        }
    }

    fn explore_class(&mut self, class: ObjectId, constructor: Option<&'m Closure<'m>>) {
        let instance = self.new_instance(class);
        self.initialise(instance, Place::default());
        if let Some(constructor) = constructor {
            let key = self.key_of(constructor);
            let covers = key.0 == self.context.root.id && self.work.covered.insert(constructor.id);
            constructor.is_entered.set(true);
            self.steps.call_limit = self.steps.taken + CALL_STEPS;
            let (mark, _) =
                (self.mark(), self.run_closure(constructor, Value::Object(instance), None, covers));
            self.rejoin(mark, |_| true);
            self.note_result(constructor, &Value::Object(instance));
        }
        self.open(instance);
        // A field that starts empty is there to be set, by whoever has the instance.
        for index in 0..self.heap.objects[instance].fields.len() {
            if self.heap.objects[instance].fields[index].value.is_empty_text() {
                self.heap.objects[instance].fields[index].value = self.unknown_of(Sort::String);
            }
        }
        let own = self.heap.objects[class].fields.iter();
        let bears = |value: &Value<'m>| {
            self.has_pattern(value)
                || self.is_class_with_pattern(value)
                || matches!(value, Value::Function(it) if it.function.summary.size < 100)
        };
        let mut names: Vec<Name> =
            own.filter(|(_, field)| bears(&field.value)).map(|(name, _)| name.clone()).collect();
        // One base may have the pattern that another runs.
        let line = self.heap.objects[class].ancestors;
        let is_mixed =
            line.first().is_some_and(|&it| self.heap.objects[it].ancestors.len() + 1 < line.len());
        let members = line.iter().map(|&it| self.heap.objects[it].fields.len());
        if is_mixed && self.steps.take(members.sum::<usize>() / 8) {
            let inherited = line.iter().flat_map(|&it| &self.heap.objects[it].fields);
            names.extend(
                inherited.filter(|it| self.has_pattern(&it.1.value)).map(|it| it.0.clone()),
            );
        }
        names.sort_unstable();
        let methods = self.methods(instance);
        for method in &methods {
            for effect in
                method.function.summary.effects.iter().filter(|it| it.owner == Owner::Receiver)
            {
                self.forget_effect(method, effect, &Value::Object(instance));
            }
        }
        let before = self.pattern_fields(instance);
        let mut own: Vec<_> = methods.iter().filter(|it| it.home.get() == Some(class)).collect();
        own.sort_by_key(|it| !it.function.summary.makes_pattern);
        own.into_iter().for_each(|method| _ = self.enter(method, Value::Object(instance)));

        // Plain text matters only to a method that compiles something itself.
        let own = self.heap.objects[class].fields.iter();
        let mut texts: Vec<Name> = own
            .filter(|(_, it)| it.value.text().is_some_and(|it| !it.is_patternlike))
            .map(|(name, _)| name.clone())
            .collect();
        texts.sort_unstable();
        if !texts.is_empty() {
            self.explore(instance, &methods, &texts, |method| {
                method.function.summary.compiles && method.home.get() != Some(class)
            });
        }
        // A method that gives the instance a pattern may stand after one that runs it.
        let is_changed = self.pattern_fields(instance) != before;
        self.explore(instance, &methods, &names, |method| {
            is_changed || method.home.get() != Some(class)
        });
        self.explore_cached(instance, &methods);
    }

    /// Runs the other methods that read a pattern which one of them has cached or gives.
    fn explore_cached(&mut self, instance: ObjectId, methods: &[&'m Closure<'m>]) {
        let cached = std::mem::take(&mut self.work.cached);
        if cached.is_empty() {
            return;
        }
        let mut names: Vec<Name> = cached.keys().cloned().collect();
        names.sort_unstable();
        let modules: Vec<_> = self.heap.modules.iter().map(|it| it.module.id).collect();
        self.explore(instance, methods, &names, |method| {
            let reads = method.function.summary.receiver_reads.iter();
            let mut cachers = reads.filter_map(|name| cached.get(name)).flatten();
            cachers.any(|&it| it != (modules[method.module], method.id))
        });
        for name in std::mem::take(&mut self.work.cached).into_keys() {
            let unread = self.field(instance, &name).filter(|_| !cached.contains_key(&name));
            unread.iter().for_each(|it| self.escape_keeping_shape(it));
        }
    }

    /// Runs the `wanted` methods that read one of `names`, or a field of the instance with a pattern in it.
    fn explore(
        &mut self,
        instance: ObjectId,
        methods: &[&'m Closure<'m>],
        names: &[Name],
        wanted: impl Fn(&Closure<'m>) -> bool,
    ) {
        let fields = self.pattern_fields(instance);
        if names.is_empty() && fields.is_empty() {
            return;
        }
        let sketch = sketch(names) | sketch(&fields);
        let may_read = |it: &&&'m Closure<'m>| it.function.summary.receiver_sketch & sketch != 0;
        for method in methods.iter().filter(may_read).filter(|it| wanted(it)) {
            let reads = method.function.summary.receiver_reads.iter();
            let read = reads.filter(|it| names.binary_search(it).is_ok() || fields.contains(it));
            let read: Vec<_> = read.filter_map(|name| self.field(instance, name)).collect();
            if read.is_empty() {
                continue;
            }
            let reason = if read.iter().any(|it| self.holds_regex(it)) {
                Reason::Need
            } else {
                Reason::Hope
            };
            // A builder's step, taken out of turn, makes a text that the program never does.
            let is_step = || {
                let effects = method.function.summary.effects.iter();
                let mut changed = effects.filter(|it| it.owner == Owner::Receiver);
                !method.function.summary.compiles
                    && changed.any(|it| it.path.first().is_some_and(|it| fields.contains(it)))
            };
            if self.steps.taken >= self.steps.limit
                || self.is_given_up(method, reason)
                || reason == Reason::Hope && is_step()
            {
                read.iter().for_each(|it| self.escape_keeping_shape(it));
                continue;
            }
            self.follow(method, reason, |this| {
                let result = this.enter(method, Value::Object(instance));
                if this.has_pattern(&result) {
                    let (name, key) = (method.function.name.clone(), this.key_of(method));
                    this.work.cached.entry(name).or_default().insert(key);
                }
                Value::Undefined
            });
        }
    }

    fn pattern_fields(&self, instance: ObjectId) -> Vec<Name> {
        let fields = self.heap.objects[instance].fields.iter();
        fields
            .filter(|(_, field)| self.has_pattern(&field.value))
            .map(|(name, _)| name.clone())
            .collect()
    }

    /// Those that the instance has, but for its constructors.
    fn methods(&mut self, instance: ObjectId) -> Vec<&'m Closure<'m>> {
        let (ancestors, mut methods) = (self.heap.objects[instance].ancestors, Vec::new());
        for (index, &class) in ancestors.iter().enumerate() {
            let is_hidden = |name: &Name| {
                ancestors[..index].iter().any(|&it| self.heap.objects[it].fields.contains_key(name))
            };
            methods.extend(self.heap.objects[class].fields.iter().filter_map(|(name, field)| {
                match &field.value {
                    Value::Function(method)
                        if method.function.receiver != Receiver::None || index == 0 =>
                    {
                        let is_idle =
                            index > 0 && method.function.summary.receiver_reads.is_empty();
                        (!is_idle
                            && !matches!(name.as_str(), "constructor" | "__init__")
                            && !is_hidden(name))
                        .then_some(*method)
                    }
                    _ => None,
                }
            }));
        }
        methods.sort_by_cached_key(|it| !is_constructor(it.function));
        methods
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
            Value::Number(0.0) if parameter.name.contains("flag") => Value::Flags(Flags::default()),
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
