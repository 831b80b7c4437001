//! Functions, blocks, branches and loops.

use compact_str::ToCompactString;
use syn::spanned::Spanned;
use syn::{Expr, FnArg, Item, Pat, Stmt};

use super::names::{Meaning, Path, Reached, Scope, TYPE};
use super::spans::{of_block, span};
use super::{Lowering, assign, intrinsic};
use crate::ir::{
    Function, Header, Kind, Label, Loop, Name, Node, Parameter, ParameterKind, Receiver, Span,
    Target, VariableId,
};

/// A `match` with more arms than this is laid flat, so that it does not nest.
const MAX_NESTED_ARMS: usize = 16;

/// A loop or a labelled block.
pub struct JumpTarget {
    name: Option<syn::Ident>,
    exit: Label,
    next_turn: Option<Label>,
    /// Holds the value that `break` gives.
    result: Option<VariableId>,
}

impl Lowering {
    pub(super) fn function(
        &mut self,
        signature: syn::Signature,
        body: syn::Block,
        at: Span,
    ) -> Kind {
        let is_method = matches!(signature.inputs.first(), Some(FnArg::Receiver(_)));
        let header = Function {
            name: signature.ident.to_compact_string(),
            receiver: match () {
                _ if is_method => Receiver::FirstParameter,
                _ if self.context.is_in_trait => Receiver::This,
                _ => Receiver::None,
            },
            span: at,
            ..Function::default()
        };
        let parameters = signature.inputs.into_iter().map(|input| match input {
            FnArg::Receiver(own) => named(own.self_token.into()),
            FnArg::Typed(typed) => Pat::Type(typed),
        });
        self.callable(header, parameters.collect(), |this| match this.braces(body) {
            body if this.context.should_panic => Kind::ExpectedFailure(Box::new(body)).at(at),
            body => body,
        })
    }

    pub(super) fn closure(
        &mut self,
        parameters: Vec<Pat>,
        at: Span,
        body: impl FnOnce(&mut Self) -> Node,
    ) -> Kind {
        self.callable(Function { span: at, ..Function::default() }, parameters, body)
    }

    fn callable(
        &mut self,
        header: Function,
        written: Vec<Pat>,
        body: impl FnOnce(&mut Self) -> Node,
    ) -> Kind {
        let (outer, jumps) = (self.builder.begin_function(), std::mem::take(&mut self.jumps));
        let mut steps = Vec::new();
        let parameters = written.into_iter().map(|pattern| {
            let declared_type = self.declared_type(&pattern);
            let (pattern, annotation) = match pattern {
                Pat::Type(typed) => (*typed.pat, Some(span(typed.ty.span()))),
                other => (other, None),
            };
            let at = span(pattern.span());
            let target = self.irrefutable(pattern, at, &mut steps);
            let name = match target {
                Target::Variable(it) => self.builder.module.variables[it].name.clone(),
                _ => Name::default(),
            };
            let kind = ParameterKind::Positional;
            Parameter { name, target, default: None, kind, annotation, declared_type, span: at }
        });
        let parameters = parameters.collect();
        match body(self) {
            Node { kind: Kind::Block(nodes), .. } if !nodes.is_empty() => steps.extend(nodes),
            value => steps.push(value),
        }
        let last = steps.pop().unwrap_or_default();
        let end = last.span;
        steps.push(Kind::Return(Box::new(last)).at(end));
        self.jumps = jumps;
        let (body, is_test) = (Kind::Block(steps).at(header.span), self.context.is_test);
        Kind::Function(
            self.builder.end_function(outer, Function { parameters, body, is_test, ..header }),
        )
    }

    fn declared_type(&mut self, parameter: &Pat) -> Option<VariableId> {
        let meaning = match parameter {
            Pat::Ident(it) if it.ident == "self" => {
                Reached::Named(Meaning::Scope(self.context.own_type?))
            }
            Pat::Type(typed) => {
                let owned =
                    if let syn::Type::Reference(it) = &*typed.ty { &it.elem } else { &typed.ty };
                let path = Path::of_type(owned).filter(|it| it.is_camel_case())?;
                self.resolve(&path, TYPE)
            }
            _ => return None,
        };
        match meaning {
            Reached::Named(Meaning::Scope(scope)) => self.scopes[scope].record,
            Reached::Named(Meaning::Variable(import)) => Some(import),
            _ => None,
        }
    }

