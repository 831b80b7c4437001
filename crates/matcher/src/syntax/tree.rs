//! The tree that every dialect is parsed into.
//!
//! It keeps the order and nesting that the author wrote, since cost depends on both. Flags are
//! already applied: sets are case-folded, and `.`, `^` and `$` have their meaning.

use std::slice;

use smallvec::SmallVec;

use super::{Assertion, CaseFolding, Char, CharSet, Dialect, MAX_CHAR, Span, Text};

#[derive(Clone, Debug)]
pub struct Regex {
    pub root: Node,
    pub dialect: Dialect,
    pub units: Units,
    /// The capturing groups; group 1 is first.
    pub groups: Vec<GroupInfo>,
    /// The names of synchronized exponents.
    pub exponents: Vec<String>,
    /// Whether some part ignores case. Only for [`Dialect::PythonRegex`], whose optimiser asks.
    pub ignores_case: bool,
}

#[derive(Clone, Debug)]
pub struct GroupInfo {
    pub name: Option<String>,
    pub span: Span,
}

/// What one step of the engine consumes. Sets and subject texts are in these units.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Units {
    CodePoints,
    /// JavaScript without `u` or `v`.
    Utf16,
    /// A Python bytes pattern.
    Bytes,
}

impl Units {
    pub fn max(self) -> Char {
        match self {
            Units::CodePoints => MAX_CHAR,
            Units::Utf16 => 0xFFFF,
            Units::Bytes => 0xFF,
        }
    }

    pub fn encode(self, text: &str) -> Text {
        match self {
            Units::CodePoints => text.into(),
            Units::Utf16 => text.encode_utf16().map(Char::from).collect(),
            Units::Bytes => text.bytes().map(Char::from).collect(),
        }
    }
}

