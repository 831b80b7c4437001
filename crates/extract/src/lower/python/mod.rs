//! Python.

mod definitions;
mod expressions;
mod scopes;
mod statements;
mod strings;

use ruff_python_ast::token::TokenKind;
use ruff_python_ast::{Expr, PySourceType, Stmt, StmtAssign};
use ruff_python_parser::parse_unchecked_source;
use ruff_text_size::Ranged;
use rustc_hash::FxHashSet;

use crate::ir::{Builder, Label, Module, Name, Span};
use crate::limits::Limit;
use crate::lower::blank;

struct Lowering {
    builder: Builder,
    /// Where `break` and `continue` lead.
    jumps: Option<(Label, Label)>,
    is_in_class: bool,
    /// The innermost class, whose name its private members take.
    class_name: Name,
}

pub fn lower(code: &str, mut builder: Builder) -> Module {
    let mut parsed = parse_unchecked_source(code, PySourceType::Python);
    // A cell with an error is left out, so that it costs nothing in the others.
    if let Some(script) = builder.module.script.clone().filter(|_| parsed.has_invalid_syntax()) {
        let mut kept = code.to_owned();
        for piece in script.pieces.iter().filter(|it| count_errors(&code[it.range.clone()]) > 0) {
            builder.skip(piece.range.clone().into(), Limit::Syntax);
            blank(&mut kept, piece.range.clone());
        }
        parsed = parse_unchecked_source(&kept, PySourceType::Python);
    }
    builder.module.has_unread_code |= parsed.has_invalid_syntax();
    let comments = parsed.tokens().iter().filter(|token| token.kind() == TokenKind::Comment);
    comments.for_each(|comment| builder.comment(span(comment)));

    let mut lowering =
        Lowering { builder, jumps: None, is_in_class: false, class_name: Name::default() };
    lowering.declare_body(parsed.suite());
    let statements = lowering.statements(parsed.suite());
    let mut builder = lowering.builder;
    builder.module.exports = builder.declared().into_iter().collect();
    builder.module.listed_names = listed_names(code, parsed.suite());
    builder.finish(statements)
}

fn listed_names(code: &str, body: &[Stmt]) -> Option<FxHashSet<Name>> {
    let is_all = |it: &&StmtAssign| {
        it.targets.iter().any(|it| code.get(span(it).range()) == Some("__all__"))
    };
    let names = match &*body.iter().filter_map(Stmt::as_assign_stmt).find(is_all)?.value {
        _ if code.matches("__all__").nth(1).is_some() => return None,
        Expr::List(it) => &it.elts,
        Expr::Tuple(it) => &it.elts,
        _ => return None,
    };
    names.iter().map(|it| Some(it.as_string_literal_expr()?.value.to_str().into())).collect()
}

pub fn count_errors(code: &str) -> usize {
    parse_unchecked_source(code, PySourceType::Python).errors().len()
}

fn span(node: &impl Ranged) -> Span {
    Span { start: node.start().into(), end: node.end().into() }
}
