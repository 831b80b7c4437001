//! What follows when a value goes where it cannot be followed, or a call is not followed.

use std::cell::Cell;

use smallvec::SmallVec;

use super::Machine;
use super::classes::is_constructor;
use super::value::{Bound, Callee, Closure, Moment, ObjectId, Value};
use crate::ir::{Effect, Owner, Shape};
use crate::observed::FunctionKey;

/// How many functions are looked at for what one call that is not followed may change.
const MAX_CALLEES: usize = 16;
/// How many values a table is searched through for a regex, before it is taken to hold one.
/// Choices within choices multiply them.
const MAX_SEARCHED: usize = 5_000;
/// How many members of its classes go out of sight with an instance.
const MAX_INHERITED: usize = 512;

impl<'m> Machine<'m> {
    /// Whether it is, or holds, a pattern or text that could be one.
    #[inline]
    pub(super) fn has_pattern(&self, value: &Value<'m>) -> bool {
        value.may_be(&|leaf| match leaf {
            Value::Text(text) => text.is_patternlike,
            Value::Object(object) => {
                self.heap.objects[*object].holds_pattern
                    && self.heap.objects[*object].shape != Shape::Class
            }
            Value::Bound(bound) => self.is_method_of_pattern(bound),
            Value::Pattern(_) | Value::Flags(_) => true,
            _ => false,
        })
    }

    pub(super) fn is_class_with_pattern(&self, value: &Value<'m>) -> bool {
        let class = value.object().map(|it| &self.heap.objects[it]);
        class.is_some_and(|it| it.shape == Shape::Class && it.holds_pattern)
    }

    fn is_method_of_pattern(&self, bound: &Bound<'m>) -> bool {
        matches!(bound.callee, Callee::Method(_)) && self.has_pattern(&bound.receiver)
    }

    /// Whether it is a compiled pattern, or a list or table that has one near its top.
    #[inline]
    pub(super) fn holds_regex(&self, value: &Value<'m>) -> bool {
        self.has_pattern(value) && self.holds_regex_within(value, 3, &Cell::new(0))
    }

    fn holds_regex_within(&self, value: &Value<'m>, depth: usize, seen: &Cell<usize>) -> bool {
        value.may_be(&|leaf| match leaf {
            _ if seen.replace(seen.get() + 1) > MAX_SEARCHED => true,
            Value::Pattern(_) => true,
            Value::Bound(bound) => matches!(bound.receiver, Value::Pattern(_)),
            Value::Object(object) if depth > 0 && self.heap.objects[*object].holds_pattern => {
                let object = &self.heap.objects[*object];
                let parts = object.items.iter().chain(object.fields.values().map(|it| &it.value));
                parts.take(16).any(|it| self.holds_regex_within(it, depth - 1, seen))
            }
            _ => false,
        })
    }

    /// It is handed to code that may do anything with it.
    pub(super) fn escape(&mut self, value: &Value<'m>) {
        self.escape_all(value, true);
    }

    /// It is read by code that changes nothing.
    pub(super) fn escape_keeping_shape(&mut self, value: &Value<'m>) {
        self.escape_all(value, false);
    }

    /// If it is text, it is looked at other than as a pattern.
    pub(super) fn escape_text(&mut self, value: &Value<'m>) {
        value.for_each_leaf(&mut |leaf| {
            if let Value::Text(text) = leaf
                && !text.is_escaped.replace(true)
            {
                text.sources(&mut self.seen.escaped_text);
            }
        });
    }

    #[inline]
    fn escape_all(&mut self, value: &Value<'m>, may_change: bool) {
        match value {
            Value::Text(_) => self.escape_text(value),
            Value::Object(object)
                if self.heap.objects[*object].is_escaped
                    && (!may_change || self.heap.objects[*object].is_open) => {}
            Value::Object(_)
            | Value::Choice(_)
            | Value::Function(_)
            | Value::Bound(_)
            | Value::Pattern(_)
            | Value::Match(_)
            | Value::Namespace(_) => self.escape_with_parts(value, may_change),
            _ => {}
        }
    }

