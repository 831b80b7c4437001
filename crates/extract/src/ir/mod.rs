//! The one small form that every language is lowered to.
//!
//! Statements are expressions, names are resolved to variables, and `break`, `continue` and
//! `switch` are jumps out of labelled nodes. What the form cannot say is [`Kind::Unknown`].

mod builder;
mod module;
mod place;
mod summary;
mod walk;

pub use builder::{Builder, MARKER};
pub use module::{Family, Function, Module, Parameter, ParameterKind, Receiver, Variable};
pub use place::{Place, Span};
pub use summary::{Assigned, Effect, Owner, Summary, sketch};

use crate::quoting::Quoting;

pub type Name = compact_str::CompactString;
/// A file of one project.
pub type FileId = u32;
/// Indices into the lists of a [`Module`].
pub type FunctionId = usize;
pub type VariableId = usize;
pub type Label = usize;

/// The function that stands for a module's own statements.
pub const TOP_LEVEL: FunctionId = 0;

#[derive(Default)]
pub struct Node {
    pub kind: Kind,
    pub span: Span,
}

#[derive(Default)]
pub enum Kind {
    /// Any value. Its parts are evaluated, and go out of sight.
    Unknown(Vec<Node>),
    #[default]
    Undefined,
    Null,
    Bool(bool),
    Number(f64),
    Text(Literal),
    /// A string that is written as a name, such as the key in `{a: 1}`.
    Word(Name),
    Regex(Box<(Literal, Name)>),
    /// Its parts, each made a string, joined.
    Template(Vec<Node>),
    Variable(VariableId),
    /// A name that the module does not declare.
    Global(Name),
    This,
    Super,
    Import(Box<Import>),
    /// Python's, where it stands. It replaces the variables that are set; others are looked up when read.
    StarImport(Name),
    Member(Box<Node>, Name),
    Index(Box<[Node; 2]>),
    /// The value, the start and the end.
    Slice(Box<[Node; 3]>),
    Call(Box<Call>),
    Collection(Shape, Vec<Item>),
    /// Adds to the collection in a variable: the body of a comprehension.
    Collect(VariableId, Box<Item>),
    Function(FunctionId),
    Class(Box<Class>),
    /// A definition, and the decorators that it is handed to.
    Decorated(Box<Node>, Vec<Node>),
    Not(Box<Node>),
    TypeOf(Box<Node>),
    /// A chain of `+`.
    Sum(Vec<Node>),
    Binary(Operator, Box<[Node; 2]>),
    /// The right side is evaluated only if the left does not decide.
    Logical(Junction, Box<[Node; 2]>),
    /// The test, then the two arms.
    If(Box<[Node; 3]>),
    /// Its value is that of the last.
    Block(Vec<Node>),
    Assign(Box<(Target, Node)>),
    /// `+=` and the like, on a variable, member or index.
    Update(Box<Update>),
    Loop(Box<Loop>),
    Labelled(Label, Box<Node>),
    Leave(Label),
    Return(Box<Node>),
    Yield(Box<Item>),
    Throw(Box<Node>),
    /// The body, and what runs if it fails.
    Try(Box<[Node; 2]>),
    /// The body, and what runs however it ends.
    Finally(Box<[Node; 2]>),
    /// Code that a test expects to fail, so its patterns are not meant to be valid.
    ExpectedFailure(Box<Node>),
}

#[derive(Clone, Copy)]
pub struct Literal {
    /// Between the quotes.
    pub inside: Span,
    pub quoting: Quoting,
    pub is_patternlike: bool,
}

/// Whether text has syntax that means something in a pattern. Other text cannot be the cause of a
/// finding by itself, so calls are not followed for its sake. A word in round brackets, which most
/// messages have, is such text.
pub fn is_patternlike(mut text: impl Iterator<Item = u32>) -> bool {
    let (mut open, mut last) = (0, 0);
    let has_syntax = text.any(|c| {
        let before = std::mem::replace(&mut last, c);
        match c.min(0x80) as u8 {
            b'(' => open += 1,
            b')' => open -= usize::from(open > 0),
            b'?' => return before == u32::from('(') || before == u32::from(')'),
            b'{' => return before == u32::from(')'),
            b'\\' | b'[' | b'*' | b'+' | b'|' | b'^' | b'$' => return true,
            _ => {}
        }
        false
    });
    has_syntax || open > 0
}

pub struct Import {
    pub specifier: Name,
    pub what: Imported,
}

#[derive(Clone, PartialEq, Eq)]
pub enum Imported {
    Namespace,
    /// What `require` gives.
    Exports,
    Name(Name),
}