    pub(super) fn braces(&mut self, block: syn::Block) -> Node {
        let at = of_block(&block);
        match self.block(block.stmts) {
            Kind::Block(mut nodes) if nodes.len() == 1 => nodes.swap_remove(0),
            several => several.at(at),
        }
    }

    pub(super) fn block(&mut self, mut statements: Vec<Stmt>) -> Kind {
        let around = self.context.scope;
        if statements
            .iter()
            .any(|it| matches!(it, Stmt::Item(_)) || super::macros::holds_statics(it))
        {
            self.scopes.push(Scope { parent: Some(around), ..Scope::default() });
            self.context.scope = self.scopes.len() - 1;
            statements = self.declare(statements);
        }
        let has_value = match statements.last() {
            Some(Stmt::Expr(_, semicolon)) => semicolon.is_none(),
            Some(Stmt::Macro(it)) => it.semi_token.is_none(),
            _ => false,
        };
        self.builder.open_scope();
        let mut nodes = Vec::with_capacity(statements.len() + 1);
        statements.into_iter().for_each(|it| self.statement(it, &mut nodes));
        self.builder.close_scope();
        self.context.scope = around;
        let end = nodes.last().map_or(0, |it| it.span.end);
        nodes.extend((!has_value).then(|| Kind::Undefined.at(Span { start: end, end })));
        Kind::Block(nodes)
    }

    fn statement(&mut self, statement: Stmt, nodes: &mut Vec<Node>) {
        let (pattern, value, otherwise) = match statement {
            Stmt::Expr(expression, _) => return nodes.push(self.expression(expression)),
            Stmt::Macro(syn::StmtMacro { attrs, mac, .. }) => {
                return nodes.push(self.expression(Expr::Macro(syn::ExprMacro { attrs, mac })));
            }
            Stmt::Local(syn::Local { pat, init: Some(init), .. }) => {
                (pat, *init.expr, init.diverge)
            }
            Stmt::Local(local) => {
                let at = span(local.let_token.span);
                let target = self.irrefutable(local.pat, at, &mut Vec::new());
                return nodes.push(Kind::assign(target, Kind::unknown().at(at)).at(at));
            }
            Stmt::Item(Item::Static(it)) => (named(it.ident), *it.expr, None),
            Stmt::Item(Item::Const(it)) => (named(it.ident), *it.expr, None),
            Stmt::Item(_) => return,
        };
        let value = match &pattern {
            Pat::Type(typed) => self.expression(super::expressions::with_type(value, &typed.ty)),
            _ => self.expression(value),
        };
        let at = value.span;
        if let Some((_, otherwise)) = otherwise {
            let otherwise = self.expression(*otherwise);
            let test = self.test_of(pattern, value);
            return nodes.push(Kind::branch(test, Node::default(), otherwise).at(at));
        }
        let mut steps = Vec::new();
        nodes.push(Kind::assign(self.irrefutable(pattern, at, &mut steps), value).at(at));
        nodes.extend(steps);
    }

    pub(super) fn conditional(&mut self, branch: syn::ExprIf) -> Kind {
        self.builder.open_scope();
        let (test, then) = (self.expression(*branch.cond), self.braces(branch.then_branch));
        self.builder.close_scope();
        let otherwise = branch.else_branch.map(|(_, it)| self.expression(*it));
        Kind::branch(test, then, otherwise.unwrap_or_default())
    }

    pub(super) fn cases(&mut self, cases: syn::ExprMatch, at: Span) -> Kind {
        let subject = self.builder.temporary();
        let mut steps = vec![assign(subject, self.expression(*cases.expr))];
        let arms = cases.arms.into_iter().map(|arm| {
            self.builder.open_scope();
            let test = self.test_of(arm.pat, Kind::Variable(subject).at(steps[0].span));
            let body = self.expression(*arm.body);
            self.builder.close_scope();
            (test, body)
        });
        let mut arms: Vec<_> = arms.collect();
        // The last arm takes all that is left, but its test still binds its names.
        let last = arms.pop().map(|(test, body)| {
            let at = body.span;
            Kind::Block(vec![test, body]).at(at)
        });
        let last = last.unwrap_or_default();
        if arms.len() <= MAX_NESTED_ARMS {
            let nest = |rest: Node, (test, body): (Node, Node)| {
                let at = Span { start: body.span.start, end: at.end };
                Kind::branch(test, body, rest).at(at)
            };
            steps.push(arms.into_iter().rev().fold(last, nest));
            return Kind::Block(steps);
        }
        let (done, result) = (self.builder.label(), self.builder.temporary());
        let flat = arms.into_iter().map(|(test, body)| {
            let at = body.span;
            let body = Kind::Block(vec![assign(result, body), Kind::Leave(done).at(at)]).at(at);
            Kind::branch(test, body, Node::default()).at(at)
        });
        let flat = Kind::Block(flat.chain([assign(result, last)]).collect()).at(at);
        steps.extend([Kind::Labelled(done, Box::new(flat)).at(at), Kind::Variable(result).at(at)]);
        Kind::Block(steps)
    }

