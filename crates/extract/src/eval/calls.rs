//! Calls: running those that are followed, and what is assumed of the others.

use std::borrow::Cow;

use super::conditions::Condition;
use super::invocation::Invocation;
use super::objects::Elements;
use super::paths::Goal;
use super::value::{Argument, Callee, Closure, Facts, Field, Sort, Value};
use super::{Flow, Frame, Jump, Machine};
use crate::ir::{Call, Family, Item, Kind, Name, Node, ParameterKind, Place, Receiver, Shape};
use crate::limits::{CALL_STEPS, LOADING_CALL_STEPS, WANTED_CALL_STEPS};

impl<'m> Machine<'m> {
    pub(super) fn call(&mut self, call: &'m Call, at: Place) -> Flow<'m> {
        let (owner, method) = match &call.callee.kind {
            Kind::Member(owner, name) if !call.is_new => (&**owner, Some(name)),
            _ => (&call.callee, None),
        };
        let value = self.eval(owner)?;
        let mut invocation =
            Invocation { callee: Some(&call.callee), is_new: call.is_new, ..Invocation::at(at) };
        self.add_arguments(call, &mut invocation)?;
        if self.frame().covers {
            let steps = if self.path.is_wanted {
                WANTED_CALL_STEPS
            } else if self.path.is_loading {
                LOADING_CALL_STEPS
            } else {
                CALL_STEPS
            };
            self.steps.call_limit = self.steps.taken + steps;
            // A pattern that is written in the call is followed once, however long the entry has taken.
            let is_written = |it: &Value<'m>| {
                it.text().is_some_and(|it| it.is_patternlike && at.contains(it.made_at))
            };
            if self.steps.are_spent() && invocation.values().any(is_written) {
                self.steps.allow_late(at);
            }
        }
        if let Some(result) = self.call_by_written_name(&value, &invocation) {
            return Ok(result);
        }
        Ok(match (method, &owner.kind) {
            (method, Kind::Super) => self.call_super(method.map(Name::as_str), &invocation),
            (Some(name), _) => {
                let result = self.call_method(value, name, &invocation);
                self.or_default_setting(result, name, &invocation)
            }
            (None, _) => self.apply(value, Value::Unset, &invocation),
        })
    }

