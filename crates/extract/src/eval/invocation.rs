//! The arguments of one call, and where it is written.

use smallvec::SmallVec;

use super::value::{Argument, Value};
use crate::ir::{Kind, Node, Place, Span};

/// A call, with its arguments worked out.
#[derive(Clone, Default)]
pub struct Invocation<'m> {
    pub at: Place,
    /// As it is written, if it is.
    pub callee: Option<&'m Node>,
    pub positional: SmallVec<[Argument<'m>; 3]>,
    pub keywords: Vec<(&'m str, Argument<'m>)>,
    /// It may have more arguments than these.
    pub is_open: bool,
    pub is_new: bool,
}

impl<'m> Invocation<'m> {
    pub fn at(at: Place) -> Self {
        Invocation { at, ..Invocation::default() }
    }

    pub fn of(values: impl IntoIterator<Item = Value<'m>>, at: Place) -> Self {
        Invocation {
            positional: values.into_iter().map(|value| Argument { value, at }).collect(),
            ..Invocation::at(at)
        }
    }

    /// The argument at `position`, or else the one named `keyword`.
    pub fn argument(&self, position: usize, keyword: &str) -> Option<&Argument<'m>> {
        self.positional.get(position).or_else(|| self.keyword(keyword))
    }

    pub fn keyword(&self, keyword: &str) -> Option<&Argument<'m>> {
        self.keywords.iter().find(|(name, _)| *name == keyword).map(|(_, argument)| argument)
    }

    /// `undefined` if there is none.
    pub fn value(&self, position: usize) -> Value<'m> {
        self.positional.get(position).map_or(Value::Undefined, |it| it.value)
    }

    pub fn values(&self) -> impl Iterator<Item = &Value<'m>> {
        self.positional.iter().chain(self.keywords.iter().map(|(_, it)| it)).map(|it| &it.value)
    }

    /// `None` unless each argument is a whole number.
    pub fn integers(&self) -> Option<Vec<i64>> {
        self.values().map(Value::integer).collect()
    }

    /// The same call, with `values` in place of its own.
    pub fn with_values(&self, values: &[Value<'m>]) -> Self {
        let mut changed = self.clone();
        let arguments =
            changed.positional.iter_mut().chain(changed.keywords.iter_mut().map(|(_, it)| it));
        arguments.zip(values).for_each(|(argument, value)| argument.value = *value);
        changed
    }

    pub fn without_first(&self) -> Self {
        Invocation { positional: self.positional.iter().skip(1).cloned().collect(), ..self.clone() }
    }

    /// What a method is called on, as it is written.
    pub fn receiver(&self) -> Option<&'m Node> {
        match &self.callee?.kind {
            Kind::Member(receiver, _) => Some(receiver),
            _ => None,
        }
    }

    /// The method's name. A chain of calls starts far from the one that matters.
    pub fn name_place(&self) -> Place {
        match self.callee {
            Some(Node { kind: Kind::Member(_, name), span }) => Place {
                span: Span {
                    start: span.end.saturating_sub(name.len() as u32).max(span.start),
                    end: span.end,
                },
                ..self.at
            },
            _ => self.at,
        }
    }

    pub fn place_from_name(&self) -> Place {
        Place {
            span: Span { start: self.name_place().span.start, end: self.at.span.end },
            ..self.at
        }
    }
}
