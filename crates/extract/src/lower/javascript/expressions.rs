//! Expressions.

use oxc_ast::ast::*;
use oxc_span::GetSpan;

use super::{Lowering, span};
use crate::ir::{
    Call, Imported, Item, Junction, Kind, Node, Operator, Shape, Span, Target, Update, setter_of,
};
use crate::quoting::{Form, Quoting};

impl Lowering {
    pub(super) fn expression(&mut self, expression: &Expression<'_>) -> Node {
        let expression = expression.get_inner_expression();
        let at = span(expression.span());
        if !self.builder.descend(at) {
            return Kind::unknown().at(at);
        }
        let kind = self.kind(expression, at);
        self.builder.ascend();
        kind.at(at)
    }

    fn kind(&mut self, expression: &Expression<'_>, at: Span) -> Kind {
        match expression {
            Expression::Identifier(it) => match self.builder.read(&it.name) {
                Kind::Global(name) if name == "undefined" => Kind::Undefined,
                read => read,
            },
            Expression::BooleanLiteral(it) => Kind::Bool(it.value),
            Expression::NullLiteral(_) => Kind::Null,
            Expression::NumericLiteral(it) => Kind::Number(it.value),
            Expression::StringLiteral(_) => self.string(at, false),
            Expression::RegExpLiteral(_) => {
                let (inside, flags) =
                    self.builder.module.written(at).rsplit_once('/').unwrap_or_default();
                let inside = Span { start: at.start + 1, end: at.start + inside.len() as u32 };
                let literal =
                    self.builder.literal(inside, Quoting::new(Form::JavaScript, b'/', true));
                Kind::Regex(Box::new((literal, flags.into())))
            }
            Expression::TemplateLiteral(it) => self.template(it, false),
            Expression::TaggedTemplateExpression(it) => self.tagged(it),
            Expression::ThisExpression(_) => Kind::This,
            Expression::Super(_) => Kind::Super,
            Expression::ArrayExpression(it) => {
                let items = it.elements.iter().map(|element| match element {
                    ArrayExpressionElement::SpreadElement(it) => {
                        Item::Spread(self.expression(&it.argument))
                    }
                    ArrayExpressionElement::Elision(_) => Item::Value(Node::default()),
                    _ => Item::Value(self.expression(element.to_expression())),
                });
                Kind::Collection(Shape::List, items.collect())
            }
            Expression::ObjectExpression(it) => Kind::Collection(
                Shape::Record,
                it.properties.iter().map(|it| self.property(it)).collect(),
            ),
            Expression::FunctionExpression(it) => self.function(it, ""),
            Expression::ArrowFunctionExpression(it) => self.arrow(it),
            Expression::ClassExpression(it) => self.class(it),
            Expression::CallExpression(it) => self.call(it),
            Expression::NewExpression(it) => self.invocation(&it.callee, &it.arguments, true),
            Expression::ChainExpression(it) => match &it.expression {
                ChainElement::CallExpression(it) => self.call(it),
                ChainElement::TSNonNullExpression(it) => self.expression(&it.expression).kind,
                member => self.member(member.to_member_expression()),
            },
            Expression::AssignmentExpression(it) => self.assignment(it, at),
            Expression::UpdateExpression(it) => Kind::Update(Box::new(Update {
                operator: if it.operator == UpdateOperator::Increment {
                    Operator::Add
                } else {
                    Operator::Subtract
                },
                target: self.simple_target(&it.argument),
                operand: Kind::Number(1.0).at(at),
                gives_old_value: !it.prefix,
            })),
            Expression::UnaryExpression(it) => self.unary(it, at),
            Expression::BinaryExpression(it) => self.binary(it, at),
            Expression::LogicalExpression(it) => Kind::logical(
                junction(it.operator),
                self.expression(&it.left),
                self.expression(&it.right),
            ),
            Expression::ConditionalExpression(it) => Kind::branch(
                self.expression(&it.test),
                self.expression(&it.consequent),
                self.expression(&it.alternate),
            ),
            // Compilers write `(0, a.b)(…)` to call an import without a receiver.
            Expression::SequenceExpression(it) => match &it.expressions[..] {
                [Expression::NumericLiteral(_), last] => self.expression(last).kind,
                all => Kind::Block(all.iter().map(|it| self.expression(it)).collect()),
            },
            Expression::AwaitExpression(it) => self.expression(&it.argument).kind,
            Expression::YieldExpression(it) => {
                let value = it.argument.as_ref().map(|it| self.expression(it)).unwrap_or_default();
                Kind::Yield(Box::new(if it.delegate {
                    Item::Spread(value)
                } else {
                    Item::Value(value)
                }))
            }
            Expression::ImportExpression(it) => match &it.source {
                Expression::StringLiteral(specifier) => {
                    self.builder.import(&specifier.value, Imported::Namespace)
                }
                other => Kind::Unknown(vec![self.expression(other)]),
            },
            Expression::JSXElement(it) => self.element(it),
            Expression::JSXFragment(it) => Kind::Unknown(self.children(&it.children)),
            _ => expression.as_member_expression().map_or(Kind::unknown(), |it| self.member(it)),
        }
    }

