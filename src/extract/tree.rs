//! Syntax trees from tree-sitter, for the parts of a file that have been parsed so far.
//!
//! Each tree is copied into one flat list in source order. That makes a node's parent and the
//! node at an offset cheap to find, and lets a part parsed later hang under an earlier one.

use std::cell::{OnceCell, RefCell};
use std::ops::ControlFlow;
use std::sync::OnceLock;

use tree_sitter::{ParseOptions, Parser};

use super::SourceRange;
use super::folded::Folded;
use super::limits::{Limit, MAX_DEPTH, MAX_PARSED_BYTES};

const NONE: u32 = u32::MAX;

/// A tree-sitter grammar, loaded on first use.
pub struct Grammar {
    load: fn() -> tree_sitter::Language,
    /// Whether nodes of a kind can declare names or repeat what they hold.
    is_scope: fn(&str) -> bool,
    language: OnceLock<tree_sitter::Language>,
    names: OnceLock<Names>,
}

struct Names {
    kinds: Vec<&'static str>,
    fields: Vec<&'static str>,
    scopes: Vec<bool>,
}

impl Grammar {
    pub const fn new(load: fn() -> tree_sitter::Language, is_scope: fn(&str) -> bool) -> Self {
        Grammar { load, is_scope, language: OnceLock::new(), names: OnceLock::new() }
    }

    fn language(&self) -> &tree_sitter::Language {
        self.language.get_or_init(self.load)
    }

    fn names(&'static self) -> &'static Names {
        self.names.get_or_init(|| {
            let language = self.language();
            let kind = |id| language.node_kind_for_id(id as u16).unwrap_or_default();
            let field = |id| language.field_name_for_id(id as u16).unwrap_or_default();
            let kinds: Vec<_> = (0..language.node_kind_count()).map(kind).collect();
            let is_scope = |id| language.node_kind_is_named(id as u16) && (self.is_scope)(kind(id));
            let scopes = (0..kinds.len()).map(is_scope).collect();
            Names { kinds, fields: (0..=language.field_count()).map(field).collect(), scopes }
        })
    }
}

/// Text to parse: stretches of the source, and filler that makes them parse by themselves.
#[derive(Default)]
pub struct Excerpt {
    text: Vec<u8>,
    /// Where each stretch starts in the text, and where it is in the source.
    stretches: Vec<(usize, SourceRange)>,
}

impl Excerpt {
    pub fn copy(&mut self, source: &str, range: SourceRange) {
        let start = self.text.len();
        self.text.extend_from_slice(&source.as_bytes()[range.clone()]);
        // The grammars do not know that a lone carriage return ends a line.
        for at in memchr::memchr_iter(b'\r', &source.as_bytes()[range.clone()]) {
            if source.as_bytes().get(range.start + at + 1) != Some(&b'\n') {
                self.text[start + at] = b'\n';
            }
        }
        self.stretches.push((start, range));
    }

    pub fn fill(&mut self, filler: &str) {
        self.text.extend_from_slice(filler.as_bytes());
    }

    /// The source offset for `at`, which as an end belongs to the stretch before it.
    fn in_source(&self, at: usize, is_end: bool) -> u32 {
        let next = self.stretches.partition_point(|(start, _)| start + usize::from(is_end) <= at);
        let (start, range) = &self.stretches[next.saturating_sub(1)];
        range.end.min(range.start + at.saturating_sub(*start)) as u32
    }
}

#[derive(Clone, Copy)]
struct Entry {
    kind: u16,
    field: u16,
    start: u32,
    end: u32,
    parent: u32,
    /// The nearest ancestor that is a scope.
    scope: u32,
    /// The first entry that is not below this one.
    after: u32,
}

pub struct Tree<'s> {
    pub source: &'s str,
    grammar: &'static Grammar,
    parser: OnceCell<RefCell<Parser>>,
    entries: RefCell<Vec<Entry>>,
    /// What was given up on.
    unparsed: RefCell<Vec<(SourceRange, Limit)>>,
}

/// A named node, or a token that fills a field. Comments are named nodes, but nobody's children.
#[derive(Clone, Copy)]
pub struct Node<'a> {
    tree: &'a Tree<'a>,
    pub id: u32,
}

