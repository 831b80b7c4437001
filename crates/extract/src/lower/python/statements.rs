//! Statements.

use ruff_python_ast::{self as ast, ExceptHandler, Expr, Pattern, Stmt};

use super::expressions::operator;
use super::{Lowering, span};
use crate::ir::{
    Header, IS_MAIN, Import, Imported, Junction, Kind, Loop, Node, Operator, Span, Target, Update,
    VariableId,
};

/// How far back an import is compared with those before it.
const NEAR_IMPORTS: usize = 64;

impl Lowering {
    pub(super) fn statements(&mut self, body: &[Stmt]) -> Vec<Node> {
        let mut nodes = Vec::with_capacity(body.len());
        for statement in body {
            if self.builder.descend(span(statement)) {
                self.statement(statement, &mut nodes);
                self.builder.ascend();
            }
        }
        nodes
    }

    fn block(&mut self, body: &[Stmt]) -> Node {
        let ends = body.first().zip(body.last());
        let at = ends.map(|(first, last)| Span { start: span(first).start, end: span(last).end });
        at.map(|at| Kind::Block(self.statements(body)).at(at)).unwrap_or_default()
    }

    fn statement(&mut self, statement: &Stmt, nodes: &mut Vec<Node>) {
        let at = span(statement);
        let kind = match statement {
            Stmt::Expr(it) if it.value.is_string_literal_expr() => return,
            Stmt::Expr(it) => return nodes.push(self.expression(&it.value)),
            Stmt::FunctionDef(it) => {
                let (value, name) = (self.function(it), self.name_of(it));
                Kind::assign(self.named(&name), value)
            }
            Stmt::ClassDef(it) => {
                let value = self.class(it);
                Kind::assign(self.named(&it.name), value)
            }
            Stmt::Assign(it) => {
                let value = self.expression(&it.value);
                it.targets
                    .iter()
                    .rev()
                    .fold(value, |value, target| Kind::assign(self.target(target), value).at(at))
                    .kind
            }
            Stmt::AnnAssign(it) => {
                nodes.extend(self.annotation(&it.annotation));
                let Some(value) = &it.value else { return };
                let value = self.expression(value);
                Kind::assign(self.target(&it.target), value)
            }
            Stmt::AugAssign(it) => Kind::Update(Box::new(Update {
                operator: operator(it.op),
                operand: self.expression(&it.value),
                target: self.target(&it.target),
                gives_old_value: false,
            })),
            Stmt::Return(it) => Kind::Return(Box::new(
                it.value.as_ref().map_or(Kind::Null.at(at), |it| self.expression(it)),
            )),
            Stmt::Raise(it) => {
                let errors = it.exc.iter().chain(&it.cause).map(|it| self.expression(it));
                Kind::Throw(Box::new(Kind::Unknown(errors.collect()).at(at)))
            }
            Stmt::Assert(it) => {
                let message = it.msg.as_ref().map(|it| self.expression(it)).unwrap_or_default();
                Kind::branch(
                    self.expression(&it.test),
                    Node::default(),
                    Kind::Throw(Box::new(message)).at(at),
                )
            }
            Stmt::Delete(it) => {
                let delete = |target: &Expr| match target {
                    Expr::Subscript(it) => Some(Kind::call(
                        Kind::Global("del".into()).at(at),
                        [self.expression(&it.value), self.expression(&it.slice)],
                    )),
                    // The class's value shows through, if it has one.
                    Expr::Attribute(_) => {
                        Some(Kind::assign(self.target(target), Kind::unknown().at(at)))
                    }
                    _ => None,
                };
                Kind::Block(it.targets.iter().filter_map(delete).map(|it| it.at(at)).collect())
            }
            Stmt::If(it) => {
                let clauses = it.elif_else_clauses.iter().map(|it| (it.test.as_ref(), &it.body));
                let arms = [(Some(&*it.test), &it.body)].into_iter().chain(clauses);
                let arms = arms
                    .map(|(test, body)| (test.map(|it| self.test(it)), self.block(body)))
                    .collect();
                self.first_of(arms, at)
            }
            Stmt::Match(it) => self.cases(it, at),
            Stmt::While(it) => {
                let header = Header::While {
                    test: self.expression(&it.test),
                    step: Node::default(),
                    tests_first: true,
                };
                self.repetition(header, &it.body, &it.orelse)
            }
            Stmt::For(it) => {
                let header = Header::Each {
                    collection: self.expression(&it.iter),
                    target: self.target(&it.target),
                };
                self.repetition(header, &it.body, &it.orelse)
            }
            Stmt::Break(_) => self.jumps.map_or(Kind::Undefined, |(exit, _)| Kind::Leave(exit)),
            Stmt::Continue(_) => {
                self.jumps.map_or(Kind::Undefined, |(_, next_turn)| Kind::Leave(next_turn))
            }
            Stmt::With(it) => self.with(it, at),
            Stmt::Try(it) => self.attempt(it, at),
            Stmt::Import(it) => return it.names.iter().for_each(|it| self.import(it, nodes)),
            Stmt::ImportFrom(it) => return self.import_from(it, nodes),
            Stmt::TypeAlias(it) => return nodes.extend(self.annotation(&it.value)),
            _ => return,
        };
        nodes.push(kind.at(at));
    }

