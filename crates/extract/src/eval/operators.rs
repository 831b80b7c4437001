//! Truth, comparisons and arithmetic.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::conditions::{Condition, Formula};
use super::objects::Elements;
use super::value::{Sort, Unknown, Value};
use super::{Machine, hashed};
use crate::glyphs;
use crate::ir::{Family, Operator, Place, Shape};

impl<'m> Machine<'m> {
    /// The value that is true just where `condition` holds.
    pub(super) fn test(&mut self, condition: Condition) -> Value<'m> {
        self.heap.conditions.decide(condition).map_or(Value::Test(condition), Value::from)
    }

    pub(super) fn undecided(&mut self) -> Condition {
        self.heap.conditions.fresh(Formula::Opaque)
    }

    /// Where `holds` is so of what `value` is.
    pub(super) fn condition_on(
        &mut self,
        value: &Value<'m>,
        holds: &mut dyn FnMut(&mut Self, &Value<'m>) -> Condition,
    ) -> Condition {
        let Value::Choice(choice) = value else { return holds(self, value) };
        self.steps.taken += choice.arms.len();
        let answers: SmallVec<[_; 8]> = choice
            .arms
            .iter()
            .map(|(condition, arm)| (*condition, self.condition_on(arm, holds)))
            .collect();
        let conditions = &mut self.heap.conditions;
        match answers[..] {
            _ if answers.iter().all(|it| it.1 == answers[0].1) => answers[0].1,
            [(test, then), (_, otherwise)] if then == Condition::TRUE || then == test => {
                conditions.or(test, otherwise)
            }
            [(test, then), (_, otherwise)]
                if otherwise == Condition::FALSE || otherwise == test =>
            {
                conditions.and(test, then)
            }
            [(test, then), (_, otherwise)]
                if otherwise == Condition::TRUE || otherwise == !test =>
            {
                conditions.or(!test, then)
            }
            [(test, Condition::FALSE), (_, otherwise)] => conditions.and(!test, otherwise),
            _ => answers.into_iter().fold(Condition::FALSE, |any, (arm, answer)| {
                let both = conditions.and(arm, answer);
                conditions.or(any, both)
            }),
        }
    }

    pub(super) fn truth(&mut self, value: &Value<'m>) -> Condition {
        self.condition_on(value, &mut |this, value| match value {
            Value::Unset | Value::Undefined | Value::Null => false.into(),
            Value::Bool(value) => (**value).into(),
            Value::Number(number) => (number.get().abs() > 0.0).into(),
            Value::Test(condition) => *condition,
            Value::Text(text)
                if text
                    .literal
                    .is_some_and(|(module, it)| !module.written(it.inside).starts_with('\\')) =>
            {
                text.literal.is_some_and(|(_, it)| it.inside.start < it.inside.end).into()
            }
            Value::Text(text) if text.glyphs().iter().any(|it| !it.is_hole()) => true.into(),
            Value::Text(text) if text.glyphs().is_empty() => false.into(),
            Value::Object(object) if this.family() == Family::Python => {
                match this.length_of(*object) {
                    Some(length) => (length > 0).into(),
                    None if this.heap.objects[*object].shape == Shape::Class
                        || this.heap.objects[*object].shape == Shape::Instance
                            && !this.overloads(*object, &["__bool__", "__len__"]) =>
                    {
                        true.into()
                    }
                    None => this.undecided(),
                }
            }
            Value::Match(run) => {
                this.heap.tested.insert(*run);
                this.heap.conditions.atom(0, *run as u64 + 1, Formula::Opaque)
            }
            Value::Flags(flags) if flags.rows != 0 => true.into(),
            Value::Unknown(unknown) => {
                this.heap.conditions.truth(unknown.id, formula_about(unknown))
            }
            Value::Text(_) | Value::Flags(_) => this.undecided(),
            _ => true.into(),
        })
    }

    pub(super) fn overloads(&self, object: usize, methods: &[impl AsRef<str>]) -> bool {
        methods.iter().any(|it| self.field(object, it.as_ref()).is_some())
    }

    /// The number of elements of a list, or of entries of a dictionary.
    pub(super) fn length_of(&mut self, object: usize) -> Option<usize> {
        match self.heap.objects[object].shape {
            Shape::List | Shape::Tuple => self.exact_length(object),
            Shape::Set => self.exact_length(object).filter(|&it| it < 2),
            Shape::Map => {
                let own = &self.heap.objects[object];
                self.steps.taken += own.fields.len() / 16;
                let is_sure = own.fields.values().all(|it| !it.value.may_be_unset());
                (is_sure && !own.is_open).then_some(own.fields.len())
            }
            _ => None,
        }
    }

    pub(super) fn is_nullish(&mut self, value: &Value<'m>) -> Condition {
        self.equals(value, &Value::Null, true)
    }

    pub(super) fn equals(
        &mut self,
        left: &Value<'m>,
        right: &Value<'m>,
        is_loose: bool,
    ) -> Condition {
        self.condition_on_both(left, right, &mut |this, a, b| this.leaves_equal(a, b, is_loose))
    }

    fn condition_on_both(
        &mut self,
        left: &Value<'m>,
        right: &Value<'m>,
        holds: &mut dyn FnMut(&mut Self, &Value<'m>, &Value<'m>) -> Condition,
    ) -> Condition {
        let size = |it: &Value<'m>| if let Value::Choice(choice) = it { choice.leaves } else { 1 };
        if size(left).min(size(right)) > 4 {
            return self.undecided();
        }
        self.condition_on(left, &mut |this, left| {
            this.condition_on(right, &mut |this, right| holds(this, left, right))
        })
    }

    fn leaves_equal(&mut self, left: &Value<'m>, right: &Value<'m>, is_loose: bool) -> Condition {
        use Value::*;
        match (left, right) {
            _ if left.is(right) => true.into(),
            (Match(_), other) | (other, Match(_)) if other.is_nothing() => {
                !self.truth(if left.is_nothing() { right } else { left })
            }
            (Test(test), Bool(wanted)) | (Bool(wanted), Test(test)) => {
                if **wanted {
                    *test
                } else {
                    !*test
                }
            }
            (Unknown(unknown), other) | (other, Unknown(unknown)) => {
                self.escape_text(other);
                let constant = match other {
                    Undefined | Null | Unset => {
                        Some(FxBuildHasher.hash_one(is_loose || matches!(other, Null)))
                    }
                    Bool(_) | Number(_) | Text(_) => {
                        self.key_name(other).map(|it| FxBuildHasher.hash_one(it))
                    }
                    _ => None,
                };
                let formula = match (
                    formula_about(unknown),
                    unknown.facts.map(|it| it.sort),
                    other.integer(),
                ) {
                    (Formula::Version, ..) => Formula::Version,
                    (_, Some(Sort::LengthOf(of)), Some(length @ 0..)) => {
                        self.heap.conditions.at_most(of, length as usize, Place::default())
                    }
                    _ if other.is_nothing() => Formula::Opaque,
                    _ => Formula::Selects(unknown.id),
                };
                match constant {
                    Some(constant) => self.heap.conditions.atom(unknown.id, constant | 1, formula),
                    None => self.undecided(),
                }
            }
            (Text(a), Text(b)) => {
                self.steps.taken += a.glyphs().len().min(b.glyphs().len()) / 64;
                self.escape_text(left);
                self.escape_text(right);
                match glyphs::has_holes(a.glyphs()) || glyphs::has_holes(b.glyphs()) {
                    true => self.undecided(),
                    false => (a.is_bytes == b.is_bytes
                        && glyphs::are_equal(a.glyphs(), b.glyphs()))
                    .into(),
                }
            }
            _ if left.is_nothing() || right.is_nothing() => {
                (is_loose && left.is_nothing() && right.is_nothing()).into()
            }
            (Object(it), other) | (other, Object(it)) if self.overloads(*it, &["__eq__"]) => {
                self.escape_keeping_shape(other);
                self.undecided()
            }
            (Bool(_), Bool(_)) | (Number(_), Number(_)) | (Function(_), Function(_)) => {
                false.into()
            }
            (Object(_) | Pattern(_), Object(_) | Pattern(_))
                if self.family() == Family::JavaScript =>
            {
                false.into()
            }
            // Python compares two regexes by their texts, which a fix to one would part.
            (Pattern(a), Pattern(b)) => {
                let [first, second] = [a, b].map(|it| &self.seen.patterns[*it].glyphs);
                self.steps.taken += first.len().max(second.len()) / 64;
                if glyphs::has_holes(first)
                    || glyphs::has_holes(second)
                    || glyphs::are_equal(first, second)
                {
                    [a, b].into_iter().for_each(|it| self.seen.patterns[*it].is_text_read = true);
                }
                self.undecided()
            }
            (Pattern(pattern), Text(_)) | (Text(_), Pattern(pattern)) if is_loose => {
                self.seen.patterns[*pattern].is_text_read = true;
                self.undecided()
            }
            (Text(_), Number(_) | Bool(_) | Object(_) | Pattern(_) | Function(_))
            | (Number(_) | Bool(_) | Object(_) | Pattern(_) | Function(_), Text(_))
                if !is_loose =>
            {
                false.into()
            }
            _ => self.undecided(),
        }
    }

    pub(super) fn binary(
        &mut self,
        operator: Operator,
        left: Value<'m>,
        right: Value<'m>,
        at: Place,
    ) -> Value<'m> {
        let condition = match operator {
            Operator::Equal | Operator::LooselyEqual => {
                let equal = self.equals(&left, &right, operator == Operator::LooselyEqual);
                self.heap.conditions.locate(equal, at);
                equal
            }
            Operator::In => self.condition_on(&right, &mut |this, whole| {
                let shape = whole.object().map(|it| this.heap.objects[it].shape);
                match (this.family(), shape) {
                    // The one asks for an index, and the other calls a method.
                    (Family::JavaScript, Some(Shape::List))
                    | (Family::Python, Some(Shape::Instance | Shape::Class)) => {
                        this.escape_keeping_shape(&left);
                        this.undecided()
                    }
                    _ => this.contains(whole, &left),
                }
            }),
            Operator::InstanceOf => {
                self.condition_on(&left, &mut |this, value| this.is_instance(value, &right))
            }
            Operator::Less | Operator::Greater | Operator::AtMost | Operator::AtLeast => {
                let (left, right) = (self.narrowed(left), self.narrowed(right));
                let mut is_at_most = |low, high| {
                    self.condition_on_both(low, high, &mut |it, a, b| it.is_at_most(a, b, at))
                };
                match operator {
                    Operator::AtMost => is_at_most(&left, &right),
                    Operator::AtLeast => is_at_most(&right, &left),
                    Operator::Greater => !is_at_most(&left, &right),
                    _ => !is_at_most(&right, &left),
                }
            }
            Operator::Add => return self.add(&[left, right], &[at, at], at),
            _ => {
                return self.each_of(&[left, right], &mut |this, pair| {
                    this.arithmetic(operator, &pair[0], &pair[1], at)
                });
            }
        };
        self.test(condition)
    }

    fn is_at_most(&mut self, left: &Value<'m>, right: &Value<'m>, place: Place) -> Condition {
        let length_of = |value: &Value<'m>| match value.facts()?.sort {
            Sort::LengthOf(text) => Some(text),
            _ => None,
        };
        let mut bound = |of, length: i64| {
            let formula = self.heap.conditions.at_most(of, length.max(0) as usize, place);
            self.heap.conditions.atom(of, FxBuildHasher.hash_one(("at most", length)) | 1, formula)
        };
        match (
            left,
            right,
            length_of(left).zip(right.integer()),
            left.integer().zip(length_of(right)),
        ) {
            (Value::Number(left), Value::Number(right), ..) => (left.get() <= right.get()).into(),
            (_, _, Some((text, most)), _) => bound(text, most),
            (_, _, _, Some((least, text))) => !bound(text, least - 1),
            _ if [left, right].iter().any(|it| it.facts().is_some_and(|it| it.is_version)) => {
                self.heap.conditions.fresh(Formula::Version)
            }
            _ => self.undecided(),
        }
    }

    pub(super) fn contains(&mut self, whole: &Value<'m>, part: &Value<'m>) -> Condition {
        let part = &self.narrowed(*part);
        match whole {
            Value::Object(object) if !self.is_sequence(*object) => {
                let Some(name) = self.key_name(part) else { return self.undecided() };
                match self.field(*object, &name) {
                    Some(value) => {
                        self.condition_on(&value, &mut |_, it| (!matches!(it, Value::Unset)).into())
                    }
                    None if self.heap.objects[*object].is_open => self.undecided(),
                    None => false.into(),
                }
            }
            Value::Object(list)
                if !self.heap.objects[*list].is_open
                    && self.heap.objects[*list].items.len() <= 256 =>
            {
                let items = self.heap.objects[*list].items.clone();
                self.steps.taken += items.len();
                items.into_iter().fold(Condition::FALSE, |any, item| {
                    let item = self.if_affordable(item);
                    let equal = self.equals(&item, part, false);
                    self.heap.conditions.or(any, equal)
                })
            }
            _ => {
                if let Some(Sort::Groups(run)) = whole.facts().map(|it| it.sort) {
                    self.heap.open_groups.insert(run);
                }
                self.escape_text(whole);
                self.escape_text(part);
                match whole.whole_text().zip(part.whole_text()) {
                    Some((whole, part)) => {
                        (part.is_empty() || !glyphs::occurrences(whole, part).is_empty()).into()
                    }
                    None => self.undecided(),
                }
            }
        }
    }

    fn arithmetic(
        &mut self,
        operator: Operator,
        left: &Value<'m>,
        right: &Value<'m>,
        at: Place,
    ) -> Value<'m> {
        let is_python = self.family() == Family::Python;
        match (operator, left, right) {
            (Operator::Subtract, Value::Number(a), Value::Number(b)) => (a.get() - b.get()).into(),
            // JavaScript's `+text`.
            (Operator::Subtract, Value::Text(_), _)
                if let Some(number) = self.parsed_integer(left) =>
            {
                self.arithmetic(operator, &number, right, at)
            }
            (Operator::Multiply, Value::Number(a), Value::Number(b)) => (a.get() * b.get()).into(),
            (Operator::Remainder, Value::Number(a), Value::Number(b))
                if a.get() >= 0.0 && b.get() > 0.0 =>
            {
                (a.get() % b.get()).into()
            }
            (Operator::Remainder, Value::Text(template), _) if is_python => {
                self.percent_format(template, right, at)
            }
            (Operator::Multiply, whole @ (Value::Text(_) | Value::Object(_)), times)
            | (Operator::Multiply, times, whole @ (Value::Text(_) | Value::Object(_)))
                if is_python && times.integer().is_some() =>
            {
                self.repeated(whole, times.integer().unwrap_or(0).max(0) as usize, at)
            }
            (Operator::BitOr, Value::Flags(_), _) | (Operator::BitOr, _, Value::Flags(_)) => {
                self.joined_flags(left, right)
            }
            (Operator::BitOr, ..) if let Some((a, b)) = left.integer().zip(right.integer()) => {
                Value::from((a | b) as f64)
            }
            (Operator::BitOr, Value::Object(map), _)
                if self.heap.objects[*map].shape == Shape::Map =>
            {
                let joined = self.new_object(Shape::Map);
                [left, right].into_iter().for_each(|it| self.copy_entries(joined, it, at));
                Value::Object(joined)
            }
            _ => {
                [left, right].into_iter().for_each(|it| self.escape_keeping_shape(it));
                let keeps_text = is_python && operator == Operator::Remainder
                    || [left, right].iter().any(|it| it.facts().is_some_and(|it| it.is_version));
                if keeps_text { self.derived_from(&[*left, *right]) } else { self.unknown() }
            }
        }
    }

    pub(super) fn repeated(&mut self, whole: &Value<'m>, times: usize, at: Place) -> Value<'m> {
        if let Value::Text(text) = whole {
            return match self.room_for(text.glyphs().len().saturating_mul(times)) {
                Ok(()) => self.text(text.glyphs().repeat(times), text.is_bytes, at),
                Err(limit) => self.past_limit(limit),
            };
        }
        let elements =
            match self.exact_elements(whole).filter(|it| it.len().saturating_mul(times) <= 256) {
                Some(items) => Elements {
                    items: items.iter().cycle().take(items.len() * times).cloned().collect(),
                    is_exact: true,
                },
                None => Elements { is_exact: false, ..self.elements(whole) },
            };
        self.sequence(Shape::List, elements)
    }

    /// JavaScript's `typeof`.
    pub(super) fn type_of(&mut self, value: Value<'m>, at: Place) -> Value<'m> {
        self.each(value, &mut |this, value| {
            let name = match &value {
                Value::Unset | Value::Undefined => "undefined",
                Value::Bool(_) | Value::Test(_) => "boolean",
                Value::Number(_) => "number",
                Value::Text(_) => "string",
                Value::Function(_) | Value::Bound(_) => "function",
                Value::Object(class) if this.heap.objects[*class].shape == Shape::Class => {
                    "function"
                }
                Value::Unknown(unknown) => {
                    let name = this.unknown();
                    return this.as_member(name, unknown.id, hashed("\0typeof"));
                }
                _ => "object",
            };
            this.implied(name, at)
        })
    }
}

fn formula_about(unknown: &Unknown) -> Formula {
    if unknown.facts.is_some_and(|it| it.is_version) { Formula::Version } else { Formula::Opaque }
}
