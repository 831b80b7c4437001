//! Functions, classes and enums.

use oxc_ast::ast::*;
use oxc_span::GetSpan;

use super::{Lowering, span};
use crate::ir::{
    self, ClassMember, FunctionId, Item, Kind, Name, Node, Parameter, ParameterKind, Receiver,
    Shape, Span, Target,
};

impl Lowering {
    pub(super) fn function_declaration(&mut self, function: &Function<'_>) -> Option<Node> {
        let (name, at) =
            (function.id.as_ref().filter(|_| function.body.is_some())?, span(function.span));
        let value = self.function(function, &name.name).at(at);
        Some(Kind::assign(self.named(&name.name, name.span), value).at(at))
    }

    /// Gives `const f = () => …` the name of its variable.
    pub(super) fn name_function(&mut self, target: &Target, value: &Node) {
        if let (Target::Variable(variable), Kind::Function(function)) = (target, &value.kind) {
            let module = &mut self.builder.module;
            module.functions[*function].name = module.variables[*variable].name.clone();
        }
    }

    pub(super) fn function(&mut self, function: &Function<'_>, name: &str) -> Kind {
        let header = ir::Function {
            name: name.into(),
            span: span(function.span),
            receiver: Receiver::This,
            is_generator: function.generator,
            ..ir::Function::default()
        };
        let mut own_name = None;
        let id = self.define(header, Some(&function.params), |this| {
            let own = function.id.as_ref().filter(|_| function.is_expression());
            own_name = own.map(|it| this.builder.declare(&it.name));
            let mut nodes = this.parameter_properties(&function.params);
            nodes.extend(function.body.iter().flat_map(|body| this.body(body)));
            Kind::Block(nodes)
        });
        self.builder.module.functions[id].own_name = own_name;
        Kind::Function(id)
    }

    pub(super) fn arrow(&mut self, arrow: &ArrowFunctionExpression<'_>) -> Kind {
        let header = ir::Function { span: span(arrow.span), ..ir::Function::default() };
        Kind::Function(self.define(header, Some(&arrow.params), |this| match &arrow.body {
            ArrowFunctionBody::FunctionBody(body) => Kind::Block(this.body(body)),
            value => Kind::Return(Box::new(this.expression(value.to_expression()))),
        }))
    }

    fn define(
        &mut self,
        header: ir::Function,
        parameters: Option<&FormalParameters<'_>>,
        body: impl FnOnce(&mut Self) -> Kind,
    ) -> FunctionId {
        let outer = self.builder.begin_function();
        let around = (std::mem::take(&mut self.jumps), std::mem::take(&mut self.is_in_loop));
        let parameters = parameters.map(|it| self.parameters(it)).unwrap_or_default();
        let mut function = ir::Function { parameters, ..header };
        if self.builder.descend(function.span) {
            function.body = body(self).at(function.span);
            self.builder.ascend();
        }
        (self.jumps, self.is_in_loop) = around;
        self.builder.end_function(outer, function)
    }

    fn body(&mut self, body: &FunctionBody<'_>) -> Vec<Node> {
        body.statements.iter().for_each(|statement| self.declare_vars(statement));
        self.statements(body.statements.iter())
    }

    fn parameters(&mut self, parameters: &FormalParameters<'_>) -> Vec<Parameter> {
        let rest =
            parameters.rest.iter().map(|it| (&it.rest.argument, None, None, ParameterKind::Rest));
        let all = parameters.items.iter().map(|it| {
            (
                &it.pattern,
                it.initializer.as_ref(),
                it.type_annotation.as_ref(),
                ParameterKind::Positional,
            )
        });
        let all = all.chain(rest);
        all.clone().for_each(|(pattern, ..)| self.declare_pattern(pattern, false));
        all.map(|(pattern, default, annotation, kind)| Parameter {
            name: pattern.get_identifier_name().map(|it| it.as_str().into()).unwrap_or_default(),
            target: self.binding(pattern),
            default: default.map(|it| self.expression(it)),
            kind,
            annotation: annotation.map(|it| span(it.type_annotation.span())),
            declared_type: None,
            span: span(pattern.span()),
        })
        .collect()
    }

    /// TypeScript's `constructor(private a)`.
    fn parameter_properties(&mut self, parameters: &FormalParameters<'_>) -> Vec<Node> {
        let kept = parameters.items.iter().filter(|it| it.accessibility.is_some() || it.readonly);
        kept.filter_map(|it| {
            let (name, at) = (it.pattern.get_identifier_name()?, span(it.span));
            Some(set_field(name.as_str().into(), self.builder.read(&name).at(at), at))
        })
        .collect()
    }

