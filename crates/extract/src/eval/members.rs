//! Reading and writing members.

use rexamine_matcher::syntax::GroupName;

use super::assignments::Key;
use super::builtins::{is_flag_property, is_of_every_object, may_be_built_in};
use super::invocation::Invocation;
use super::unknowns::dotted;
use super::value::{Bound, Callee, Closure, Facts, Field, ObjectId, RunId, Sort, Unknown, Value};
use super::writes::Part;
use super::{Machine, hashed};
use crate::ir::{Family, Node, Place, Receiver, Shape, Target, setter_of};

/// How many patterns that are held under one name are taken to be what an unknown object holds.
const MAX_NAMESAKES: usize = 4;

impl<'m> Machine<'m> {
    pub(super) fn member(&mut self, object: Value<'m>, name: &str, at: Place) -> Value<'m> {
        // As a test, a flag stays with the regex that has it, which `new RegExp(x.source, …)` needs.
        if matches!(object, Value::Choice(_))
            && is_flag_property(name)
            && object.may_be(&|it| matches!(it, Value::Pattern(_)))
        {
            let is_set = self.condition_on(&object, &mut |this, object| {
                let flag = this.member_of(*object, name, at);
                this.truth(&flag)
            });
            return self.test(is_set);
        }
        self.each(object, &mut |this, object| this.member_of(object, name, at))
    }

    pub(super) fn member_of(&mut self, object: Value<'m>, name: &str, at: Place) -> Value<'m> {
        match &object {
            _ if name == "__dict__"
                && (self.path.is_wanted || self.holds_regex(&object))
                && let Some(names) = self.attributes(&object, at) =>
            {
                return names;
            }
            Value::Namespace(_) if name == "__dict__" => return self.blur(&object),
            Value::Namespace(file) => return self.exported(**file, name, at),
            Value::Function(closure) => {
                let properties = self.properties(closure);
                let found = self.field(properties, name);
                return found.unwrap_or_else(|| {
                    if name == "prototype" {
                        Value::Object(self.prototype(closure, at))
                    } else {
                        self.unknown()
                    }
                });
            }
            Value::Unknown(_) if let Some(found) = self.declared_member(&object, name, at) => {
                return found;
            }
            Value::Object(id)
                if name == "constructor"
                    && let Some(class) = self.class_of(*id) =>
            {
                return Value::Object(class);
            }
            Value::Object(id) if self.heap.objects[*id].shape != Shape::Map => {
                let found = self.field(*id, name);
                self.note_read(self.heap.objects[*id].born, || Part::Member(hashed(name)));
                // A method may yet cache a pattern there. The class's own are then run again.
                if self.heap.objects[*id].shape == Shape::Class
                    && found.as_ref().is_none_or(|it| it.may_be(&Value::is_nothing))
                    && !self.is_entered(*id)
                    && !self.frame().this.is(&object)
                {
                    self.work.asked_of_unknowns.insert(hashed(name));
                }
                if let Some(found) = found {
                    return self.each(found, &mut |this, found| match found {
                        Value::Unset => this.missing(*id, name, at),
                        found => this.bound_to(found, &object, at),
                    });
                }
            }
            _ => {}
        }
        if let Some(value) = self.builtin_property(&object, name, at) {
            return value;
        }
        match &object {
            Value::Object(id)
                if !self.is_sequence(*id) && self.heap.objects[*id].shape != Shape::Map =>
            {
                self.missing(*id, name, at)
            }
            Value::Unknown(unknown) => self.member_of_unknown(unknown, name, at),
            _ if object.is_nothing() => {
                if self.family() == Family::JavaScript {
                    Value::Undefined
                } else {
                    self.unknown()
                }
            }
            Value::Text(_) | Value::Object(_) | Value::Pattern(_)
                if self.family() == Family::JavaScript && !may_be_built_in(name) =>
            {
                if object.object().is_some_and(|it| self.heap.objects[it].is_open) {
                    self.unknown()
                } else {
                    Value::Undefined
                }
            }
            _ => Value::Bound(
                self.keep(Bound::new(Callee::Method(self.context.arena.keep_str(name)), object)),
            ),
        }
    }

    /// What reading a function from `owner` gives: a getter's result, or in Python a bound method.
    fn bound_to(&mut self, found: Value<'m>, owner: &Value<'m>, at: Place) -> Value<'m> {
        let Value::Function(closure) = &found else { return self.resolved(found, at) };
        if closure.function.is_getter {
            return self.apply(found, *owner, &Invocation::at(at));
        }
        match closure.function.receiver {
            Receiver::FirstParameter | Receiver::Class => {
                Value::Bound(self.keep(Bound::new(Callee::Value(found), *owner)))
            }
            Receiver::None | Receiver::This => found,
        }
    }

    /// What a property holds, or gives if it is worked out each time it is read.
    pub(super) fn resolved(&mut self, held: Value<'m>, at: Place) -> Value<'m> {
        match held {
            Value::Bound(Bound { callee: Callee::Getter(_), .. }) => {
                self.apply(held, Value::Unset, &Invocation::at(at))
            }
            _ => held,
        }
    }

    fn missing(&mut self, object: ObjectId, name: &str, at: Place) -> Value<'m> {
        let own = &self.heap.objects[object];
        match (name, own.shape) {
            ("prototype", Shape::Class) => return Value::Object(object),
            ("__class__" | "constructor", Shape::Instance) if !own.ancestors.is_empty() => {
                return Value::Object(own.ancestors[0]);
            }
            _ => {}
        }
        let is_closed = self.heap.with_ancestors(object).all(|it| !it.is_open);
        if is_closed && self.family() == Family::JavaScript && !is_of_every_object(name) {
            return Value::Undefined;
        }
        let unnamed = own
            .fields
            .iter()
            .filter(|(name, _)| name.starts_with("\0unknown"))
            .map(|(_, it)| it.value);
        let mut values: Vec<_> = unnamed.take(MAX_NAMESAKES).collect();
        values.push(self.parameter_named(name, at));
        self.any_of(values)
    }

    pub(super) fn named_group(&mut self, run: RunId, name: &str, at: Place) -> Value<'m> {
        let is_own = !self.heap.open_groups.contains(&run);
        self.group(run, is_own.then(|| GroupName::Name(name.into())), at)
    }