    /// The literal that `at` holds with its quotes.
    pub(super) fn string(&self, at: Span, is_raw: bool) -> Kind {
        let quote = self.builder.module.written(at).bytes().next().unwrap_or(b'"');
        let inside = Span { start: at.start + 1, end: at.end.saturating_sub(1) };
        Kind::Text(self.builder.literal(inside, Quoting::new(Form::JavaScript, quote, is_raw)))
    }

    fn chunk(&self, chunk: &TemplateElement<'_>, is_raw: bool) -> Node {
        let at = span(chunk.span);
        Kind::Text(self.builder.literal(at, Quoting::new(Form::JavaScript, b'`', is_raw))).at(at)
    }

    fn template(&mut self, template: &TemplateLiteral<'_>, is_raw: bool) -> Kind {
        if let [only] = &template.quasis[..] {
            return self.chunk(only, is_raw).kind;
        }
        let mut parts = Vec::with_capacity(2 * template.quasis.len());
        for (index, chunk) in template.quasis.iter().enumerate() {
            parts.extend((!chunk.span.is_empty()).then(|| self.chunk(chunk, is_raw)));
            parts.extend(template.expressions.get(index).map(|it| self.expression(it)));
        }
        Kind::Template(parts)
    }

    /// A tag is called with the chunks, which have their raw forms as a member, and then the values.
    fn tagged(&mut self, tagged: &TaggedTemplateExpression<'_>) -> Kind {
        let (tag, at) = (self.expression(&tagged.tag), span(tagged.quasi.span));
        if self.builder.module.written(tag.span) == "String.raw" {
            return self.template(&tagged.quasi, true);
        }
        let chunks = |is_raw| {
            tagged
                .quasi
                .quasis
                .iter()
                .map(|it| Item::Value(self.chunk(it, is_raw)))
                .collect::<Vec<_>>()
        };
        let mut items = chunks(false);
        items.push(Item::Pair(
            Kind::Word("raw".into()).at(at),
            Kind::Collection(Shape::List, chunks(true)).at(at),
        ));
        let values = tagged.quasi.expressions.iter().map(|it| self.expression(it));
        Kind::call(tag, [Kind::Collection(Shape::List, items).at(at)].into_iter().chain(values))
    }

    pub(super) fn key(&mut self, key: &PropertyKey<'_>) -> Node {
        match key {
            PropertyKey::StaticIdentifier(it) => {
                Kind::Word(it.name.as_str().into()).at(span(it.span))
            }
            PropertyKey::PrivateIdentifier(it) => Kind::unknown().at(span(it.span)),
            _ => self.expression(key.to_expression()),
        }
    }

    fn property(&mut self, property: &ObjectPropertyKind<'_>) -> Item {
        let property = match property {
            ObjectPropertyKind::SpreadProperty(it) => {
                return Item::SpreadPairs(self.expression(&it.argument));
            }
            ObjectPropertyKind::ObjectProperty(it) => it,
        };
        let key = self.key(&property.key);
        match &property.value {
            Expression::FunctionExpression(setter) if property.kind == PropertyKind::Set => {
                let setter = self.method(setter, "?", false);
                match &key.kind {
                    Kind::Word(name) => {
                        Item::Pair(Kind::Word(setter_of(name)).at(key.span), setter)
                    }
                    _ => Item::SpreadPairs(Kind::Unknown(vec![setter]).at(key.span)),
                }
            }
            Expression::FunctionExpression(method) => {
                Item::Pair(key, self.method(method, "?", property.kind == PropertyKind::Get))
            }
            value => Item::Pair(key, self.expression(value)),
        }
    }

    pub(super) fn member(&mut self, member: &MemberExpression<'_>) -> Kind {
        let object = self.expression(member.object());
        let name = match member {
            MemberExpression::StaticMemberExpression(it) => it.property.name.as_str().into(),
            MemberExpression::PrivateFieldExpression(it) => format!("#{}", it.field.name).into(),
            MemberExpression::ComputedMemberExpression(it) => match &it.expression {
                Expression::StringLiteral(name) if name.value.starts_with(char::is_alphabetic) => {
                    name.value.as_str().into()
                }
                key => return Kind::Index(Box::new([object, self.expression(key)])),
            },
        };
        match &object.kind {
            Kind::Import(import) if import.what == Imported::Exports => {
                self.builder.import(&import.specifier, Imported::Name(name))
            }
            _ => Kind::Member(Box::new(object), name),
        }
    }

