//! Python's classes that write no constructor: data classes, named tuples and enumerations.

use std::rc::Rc;

use super::Machine;
use super::invocation::Invocation;
use super::value::{ClassFacts, Field, ObjectId, Value};
use crate::ir::{Family, Name, Place, Shape};

const NAMED_TUPLE: &str = "typing.NamedTuple";

impl<'m> Machine<'m> {
    /// Gives an instance its arguments as fields. False if it is not known where some of them go.
    pub(super) fn fill_record(&mut self, instance: ObjectId, invocation: &Invocation<'m>) -> bool {
        let line = self.heap.objects[instance].ancestors.iter().rev();
        let declared =
            line.filter_map(|&it| self.heap.objects[it].class.as_ref()?.record_fields.as_ref());
        let mut names: Vec<Name> = Vec::new();
        for name in declared.flatten() {
            names.extend((!names.contains(name)).then(|| name.clone()));
        }
        let keywords = invocation.keywords.iter().map(|(name, argument)| (*name, argument));
        for (name, argument) in
            names.iter().map(Name::as_str).zip(&invocation.positional).chain(keywords)
        {
            let field = Field { value: argument.value, key: Value::Unset, at: argument.at };
            self.set_field(instance, name, field);
        }
        if self.inherits_from(instance, |base| base == NAMED_TUPLE) {
            let items = names.iter().map(|it| self.field(instance, it)).collect::<Option<Vec<_>>>();
            let tuple = &mut self.heap.objects[instance];
            (tuple.shape, tuple.is_open) = (Shape::Tuple, items.is_none() || invocation.is_open);
            tuple.items = items.unwrap_or_default();
        }
        self.escape_arguments(invocation);
        if let Some(Value::Function(finish)) = self.field(instance, "__post_init__") {
            self.call_closure(
                finish,
                Value::Object(instance),
                &Invocation { is_open: true, ..Invocation::at(invocation.at) },
            );
        }
        self.family() != Family::Python || invocation.positional.len() <= names.len()
    }

    /// `dataclasses.field`, if its default has a pattern.
    pub(super) fn field_default(&mut self, invocation: &Invocation<'m>) -> Option<Value<'m>> {
        let default = match invocation.keyword("default_factory") {
            Some(factory) => self.apply(factory.value, Value::Unset, &Invocation::at(factory.at)),
            None => invocation.keyword("default")?.value,
        };
        Some(if self.has_pattern(&default) {
            self.or_unknown(default)
        } else {
            self.blur(&default)
        })
    }

    /// A `TypedDict` makes a plain dictionary.
    pub(super) fn typed_dictionary(
        &mut self,
        class: ObjectId,
        invocation: &Invocation<'m>,
    ) -> Option<Value<'m>> {
        self.inherits_from(class, |base| base == "typing.TypedDict")
            .then(|| self.builtin_function("dict", invocation))?
    }

    /// An enumeration's own `__init__` is given each member's value. The members stay those values.
    pub(super) fn initialise_members(&mut self, class: ObjectId, at: Place) {
        let members = self.constructor_of(class).and_then(|_| self.enum_members(class));
        for member in members.into_iter().flatten() {
            let is_tuple =
                member.object().is_some_and(|it| self.heap.objects[it].shape == Shape::Tuple);
            let arguments =
                if is_tuple { self.exact_elements(&member) } else { Some(vec![member]) };
            if let Some(arguments) = arguments.filter(|_| self.has_pattern(&member)) {
                let instance = self.construct(class, &Invocation::of(arguments, at));
                self.escape(&instance);
            }
        }
    }

    /// `collections.namedtuple`.
    pub(super) fn named_tuple(&mut self, names: &Value<'m>) -> Option<Value<'m>> {
        let names = match names.known_text() {
            Some(text) => {
                text.split([',', ' ', '\n']).filter(|it| !it.is_empty()).map(Name::from).collect()
            }
            None => {
                self.exact_elements(names)?.iter().map(Value::known_text).collect::<Option<_>>()?
            }
        };
        let class = self.new_object(Shape::Class);
        self.heap.objects[class].class = Some(Rc::new(ClassFacts {
            foreign_bases: vec![NAMED_TUPLE.into()],
            record_fields: Some(names),
            ..ClassFacts::default()
        }));
        Some(Value::Object(class))
    }

    /// The members of an enumeration. Each is taken for its own value.
    pub(super) fn enum_members(&self, class: ObjectId) -> Option<Vec<Value<'m>>> {
        let own = &self.heap.objects[class];
        let is_member = |(name, field): &(&Name, &Field<'m>)| {
            !name.starts_with('_') && !matches!(field.value, Value::Function(_))
        };
        (own.shape == Shape::Class && self.inherits_from(class, |base| base.starts_with("enum.")))
            .then(|| own.fields.iter().filter(is_member).map(|it| it.1.value).collect())
    }

    pub(super) fn inherits_from(&self, object: ObjectId, is_base: impl Fn(&str) -> bool) -> bool {
        let classes = self.heap.with_ancestors(object).filter_map(|it| it.class.as_ref());
        classes.flat_map(|it| &it.foreign_bases).any(|it| is_base(it))
    }
}
