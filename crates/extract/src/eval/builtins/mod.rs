//! What each language has built in. `None` from any of these means that the call is not one that
//! is understood, and its arguments go out of sight.

mod collections;
mod formatting;
mod iteration;
mod javascript;
mod maps;
mod numbers;
mod python;
mod re;
mod reflection;
mod regexp;
mod rust;
mod searching;
mod splitting;
mod substitution;
mod text;

pub use self::javascript::{is_of_every_object, may_be_built_in};
pub use self::re::{is_in_re, options as python_options};
pub use self::regexp::is_flag_property;
use super::Machine;
use super::conditions::Condition;
use super::invocation::Invocation;
use super::value::{Bound, Callee, Sort, Value};
use crate::ir::{Family, Place, Shape};

impl<'m> Machine<'m> {
    /// Whether `path` names, or leads to, something that is built in.
    pub(super) fn is_builtin(&self, path: &str) -> bool {
        let first = path.split(['.', '(']).next().unwrap_or(path);
        match self.family() {
            Family::JavaScript => javascript::GLOBALS.contains(&first),
            Family::Python => python::GLOBALS.contains(&first),
            Family::Rust => rust::is_builtin(path),
        }
    }

    pub(super) fn builtin_value(&mut self, path: &str, at: Place) -> Option<Value<'m>> {
        match self.family() {
            Family::JavaScript => self.javascript_value(path, at),
            Family::Python => self.python_value(path, at),
            Family::Rust => None,
        }
    }

    pub(super) fn builtin_function(
        &mut self,
        path: &str,
        invocation: &Invocation<'m>,
    ) -> Option<Value<'m>> {
        match self.family() {
            Family::JavaScript => self.javascript_function(path, invocation),
            Family::Python => self.python_function(path, invocation),
            Family::Rust => self.rust_function(path, invocation),
        }
    }

    pub(super) fn builtin_property(
        &mut self,
        object: &Value<'m>,
        name: &str,
        at: Place,
    ) -> Option<Value<'m>> {
        match (self.family(), object) {
            (Family::JavaScript, Value::Pattern(pattern)) => {
                self.regexp_property(*pattern, name, at)
            }
            (Family::JavaScript, Value::Match(run)) => Some(self.regexp_match_property(*run, name)),
            (Family::JavaScript, _)
                if name == "length" || name == "size" && object.object().is_some() =>
            {
                self.length(object)
            }
            (Family::Python, _) => self.re_property(object, name, at),
            _ => None,
        }
    }

    pub(super) fn builtin_method(
        &mut self,
        receiver: &Value<'m>,
        name: &str,
        invocation: &Invocation<'m>,
    ) -> Option<Value<'m>> {
        let own = match self.family() {
            Family::JavaScript => self.javascript_method(receiver, name, invocation),
            Family::Python => self.re_method(receiver, name, invocation),
            Family::Rust => return self.rust_method(receiver, name, invocation),
        };
        own.or_else(|| self.collection_method(receiver, name, invocation))
            .or_else(|| self.text_method(receiver, name, invocation))
    }

    /// A pattern's bound method has gone out of sight: notes the run that calling it makes.
    pub(super) fn call_blindly(&mut self, bound: &Bound<'m>) -> bool {
        let (Callee::Method(name), Value::Pattern(pattern), Family::Python) =
            (&bound.callee, &bound.receiver, self.family())
        else {
            return false;
        };
        let at = self.seen.patterns[*pattern].call.unwrap_or_default();
        let invocation = Invocation {
            positional: bound.positional.iter().cloned().collect(),
            is_open: true,
            ..Invocation::at(at)
        };
        self.re_method(&bound.receiver, name, &invocation)
            .map(|result| self.escape(&result))
            .is_some()
    }

    pub(super) fn length(&mut self, value: &Value<'m>) -> Option<Value<'m>> {
        let length = match value {
            Value::Unknown(it) if value.facts().is_none_or(|it| it.sort != Sort::Pieces) => {
                return Some(self.unknown_of(Sort::LengthOf(it.id)));
            }
            Value::Text(_) => {
                self.escape_text(value);
                value.whole_text().filter(|_| self.family() != Family::Rust).map(<[_]>::len)
            }
            Value::Object(object)
                if self.is_sequence(*object) || self.heap.objects[*object].shape == Shape::Map =>
            {
                return Some(self.each_layout(value, &mut |this| {
                    this.length_of(*object).map_or_else(|| this.unknown(), Value::from)
                }));
            }
            Value::Object(_) => return None,
            _ => None,
        };
        Some(length.map_or_else(|| self.unknown(), Value::from))
    }

    /// `instanceof` and `isinstance`, of a value that is no choice.
    pub(super) fn is_instance(&mut self, value: &Value<'m>, class: &Value<'m>) -> Condition {
        let shape = value.object().map(|it| self.heap.objects[it].shape);
        let answer = match (value, class) {
            (Value::Unknown(_) | Value::Match(_) | Value::Test(_) | Value::Flags(_), _) => None,
            (_, Value::Object(classes)) if self.is_sequence(*classes) => {
                return self.elements(class).items.iter().fold(Condition::FALSE, |any, class| {
                    let answer = if class.object().is_some_and(|it| self.is_sequence(it)) {
                        self.undecided()
                    } else {
                        self.is_instance(value, class)
                    };
                    self.heap.conditions.or(any, answer)
                });
            }
            (_, Value::Object(class)) => Some(
                value.object().is_some_and(|it| self.heap.objects[it].ancestors.contains(class)),
            ),
            _ if shape == Some(Shape::Instance) => None,
            (_, Value::Function(_)) => Some(false),
            _ => match class.path().unwrap_or_default() {
                "RegExp" | "re.Pattern" | "typing.Pattern" => {
                    Some(matches!(value, Value::Pattern(_)))
                }
                name @ ("str" | "bytes") => {
                    Some(value.text().is_some_and(|it| it.is_bytes == (name == "bytes")))
                }
                "Array" => Some(matches!(shape, Some(Shape::List | Shape::Tuple))),
                "list" => Some(shape == Some(Shape::List)),
                "tuple" => Some(shape == Some(Shape::Tuple)),
                "set" | "frozenset" if shape != Some(Shape::Set) => Some(false),
                "dict" | "Map" => Some(shape == Some(Shape::Map)),
                "int" => Some(matches!(value, Value::Number(_) | Value::Bool(_))),
                "Function" => Some(matches!(value, Value::Function(_) | Value::Bound(_))),
                _ => None,
            },
        };
        answer.map_or_else(|| self.undecided(), Condition::from)
    }

    /// Does `work` on each combination of what the arguments may be.
    fn with_each_argument(
        &mut self,
        invocation: &Invocation<'m>,
        work: &mut dyn FnMut(&mut Self, &Invocation<'m>) -> Value<'m>,
    ) -> Value<'m> {
        if !invocation.values().any(|it| matches!(it, Value::Choice(_))) {
            return work(self, invocation);
        }
        let values: Vec<_> = invocation.values().cloned().collect();
        self.each_of(&values, &mut |this, values| work(this, &invocation.with_values(values)))
    }

    /// The result of a function that only reads its arguments.
    fn only_reads(&mut self, invocation: &Invocation<'m>) -> Value<'m> {
        invocation.values().for_each(|it| self.escape_keeping_shape(it));
        self.unknown()
    }

    /// The result of one that gives outside text if it is given any.
    fn passes_text_on(&mut self, invocation: &Invocation<'m>) -> Value<'m> {
        self.only_reads(invocation);
        self.derived_from(&invocation.values().cloned().collect::<Vec<_>>())
    }
}
