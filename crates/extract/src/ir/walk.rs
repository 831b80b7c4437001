//! The parts of each node.

use super::{ClassMember, Header, Item, Kind, Node, Target};

impl Node {
    /// Visits the nodes directly inside this one. A function's body is not among them.
    pub fn for_each_child<'m>(&'m self, visit: &mut dyn FnMut(&'m Node)) {
        match &self.kind {
            Kind::Unknown(nodes)
            | Kind::Template(nodes)
            | Kind::Sum(nodes)
            | Kind::Block(nodes) => nodes.iter().for_each(visit),
            Kind::Member(node, _)
            | Kind::Not(node)
            | Kind::TypeOf(node)
            | Kind::Labelled(_, node)
            | Kind::Return(node)
            | Kind::Throw(node)
            | Kind::ExpectedFailure(node) => visit(node),
            Kind::Index(pair)
            | Kind::Binary(_, pair)
            | Kind::Logical(_, pair)
            | Kind::Finally(pair)
            | Kind::Try(pair) => pair.iter().for_each(visit),
            Kind::Slice(nodes) | Kind::If(nodes) => nodes.iter().for_each(visit),
            Kind::Call(call) => {
                visit(&call.callee);
                call.arguments.iter().for_each(|item| item.for_each_node(visit));
            }
            Kind::Collection(_, items) => items.iter().for_each(|item| item.for_each_node(visit)),
            Kind::Collect(_, item) | Kind::Yield(item) => item.for_each_node(visit),
            Kind::Class(class) => {
                let members = class.members.iter().map(|member| match member {
                    ClassMember::Statement(node) | ClassMember::Field(_, node) => node,
                });
                class.bases.iter().chain(members).for_each(visit);
            }
            Kind::Decorated(node, decorators) => decorators.iter().chain([&**node]).for_each(visit),
            Kind::Assign(assignment) => {
                visit(&assignment.1);
                assignment.0.for_each_node(visit);
            }
            Kind::Update(update) => {
                update.target.for_each_node(visit);
                visit(&update.operand);
            }
            Kind::Loop(each) => {
                match &each.header {
                    Header::While { test, step, .. } => {
                        [test, step].into_iter().for_each(&mut *visit)
                    }
                    Header::Each { target, collection } => {
                        visit(collection);
                        target.for_each_node(visit);
                    }
                }
                [&each.body].into_iter().chain(&each.otherwise).for_each(visit);
            }
            Kind::Undefined
            | Kind::Null
            | Kind::Bool(_)
            | Kind::Number(_)
            | Kind::Text(_)
            | Kind::Word(_)
            | Kind::Regex(_)
            | Kind::Variable(_)
            | Kind::Global(_)
            | Kind::This
            | Kind::Super
            | Kind::Import(_)
            | Kind::StarImport(_)
            | Kind::Function(_)
            | Kind::Leave(_) => {}
        }
    }

    /// What it assigns.
    pub fn target(&self) -> Option<&Target> {
        match &self.kind {
            Kind::Assign(assignment) => Some(&assignment.0),
            Kind::Update(update) => Some(&update.target),
            Kind::Loop(each) if let Header::Each { target, .. } = &each.header => Some(target),
            _ => None,
        }
    }

    /// Whether this node, or one inside it, passes `test`.
    pub fn any<'m>(&'m self, test: &mut dyn FnMut(&'m Node) -> bool) -> bool {
        let mut found = test(self);
        self.for_each_child(&mut |child| found = found || child.any(test));
        found
    }
}

impl Item {
    pub fn for_each_node<'m>(&'m self, visit: &mut dyn FnMut(&'m Node)) {
        if let Item::Pair(key, _) = self {
            visit(key);
        }
        visit(self.value());
    }

    pub fn value(&self) -> &Node {
        let (Item::Value(node)
        | Item::Spread(node)
        | Item::Pair(_, node)
        | Item::SpreadPairs(node)) = self;
        node
    }
}

impl Target {
    /// Visits this target and those inside it.
    pub fn for_each<'m>(&'m self, visit: &mut dyn FnMut(&'m Target)) {
        visit(self);
        match self {
            Target::Nothing | Target::Variable(_) | Target::Place(_) => {}
            Target::Sequence(targets) => targets.iter().for_each(|it| it.for_each(visit)),
            Target::Rest(target) => target.for_each(visit),
            Target::Record(entries, rest) => {
                entries.iter().map(|it| &it.1).chain([&**rest]).for_each(|it| it.for_each(visit))
            }
            Target::WithDefault(pair) => pair.0.for_each(visit),
        }
    }

    fn for_each_node<'m>(&'m self, visit: &mut dyn FnMut(&'m Node)) {
        self.for_each(&mut |target| match target {
            Target::Place(node) => visit(node),
            Target::Record(entries, _) => entries.iter().for_each(|(key, _)| visit(key)),
            Target::WithDefault(pair) => visit(&pair.1),
            _ => {}
        });
    }
}
