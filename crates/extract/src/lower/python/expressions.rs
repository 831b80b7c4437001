//! Expressions.

use ruff_python_ast::{self as ast, BoolOp, CmpOp, Expr, Number, UnaryOp};

use super::{Lowering, span};
use crate::ir::{Call, Header, Item, Junction, Kind, Loop, Node, Operator, Shape, Span, Target};

impl Lowering {
    pub(super) fn expression(&mut self, expression: &Expr) -> Node {
        let at = span(expression);
        if !self.builder.descend(at) {
            return Kind::unknown().at(at);
        }
        let kind = self.kind(expression, at);
        self.builder.ascend();
        kind.at(at)
    }

    fn kind(&mut self, expression: &Expr, at: Span) -> Kind {
        match expression {
            Expr::Name(it) => self.builder.read(&it.id),
            Expr::NoneLiteral(_) => Kind::Null,
            Expr::BooleanLiteral(it) => Kind::Bool(it.value),
            Expr::NumberLiteral(it) => match &it.value {
                Number::Int(whole) => {
                    whole.as_i32().map_or(Kind::unknown(), |it| Kind::Number(it.into()))
                }
                _ => Kind::unknown(),
            },
            Expr::StringLiteral(it) => {
                self.adjacent(it.value.iter().map(|it| (it.content_range(), it.flags.into())))
            }
            Expr::BytesLiteral(it) => {
                self.adjacent(it.value.iter().map(|it| (it.content_range(), it.flags.into())))
            }
            Expr::FString(it) => self.formatted(it),
            Expr::Attribute(it) => {
                Kind::Member(Box::new(self.expression(&it.value)), self.mangled(&it.attr))
            }
            Expr::Subscript(it) => self.subscript(it),
            Expr::Call(it) => self.call(it),
            Expr::List(it) => self.collection(Shape::List, &it.elts),
            Expr::Tuple(it) => self.collection(Shape::Tuple, &it.elts),
            Expr::Set(it) => self.collection(Shape::Set, &it.elts),
            Expr::Dict(it) => Kind::Collection(
                Shape::Map,
                it.items.iter().map(|it| self.entry(it.key.as_ref(), &it.value)).collect(),
            ),
            Expr::ListComp(it) => {
                self.comprehension(Shape::List, &it.generators, at, |this| this.item(&it.elt))
            }
            Expr::Generator(it) => {
                self.comprehension(Shape::List, &it.generators, at, |this| this.item(&it.elt))
            }
            Expr::SetComp(it) => {
                self.comprehension(Shape::Set, &it.generators, at, |this| this.item(&it.elt))
            }
            Expr::DictComp(it) => self.comprehension(Shape::Map, &it.generators, at, |this| {
                this.entry(it.key.as_deref(), &it.value)
            }),
            Expr::Lambda(it) => self.lambda(it),
            Expr::If(it) => {
                let test = self.expression(&it.test);
                Kind::branch(test, self.expression(&it.body), self.expression(&it.orelse))
            }
            Expr::Named(it) => {
                let value = self.expression(&it.value);
                Kind::assign(self.target(&it.target), value)
            }
            Expr::BoolOp(it) => {
                let junction = if it.op == BoolOp::And { Junction::And } else { Junction::Or };
                let operands = it.values.iter().map(|it| self.expression(it)).collect();
                balanced(junction, operands, at).kind
            }
            Expr::UnaryOp(it) => match (it.op, self.expression(&it.operand)) {
                (UnaryOp::Not, operand) => Kind::Not(Box::new(operand)),
                (UnaryOp::USub, operand) => {
                    Kind::binary(Operator::Subtract, Kind::Number(0.0).at(at), operand)
                }
                (_, operand) => Kind::Unknown(vec![operand]),
            },
            Expr::BinOp(it) => self.binary(it),
            Expr::Compare(it) => self.comparison(it, at),
            Expr::Await(it) => self.expression(&it.value).kind,
            Expr::Yield(it) => self.yielded(it.value.as_deref(), Item::Value),
            Expr::YieldFrom(it) => self.yielded(Some(&it.value), Item::Spread),
            Expr::Starred(it) => Kind::Unknown(vec![self.expression(&it.value)]),
            _ => Kind::unknown(),
        }
    }

    pub(super) fn target(&mut self, target: &Expr) -> Target {
        if !self.builder.descend(span(target)) {
            return Target::Nothing;
        }
        let target = match target {
            Expr::Name(it) => self.named(&it.id),
            Expr::Starred(it) => Target::Rest(Box::new(self.target(&it.value))),
            Expr::Tuple(ast::ExprTuple { elts, .. }) | Expr::List(ast::ExprList { elts, .. }) => {
                Target::Sequence(elts.iter().map(|it| self.target(it)).collect())
            }
            _ => Target::Place(self.expression(target)),
        };
        self.builder.ascend();
        target
    }

    fn yielded(&mut self, value: Option<&Expr>, item: fn(Node) -> Item) -> Kind {
        self.builder.current_function().is_generator = true;
        Kind::Yield(Box::new(item(
            value.map_or(Kind::Null.at(Span::default()), |it| self.expression(it)),
        )))
    }

    fn item(&mut self, element: &Expr) -> Item {
        match element {
            Expr::Starred(it) => Item::Spread(self.expression(&it.value)),
            _ => Item::Value(self.expression(element)),
        }
    }

    fn entry(&mut self, key: Option<&Expr>, value: &Expr) -> Item {
        match key {
            Some(key) => Item::Pair(self.expression(key), self.expression(value)),
            None => Item::SpreadPairs(self.expression(value)),
        }
    }

    fn collection(&mut self, shape: Shape, elements: &[Expr]) -> Kind {
        Kind::Collection(shape, elements.iter().map(|it| self.item(it)).collect())
    }

