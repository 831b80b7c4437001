//! Reading and writing variables.

use super::Machine;
use super::value::{ModuleId, Moment, ScopeId, Value};
use super::writes::{Destination, Part};
use crate::ir::{Family, FunctionId, Module, Place, Span, TOP_LEVEL, VariableId};

pub struct Scope {
    parent: Option<ScopeId>,
    function: FunctionId,
    /// Where its variables begin among the heap's slots.
    first_slot: usize,
    born: Moment,
    /// It holds only the variables of one turn of a loop, for a closure made in that turn.
    is_turn: bool,
    /// It is a module's own, or was made while an imported module loaded.
    pub is_loaded: bool,
}

impl<'m> Machine<'m> {
    pub(super) fn new_scope(
        &mut self,
        module: &Module,
        function: FunctionId,
        parent: Option<ScopeId>,
    ) -> ScopeId {
        let (count, first_slot, born) =
            (module.functions[function].slots, self.heap.slots.len(), self.now());
        self.heap.slots.resize(first_slot + count, Value::Unset);
        self.steps.taken += count / 16;
        let is_loaded = parent.is_none() || self.is_importing();
        self.heap.scopes.push(Scope {
            parent,
            function,
            first_slot,
            born,
            is_turn: false,
            is_loaded,
        });
        self.heap.scopes.len() - 1
    }

