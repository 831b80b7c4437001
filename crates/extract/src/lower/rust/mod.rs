//! Rust.
//!
//! Items may stand in any order and see no local variable, so each becomes a top-level statement,
//! wherever it is written. An `Option` or a `Result` is its content, or else null. What the common
//! form has no node for is a call of a function in `std` that only the evaluator has.

mod control;
mod definitions;
mod expressions;
mod items;
mod macros;
mod names;
mod parse;
mod patterns;
mod spans;
mod tokens;

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use self::control::JumpTarget;
use self::definitions::Definition;
use self::names::{Scope, ScopeId};
use crate::ir::{Builder, Kind, Module, Node, Span, Target, VariableId};

/// Room for syn at the deepest nesting that it is given, unoptimised.
const STACK: usize = 128 << 20;

struct Lowering {
    builder: Builder,
    scopes: Vec<Scope>,
    context: Context,
    /// The items that are declared, and whose values are still to be lowered.
    waiting: VecDeque<(VariableId, Definition, Context, Span)>,
    jumps: Vec<JumpTarget>,
    /// The variables that are declared `mut`.
    mutable: FxHashSet<VariableId>,
    /// The methods that cannot change `self`.
    readers: FxHashSet<VariableId>,
    /// The bytes that attempts to parse broken code may still waste.
    patience: usize,
}

#[derive(Clone, Copy, Default)]
struct Context {
    scope: ScopeId,
    /// What `Self` means.
    own_type: Option<ScopeId>,
    /// Inside a trait, where that is whichever type implements it.
    is_in_trait: bool,
    is_test: bool,
    should_panic: bool,
    is_in_macro: bool,
}

pub fn lower(code: &str, builder: Builder) -> Module {
    let mut lowering = Lowering {
        builder,
        scopes: vec![Scope::file()],
        context: Context::default(),
        waiting: VecDeque::new(),
        jumps: Vec::new(),
        mutable: FxHashSet::default(),
        readers: FxHashSet::default(),
        patience: code.len().saturating_mul(8).saturating_add(1 << 16),
    };
    let statements = stacker::maybe_grow(STACK, STACK, || {
        let tokens = parse::tokens(code, &mut lowering.builder);
        lowering.file(tokens)
    });
    // proc-macro2 keeps every text that it has parsed until it is told to forget.
    proc_macro2::extra::invalidate_current_thread_spans();
    lowering.builder.finish(statements)
}

/// The brackets and quotes that lack their other half.
pub fn count_errors(code: &str) -> usize {
    tokens::scan(code).unpaired.len()
}

fn intrinsic(name: &str, arguments: impl IntoIterator<Item = Node>, at: Span) -> Kind {
    Kind::call(Kind::Global(format!("std.{name}").into()).at(at), arguments)
}

fn assign(variable: VariableId, value: Node) -> Node {
    let at = value.span;
    Kind::assign(Target::Variable(variable), value).at(at)
}

/// A struct's field may have the name of one of its methods, so the two are kept apart.
fn field_name(name: &syn::Ident) -> crate::ir::Name {
    compact_str::format_compact!(".{name}")
}
