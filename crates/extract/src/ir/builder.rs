//! What every language needs while it is lowered: scopes, functions, labels and limits.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{
    Family, Function, FunctionId, Import, Imported, Kind, Label, Literal, Module, Name, Node, Span,
    TOP_LEVEL, Variable, VariableId, is_patternlike, summary,
};
use crate::embedded::Script;
use crate::limits::{Limit, MAX_NESTING};
use crate::quoting::Quoting;
use crate::{Comment, File, SourceRange};

/// What makes a comment ours.
pub const MARKER: &str = "rexamine:";

pub struct Builder {
    pub module: Module,
    scopes: Vec<Scope>,
    function: FunctionId,
    labels: Label,
    depth: usize,
}

struct Scope {
    names: FxHashMap<Name, VariableId>,
    function: FunctionId,
    /// A Python class, whose names the functions in it do not see.
    is_class: bool,
}

impl Module {
    pub fn empty(file: Arc<File>, family: Family, script: Option<Arc<Script>>) -> Self {
        Module {
            id: 0,
            base: 0,
            dotted_name: Name::default(),
            file,
            family,
            script,
            embedded_patterns: Vec::new(),
            functions: vec![Function::default()],
            variables: Vec::new(),
            assigned_in_loop: FxHashMap::default(),
            polled: Default::default(),
            exports: FxHashMap::default(),
            star_imports: Vec::new(),
            listed_names: None,
            specifiers: Vec::new(),
            is_commonjs: false,
            is_classic_script: false,
            falls_back_to_re: false,
            has_unread_code: false,
            comments: Vec::new(),
            skipped: Vec::new(),
        }
    }

    /// Where a span of its code is in its file.
    pub fn in_file(&self, span: Span) -> SourceRange {
        self.script.as_ref().map_or(span.range(), |script| script.to_file(span.range()))
    }
}

impl Builder {
    pub fn new(module: Module) -> Self {
        let mut builder =
            Builder { module, scopes: Vec::new(), function: TOP_LEVEL, labels: 0, depth: 0 };
        builder.open_scope();
        builder
    }

    pub fn finish(mut self, statements: Vec<Node>) -> Module {
        let span = Span::from(0..self.module.code().len());
        let top = &mut self.module.functions[TOP_LEVEL];
        (top.body, top.span) = (Kind::Block(statements).at(span), span);
        self.module.specifiers.sort_unstable();
        self.module.specifiers.dedup();
        self.module.comments.sort_by_key(|comment| comment.range.start);
        summary::summarise(&mut self.module);
        self.module
    }

    pub fn open_scope(&mut self) {
        self.scopes.push(Scope {
            names: FxHashMap::default(),
            function: self.function,
            is_class: false,
        });
    }

    pub fn open_class_scope(&mut self) {
        self.scopes.push(Scope {
            names: FxHashMap::default(),
            function: self.function,
            is_class: true,
        });
    }

    pub fn close_scope(&mut self) {
        self.scopes.pop();
    }

    /// The names of the innermost scope, in the order of their declaration.
    pub fn declared(&self) -> Vec<(Name, VariableId)> {
        let names = self.scopes.last().into_iter().flat_map(|scope| &scope.names);
        let mut declared: Vec<_> =
            names.map(|(name, variable)| (name.clone(), *variable)).collect();
        declared.sort_unstable_by_key(|(_, variable)| *variable);
        declared
    }

    pub fn is_at_top(&self) -> bool {
        self.scopes.len() == 1
    }

    /// A variable that no name leads to.
    pub fn temporary(&mut self) -> VariableId {
        let owner = &mut self.module.functions[self.function];
        self.module.variables.push(Variable {
            function: self.function,
            slot: owner.slots,
            ..Variable::default()
        });
        owner.slots += 1;
        self.module.variables.len() - 1
    }

    /// The variable of this name in the innermost scope, which is made if it is new.
    pub fn declare(&mut self, name: &str) -> VariableId {
        match self.scopes.last().and_then(|scope| scope.names.get(name)) {
            Some(&variable) => variable,
            None => self.shadow(name),
        }
    }

