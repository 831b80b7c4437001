//! The writes of code that may run more often, or less far, than it is evaluated: a loop that is not
//! unrolled, and the body of a `try`.

use super::conditions::Formula;
use super::value::{Field, Moment, ObjectId, ScopeId, Value};
use super::{Flow, Machine, NameHash};
use crate::ir::{Kind, Name, Node, VariableId};

#[derive(Clone)]
pub enum Destination {
    Variable { scope: ScopeId, variable: VariableId, slot: usize },
    Field(ObjectId, Name),
}

pub type Write<'m> = (Destination, Value<'m>);

/// Of a scope or an object.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Part {
    Slot(usize),
    Member(NameHash),
    Any,
}

impl<'m> Machine<'m> {
    /// A part is read of something that was `born` then.
    #[inline]
    pub(super) fn note_read(&mut self, born: Moment, part: impl FnOnce() -> Part) {
        if self.path.repeats_since.is_some_and(|since| born < since) {
            self.path.read_in_turn.insert((born, part()));
        }
    }

    #[inline]
    pub(super) fn note_read_whole(&mut self, value: &Value<'m>) {
        if let Some(object) = value.object() {
            self.note_read(self.heap.objects[object].born, || Part::Any);
        }
    }

    /// `value` is stored there. The next turn, which is not run, would find it if this one has looked.
    #[inline]
    pub(super) fn note_carried(
        &mut self,
        born: Moment,
        part: impl FnOnce() -> Part,
        value: &Value<'m>,
    ) {
        let was_read = |part| self.path.read_in_turn.contains(&(born, part));
        if !self.path.read_in_turn.is_empty() && self.is_regex_or_match(value) && was_read(part()) {
            self.escape_keeping_shape(value);
        }
    }

    pub(super) fn is_regex_or_match(&self, value: &Value<'m>) -> bool {
        self.holds_regex(value) || value.may_be(&|it| matches!(it, Value::Match(_)))
    }

    #[inline]
    pub(super) fn note_write(&mut self, destination: Destination, value: Value<'m>) {
        if let Some(writes) = &mut self.path.writes {
            writes.push((destination, value));
        }
    }

    /// Does `work`, and gives its writes to what was there before.
    pub(super) fn noting_writes<T>(
        &mut self,
        work: impl FnOnce(&mut Self) -> T,
    ) -> (T, Vec<Write<'m>>) {
        let (scopes, objects) = (self.heap.scopes.len(), self.heap.objects.len());
        let outer = self.path.writes.replace(Vec::new());
        let result = work(self);
        let mut writes = std::mem::replace(&mut self.path.writes, outer).unwrap_or_default();
        writes.retain(|(destination, _)| match *destination {
            Destination::Variable { scope, .. } => scope < scopes,
            Destination::Field(object, _) => object < objects,
        });
        self.path.writes.iter_mut().for_each(|outer| outer.extend_from_slice(&writes));
        (result, writes)
    }

    /// Either the body runs to its end, or the handler runs in its place.
    pub(super) fn attempt(&mut self, [body, handler]: &'m [Node; 2]) -> Flow<'m> {
        let (succeeds, mut writes) = (self.heap.conditions.fresh(Formula::Opaque), Vec::new());
        self.branch(succeeds, Default::default(), &mut |this, succeeds| {
            if !succeeds {
                writes.drain(..).for_each(|write| this.leave_behind(write, handler));
                return this.eval(handler);
            }
            let flow;
            (flow, writes) = this
                .noting_writes(|this| this.with(|it| &mut it.is_caught, true, |it| it.eval(body)));
            flow
        })
    }

    /// The finaliser is evaluated where the body has run to its end, but may see any of its writes.
    pub(super) fn finalise(&mut self, [body, finaliser]: &'m [Node; 2]) -> Flow<'m> {
        let (flow, writes) = self.noting_writes(|this| this.eval(body));
        for (destination, value) in writes {
            if self.may_matter(&value) && self.may_read(finaliser, &destination) {
                self.escape_keeping_shape(&value);
            }
        }
        if flow.is_err() {
            self.read_dead_code(finaliser.span, |this| this.eval(finaliser));
        }
        flow.and_then(|_| self.eval(finaliser))
    }

    /// The body may have failed just after this write. A text that it had half made is no pattern, so
    /// that only goes out of sight.
    fn leave_behind(&mut self, (destination, value): Write<'m>, handler: &'m Node) {
        let is_run = self.is_regex_or_match(&value);
        match &destination {
            &Destination::Variable { scope, slot, .. } if is_run => {
                self.perhaps(|this| this.write_slot(scope, slot, value));
            }
            _ if !self.may_matter(&value) || !self.may_read(handler, &destination) => {}
            Destination::Field(object, name) if is_run => {
                let field = Field { value, key: Value::Unset, at: self.place(handler.span) };
                self.perhaps(|this| this.set_field(*object, name, field));
            }
            _ => self.escape_keeping_shape(&value),
        }
    }

    fn may_matter(&self, value: &Value<'m>) -> bool {
        value.may_be(&|it| matches!(it, Value::Text(_) | Value::Match(_)) || self.has_pattern(it))
    }

    fn may_read(&mut self, code: &Node, destination: &Destination) -> bool {
        let reads = &mut |node: &Node| match (&node.kind, destination) {
            (Kind::Variable(read), Destination::Variable { variable, .. }) => read == variable,
            (Kind::Member(_, read), Destination::Field(_, name)) => read == name,
            _ => false,
        };
        !self.steps.take(code.span.range().len() / 64) || code.any(reads)
    }
}
