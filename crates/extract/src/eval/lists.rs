//! Lists: changing them in place, and which of their items are there.
//!
//! After `if (a) list.pop()` the last item is there only where `a` is false. Each way in which such
//! items can be there or not is a *layout* of the list, and in each the positions are known.

use super::Machine;
use super::conditions::Condition;
use super::value::{ObjectId, Value};
use crate::ir::Family;
use crate::limits::{LARGE_OBJECT, MAX_TURNS};

impl<'m> Machine<'m> {
    pub(super) fn push(&mut self, list: ObjectId, value: Value<'m>) {
        if self.heap.objects[list].items.len() >= MAX_TURNS {
            self.heap.objects[list].is_open = true;
            return self.escape(&value);
        }
        let condition = self.admit(list, &value);
        let item = self.either(condition, value, Value::Unset);
        self.heap.objects[list].items.push(item);
    }

    pub(super) fn extend(&mut self, list: ObjectId, more: &Value<'m>) {
        self.each(*more, &mut |this, more| {
            let elements = this.elements(&more);
            this.heap.objects[list].is_open |= !elements.is_exact && this.path.dead_code.is_none();
            elements.items.into_iter().for_each(|item| this.push(list, item));
            Value::Undefined
        });
    }

    /// Puts `items` in place of those of a list, or else adds them and gives up on its order.
    pub(super) fn replace_items(
        &mut self,
        list: ObjectId,
        items: Option<Vec<Value<'m>>>,
        added: &[Value<'m>],
    ) {
        // An entry may be run any number of times.
        let born = self.heap.objects[list].born;
        let is_once = !self.is_repeated(list) && self.path.entered.is_none_or(|it| it.0 < born);
        match items {
            Some(items) if self.changes_surely(list) => {
                self.heap.objects[list].items.clear();
                items.into_iter().for_each(|item| self.push(list, item));
            }
            Some(items) if is_once && self.has_layouts(list) => self.overwrite_items(list, items),
            _ => {
                self.open(list);
                added.iter().for_each(|item| self.push(list, *item));
            }
        }
    }

    /// On this path alone. The others keep what they had in each place.
    fn overwrite_items(&mut self, list: ObjectId, items: Vec<Value<'m>>) {
        let mut items = items.into_iter();
        for index in 0..self.heap.objects[list].items.len() {
            let old = self.heap.objects[list].items[index];
            let here = self.narrowed(old);
            if matches!(here, Value::Unset) {
                continue;
            }
            let new = items.next().unwrap_or_default();
            if !new.is(&here) {
                let condition = self.admit(list, &new);
                self.heap.objects[list].items[index] = self.overwritten(condition, new, old);
            }
        }
        items.for_each(|item| self.push(list, item));
    }

    pub(super) fn set_item(&mut self, list: ObjectId, index: i64, value: Value<'m>) {
        self.each_layout(&Value::Object(list), &mut |this| {
            let length = this.exact_length(list);
            let counts_back = index < 0 && this.family() == Family::Python;
            let index = index + length.filter(|_| counts_back).unwrap_or(0) as i64;
            let most = if this.steps.are_overdrawn() { LARGE_OBJECT } else { MAX_TURNS };
            let set = |items: &mut Vec<_>| {
                items.resize(items.len().max(index as usize + 1), Value::Undefined);
                items[index as usize] = value;
            };
            let length = length.filter(|_| (0..most as i64).contains(&index));
            this.steps.taken += length.map_or(0, |it| (index as usize).saturating_sub(it) / 8);
            if length == Some(this.heap.objects[list].items.len()) && this.changes_surely(list) {
                this.admit(list, &value);
                set(&mut this.heap.objects[list].items);
            } else {
                let is_short = length.is_some_and(|it| it.max(index as usize) <= LARGE_OBJECT);
                let mut items = is_short.then(|| this.present_items(list).collect());
                items.iter_mut().for_each(set);
                this.replace_items(list, items, &[value]);
            }
            Value::Undefined
        });
    }

    /// The items that are or may be there on this path.
    pub(super) fn present_items(&self, list: ObjectId) -> impl Iterator<Item = Value<'m>> {
        let items = self.heap.objects[list].items.iter().map(|it| self.narrowed(*it));
        items.filter(|it| !matches!(it, Value::Unset))
    }

    /// The number of items, if each is surely there and in its place.
    pub(super) fn exact_length(&mut self, list: ObjectId) -> Option<usize> {
        self.steps.taken += self.heap.objects[list].items.len() / 64;
        (!self.heap.objects[list].is_open).then_some(())?;
        self.present_items(list).try_fold(0, |count, it| (!it.may_be_unset()).then_some(count + 1))
    }

    /// Whether its layouts are worth telling apart.
    fn has_layouts(&self, list: ObjectId) -> bool {
        let own = &self.heap.objects[list];
        (self.path.is_wanted || self.path.is_loading || own.holds_pattern)
            && !own.is_open
            && own.items.len() <= LARGE_OBJECT
            && self.path.dead_code.is_none()
            && self.has_steps()
    }

    /// Does `work` for each layout of `list`, as far as the limits allow, or once if it is no list.
    pub(super) fn each_layout(
        &mut self,
        list: &Value<'m>,
        work: &mut dyn FnMut(&mut Self) -> Value<'m>,
    ) -> Value<'m> {
        let Some(test) = list.object().and_then(|it| self.deciding_test(it)) else {
            return work(self);
        };
        let outcome = self.either(test, true.into(), false.into());
        self.each(outcome, &mut |this, _| match this.heap.conditions.decide(test) {
            Some(_) => this.each_layout(list, work),
            None => work(this),
        })
    }

    /// The first test on which it depends whether an item is there.
    fn deciding_test(&self, list: ObjectId) -> Option<Condition> {
        self.has_layouts(list).then_some(())?;
        match self.present_items(list).find(Value::may_be_unset)? {
            Value::Choice(choice) if choice.arms.len() == 2 => Some(choice.arms[0].0),
            _ => None,
        }
    }
}
