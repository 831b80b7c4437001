//! Expressions.

use compact_str::ToCompactString;
use syn::{BinOp, Expr, Lit, Member, UnOp};

use super::names::{Meaning, Path, Reached, TYPE, VALUE};
use super::patterns::is_variant;
use super::spans::{between, of_expression, span};
use super::{Lowering, field_name, intrinsic};
use crate::ir::{Item, Junction, Kind, Node, Operator, Shape, Span, Target, Update};
use crate::quoting::{Form, Quoting};

/// The methods that change a `String` in ways that are not worked out.
const STRING_MUTATORS: &[&str] = &[
    "clear",
    "truncate",
    "pop",
    "insert",
    "insert_str",
    "remove",
    "retain",
    "drain",
    "extend",
    "replace_range",
    "split_off",
    "write_str",
    "write_char",
    "write_fmt",
    "clone_from",
    "take",
    "make_ascii_lowercase",
    "make_ascii_uppercase",
    "as_mut",
    "to_mut",
    "get_or_insert",
    "get_or_insert_with",
];

impl Lowering {
    pub(super) fn expression(&mut self, expression: Expr) -> Node {
        let at = of_expression(&expression);
        if !self.builder.descend(at) {
            return Kind::unknown().at(at);
        }
        let node = match expression {
            Expr::Block(it) if it.label.is_none() => self.braces(it.block),
            Expr::Paren(it) => self.expression(*it.expr),
            Expr::Reference(it) if it.mutability.is_some() => self.borrowed_mutably(*it.expr),
            Expr::Reference(it) => self.expression(*it.expr),
            Expr::Unary(it) if matches!(it.op, UnOp::Deref(_)) => self.expression(*it.expr),
            other => self.kind(other, at).at(at),
        };
        self.builder.ascend();
        node
    }

    pub(super) fn expressions(&mut self, all: impl IntoIterator<Item = Expr>) -> Vec<Node> {
        all.into_iter().map(|it| self.expression(it)).collect()
    }

    fn kind(&mut self, expression: Expr, at: Span) -> Kind {
        let items = |nodes: Vec<Node>| nodes.into_iter().map(Item::Value).collect();
        match expression {
            Expr::Lit(it) => self.literal(&it.lit, at),
            Expr::Path(it) if it.qself.is_none() => self.path(&Path::of(&it.path), VALUE).kind,
            Expr::Array(it) => Kind::Collection(Shape::List, items(self.expressions(it.elems))),
            Expr::Tuple(it) if it.elems.is_empty() => Kind::Undefined,
            Expr::Tuple(it) => Kind::Collection(Shape::Tuple, items(self.expressions(it.elems))),
            Expr::Repeat(it) => Kind::Unknown(self.expressions([*it.expr, *it.len])),
            Expr::Struct(it) => self.structure(it, at),
            Expr::Field(it) => {
                let owner = self.expression(*it.base);
                match it.member {
                    Member::Named(name) => Kind::Member(Box::new(owner), field_name(&name)),
                    Member::Unnamed(it) => {
                        Kind::Index(Box::new([owner, Kind::Number(it.index.into()).at(at)]))
                    }
                }
            }
            Expr::Index(it) => self.index(*it.expr, *it.index, at),
            Expr::Call(it) => Kind::call(self.expression(*it.func), self.expressions(it.args)),
            Expr::MethodCall(it) => self.method_call(it, at),
            Expr::Macro(it) => self.macro_call(it.mac, at),
            Expr::Try(it) => intrinsic("content", [self.expression(*it.expr)], at),
            Expr::Await(it) => self.expression(*it.base).kind,
            Expr::Unary(it) if matches!(it.op, UnOp::Not(_)) => match self.expression(*it.expr) {
                Node { kind: Kind::Number(_), .. } => Kind::unknown(),
                operand => operand.negated().kind,
            },
            Expr::Unary(it) => Kind::binary(
                Operator::Subtract,
                Kind::Number(0.0).at(at),
                self.expression(*it.expr),
            ),
            Expr::Binary(it) => self.binary(it, at),
            Expr::Assign(it) => {
                let value = self.expression(*it.right);
                Kind::assign(self.target(*it.left), value)
            }
            Expr::Cast(it) => {
                let is_length = matches!(&*it.expr, Expr::MethodCall(call) if call.method == "len");
                let keeps_value = is_length || matches!(*it.ty, syn::Type::Reference(_));
                let value = self.expression(*it.expr);
                if keeps_value { value.kind } else { Kind::Unknown(vec![value]) }
            }
            Expr::Range(it) => intrinsic("range", self.bounds(it, at), at),
            Expr::Closure(it) => {
                self.closure(it.inputs.into_iter().collect(), at, |this| this.expression(*it.body))
            }
            Expr::Async(it) => {
                Kind::call(self.closure(Vec::new(), at, |this| this.braces(it.block)).at(at), [])
            }
            Expr::Block(it) => self.repetition(it.label, None, Vec::new(), it.block, at),
            Expr::Const(syn::ExprConst { block, .. })
            | Expr::TryBlock(syn::ExprTryBlock { block, .. })
            | Expr::Unsafe(syn::ExprUnsafe { block, .. }) => self.block(block.stmts),
            Expr::If(it) => self.conditional(it),
            Expr::Let(it) => {
                let value = self.expression(*it.expr);
                self.test_of(*it.pat, value).kind
            }
            Expr::Match(it) => self.cases(it, at),
            Expr::ForLoop(it) => self.for_loop(it, at),
            Expr::While(it) => self.while_loop(it.label, Some(*it.cond), it.body, at),
            Expr::Loop(it) => self.while_loop(it.label, None, it.body, at),
            Expr::Break(it) => {
                let value = it.expr.map(|it| self.expression(*it));
                self.jump(it.label, false, value)
            }
            Expr::Continue(it) => self.jump(it.label, true, None),
            Expr::Return(it) => {
                Kind::Return(Box::new(it.expr.map(|it| self.expression(*it)).unwrap_or_default()))
            }
            Expr::Verbatim(tokens) => self.loose(tokens, at),
            _ => Kind::unknown(),
        }
    }

