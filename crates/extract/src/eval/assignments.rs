//! Assignments, and taking values apart.

use super::value::Value;
use super::{Flow, Jump, Machine};
use crate::ir::{Family, Kind, Node, Operator, Place, Shape, Span, Target, Update};

impl<'m> Machine<'m> {
    pub(super) fn assignment(&mut self, target: &'m Target, source: &'m Node) -> Flow<'m> {
        if let (Target::Variable(variable), Kind::Import(import)) = (target, &source.kind) {
            self.write(*variable, Value::Import(self.keep((&**import, self.frame().instance))));
            return Ok(self.unknown());
        }
        let value = self.eval_for(target, source)?;
        self.assign(target, value, self.place(source.span))?;
        Ok(value)
    }

    fn eval_for(&mut self, target: &Target, source: &'m Node) -> Flow<'m> {
        match target {
            Target::Variable(it) if self.module().variables[*it].is_wanted => {
                self.with(|it| &mut it.is_wanted, true, |this| this.eval(source))
            }
            _ => self.eval(source),
        }
    }

    pub(super) fn assign(
        &mut self,
        target: &'m Target,
        value: Value<'m>,
        at: Place,
    ) -> Result<(), Jump> {
        match target {
            Target::Nothing => {}
            Target::Variable(variable) => self.write(*variable, value),
            Target::Place(Node { kind: Kind::Slice(parts), .. }) => {
                let parts = self.eval_all(&**parts)?;
                self.each(parts[0], &mut |this, list| {
                    this.each_layout(&list, &mut |this| {
                        this.assign_slice(&list, [&parts[1], &parts[2]], &value, at);
                        Value::Undefined
                    })
                });
            }
            Target::Place(place) => match self.locate(place)? {
                Some((object, key)) => self.store(object, key, value, self.place(place.span)),
                None => self.set_global(place, value),
            },
            Target::Rest(target) => self.assign(target, value, at)?,
            Target::WithDefault(pair) => {
                let (target, default) = &**pair;
                let is_missing = self.equals(&value, &Value::Undefined, false);
                let value = self.branch(
                    is_missing,
                    [default.span, Span::default()],
                    &mut |this, is_missing| match is_missing {
                        true => this.eval(default),
                        false => Ok(value),
                    },
                )?;
                self.assign(target, value, at)?;
            }
            Target::Record(entries, rest) => {
                let mut taken = Vec::new();
                for (key, target) in entries {
                    let at = self.place(key.span);
                    let part = match &key.kind {
                        Kind::Word(name) => {
                            taken.push(name);
                            self.member(value, name, at)
                        }
                        _ => {
                            let key = self.eval(key)?;
                            self.index(value, key, at)
                        }
                    };
                    self.assign(target, part, at)?;
                }
                if !matches!(**rest, Target::Nothing) {
                    let others = self.new_object(Shape::Record);
                    self.copy_entries(others, &value, at);
                    self.heap.objects[others].fields.retain(|name, _| !taken.contains(&name));
                    self.assign(rest, Value::Object(others), at)?;
                }
            }
            Target::Sequence(targets) => {
                let rest = targets.iter().position(|it| matches!(it, Target::Rest(_)));
                for (index, target) in targets.iter().enumerate() {
                    let after = (targets.len() - index - 1) as f64;
                    let part = match rest {
                        Some(rest) if index == rest => {
                            let end =
                                if after == 0.0 { Value::Undefined } else { Value::from(-after) };
                            self.each(value, &mut |this, whole| {
                                this.slice(&whole, &index.into(), &end, at)
                            })
                        }
                        Some(rest) if index > rest => {
                            self.index(value, Value::from(-after - 1.0), at)
                        }
                        _ if matches!(target, Target::Nothing) => continue,
                        _ => self.index(value, index.into(), at),
                    };
                    self.assign(target, part, at)?;
                }
            }
        }
        Ok(())
    }

    fn assign_slice(
        &mut self,
        whole: &Value<'m>,
        [start, end]: [&Value<'m>; 2],
        value: &Value<'m>,
        at: Place,
    ) {
        let Some(list) = whole.object().filter(|&it| self.is_sequence(it)) else {
            return self.escape(value);
        };
        let mut length_within = |start, end| {
            let part = self.slice(whole, start, end, at);
            Some(self.exact_length(part.object()?)? as i64)
        };
        let before = if start.is_nothing() { Some(0) } else { length_within(&Value::Null, start) };
        let part = before.zip(length_within(start, end));
        let added = self.elements_of_any(*value);
        self.splice(list, part.filter(|_| added.is_exact), &added.items);
    }

    /// The object and the key that a member or an index names.
    fn locate(&mut self, place: &'m Node) -> Result<Option<(Value<'m>, Key<'m, 'm>)>, Jump> {
        Ok(match &place.kind {
            Kind::Member(object, name) => Some((self.eval(object)?, Key::Member(name))),
            Kind::Index(parts) => Some((self.eval(&parts[0])?, Key::Index(self.eval(&parts[1])?))),
            Kind::Global(_) => None,
            // It may be a slice with a step.
            _ => {
                let whole = self.eval(place)?;
                self.escape(&whole);
                None
            }
        })
    }

    pub(super) fn update(&mut self, update: &'m Update, at: Place) -> Flow<'m> {
        let place = match &update.target {
            Target::Place(place) => self.locate(place)?,
            _ => None,
        };
        let old = match (&update.target, place.clone()) {
            (Target::Variable(variable), _) => self.read(*variable, at.span),
            (_, Some((object, Key::Member(name)))) => self.member(object, name, at),
            (_, Some((object, Key::Index(key)))) => self.index(object, key, at),
            _ => self.unknown(),
        };
        let operand = self.eval_for(&update.target, &update.operand)?;
        // Python changes a collection in place.
        let in_place = old.object().filter(|_| self.family() == Family::Python);
        match in_place.map(|it| (it, self.heap.objects[it].shape, update.operator)) {
            Some((list, Shape::List, Operator::Add)) => {
                self.extend(list, &operand);
                return Ok(old);
            }
            Some((map, Shape::Map, Operator::BitOr)) => {
                self.add_entries(map, &operand, at);
                return Ok(old);
            }
            _ => {}
        }
        let new = match update.operator {
            Operator::Add => self.add(&[old, operand], &[at, self.place(update.operand.span)], at),
            operator => self.binary(operator, old, operand, at),
        };
        if self.family() == Family::Python {
            old.for_each_leaf(&mut |it| it.object().into_iter().for_each(|it| self.open(it)));
        }
        match place {
            Some((object, key)) => self.store(object, key, new, at),
            None => self.assign(&update.target, new, at)?,
        }
        Ok(if update.gives_old_value { old } else { new })
    }
}

#[derive(Clone)]
pub enum Key<'a, 'm> {
    Member(&'a str),
    Index(Value<'m>),
}