impl PartialEq for Node<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id
    }
}

impl<'s> Tree<'s> {
    pub fn new(source: &'s str, grammar: &'static Grammar) -> Self {
        let (entries, unparsed) = Default::default();
        Tree { source, grammar, parser: OnceCell::new(), entries, unparsed }
    }

    /// A node of `kind` for all of the source, under which its parts can be hung.
    pub fn whole_file<'a>(&'a self, kind: &str) -> Node<'a> {
        let mut entries = self.entries.borrow_mut();
        let (id, end) = (entries.len() as u32, self.source.len() as u32);
        let kind = self.grammar.language().id_for_node_kind(kind, true);
        entries.push(Entry {
            kind,
            field: 0,
            start: 0,
            end,
            parent: NONE,
            scope: NONE,
            after: id + 1,
        });
        Node { tree: self, id }
    }

    /// A node that holds `excerpt`. With a `scope`, the excerpt is statements of that scope, which
    /// becomes their parent; any filler before them ends with its opening brace.
    pub fn parse<'a>(&'a self, excerpt: &Excerpt, scope: Option<Node<'a>>) -> Option<Node<'a>> {
        let (first, last) = (excerpt.stretches.first()?, excerpt.stretches.last()?);
        let Some(parsed) = self.run_parser(&excerpt.text) else {
            self.skip(first.1.start..last.1.end, Limit::Parsing);
            return None;
        };
        let root = parsed.root_node();
        let brace = scope.and(first.0.checked_sub(1));
        let inner = brace.and_then(|brace| root.descendant_for_byte_range(brace, root.end_byte()));
        let id = self.add(inner.unwrap_or(root), excerpt);
        if let Some(scope) = scope {
            for entry in &mut self.entries.borrow_mut()[id as usize + 1..] {
                entry.parent = if entry.parent == id { scope.id } else { entry.parent };
                entry.scope =
                    if entry.scope == id || entry.scope == NONE { scope.id } else { entry.scope };
            }
        }
        Some(Node { tree: self, id })
    }

    pub fn skip(&self, range: SourceRange, limit: Limit) {
        self.unparsed.borrow_mut().push((range, limit));
    }

    /// What could not be parsed, and why.
    pub fn skipped(&self) -> Vec<(SourceRange, Limit)> {
        self.unparsed.take()
    }

    /// How many places in the whole source the grammar refuses.
    pub fn count_errors(&self) -> Option<usize> {
        let mut excerpt = Excerpt::default();
        excerpt.copy(self.source, 0..self.source.len());
        let parsed = self.run_parser(&excerpt.text)?;
        let (mut count, mut pending) = (0, vec![parsed.root_node()]);
        while let Some(node) = pending.pop() {
            count += usize::from(node.is_error() || node.is_missing());
            pending.extend(node.children(&mut node.walk()).filter(|child| child.has_error()));
        }
        Some(count)
    }

    fn run_parser(&self, text: &[u8]) -> Option<tree_sitter::Tree> {
        if text.len() > MAX_PARSED_BYTES {
            return None;
        }
        let mut parser = self.parser.get_or_init(|| RefCell::new(Parser::new())).borrow_mut();
        match parser.language().is_some() {
            true => parser.reset(),
            false => parser.set_language(self.grammar.language()).ok()?,
        }
        // tree-sitter reports once every hundred steps. Real code takes under two steps a byte.
        let mut reports_left = 2_000 + text.len() / 10;
        let mut spend = |_: &tree_sitter::ParseState| {
            reports_left = reports_left.saturating_sub(1);
            if reports_left == 0 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        };
        let options = ParseOptions::new().progress_callback(&mut spend);
        parser.parse_with_options(&mut |at, _| text.get(at..).unwrap_or(&[]), None, Some(options))
    }

    fn add(&self, root: tree_sitter::Node<'_>, excerpt: &Excerpt) -> u32 {
        let scopes = &self.grammar.names().scopes;
        let mut entries = self.entries.borrow_mut();
        let first = entries.len() as u32;
        let (mut cursor, mut parent) = (root.walk(), NONE);
        loop {
            let node = cursor.node();
            let field = cursor.field_id().map_or(0, u16::from);
            if parent == NONE || ((field != 0 || node.is_named()) && !node.is_missing()) {
                let id = entries.len() as u32;
                let start = excerpt.in_source(node.start_byte(), false);
                let end = excerpt.in_source(node.end_byte(), true).max(start);
                let scope = entries.get(parent as usize).map_or(NONE, |above| {
                    let is_scope = scopes.get(usize::from(above.kind)) == Some(&true);
                    if is_scope { parent } else { above.scope }
                });
                let kind = node.kind_id();
                entries.push(Entry { kind, field, start, end, parent, scope, after: id + 1 });
                if cursor.goto_first_child() {
                    parent = id;
                    continue;
                }
            }
            while parent != NONE && !cursor.goto_next_sibling() {
                cursor.goto_parent();
                entries[parent as usize].after = entries.len() as u32;
                parent = entries[parent as usize].parent;
            }
            if parent == NONE {
                return first;
            }
        }
    }
}

