//! The patterns inside a value: a schema, a grammar or a table of routes.

use rustc_hash::FxHashSet;

use crate::eval::Machine;
use crate::eval::invocation::Invocation;
use crate::eval::value::{ObjectId, Value};
use crate::libraries::PatternFunction;

const MAX_DEPTH: usize = 64;

#[derive(Clone, Default)]
pub struct Found<'m> {
    pub value: Value<'m>,
    /// The first and the last object on the way to it.
    pub outermost: Option<ObjectId>,
    pub holder: Option<ObjectId>,
}

pub struct Search<'r, 'm> {
    steps: Vec<&'r str>,
    except: &'r [String],
    /// Each object, with the step that it was taken through.
    visited: FxHashSet<(ObjectId, usize)>,
    found: Vec<Found<'m>>,
}

impl<'r, 'm> Search<'r, 'm> {
    pub fn new(row: &'r PatternFunction) -> Self {
        let steps = row.within.iter().flat_map(|it| it.split('.')).collect();
        Search { steps, except: &row.except, visited: FxHashSet::default(), found: Vec::new() }
    }

    pub fn run(mut self, machine: &mut Machine<'m>, value: &Value<'m>) -> Vec<Found<'m>> {
        self.visit(machine, Found { value: *value, ..Found::default() }, 0, 0);
        self.found
    }

    fn visit(&mut self, machine: &mut Machine<'m>, here: Found<'m>, index: usize, depth: usize) {
        machine.steps.taken += 1;
        let Some(&step) = self.steps.get(index) else {
            let is_pattern = |it: &Value<'m>| matches!(it, Value::Text(_) | Value::Pattern(_));
            return self
                .found
                .extend((index == 0 || here.value.may_be(&is_pattern)).then_some(here));
        };
        let mut leaves = Vec::new();
        machine.narrowed(here.value).for_each_leaf(&mut |leaf| leaves.push(*leaf));
        for leaf in leaves.into_iter().filter(|_| depth < MAX_DEPTH) {
            let object = leaf.object();
            if object.is_some_and(|it| !self.visited.insert((it, index))) {
                continue;
            }
            let (outermost, holder) = (here.outermost.or(object), object.or(here.holder));
            if step == "**" && object.is_some() {
                self.visit(machine, Found { value: leaf, outermost, holder }, index + 1, depth + 1);
            }
            for value in self.children(machine, leaf, step) {
                let next = index + usize::from(step != "**");
                self.visit(machine, Found { value, outermost, holder }, next, depth + 1);
            }
        }
    }

    fn children(&self, machine: &mut Machine<'m>, value: Value<'m>, step: &str) -> Vec<Value<'m>> {
        let id = match (step, &value) {
            ("()", Value::Function(closure)) => {
                let at = machine.place(closure.function.span);
                let invocation = Invocation { is_open: true, ..Invocation::at(at) };
                let call = |it: &mut Machine<'m>| it.apply(value, Value::Unset, &invocation);
                return vec![machine.with(|it| &mut it.is_wanted, true, call)];
            }
            (_, Value::Object(id)) => *id,
            ("[]", _) => return vec![value],
            _ => return Vec::new(),
        };
        let object = &machine.heap.objects[id];
        match step {
            "[]" => object.items.clone(),
            "*" | "**" => {
                let is_kept = |name: &str| step == "*" || !self.except.iter().any(|it| it == name);
                let fields =
                    object.fields.iter().filter(|(name, _)| is_kept(name)).map(|(_, it)| &it.value);
                object.items.iter().chain(fields).cloned().collect()
            }
            "#" => machine.entries(id).0.into_iter().map(|(key, _)| key).collect(),
            _ => {
                let part = |key: &str| match key.parse::<usize>() {
                    Ok(index) => object.items.get(index).cloned(),
                    Err(_) => machine.field(id, key),
                };
                step.split('|').filter_map(part).collect()
            }
        }
    }
}