    pub(super) fn member_of_unknown(
        &mut self,
        whole: &Unknown<'m>,
        name: &str,
        at: Place,
    ) -> Value<'m> {
        let part = match whole.facts {
            Some(Facts { path: Some(path), .. }) if name == "default" => {
                return self.named(path, at);
            }
            Some(Facts { path: Some(path), .. }) => self.named(&dotted(path, name), at),
            Some(Facts { sort: Sort::Groups(run), .. })
                if self.family() == Family::JavaScript && name != "hasOwnProperty" =>
            {
                return self.named_group(*run, name, at);
            }
            Some(Facts { sort: Sort::Groups(run), .. }) => {
                self.heap
                    .open_groups
                    .extend(matches!(name, "update" | "setdefault").then_some(*run));
                return self.matched_text(*run);
            }
            None if matches!(name, "req" | "request") => self.parameter_named(name, at),
            _ => self.part_of(whole),
        };
        let hash = hashed(name);
        let part = self.as_member(part, whole.id, hash);
        if whole.facts.is_some_and(|it| it.path.is_some() || it.taint.is_some()) {
            return part;
        }
        self.work.asked_of_unknowns.insert(hash);
        match self.heap.held_as.get(name).filter(|it| it.len() <= MAX_NAMESAKES) {
            Some(held) => self.any_of(held.iter().cloned().chain([part]).collect()),
            None => part,
        }
    }

    /// Remembers a pattern that an instance or a class holds, since it may be asked of an object
    /// that is not known to be that one.
    pub(super) fn note_holder(&mut self, object: ObjectId, name: &str, value: &Value<'m>) {
        let is_struct = self.family() == Family::Rust;
        let is_constant = || {
            value.text().is_some()
                && self.family() == Family::Python
                && !name.contains(char::is_lowercase)
        };
        let is_held = match self.heap.objects[object].shape {
            Shape::Class if is_constant() => true,
            Shape::Class | Shape::Instance => self.holds_regex(value),
            _ => is_struct && self.holds_regex(value),
        };
        if is_held && self.is_entered(object) && self.holds_regex(value) {
            let cacher = (self.module().id, self.frame().function);
            self.work.cached.entry(name.into()).or_default().insert(cacher);
        }
        if is_held {
            self.work.held.push((object, name.into()));
            self.hold_as(name, value);
        }
    }

    fn hold_as(&mut self, name: &str, value: &Value<'m>) {
        let held = self.heap.held_as.entry(name.into()).or_default();
        if held.len() <= MAX_NAMESAKES && held.iter().all(|it| !it.is(value)) {
            held.push(*value);
        }
    }

    /// Whether what is held under `name` may have been used unseen, through an unknown object.
    pub(super) fn is_asked_blindly(&self, name: &str) -> bool {
        let is_ambiguous = || self.heap.held_as.get(name).is_none_or(|it| it.len() > MAX_NAMESAKES);
        self.work.asked_of_unknowns.contains(&hashed(name))
            && (self.family() != Family::Rust || is_ambiguous())
    }

    pub(super) fn properties(&mut self, closure: &Closure<'m>) -> ObjectId {
        let properties = closure.properties.get().unwrap_or_else(|| self.new_object(Shape::Record));
        closure.properties.set(Some(properties));
        properties
    }

    /// What the instances of a JavaScript function inherit from.
    pub(super) fn prototype(&mut self, closure: &Closure<'m>, at: Place) -> ObjectId {
        let properties = self.properties(closure);
        self.field(properties, "prototype").and_then(|it| it.object()).unwrap_or_else(|| {
            let prototype = self.new_object(Shape::Record);
            self.heap.objects[prototype].is_open = true;
            self.heap.objects[properties].fields.insert(
                "prototype".into(),
                Field { value: Value::Object(prototype), key: Value::Unset, at },
            );
            prototype
        })
    }

    /// Whether the object has a `__setattr__` that replaces the value it is given.
    fn converts_fields(&self, object: ObjectId) -> bool {
        let Some(Value::Function(setter)) = self.field(object, "__setattr__") else { return false };
        let Some(Target::Variable(given)) = setter.function.parameters.get(2).map(|it| &it.target)
        else {
            return false;
        };
        let replaces =
            &mut |it: &Node| matches!(it.target(), Some(Target::Variable(it)) if it == given);
        self.heap.objects[object].shape == Shape::Instance && setter.function.body.any(replaces)
    }

    pub(super) fn store(
        &mut self,
        object: Value<'m>,
        key: Key<'_, 'm>,
        value: Value<'m>,
        at: Place,
    ) {
        self.each(object, &mut |this, object| {
            let holder = match &object {
                Value::Function(closure) => Some(this.properties(closure)),
                _ => object.object(),
            };
            this.note_given(&object, &value);
            match (holder, &object, &key) {
                (Some(list), _, Key::Member("length")) if this.is_sequence(list) => this.open(list),
                (Some(holder), _, Key::Member(name))
                    if let Some(setter) = this.field(holder, &setter_of(name)) =>
                {
                    this.apply(setter, object, &Invocation::of([value], at));
                }
                (Some(holder), _, Key::Member(name)) => {
                    let is_converted = this.has_pattern(&value) && this.converts_fields(holder);
                    let value = if is_converted { this.blur(&value) } else { value };
                    this.set_field(holder, name, Field { value, key: Value::Unset, at })
                }
                (Some(holder), _, Key::Index(key)) => {
                    this.each(*key, &mut |this, key| {
                        this.set_entry(holder, key, value, at);
                        Value::Undefined
                    });
                }
                (_, Value::Namespace(file), Key::Member(name)) if value.text().is_some() => {
                    this.replace_export(**file, name, value, at)
                }
                (_, Value::Pattern(pattern), Key::Member("lastIndex")) => {
                    this.set_last_index(*pattern, &value)
                }
                (_, _, key) => {
                    if let Some(Facts { sort: Sort::Groups(run), .. }) = object.facts() {
                        this.heap.open_groups.insert(*run);
                    }
                    if let Key::Member(name) = key {
                        if let Value::Unknown(whole) = &object {
                            this.heap.unknown_members.remove(&(whole.id, hashed(name)));
                        }
                        if this.holds_regex(&value) {
                            this.hold_as(name, &value);
                        }
                    }
                    this.escape(&value);
                }
            }
            Value::Undefined
        });
    }
}