pub struct Call {
    pub callee: Node,
    pub arguments: Vec<Item>,
    pub is_new: bool,
}

/// An element of a collection, or an argument.
pub enum Item {
    Value(Node),
    Spread(Node),
    /// A key and its value, or a keyword argument.
    Pair(Node, Node),
    SpreadPairs(Node),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    List,
    Tuple,
    /// Python's, whose order is not known.
    Set,
    /// Its entries are its members: an object or a struct.
    Record,
    /// Its entries are apart from its methods: a dictionary or a `Map`.
    Map,
    Instance,
    Class,
}

pub struct Class {
    pub name: Name,
    pub bases: Vec<Node>,
    /// The variable by which its own body knows it.
    pub own_name: Option<VariableId>,
    /// Run once, in order.
    pub members: Vec<ClassMember>,
    /// Sets the fields of each instance, before the constructor's body.
    pub initialiser: Option<FunctionId>,
    /// For a data class or a named tuple, the fields that its arguments fill, in order.
    pub record_fields: Option<Vec<Name>>,
}

pub enum ClassMember {
    Statement(Node),
    Field(Name, Node),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Remainder,
    BitOr,
    Equal,
    /// JavaScript's `==`.
    LooselyEqual,
    Less,
    Greater,
    AtMost,
    AtLeast,
    In,
    InstanceOf,
    Other,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Junction {
    And,
    Or,
    Coalesce,
}

pub enum Target {
    Nothing,
    Variable(VariableId),
    /// A [`Kind::Member`] or a [`Kind::Index`]; anything else takes the value out of sight.
    Place(Node),
    Sequence(Vec<Target>),
    /// In a sequence, all that the others leave.
    Rest(Box<Target>),
    /// Each key with its target, then the target of the other keys.
    Record(Vec<(Node, Target)>, Box<Target>),
    WithDefault(Box<(Target, Node)>),
}

pub struct Update {
    pub operator: Operator,
    pub target: Target,
    pub operand: Node,
    pub gives_old_value: bool,
}

pub struct Loop {
    pub label: Label,
    pub header: Header,
    pub body: Node,
    /// Runs if the loop ends by itself: Python's `else`.
    pub otherwise: Option<Node>,
}

pub enum Header {
    While { test: Node, step: Node, tests_first: bool },
    Each { target: Target, collection: Node },
}

impl Kind {
    pub fn at(self, span: impl Into<Span>) -> Node {
        Node { kind: self, span: span.into() }
    }

    pub fn unknown() -> Self {
        Kind::Unknown(Vec::new())
    }

    pub fn assign(target: Target, value: Node) -> Self {
        Kind::Assign(Box::new((target, value)))
    }

    pub fn call(callee: Node, arguments: impl IntoIterator<Item = Node>) -> Self {
        let arguments = arguments.into_iter().map(Item::Value).collect();
        Kind::Call(Box::new(Call { callee, arguments, is_new: false }))
    }

    pub fn branch(test: Node, then: Node, otherwise: Node) -> Self {
        Kind::If(Box::new([test, then, otherwise]))
    }

    pub fn binary(operator: Operator, left: Node, right: Node) -> Self {
        Kind::Binary(operator, Box::new([left, right]))
    }

    pub fn logical(junction: Junction, left: Node, right: Node) -> Self {
        Kind::Logical(junction, Box::new([left, right]))
    }
}

impl Node {
    /// Whether a call of this node seems, by its name alone, to compile its first argument.
    pub fn seems_to_compile(&self, variables: &[Variable]) -> bool {
        let owner = match &self.kind {
            Kind::Member(owner, _) => owner.last_name(variables),
            _ => "",
        };
        matches!(self.last_name(variables), "RegExp" | "compile")
            || matches!(owner, "re" | "regex" | "Regex" | "RegexBuilder" | "RegexSet")
    }

    pub fn negated(self) -> Node {
        let span = self.span;
        Kind::Not(Box::new(self)).at(span)
    }

    /// The last name of a callee: `b` in `a.b`.
    pub fn last_name<'m>(&'m self, variables: &'m [Variable]) -> &'m str {
        match &self.kind {
            Kind::Member(_, name) | Kind::Global(name) => name,
            Kind::Variable(variable) => &variables[*variable].name,
            _ => "",
        }
    }
}

/// The global that stands for Python's `__name__ == "__main__"`.
pub const IS_MAIN: &str = "is main";

pub const SETTER: &str = "\0set ";

/// The member under which an object has the setter of its property `name`.
pub fn setter_of(name: &str) -> Name {
    Name::from_iter([SETTER, name])
}
