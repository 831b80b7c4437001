//! By which of the root's names other files could reach its patterns. When only some files are
//! checked, that decides which others are evaluated.

use std::collections::hash_map::Entry;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Machine;
use super::value::{Closure, PatternId, Value};
use crate::ir::{FunctionId, Name, Place, Span};
use crate::observed::{Enclosed, Offered};

/// How many functions of one name a method of an unknown object is taken to be.
const MAX_NAMESAKES: usize = 16;
/// The values that are looked at in all. Past them, any name is taken to hold a pattern.
const MAX_VISITS: usize = 1_000_000;

/// Every function here is the root's.
#[derive(Default)]
pub struct Reach {
    /// The expressions that make or run a pattern, or call something that does.
    sites: Vec<(Span, PatternId)>,
    /// Each function, with one that it calls, holds or hands to another.
    calls: Vec<(FunctionId, FunctionId)>,
    /// The same with the name of a method that it calls on an unknown object.
    method_calls: Vec<(FunctionId, Name)>,
    /// Where the patterns are written that each function gives its caller.
    results: FxHashMap<FunctionId, Vec<Place>>,
    visits: usize,
}

impl<'m> Machine<'m> {
    pub(super) fn note_pattern_site(&mut self, at: Place, pattern: PatternId) {
        if !self.context.lists_offers {
            return;
        }
        let root = self.context.root.id;
        let outermost =
            self.path.frames.iter().filter_map(|it| it.call).chain([at]).find(|it| it.file == root);
        self.work.reach.sites.extend(outermost.map(|it| (it.span, pattern)));
    }

    pub(super) fn note_call(&mut self, callee: &Closure<'m>) {
        if self.context.lists_offers && self.frame().covers && callee.module == 0 {
            self.work.reach.calls.push((self.frame().function, callee.id));
        }
    }

    pub(super) fn note_method_call(&mut self, name: &str) {
        if self.context.lists_offers && self.frame().covers {
            self.work.reach.method_calls.push((self.frame().function, name.into()));
        }
    }

    pub(super) fn note_result(&mut self, closure: &Closure<'m>, result: &Value<'m>) {
        let is_for_display = matches!(closure.function.name.as_str(), "__repr__" | "__str__");
        if self.context.lists_offers
            && closure.module == 0
            && !is_for_display
            && (self.has_pattern(result)
                || result.object().is_some_and(|it| self.inherited_patterns(it).next().is_some()))
        {
            let (held, _) = self.held_in(result);
            self.work.reach.results.entry(closure.id).or_default().extend(held);
        }
    }

    pub(super) fn note_export(&mut self, name: Name, value: &Value<'m>) {
        if !self.context.lists_offers {
            return;
        }
        let (held, mut functions) = self.held_in(value);
        functions.retain(|_| !self.work.reach.sites.is_empty());
        if !held.is_empty() || !functions.is_empty() {
            self.seen.offered.push(Offered { name, held, functions });
        }
    }

    /// Where the patterns are written that `value` holds, inherits or returns, with any text that
    /// could be one. Then the root's functions among its parts.
    fn held_in(&mut self, value: &Value<'m>) -> (Vec<Place>, Vec<FunctionId>) {
        let (mut places, mut functions) = (Vec::new(), Vec::new());
        let (mut pending, mut visited) = (vec![*value], FxHashSet::default());
        while let Some(value) = pending.pop() {
            if self.work.reach.visits + places.len() > MAX_VISITS {
                places = vec![Place { file: self.context.root.id, span: Span::default() }];
                self.work.reach.visits = MAX_VISITS + 1;
                break;
            }
            self.work.reach.visits += 1;
            match &value {
                Value::Pattern(pattern) => {
                    let compiled = &self.seen.patterns[*pattern];
                    self.work.reach.visits += compiled.glyphs.len() / 16;
                    places.extend(compiled.places())
                }
                Value::Text(text) if text.is_patternlike => {
                    self.work.reach.visits += text.computed_length() / 16;
                    text.sources(&mut places)
                }
                Value::Function(closure) => {
                    if closure.module == 0 {
                        functions.push(closure.id);
                        places
                            .extend(self.work.reach.results.get(&closure.id).into_iter().flatten());
                    }
                    pending.extend(closure.properties.get().map(Value::Object));
                }
                Value::Object(id) if !visited.insert(*id) => {}
                Value::Object(id) => {
                    let object = &self.heap.objects[*id];
                    let initialiser = object.class.iter().filter_map(|it| it.initialiser);
                    let fields = object.fields.values().flat_map(|it| [&it.value, &it.key]);
                    pending.extend(initialiser.map(Value::Function));
                    pending
                        .extend(fields.chain(&object.items).filter(|it| !it.is_nothing()).cloned());
                    pending.extend(object.ancestors.iter().copied().map(Value::Object));
                }
                _ => self.parts(&value, &mut pending),
            }
        }
        self.work.reach.visits += places.len();
        (places, functions)
    }

    /// Notes the functions that a call of an export may lead to, and the patterns that are made or
    /// run in their code or on its behalf.
    pub(super) fn note_enclosed(&mut self) {
        let mut pending: Vec<_> =
            self.seen.offered.iter().flat_map(|it| it.functions.clone()).collect();
        let Reach { mut sites, mut calls, method_calls, .. } = std::mem::take(&mut self.work.reach);
        let (functions, mut namesakes) =
            (&self.context.root.functions, FxHashMap::<_, Vec<_>>::default());
        if pending.is_empty() {
            return;
        }
        functions
            .iter()
            .zip(0..)
            .for_each(|(it, id)| namesakes.entry(&it.name).or_default().push(id));
        for (caller, name) in &method_calls {
            let callees = namesakes.get(name).into_iter().flatten().take(MAX_NAMESAKES);
            calls.extend(callees.map(|&callee| (*caller, callee)));
        }
        calls.sort_unstable();
        calls.dedup();
        sites.sort_unstable();
        sites.dedup();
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