    fn test(&mut self, test: &Expr) -> Node {
        match self.builder.module.written(span(test)) {
            r#"__name__ == "__main__""# | "__name__ == '__main__'" => {
                Kind::Global(IS_MAIN.into()).at(span(test))
            }
            _ => self.expression(test),
        }
    }

    /// The first arm whose test holds. A long chain is laid flat, so that it does not nest.
    fn first_of(&mut self, arms: Vec<(Option<Node>, Node)>, at: Span) -> Kind {
        if arms.len() <= 8 {
            let nest = |rest, (test, body)| match test {
                Some(test) => Kind::branch(test, body, rest).at(at),
                None => body,
            };
            return arms.into_iter().rev().fold(Node::default(), nest).kind;
        }
        let done = self.builder.label();
        let flat = arms.into_iter().map(|(test, body)| {
            let at = body.span;
            let body = Kind::Block(vec![body, Kind::Leave(done).at(at)]).at(at);
            Kind::branch(test.unwrap_or(Kind::Bool(true).at(at)), body, Node::default()).at(at)
        });
        Kind::Labelled(done, Box::new(Kind::Block(flat.collect()).at(at)))
    }

    fn cases(&mut self, statement: &ast::StmtMatch, at: Span) -> Kind {
        let subject = self.builder.temporary();
        let first =
            Kind::assign(Target::Variable(subject), self.expression(&statement.subject)).at(at);
        let arms = statement.cases.iter().map(|case| {
            let (at, value) = (span(&case.pattern), || Kind::Variable(subject).at(at));
            let mut test = match &case.pattern {
                Pattern::MatchValue(it) => {
                    Kind::binary(Operator::Equal, value(), self.expression(&it.value))
                }
                Pattern::MatchAs(it) if it.pattern.is_none() && it.name.is_none() => {
                    Kind::Bool(true)
                }
                pattern => {
                    let mut names = Vec::new();
                    captures(pattern, &mut names);
                    let targets = names.into_iter().map(|name| self.named(name)).collect();
                    Kind::assign(Target::Sequence(targets), Kind::Unknown(vec![value()]).at(at))
                }
            };
            if let Some(guard) = &case.guard {
                test = Kind::logical(Junction::And, test.at(at), self.expression(guard));
            }
            (Some(test.at(at)), self.block(&case.body))
        });
        let arms = arms.collect();
        Kind::Block(vec![first, self.first_of(arms, at).at(at)])
    }

    fn repetition(&mut self, header: Header, body: &[Stmt], otherwise: &[Stmt]) -> Kind {
        let (label, next_turn) = (self.builder.label(), self.builder.label());
        let outer = self.jumps.replace((label, next_turn));
        let body = self.block(body);
        self.jumps = outer;
        let (at, otherwise) = (body.span, (!otherwise.is_empty()).then(|| self.block(otherwise)));
        Kind::Loop(Box::new(Loop {
            label,
            header,
            body: Kind::Labelled(next_turn, Box::new(body)).at(at),
            otherwise,
        }))
    }

    fn with(&mut self, statement: &ast::StmtWith, at: Span) -> Kind {
        let mut nodes = Vec::new();
        for item in &statement.items {
            let value = self.expression(&item.context_expr);
            let target = item.optional_vars.as_ref().map_or(Target::Nothing, |it| self.target(it));
            let entered = Kind::call(Kind::Global("with".into()).at(at), [value]).at(span(item));
            nodes.push(Kind::assign(target, entered).at(at));
        }
        let body = self.block(&statement.body);
        let has = |words: &[&str]| {
            let mut written =
                statement.items.iter().map(|it| self.builder.module.written(span(it)));
            written.any(|text| words.iter().any(|word| text.contains(word)))
        };
        let catches = has(&["raises(", "Raises", "suppress("]);
        let body = match catches
            && has(&["re.error", "regex.error", "PatternError"])
            && !has(&["suppress("])
        {
            true => Kind::ExpectedFailure(Box::new(body)).at(at),
            false => body,
        };
        nodes.push(if catches {
            Kind::Try(Box::new([body, Node::default()])).at(at)
        } else {
            body
        });
        Kind::Block(nodes)
    }

    fn attempt(&mut self, statement: &ast::StmtTry, at: Span) -> Kind {
        let mut body =
            Kind::Block(vec![self.block(&statement.body), self.block(&statement.orelse)]).at(at);
        let imports = |body: &[Stmt], module: &str| {
            body.iter().any(|statement| match statement {
                Stmt::Import(it) => it.names.iter().any(|it| it.name.as_str() == module),
                Stmt::ImportFrom(it) => it.module.as_deref() == Some(module),
                _ => false,
            })
        };
        let handlers =
            statement.handlers.iter().map(|ExceptHandler::ExceptHandler(handler)| handler);
        // Code that falls back from `regex` to `re` is read as the first, which accepts more.
        if imports(&statement.body, "regex") && handlers.clone().any(|it| imports(&it.body, "re")) {
            self.builder.module.falls_back_to_re = true;
        } else if !statement.handlers.is_empty() {
            let arms = handlers.enumerate().map(|(index, handler)| {
                let (at, is_last) = (span(handler), index + 1 == statement.handlers.len());
                let error = handler.name.as_ref().map_or(Target::Nothing, |name| self.named(name));
                let nodes = vec![
                    Kind::assign(error, Kind::unknown().at(at)).at(at),
                    self.block(&handler.body),
                ];
                ((!is_last).then(|| Kind::unknown().at(at)), Kind::Block(nodes).at(at))
            });
            let arms = arms.collect();
            body = Kind::Try(Box::new([body, self.first_of(arms, at).at(at)])).at(at);
        }
        match &statement.finalbody[..] {
            [] => body.kind,
            finaliser => Kind::Finally(Box::new([body, self.block(finaliser)])),
        }
    }

    fn import(&mut self, alias: &ast::Alias, nodes: &mut Vec<Node>) {
        let (whole, at) = (alias.name.as_str(), span(alias));
        let first = whole.split('.').next().unwrap_or(whole);
        self.builder.module.specifiers.push(whole.into());
        let (name, module) =
            alias.asname.as_ref().map_or((first, first), |name| (name.as_str(), whole));
        let variable = self.builder.declare(name);
        // `import a.b` and `import a.c` bind `a` once. To read a name that is bound twice runs the whole module.
        let mut imports = nodes.iter().rev().take(NEAR_IMPORTS).map_while(imported);
        let earlier = imports.find(|it| it.0 == variable).map(|it| it.1);
        if !earlier.is_some_and(|it| it.specifier == module && it.what == Imported::Namespace) {
            let value = self.builder.import(module, Imported::Namespace).at(at);
            nodes.push(Kind::assign(Target::Variable(variable), value).at(at));
        }
    }

    fn import_from(&mut self, statement: &ast::StmtImportFrom, nodes: &mut Vec<Node>) {
        let module =
            ".".repeat(statement.level as usize) + statement.module.as_deref().unwrap_or_default();
        for alias in &statement.names {
            let (value, at) = (
                self.builder.import(&module, Imported::Name(alias.name.as_str().into())),
                span(alias),
            );
            match alias.asname.as_ref().unwrap_or(&alias.name).as_str() {
                "*" => {
                    self.builder.module.star_imports.push(module.as_str().into());
                    nodes.push(Kind::StarImport(module.as_str().into()).at(at));
                }
                name => nodes.push(Kind::assign(self.named(name), value.at(at)).at(at)),
            }
        }
    }
}