    fn subscript(&mut self, subscript: &ast::ExprSubscript) -> Kind {
        let value = self.expression(&subscript.value);
        let Expr::Slice(slice) = &*subscript.slice else {
            return Kind::Index(Box::new([value, self.expression(&subscript.slice)]));
        };
        let [start, end, step] = [&slice.lower, &slice.upper, &slice.step]
            .map(|it| it.as_ref().map(|it| self.expression(it)));
        match step {
            Some(step) => {
                Kind::Unknown([Some(value), start, end, Some(step)].into_iter().flatten().collect())
            }
            None => {
                Kind::Slice(Box::new([value, start.unwrap_or_default(), end.unwrap_or_default()]))
            }
        }
    }

    fn call(&mut self, call: &ast::ExprCall) -> Kind {
        let callee = self.expression(&call.func);
        if matches!(&callee.kind, Kind::Global(name) if name == "super") {
            return Kind::Super;
        }
        let mut arguments: Vec<_> = call.arguments.args.iter().map(|it| self.item(it)).collect();
        arguments.extend(call.arguments.keywords.iter().map(|keyword| match &keyword.arg {
            Some(name) => Item::Pair(
                Kind::Word(name.as_str().into()).at(span(name)),
                self.expression(&keyword.value),
            ),
            None => Item::SpreadPairs(self.expression(&keyword.value)),
        }));
        Kind::Call(Box::new(Call { callee, arguments, is_new: false }))
    }

    /// Loops that fill a variable of their own.
    fn comprehension(
        &mut self,
        shape: Shape,
        clauses: &[ast::Comprehension],
        at: Span,
        element: impl FnOnce(&mut Self) -> Item,
    ) -> Kind {
        let (result, mut headers) = (self.builder.temporary(), Vec::new());
        for clause in clauses {
            if !self.builder.descend(at) {
                break;
            }
            let collection = self.expression(&clause.iter);
            self.builder.open_scope();
            let header = Header::Each { target: self.target(&clause.target), collection };
            headers.push((
                header,
                clause.ifs.iter().map(|it| self.expression(it)).collect::<Vec<_>>(),
            ));
        }
        let mut body = Kind::Collect(result, Box::new(element(self))).at(at);
        for (header, tests) in headers.into_iter().rev() {
            self.builder.close_scope();
            self.builder.ascend();
            if !tests.is_empty() {
                body =
                    Kind::branch(balanced(Junction::And, tests, at), body, Node::default()).at(at);
            }
            body = Kind::Loop(Box::new(Loop {
                label: self.builder.label(),
                header,
                body,
                otherwise: None,
            }))
            .at(at);
        }
        let empty =
            Kind::assign(Target::Variable(result), Kind::Collection(shape, Vec::new()).at(at));
        Kind::Block(vec![empty.at(at), body, Kind::Variable(result).at(at)])
    }

    fn binary(&mut self, binary: &ast::ExprBinOp) -> Kind {
        if binary.op != ast::Operator::Add {
            return Kind::binary(
                operator(binary.op),
                self.expression(&binary.left),
                self.expression(&binary.right),
            );
        }
        let (mut terms, mut left) = (vec![&*binary.right], &*binary.left);
        while let Expr::BinOp(inner) = left
            && inner.op == ast::Operator::Add
        {
            terms.push(&inner.right);
            left = &inner.left;
        }
        Kind::Sum(
            [left]
                .into_iter()
                .chain(terms.into_iter().rev())
                .map(|it| self.expression(it))
                .collect(),
        )
    }

    /// In `a < b < c`, a variable keeps `b` for the second test.
    fn comparison(&mut self, comparison: &ast::ExprCompare, at: Span) -> Kind {
        let (mut left, mut tests) = (self.expression(&comparison.left), Vec::new());
        for (index, (symbol, right)) in
            comparison.ops.iter().zip(&comparison.comparators).enumerate()
        {
            let (mut right, mut next) = (self.expression(right), Node::default());
            if index + 1 < comparison.ops.len() {
                let kept = self.builder.temporary();
                (right, next) = (
                    Kind::assign(Target::Variable(kept), right).at(at),
                    Kind::Variable(kept).at(at),
                );
            }
            let operator = match symbol {
                CmpOp::Eq | CmpOp::NotEq | CmpOp::Is | CmpOp::IsNot => Operator::Equal,
                CmpOp::In | CmpOp::NotIn => Operator::In,
                CmpOp::Lt => Operator::Less,
                CmpOp::Gt => Operator::Greater,
                CmpOp::LtE => Operator::AtMost,
                CmpOp::GtE => Operator::AtLeast,
            };
            let test = Kind::binary(operator, std::mem::replace(&mut left, next), right).at(at);
            tests.push(if matches!(symbol, CmpOp::NotEq | CmpOp::IsNot | CmpOp::NotIn) {
                test.negated()
            } else {
                test
            });
        }
        balanced(Junction::And, tests, at).kind
    }
}

/// The operands joined as a tree that is not deep, however many they are.
fn balanced(junction: Junction, mut operands: Vec<Node>, at: Span) -> Node {
    if operands.len() < 2 {
        return operands.pop().unwrap_or_default();
    }
    let later = operands.split_off(operands.len() / 2);
    Kind::logical(junction, balanced(junction, operands, at), balanced(junction, later, at)).at(at)
}

pub fn operator(operator: ast::Operator) -> Operator {
    match operator {
        ast::Operator::Add => Operator::Add,
        ast::Operator::Sub => Operator::Subtract,
        ast::Operator::Mult => Operator::Multiply,
        ast::Operator::Mod => Operator::Remainder,
        ast::Operator::BitOr => Operator::BitOr,
        _ => Operator::Other,
    }
}
