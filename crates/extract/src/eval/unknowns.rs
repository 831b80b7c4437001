//! Unknown values, and how what is known of one carries over to those made from it.

use rexamine_matcher::syntax::Text;

use super::value::{Facts, Moment, Sort, Taint, Unknown, Value};
use super::{Machine, NameHash};
use crate::Source;
use crate::glyphs::{self, Glyph, Origin};
use crate::ir::{Name, Place};
use crate::limits::Limit;
use crate::observed::RunText;

const MAX_PATH_LENGTH: usize = 120;
/// The longest constant that is kept as a sample of what a pattern is run on.
const MAX_SAMPLE: usize = 1_000;

pub fn dotted(path: &str, member: &str) -> Name {
    Name::from_iter([path, ".", member])
}

impl<'m> Machine<'m> {
    pub(super) fn unknown(&mut self) -> Value<'m> {
        let id = self.now();
        Value::Unknown(self.keep(Unknown { id, facts: None }))
    }

    /// An unknown `value` gets the id that this member of `owner` had when it was first read.
    pub(super) fn as_member(
        &mut self,
        value: Value<'m>,
        owner: Moment,
        name: NameHash,
    ) -> Value<'m> {
        let Value::Unknown(&Unknown { id, facts }) = value else { return value };
        let id = *self.heap.unknown_members.entry((owner, name)).or_insert(id);
        Value::Unknown(self.keep(Unknown { id, facts }))
    }

    pub(super) fn unknown_with(&mut self, facts: Facts<'m>) -> Value<'m> {
        let Facts {
            sort,
            path,
            taint,
            is_quoted: _,
            cap,
            is_one_line,
            has_known_ending,
            is_version,
            limit,
        } = &facts;
        let says_something = *sort != Sort::Any
            || path.is_some()
            || taint.is_some()
            || cap.is_some()
            || limit.is_some();
        let says_something = says_something || *is_one_line || *has_known_ending || *is_version;
        let (id, facts) = (self.now(), says_something.then(|| self.keep(facts)));
        Value::Unknown(self.keep(Unknown { id, facts }))
    }

    pub(super) fn unknown_of(&mut self, sort: Sort) -> Value<'m> {
        self.unknown_with(Facts { sort, ..Facts::default() })
    }

    pub(super) fn past_limit(&mut self, limit: Limit) -> Value<'m> {
        self.unknown_with(Facts { limit: Some(limit), ..Facts::default() })
    }

    /// What a global, a library's name or a parameter stands for. The path is kept only while it may
    /// lead to something that is built in or has a row.
    pub(super) fn named(&mut self, path: &str, at: Place) -> Value<'m> {
        if let Some(value) = self.builtin_value(path, at) {
            return value;
        }
        let libraries = self.context.libraries;
        if let Some(row) = libraries.source(path, self.module()) {
            let taint = Some(self.keep(Taint { source: row.source(), place: at, before: None }));
            return self.unknown_with(Facts {
                taint,
                is_one_line: row.one_line,
                ..Facts::default()
            });
        }
        let leads_on =
            path.len() < MAX_PATH_LENGTH && (self.is_builtin(path) || libraries.may_lead_on(path));
        self.unknown_with(Facts {
            path: leads_on.then(|| self.context.arena.keep_str(path)),
            ..Facts::default()
        })
    }

    /// What holds of a string, or of whatever else `value` may be.
    pub(super) fn facts_of(&mut self, value: &Value<'m>) -> Facts<'m> {
        match value {
            Value::Unknown(unknown) => {
                let mut facts = unknown.facts.cloned().unwrap_or_default();
                facts.cap = facts.cap.into_iter().chain(self.heap.conditions.cap(unknown.id)).min();
                Facts { path: None, ..facts }
            }
            Value::Text(text) if text.literal.is_none() => {
                let parts: Vec<_> = text.holes().map(|it| self.hole_value(*it)).collect();
                let parts: Vec<_> = parts.iter().map(|it| self.facts_of(it)).collect();
                let caps: Option<Vec<_>> = parts.iter().map(|it| it.cap).collect();
                let total = |caps: Vec<(usize, Place)>| {
                    Some((
                        caps.iter().map(|it| it.0).sum::<usize>() + text.glyphs().len(),
                        caps.first()?.1,
                    ))
                };
                let joined = parts.into_iter().reduce(merge).unwrap_or_default();
                Facts {
                    sort: Sort::String,
                    cap: caps.and_then(total),
                    is_one_line: false,
                    has_known_ending: false,
                    ..joined
                }
            }
            Value::Text(_) => Facts { sort: Sort::String, ..Facts::default() },
            Value::Choice(choice) => {
                let mut merged: Option<Facts> = None;
                // A constant, or nothing, takes no cap away from the other values.
                let is_constant = |it: &Value<'m>| {
                    it.is_nothing() || it.text().is_some_and(|it| it.literal.is_some())
                };
                for (condition, arm) in choice.arms.iter().filter(|(_, arm)| !is_constant(arm)) {
                    let facts =
                        match arm.may_be(&|it| matches!(it, Value::Unknown(_) | Value::Text(_))) {
                            true => self.under(*condition, |this| this.facts_of(arm)),
                            false => Some(Facts::default()),
                        };
                    merged = merged.into_iter().chain(facts).reduce(merge);
                }
                merged.unwrap_or_default()
            }
            _ => Facts::default(),
        }
    }

    /// An unknown value that is made of `parts`, and so is outside text if one of them is.
    pub(super) fn derived_from(&mut self, parts: &[Value<'m>]) -> Value<'m> {
        let mut merged = None;
        for part in parts {
            part.for_each_leaf(&mut |leaf| {
                let holes = leaf.text().into_iter().flat_map(|it| it.holes());
                let holes = holes.filter_map(|it| self.heap.holes.get(it.c as usize)?.facts);
                merged = leaf
                    .facts()
                    .into_iter()
                    .chain(holes)
                    .cloned()
                    .chain(merged.take())
                    .reduce(merge);
            });
        }
        let Facts { taint, is_quoted, is_version, limit, .. } = merged.unwrap_or_default();
        self.unknown_with(Facts { taint, is_quoted, is_version, limit, ..Facts::default() })
    }

    /// An element, a member or the result of a method of an unknown value.
    pub(super) fn part_of(&mut self, whole: &Unknown<'m>) -> Value<'m> {
        let Some(facts) = whole.facts else { return self.unknown() };
        let facts = match facts.sort {
            Sort::Matches(run) => return Value::Match(run),
            Sort::Pieces => Facts { sort: Sort::String, ..*facts },
            Sort::File => Facts {
                sort: Sort::String,
                is_one_line: true,
                has_known_ending: true,
                ..Facts::default()
            },
            _ => {
                Facts { sort: Sort::Any, path: None, cap: None, has_known_ending: false, ..*facts }
            }
        };
        self.unknown_with(facts)
    }

    /// The same value, which a call `at` has handed on.
    pub(super) fn handed_on(&mut self, value: Value<'m>, at: Place) -> Value<'m> {
        let Value::Unknown(&Unknown { id, facts: Some(facts) }) = value else { return value };
        let Some(before) = facts.taint else { return value };
        let taint =
            Some(self.keep(Taint { source: before.source, place: at, before: Some(before) }));
        Value::Unknown(self.keep(Unknown { id, facts: Some(self.keep(Facts { taint, ..*facts })) }))
    }

    /// The glyph that stands for `value` in a string.
    pub(super) fn hole(&mut self, value: &Value<'m>, at: Place) -> Glyph {
        let number = match value {
            Value::Unknown(unknown) => {
                self.heap.holes.push(*unknown);
                self.heap.holes.len() - 1
            }
            _ => {
                self.escape(value);
                usize::MAX
            }
        };
        Glyph::new(number as u32, at, Origin::Hole)
    }

    pub(super) fn hole_value(&mut self, hole: Glyph) -> Value<'m> {
        self.heap.holes.get(hole.c as usize).cloned().map_or_else(|| self.unknown(), Value::Unknown)
    }

    /// What is known of a text that a pattern is run on.
    pub(super) fn run_text(&mut self, value: &Value<'m>) -> RunText {
        let facts = self.facts_of(value);
        let constant = value.whole_text().filter(|it| it.len() <= MAX_SAMPLE).map(|units| {
            let mut characters = units.to_vec();
            glyphs::join_surrogates(&mut characters);
            characters.iter().map(|it| it.c).collect::<Text>()
        });
        let request = facts.taint.filter(|it| it.source == Source::Request);
        RunText {
            constant,
            cap: facts.cap,
            from_request: request.map(|it| it.way()).unwrap_or_default(),
            is_one_line: facts.is_one_line,
            has_known_ending: facts.has_known_ending,
        }
    }
}

/// What holds of a value that is one or the other.
fn merge<'m>(a: Facts<'m>, b: Facts<'m>) -> Facts<'m> {
    let danger = |it: &Facts| it.taint.as_ref().map(|taint| (!it.is_quoted, taint.source));
    let worse = if danger(&b) > danger(&a) { &b } else { &a };
    Facts {
        sort: if a.sort == b.sort { a.sort } else { Sort::Any },
        path: None,
        taint: worse.taint,
        is_quoted: worse.is_quoted,
        cap: a.cap.zip(b.cap).map(|(a, b)| a.max(b)),
        is_one_line: a.is_one_line && b.is_one_line,
        has_known_ending: a.has_known_ending && b.has_known_ending,
        is_version: a.is_version || b.is_version,
        limit: a.limit.or(b.limit),
    }
}
