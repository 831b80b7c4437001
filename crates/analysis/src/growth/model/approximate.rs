//! Replaces what a finite automaton cannot follow with something that allows more.
//!
//! In the result a reference names no group. It is an *unknown*: a condition that the real matcher may or
//! may not pass.

use rexamine_matcher::automaton::{Budget, Limited};
use rexamine_matcher::syntax::{
    Assertion, CharSet, Dialect, Greed, GroupKind, Kind, Look, Node, Reference, Regex, Repeat, Span,
};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::growth::build;

/// Counts up to this are always unrolled.
const LONG_COUNT: u32 = 8;
/// So are nested ones, up to this many copies in all.
const MANY_COPIES: u32 = 24;
/// How many of its required iterations a long count keeps.
const KEPT_ITERATIONS: u32 = 3;
/// Past this many references within referenced groups, one stands for any text.
const MAX_COPY_DEPTH: usize = 8;
const MAX_COPIED_NODES: u64 = 20_000;

/// Whether unrolling counts gives a different model.
pub fn has_long_counts(node: &Node) -> bool {
    node.descendants().any(|node| matches!(&node.kind, Kind::Repeat(repeat) if is_long(repeat)))
}

fn is_long(repeat: &Repeat) -> bool {
    let count = repeat.max.unwrap_or(repeat.min);
    count > LONG_COUNT || (count > 1 && count.saturating_mul(copies(&repeat.body)) > MANY_COPIES)
}

/// The most times that unrolling writes any part.
pub fn copies(node: &Node) -> u32 {
    let inner = node.children().map(copies).max().unwrap_or(1);
    match &node.kind {
        Kind::Repeat(repeat) => inner.saturating_mul(repeat.max.unwrap_or(repeat.min).max(1)),
        _ => inner,
    }
}

pub struct Approximation {
    pub tree: Node,
    /// The references and conditionals: their choices are not the matcher's to make.
    pub forced: FxHashSet<Span>,
    /// See [`super::Model::is_sound`].
    pub is_sound: bool,
}

pub fn approximate(root: &Node, regex: &Regex, unrolls: bool) -> Limited<Approximation> {
    let mut bodies = FxHashMap::<usize, Vec<&Node>>::default();
    for node in root.descendants() {
        if let Kind::Group(GroupKind::Capture(group), body) = &node.kind {
            bodies.entry(*group).or_default().push(body);
        }
    }
    let mut approximator = Approximator {
        bodies,
        regex,
        unrolls,
        surely_set: Vec::new(),
        copying: Vec::new(),
        forced: FxHashSet::default(),
        copies: Budget::new(MAX_COPIED_NODES),
        is_sound: true,
    };
    let tree = approximator.node(root);
    approximator.copies.spend(1)?;
    Ok(Approximation { tree, forced: approximator.forced, is_sound: approximator.is_sound })
}

/// For word lists in many scripts, which have too many letters to tell apart: each letter past
/// ASCII becomes its whole block of code points, and an unknown.
pub fn with_blurred_letters(node: &Node) -> Node {
    match &node.kind {
        Kind::Set(set) if set.chars.len() <= 4 && set.chars.chars().all(|c| c > 0x7F) => {
            let block = |c: u32| {
                if c < 0x800 { (c & !0x7F, c | 0x7F) } else { ((c & !0xFFF).max(0x800), c | 0xFFF) }
            };
            let blocks = build::set(CharSet::from_ranges(set.chars.chars().map(block)), node.span);
            build::concat(vec![blocks, unknown(node.span)], node.span)
        }
        _ => build::map_children(node, with_blurred_letters),
    }
}

struct Approximator<'a> {
    /// What each group encloses.
    bodies: FxHashMap<usize, Vec<&'a Node>>,
    regex: &'a Regex,
    unrolls: bool,
    surely_set: Vec<usize>,
    /// The groups being copied for a reference, outermost first.
    copying: Vec<usize>,
    forced: FxHashSet<Span>,
    copies: Budget,
    is_sound: bool,
}

fn unknown(span: Span) -> Node {
    Node { kind: Kind::Reference(Reference { groups: Vec::new(), folding: None }), span }
}

fn lookahead(body: Node, span: Span) -> Node {
    Node { kind: Kind::Look(Look { behind: false, negated: false }, Box::new(body)), span }
}

fn is_unbounded(node: &Node) -> bool {
    node.descendants().any(|node| match &node.kind {
        Kind::Repeat(repeat) => repeat.max.is_none(),
        kind => matches!(kind, Kind::Reference(_)),
    })
}

