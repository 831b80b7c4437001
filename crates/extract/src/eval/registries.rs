//! Tables that one module keeps and others fill, as `register("slug", pattern)` or `@route(pattern)` does.
//! The code that runs their patterns is in the keeper, and the root never calls it.

use super::Machine;
use super::entries::Task;
use super::value::{ModuleId, ObjectId, Value};
use crate::ir::{Kind, Node, Place, Shape, TOP_LEVEL, Target, VariableId};

/// How many parts of a module's variable are looked through for such a table.
const MAX_PARTS: usize = 32;

impl<'m> Machine<'m> {
    /// `table` takes a pattern, or text that could be one.
    pub(super) fn note_filled(&mut self, table: ObjectId) {
        let object = &self.heap.objects[table];
        let is_table = !matches!(object.shape, Shape::Class | Shape::Instance);
        if object.is_imported && is_table && !self.is_importing() && self.path.dead_code.is_none() {
            self.work.registries.insert(table);
        }
    }

    /// Runs the keepers' functions that read what the root has registered.
    pub(super) fn read_registries(&mut self) {
        if self.work.registries.is_empty() {
            return;
        }
        for keeper in 1..self.heap.modules.len() {
            let (module, scope) =
                (self.heap.modules[keeper].module, self.heap.modules[keeper].scope);
            let variables = module.variables.iter().zip(0..);
            for (_, variable) in variables.filter(|(it, _)| it.function == TOP_LEVEL) {
                let holder = self.peek(module, variable, scope).and_then(|it| it.object());
                match holder.filter(|&it| self.holds_registry(it)) {
                    Some(it) if self.heap.objects[it].shape == Shape::Instance => {
                        self.work.tasks[1].push_back(Task::Instance(it))
                    }
                    Some(_) => self.queue_readers(keeper, variable),
                    None => {}
                }
            }
        }
        self.run_tasks();
        // Any other file may read them too.
        for table in std::mem::take(&mut self.work.registries) {
            self.escape_keeping_shape(&Value::Object(table));
        }
    }

    fn holds_registry(&self, holder: ObjectId) -> bool {
        let object = &self.heap.objects[holder];
        let parts = object.fields.values().map(|it| &it.value).chain(&object.items).take(MAX_PARTS);
        let is_registry =
            |it: &Value<'m>| it.object().is_some_and(|it| self.work.registries.contains(&it));
        parts.chain([&Value::Object(holder)]).any(|it| it.may_be(&is_registry))
    }

    fn queue_readers(&mut self, keeper: ModuleId, table: VariableId) {
        let (module, scope) = (self.heap.modules[keeper].module, self.heap.modules[keeper].scope);
        for statement in module.statements() {
            if let Kind::Assign(assignment) = &statement.kind
                && let (Target::Variable(name), Node { kind: Kind::Function(id), span }) =
                    **assignment
                && let function = &module.functions[id]
                && (function.summary.compiles || function.summary.may_run_pattern)
                && self.steps.take(function.summary.size / 4)
                && function.body.any(&mut |it| matches!(it.kind, Kind::Variable(it) if it == table))
                && let Value::Function(reader) =
                    self.read_in(keeper, name, scope, Place { file: module.id, span })
            {
                self.queue(reader);
            }
        }
    }
}
