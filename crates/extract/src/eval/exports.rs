//! What leaves a file.

use rustc_hash::FxHashSet;

use super::Machine;
use super::imports::{Instance, lost_name};
use super::value::{ModuleId, Value};
use crate::ir::{Family, Imported, Module, Name, Place, Shape, TOP_LEVEL};
use crate::limits::OUTLET_STEPS;
use crate::observed::{Outlet, OutletKind, Relay};

fn relays(module: &Module) -> Vec<Relay> {
    let relays_all = module.relays_imports();
    let is_listed = |name: &Name| module.listed_names.as_ref().is_some_and(|it| it.contains(name));
    let exports = module.exports.iter().filter(|(name, _)| relays_all || is_listed(name));
    let named = exports.filter_map(|(name, variable)| {
        let import = module.import_of(*variable)?;
        let from = lost_name(&import.specifier, module.family);
        let original = match &import.what {
            // Python's `from . import module`.
            Imported::Name(name) if from.is_empty() => (name.clone(), Name::default()),
            Imported::Name(name) => (from, name.clone()),
            Imported::Namespace | Imported::Exports => (from, Name::default()),
        };
        Some(Relay { name: name.clone(), original })
    });
    let stars = module.star_imports.iter().filter(|_| relays_all).map(|it| Relay {
        name: Name::default(),
        original: (lost_name(it, module.family), Name::default()),
    });
    named.chain(stars).collect()
}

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
                        .map(|(name, it)| (name.clone(), it.value)),
                ),
                None => exports.push(("default".into(), all)),
            }
        }
        let listed = exports.iter().find(|(name, _)| name == "__all__").map(|(_, names)| *names);
        let listed: Option<Vec<_>> =
            listed.and_then(|it| self.exact_elements(&it)?.iter().map(Value::known_text).collect());
        for (name, value) in exports {
            let value =
                self.with(|it| &mut it.is_wanted, true, |it| it.resolved(value, Place::default()));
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
            self.note_export(name, &value);
        }
        self.note_enclosed();
        self.seen.relays = relays(module);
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
        let (mut pending, mut visited) = (vec![*value], FxHashSet::default());
        while let Some(value) = pending.pop() {
            self.steps.taken += 1;
            match &value {
                Value::Text(_) | Value::Object(_)
                    if self.steps.taken > self.steps.limit + OUTLET_STEPS =>
                {
                    self.escape_keeping_shape(&value)
                }
                Value::Text(text) => {
                    let before = outlet.text.len();
                    text.sources(&mut outlet.text);
                    self.steps.taken += text.computed_length() / 16 + outlet.text.len() - before;
                }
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
                Value::Object(object) if !visited.insert(*object) => {}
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
}
