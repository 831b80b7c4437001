//! Loops. One over what is known is unrolled. Any other is run once to stand for all its turns, with
//! whatever it assigns unknown before and after.

use smallvec::SmallVec;

use super::objects::Elements;
use super::paths::Goal;
use super::value::{Moment, Value};
use super::writes::Destination;
use super::{Flow, Jump, Machine};
use crate::ir::{Header, Kind, Loop, Node, Span, Target};
use crate::limits::MAX_TURNS;

/// How many turns are unrolled of a loop that has nothing to do with patterns.
const PLAIN_TURNS: usize = 4;

/// The loop that a frame is in.
#[derive(Clone, Copy)]
pub struct Turn<'m> {
    pub of: &'m Loop,
    pub since: Moment,
    /// Its test is being evaluated.
    pub is_testing: bool,
}

impl<'m> Machine<'m> {
    pub(super) fn run_loop(&mut self, each: &'m Loop) -> Flow<'m> {
        let collection = match &each.header {
            Header::Each { collection, .. } => self.eval(collection)?,
            Header::While { .. } => Value::Unset,
        };
        let turn = Turn { of: each, since: self.now(), is_testing: false };
        let outer = self.frame_mut().innermost_loop.replace(turn);
        let flow = match &each.header {
            Header::Each { target, collection: node } => {
                self.for_each(each, target, collection, node.span)
            }
            Header::While { test, step, tests_first } => {
                self.repeat_while(each, test, step, *tests_first)
            }
        };
        self.frame_mut().innermost_loop = outer;
        match (flow, &each.otherwise) {
            (Ok(()), Some(otherwise)) => self.eval(otherwise),
            (Ok(()), None) => Ok(Value::Undefined),
            (Err(Jump), otherwise) => {
                otherwise.iter().for_each(|it| self.read_dead_code(it.span, |this| this.eval(it)));
                Err(Jump)
            }
        }
    }

    /// Whether it is worth going through `items` one by one.
    pub(super) fn unrolls(&self, items: &[Value<'m>]) -> bool {
        let matters = || {
            self.path.is_wanted
                || self.path.is_loading
                || items.iter().any(|it| self.has_pattern(it))
        };
        self.has_steps() && (items.len() <= PLAIN_TURNS || matters())
    }

    fn for_each(
        &mut self,
        each: &'m Loop,
        target: &'m Target,
        collection: Value<'m>,
        at: Span,
    ) -> Result<(), Jump> {
        let at = self.place(at);
        let turn = |this: &mut Self, element: Value<'m>| {
            this.assign(target, element, at).and_then(|()| this.eval(&each.body))
        };
        let list = collection.object().map(|it| (it, self.heap.objects[it].items.len()));
        let Elements { items, is_exact } = self.elements_of_any(collection);
        let mut rest = &items[..];
        let feeds_pattern = || {
            self.module().assigned_in_loop[&each.label]
                .iter()
                .any(|it| self.module().variables[it.variable].is_wanted)
        };
        if is_exact && (self.unrolls(&items) || feeds_pattern()) {
            while let ([item, later @ ..], true) = (rest, self.has_steps()) {
                rest = later;
                let is_there =
                    self.condition_on(item, &mut |_, it| (!matches!(it, Value::Unset)).into());
                self.with(
                    |it| &mut it.is_unrolling,
                    true,
                    |this| {
                        this.branch(is_there, [Span::default(); 2], &mut |this, is_there| {
                            match is_there {
                                true => turn(this, this.narrowed(*item)),
                                false => Ok(Value::Undefined),
                            }
                        })
                    },
                )?;
            }
            if items.is_empty() {
                let element = self.unknown();
                self.read_dead_code(each.body.span, |this| turn(this, element));
            }
        }
        // The loop also comes to what it has added to its list.
        let added = list.and_then(|(it, length)| self.heap.objects[it].items.get(length..));
        let rest = [rest, added.filter(|_| rest.is_empty()).unwrap_or_default()].concat();
        if !rest.is_empty() {
            let element = self.any_of(rest);
            self.any_turn(each, |this| turn(this, element));
        }
        Ok(())
    }

    /// The elements of a value that may be one of several collections.
    pub(super) fn elements_of_any(&mut self, collection: Value<'m>) -> Elements<'m> {
        let collection = self.narrowed(collection);
        if !matches!(collection, Value::Choice(_)) {
            return self.elements(&collection);
        }
        let joined = self.new_object(crate::ir::Shape::List);
        self.extend(joined, &collection);
        self.elements(&Value::Object(joined))
    }

    fn repeat_while(
        &mut self,
        each: &'m Loop,
        test: &'m Node,
        step: &'m Node,
        tests_first: bool,
    ) -> Result<(), Jump> {
        let passes = |this: &mut Self| {
            let testing = |this: &mut Self, is_testing| {
                this.frame_mut().innermost_loop.iter_mut().for_each(|it| it.is_testing = is_testing)
            };
            testing(this, true);
            let value = this.eval(test);
            testing(this, false);
            value.map(|value| this.truth(&value))
        };
        let turn = |this: &mut Self| this.eval(&each.body).and_then(|_| this.eval(step));
        // A test that calls or assigns is not tried in advance, so that it is not run twice.
        let is_countable = tests_first
            && !matches!(test.kind, Kind::Bool(_))
            && !test.any(&mut |it| {
                matches!(it.kind, Kind::Assign(_) | Kind::Update(_)) || is_method_call(it)
            });
        let matters = self.path.is_wanted
            || self.path.is_loading
            || self.module().functions[self.frame().function].summary.makes_pattern;
        let mark = self.mark();
        for count in 0..if is_countable { MAX_TURNS } else { 0 } {
            if !self.has_steps()
                || count >= PLAIN_TURNS && !matters
                || self.has_exit_to(Goal::Label(self.path.frames.len(), each.label), mark)
            {
                break;
            }
            let condition = passes(self)?;
            match self.heap.conditions.decide(condition) {
                Some(true) => drop(self.with(|it| &mut it.is_unrolling, true, turn)?),
                Some(false) => {
                    if count == 0 {
                        self.read_dead_code(each.body.span, turn);
                    }
                    return Ok(());
                }
                None => break,
            }
        }
        self.any_turn(each, |this| {
            if !tests_first {
                turn(this)?;
            }
            let condition = passes(this)?;
            let spans =
                [if tests_first { each.body.span } else { Span::default() }, Span::default()];
            this.branch(condition, spans, &mut |this, holds| {
                if holds && tests_first { turn(this) } else { Ok(Value::Undefined) }
            })
        });
        Ok(())
    }

    fn any_turn(&mut self, each: &'m Loop, turn: impl FnOnce(&mut Self) -> Flow<'m>) {
        let (module, scope) = (self.module(), self.frame().scope);
        let assigned = &module.assigned_in_loop[&each.label];
        let forget = |this: &mut Self| {
            assigned.iter().for_each(|it| this.forget(module, it.variable, scope, false))
        };
        forget(self);
        let carried = || assigned.iter().filter(|it| it.is_carried).map(|it| it.variable);
        let held = |this: &Self, variable| this.peek(module, variable, scope).unwrap_or_default();
        let before: SmallVec<[_; 4]> = carried().map(|it| held(self, it)).collect();
        let (_, writes) = self.noting_writes(|this| this.any_number_of_times(turn));
        // The next turn, which is not run, would use the pattern, match or text that this one leaves.
        for (variable, before) in carried().zip(before) {
            held(self, variable).for_each_leaf(&mut |it| {
                if matches!(it, Value::Pattern(_) | Value::Match(_) | Value::Text(_))
                    && !before.may_be(&|old| old.is(it))
                {
                    self.escape(it);
                }
            });
        }
        forget(self);
        // Those that a helper assigns are not known until it has run.
        for (destination, _) in writes {
            if let Destination::Variable { scope, variable, slot } = destination
                && assigned.iter().all(|it| it.variable != variable)
            {
                self.forget_slot(scope, slot, false);
            }
        }
    }

    /// Does `work` once, to stand for any number of times, none included.
    pub(super) fn any_number_of_times(
        &mut self,
        work: impl FnOnce(&mut Self) -> Flow<'m>,
    ) -> Value<'m> {
        let (mark, happens, since) = (self.mark(), self.undecided(), Some(self.now()));
        let value = self.under(happens, |this| this.with(|it| &mut it.repeats_since, since, work));
        self.rejoin(mark, |goal| goal == Goal::Throw);
        if self.path.repeats_since.is_none() {
            self.path.read_in_turn = Default::default();
        }
        value.and_then(Result::ok).unwrap_or_default()
    }
}

fn is_method_call(node: &Node) -> bool {
    matches!(&node.kind, Kind::Call(call) if !matches!(call.callee.kind, Kind::Global(_)))
}
