//! What leaves a file, and by which names other files could reach its patterns.

use std::collections::hash_map::Entry;
use std::mem::take;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Machine;
use super::imports::Instance;
use super::value::{Closure, ModuleId, Value};
use crate::ir::{Family, FunctionId, Name, Place, Shape, TOP_LEVEL};
use crate::observed::{Enclosed, Offered, Outlet, OutletKind};

/// How many functions of one name a method of an unknown object is taken to be.
const MAX_NAMESAKES: usize = 16;

impl<'m> Machine<'m> {
    pub(super) fn offer_exports(&mut self, root: ModuleId) {
        let Instance { module, scope, commonjs, .. } = self.heap.modules[root];
        let mut variables: Vec<_> =
            module.exports.iter().map(|(name, variable)| (name.clone(), *variable)).collect();
        if module.is_classic_script || module.has_unread_code {
            let named = module
                .variables
                .iter()
                .zip(0..)
                .filter(|(it, _)| it.function == TOP_LEVEL && !it.name.is_empty());
            variables.extend(named.map(|(it, variable)| (it.name.clone(), variable)));
        }
        variables.sort_unstable_by_key(|(_, variable)| *variable);
        let mut exports: Vec<_> = variables
            .into_iter()
            .filter_map(|(name, it)| Some((name, self.peek(module, it, scope)?)))
            .collect();
        if let Some(all) = commonjs.and_then(|it| self.field(it, "exports")) {
            match all.object().filter(|&it| self.heap.objects[it].shape == Shape::Record) {
                Some(record) => exports.extend(
                    self.heap.objects[record]
                        .fields
                        .iter()
                        .map(|(name, it)| (name.clone(), it.value.clone())),
                ),
                None => exports.push(("default".into(), all)),
            }
        }
        let listed =
            exports.iter().find(|(name, _)| name == "__all__").map(|(_, names)| names.clone());
        let listed: Option<Vec<_>> =
            listed.and_then(|it| self.exact_elements(&it)?.iter().map(Value::known_text).collect());
        let (has_sites, mut called) = (!self.work.pattern_sites.is_empty(), Vec::new());
        for (name, value) in exports {
            let is_listed = listed.as_ref().map(|names| names.contains(&name));
            // Whoever lists a string among a module's public names means it to be read.
            if module.has_unread_code || is_listed == Some(true) && value.text().is_some() {
                self.escape_keeping_shape(&value);
            }
            let is_public = module.family != Family::Python
                || is_listed == Some(true)
                || !name.starts_with('_');
            let is_public = is_public
                && module.exports.get(&name).is_none_or(|&it| !module.variables[it].is_internal);
            self.offer(&value, OutletKind::Export { name: name.clone(), is_public });
            let mut offered = Offered { name, held: Vec::new(), functions: Vec::new() };
            self.for_each_part(&value, &mut |part| match part {
                Value::Function(closure) if closure.module == 0 => {
                    offered.held.extend(self.work.results.get(&closure.id).into_iter().flatten());
                    offered.functions.extend(has_sites.then_some(closure.id));
                }
                _ => self.written_pattern(part, &mut offered.held),
            });
            called.extend(&offered.functions);
            if !offered.held.is_empty() || !offered.functions.is_empty() {
                self.seen.offered.push(offered);
            }
        }
        self.note_reach(called);
    }

    /// Notes a way by which `value` leaves the file.
    pub(super) fn offer(&mut self, value: &Value<'m>, kind: OutletKind) {
        let mut outlet = Outlet {
            kind,
            patterns: Vec::new(),
            runs: Vec::new(),
            text: Vec::new(),
            functions: Vec::new(),
        };
        let (mut pending, mut visited) = (vec![value.clone()], FxHashSet::default());
        while let Some(value) = pending.pop() {
            self.steps.taken += 1;
            match &value {
                Value::Text(text) => text.sources(&mut outlet.text),
                Value::Pattern(pattern) => outlet.patterns.push(*pattern),
                Value::Match(run) => outlet.runs.push(*run),
                Value::Function(closure)
                    if closure.function.name.is_empty()
                        || self.scope_function(closure.scope) != TOP_LEVEL =>
                {
                    self.lose_sight_of(closure)
                }
                Value::Function(closure) => {
                    outlet.functions.push(self.key_of(closure));
                    pending.extend(closure.properties.get().map(Value::Object));
                }
                Value::Bound(bound) if self.call_blindly(bound) => {}
                Value::Object(object)
                    if !visited.insert(*object)
                        || self.heap.objects[*object].is_escaped
                            && self.steps.taken > self.steps.limit => {}
                _ => self.parts(&value, &mut pending),
            }
        }
        if !(outlet.patterns.is_empty()
            && outlet.runs.is_empty()
            && outlet.text.is_empty()
            && outlet.functions.is_empty())
        {
            self.seen.outlets.push(outlet);
        }
    }

