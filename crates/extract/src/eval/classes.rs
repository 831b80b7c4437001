//! Classes and their instances.

use std::rc::Rc;

use smallvec::SmallVec;

use super::entries::Task;
use super::invocation::Invocation;
use super::value::{ClassFacts, Closure, Field, ObjectId, Sort, Value};
use super::{Flow, Machine};
use crate::ir::{Class, ClassMember, Function, Kind, Name, Node, Place, Shape};
use crate::limits::MAX_CALL_DEPTH;

const MAX_ANCESTORS: usize = 64;

pub fn is_constructor(function: &Function) -> bool {
    matches!(function.name.as_str(), "constructor" | "__init__" | "__post_init__")
}

impl<'m> Machine<'m> {
    pub(super) fn class(&mut self, class: &'m Class, at: Place) -> Flow<'m> {
        let (mut ancestors, mut foreign_bases, mut is_open) = (Vec::new(), Vec::new(), false);
        for base in self.eval_all(&class.bases)? {
            let base = match &base {
                Value::Function(closure) => Value::Object(self.prototype(closure, at)),
                _ => base,
            };
            match base.object() {
                Some(base) => {
                    // A base that two others share comes after both.
                    let line = self.lineage(base);
                    ancestors.retain(|it| !line.contains(it));
                    ancestors.extend(line.iter());
                }
                None => {
                    is_open |= base.path() != Some("object");
                    foreign_bases.extend(base.path().map(Into::into));
                    self.escape(&base);
                }
            }
        }
        ancestors.truncate(MAX_ANCESTORS);
        let object = self.new_object(Shape::Class);
        if self.frame().covers {
            self.work.tasks[0].push_back(Task::Class(object));
        }
        if let Some(variable) = class.own_name {
            self.write(variable, Value::Object(object));
        }
        let initialiser = class.initialiser.map(|it| self.closure(it));
        initialiser.iter().for_each(|it| it.home.set(Some(object)));
        let module = self.module();
        let compiles = |member: &ClassMember| {
            matches!(member, ClassMember::Field(_, Node { kind: Kind::Function(it), .. })
                if module.functions[*it].summary.compiles)
        };
        let facts = ClassFacts {
            name: Name::from_iter([&module.dotted_name, ".", &class.name]),
            source: module.written(at.span),
            foreign_bases,
            initialiser,
            record_fields: class.record_fields.clone(),
            compiles: class.members.iter().any(compiles),
        };
        let own = &mut self.heap.objects[object];
        own.fields.reserve(class.members.len() / 2);
        (own.ancestors, own.is_open, own.class) =
            (self.context.arena.keep_all(&ancestors), is_open, Some(Rc::new(facts)));

        let outer = std::mem::replace(&mut self.frame_mut().this, Value::Object(object));
        self.path.classes.push(object);
        for member in &class.members {
            let (ClassMember::Statement(node) | ClassMember::Field(_, node)) = member;
            let (Ok(value), ClassMember::Field(name, _)) = (self.eval(node), member) else {
                continue;
            };
            if let Value::Function(method) = &value
                && at.span.contains(method.function.span)
            {
                method.home.set(Some(object));
            }
            self.set_field(
                object,
                name,
                Field { value, key: Value::Unset, at: self.place(node.span) },
            );
        }
        self.path.classes.pop();
        self.frame_mut().this = outer;
        if self.frame().covers {
            self.apply_class_rows(object, at);
            self.initialise_members(object, at);
        }
        Ok(Value::Object(object))
    }

    /// A class, and then those that it inherits from.
    pub(super) fn lineage(&self, class: ObjectId) -> &'m [ObjectId] {
        let ancestors = self.heap.objects[class].ancestors.iter().copied().take(MAX_ANCESTORS);
        self.context
            .arena
            .keep_all(&SmallVec::<[_; 16]>::from_iter([class].into_iter().chain(ancestors)))
    }

