//! Lists, records and dictionaries: making them, changing them and going through them.

use indexmap::map::Entry;

use super::conditions::Condition;
use super::value::{Field, Object, ObjectId, Value};
use super::writes::{Destination, Part};
use super::{Flow, Heap, Jump, Machine, hashed};
use crate::ir::{Family, Item, Kind, Name, Place, SETTER, Shape, setter_of};
use crate::limits::MAX_TURNS;

/// What going through a value yields.
pub struct Elements<'m> {
    pub items: Vec<Value<'m>>,
    /// There are no others, and this is their order.
    pub is_exact: bool,
}

fn array_index(name: &str) -> Option<u32> {
    name.parse().ok().filter(|_| name == "0" || !name.starts_with(['0', '+']))
}

impl<'m> Heap<'m> {
    /// In the order that a member is looked up.
    pub(super) fn with_ancestors(&self, object: ObjectId) -> impl Iterator<Item = &Object<'m>> {
        let own = &self.objects[object];
        [own].into_iter().chain(own.ancestors.iter().map(|&it| &self.objects[it]))
    }
}

impl<'m> Machine<'m> {
    pub(super) fn new_object(&mut self, shape: Shape) -> ObjectId {
        let (born, is_imported) = (self.now(), self.is_importing());
        self.steps.taken += 2;
        self.heap.objects.push(Object {
            shape,
            items: Vec::new(),
            fields: Default::default(),
            ancestors: &[],
            class: None,
            is_open: false,
            is_escaped: false,
            holds_pattern: false,
            is_imported,
            born,
        });
        self.heap.objects.len() - 1
    }