    fn literal(&self, literal: &Lit, at: Span) -> Kind {
        match literal {
            Lit::Str(_) | Lit::ByteStr(_) => {
                let written = self.builder.module.written(at);
                let Some((open, close)) = written.find('"').zip(written.rfind('"')) else {
                    return Kind::unknown();
                };
                let form = Form::Rust { hashes: written[..open].contains('#') };
                let start = at.start as usize;
                let inside = Span::from(start + open + 1..start + close.max(open + 1));
                Kind::Text(
                    self.builder
                        .literal(inside, Quoting::new(form, b'"', written[..open].contains('r'))),
                )
            }
            Lit::Char(it) => Kind::Word(it.value().to_compact_string()),
            Lit::Bool(it) => Kind::Bool(it.value),
            Lit::Int(it) => {
                it.base10_parse::<i32>().map_or(Kind::unknown(), |it| Kind::Number(it.into()))
            }
            _ => Kind::unknown(),
        }
    }

    fn structure(&mut self, structure: syn::ExprStruct, at: Span) -> Kind {
        let own_type = self.path(&Path::of(&structure.path), TYPE);
        let mut items: Vec<_> =
            structure.rest.map(|it| Item::SpreadPairs(self.expression(*it))).into_iter().collect();
        for field in structure.fields {
            let value = self.expression(field.expr);
            items.push(match &field.member {
                Member::Named(name) => {
                    Item::Pair(Kind::Word(field_name(name)).at(span(name.span())), value)
                }
                Member::Unnamed(_) => Item::SpreadPairs(Kind::Unknown(vec![value]).at(at)),
            });
        }
        intrinsic("struct", [Kind::Collection(Shape::Record, items).at(at), own_type], at)
    }

    fn index(&mut self, whole: Expr, index: Expr, at: Span) -> Kind {
        let whole = self.expression(whole);
        match index {
            Expr::Range(range) => {
                intrinsic("slice", [whole].into_iter().chain(self.bounds(range, at)), at)
            }
            _ => Kind::Index(Box::new([whole, self.expression(index)])),
        }
    }

