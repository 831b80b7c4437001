//! Reading by an index or a key, and slicing.

use super::Machine;
use super::objects::Elements;
use super::value::{Facts, ObjectId, Sort, Value};
use crate::glyphs;
use crate::ir::{Family, Place, Shape};

/// How `key` is known to begin and end, as `f"{kind}_re"` ends in `_re`.
fn known_ends(key: &Value<'_>) -> [String; 2] {
    let mut known = key.text().map_or(&[][..], |it| it.glyphs()).split(|it| it.is_hole());
    [known.next(), known.next_back()].map(|it| it.and_then(glyphs::known).unwrap_or_default())
}

impl<'m> Machine<'m> {
    pub(super) fn index(&mut self, object: Value<'m>, key: Value<'m>, at: Place) -> Value<'m> {
        self.each(object, &mut |this, object| match object {
            Value::Unknown(_) if matches!(key, Value::Choice(_)) => {
                this.index_of(&object, Value::Unset, at)
            }
            _ => this.each(key, &mut |this, key| this.index_of(&object, key, at)),
        })
    }

    fn index_of(&mut self, object: &Value<'m>, key: Value<'m>, at: Place) -> Value<'m> {
        let counts_back = self.family() != Family::JavaScript;
        let is_indexed =
            object.text().is_some() || object.object().is_some_and(|it| self.is_sequence(it));
        let key = if is_indexed { self.as_index(key) } else { key };
        let position = |length: usize| {
            key.integer().map(|it| if it < 0 && counts_back { it + length as i64 } else { it })
        };
        let is_map = object.object().is_some_and(|it| self.heap.objects[it].shape == Shape::Map);
        let name = self.key_name(&key);
        self.note_read_whole(object);
        if !is_map && self.holds_regex(&key) {
            self.escape(&key);
        }
        match (object, name) {
            (Value::Match(run), _) => self.group_by_key(*run, &key, at),
            (_, Some(name)) if let Some(Facts { sort: Sort::Groups(run), .. }) = object.facts() => {
                self.named_group(*run, &name, at)
            }
            (Value::Object(map), name) if is_map => match name {
                Some(name) => {
                    self.entry(*map, &name).unwrap_or_else(|| self.absent_entry(*map, key, at))
                }
                None => {
                    self.heap.objects[*map].is_open |= self.has_default(*map);
                    self.some_value_of(*map, &key)
                }
            },
            (_, Some(name))
                if key.text().is_some()
                    && (self.family() == Family::JavaScript
                        || matches!(object, Value::Unknown(_))) =>
            {
                self.member_of(*object, &name, at)
            }
            (Value::Object(list), _) if self.is_sequence(*list) => match key.integer() {
                Some(index) => self.each_layout(object, &mut |this| this.item_at(*list, index)),
                None => self.some_value_of(*list, &key),
            },
            (Value::Object(_), Some(name)) if !counts_back => self.member_of(*object, &name, at),
            (Value::Object(record), None) if !counts_back => self.some_value_of(*record, &key),
            (Value::Namespace(_), None)
                if self.path.is_wanted
                    && let Some(record) = self.as_record(*object, at).object() =>
            {
                self.some_value_of(record, &key)
            }
            (Value::Text(text), _) => {
                let found = object
                    .whole_text()
                    .filter(|_| !text.is_bytes)
                    .and_then(|it| it.get(usize::try_from(position(it.len())?).ok()?));
                self.escape(object);
                match found {
                    Some(glyph) => self.text(vec![glyph.fixed()], false, at),
                    None => self.derived_from(std::slice::from_ref(object)),
                }
            }
            (Value::Unknown(whole), Some(name))
                if object.facts().is_none_or(|it| it.sort == Sort::Any && it.path.is_none()) =>
            {
                self.member_of_unknown(whole, &name, at)
            }
            (Value::Unknown(whole), _) => {
                self.escape(&key);
                self.part_of(whole)
            }
            _ => self.blur(object),
        }
    }

    fn item_at(&mut self, list: ObjectId, index: i64) -> Value<'m> {
        let (own, counts_back) = (&self.heap.objects[list], self.family() != Family::JavaScript);
        let is_ordered = !own.is_open && own.shape != Shape::Set;
        let length = self.exact_length(list).filter(|_| is_ordered);
        let position = index + length.filter(|_| index < 0 && counts_back).unwrap_or(0) as i64;
        // Those before it must be surely there, whatever may follow.
        let mut leading = self.present_items(list).take_while(|it| !it.may_be_unset());
        let item =
            usize::try_from(position).ok().filter(|_| is_ordered).and_then(|it| leading.nth(it));
        drop(leading);
        match (item, length) {
            (Some(item), _) => item,
            (None, Some(_)) if !counts_back => Value::Undefined,
            // Not every element can stand at that index, and which do is not known.
            (None, None) if self.path.is_wanted || self.has_only_text(list) => {
                self.escape_keeping_shape(&Value::Object(list));
                self.unknown()
            }
            _ => self.some_value_of(list, &Value::Unset),
        }
    }

    fn has_only_text(&self, list: ObjectId) -> bool {
        let is_more =
            |it: &Value<'m>| !matches!(it, Value::Text(_) | Value::Unknown(_) | Value::Unset);
        !self.heap.objects[list].items.iter().any(|it| it.may_be(&is_more))
    }

    /// The entry of a dictionary. `None` if it surely has none.
    pub(super) fn entry(&mut self, map: ObjectId, name: &str) -> Option<Value<'m>> {
        match self.field(map, name).map(|it| self.narrowed(it)) {
            Some(Value::Unset) | None if self.heap.objects[map].is_open => {
                Some(self.some_unnamed_value_of(map))
            }
            Some(Value::Unset) | None => None,
            Some(found) => Some(self.or_unknown_if_unset(found)),
        }
    }

    fn some_unnamed_value_of(&mut self, map: ObjectId) -> Value<'m> {
        let unnamed =
            self.heap.objects[map].fields.iter().filter(|(name, _)| name.starts_with("\0unknown"));
        let values: Vec<_> = unnamed.map(|(_, it)| it.value).collect();
        self.steps.taken += self.heap.objects[map].fields.len() / 16;
        let value = self.any_of(values);
        self.or_unknown(value)
    }

    /// What an unknown key may give. The same key picks the same value each time.
    pub(super) fn some_value_of(&mut self, object: ObjectId, key: &Value<'m>) -> Value<'m> {
        let own = &self.heap.objects[object];
        let size = own.items.len() + own.fields.len();
        // A library's main object holds patterns too, but among far more that is none.
        let is_table = || {
            let values = own.items.iter().chain(own.fields.values().map(|it| &it.value));
            let holds = |it: &&Value<'m>| !matches!(it, Value::Choice(_)) && self.has_pattern(it);
            own.holds_pattern && values.take(64).filter(holds).count() * 4 >= size.min(64)
        };
        let is_worth_it = self.path.is_wanted || size <= 8 || is_table();
        if !is_worth_it || !self.has_steps() {
            self.escape_keeping_shape(&Value::Object(object));
            return self.unknown();
        }
        self.steps.taken += size;
        let [start, end] = known_ends(key);
        let fits =
            |name: &str| name.starts_with('\0') || name.starts_with(&start) && name.ends_with(&end);
        let fields = own.fields.iter().filter(|it| !self.is_sequence(object) && fits(it.0));
        let fields = fields.map(|it| &it.1.value);
        let values = own.items.iter().chain(fields).map(|it| self.narrowed(*it));
        let mut values: Vec<_> = values.filter(|it| !matches!(it, Value::Unset)).collect();
        // The key may be missing, which JavaScript answers with `undefined`.
        if own.is_open || self.family() == Family::JavaScript && !own.holds_pattern {
            values.push(self.unknown());
        }
        let values = values.into_iter().map(|it| self.or_unknown_if_unset(it)).collect();
        match key {
            Value::Unknown(key) => self.picked_by((key.id, object), values),
            _ => self.any_of(values),
        }
    }

    /// The part of a string or a list from `start` up to `end`, where a negative one counts back.
    pub(super) fn slice(
        &mut self,
        whole: &Value<'m>,
        start: &Value<'m>,
        end: &Value<'m>,
        at: Place,
    ) -> Value<'m> {
        let bounds = |length: usize| {
            let bound = |value: &Value<'m>, default: usize| match value.integer() {
                Some(number) if number < 0 => {
                    Some(length.saturating_sub(number.unsigned_abs() as usize))
                }
                Some(number) => Some(length.min(number as usize)),
                None => value.is_nothing().then_some(default),
            };
            let start = bound(start, 0)?;
            Some(start..bound(end, length)?.max(start))
        };
        if let Some(list) = whole.object().filter(|&it| self.is_sequence(it)) {
            return self.each_layout(whole, &mut |this| {
                let exact =
                    this.exact_elements(whole).and_then(|it| Some(it[bounds(it.len())?].to_vec()));
                let elements = match exact {
                    Some(items) => Elements { items, is_exact: true },
                    None => Elements { is_exact: false, ..this.elements(whole) },
                };
                this.sequence(this.heap.objects[list].shape, elements)
            });
        }
        if let (Some(text), Some(all)) = (whole.text(), whole.whole_text())
            && let Some(part) = bounds(all.len())
        {
            self.escape(whole);
            return self.text(glyphs::fixed(&all[part]), text.is_bytes, at);
        }
        if let Value::Match(run) = whole {
            return self.matched_text(*run);
        }
        self.escape(whole);
        let from = if start.is_nothing() { Some(0) } else { start.integer() };
        let end = match end.facts() {
            Some(Facts { sort: Sort::AtMost(most), .. }) => Some(i64::from(*most)),
            _ => end.integer(),
        };
        let length = match (from, end) {
            (Some(back), _) if back < 0 => Some(-back),
            (from, Some(end)) if end >= 0 => Some((end - from.unwrap_or(0)).max(0)),
            _ => None,
        };
        let facts = self.facts_of(whole);
        let cut = length.filter(|_| facts.sort != Sort::Pieces).map(|it| (it as usize, at));
        let sort =
            if matches!(facts.sort, Sort::String | Sort::Pieces) { facts.sort } else { Sort::Any };
        self.unknown_with(Facts { cap: facts.cap.into_iter().chain(cut).min(), sort, ..facts })
    }
}
