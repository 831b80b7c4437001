//! Statements.

use oxc_ast::ast::*;
use oxc_span::GetSpan;

use super::bindings::declared_by;
use super::modules::declaration_in;
use super::{Jumps, Lowering, span};
use crate::ir::{Header, Junction, Kind, Label, Loop, Node, Operator, Span, Target};

impl Lowering {
    /// The statements of the scope that is open. Imports and functions come first, as they are hoisted.
    pub(super) fn statements<'b, 'a: 'b>(
        &mut self,
        statements: impl Iterator<Item = &'b Statement<'a>> + Clone,
    ) -> Vec<Node> {
        let mut nodes = self.hoist(statements.clone());
        statements.for_each(|statement| self.statement_into(statement, &mut nodes));
        nodes
    }

    fn hoist<'b, 'a: 'b>(
        &mut self,
        statements: impl Iterator<Item = &'b Statement<'a>> + Clone,
    ) -> Vec<Node> {
        let mut nodes = Vec::new();
        for statement in statements.clone() {
            self.declare_module_item(statement, &mut nodes);
            declaration_in(statement).into_iter().for_each(|it| self.declare_in_block(it));
        }
        for declaration in statements.filter_map(declaration_in) {
            if let Declaration::FunctionDeclaration(function) = declaration {
                nodes.extend(self.function_declaration(function));
            }
        }
        nodes
    }

    pub(super) fn block(&mut self, statements: &[Statement<'_>]) -> Kind {
        self.builder.open_scope();
        let nodes = self.statements(statements.iter());
        self.builder.close_scope();
        Kind::Block(nodes)
    }

    fn statement_into(&mut self, statement: &Statement<'_>, nodes: &mut Vec<Node>) {
        if let Some(declaration) = statement.as_declaration() {
            self.declaration(declaration, nodes);
        } else if let Some(item) = statement.as_module_declaration() {
            self.module_item(item, nodes);
        } else {
            nodes.push(self.statement(statement));
        }
    }

    pub(super) fn declaration(&mut self, declaration: &Declaration<'_>, nodes: &mut Vec<Node>) {
        let (name, value) = match declaration {
            Declaration::VariableDeclaration(it) => return self.variables(it, nodes),
            Declaration::ClassDeclaration(it) if !it.declare => (it.id.as_ref(), self.class(it)),
            Declaration::TSEnumDeclaration(it) => (Some(&it.id), self.enumeration(it)),
            Declaration::TSNamespaceDeclaration(it) => (Some(&it.id), self.namespace(it)),
            Declaration::TSImportEqualsDeclaration(it) => (Some(&it.id), self.import_equals(it)),
            _ => return,
        };
        let target = name.map_or(Target::Nothing, |it| self.named(&it.name, it.span));
        let at = span(declaration.span());
        nodes.push(Kind::assign(target, value.at(at)).at(at));
    }

    fn variables(&mut self, declaration: &VariableDeclaration<'_>, nodes: &mut Vec<Node>) {
        for declarator in declaration.declarations.iter().filter(|_| !declaration.declare) {
            let at = span(declarator.span);
            let value = match &declarator.init {
                Some(value) => self.expression(value),
                None if declaration.kind.is_var() => continue,
                None => Kind::Undefined.at(at),
            };
            let target = self.binding(&declarator.id);
            self.name_function(&target, &value);
            self.bind_import(target, value, at, nodes);
        }
    }

    fn statement(&mut self, statement: &Statement<'_>) -> Node {
        let at = span(statement.span());
        if !self.builder.descend(at) {
            return Node::default();
        }
        let names = std::mem::take(&mut self.labels);
        let optional = |this: &mut Self, value: &Option<Expression<'_>>| {
            value.as_ref().map(|it| this.expression(it))
        };
        let kind = match statement {
            Statement::ExpressionStatement(it) => {
                let node = self.expression(&it.expression);
                self.builder.ascend();
                return node;
            }
            Statement::ReturnStatement(it) => {
                Kind::Return(Box::new(optional(self, &it.argument).unwrap_or_default()))
            }
            Statement::ThrowStatement(it) => Kind::Throw(Box::new(self.expression(&it.argument))),
            Statement::IfStatement(it) => {
                let (test, then) = (self.expression(&it.test), self.statement(&it.consequent));
                Kind::branch(
                    test,
                    then,
                    it.alternate.as_ref().map(|it| self.statement(it)).unwrap_or_default(),
                )
            }
            Statement::BreakStatement(it) => {
                self.jump(&it.label, |it| it.takes_bare_break, |it| Some(it.exit))
            }
            Statement::ContinueStatement(it) => {
                self.jump(&it.label, |it| it.next_turn.is_some(), |it| it.next_turn)
            }
            Statement::LabeledStatement(it) => {
                self.labels = names;
                self.labels.push(it.label.name.as_str().into());
                let exit = self.builder.label();
                self.jumps.push(Jumps {
                    names: self.labels.clone(),
                    takes_bare_break: false,
                    exit,
                    next_turn: None,
                });
                let body = self.statement(&it.body);
                self.jumps.pop();
                Kind::Labelled(exit, Box::new(body))
            }
            Statement::WhileStatement(_)
            | Statement::DoWhileStatement(_)
            | Statement::ForStatement(_)
            | Statement::ForInStatement(_)
            | Statement::ForOfStatement(_) => {
                let (exit, next_turn) = (self.builder.label(), self.builder.label());
                self.jumps.push(Jumps {
                    names,
                    takes_bare_break: true,
                    exit,
                    next_turn: Some(next_turn),
                });
                let was_in_loop = std::mem::replace(&mut self.is_in_loop, true);
                self.builder.open_scope();
                let nodes = self.repetition(statement, exit, next_turn);
                self.builder.close_scope();
                self.is_in_loop = was_in_loop;
                self.jumps.pop();
                Kind::Block(nodes)
            }
            Statement::SwitchStatement(it) => self.switch(it),
            Statement::TryStatement(it) => self.attempt(it),
            Statement::WithStatement(it) => {
                Kind::Unknown(vec![self.expression(&it.object), self.statement(&it.body)])
            }
            Statement::BlockStatement(it) => self.block(&it.body),
            _ if statement.is_declaration() => self.block(std::slice::from_ref(statement)),
            _ => Kind::Undefined,
        };
        self.builder.ascend();
        kind.at(at)
    }

    fn jump(
        &self,
        label: &Option<LabelIdentifier<'_>>,
        takes_bare: fn(&Jumps) -> bool,
        goal: fn(&Jumps) -> Option<Label>,
    ) -> Kind {
        let is_meant = |it: &&Jumps| match label {
            Some(label) => it.names.iter().any(|name| name == label.name.as_str()),
            None => takes_bare(it),
        };
        self.jumps.iter().rev().find(is_meant).and_then(goal).map_or(Kind::Undefined, Kind::Leave)
    }

    fn repetition(
        &mut self,
        statement: &Statement<'_>,
        label: Label,
        next_turn: Label,
    ) -> Vec<Node> {
        let (mut nodes, at) = (Vec::new(), span(statement.span()));
        let plain = |test, tests_first| Header::While { test, step: Node::default(), tests_first };
        let (header, body) = match statement {
            Statement::WhileStatement(it) => (plain(self.expression(&it.test), true), &it.body),
            Statement::DoWhileStatement(it) => (plain(self.expression(&it.test), false), &it.body),
            Statement::ForStatement(it) => {
                match &it.init {
                    Some(ForStatementInit::VariableDeclaration(declaration)) => {
                        if !declaration.kind.is_var() {
                            self.declare_variables(declaration);
                        }
                        self.variables(declaration, &mut nodes);
                    }
                    Some(other) => nodes.push(self.expression(other.to_expression())),
                    None => {}
                }
                let test =
                    it.test.as_ref().map_or(Kind::Bool(true).at(at), |it| self.expression(it));
                let step = it.update.as_ref().map(|it| self.expression(it)).unwrap_or_default();
                (Header::While { test, step, tests_first: true }, &it.body)
            }
            Statement::ForOfStatement(it) => {
                let collection = self.expression(&it.right);
                (Header::Each { target: self.loop_target(&it.left), collection }, &it.body)
            }
            Statement::ForInStatement(it) => {
                let keys =
                    Kind::Member(Box::new(Kind::Global("Object".into()).at(at)), "keys".into());
                let collection =
                    Kind::call(keys.at(at), [self.expression(&it.right)]).at(span(it.right.span()));
                (Header::Each { target: self.loop_target(&it.left), collection }, &it.body)
            }
            _ => return nodes,
        };
        let body = Kind::Labelled(next_turn, Box::new(self.statement(body))).at(span(body.span()));
        nodes.push(Kind::Loop(Box::new(Loop { label, header, body, otherwise: None })).at(at));
        nodes
    }

    fn loop_target(&mut self, left: &ForStatementLeft<'_>) -> Target {
        let Some(declaration) = declared_by(left) else {
            return self.target(left.to_assignment_target());
        };
        if !declaration.kind.is_var() {
            self.declare_variables(declaration);
        }
        declaration.declarations.first().map_or(Target::Nothing, |it| self.binding(&it.id))
    }

    /// Each case is an `if`, and a variable says that the one before it fell through.
    fn switch(&mut self, switch: &SwitchStatement<'_>) -> Kind {
        let at = span(switch.span);
        let (value, falls, exit) =
            (self.builder.temporary(), self.builder.temporary(), self.builder.label());
        let set = |variable, to: Node| Kind::assign(Target::Variable(variable), to).at(at);
        let mut nodes = vec![
            set(value, self.expression(&switch.discriminant)),
            set(falls, Kind::Bool(false).at(at)),
        ];
        self.jumps.push(Jumps { names: Vec::new(), takes_bare_break: true, exit, next_turn: None });
        self.builder.open_scope();
        nodes.extend(self.hoist(switch.cases.iter().flat_map(|case| &case.consequent)));
        for (index, case) in switch.cases.iter().enumerate() {
            let at: Span = span(case.span);
            let test = match &case.test {
                Some(test) => Kind::binary(
                    Operator::Equal,
                    Kind::Variable(value).at(at),
                    self.expression(test),
                ),
                None if index + 1 == switch.cases.len() => Kind::Bool(true),
                None => Kind::unknown(),
            };
            let mut body = Vec::new();
            case.consequent.iter().for_each(|statement| self.statement_into(statement, &mut body));
            if !body.last().is_some_and(|it| {
                matches!(it.kind, Kind::Leave(_) | Kind::Return(_) | Kind::Throw(_))
            }) {
                body.push(set(falls, Kind::Bool(true).at(at)));
            }
            let test = Kind::logical(Junction::Or, Kind::Variable(falls).at(at), test.at(at));
            nodes.push(Kind::branch(test.at(at), Kind::Block(body).at(at), Node::default()).at(at));
        }
        self.builder.close_scope();
        self.jumps.pop();
        Kind::Labelled(exit, Box::new(Kind::Block(nodes).at(at)))
    }

    fn attempt(&mut self, statement: &TryStatement<'_>) -> Kind {
        let mut body = self.block(&statement.block.body).at(span(statement.block.span));
        if let Some(handler) = &statement.handler {
            let at = span(handler.span);
            self.builder.open_scope();
            let error = handler.param.as_ref().map_or(Target::Nothing, |it| {
                self.declare_pattern(&it.pattern, false);
                self.binding(&it.pattern)
            });
            let nodes = vec![
                Kind::assign(error, Kind::unknown().at(at)).at(at),
                self.block(&handler.body.body).at(at),
            ];
            self.builder.close_scope();
            body = Kind::Try(Box::new([body, Kind::Block(nodes).at(at)])).at(span(statement.span));
        }
        match &statement.finalizer {
            Some(it) => Kind::Finally(Box::new([body, self.block(&it.body).at(span(it.span))])),
            None => body.kind,
        }
    }
}
