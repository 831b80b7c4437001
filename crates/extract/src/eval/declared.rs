//! What a parameter's declared type says of it, once a pattern waits for one of its members:
//! `re.match(kind.value, s)` for an enumeration, or `Regex::new(self.pattern())`.

use super::Machine;
use super::invocation::Invocation;
use super::value::{ObjectId, Value};
use crate::ir::{Family, Parameter, Place, Shape};

impl<'m> Machine<'m> {
    /// The type is looked up only when it is needed, as that may read another file.
    pub(super) fn declare(&mut self, argument: &Value<'m>, parameter: &Parameter) {
        if let (Value::Unknown(unknown), Some(declared)) = (argument, parameter.declared_type) {
            self.heap.declared_types.insert(unknown.id, (self.frame().instance, declared));
        }
    }

    #[inline]
    fn declared_type(&mut self, value: &Value<'m>, at: Place) -> Option<ObjectId> {
        let (Value::Unknown(unknown), true) = (value, self.path.is_wanted) else { return None };
        let (instance, variable) = *self.heap.declared_types.get(&unknown.id)?;
        let found =
            self.read_in(instance, variable, self.heap.modules[instance].scope, at).object()?;
        (self.family() == Family::Rust || self.heap.objects[found].shape == Shape::Class)
            .then_some(found)
    }

    pub(super) fn declared_member(
        &mut self,
        owner: &Value<'m>,
        name: &str,
        at: Place,
    ) -> Option<Value<'m>> {
        let class = self.declared_type(owner, at)?;
        if let Some(members) = self.enum_members(class).filter(|_| name == "value") {
            return Some(self.any_of(members));
        }
        let usual = self.field(class, name).filter(|it| self.has_pattern(it))?;
        // An instance or a subclass may have another.
        Some(self.or_unknown(usual))
    }

    pub(super) fn call_declared_method(
        &mut self,
        receiver: &Value<'m>,
        name: &str,
        invocation: &Invocation<'m>,
    ) -> Option<Value<'m>> {
        let class = self.declared_type(receiver, invocation.at)?;
        let Value::Function(method) = self.field(class, name)? else { return None };
        if !method.function.summary.may_return_pattern {
            return None;
        }
        let result = self.call_closure(method, *receiver, invocation);
        if self.family() == Family::Rust {
            return Some(result);
        }
        // A subclass may have another.
        self.escape_arguments(invocation);
        Some(self.or_unknown(result))
    }
}