impl<'a> Node<'a> {
    fn entry(self) -> Entry {
        self.tree.entries.borrow()[self.id as usize]
    }

    fn other(self, id: u32) -> Option<Node<'a>> {
        (id != NONE).then_some(Node { id, ..self })
    }

    pub fn kind(self) -> &'static str {
        self.tree.grammar.names().kinds.get(usize::from(self.entry().kind)).unwrap_or(&"ERROR")
    }

    /// The field that it fills in its parent, or nothing.
    pub fn role(self) -> &'static str {
        self.tree.grammar.names().fields[usize::from(self.entry().field)]
    }

    pub fn range(self) -> SourceRange {
        let entry = self.entry();
        entry.start as usize..entry.end as usize
    }

    pub fn text(self) -> &'a str {
        self.tree.source.get(self.range()).unwrap_or_default()
    }

    /// The value of an expression that cannot be folded.
    pub fn hole(self) -> Folded {
        Folded::hole(self.tree.source, self.range())
    }

    pub fn parent(self) -> Option<Node<'a>> {
        self.other(self.entry().parent)
    }

    /// Its parent, if that is of `kind` and this node fills `role` in it.
    pub fn parent_as(self, role: &str, kind: &str) -> Option<Node<'a>> {
        self.parent().filter(|parent| self.role() == role && parent.kind() == kind)
    }

    /// The scopes around it, from the inside out.
    pub fn scopes(self) -> impl Iterator<Item = Node<'a>> {
        let outer = |node: &Node<'a>| node.other(node.entry().scope);
        std::iter::successors(outer(&self), outer).take(4 * MAX_DEPTH)
    }

    pub fn children(self) -> impl Iterator<Item = Node<'a>> {
        let after = self.entry().after;
        let child = move |id: u32| (id < after).then_some(Node { id, ..self });
        std::iter::successors(child(self.id + 1), move |last| child(last.entry().after))
            .filter(|node| !matches!(node.kind(), "comment" | "line_continuation"))
    }

    pub fn first_child(self) -> Option<Node<'a>> {
        self.children().next()
    }

    pub fn field(self, role: &str) -> Option<Node<'a>> {
        self.children().find(|child| child.role() == role)
    }

    /// The text of a field, or nothing.
    pub fn field_text(self, role: &str) -> &'a str {
        self.field(role).map_or("", Node::text)
    }

    pub fn descendants(self) -> impl Iterator<Item = Node<'a>> {
        (self.id..self.entry().after).map(move |id| Node { id, ..self })
    }

    /// The smallest node below this one that holds the byte at `offset`.
    pub fn at(self, offset: usize) -> Node<'a> {
        let entries = self.tree.entries.borrow();
        let below = &entries[self.id as usize + 1..entries[self.id as usize].after as usize];
        let mut id = self.id + below.partition_point(|it| it.start as usize <= offset) as u32;
        while id > self.id && entries[id as usize].end as usize <= offset {
            id = entries[id as usize].parent;
        }
        Node { id: id.max(self.id), ..self }
    }
}
