//! JavaScript and TypeScript.

mod bindings;
mod definitions;
mod expressions;
mod jsx;
mod modules;
mod parse;
mod statements;

pub use modules::STAR_HELPERS;
use oxc_allocator::Allocator;
pub use parse::count_errors;

use crate::Language;
use crate::ir::{Builder, Label, Module, Name, Span};
use crate::limits::Limit;

struct Lowering {
    builder: Builder,
    /// Where `break` and `continue` lead, innermost last.
    jumps: Vec<Jumps>,
    /// The labels that stand before the statement being lowered.
    labels: Vec<Name>,
    is_in_loop: bool,
    has_module_syntax: bool,
}

struct Jumps {
    names: Vec<Name>,
    /// A bare `break` passes over a labelled block.
    takes_bare_break: bool,
    exit: Label,
    next_turn: Option<Label>,
}

pub fn lower(code: &str, language: Language, mut builder: Builder) -> Module {
    let arena = Allocator::default();
    let script = builder.module.script.clone();
    let pieces: Vec<_> =
        script.iter().flat_map(|it| &it.pieces).map(|it| it.range.clone()).collect();
    let parsed = parse::parse(&arena, code, language, &pieces);

    builder.module.has_unread_code |= !parsed.lost.is_empty();
    let is_quiet = |at: usize| {
        script.iter().flat_map(|it| &it.pieces).any(|it| !it.is_block && it.range.contains(&at))
    };
    let may_hide = |text: &str| ["/", "RegExp", "`"].iter().any(|sign| text.contains(sign));
    if let Some(lost) =
        parsed.lost.iter().find(|it| !is_quiet(it.start) && may_hide(&code[(*it).clone()]))
    {
        builder.skip(lost.clone().into(), Limit::Syntax);
    }
    for comment in parsed.programs.iter().flat_map(|program| &program.comments) {
        builder.comment(span(comment.span));
    }

    let mut lowering = Lowering {
        builder,
        jumps: Vec::new(),
        labels: Vec::new(),
        is_in_loop: false,
        has_module_syntax: false,
    };
    let statements: Vec<_> = parsed.programs.iter().flat_map(|program| &program.body).collect();
    statements.iter().for_each(|statement| lowering.declare_vars(statement));
    let statements = lowering.statements(statements.into_iter());

    let Lowering { mut builder, has_module_syntax, .. } = lowering;
    let module = &mut builder.module;
    module.is_commonjs |= !has_module_syntax && code.contains("exports");
    module.is_classic_script =
        !has_module_syntax && !module.is_commonjs && module.specifiers.is_empty();
    builder.finish(statements)
}

fn span(span: oxc_span::Span) -> Span {
    Span { start: span.start, end: span.end }
}
