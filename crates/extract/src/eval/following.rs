//! Which calls are followed.
//!
//! Some must be, since a regex or a request's text goes in. Others are followed in hope: a pattern waits
//! for the result, or a text with a bracket goes in. A function that has taken many steps that way
//! without leading to a new pattern is given up on.

use std::hash::{Hash, Hasher};

use rustc_hash::{FxHashMap, FxHashSet, FxHasher};

use super::invocation::Invocation;
use super::value::{Closure, Moment, ObjectId, Value};
use super::{Frame, Machine};
use crate::Source;
use crate::glyphs::Glyph;
use crate::ir::{Place, Shape};
use crate::limits::{LOADING_CALL_STEPS, MAX_CALL_DEPTH, MAX_EVALUATION_DEPTH, WASTED_STEPS};
use crate::observed::FunctionKey;

/// The size of a function that is followed just because that costs little.
const SMALL_FUNCTION: usize = 24;
const BUILDING_STEP: usize = 60;
const LARGE_FUNCTION: usize = 400;
const SHORT_CALL: usize = 200;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Reason {
    Need,
    /// A pattern waits for what it gives.
    Result,
    Hope,
}

/// What following calls has led to.
#[derive(Default)]
pub struct Finds {
    /// A hash of each distinct pattern.
    known: FxHashSet<u64>,
    /// The birth of the oldest thing in which the call at hand has stored a pattern.
    oldest_store: Option<Moment>,
    /// The calls that have been followed.
    pub callers: FxHashSet<Place>,
    wasted: FxHashMap<(FunctionKey, Reason), usize>,
}

impl Finds {
    pub fn is_new(&mut self, place: Place, glyphs: &[Glyph]) -> bool {
        let mut hasher = FxHasher::default();
        place.hash(&mut hasher);
        glyphs.iter().filter(|it| !it.is_hole()).for_each(|it| it.c.hash(&mut hasher));
        self.known.insert(hasher.finish())
    }

    pub fn note_stored(&mut self, holder_born: Moment) {
        self.oldest_store = Some(self.oldest_store.map_or(holder_born, |it| it.min(holder_born)));
    }
}

impl<'m> Machine<'m> {
    pub(super) fn reason_to_follow(
        &self,
        closure: &Closure<'m>,
        receiver: &Value<'m>,
        invocation: &Invocation<'m>,
    ) -> Option<Reason> {
        let frames = &self.path.frames;
        let is_same = |it: &&Frame<'m>| it.instance == closure.module && it.function == closure.id;
        let recursion = frames.iter().filter(is_same).count();
        let is_too_deep = frames.iter().filter(|it| it.call.is_some()).count() >= MAX_CALL_DEPTH
            || self.path.depth > MAX_EVALUATION_DEPTH;
        if is_too_deep || !self.has_steps() || recursion > if self.path.is_wanted { 8 } else { 0 } {
            return None;
        }
        let (function, summary) = (closure.function, &closure.function.summary);
        if self.path.dead_code.is_some()
            && function.name.is_empty()
            && summary.size > LARGE_FUNCTION
        {
            return None;
        }
        let is_being_built = receiver.object().is_some_and(|it| self.is_being_built(it, function));
        let is_roots = std::ptr::eq(self.heap.modules[closure.module].module, self.context.root);
        let is_unread = is_roots && !self.work.covered.contains(&closure.id);
        let is_needed = function.name.is_empty()
            && (is_unread || self.path.is_loading || self.path.is_unrolling)
            || is_being_built
            || invocation.values().any(|it| self.holds_regex(it) || self.is_traced(it));
        let reason = match (is_needed, self.path.is_wanted) {
            (true, _) => Reason::Need,
            (false, true) => Reason::Result,
            (false, false) => Reason::Hope,
        };
        let has_text = !is_needed && invocation.values().any(|it| self.has_pattern(it));
        // A wrapper's next caller may bring the first pattern, however the others have fared.
        let is_first = has_text && !self.work.finds.callers.contains(&invocation.at);
        if !is_first && self.is_given_up(closure, reason) {
            return None;
        }
        if reason != Reason::Hope || has_text {
            return Some(reason);
        }
        // Half of the steps are kept for the calls above.
        if self.steps.taken >= self.steps.limit / 2 {
            return None;
        }
        let near = frames.iter().rev().take(3).find(|it| it.covers);
        let caller = near.map(|it| &it.module.functions[it.function].summary);
        // Every file that imports a module loads it again, so that is not taken far.
        let may_load = is_roots || self.steps.taken < LOADING_CALL_STEPS;
        let is_builder =
            || receiver.object().zip(near).is_some_and(|(it, near)| self.is_builder(it, near.born));
        let is_hopeful =
            self.path.is_loading && closure.module == self.frame().instance && may_load
                || summary.size <= BUILDING_STEP && is_builder()
                || caller.is_some_and(|caller| {
                    let may_matter = summary.measures
                        || summary.may_run_pattern
                        || caller.may_run_pattern
                        || caller.compiles;
                    may_matter && summary.size <= SMALL_FUNCTION
                        || summary.may_return_pattern && summary.size <= LARGE_FUNCTION
                });
        is_hopeful.then_some(Reason::Hope)
    }