    /// The start of a range, and the end that it stops before.
    fn bounds(&mut self, range: syn::ExprRange, at: Span) -> [Node; 2] {
        let [start, end] = [range.start, range.end]
            .map(|it| it.map(|it| self.expression(*it)).unwrap_or_default());
        match range.limits {
            syn::RangeLimits::Closed(_) => {
                [start, Kind::Sum(vec![end, Kind::Number(1.0).at(at)]).at(at)]
            }
            syn::RangeLimits::HalfOpen(_) => [start, end],
        }
    }

    fn target(&mut self, target: Expr) -> Target {
        match target {
            Expr::Tuple(syn::ExprTuple { elems, .. })
            | Expr::Array(syn::ExprArray { elems, .. })
                if !elems.iter().any(|it| matches!(it, Expr::Tuple(_) | Expr::Array(_))) =>
            {
                Target::Sequence(elems.into_iter().map(|it| self.target(it)).collect())
            }
            _ => match self.expression(target) {
                Node { kind: Kind::Variable(variable), .. } => Target::Variable(variable),
                place => Target::Place(place),
            },
        }
    }

    /// A string is a value here, so what changes one in place is an assignment to where it is kept.
    pub(super) fn changed(
        &mut self,
        place: Expr,
        change: impl FnOnce(&mut Self, Node) -> Kind,
    ) -> Node {
        let target = self.is_local_place(&place).then(|| self.target(place.clone()));
        let old = self.expression(place);
        let at = old.span;
        match (target, change(self, old).at(at)) {
            (Some(target), new) => Kind::assign(target, new).at(at),
            (None, new) => Kind::Unknown(vec![new]).at(at),
        }
    }

    pub(super) fn borrowed_mutably(&mut self, place: Expr) -> Node {
        match self.is_local_place(&place) {
            true => self.changed(place, |_, old| {
                let at = old.span;
                intrinsic("changed", [old], at)
            }),
            false => self.expression(place),
        }
    }

    fn is_local_place(&self, place: &Expr) -> bool {
        match place {
            Expr::Field(it) => self.is_local_place(&it.base),
            Expr::Index(it) => {
                matches!(*it.index, Expr::Lit(_) | Expr::Path(_)) && self.is_local_place(&it.expr)
            }
            Expr::Path(it) => {
                it.path.get_ident().is_some_and(|it| self.builder.lookup(&it.to_string()).is_some())
            }
            _ => false,
        }
    }

    fn method_call(&mut self, call: syn::ExprMethodCall, at: Span) -> Kind {
        let (name, written) = (call.method.to_compact_string(), *call.receiver);
        let named = between(at, span(call.method.span()));
        let method = |receiver: Node| Kind::Member(Box::new(receiver), name.clone()).at(named);
        let is_on_self = matches!(&written, Expr::Path(it) if it.path.is_ident("self"));
        if is_on_self
            && let Some(own_type) = self.context.own_type
            && let Some(Reached::Named(Meaning::Variable(own))) =
                self.find_in(own_type, &name, VALUE, at)
            && self.readers.contains(&own)
        {
            return Kind::call(
                Kind::Variable(own).at(named),
                self.expressions([written].into_iter().chain(call.args)),
            );
        }
        let receiver = match name.as_str() {
            "push" | "push_str" if self.is_local_place(&written) => {
                let append = |this: &mut Self, old| {
                    intrinsic("append", [old].into_iter().chain(this.expressions(call.args)), at)
                };
                return self.changed(written, append).kind;
            }
            _ if STRING_MUTATORS.contains(&name.as_str())
                && (name != "take" || call.args.is_empty()) =>
            {
                self.borrowed_mutably(written)
            }
            _ => self.expression(written),
        };
        let parsed_as = call
            .turbofish
            .filter(|_| matches!(name.as_str(), "parse" | "try_into" | "collect"))
            .and_then(|it| match it.args.first()? {
                syn::GenericArgument::Type(written) => Path::of_type(written),
                _ => None,
            });
        match name.as_str() {
            "unwrap" | "expect" => {
                intrinsic("content", [receiver].into_iter().chain(self.expressions(call.args)), at)
            }
            "is_err" | "unwrap_err" | "expect_err" => {
                let start = receiver.span;
                Kind::call(
                    method(Kind::ExpectedFailure(Box::new(receiver)).at(start)),
                    self.expressions(call.args),
                )
            }
            "collect" => {
                let name = match parsed_as.as_ref().map(Path::last) {
                    Some("String") => "concat",
                    Some(set) if set.ends_with("Set") && set != "RegexSet" => "dedup",
                    _ => "collect",
                };
                Kind::call(Kind::Member(Box::new(receiver), name.into()).at(named), [])
            }
            _ if let Some(path) =
                parsed_as.filter(|it| it.last().starts_with(char::is_uppercase)) =>
            {
                Kind::call(
                    Kind::Member(Box::new(self.path(&path, TYPE)), "from_str".into()).at(named),
                    [receiver],
                )
            }
            _ => Kind::call(method(receiver), self.expressions(call.args)),
        }
    }

