//! Functions and classes.

use ruff_python_ast::{self as ast, Expr};
use rustc_hash::FxHashMap;

use super::{Lowering, span};
use crate::ir::{
    Class, ClassMember, Function, FunctionId, Kind, Name, Node, Parameter, ParameterKind, Receiver,
    Span, TOP_LEVEL, Target, VariableId, setter_of,
};

/// The decorators that leave what a function returns as it is.
const TRANSPARENT: &[&str] = &[
    "staticmethod",
    "classmethod",
    "property",
    "setter",
    "cached_property",
    "classproperty",
    "lru_cache",
    "cache",
    "wraps",
    "override",
    "final",
    "abstractmethod",
    "dataclass",
];

fn decorator_name(decorator: &Expr) -> &str {
    match decorator {
        Expr::Name(it) => &it.id,
        Expr::Attribute(it) => &it.attr,
        Expr::Call(it) if !it.func.is_call_expr() => decorator_name(&it.func),
        _ => "",
    }
}

/// A class's statements, then each of its names. A method that the body does not read needs no
/// variable, and a large class is made again for every file that derives from it.
fn members(statements: Vec<Node>, names: Vec<(Name, VariableId)>, at: Span) -> Vec<ClassMember> {
    let mut uses = FxHashMap::<VariableId, usize>::default();
    for statement in &statements {
        statement.any(&mut |node| {
            let mut count = |variable: &VariableId| *uses.entry(*variable).or_default() += 1;
            match &node.kind {
                Kind::Variable(variable) => count(variable),
                _ => node.target().into_iter().for_each(|target| {
                    target.for_each(&mut |it| {
                        if let Target::Variable(it) = it {
                            count(it)
                        }
                    })
                }),
            }
            false
        });
    }
    let (mut members, mut methods) = (Vec::new(), FxHashMap::default());
    for statement in statements {
        match &statement.kind {
            Kind::Assign(assignment)
                if let (Target::Variable(variable), Node { kind: Kind::Function(id), .. }) =
                    **assignment
                    && uses[&variable] == 1 =>
            {
                methods.insert(variable, id);
            }
            _ => members.push(ClassMember::Statement(statement)),
        }
    }
    let value = |it| methods.get(&it).map_or(Kind::Variable(it), |&id| Kind::Function(id));
    members.extend(names.into_iter().map(|(name, it)| ClassMember::Field(name, value(it).at(at))));
    members
}

impl Lowering {
    pub(super) fn function(&mut self, definition: &ast::StmtFunctionDef) -> Node {
        let names = || definition.decorator_list.iter().map(|it| decorator_name(&it.expression));
        let has = |wanted: &[&str]| names().any(|name| wanted.contains(&name));
        let header = Function {
            name: definition.name.as_str().into(),
            span: span(definition),
            receiver: match () {
                _ if !self.is_in_class || has(&["staticmethod"]) => Receiver::None,
                _ if has(&["classmethod", "classproperty"]) => Receiver::Class,
                _ => Receiver::FirstParameter,
            },
            is_getter: has(&["property", "cached_property", "classproperty"]),
            hides_result: names().any(|name| !TRANSPARENT.contains(&name)),
            ..Function::default()
        };
        let (function, mut before) = self.define(header, Some(&definition.parameters), |this| {
            this.declare_body(&definition.body);
            Kind::Block(this.statements(&definition.body))
        });
        let mut value = self
            .decorated(Kind::Function(function).at(span(definition)), &definition.decorator_list);
        if !before.is_empty() {
            before.push(value);
            value = Kind::Block(before).at(span(definition));
        }
        value
    }

    /// A property's setter is written with its name, but does not replace it.
    pub(super) fn name_of(&self, definition: &ast::StmtFunctionDef) -> Name {
        let mut names = definition.decorator_list.iter().map(|it| decorator_name(&it.expression));
        match self.is_in_class && names.any(|it| it == "setter") {
            true => setter_of(&definition.name),
            false => definition.name.as_str().into(),
        }
    }

    pub(super) fn lambda(&mut self, lambda: &ast::ExprLambda) -> Kind {
        let header = Function { span: span(lambda), ..Function::default() };
        let body = |this: &mut Self| Kind::Return(Box::new(this.expression(&lambda.body)));
        let (function, mut before) = self.define(header, lambda.parameters.as_deref(), body);
        before.push(Kind::Function(function).at(span(lambda)));
        Kind::Block(before)
    }

