//! The value of each kind of node.

use std::cell::Cell;

use super::invocation::Invocation;
use super::paths::Goal;
use super::value::{Closure, Text, Value};
use super::{Flow, Jump, Machine};
use crate::ir::{FunctionId, Junction, Kind, Label, Node, Shape, Span};

impl<'m> Machine<'m> {
    #[inline(never)]
    pub(super) fn eval(&mut self, node: &'m Node) -> Flow<'m> {
        self.steps.taken += 1;
        self.path.depth += 1;
        let flow = self.eval_kind(node);
        self.path.depth -= 1;
        Ok(self.if_affordable(flow?))
    }

    #[inline(always)]
    fn eval_kind(&mut self, node: &'m Node) -> Flow<'m> {
        let at = self.place(node.span);
        Ok(match &node.kind {
            Kind::Undefined => Value::Undefined,
            Kind::Null => Value::Null,
            Kind::Bool(value) => Value::from(*value),
            Kind::Number(value) => Value::from(*value),
            Kind::Text(literal) => Value::Text(self.keep(Text::written(
                self.module(),
                literal,
                at,
                self.context.arena,
            ))),
            Kind::Word(word) => self.implied(word, at),
            Kind::Regex(regex) => self.regex_literal(&regex.0, &regex.1, at),
            Kind::Template(parts) => self.template(parts, at)?,
            Kind::Sum(terms) => self.sum(terms, at)?,
            Kind::Variable(variable) => self.read(*variable, node.span),
            Kind::Global(name) => self.global(name, at),
            Kind::This => self.frame().this,
            Kind::Super => self.unknown(),
            Kind::StarImport(specifier) => self.replace_by_star(specifier, at),
            Kind::Import(import) => self.import(import, self.frame().instance, at),
            Kind::Member(object, name) => {
                let object = self.eval(object)?;
                self.member(object, name, at)
            }
            Kind::Index(parts) => {
                let (object, key) = (self.eval(&parts[0])?, self.eval(&parts[1])?);
                self.index(object, key, at)
            }
            Kind::Slice(parts) => {
                let parts = self.eval_all(&**parts)?;
                self.each_of(&parts, &mut |this, parts| {
                    this.slice(&parts[0], &parts[1], &parts[2], at)
                })
            }
            Kind::Call(call) => self.call(call, at)?,
            Kind::Collection(shape, items) => self.collection(*shape, items)?,
            Kind::Collect(variable, item) => {
                if let Value::Object(collection) = self.read(*variable, node.span) {
                    self.add_item(collection, item)?;
                }
                Value::Undefined
            }
            Kind::Function(function) => Value::Function(self.closure(*function)),
            Kind::Class(class) => self.class(class, at)?,
            Kind::Decorated(definition, decorators) => self.decorated(definition, decorators)?,
            Kind::Not(operand) => {
                let operand = self.eval(operand)?;
                let holds = self.truth(&operand);
                self.test(!holds)
            }
            Kind::TypeOf(operand) => {
                let operand = self.eval(operand)?;
                self.type_of(operand, at)
            }
            Kind::Binary(operator, operands) => {
                let (left, right) = (self.eval(&operands[0])?, self.eval(&operands[1])?);
                self.binary(*operator, left, right, at)
            }
            Kind::Logical(junction, operands) => return self.logical(*junction, operands),
            Kind::If(parts) => {
                let [test, then, otherwise] = &**parts;
                let test = self.eval(test)?;
                let test = self.truth(&test);
                return self.branch(test, [then.span, otherwise.span], &mut |this, holds| {
                    this.eval(if holds { then } else { otherwise })
                });
            }
            Kind::Block(nodes) => return self.block(nodes),
            Kind::Assign(assignment) => self.assignment(&assignment.0, &assignment.1)?,
            Kind::Update(update) => self.update(update, at)?,
            Kind::Loop(each) => return self.labelled(each.label, |this| this.run_loop(each)),
            Kind::Labelled(label, body) => return self.labelled(*label, |this| this.eval(body)),
            Kind::Leave(label) => {
                let start = self
                    .frame()
                    .labels
                    .iter()
                    .rfind(|(it, _)| it == label)
                    .map_or(0, |(_, start)| *start);
                self.exit(Goal::Label(self.path.frames.len(), *label), start);
                return Err(Jump);
            }
            Kind::Return(value) => {
                let value = self.eval(value)?;
                self.share(&value, Some(at));
                let taken = self.exit(Goal::Return(self.path.frames.len()), self.frame().guards);
                self.frame_mut().results.push((taken, value));
                return Err(Jump);
            }
            Kind::Yield(item) => {
                let list = self.frame().yielded.unwrap_or_else(|| self.new_object(Shape::List));
                self.add_item(list, item)?;
                let last = self.heap.objects[list].items.last().cloned().unwrap_or_default();
                self.share(&last, Some(at));
                self.unknown()
            }
            Kind::Throw(value) => {
                let value = self.with(|it| &mut it.is_wanted, false, |this| this.eval(value))?;
                self.escape(&value);
                self.exit(Goal::Throw, 0);
                return Err(Jump);
            }
            Kind::Try(parts) => return self.attempt(parts),
            Kind::Finally(parts) => return self.finalise(parts),
            Kind::ExpectedFailure(body) => {
                return self.with(|it| &mut it.expects_failure, true, |this| this.eval(body));
            }
            Kind::Unknown(parts) => {
                for part in parts {
                    let value = self.eval(part)?;
                    self.escape(&value);
                }
                self.unknown()
            }
        })
    }

    pub(super) fn eval_all(&mut self, nodes: &'m [Node]) -> Result<Vec<Value<'m>>, Jump> {
        nodes.iter().map(|node| self.eval(node)).collect()
    }

    pub(super) fn block(&mut self, nodes: &'m [Node]) -> Flow<'m> {
        let mut value = Value::Undefined;
        for (index, node) in nodes.iter().enumerate() {
            match self.eval(node) {
                Ok(last) => value = last,
                Err(Jump) => {
                    let rest = &nodes[index + 1..];
                    if let Some((first, last)) = rest.first().zip(rest.last()) {
                        let span = Span { start: first.span.start, end: last.span.end };
                        self.read_dead_code(span, |this| {
                            Ok(rest
                                .iter()
                                .fold(Value::Unset, |_, it| this.eval(it).unwrap_or_default()))
                        });
                    }
                    return Err(Jump);
                }
            }
        }
        Ok(value)
    }

    pub(super) fn labelled(
        &mut self,
        label: Label,
        body: impl FnOnce(&mut Self) -> Flow<'m>,
    ) -> Flow<'m> {
        let (mark, guards, goal) =
            (self.mark(), self.path.guards.len(), Goal::Label(self.path.frames.len(), label));
        self.frame_mut().labels.push((label, guards));
        let flow = body(self);
        self.frame_mut().labels.pop();
        let is_left = self.has_exit_to(goal, mark);
        if flow.is_ok() || is_left {
            self.rejoin(mark, |it| it == goal);
        }
        if is_left { Ok(Value::Undefined) } else { flow }
    }

    fn logical(&mut self, junction: Junction, [left, right]: &'m [Node; 2]) -> Flow<'m> {
        let left = self.eval(left)?;
        let goes_on = match junction {
            Junction::And => self.truth(&left),
            Junction::Or => !self.truth(&left),
            Junction::Coalesce => self.is_nullish(&left),
        };
        // Where the left side ends an `&&`, all that is left of it is that it is false.
        let kept = match left {
            Value::Test(_) => Value::from(junction == Junction::Or),
            Value::Unknown(_) | Value::Match(_) if junction == Junction::And => {
                Value::Test(goes_on)
            }
            _ => left,
        };
        let mut last = None;
        let value =
            self.branch(
                goes_on,
                [right.span, Span::default()],
                &mut |this, goes_on| match goes_on {
                    true => this.eval(right).inspect(|value| last = Some(*value)),
                    false => Ok(kept),
                },
            )?;
        // The result may have been merged into one unknown value, which is true just when this says.
        if let (Value::Unknown(merged), Some(right), Junction::And | Junction::Or) =
            (&value, last, junction)
            && !value.is(&kept)
            && !value.is(&right)
        {
            let right = self.truth(&right);
            let conditions = &mut self.heap.conditions;
            let truth = if junction == Junction::And {
                conditions.and(goes_on, right)
            } else {
                conditions.or(!goes_on, right)
            };
            conditions.define_truth(merged.id, truth);
        }
        Ok(value)
    }

    pub(super) fn closure(&mut self, id: FunctionId) -> &'m Closure<'m> {
        let (scope, frame) = (self.captured_scope(), self.frame());
        let closure = self.keep(Closure {
            module: frame.instance,
            id,
            function: &frame.module.functions[id],
            scope,
            around: (frame.this, frame.home),
            home: Cell::new(None),
            properties: Cell::new(None),
            is_called: Cell::new(false),
            is_escaped: Cell::new(false),
            is_queued: Cell::new(false),
            is_entered: Cell::new(false),
            handles: Cell::new(None),
        });
        if self.frame().covers {
            self.queue(closure);
            self.note_call(closure);
        }
        closure
    }

    /// What a decorator is given is taken to be what it gives back. It is run only on a class that
    /// has a pattern, which it may compile or register.
    fn decorated(&mut self, definition: &'m Node, decorators: &'m [Node]) -> Flow<'m> {
        let (decorators, value) = (self.eval_all(decorators)?, self.eval(definition)?);
        for decorator in decorators.iter().filter(|it| matches!(it, Value::Function(_))) {
            if self.frame().covers && self.is_class_with_pattern(&value) {
                let given = Invocation::of([value], self.place(definition.span));
                self.with(
                    |it| &mut it.is_wanted,
                    true,
                    |it| it.apply(*decorator, Value::Unset, &given),
                );
            }
            // What `@route(r"…")` has made of its argument may be compiled only when it is applied.
            self.escape(decorator);
        }
        if let Value::Function(closure) = &value {
            decorators
                .iter()
                .filter_map(Value::path)
                .for_each(|path| self.register_handler(path.trim_end_matches("()"), &value));
            self.lose_sight_of(closure);
        }
        Ok(value)
    }
}
