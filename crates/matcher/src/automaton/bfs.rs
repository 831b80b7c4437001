//! Breadth-first search with parent links, over a graph that is found as it is searched.
//!
//! The caller drives it, so it can charge a budget, prune, or stop at a goal:
//!
//! ```
//! use rexamine_matcher::automaton::Bfs;
//!
//! let mut search = Bfs::new([1]);
//! while let Some((id, number)) = search.next_node() {
//!     if number == 6 {
//!         assert_eq!(search.path(id).labels, ["+1", "+1", "*2"]);
//!         break;
//!     }
//!     search.reach(id, "+1", number + 1);
//!     search.reach(id, "*2", number * 2);
//! }
//! ```

use std::hash::Hash;

use rustc_hash::{FxBuildHasher, FxHashMap};

/// Nodes are numbered from 0 in the order that they are reached.
pub struct Bfs<N, L, I = FxHashMap<N, u32>> {
    nodes: Vec<N>,
    links: Vec<Option<Link<L>>>,
    ids: I,
    /// The nodes from here on are the queue.
    visited: usize,
    deferred: Vec<(u32, L, N)>,
}

#[derive(Clone, Copy)]
struct Link<L> {
    parent: u32,
    label: L,
    depth: u32,
}

pub struct Path<N, L> {
    pub start: N,
    pub end: N,
    pub labels: Vec<L>,
}

/// Where a search keeps the number of each node.
pub trait Numbering<N> {
    fn number(&self, node: N) -> Option<u32>;
    /// A node that has none is given `fresh`.
    fn number_or(&mut self, node: N, fresh: u32) -> u32;
}

impl<N: Eq + Hash> Numbering<N> for FxHashMap<N, u32> {
    fn number(&self, node: N) -> Option<u32> {
        self.get(&node).copied()
    }

    #[inline]
    fn number_or(&mut self, node: N, fresh: u32) -> u32 {
        *self.entry(node).or_insert(fresh)
    }
}

impl<N: Copy + Eq + Hash, L: Copy> Bfs<N, L> {
    pub fn new(starts: impl IntoIterator<Item = N>) -> Self {
        // Most searches fit, and so never grow.
        const ROOM: usize = 56;
        Bfs::with_numbering(FxHashMap::with_capacity_and_hasher(ROOM, FxBuildHasher), ROOM, starts)
    }
}

impl<N: Copy, L: Copy, I: Numbering<N>> Bfs<N, L, I> {
    /// With `room` for so many nodes.
    pub fn with_numbering(ids: I, room: usize, starts: impl IntoIterator<Item = N>) -> Self {
        let (nodes, links) = (Vec::with_capacity(room), Vec::with_capacity(room));
        let mut search = Bfs { nodes, links, ids, visited: 0, deferred: Vec::new() };
        starts.into_iter().for_each(|start| _ = search.insert(start, None));
        search
    }

    /// Takes the nearest node that has not been visited.
    #[inline]
    pub fn next_node(&mut self) -> Option<(u32, N)> {
        if self.visited == self.nodes.len() {
            for (from, label, node) in std::mem::take(&mut self.deferred) {
                self.reach(from, label, node);
            }
        }
        let node = *self.nodes.get(self.visited)?;
        self.visited += 1;
        Some((self.visited as u32 - 1, node))
    }

    /// Follows an edge. Returns the number of `node`, and whether this is the first way to it.
    #[inline]
    pub fn reach(&mut self, from: u32, label: L, node: N) -> (u32, bool) {
        self.insert(node, Some(Link { parent: from, label, depth: self.depth(from) + 1 }))
    }

    /// Follows an edge once the queue is empty. Deferring the edges that read a letter, and not the
    /// empty ones, visits nodes by the length of their word.
    pub fn defer(&mut self, from: u32, label: L, node: N) {
        if self.id(node).is_none() {
            self.deferred.push((from, label, node));
        }
    }

    #[inline]
    fn insert(&mut self, node: N, link: Option<Link<L>>) -> (u32, bool) {
        let fresh = self.nodes.len() as u32;
        let id = self.ids.number_or(node, fresh);
        if id == fresh {
            self.nodes.push(node);
            self.links.push(link);
        }
        (id, id == fresh)
    }

    /// The nodes reached so far, by number.
    #[inline]
    pub fn nodes(&self) -> &[N] {
        &self.nodes
    }

    pub fn id(&self, node: N) -> Option<u32> {
        self.ids.number(node)
    }

    /// How many edges lie between a start and the node.
    #[inline]
    pub fn depth(&self, id: u32) -> u32 {
        self.links[id as usize].map_or(0, |link| link.depth)
    }

    /// The first path found from a start to the node.
    pub fn path(&self, id: u32) -> Path<N, L> {
        let (mut at, mut labels) = (id as usize, Vec::new());
        while let Some(link) = self.links[at] {
            labels.push(link.label);
            at = link.parent as usize;
        }
        labels.reverse();
        Path { start: self.nodes[at], end: self.nodes[id as usize], labels }
    }
}