    /// Adds where `value` is written, if it is a pattern or could be one.
    fn written_pattern(&self, value: &Value<'m>, into: &mut Vec<Place>) {
        match value {
            Value::Pattern(pattern) => into.extend(self.seen.patterns[*pattern].places()),
            Value::Text(text) if text.is_patternlike => text.sources(into),
            _ => {}
        }
    }

    /// Visits `value`, and all that it holds or inherits.
    fn for_each_part(&self, value: &Value<'m>, visit: &mut dyn FnMut(&Value<'m>)) {
        let (mut pending, mut visited) = (vec![value.clone()], FxHashSet::default());
        while let Some(value) = pending.pop() {
            visit(&value);
            match &value {
                Value::Function(it) => pending.extend(it.properties.get().map(Value::Object)),
                Value::Object(id) if !visited.insert(*id) => {}
                Value::Object(id) => {
                    let object = &self.heap.objects[*id];
                    let initialiser = object.class.iter().filter_map(|it| it.initialiser.clone());
                    pending.extend(initialiser.map(Value::Function));
                    pending.extend(object.fields.values().map(|it| it.value.clone()));
                    pending.extend(object.items.iter().cloned());
                    pending.extend(object.ancestors.iter().copied().map(Value::Object));
                }
                _ => self.parts(&value, &mut pending),
            }
        }
    }

    /// Notes the patterns, and the text that could be one, that a function of the root gives its caller.
    pub(super) fn note_result(&mut self, closure: &Closure<'m>, result: &Value<'m>) {
        let is_for_display = matches!(closure.function.name.as_str(), "__repr__" | "__str__");
        if closure.module == 0 && !is_for_display && self.has_pattern(result) {
            let mut places = Vec::new();
            self.for_each_part(result, &mut |it| self.written_pattern(it, &mut places));
            self.work.results.entry(closure.id).or_insert(places);
        }
    }

    pub(super) fn note_call(&mut self, callee: &Closure<'m>) {
        if self.frame().covers && callee.module == 0 {
            self.work.calls.push((self.frame().function, callee.id));
        }
    }

    /// Notes the root's functions that a call of one of `pending` may lead to, and the patterns that
    /// are made or run in their code or on its behalf.
    fn note_reach(&mut self, mut pending: Vec<FunctionId>) {
        if pending.is_empty() {
            return;
        }
        let (functions, mut calls) = (&self.context.root.functions, take(&mut self.work.calls));
        let mut namesakes = FxHashMap::<&Name, Vec<FunctionId>>::default();
        functions
            .iter()
            .zip(0..)
            .for_each(|(it, id)| namesakes.entry(&it.name).or_default().push(id));
        for (caller, name) in &self.work.method_calls {
            let callees = namesakes.get(name).into_iter().flatten().take(MAX_NAMESAKES);
            calls.extend(callees.map(|&callee| (*caller, callee)));
        }
        calls.sort_unstable();
        calls.dedup();
        let sites = &self.work.pattern_sites;
        while let Some(id) = pending.pop() {
            let Entry::Vacant(free) = self.seen.enclosed.entry(id) else { continue };
            let code = functions[id].span;
            let [first, end] =
                [code.start, code.end].map(|at| sites.partition_point(|it| it.0.start < at));
            let own =
                calls[calls.partition_point(|it| it.0 < id)..].iter().take_while(|it| it.0 == id);
            let enclosed = free.insert(Enclosed {
                patterns: sites[first..end].iter().map(|it| it.1).collect(),
                blind_calls: Vec::new(),
                callees: own.map(|it| it.1).collect(),
            });
            pending.extend(&enclosed.callees);
        }
    }
}