    pub(super) fn class(&mut self, class: &Class<'_>) -> Kind {
        let bases = class.heritage.iter().map(|it| self.expression(&it.expression)).collect();
        let name: Name = class.id.as_ref().map(|it| it.name.as_str().into()).unwrap_or_default();
        self.builder.open_scope();
        let own_name = (!name.is_empty()).then(|| self.builder.declare(&name));
        let (mut members, mut fields) = (Vec::new(), Vec::new());
        for element in &class.body.body {
            let key = element.property_key().and_then(member_name);
            let (value, decorators) = match element {
                ClassElement::MethodDefinition(it) if it.value.body.is_some() => {
                    let method = self.method(
                        &it.value,
                        key.as_deref().unwrap_or("?"),
                        it.kind == MethodDefinitionKind::Get,
                    );
                    let decorators = it
                        .value
                        .params
                        .items
                        .iter()
                        .flat_map(|it| &it.decorators)
                        .chain(&it.decorators);
                    (Some(method), decorators.collect())
                }
                ClassElement::PropertyDefinition(it) => (
                    self.field(it.value.as_ref(), it.r#static, &key, &mut fields),
                    it.decorators.iter().collect(),
                ),
                ClassElement::AccessorProperty(it) => (
                    self.field(it.value.as_ref(), it.r#static, &key, &mut fields),
                    it.decorators.iter().collect(),
                ),
                ClassElement::StaticBlock(it) => {
                    members.push(ClassMember::Statement(self.block(&it.body).at(span(it.span))));
                    continue;
                }
                _ => (None, Vec::new()),
            };
            members.extend(
                decorators
                    .into_iter()
                    .map(|it| ClassMember::Statement(self.expression(&it.expression))),
            );
            let is_setter = element.method_definition_kind() == Some(MethodDefinitionKind::Set);
            members.extend(value.map(|value| match key {
                Some(key) if is_setter => ClassMember::Field(ir::setter_of(&key), value),
                Some(key) => ClassMember::Field(key, value),
                None => ClassMember::Statement(Kind::Unknown(vec![value]).at(span(element.span()))),
            }));
        }
        members.extend(
            class
                .decorators
                .iter()
                .map(|it| ClassMember::Statement(self.expression(&it.expression))),
        );
        let initialiser = (!fields.is_empty()).then(|| {
            let header = ir::Function {
                name: name.clone(),
                span: span(class.span),
                receiver: Receiver::This,
                ..ir::Function::default()
            };
            self.define(header, None, |this| {
                let set = |(key, value): (Option<Name>, &Expression<'_>)| {
                    set_field(key.unwrap_or_default(), this.expression(value), span(value.span()))
                };
                Kind::Block(fields.into_iter().map(set).collect())
            })
        });
        self.builder.close_scope();
        Kind::Class(Box::new(ir::Class {
            name,
            bases,
            own_name,
            members,
            initialiser,
            record_fields: None,
        }))
    }

    /// The value of a static field. That of any other is added to `fields`.
    fn field<'b, 'a>(
        &mut self,
        value: Option<&'b Expression<'a>>,
        is_static: bool,
        key: &Option<Name>,
        fields: &mut Vec<(Option<Name>, &'b Expression<'a>)>,
    ) -> Option<Node> {
        if !is_static {
            fields.push((key.clone(), value?));
        }
        value.filter(|_| is_static).map(|value| self.expression(value))
    }

    pub(super) fn method(&mut self, function: &Function<'_>, name: &str, is_getter: bool) -> Node {
        let method = self.function(function, name);
        if let Kind::Function(id) = method {
            self.builder.module.functions[id].is_getter = is_getter;
        }
        method.at(span(function.span))
    }

    pub(super) fn enumeration(&mut self, declaration: &TSEnumDeclaration<'_>) -> Kind {
        let entries = declaration.body.members.iter().map(|member| {
            let at = span(member.span);
            let value = member
                .initializer
                .as_ref()
                .map_or(Kind::unknown().at(at), |it| self.expression(it));
            Item::Pair(Kind::Word(member.id.static_name().as_str().into()).at(at), value)
        });
        Kind::Collection(Shape::Record, entries.collect())
    }
}

fn member_name(key: &PropertyKey<'_>) -> Option<Name> {
    match key {
        PropertyKey::PrivateIdentifier(it) => Some(format!("#{}", it.name).into()),
        _ => key.static_name().map(Name::from),
    }
}

fn set_field(name: Name, value: Node, at: Span) -> Node {
    let field = Kind::Member(Box::new(Kind::This.at(at)), name);
    Kind::assign(Target::Place(field.at(at)), value).at(at)
}