    /// Whether the root has made it `since` then, and one of its methods compiles something.
    pub(super) fn is_builder(&self, object: ObjectId, since: Moment) -> bool {
        let own = &self.heap.objects[object];
        let mut classes = self.heap.with_ancestors(object).filter_map(|it| it.class.as_ref());
        own.shape == Shape::Instance
            && since < own.born
            && !own.is_imported
            && !self.is_entered(object)
            && classes.any(|it| it.compiles)
    }

    pub(super) fn is_given_up(&self, closure: &Closure<'m>, reason: Reason) -> bool {
        self.work
            .finds
            .wasted
            .get(&(self.key_of(closure), reason))
            .is_some_and(|&it| it > WASTED_STEPS)
    }

    /// Runs a call, and counts its steps against the function if they were taken in vain.
    pub(super) fn follow(
        &mut self,
        closure: &Closure<'m>,
        reason: Reason,
        run: impl FnOnce(&mut Self) -> Value<'m>,
    ) -> Value<'m> {
        let (start, steps, key) = (self.now(), self.steps.taken, self.key_of(closure));
        let (known, earlier) = (self.work.finds.known.len(), self.work.finds.oldest_store.take());
        let result = run(self);
        // Where a pattern waits for the result, to fill a cache on the way is no progress.
        let is_fruitful = self.work.finds.known.len() > known
            || reason != Reason::Result
                && self.work.finds.oldest_store.is_some_and(|born| born < start)
            || self.has_pattern(&result);
        let taken = self.steps.taken - steps;
        let is_wasted = match reason {
            Reason::Need => false,
            // A short call may be one of many that check their arguments, or fill a list of words.
            Reason::Result => {
                taken > SHORT_CALL && result.may_be(&|it| matches!(it, Value::Unknown(_)))
            }
            Reason::Hope => true,
        };
        if is_fruitful {
            self.work.finds.wasted.remove(&(key, reason));
        } else if is_wasted {
            *self.work.finds.wasted.entry((key, reason)).or_default() += taken;
        }
        earlier.into_iter().for_each(|born| self.work.finds.note_stored(born));
        result
    }

    /// Whether it is a match, or text of which something is known that bears on a run.
    fn is_traced(&self, value: &Value<'m>) -> bool {
        let is_traced = |unknown: &super::value::Unknown| {
            let is_request = |path: &str| path.starts_with("(req");
            self.heap.conditions.cap(unknown.id).is_some()
                || unknown.facts.is_some_and(|it| {
                    it.taint.as_ref().is_some_and(|it| it.source != Source::Invocation)
                        || it.cap.is_some()
                        || it.is_one_line
                        || it.path.is_some_and(is_request)
                })
        };
        let is_carried = |leaf: &Value<'m>| match leaf {
            Value::Unknown(unknown) => is_traced(unknown),
            Value::Text(text) => text
                .holes()
                .filter_map(|it| self.heap.holes.get(it.c as usize))
                .any(|it| is_traced(it)),
            _ => false,
        };
        value.may_be(&|leaf| match leaf {
            Value::Match(_) => true,
            Value::Object(record)
                if matches!(self.heap.objects[*record].shape, Shape::Record | Shape::Map) =>
            {
                self.heap.objects[*record]
                    .fields
                    .values()
                    .take(8)
                    .any(|it| it.value.may_be(&is_carried))
            }
            _ => is_carried(leaf),
        })
    }
}
