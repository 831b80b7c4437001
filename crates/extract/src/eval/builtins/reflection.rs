//! The ways to reach a variable or a field by a name that is itself a value.

use rustc_hash::FxHashSet;

use crate::eval::Machine;
use crate::eval::invocation::Invocation;
use crate::eval::value::{Field, Value};
use crate::ir::{Place, Shape, TOP_LEVEL};

impl<'m> Machine<'m> {
    /// `vars(object)`, as a copy.
    pub(in crate::eval) fn attributes(
        &mut self,
        object: &Value<'m>,
        at: Place,
    ) -> Option<Value<'m>> {
        let (object, names) = (self.as_record(*object, at).object()?, self.new_object(Shape::Map));
        self.copy_entries(names, &Value::Object(object), at);
        Some(Value::Object(names))
    }

    /// `locals()` or `globals()`, as a dictionary that may lack some.
    pub(super) fn names_in_scope(&mut self, path: &str, at: Place) -> Value<'m> {
        let names = self.new_object(Shape::Map);
        let (module, scope) = (self.module(), self.frame().scope);
        let function = if path == "globals" { TOP_LEVEL } else { self.frame().function };
        self.steps.taken += module.variables.len() / 8;
        let variables = module.variables.iter().enumerate();
        for (variable, declared) in
            variables.filter(|(_, it)| it.function == function && !it.name.is_empty())
        {
            let value = self.peek(module, variable, scope).unwrap_or_default();
            if matches!(value, Value::Text(_) | Value::Number(_) | Value::Choice(_))
                || self.has_pattern(&value)
            {
                self.set_field(names, &declared.name, Field { value, key: Value::Unset, at });
            }
        }
        self.open(names);
        Value::Object(names)
    }

    /// `eval` and `exec`. Their code is not read, so each variable that it spells goes out of sight.
    pub(super) fn run_as_code(&mut self, invocation: &Invocation<'m>) -> Value<'m> {
        let mut code = String::new();
        invocation.value(0).for_each_leaf(&mut |it| {
            let glyphs = it.text().into_iter().flat_map(|it| it.glyphs());
            code.extend(glyphs.map(|it| it.char().unwrap_or(' ')).chain([' ']));
        });
        let is_outside_names = |c: char| !c.is_alphanumeric() && !"_$".contains(c);
        let words: FxHashSet<_> =
            code.split(is_outside_names).filter(|it| !it.is_empty()).collect();
        let (module, instance, scope) = (self.module(), self.frame().instance, self.frame().scope);
        let is_affordable = self.steps.take((module.variables.len() + code.len()) / 8);
        for (variable, declared) in
            module.variables.iter().enumerate().take_while(|_| is_affordable)
        {
            if words.contains(declared.name.as_str()) {
                let value = self.read_in(instance, variable, scope, invocation.at);
                self.escape(&value);
            }
        }
        self.escape_arguments(invocation);
        self.unknown()
    }
}