impl Approximator<'_> {
    fn node(&mut self, node: &Node) -> Node {
        let span = node.span;
        let known = self.surely_set.len();
        match &node.kind {
            Kind::Set(set) => build::set(set.chars.clone(), span),
            Kind::Concat(_) => build::map_children(node, |child| self.node(child)),
            Kind::Group(GroupKind::Atomic, _) => {
                build::map_children(node, |child| self.node(child))
            }
            Kind::Group(kind, body) => {
                let body = self.node(body);
                if let GroupKind::Capture(group) = kind {
                    self.surely_set.push(*group);
                }
                body
            }
            Kind::Assertion(Assertion::TextEndOrFinalNewline) => {
                let newline = build::set(CharSet::single('\n'.into()), span);
                let end = Node { kind: Kind::Assertion(Assertion::TextEnd), span };
                let rest = vec![build::repeat(newline, 0, Some(1), Greed::Greedy, span), end];
                lookahead(build::concat(rest, span), span)
            }
            Kind::Reference(reference) => self.reference(reference, span),
            Kind::Look(Look { behind: true, .. }, body) if is_unbounded(body) => {
                self.is_sound = false;
                let explored = build::alternation(vec![self.node(body), build::empty(span)], span);
                self.surely_set.truncate(known);
                build::concat(vec![lookahead(explored, span), unknown(span)], span)
            }
            Kind::Conditional(conditional) => {
                let branches = [&conditional.yes, &conditional.no].map(|branch| {
                    let branch = self.node(branch);
                    self.surely_set.truncate(known);
                    build::concat(vec![unknown(span), branch], span)
                });
                self.forced.insert(span);
                build::concat(vec![unknown(span), build::alternation(branches.into(), span)], span)
            }
            Kind::Repeat(repeat) => {
                let body = self.node(&repeat.body);
                if repeat.min == 0 {
                    self.surely_set.truncate(known);
                }
                self.repeat(repeat, body, span)
            }
            _ => build::map_children(node, |child| {
                let child = self.node(child);
                self.surely_set.truncate(known);
                child
            }),
        }
    }

    fn repeat(&mut self, repeat: &Repeat, body: Node, span: Span) -> Node {
        let &Repeat { min, max, greed, .. } = repeat;
        if self.unrolls || !is_long(repeat) {
            return build::repeat(body, min, max, greed, span);
        }
        if self.copies.spend(body.descendants().count()).is_err() {
            return body;
        }
        let kept = min.min(if copies(&repeat.body) > 1 { 1 } else { KEPT_ITERATIONS });
        // A loop that may be cut short, or made to go on, cannot be trusted to come first.
        let inner_greed = if greed == Greed::Lazy { Greed::Lazy } else { Greed::Greedy };
        let mut items = vec![build::repeat(body.clone(), kept, Some(kept), inner_greed, span)];
        let further =
            if max.is_some() { build::concat(vec![unknown(span), body], span) } else { body };
        items.push(build::repeat(further, 0, None, inner_greed, span));
        if kept < min {
            items.push(unknown(span));
        }
        let looped = build::concat(items, span);
        match greed {
            Greed::Possessive => {
                Node { kind: Kind::Group(GroupKind::Atomic, Box::new(looped)), span }
            }
            _ => looped,
        }
    }

    /// Any text that the group could have taken, between unknowns that keep its choices apart from all others.
    fn reference(&mut self, reference: &Reference, span: Span) -> Node {
        let value = self.values(reference, span);
        let surely_set = reference.groups.iter().any(|group| self.surely_set.contains(group));
        let may_be_skipped = self.regex.dialect == Dialect::Js && !surely_set;
        let value = if may_be_skipped {
            build::repeat(value, 0, Some(1), Greed::Greedy, span)
        } else {
            value
        };
        self.forced.insert(span);
        build::concat(vec![unknown(span), value, unknown(span)], span)
    }

    fn values(&mut self, reference: &Reference, span: Span) -> Node {
        let bound =
            reference.groups.iter().filter_map(|group| Some((*group, self.bodies.get(group)?)));
        let binders: Vec<(usize, &Node)> = bound
            .flat_map(|(group, bodies)| bodies.iter().map(move |&body| (group, body)))
            .collect();
        if binders.is_empty()
            || self.copying.len() >= MAX_COPY_DEPTH
            || binders.iter().any(|binder| self.copying.contains(&binder.0))
        {
            return build::repeat(self.any_char(span), 0, None, Greed::Greedy, span);
        }
        let copies = binders.into_iter().map(|(group, body)| {
            self.copying.push(group);
            let copy = self.copy(body, reference, span);
            self.copying.pop();
            copy
        });
        build::alternation(copies.collect(), span)
    }

    /// The text of `node` without its conditions, which held where it was captured and not here.
    fn copy(&mut self, node: &Node, reference: &Reference, span: Span) -> Node {
        if self.copies.spend(1).is_err() {
            return build::empty(span);
        }
        match &node.kind {
            Kind::Set(set) => {
                let is_one_sided = |c: u32| set.chars.contains(c) != set.chars.contains(c ^ 0x20);
                if reference.folding.is_some() && ('a'.into()..='z'.into()).any(is_one_sided) {
                    return self.any_char(span);
                }
                build::set(set.chars.clone(), span)
            }
            Kind::Group(_, body) => self.copy(body, reference, span),
            Kind::Reference(inner) => {
                build::repeat(self.values(inner, span), 0, Some(1), Greed::Greedy, span)
            }
            Kind::Repeat(repeat) => {
                let body = self.copy(&repeat.body, reference, span);
                let backtracking = Repeat { greed: Greed::Greedy, ..(**repeat).clone() };
                self.repeat(&backtracking, body, span)
            }
            Kind::Concat(_) | Kind::Alternation(_) | Kind::Conditional(_) => {
                let parts =
                    node.children().map(|child| self.copy(child, reference, span)).collect();
                let join = if matches!(node.kind, Kind::Concat(_)) {
                    build::concat
                } else {
                    build::alternation
                };
                join(parts, span)
            }
            _ => build::empty(span),
        }
    }

    fn any_char(&self, span: Span) -> Node {
        build::set(CharSet::range(0, self.regex.units.max()), span)
    }
}