    fn call(&mut self, call: &CallExpression<'_>) -> Kind {
        self.required(call).unwrap_or_else(|| self.invocation(&call.callee, &call.arguments, false))
    }

    fn invocation(
        &mut self,
        callee: &Expression<'_>,
        arguments: &[Argument<'_>],
        is_new: bool,
    ) -> Kind {
        let callee = self.expression(callee);
        let arguments = arguments.iter().map(|argument| match argument {
            Argument::SpreadElement(it) => Item::Spread(self.expression(&it.argument)),
            _ => Item::Value(self.expression(argument.to_expression())),
        });
        Kind::Call(Box::new(Call { callee, arguments: arguments.collect(), is_new }))
    }

    fn assignment(&mut self, assignment: &AssignmentExpression<'_>, at: Span) -> Kind {
        let (target, operand) = (self.target(&assignment.left), self.expression(&assignment.right));
        if let Some(logical) = assignment.operator.to_logical_operator() {
            let old = match self.target(&assignment.left) {
                Target::Variable(variable) => Kind::Variable(variable).at(at),
                Target::Place(place) => place,
                _ => Kind::unknown().at(at),
            };
            return Kind::logical(junction(logical), old, Kind::assign(target, operand).at(at));
        }
        match assignment.operator.to_binary_operator() {
            Some(binary) => Kind::Update(Box::new(Update {
                operator: operator(binary),
                target,
                operand,
                gives_old_value: false,
            })),
            None => Kind::assign(target, operand),
        }
    }

    fn unary(&mut self, unary: &UnaryExpression<'_>, at: Span) -> Kind {
        let operand = self.expression(&unary.argument);
        match unary.operator {
            UnaryOperator::LogicalNot => Kind::Not(Box::new(operand)),
            UnaryOperator::Typeof => Kind::TypeOf(Box::new(operand)),
            UnaryOperator::Void => Kind::Block(vec![operand, Node::default()]),
            UnaryOperator::UnaryNegation => {
                Kind::binary(Operator::Subtract, Kind::Number(0.0).at(at), operand)
            }
            UnaryOperator::UnaryPlus => {
                Kind::binary(Operator::Subtract, operand, Kind::Number(0.0).at(at))
            }
            UnaryOperator::BitwiseNot => {
                Kind::binary(Operator::Subtract, Kind::Number(-1.0).at(at), operand)
            }
            UnaryOperator::Delete => Kind::call(
                Kind::Global("delete".into()).at(at),
                match operand.kind {
                    Kind::Member(object, name) => vec![*object, Kind::Word(name).at(at)],
                    Kind::Index(parts) => Vec::from(*parts),
                    _ => Vec::new(),
                },
            ),
        }
    }

    fn binary(&mut self, binary: &BinaryExpression<'_>, at: Span) -> Kind {
        if binary.operator == BinaryOperator::Addition {
            let (mut terms, mut left) = (vec![&binary.right], &binary.left);
            while let Expression::BinaryExpression(inner) = left
                && inner.operator == BinaryOperator::Addition
            {
                terms.push(&inner.right);
                left = &inner.left;
            }
            return Kind::Sum(
                [left]
                    .into_iter()
                    .chain(terms.into_iter().rev())
                    .map(|it| self.expression(it))
                    .collect(),
            );
        }
        let kind = Kind::binary(
            operator(binary.operator),
            self.expression(&binary.left),
            self.expression(&binary.right),
        );
        match binary.operator {
            BinaryOperator::Inequality | BinaryOperator::StrictInequality => {
                kind.at(at).negated().kind
            }
            _ => kind,
        }
    }
}

fn junction(operator: LogicalOperator) -> Junction {
    match operator {
        LogicalOperator::And => Junction::And,
        LogicalOperator::Or => Junction::Or,
        LogicalOperator::Coalesce => Junction::Coalesce,
    }
}

fn operator(operator: BinaryOperator) -> Operator {
    match operator {
        BinaryOperator::Addition => Operator::Add,
        BinaryOperator::Subtraction => Operator::Subtract,
        BinaryOperator::Multiplication => Operator::Multiply,
        BinaryOperator::Remainder => Operator::Remainder,
        BinaryOperator::StrictEquality | BinaryOperator::StrictInequality => Operator::Equal,
        BinaryOperator::Equality | BinaryOperator::Inequality => Operator::LooselyEqual,
        BinaryOperator::LessThan => Operator::Less,
        BinaryOperator::GreaterThan => Operator::Greater,
        BinaryOperator::LessEqualThan => Operator::AtMost,
        BinaryOperator::GreaterEqualThan => Operator::AtLeast,
        BinaryOperator::In => Operator::In,
        BinaryOperator::Instanceof => Operator::InstanceOf,
        _ => Operator::Other,
    }
}