    pub(super) fn for_loop(&mut self, each: syn::ExprForLoop, at: Span) -> Kind {
        let is_changed = matches!(&*each.expr, Expr::Reference(it) if it.mutability.is_some());
        let mut collection = self.expression(*each.expr);
        let (start, mut steps) = (collection.span, Vec::new());
        if is_changed {
            let method = Kind::Member(Box::new(collection), "iter_mut".into());
            collection = Kind::call(method.at(start), []).at(start);
        }
        let collection = intrinsic("elements", [collection], start).at(start);
        self.builder.open_scope();
        let header =
            Header::Each { target: self.irrefutable(*each.pat, start, &mut steps), collection };
        let repetition = self.repetition(each.label, Some(header), steps, each.body, at);
        self.builder.close_scope();
        repetition
    }

    pub(super) fn while_loop(
        &mut self,
        label: Option<syn::Label>,
        test: Option<Expr>,
        body: syn::Block,
        at: Span,
    ) -> Kind {
        self.builder.open_scope();
        let test = test.map_or(Kind::Bool(true).at(at), |it| self.expression(it));
        let header = Header::While { test, step: Node::default(), tests_first: true };
        let repetition = self.repetition(label, Some(header), Vec::new(), body, at);
        self.builder.close_scope();
        repetition
    }

    /// A loop, or without a header a labelled block. `steps` come before its body.
    pub(super) fn repetition(
        &mut self,
        label: Option<syn::Label>,
        header: Option<Header>,
        mut steps: Vec<Node>,
        body: syn::Block,
        at: Span,
    ) -> Kind {
        let (exit, next_turn) =
            (self.builder.label(), header.is_some().then(|| self.builder.label()));
        self.jumps.push(JumpTarget {
            name: label.map(|it| it.name.ident),
            exit,
            next_turn,
            result: None,
        });
        let inside = of_block(&body);
        steps.push(self.braces(body));
        let (body, result) =
            (Kind::Block(steps).at(inside), self.jumps.pop().and_then(|it| it.result));
        let whole = match (header.zip(next_turn), result) {
            (Some((header, next_turn)), _) => {
                let body = Kind::Labelled(next_turn, Box::new(body)).at(inside);
                Kind::Loop(Box::new(Loop { label: exit, header, body, otherwise: None }))
            }
            (None, Some(result)) => Kind::Labelled(exit, Box::new(assign(result, body))),
            (None, None) => Kind::Labelled(exit, Box::new(body)),
        };
        match result {
            Some(result) => Kind::Block(vec![whole.at(at), Kind::Variable(result).at(at)]),
            None => whole,
        }
    }

    /// `break` with its value, if it has one, or `continue`.
    pub(super) fn jump(
        &mut self,
        label: Option<syn::Lifetime>,
        goes_on: bool,
        value: Option<Node>,
    ) -> Kind {
        let target = self.jumps.iter_mut().rfind(|target| match &label {
            Some(label) => target.name.as_ref() == Some(&label.ident),
            None => target.next_turn.is_some(),
        });
        let Some(target) = target else { return Kind::Unknown(value.into_iter().collect()) };
        let leave = Kind::Leave(target.next_turn.filter(|_| goes_on).unwrap_or(target.exit));
        let Some(value) = value else { return leave };
        let (result, at) =
            (*target.result.get_or_insert_with(|| self.builder.temporary()), value.span);
        Kind::Block(vec![assign(result, value), leave.at(at)])
    }
}

pub fn named(ident: syn::Ident) -> Pat {
    Pat::Ident(syn::PatIdent {
        attrs: Vec::new(),
        by_ref: None,
        mutability: None,
        ident,
        subpat: None,
    })
}