    /// A new variable, which takes the name from any earlier one.
    pub fn shadow(&mut self, name: &str) -> VariableId {
        let variable = self.temporary();
        self.module.variables[variable].name = name.into();
        self.alias(name, variable);
        variable
    }

    pub fn alias(&mut self, name: &str, variable: VariableId) {
        if let Some(scope) = self.scopes.last_mut() {
            // Most blocks have no names, and most functions fit in this.
            scope.names.reserve(14_usize.saturating_sub(scope.names.len()));
            scope.names.insert(name.into(), variable);
        }
    }

    pub fn lookup(&self, name: &str) -> Option<VariableId> {
        let mut seen =
            self.scopes.iter().rev().filter(|it| !it.is_class || it.function == self.function);
        seen.find_map(|scope| scope.names.get(name).copied())
    }

    /// The module's own variable of this name, which is made if it is new.
    pub fn global(&mut self, name: &str) -> VariableId {
        let inner = self.scopes.split_off(1);
        let function = std::mem::replace(&mut self.function, TOP_LEVEL);
        let variable = self.declare(name);
        self.function = function;
        self.scopes.extend(inner);
        variable
    }

    pub fn read(&self, name: &str) -> Kind {
        self.lookup(name).map_or_else(|| Kind::Global(name.into()), Kind::Variable)
    }

    pub fn label(&mut self) -> Label {
        self.labels += 1;
        self.labels
    }

    /// Begins a function and its scope. Gives the function around it, for [`Builder::end_function`].
    pub fn begin_function(&mut self) -> FunctionId {
        self.module.functions.push(Function::default());
        let outer = std::mem::replace(&mut self.function, self.module.functions.len() - 1);
        self.open_scope();
        outer
    }

    pub fn current_function(&mut self) -> &mut Function {
        &mut self.module.functions[self.function]
    }

    pub fn end_function(&mut self, outer: FunctionId, function: Function) -> FunctionId {
        self.close_scope();
        let begun = self.current_function();
        *begun = Function {
            slots: begun.slots,
            is_generator: begun.is_generator || function.is_generator,
            ..function
        };
        std::mem::replace(&mut self.function, outer)
    }

    /// Goes one level deeper, unless that is too deep. Then `span` is noted as skipped.
    pub fn descend(&mut self, span: Span) -> bool {
        if self.depth >= MAX_NESTING {
            if !self.module.has_unread_code {
                self.skip(span, Limit::Nesting);
            }
            return false;
        }
        self.depth += 1;
        true
    }

    pub fn ascend(&mut self) {
        self.depth -= 1;
    }

    pub fn skip(&mut self, span: Span, limit: Limit) {
        self.module.has_unread_code = true;
        self.module.skipped.push((self.module.in_file(span), limit.to_string()));
    }

    /// Keeps a comment if it is addressed to us.
    pub fn comment(&mut self, span: Span) {
        let text = self.module.written(span);
        if text.contains(MARKER) {
            let comment = Comment { range: self.module.in_file(span), text: text.to_owned() };
            self.module.comments.push(comment);
        }
    }

    pub fn literal(&self, inside: Span, quoting: Quoting) -> Literal {
        let text = self.module.written(inside);
        // The backslash of `"\n"` is the literal's own, and says nothing of patterns.
        let is_spent = |at: usize| {
            !quoting.raw
                && matches!(text.as_bytes()[at..], [b'\\', b'n' | b't' | b'r' | b'\'' | b'"', ..])
        };
        let bytes = text.bytes().enumerate().filter(|&(at, byte)| byte != b'\\' || !is_spent(at));
        Literal {
            inside,
            quoting,
            is_patternlike: is_patternlike(bytes.map(|(_, byte)| byte.into())),
        }
    }

    pub fn import(&mut self, specifier: &str, what: Imported) -> Kind {
        self.module.specifiers.push(specifier.into());
        Kind::Import(Box::new(Import { specifier: specifier.into(), what }))
    }
}