    /// A setting that is looked up with a pattern for its default most often has that value.
    fn or_default_setting(
        &mut self,
        result: Value<'m>,
        method: &str,
        invocation: &Invocation<'m>,
    ) -> Value<'m> {
        let is_lookup = matches!(
            (method, &result),
            ("get" | "getenv" | "pop" | "setdefault", Value::Unknown(_))
        ) && self.family() == Family::Python;
        match invocation.positional.get(1).filter(|it| is_lookup && self.has_pattern(&it.value)) {
            Some(default) => self.any_of(vec![default.value, result]),
            None => result,
        }
    }

    fn add_arguments(
        &mut self,
        call: &'m Call,
        invocation: &mut Invocation<'m>,
    ) -> Result<(), Jump> {
        let compiles = call.callee.seems_to_compile(&self.module().variables);
        for (index, item) in call.arguments.iter().enumerate() {
            let is_wanted = self.path.is_wanted || compiles && index == 0;
            let value =
                self.with(|it| &mut it.is_wanted, is_wanted, |this| this.eval(item.value()))?;
            let at = self.place(item.value().span);
            match item {
                Item::Pair(Node { kind: Kind::Word(name), .. }, _) => {
                    invocation.keywords.push((name, Argument { value, at }))
                }
                Item::Value(_) if !invocation.is_open => {
                    invocation.positional.push(Argument { value, at })
                }
                Item::Spread(_)
                    if !invocation.is_open
                        && let Some(items) = self.exact_elements(&value) =>
                {
                    invocation
                        .positional
                        .extend(items.into_iter().map(|value| Argument { value, at }))
                }
                Item::SpreadPairs(_) if let Some(named) = self.named_entries(&value) => invocation
                    .keywords
                    .extend(named.into_iter().map(|(name, value)| (name, Argument { value, at }))),
                _ => {
                    invocation.is_open = true;
                    self.escape_keeping_shape(&value);
                }
            }
        }
        Ok(())
    }

    fn named_entries(&mut self, value: &Value<'m>) -> Option<Vec<(&'m str, Value<'m>)>> {
        let (entries, is_exact) = self.entries(value.object()?);
        is_exact.then(|| {
            entries
                .into_iter()
                .map(|(key, value)| Some((self.context.arena.keep_str(&key.known_text()?), value)))
                .collect()
        })?
    }

    pub(super) fn call_method(
        &mut self,
        receiver: Value<'m>,
        name: &str,
        invocation: &Invocation<'m>,
    ) -> Value<'m> {
        self.each(receiver, &mut |this, receiver| {
            if let Some(result) = this.call_declared_method(&receiver, name, invocation) {
                return result;
            }
            // A promise is what it gives, and a dynamic `import` is the only one that is made here.
            if let (Value::Namespace(_), "then", Family::JavaScript) =
                (receiver, name, this.family())
            {
                invocation.values().skip(1).for_each(|it| this.escape(it));
                return this.apply(
                    invocation.value(0),
                    Value::Unset,
                    &Invocation::of([receiver], invocation.at),
                );
            }
            let holder = match &receiver {
                Value::Function(closure) => closure.properties.get(),
                _ => receiver.object().filter(|&it| this.heap.objects[it].shape != Shape::Map),
            };
            let is_own = holder.is_some_and(|it| this.field(it, name).is_some())
                || matches!(receiver, Value::Namespace(_));
            let is_library = receiver.path().is_some_and(|it| !it.starts_with('('));
            if !is_own
                && !is_library
                && let Some(result) = this.builtin_method(&receiver, name, invocation)
            {
                return result;
            }
            if is_own || matches!(receiver, Value::Unknown(_)) {
                if !is_own && !is_library {
                    this.note_method_call(name);
                }
                let callee = this.member(
                    receiver,
                    name,
                    invocation.callee.map_or(invocation.at, |it| this.place(it.span)),
                );
                return this.apply(callee, receiver, invocation);
            }
            match &receiver {
                Value::Object(object)
                    if !this.is_sequence(*object)
                        && this.heap.objects[*object].shape != Shape::Map =>
                {
                    this.open(*object)
                }
                _ => this.escape(&receiver),
            }
            this.escape_arguments(invocation);
            this.derived_from(&[receiver])
        })
    }

    /// Calls `callee`. `receiver` is unset unless it is called as a method.
    pub(super) fn apply(
        &mut self,
        callee: Value<'m>,
        receiver: Value<'m>,
        invocation: &Invocation<'m>,
    ) -> Value<'m> {
        self.each(callee, &mut |this, callee| match &callee {
            Value::Function(closure) if invocation.is_new => {
                this.construct_with(closure, invocation)
            }
            Value::Function(closure) => this.call_closure(closure, receiver, invocation),
            Value::Object(class) if this.heap.objects[*class].shape == Shape::Class => {
                this.construct(*class, invocation)
            }
            Value::Object(it) if let Some(Value::Function(call)) = this.field(*it, "__call__") => {
                this.call_closure(call, callee, invocation)
            }
            Value::Bound(bound) => {
                let mut whole = Cow::Borrowed(invocation);
                if !(bound.positional.is_empty() && bound.keywords.is_empty()) {
                    whole.to_mut().positional.insert_from_slice(0, bound.positional);
                    whole.to_mut().keywords.extend(bound.keywords);
                }
                match &bound.callee {
                    Callee::Value(callee) => this.apply(*callee, bound.receiver, &whole),
                    Callee::Getter(getter) => {
                        this.apply(Value::Function(getter), Value::Unset, &whole)
                    }
                    Callee::Method(name) => this.call_method(bound.receiver, name, &whole),
                }
            }
            Value::Unknown(_) => this.call_unknown(&callee, invocation),
            _ => {
                this.escape_arguments(invocation);
                this.blur(&callee)
            }
        })
    }

    fn call_unknown(&mut self, callee: &Value<'m>, invocation: &Invocation<'m>) -> Value<'m> {
        if let Some(path) = callee.path() {
            if let Some(result) = self
                .builtin_function(path, invocation)
                .or_else(|| self.call_library(path, invocation))
            {
                return result;
            }
            invocation.values().for_each(|argument| self.register_handler(path, argument));
            self.escape_arguments(invocation);
            return self.named(&Name::from_iter([path, "()"]), invocation.at);
        }
        self.escape_arguments(invocation);
        match callee.facts() {
            _ if invocation.is_new => self.unknown_of(Sort::Object),
            Some(facts) => self.unknown_with(Facts { sort: Sort::Any, cap: None, ..*facts }),
            None => self.unknown(),
        }
    }

    pub(super) fn escape_arguments(&mut self, invocation: &Invocation<'m>) {
        invocation.values().for_each(|argument| self.escape(argument));
    }

    pub(super) fn call_closure(
        &mut self,
        closure: &'m Closure<'m>,
        receiver: Value<'m>,
        invocation: &Invocation<'m>,
    ) -> Value<'m> {
        self.note_call(closure);
        for argument in invocation.values() {
            if let Value::Function(callback) = argument {
                self.note_call(callback);
            }
        }
        if let Some(result) = self.call_own_library(closure, invocation) {
            return result;
        }
        let Some(reason) = self.reason_to_follow(closure, &receiver, invocation) else {
            self.lose_sight_of(closure);
            self.forget_effects(closure, &receiver);
            self.escape_arguments(invocation);
            return self.unknown();
        };
        self.note_followed(closure);
        invocation.values().for_each(|it| self.note_given(&receiver, it));
        self.work.finds.callers.insert(invocation.at);
        // The first call of a function that is an expression is the one that reads all of it.
        let is_roots = std::ptr::eq(self.heap.modules[closure.module].module, self.context.root);
        let covers = is_roots
            && closure.function.name.is_empty()
            && self.path.dead_code.is_none()
            && self.work.covered.insert(closure.id);
        let result = self.follow(closure, reason, |this| {
            this.run_closure(closure, receiver, Some(invocation), covers)
        });
        if closure.function.hides_result { self.blur(&result) } else { result }
    }

    /// Runs a function's body: for a call, or without one as an entry.
    pub(super) fn run_closure(
        &mut self,
        closure: &'m Closure<'m>,
        receiver: Value<'m>,
        invocation: Option<&Invocation<'m>>,
        covers: bool,
    ) -> Value<'m> {
        let (module, function) = (self.heap.modules[closure.module].module, closure.function);
        if function.summary.compiles
            && (invocation.is_none() || function.summary.may_return_pattern)
        {
            self.steps.release_reserve();
        }
        let is_class =
            receiver.object().is_some_and(|it| self.heap.objects[it].shape == Shape::Class);
        let (this, home) = match (function.receiver, receiver) {
            (Receiver::None, _) => closure.around,
            (Receiver::Class, receiver) => (
                receiver.object().and_then(|it| self.class_of(it)).map_or(receiver, Value::Object),
                closure.home.get(),
            ),
            // `Base.method(self)` passes the instance as an argument.
            (Receiver::FirstParameter, _) if is_class && invocation.is_some() => {
                (Value::Unset, closure.home.get())
            }
            (Receiver::This, Value::Unset) => (self.unknown(), closure.home.get()),
            (_, receiver) => (receiver, closure.home.get()),
        };
        let (mark, scope, born) =
            (self.mark(), self.new_scope(module, closure.id, Some(closure.scope)), self.now());
        let yielded = function.is_generator.then(|| self.new_object(Shape::List));
        self.path.frames.push(Frame {
            module,
            instance: closure.module,
            function: closure.id,
            scope,
            this,
            home,
            call: invocation.map(|it| it.at),
            covers,
            born,
            labels: Vec::new(),
            guards: self.path.guards.len(),
            results: Vec::new(),
            innermost_loop: None,
            yielded,
            arguments: None,
        });
        function.own_name.into_iter().for_each(|it| self.write(it, Value::Function(closure)));
        let bound = match invocation {
            Some(invocation) => self.bind_arguments(closure, invocation),
            None => self.bind_unknowns(closure),
        };
        let last =
            bound.and_then(|()| self.eval(&function.body)).ok().map(|last| match module.family {
                Family::JavaScript => Value::Undefined,
                Family::Python => Value::Null,
                Family::Rust => last,
            });
        let mut results = std::mem::take(&mut self.frame_mut().results);
        results.extend(last.map(|value| (Condition::TRUE, value)));
        // A function that always throws is most likely one that a subclass replaces.
        let (depth, returns) = (self.path.frames.len(), !results.is_empty());
        self.rejoin(mark, |goal| {
            !returns || matches!(goal, Goal::Return(it) | Goal::Label(it, _) if it >= depth)
        });
        let mut result = results.pop().map_or_else(|| self.unknown(), |(_, value)| value);
        while let Some((taken, value)) = results.pop() {
            result = self.either(taken, value, result);
        }
        self.path.frames.pop();
        let Some(list) = yielded else { return result };
        self.escape(&result);
        Value::Object(list)
    }

    fn bind_arguments(
        &mut self,
        closure: &Closure<'m>,
        invocation: &Invocation<'m>,
    ) -> Result<(), Jump> {
        let (function, at) = (closure.function, invocation.at);
        let own = self.frame().this;
        let takes_receiver =
            matches!(function.receiver, Receiver::FirstParameter | Receiver::Class)
                && !matches!(own, Value::Unset);
        let given = invocation.positional.iter().map(|it| it.value);
        let mut positional = takes_receiver.then_some(own).into_iter().chain(given);
        let mut keywords: Vec<_> = invocation.keywords.iter().collect();
        for parameter in &function.parameters {
            let next =
                if parameter.kind == ParameterKind::Positional { positional.next() } else { None };
            let named = keywords
                .iter()
                .position(|(name, _)| parameter.name == *name)
                .map(|it| keywords.remove(it).1.value);
            let value = match (parameter.kind, next.or(named), &parameter.default) {
                (ParameterKind::Rest, ..) => {
                    let shape =
                        if self.family() == Family::Python { Shape::Tuple } else { Shape::List };
                    self.sequence(
                        shape,
                        Elements {
                            items: positional.by_ref().collect(),
                            is_exact: !invocation.is_open,
                        },
                    )
                }
                (ParameterKind::Keywords, ..) => {
                    let rest = self.new_object(Shape::Map);
                    self.heap.objects[rest].is_open = invocation.is_open;
                    for (name, argument) in keywords.drain(..) {
                        self.set_field(
                            rest,
                            name,
                            Field { value: argument.value, key: Value::Unset, at },
                        );
                    }
                    Value::Object(rest)
                }
                (_, None, _) if invocation.is_open => self.unknown_argument(parameter)?,
                (_, None | Some(Value::Undefined), Some(default)) => self.eval(default)?,
                (_, None, None) => Value::Undefined,
                (_, Some(value), _) => self.handed_on(value, at),
            };
            if matches!(self.frame().this, Value::Unset) {
                self.frame_mut().this = value;
            }
            self.assign(&parameter.target, value, self.place(parameter.span))?;
        }
        if function.summary.reads_arguments {
            let items = invocation.positional.iter().map(|it| it.value).collect();
            self.frame_mut().arguments =
                Some(self.sequence(Shape::List, Elements { items, is_exact: !invocation.is_open }));
        }
        Ok(())
    }
}
