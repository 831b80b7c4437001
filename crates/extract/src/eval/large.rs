//! Whatever is done with a value may take time in proportion to its size, and is done even when
//! the steps are spent. So past a budget a large value becomes a hole before any operation sees it.

use super::Machine;
use super::value::Value;
use crate::limits::{LARGE_OBJECT, LONG_STRING, Limit, MAX_HANDLED_CHARS};

impl<'m> Machine<'m> {
    #[inline(always)]
    pub(super) fn if_affordable(&mut self, value: Value<'m>) -> Value<'m> {
        let is_free = value.long_length() == 0 && !self.steps.are_overdrawn();
        if is_free { value } else { self.charged_for(value) }
    }

    #[cold]
    fn charged_for(&mut self, value: Value<'m>) -> Value<'m> {
        let hole = match self.hole_for_string(value.long_length()) {
            Some(hole) => hole,
            None if self.steps.are_overdrawn() && self.is_large(&value) => self.unknown(),
            None => return value,
        };
        self.escape(&value);
        hole
    }

    /// Counts work on a string of this length, and gives what stands for it if that is too much.
    #[inline]
    pub(super) fn hole_for_string(&mut self, length: usize) -> Option<Value<'m>> {
        if length < LONG_STRING {
            return None;
        }
        self.steps.handled += length;
        (self.steps.handled > MAX_HANDLED_CHARS).then(|| self.past_limit(Limit::Handling))
    }

    fn is_large(&self, value: &Value<'m>) -> bool {
        value.may_be(&|leaf| {
            let object = leaf.object().map(|it| &self.heap.objects[it]);
            object.is_some_and(|it| it.items.len() + it.fields.len() > LARGE_OBJECT)
        })
    }
}