    fn binary(&mut self, binary: syn::ExprBinary, at: Span) -> Kind {
        let operator = match binary.op {
            BinOp::Add(_) => {
                let (mut terms, mut left) = (vec![*binary.right], *binary.left);
                while let Expr::Binary(syn::ExprBinary {
                    op: BinOp::Add(_),
                    left: inner,
                    right,
                    ..
                }) = left
                {
                    terms.push(*right);
                    left = *inner;
                }
                return Kind::Sum(
                    self.expressions([left].into_iter().chain(terms.into_iter().rev())),
                );
            }
            BinOp::AddAssign(_) => Operator::Add,
            BinOp::Sub(_) | BinOp::SubAssign(_) => Operator::Subtract,
            BinOp::Mul(_) | BinOp::MulAssign(_) => Operator::Multiply,
            BinOp::Rem(_) | BinOp::RemAssign(_) => Operator::Remainder,
            BinOp::Eq(_) | BinOp::Ne(_) => Operator::Equal,
            BinOp::Lt(_) => Operator::Less,
            BinOp::Gt(_) => Operator::Greater,
            BinOp::Le(_) => Operator::AtMost,
            BinOp::Ge(_) => Operator::AtLeast,
            _ => Operator::Other,
        };
        use BinOp::*;
        if let AddAssign(_) | SubAssign(_) | MulAssign(_) | DivAssign(_) | RemAssign(_)
        | BitXorAssign(_) | BitAndAssign(_) | BitOrAssign(_) | ShlAssign(_) | ShrAssign(_) =
            binary.op
        {
            let (operand, target) = (self.expression(*binary.right), self.target(*binary.left));
            return Kind::Update(Box::new(Update {
                operator,
                target,
                operand,
                gives_old_value: false,
            }));
        }
        if let (Operator::Equal, Expr::Path(right)) = (operator, &*binary.right)
            && let Some(path) = Some(Path::of(&right.path)).filter(Path::is_variant)
        {
            let test = is_variant(self.expression(*binary.left), path.last());
            return if matches!(binary.op, Ne(_)) { test.at(at).negated().kind } else { test };
        }
        let (left, right) = (self.expression(*binary.left), self.expression(*binary.right));
        match binary.op {
            And(_) => Kind::logical(Junction::And, left, right),
            Or(_) => Kind::logical(Junction::Or, left, right),
            Ne(_) => Kind::binary(operator, left, right).at(at).negated().kind,
            _ => Kind::binary(operator, left, right),
        }
    }
}

/// `text.parse().unwrap()` as if the type that it is given to were written in the call.
pub fn with_type(mut value: Expr, wanted: &syn::Type) -> Expr {
    let inner = match &mut value {
        Expr::Try(it) => &mut *it.expr,
        Expr::MethodCall(it) if it.method == "unwrap" || it.method == "expect" => &mut *it.receiver,
        _ => return value,
    };
    if let Expr::MethodCall(call) = inner {
        call.turbofish.get_or_insert_with(|| syn::AngleBracketedGenericArguments {
            colon2_token: None,
            lt_token: Default::default(),
            args: [syn::GenericArgument::Type(wanted.clone())].into_iter().collect(),
            gt_token: Default::default(),
        });
    }
    value
}