    fn escape_with_parts(&mut self, value: &Value<'m>, may_change: bool) {
        let (mut first, mut pending) = (Some(*value), Vec::new());
        while let Some(value) = first.take().or_else(|| pending.pop()) {
            match &value {
                Value::Text(_) => self.escape_text(&value),
                Value::Pattern(pattern) => self.seen.patterns[*pattern].is_open = true,
                Value::Match(run) => self.seen.runs[*run].yes_or_no = false,
                Value::Function(closure) => {
                    let is_known = self.path.dead_code.is_some() && closure.is_called.get();
                    if !closure.is_escaped.get() && !is_known {
                        self.lose_sight_of(closure);
                        pending.extend(closure.properties.get().map(Value::Object));
                    }
                }
                Value::Namespace(file) => self.lose_sight_of_module(**file),
                // All that can be done with a bound method is to call it.
                Value::Bound(bound) if !self.call_blindly(bound) => {
                    self.parts(&value, &mut pending)
                }
                Value::Bound(_) => {}
                Value::Object(object) => {
                    if may_change {
                        self.open(*object);
                    }
                    if !std::mem::replace(&mut self.heap.objects[*object].is_escaped, true) {
                        self.parts(&value, &mut pending);
                    }
                }
                _ => self.parts(&value, &mut pending),
            }
        }
    }

    /// Adds the values that `value` leads to. An instance's or a class's are reached through its
    /// methods, or by their names, and both ways are watched.
    pub(super) fn parts(&self, value: &Value<'m>, into: &mut Vec<Value<'m>>) {
        match value {
            Value::Choice(choice) => into.extend(choice.arms.iter().map(|(_, arm)| *arm)),
            Value::Bound(bound) => {
                into.extend(
                    bound
                        .positional
                        .iter()
                        .chain(bound.keywords.iter().map(|it| &it.1))
                        .map(|it| it.value),
                );
                into.push(match &bound.callee {
                    Callee::Value(callee) => *callee,
                    Callee::Getter(getter) => Value::Function(getter),
                    Callee::Method(_) => bound.receiver,
                });
            }
            Value::Object(object) => {
                into.extend(self.inherited_patterns(*object));
                let object = &self.heap.objects[*object];
                let is_encapsulated = matches!(object.shape, Shape::Instance | Shape::Class);
                let fields = object
                    .fields
                    .iter()
                    .filter(|(name, _)| !is_encapsulated || !name.starts_with(['_', '#']));
                into.extend(
                    fields
                        .flat_map(|(_, it)| [&it.value, &it.key])
                        .chain(&object.items)
                        .filter(|it| !it.is_nothing())
                        .cloned(),
                );
            }
            _ => {}
        }
    }