    pub(super) fn sequence(&mut self, shape: Shape, elements: Elements<'m>) -> Value<'m> {
        let object = self.new_object(shape);
        self.heap.objects[object].is_open = !elements.is_exact;
        elements.items.into_iter().for_each(|item| self.push(object, item));
        Value::Object(object)
    }

    pub(super) fn list(&mut self, items: Vec<Value<'m>>) -> Value<'m> {
        self.sequence(Shape::List, Elements { items, is_exact: true })
    }

    pub(super) fn tuple(&mut self, items: Vec<Value<'m>>) -> Value<'m> {
        self.sequence(Shape::Tuple, Elements { items, is_exact: true })
    }

    pub(super) fn is_sequence(&self, object: ObjectId) -> bool {
        matches!(self.heap.objects[object].shape, Shape::List | Shape::Tuple | Shape::Set)
    }

    pub(super) fn collection(&mut self, shape: Shape, items: &'m [Item]) -> Flow<'m> {
        let object = self.new_object(shape);
        match self.is_sequence(object) {
            true => self.heap.objects[object].items.reserve_exact(items.len()),
            false => self.heap.objects[object].fields.reserve_exact(items.len()),
        }
        items.iter().try_for_each(|item| self.add_item(object, item))?;
        Ok(Value::Object(object))
    }

    pub(super) fn add_item(&mut self, object: ObjectId, item: &'m Item) -> Result<(), Jump> {
        let key = match item {
            Item::Pair(key, _) if !matches!(key.kind, Kind::Word(_)) => Some(self.eval(key)?),
            _ => None,
        };
        let (value, at) = (self.eval(item.value())?, self.place(item.value().span));
        if let (Item::Pair(..), Value::Function(method), Shape::Record) =
            (item, &value, self.heap.objects[object].shape)
            && matches!(item.value().kind, Kind::Function(_))
        {
            method.home.set(Some(object));
        }
        match (item, key) {
            (_, Some(key)) => self.set_entry(object, key, value, at),
            (Item::Pair(key, _), None) => {
                if let Kind::Word(name) = &key.kind {
                    self.set_field(
                        object,
                        name,
                        Field { value, key: Value::Unset, at: self.place(key.span) },
                    );
                }
            }
            (Item::Value(_), _) => self.push(object, value),
            (Item::Spread(_), _) => self.extend(object, &value),
            (Item::SpreadPairs(_), _) => self.copy_entries(object, &value, at),
        }
        Ok(())
    }

    /// Says that `object` may hold more than is known.
    pub(super) fn open(&mut self, object: ObjectId) {
        let object = &mut self.heap.objects[object];
        object.is_open |= self.path.dead_code.is_none() && object.shape != Shape::Tuple;
    }

    /// Whether a change made to `object` now is made exactly once, on every path that has it.
    pub(super) fn changes_surely(&mut self, object: ObjectId) -> bool {
        !self.is_repeated(object)
            && self.write_condition(self.heap.objects[object].born, false) == Condition::TRUE
    }

    pub(super) fn is_repeated(&self, object: ObjectId) -> bool {
        self.path.repeats_since.is_some_and(|since| self.heap.objects[object].born < since)
    }

    /// Notes that `object` takes `value`, and gives the condition under which it does.
    pub(super) fn admit(&mut self, object: ObjectId, value: &Value<'m>) -> Condition {
        self.steps.taken += 1;
        let born = self.heap.objects[object].born;
        if self.has_pattern(value) {
            self.heap.objects[object].holds_pattern = true;
            self.work.finds.note_stored(born);
            self.note_filled(object);
            self.share(value, None);
        } else if self.is_class_with_pattern(value) {
            self.note_filled(object);
        }
        if self.heap.objects[object].is_escaped {
            self.escape(value);
        }
        self.note_late_store(born, Some(object), value);
        if self.is_repeated(object) {
            self.note_carried(born, || Part::Any, value);
            self.heap.objects[object].is_open |= self.path.dead_code.is_none();
        }
        self.write_condition(born, false)
    }

    pub(super) fn set_field(&mut self, object: ObjectId, name: &str, mut field: Field<'m>) {
        let condition = self.admit(object, &field.value);
        if self.has_pattern(&field.value) || field.value.text().is_some() {
            self.note_holder(object, name, &field.value);
            if self.path.writes.is_some() {
                self.note_write(Destination::Field(object, name.into()), field.value);
            }
        }
        let interceptors = || [&*setter_of(name), "__setattr__", "__setitem__"].map(Name::new);
        let is_descriptor =
            |it: Value<'m>| it.object().is_some_and(|it| self.overloads(it, &["__set__"]));
        if self.holds_regex(&field.value)
            && self.heap.objects[object].shape != Shape::Class
            && (name == "__proto__"
                || self.overloads(object, &interceptors())
                || self.field(object, name).is_some_and(is_descriptor))
        {
            self.escape(&field.value);
        }
        if self.is_repeated(object) {
            let born = self.heap.objects[object].born;
            self.note_carried(born, || Part::Member(hashed(name)), &field.value);
            field.value = self.widened(field.value, false);
        }
        if condition != Condition::TRUE {
            let old = self.field(object, name).unwrap_or_default();
            field.value = self.overwritten(condition, field.value, old);
        }
        let (index, old) = match self.heap.objects[object].fields.entry(name.into()) {
            Entry::Vacant(free) => {
                free.insert(field);
                return;
            }
            Entry::Occupied(mut it) => {
                (it.index(), std::mem::replace(&mut it.get_mut().value, field.value))
            }
        };
        // A key that only dead code has written has no place in the order yet.
        if matches!(old, Value::Choice(_)) && matches!(self.narrowed(old), Value::Unset) {
            let fields = &mut self.heap.objects[object].fields;
            self.steps.taken += (fields.len() - index) / 16;
            fields.move_index(index, fields.len() - 1);
        }
    }

    /// Its own field of that name, or else one that it inherits.
    pub(super) fn field(&self, object: ObjectId, name: &str) -> Option<Value<'m>> {
        let field = self.heap.with_ancestors(object).find_map(|it| it.fields.get(name));
        field.map(|it| it.value)
    }

    /// The name under which an entry with this key is kept, if the key is known.
    pub(super) fn key_name(&self, key: &Value<'m>) -> Option<Name> {
        match (key, key.integer()) {
            (Value::Text(text), _) => text.known(),
            (_, Some(number)) if self.family() == Family::JavaScript => {
                Some(number.to_string().into())
            }
            (_, Some(number)) => Some(format!("\0{number}").into()),
            (Value::Bool(value), _) => self
                .key_name(&f64::from(**value).into())
                .filter(|_| self.family() == Family::Python),
            (Value::Null, _) => Some("\0None".into()),
            (Value::Object(it), _) if !self.is_sequence(*it) => {
                Some(format!("\0object {it}").into())
            }
            (Value::Pattern(it), _) => Some(format!("\0pattern {it}").into()),
            _ => None,
        }
    }

    /// JavaScript takes `"1"` for 1 as the index of an array or a string.
    pub(super) fn as_index(&self, key: Value<'m>) -> Value<'m> {
        let name = key.known_text().filter(|_| self.family() == Family::JavaScript);
        name.and_then(|it| array_index(&it)).map_or(key, |it| f64::from(it).into())
    }

    pub(super) fn set_entry(
        &mut self,
        object: ObjectId,
        key: Value<'m>,
        value: Value<'m>,
        at: Place,
    ) {
        let key = if self.is_sequence(object) { self.as_index(key) } else { key };
        if let Some(index) = key.integer().filter(|_| self.is_sequence(object)) {
            return self.set_item(object, index, value);
        }
        if self.is_sequence(object) && key.text().is_none() {
            return self.replace_items(object, None, &[value]);
        }
        self.heap.objects[object].holds_pattern |= self.has_pattern(&key);
        let name = self.key_name(&key).unwrap_or_else(|| {
            self.heap.objects[object].is_open |= self.path.dead_code.is_none();
            format!("\0unknown {}", self.now()).into()
        });
        self.set_field(object, &name, Field { value, key, at });
    }

    pub(super) fn remove_entry(&mut self, object: ObjectId, key: &Value<'m>) {
        match self
            .key_name(key)
            .filter(|_| !self.is_sequence(object) && self.changes_surely(object))
        {
            Some(name) => drop(self.heap.objects[object].fields.shift_remove(&name)),
            None => self.forget_contents(object),
        }
    }

    /// Says that any part of `object` may have been changed or removed.
    pub(super) fn forget_contents(&mut self, object: ObjectId) {
        self.open(object);
        let count =
            if self.path.dead_code.is_none() { self.heap.objects[object].fields.len() } else { 0 };
        self.steps.taken += count;
        for index in 0..count {
            let value = self.heap.objects[object].fields[index].value;
            self.heap.objects[object].fields[index].value = self.widened(value, true);
        }
    }

    pub(super) fn copy_entries(&mut self, into: ObjectId, from: &Value<'m>, at: Place) {
        self.each(*from, &mut |this, from| {
            match this
                .as_record(from, at)
                .object()
                .filter(|&it| it != into && !this.is_sequence(it))
            {
                Some(source) => {
                    this.heap.objects[into].is_open |= this.heap.objects[source].is_open;
                    for (name, field) in this.heap.objects[source].fields.clone() {
                        this.set_field(into, &name, field);
                    }
                }
                None if from.is_nothing() || matches!(from, Value::Bool(_) | Value::Test(_)) => {}
                None => {
                    this.forget_contents(into);
                    let rest = this.blur(&from);
                    this.set_entry(into, rest, rest, at);
                }
            }
            Value::Undefined
        });
    }

    /// The keys and values of a record or a dictionary, in the order that its language gives them,
    /// and whether those are all.
    pub(super) fn entries(&mut self, object: ObjectId) -> (Vec<(Value<'m>, Value<'m>)>, bool) {
        let mut fields: Vec<_> = self.heap.objects[object].fields.clone().into_iter().collect();
        self.steps.taken += fields.len();
        if self.heap.objects[object].shape != Shape::Map && self.family() == Family::JavaScript {
            fields.sort_by_key(|(name, _)| array_index(name).map_or(u64::MAX, u64::from));
        }
        let (mut entries, mut is_exact) = (Vec::new(), !self.heap.objects[object].is_open);
        for (name, Field { value, key, at }) in fields {
            let value = self.narrowed(value);
            if matches!(value, Value::Unset) {
                continue;
            }
            is_exact &= !value.may_be_unset() && !name.starts_with(SETTER);
            let is_named = matches!(key, Value::Unset)
                || key.integer().is_some() && self.heap.objects[object].shape == Shape::Record;
            entries.push((if is_named { self.implied(&name, at) } else { key }, value));
        }
        (entries, is_exact)
    }

    pub(super) fn pairs(&mut self, entries: Vec<(Value<'m>, Value<'m>)>) -> Vec<Value<'m>> {
        entries.into_iter().map(|(key, value)| self.tuple(vec![key, value])).collect()
    }

    /// What a loop over `value`, which is no choice, is given.
    pub(super) fn elements(&mut self, value: &Value<'m>) -> Elements<'m> {
        self.note_read_whole(value);
        let (mut items, is_exact): (Vec<_>, _) = match value {
            Value::Object(object) if self.is_sequence(*object) => {
                let items: Vec<_> = self.present_items(*object).collect();
                let Object { shape, is_open, .. } = self.heap.objects[*object];
                self.steps.taken += items.len() / 4;
                let items: Vec<_> = items.into_iter().map(|it| self.if_affordable(it)).collect();
                // Every element of a set is known, but not their order.
                if shape == Shape::Set && !is_open {
                    return Elements { is_exact: items.len() < 2, items };
                }
                (items, !is_open)
            }
            Value::Object(object) if self.heap.objects[*object].shape == Shape::Map => {
                let (entries, is_exact) = self.entries(*object);
                match self.family() {
                    Family::Python => (entries.into_iter().map(|(key, _)| key).collect(), is_exact),
                    _ => (self.pairs(entries), is_exact),
                }
            }
            Value::Object(class) if let Some(members) = self.enum_members(*class) => {
                (members, false)
            }
            Value::Text(text)
                if !text.is_bytes
                    && value.whole_text().is_some_and(|it| {
                        it.len() < MAX_TURNS && it.iter().all(|it| it.char().is_some())
                    }) =>
            {
                (
                    text.glyphs()
                        .iter()
                        .map(|it| self.text(vec![it.fixed()], false, text.made_at))
                        .collect(),
                    true,
                )
            }
            Value::Unknown(whole) => {
                return Elements { items: vec![self.part_of(whole)], is_exact: false };
            }
            Value::Match(run) => {
                return Elements { items: vec![self.matched_text(*run)], is_exact: false };
            }
            _ => return Elements { items: vec![self.blur(value)], is_exact: false },
        };
        if !is_exact {
            items.push(self.unknown());
        }
        Elements { items, is_exact }
    }

    /// The elements, if each is surely there and in its place.
    pub(super) fn exact_elements(&mut self, value: &Value<'m>) -> Option<Vec<Value<'m>>> {
        let elements =
            matches!(value, Value::Object(_) | Value::Text(_)).then(|| self.elements(value))?;
        let are_sure = || elements.items.iter().all(|item| !item.may_be_unset());
        (elements.is_exact && are_sure()).then_some(elements.items)
    }
}