#[derive(Clone, Debug)]
pub struct Node {
    pub kind: Kind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Kind {
    Empty,
    /// One character from a set: a literal, a dot, an escape or a class.
    Set(Set),
    /// Two or more items.
    Concat(Vec<Node>),
    /// Two or more alternatives, in the order they are tried.
    Alternation(Vec<Node>),
    Repeat(Box<Repeat>),
    Group(GroupKind, Box<Node>),
    Look(Look, Box<Node>),
    Assertion(Assertion),
    Reference(Reference),
    Conditional(Box<Conditional>),
    /// `e{x}`, with an index into [`Regex::exponents`].
    Exponent(usize, Box<Node>),
    /// Valid syntax whose meaning we do not model, by name ("recursion"), with what it encloses.
    Unmodelled(&'static str, Vec<Node>),
}

#[derive(Clone, Debug)]
pub struct Set {
    pub chars: CharSet,
    pub written: Written,
}

/// How a set was written.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Written {
    /// One character, bare or escaped, before case folding.
    Literal(Char),
    Dot,
    /// `\d`, `\p{L}` and the like.
    Escape,
    /// `[…]`, with its top-level items.
    Class {
        negated: bool,
        items: Vec<ClassItem>,
    },
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ClassItem {
    pub kind: ClassItemKind,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ClassItemKind {
    Literal(Char),
    Range(Char, Char),
    /// `\d`, `\p{L}`, `[:alpha:]`.
    Escape,
    /// A nested class, a set operation or a string.
    Compound,
}

#[derive(Clone, Debug)]
pub struct Repeat {
    pub body: Node,
    pub min: u32,
    pub max: Option<u32>,
    pub greed: Greed,
    /// The quantifier, with its `?` or `+` suffix.
    pub operator: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Greed {
    Greedy,
    Lazy,
    Possessive,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum GroupKind {
    /// Numbered from 1.
    Capture(usize),
    /// `(?:…)`.
    Plain,
    /// `(?i:…)`.
    Flagged,
    Atomic,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Look {
    pub behind: bool,
    pub negated: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Reference {
    /// The groups it names: none if unbound, several where a dialect lets groups share a name.
    pub groups: Vec<usize>,
    pub folding: Option<CaseFolding>,
}

/// `(?(1)yes|no)`.
#[derive(Clone, Debug)]
pub struct Conditional {
    pub condition: Reference,
    pub yes: Node,
    pub no: Node,
}

impl Node {
    /// The items one after another. `if_empty` is the span to use when there are none.
    pub(super) fn sequence(mut items: Vec<Node>, if_empty: Span) -> Node {
        match items.as_slice() {
            [] => Node { kind: Kind::Empty, span: if_empty },
            [_] => items.remove(0),
            [first, .., last] => {
                Node { span: first.span.cover(last.span), kind: Kind::Concat(items) }
            }
        }
    }

    pub fn for_each_child_mut(&mut self, mut visit: impl FnMut(&mut Node)) {
        match &mut self.kind {
            Kind::Concat(items) | Kind::Alternation(items) | Kind::Unmodelled(_, items) => {
                items.iter_mut().for_each(visit);
            }
            Kind::Repeat(repeat) => visit(&mut repeat.body),
            Kind::Group(_, body) | Kind::Look(_, body) | Kind::Exponent(_, body) => visit(body),
            Kind::Conditional(branches) => {
                visit(&mut branches.yes);
                visit(&mut branches.no);
            }
            Kind::Empty | Kind::Set(_) | Kind::Assertion(_) | Kind::Reference(_) => {}
        }
    }

    /// The direct children, in the order they are written.
    #[inline]
    pub fn children(&self) -> impl DoubleEndedIterator<Item = &Node> {
        let [first, second] = self.child_runs();
        first.iter().chain(second)
    }

    /// Only a conditional has a second run.
    #[inline]
    fn child_runs(&self) -> [&[Node]; 2] {
        match &self.kind {
            Kind::Concat(items) | Kind::Alternation(items) | Kind::Unmodelled(_, items) => {
                [items, &[]]
            }
            Kind::Repeat(repeat) => [slice::from_ref(&repeat.body), &[]],
            Kind::Group(_, body) | Kind::Look(_, body) | Kind::Exponent(_, body) => {
                [slice::from_ref(body), &[]]
            }
            Kind::Conditional(branches) => [&branches.yes, &branches.no].map(slice::from_ref),
            Kind::Empty | Kind::Set(_) | Kind::Assertion(_) | Kind::Reference(_) => [&[], &[]],
        }
    }

    /// This node and all below it, parents first, in the order they are written.
    #[inline]
    pub fn descendants(&self) -> impl Iterator<Item = &Node> {
        let (mut run, mut later) = (slice::from_ref(self), SmallVec::<[&[Node]; 8]>::new());
        std::iter::from_fn(move || {
            let (node, rest) = run.split_first().or_else(|| later.pop()?.split_first())?;
            run = rest;
            if !matches!(node.kind, Kind::Set(_)) {
                let [first, second] = node.child_runs();
                later.extend([rest, second].into_iter().filter(|it| !it.is_empty()));
                run = first;
            }
            Some(node)
        })
    }

    /// The node inside any non-capturing groups.
    pub fn ungrouped(&self) -> &Node {
        match &self.kind {
            Kind::Group(GroupKind::Plain | GroupKind::Flagged, body) => body.ungrouped(),
            _ => self,
        }
    }

    /// The fewest characters a match takes. A reference counts as empty.
    pub fn min_length(&self) -> usize {
        match &self.kind {
            Kind::Set(_) => 1,
            Kind::Concat(items) => {
                items.iter().map(Node::min_length).fold(0, usize::saturating_add)
            }
            Kind::Alternation(_) | Kind::Conditional(_) | Kind::Group(..) => {
                self.children().map(Node::min_length).min().unwrap_or(0)
            }
            Kind::Repeat(repeat) => repeat.body.min_length().saturating_mul(repeat.min as usize),
            _ => 0,
        }
    }
}

impl Regex {
    pub fn has_references(&self) -> bool {
        self.root.descendants().any(|node| matches!(node.kind, Kind::Reference(_)))
    }

    /// The first piece of syntax that is not modelled.
    pub fn unmodelled(&self) -> Option<(&'static str, Span)> {
        self.root.descendants().find_map(|node| match node.kind {
            Kind::Unmodelled(name, _) => Some((name, node.span)),
            _ => None,
        })
    }

    /// The groups that `name` stands for, of which the first that is set counts.
    pub fn groups_named(&self, name: &str) -> Vec<usize> {
        let named = self.groups.iter().zip(1..).filter(|(it, _)| it.name.as_deref() == Some(name));
        namesakes(self.dialect, named.map(|(_, number)| number).collect())
    }

    /// What capturing group `index` encloses.
    pub fn group_body(&self, index: usize) -> Option<&Node> {
        self.root.descendants().find_map(|node| match &node.kind {
            Kind::Group(GroupKind::Capture(number), body) if *number == index => Some(&**body),
            _ => None,
        })
    }
}

/// Those of the groups with one name that the name stands for. In `fancy-regex` it is the last.
pub(super) fn namesakes(dialect: Dialect, mut numbers: Vec<usize>) -> Vec<usize> {
    if dialect == Dialect::Fancy {
        numbers.drain(..numbers.len().saturating_sub(1));
    }
    numbers
}