    /// Those that code elsewhere can read of the object, though its class holds them.
    pub(super) fn inherited_patterns(&self, object: ObjectId) -> impl Iterator<Item = Value<'m>> {
        let classes = self.heap.with_ancestors(object).skip(1).filter(|it| it.holds_pattern);
        let public = classes
            .flat_map(|it| &it.fields)
            .take(MAX_INHERITED)
            .filter(|it| !it.0.starts_with(['_', '#']));
        public
            .map(|it| it.1.value)
            .filter(|it| self.holds_regex(it) || it.text().is_some_and(|it| it.is_patternlike))
    }

    pub(super) fn key_of(&self, closure: &Closure<'m>) -> FunctionKey {
        (self.heap.modules[closure.module].module.id, closure.id)
    }

    /// Says that the function may be called in ways that are not seen.
    pub(super) fn lose_sight_of(&mut self, closure: &'m Closure<'m>) {
        if !closure.is_escaped.replace(true) {
            self.seen.unfollowed.push(self.key_of(closure));
            if closure.function.name.is_empty() {
                self.forget_effects(closure, &Value::Unset);
            }
            // The functions that another file makes as it loads are that file's own business.
            if !self.heap.scopes[closure.scope].is_loaded {
                self.queue(closure);
            }
        }
    }

    pub(super) fn note_followed(&mut self, closure: &Closure<'m>) {
        let key = self.key_of(closure);
        if self.path.dead_code.is_none()
            && self.path.entry != Some(key)
            && !closure.is_called.replace(true)
        {
            self.seen.followed.push(key);
        }
    }

    /// An entry has stored `value` in something older than itself, after other entries have read that.
    pub(super) fn note_late_store(
        &mut self,
        born: Moment,
        holder: Option<ObjectId>,
        value: &Value<'m>,
    ) {
        if let Some((since, _)) = self.path.entered
            && born < since
            && !self.path.is_loading
            && !holder.is_some_and(|it| self.is_entered(it))
            && (self.holds_regex(value) || value.text().is_some())
        {
            self.escape_keeping_shape(value);
        }
    }

    /// Whether it is the object whose method is the entry, or the class of that.
    pub(super) fn is_entered(&self, object: ObjectId) -> bool {
        self.path.entered.and_then(|it| it.1).is_some_and(|receiver| {
            let is_class = self.heap.objects[object].shape == Shape::Class;
            receiver == object
                || is_class && self.heap.objects[receiver].ancestors.first() == Some(&object)
        })
    }

    /// Makes unknown whatever a call of the function, or of those that it calls, may change.
    pub(super) fn forget_effects(&mut self, closure: &'m Closure<'m>, receiver: &Value<'m>) {
        let summary = &closure.function.summary;
        if self.path.dead_code.is_some() || summary.effects.is_empty() && summary.callees.is_empty()
        {
            return;
        }
        let mut functions = SmallVec::<[_; MAX_CALLEES]>::from_elem(closure, 1);
        // Once the file has loaded, the effects of all its functions have been forgotten already.
        let most = if self.path.is_loading { MAX_CALLEES } else { 1 };
        for next in 0..most {
            let Some(closure) = functions.get(next).cloned() else { break };
            let module = self.heap.modules[closure.module].module;
            for effect in &closure.function.summary.effects {
                let owner = if next == 0 && closure.function.receiver != crate::ir::Receiver::None {
                    receiver
                } else {
                    &closure.around.0
                };
                self.forget_effect(closure, effect, owner);
            }
            for &variable in closure.function.summary.callees.iter().filter(|_| most > 1) {
                if let Some(Value::Function(callee)) = self.peek(module, variable, closure.scope)
                    && functions.iter().all(|it| !std::ptr::eq(*it, callee))
                {
                    functions.push(callee);
                }
            }
        }
        if let Some(instance) = receiver.object().filter(|_| is_constructor(closure.function)) {
            self.open(instance);
        }
    }

    pub(super) fn forget_effect(
        &mut self,
        closure: &Closure<'m>,
        effect: &Effect,
        receiver: &Value<'m>,
    ) {
        self.steps.taken += 1;
        let module = self.heap.modules[closure.module].module;
        let mut value = match effect.owner {
            Owner::Variable(it) if effect.path.is_empty() && !effect.is_mutation => {
                return self.forget(module, it, closure.scope, true);
            }
            Owner::Variable(variable) => self.peek(module, variable, closure.scope),
            Owner::Receiver => Some(*receiver),
        };
        let (replaced, way) = match effect.path.split_last() {
            Some((last, way)) if !effect.is_mutation => (Some(last), way),
            _ => (None, &effect.path[..]),
        };
        for name in way {
            value = value.and_then(|it| self.field(it.object()?, name));
        }
        value.unwrap_or_default().for_each_leaf(&mut |leaf| {
            let Some(object) = leaf.object() else { return };
            self.open(object);
            if let Some((name, old)) =
                replaced.and_then(|name| Some((name, self.field(object, name)?)))
            {
                let value = self.widened(old, true);
                let field =
                    super::value::Field { value, key: Value::Unset, at: Default::default() };
                self.heap.objects[object].fields.entry(name.clone()).or_insert(field).value = value;
            }
        });
    }
}
