//! Questions about the parts of a pattern's tree.

use std::collections::VecDeque;

use rexamine_matcher::syntax::{CharSet, GroupKind, Kind, Node, Repeat};

/// A set with no more members than this reads as a literal: a letter in any case, or `["']`.
const LITERAL_SIZE: usize = 4;

/// The outermost group that begins with `item` and is entered whenever `item` is; or `item`.
pub fn outermost<'a>(node: &'a Node, item: &'a Node) -> &'a Node {
    let leads = || items_of(node).first().is_some_and(|&first| std::ptr::eq(first, item));
    if !matches!(node.kind, Kind::Concat(_)) && leads() {
        return node;
    }
    let mut inside = node.children().find(|child| child.span.contains(item.span));
    // A guard before a repeated group would not hold for its other iterations.
    if let (Kind::Repeat(_), Some(Kind::Group(_, body))) = (&node.kind, inside.map(|n| &n.kind)) {
        inside = Some(body);
    }
    inside.map_or(item, |child| outermost(child, item))
}

/// `node` as a sequence, out of every group that holds no choice.
pub fn items_of(node: &Node) -> Vec<&Node> {
    match &node.kind {
        Kind::Empty => Vec::new(),
        Kind::Concat(items) => items.iter().flat_map(items_of).collect(),
        Kind::Group(GroupKind::Plain | GroupKind::Capture(_), body)
            if !matches!(body.kind, Kind::Alternation(_)) =>
        {
            items_of(body)
        }
        _ => vec![node],
    }
}

pub fn single_step(node: &Node) -> Option<&Node> {
    let items = items_of(node);
    let (&last, guards) = items.split_last()?;
    let guarded = guards.iter().all(|guard| matches!(guard.kind, Kind::Look(..)));
    Some(last).filter(|last| guarded && chars_of(last).is_some())
}

pub fn chars_of(node: &Node) -> Option<&CharSet> {
    match &node.kind {
        Kind::Set(set) => Some(&set.chars),
        _ => None,
    }
}

pub fn repeat_of(node: &Node) -> Option<&Repeat> {
    match &node.kind {
        Kind::Repeat(repeat) => Some(repeat),
        _ => None,
    }
}

pub fn union_of(sets: &[&Node]) -> CharSet {
    let mut sets = sets.iter().filter_map(|set| chars_of(set));
    let first = sets.next().cloned().unwrap_or_default();
    sets.fold(first, |all, set| if set.is_subset(&all) { all } else { all.union(set) })
}

/// The sets that consume something when `node` matches.
pub fn consuming_sets(node: &Node) -> Vec<&Node> {
    match &node.kind {
        Kind::Set(_) => vec![node],
        Kind::Look(..) => Vec::new(),
        _ => node.children().flat_map(consuming_sets).collect(),
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum End {
    First,
    Last,
}

/// The sets that can take the first or the last character of a match of `items`.
pub fn edge_sets<'a>(items: &[&'a Node], end: End) -> Vec<&'a Node> {
    let mut sets = Vec::new();
    for index in 0..items.len() {
        let item = items[if end == End::First { index } else { items.len() - 1 - index }];
        match &item.kind {
            Kind::Set(_) => sets.push(item),
            Kind::Look(..) => {}
            Kind::Concat(items) => sets.extend(edge_sets(&Vec::from_iter(items), end)),
            _ => sets.extend(item.children().flat_map(|child| edge_sets(&[child], end))),
        }
        if item.min_length() > 0 {
            break;
        }
    }
    sets
}

/// Whether `chars` has every printable ASCII character.
pub fn is_free_text(chars: &CharSet) -> bool {
    CharSet::range(' '.into(), '~'.into()).is_subset(chars)
}

pub fn can_be_empty(items: &[&Node]) -> bool {
    items.iter().all(|item| item.min_length() == 0)
}

/// Whether every match of `node` is one of a few non-empty words.
pub fn is_literal(node: &Node) -> bool {
    let small = |part: &Node| chars_of(part).is_none_or(|chars| chars.len() <= LITERAL_SIZE);
    is_fixed(node) && node.min_length() > 0 && node.descendants().all(small)
}

/// Whether `node` is short and self-contained, and so can be repeated in a lookahead.
pub fn is_fixed(node: &Node) -> bool {
    match &node.kind {
        // A character outside the BMP is two sets with one span.
        Kind::Set(set) => !matches!(set.chars.ranges(), [(0xD800..=0xDFFF, 0xD800..=0xDFFF)]),
        Kind::Empty | Kind::Assertion(_) => true,
        Kind::Repeat(repeat) => repeat.max.is_some_and(|max| max <= 8) && is_fixed(&repeat.body),
        Kind::Concat(_)
        | Kind::Alternation(_)
        | Kind::Group(GroupKind::Plain | GroupKind::Capture(_), _) => node.children().all(is_fixed),
        _ => false,
    }
}

pub fn has_captures(node: &Node) -> bool {
    node.descendants().any(|part| matches!(part.kind, Kind::Group(GroupKind::Capture(_), _)))
}

/// The sets that only `old` has, and those that only `new` has. Each copy of a set counts.
pub fn unshared<'a>(
    old: impl Iterator<Item = &'a CharSet>,
    new: impl Iterator<Item = &'a CharSet>,
) -> (Vec<&'a CharSet>, Vec<&'a CharSet>) {
    let mut added: VecDeque<_> = new.collect();
    let is_gone = |set: &&CharSet| {
        let kept = added.iter().position(|other| other == set);
        kept.and_then(|index| added.remove(index)).is_none()
    };
    (old.filter(is_gone).collect(), added.into())
}
