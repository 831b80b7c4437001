//! Which methods of a class or an instance are run on unknown arguments: its own, and those that it
//! inherits if they read one of its patterns.

use super::Machine;
use super::classes::is_constructor;
use super::following::Reason;
use super::value::{Closure, Field, ObjectId, Sort, Value};
use crate::ir::{Name, Owner, Place, Receiver, sketch};
use crate::limits::CALL_STEPS;

impl<'m> Machine<'m> {
    /// A JavaScript function is a class too, if its prototype has a method that compiles something.
    pub(super) fn explore_constructor(&mut self, closure: &'m Closure<'m>) {
        let compiles = |it: &Field<'m>| matches!(it.value, Value::Function(it) if it.function.summary.compiles);
        if let Some(properties) = closure.properties.get()
            && let Some(Value::Object(prototype)) = self.field(properties, "prototype")
            && self.heap.with_ancestors(prototype).flat_map(|it| it.fields.values()).any(compiles)
        {
            self.explore_class(prototype, Some(closure));
        }
    }

    pub(super) fn explore_class(&mut self, class: ObjectId, constructor: Option<&'m Closure<'m>>) {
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

    pub(super) fn explore_instance(&mut self, instance: ObjectId) {
        let methods = self.methods(instance);
        self.explore(instance, &methods, &[], |it| !is_constructor(it.function));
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
}