    /// Also gives what is evaluated where the function is defined: its defaults and annotations.
    fn define(
        &mut self,
        header: Function,
        parameters: Option<&ast::Parameters>,
        body: impl FnOnce(&mut Self) -> Kind,
    ) -> (FunctionId, Vec<Node>) {
        let (mut before, mut written) = (Vec::new(), Vec::new());
        if let Some(all) = parameters {
            let kinds =
                (all.posonlyargs.iter().chain(&all.args).map(|_| ParameterKind::Positional))
                    .chain(all.vararg.iter().map(|_| ParameterKind::Rest))
                    .chain(all.kwonlyargs.iter().map(|_| ParameterKind::KeywordOnly))
                    .chain(all.kwarg.iter().map(|_| ParameterKind::Keywords));
            for (parameter, kind) in all.iter().zip(kinds) {
                before.extend(parameter.annotation().and_then(|it| self.annotation(it)));
                let default = parameter.default().map(|default| {
                    let value = self.expression(default);
                    if default.is_literal_expr() {
                        return value;
                    }
                    let (kept, at) = (self.builder.temporary(), value.span);
                    self.builder.module.variables[kept].is_per_iteration = true;
                    before.push(Kind::assign(Target::Variable(kept), value).at(at));
                    Kind::Variable(kept).at(at)
                });
                let declared = parameter
                    .annotation()
                    .and_then(|it| self.builder.lookup(&it.as_name_expr()?.id));
                let declared =
                    declared.filter(|&it| self.builder.module.variables[it].function == TOP_LEVEL);
                written.push((parameter, kind, default, declared));
            }
        }
        let outer = self.builder.begin_function();
        let around = (self.jumps.take(), std::mem::take(&mut self.is_in_class));
        let parameters =
            written.into_iter().map(|(parameter, kind, default, declared_type)| Parameter {
                name: parameter.name().as_str().into(),
                target: self.named(parameter.name()),
                default,
                kind,
                annotation: parameter.annotation().map(span),
                declared_type,
                span: span(parameter.name()),
            });
        let parameters = parameters.collect();
        let body = body(self).at(header.span);
        (self.jumps, self.is_in_class) = around;
        (self.builder.end_function(outer, Function { parameters, body, ..header }), before)
    }

    /// An annotation matters only for the calls in it, such as `constr(pattern=…)`.
    pub(super) fn annotation(&mut self, annotation: &Expr) -> Option<Node> {
        self.builder
            .module
            .written(span(annotation))
            .contains('(')
            .then(|| self.expression(annotation))
    }

    pub(super) fn class(&mut self, definition: &ast::StmtClassDef) -> Node {
        let at = span(definition);
        let arguments = definition.arguments.iter();
        let bases = arguments.clone().flat_map(|it| &it.args).map(|base| match base {
            Expr::Subscript(generic) => self.expression(&generic.value),
            _ => self.expression(base),
        });
        let bases = bases.collect();
        let keywords = arguments.flat_map(|it| &it.keywords).map(|it| self.expression(&it.value));
        let mut statements: Vec<_> = keywords.map(|it| Kind::Unknown(vec![it]).at(at)).collect();

        // A class's names are declared as they are bound: until then they are those around it.
        self.builder.open_class_scope();
        let was_in_class = std::mem::replace(&mut self.is_in_class, true);
        let outer = std::mem::replace(&mut self.class_name, definition.name.as_str().into());
        statements.extend(self.statements(&definition.body));
        let names = self.builder.declared().into_iter().map(|(name, it)| (self.mangled(&name), it));
        let members = members(statements, names.collect(), at);
        (self.is_in_class, self.class_name) = (was_in_class, outer);
        self.builder.close_scope();

        let class = Class {
            name: definition.name.as_str().into(),
            bases,
            own_name: None,
            members,
            initialiser: None,
            record_fields: self.record_fields(definition),
        };
        self.decorated(Kind::Class(Box::new(class)).at(at), &definition.decorator_list)
    }

    /// In the class `Rule`, the member `__text` is `_Rule__text`.
    pub(super) fn mangled(&self, name: &str) -> Name {
        match self.class_name.trim_start_matches('_') {
            class if name.starts_with("__") && !name.ends_with("__") && !class.is_empty() => {
                Name::from_iter(["_", class, name])
            }
            _ => name.into(),
        }
    }

    /// `None` unless the class gets a constructor that takes its annotated names in order.
    fn record_fields(&self, definition: &ast::StmtClassDef) -> Option<Vec<Name>> {
        let decorators = definition.decorator_list.iter().map(|it| &it.expression);
        let mut marks = decorators.chain(definition.bases()).map(decorator_name);
        marks.find(|it| matches!(*it, "dataclass" | "define" | "frozen" | "NamedTuple"))?;
        let written = |node| self.builder.module.written(node);
        let fields = definition.body.iter().filter_map(|it| it.as_ann_assign_stmt());
        let fields = fields.filter(|it| !written(span(*it)).contains("init=False"));
        let options = definition.decorator_list.iter().map(span).chain(fields.clone().map(span));
        if options
            .map(written)
            .any(|it| ["init=", "kw_only", "KW_ONLY"].iter().any(|word| it.contains(word)))
        {
            return None;
        }
        let fields = fields.filter(|it| !written(span(&*it.annotation)).contains("ClassVar"));
        fields.map(|it| Some(it.target.as_name_expr()?.id.as_str().into())).collect()
    }

    fn decorated(&mut self, value: Node, decorators: &[ast::Decorator]) -> Node {
        let opaque =
            decorators.iter().filter(|it| !TRANSPARENT.contains(&decorator_name(&it.expression)));
        let (decorators, at): (Vec<_>, _) =
            (opaque.map(|it| self.expression(&it.expression)).collect(), value.span);
        if decorators.is_empty() {
            value
        } else {
            Kind::Decorated(Box::new(value), decorators).at(at)
        }
    }
}