/// The variable that a statement binds to an import.
fn imported(statement: &Node) -> Option<(VariableId, &Import)> {
    let Kind::Assign(assignment) = &statement.kind else { return None };
    match &**assignment {
        (Target::Variable(it), Node { kind: Kind::Import(import), .. }) => Some((*it, import)),
        _ => None,
    }
}

fn captures<'a>(pattern: &'a Pattern, names: &mut Vec<&'a str>) {
    let (name, inner): (_, Vec<&Pattern>) = match pattern {
        Pattern::MatchValue(_) | Pattern::MatchSingleton(_) => return,
        Pattern::MatchAs(it) => (&it.name, it.pattern.as_deref().into_iter().collect()),
        Pattern::MatchStar(it) => (&it.name, Vec::new()),
        Pattern::MatchMapping(it) => (&it.rest, it.patterns.iter().collect()),
        Pattern::MatchSequence(it) => (&None, it.patterns.iter().collect()),
        Pattern::MatchOr(it) => (&None, it.patterns.iter().collect()),
        Pattern::MatchClass(it) => (
            &None,
            it.arguments
                .patterns
                .iter()
                .chain(it.arguments.keywords.iter().map(|it| &it.pattern))
                .collect(),
        ),
    };
    names.extend(name.as_deref());
    inner.into_iter().for_each(|it| captures(it, names));
}