    fn slot(&self, scope: ScopeId, slot: usize) -> Value<'m> {
        self.heap.slots[self.heap.scopes[scope].first_slot + slot]
    }

    pub(super) fn slot_mut(&mut self, scope: ScopeId, slot: usize) -> &mut Value<'m> {
        &mut self.heap.slots[self.heap.scopes[scope].first_slot + slot]
    }

    /// The scope that a closure made now sees.
    pub(super) fn captured_scope(&mut self) -> ScopeId {
        let (module, own, function) = (self.module(), self.frame().scope, self.frame().function);
        if !self.path.is_unrolling || self.frame().innermost_loop.is_none() || !self.has_steps() {
            return own;
        }
        let turn = self.new_scope(module, function, Some(own));
        let [from, to] = [own, turn].map(|it| self.heap.scopes[it].first_slot);
        self.heap.slots.copy_within(from..from + module.functions[function].slots, to);
        self.heap.scopes[turn].is_turn = true;
        turn
    }

    /// The scope that holds `variable`, as seen from `from`.
    pub(super) fn scope_of(
        &self,
        module: &Module,
        variable: VariableId,
        from: ScopeId,
    ) -> Option<ScopeId> {
        let variable = &module.variables[variable];
        let mut scopes = std::iter::successors(Some(from), |&it| self.heap.scopes[it].parent);
        scopes.find(|&it| {
            let scope = &self.heap.scopes[it];
            let is_of_turn = || {
                variable.is_per_iteration && !matches!(self.slot(it, variable.slot), Value::Unset)
            };
            scope.function == variable.function && (!scope.is_turn || is_of_turn())
        })
    }

    pub(super) fn read(&mut self, variable: VariableId, at: Span) -> Value<'m> {
        let frame = self.frame();
        let own = &frame.module.variables[variable];
        // Most reads are of a local that needs no more work.
        if own.function == frame.function {
            let value = self.narrowed(self.slot(frame.scope, own.slot));
            if !matches!(value, Value::Unset | Value::Import(..)) {
                return value;
            }
        }
        self.read_in(frame.instance, variable, frame.scope, self.place(at))
    }

    pub(super) fn read_in(
        &mut self,
        instance: ModuleId,
        variable: VariableId,
        from: ScopeId,
        at: Place,
    ) -> Value<'m> {
        let module = self.heap.modules[instance].module;
        let Some(scope) = self.scope_of(module, variable, from) else { return self.unknown() };
        let slot = module.variables[variable].slot;
        self.note_read(self.heap.scopes[scope].born, || Part::Slot(slot));
        if module.variables[variable].function == TOP_LEVEL
            && matches!(self.slot(scope, slot), Value::Unset)
            && let Err(limit) = self.demand(instance, variable)
        {
            return self.past_limit(limit);
        }
        match self.narrowed(self.slot(scope, slot)) {
            // Python's `WORDS = WORDS + […]` adds to what a star brought.
            Value::Unset
                if module.family == Family::Python && self.heap.scopes[scope].parent.is_none() =>
            {
                let name = &module.variables[variable].name;
                self.star_imported(instance, name, at).unwrap_or_else(|| self.unknown())
            }
            Value::Unset => self.unknown(),
            Value::Import(&(import, importer)) => {
                let value = self.import(import, importer, at);
                // What is not known may be a request, which enters where it is read, or come later in a cycle.
                let is_final = !matches!(value, Value::Unknown(_))
                    || value.path().is_some()
                    || value.facts().is_none() && self.is_library(import, importer);
                if is_final {
                    *self.slot_mut(scope, slot) = value;
                }
                value
            }
            value => value,
        }
    }

    /// What a variable holds so far, without working anything out.
    pub(super) fn peek(
        &self,
        module: &Module,
        variable: VariableId,
        from: ScopeId,
    ) -> Option<Value<'m>> {
        Some(self.slot(self.scope_of(module, variable, from)?, module.variables[variable].slot))
    }

    pub(super) fn scope_function(&self, scope: ScopeId) -> FunctionId {
        self.heap.scopes[scope].function
    }

    pub(super) fn write(&mut self, variable: VariableId, value: Value<'m>) {
        self.write_in(self.module(), variable, self.frame().scope, value);
    }

    pub(super) fn write_in(
        &mut self,
        module: &Module,
        variable: VariableId,
        from: ScopeId,
        value: Value<'m>,
    ) {
        let Some(scope) = self.scope_of(module, variable, from) else { return self.escape(&value) };
        let (slot, born) = (module.variables[variable].slot, self.heap.scopes[scope].born);
        self.note_late_store(born, None, &value);
        if scope != self.frame().scope && self.has_pattern(&value) {
            self.work.finds.note_stored(born);
        }
        self.note_carried(born, || Part::Slot(slot), &value);
        self.note_write(Destination::Variable { scope, variable, slot }, value);
        self.write_slot(scope, slot, value);
    }

    pub(super) fn write_slot(&mut self, scope: ScopeId, slot: usize, value: Value<'m>) {
        let (old, born) =
            (std::mem::take(self.slot_mut(scope, slot)), self.heap.scopes[scope].born);
        let value = match old {
            Value::Unset => value,
            old => {
                let condition = self.write_condition(born, scope == self.frame().scope);
                let [value, old] = [value, old].map(|it| match it {
                    Value::Import(&(import, importer)) if condition != true.into() => {
                        self.import(import, importer, Place::default())
                    }
                    other => other,
                });
                self.overwritten(condition, value, old)
            }
        };
        *self.slot_mut(scope, slot) = value;
    }

    /// Lets a variable be anything from here on, though it still may be a pattern that it was.
    pub(super) fn forget(
        &mut self,
        module: &Module,
        variable: VariableId,
        from: ScopeId,
        keeps_text: bool,
    ) {
        let Some(scope) = self.scope_of(module, variable, from) else { return };
        let slot = module.variables[variable].slot;
        let old = self.slot(scope, slot);
        let is_local = module.variables[variable].function != TOP_LEVEL;
        if matches!(old, Value::Unset) && !is_local {
            return;
        }
        // A local that starts empty is there to be added to.
        let is_accumulator = is_local && old.is_empty_text();
        self.forget_slot(scope, slot, keeps_text && !is_accumulator);
    }

    pub(super) fn forget_slot(&mut self, scope: ScopeId, slot: usize, keeps_text: bool) {
        let old = self.slot(scope, slot);
        let value = self.widened(old, keeps_text);
        *self.slot_mut(scope, slot) = match self.path.dead_code {
            Some(_) => old,
            None => value,
        };
    }

    /// What `value` may have become through code that is not followed.
    pub(super) fn widened(&mut self, value: Value<'m>, keeps_text: bool) -> Value<'m> {
        let is_worth_keeping = |it: &Value<'m>| match it {
            Value::Text(_) => keeps_text,
            Value::Object(_)
            | Value::Function(_)
            | Value::Bound(_)
            | Value::Pattern(_)
            | Value::Flags(_) => true,
            _ => false,
        };
        if !value.may_be(&is_worth_keeping) {
            return self.blur(&value);
        }
        let is_wide = matches!(&value, Value::Choice(it) if it.arms.iter().any(|(_, arm)| matches!(arm, Value::Unknown(_))));
        if is_wide { value } else { self.or_unknown(value) }
    }
}