    pub(super) fn new_instance(&mut self, class: ObjectId) -> ObjectId {
        let instance = self.new_object(Shape::Instance);
        self.heap.objects[instance].ancestors = self.lineage(class);
        instance
    }

    /// `None` unless it is an instance of what a `class` statement made.
    pub(super) fn class_of(&self, instance: ObjectId) -> Option<ObjectId> {
        let own = &self.heap.objects[instance];
        let first = own.ancestors.first().filter(|_| own.shape == Shape::Instance);
        first.copied().filter(|&it| self.heap.objects[it].shape == Shape::Class)
    }

    /// Whether `function` is a constructor that is called on an instance which is still being made.
    pub(super) fn is_being_built(&self, instance: ObjectId, function: &Function) -> bool {
        let is_building = |frame: &super::Frame<'m>| {
            is_constructor(&frame.module.functions[frame.function])
                && frame.this.object() == Some(instance)
        };
        let is_record_with_pattern =
            || function.name == "__post_init__" && self.heap.objects[instance].holds_pattern;
        is_constructor(function)
            && (is_record_with_pattern() || self.path.frames.iter().any(is_building))
    }

    pub(super) fn constructor_of(&self, class: ObjectId) -> Option<&'m Closure<'m>> {
        match self.field(class, "__init__").or_else(|| self.field(class, "constructor"))? {
            Value::Function(constructor) => Some(constructor),
            _ => None,
        }
    }

    fn initialiser_of(&self, class: ObjectId) -> Option<&'m Closure<'m>> {
        self.heap.objects[class].class.as_ref()?.initialiser
    }

    fn may_run_initialiser(&self) -> bool {
        self.has_steps() && self.path.frames.len() < MAX_CALL_DEPTH
    }

    /// Sets the fields that JavaScript's classes give each instance.
    pub(super) fn initialise(&mut self, instance: ObjectId, at: Place) {
        for class in self.heap.objects[instance].ancestors.iter().rev() {
            let Some(initialiser) = self.initialiser_of(*class) else { continue };
            let is_roots =
                std::ptr::eq(self.heap.modules[initialiser.module].module, self.context.root);
            let covers = is_roots && self.work.covered.insert(initialiser.id);
            if covers || self.may_run_initialiser() {
                initialiser.is_entered.set(true);
                self.run_closure(
                    initialiser,
                    Value::Object(instance),
                    Some(&Invocation::at(at)),
                    covers,
                );
            } else {
                self.open(instance);
            }
        }
    }

    /// A subclass's fields are really set once its base's `constructor` has returned, so those that
    /// set or read what that sets are set again. `last` is the class that called it.
    fn initialise_after(
        &mut self,
        constructor: &Closure<'m>,
        last: ObjectId,
        instance: ObjectId,
        at: Place,
    ) {
        let fields = |it: &'m Function| it.summary.effects.iter().filter_map(|it| it.path.first());
        let line = self.lineage(last);
        let below = line.iter().take_while(|&&it| Some(it) != constructor.home.get()).count();
        for &class in line[..below].iter().rev() {
            let Some(own) = self.initialiser_of(class) else { continue };
            let mut touched = fields(own.function).chain(&own.function.summary.receiver_reads);
            if self.may_run_initialiser()
                && touched.any(|it| fields(constructor.function).any(|set| set == it))
            {
                self.run_closure(own, Value::Object(instance), Some(&Invocation::at(at)), false);
            }
        }
    }

    pub(super) fn construct(&mut self, class: ObjectId, invocation: &Invocation<'m>) -> Value<'m> {
        let made = self.construct_library_class(class, invocation);
        if let Some(result) = made.or_else(|| self.typed_dictionary(class, invocation)) {
            return result;
        }
        let instance = self.new_instance(class);
        self.initialise(instance, invocation.at);
        match self.constructor_of(class) {
            Some(constructor) => {
                let given = &Invocation { is_new: false, ..invocation.clone() };
                self.call_closure(constructor, Value::Object(instance), given);
                self.initialise_after(constructor, class, instance, invocation.at);
            }
            None if self.fill_record(instance, invocation) => {}
            None => return self.unknown_of(Sort::Object),
        }
        self.built(instance, invocation)
    }

    /// JavaScript's `new` on a plain function.
    pub(super) fn construct_with(
        &mut self,
        constructor: &'m Closure<'m>,
        invocation: &Invocation<'m>,
    ) -> Value<'m> {
        let prototype = self.prototype(constructor, invocation.at);
        let instance = self.new_instance(prototype);
        match self.call_closure(
            constructor,
            Value::Object(instance),
            &Invocation { is_new: false, ..invocation.clone() },
        ) {
            result @ (Value::Object(_) | Value::Pattern(_) | Value::Function(_)) => result,
            _ => self.built(instance, invocation),
        }
    }

    fn built(&mut self, instance: ObjectId, invocation: &Invocation<'m>) -> Value<'m> {
        if !self.is_importing() && invocation.values().any(|it| self.has_pattern(it)) {
            self.work.tasks[1].push_back(Task::Instance(instance));
        }
        Value::Object(instance)
    }

    /// An instance that is given a pattern after it was made has its methods run with that too.
    pub(super) fn note_given(&mut self, receiver: &Value<'m>, given: &Value<'m>) {
        if let Some(instance) = receiver.object()
            && self.heap.objects[instance].shape == Shape::Instance
            && (self.holds_regex(given) || self.has_pattern(given) && self.is_builder(instance, 0))
            && !self.is_importing()
            && !self.is_entered(instance)
            && !self.frame().this.is(receiver)
            && !matches!(self.work.tasks[1].back(), Some(&Task::Instance(it)) if it == instance)
        {
            self.work.tasks[1].push_back(Task::Instance(instance));
        }
    }

    /// Rust's `impl Rule for Name`: the trait's methods may compile what the type's items give.
    pub(super) fn implement(&mut self, own: ObjectId, rule: ObjectId) {
        if !self.steps.take(4 * self.heap.objects[rule].fields.len()) {
            return;
        }
        let instance = self.new_object(Shape::Instance);
        self.heap.objects[instance].ancestors = self.keep([own, rule]);
        self.open(instance);
        for (name, field) in &self.heap.objects[rule].fields {
            if let (Value::Function(method), None) = (field.value, self.field(own, name))
                && method.function.summary.compiles
            {
                self.work.tasks[1].push_back(Task::Method(method, instance));
            }
        }
    }

    /// `super.name(…)`, or without a name `super(…)`.
    pub(super) fn call_super(
        &mut self,
        name: Option<&str>,
        invocation: &Invocation<'m>,
    ) -> Value<'m> {
        let (this, home) = (self.frame().this, self.frame().home);
        let line = this.object().map(|it| self.lineage(it)).unwrap_or_default();
        let later = line.iter().skip_while(|&&it| Some(it) != home).skip(1);
        let mut found =
            later.filter_map(|&it| self.heap.objects[it].fields.get(name.unwrap_or("constructor")));
        match found.next().map(|it| it.value) {
            Some(method) => {
                let result = self.apply(method, this, invocation);
                if let (Value::Function(base), None, Some((class, instance))) =
                    (method, name, home.zip(this.object()))
                {
                    self.initialise_after(base, class, instance, invocation.at);
                }
                result
            }
            None => {
                this.object().into_iter().for_each(|it| self.open(it));
                let class = home.filter(|_| matches!(name, None | Some("__init__")));
                if class.is_some_and(|it| self.inherits_from(it, |base| base == "RegExp")) {
                    let pattern = self.builtin_function("RegExp", invocation);
                    pattern.iter().for_each(|it| self.escape(it));
                } else if class.and_then(|it| self.construct_library_base(it, invocation)).is_none()
                {
                    self.escape_arguments(invocation);
                }
                self.unknown()
            }
        }
    }
}
