//! The graph whose paths are the ones that the backtracker walks.
//!
//! It is the product of the model with the reverse automaton. A node is a state, the class of the
//! rest of the text, and whether the state goes on to succeed. The matcher never tries a choice that
//! comes after one that succeeds, so such moves are left out: in `a|a+b`, nothing leads to `a+`.
//! Only one path succeeds, so all repeated work is done on failing nodes, or in lookaheads.

use rexamine_matcher::automaton::{Bfs, Budget, Class, ClassSet, Exhausted, Limited, Numbering};
use rexamine_matcher::syntax::Span;

use super::components::Components;
use super::reverse::{ReverseDfa, SuffixClass};
use super::search::shortest_path;
use crate::growth::model::{Edge, StateId, Target};

const MOVE_STEPS: usize = 6;
/// States times classes of suffixes.
const MAX_PAIRS: usize = 1 << 23;

fn steps_to_scan(edges: &[Edge]) -> usize {
    1 + edges.len() / 2
}

pub type NodeId = u32;
pub type Word = Vec<Class>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Node {
    pub state: StateId,
    pub suffix: SuffixClass,
    pub succeeds: bool,
}

/// A place for every node that there could be, which is far quicker than hashing. Zero is for none.
struct NodeTable {
    classes: usize,
    places: Vec<[NodeId; 2]>,
}

impl NodeTable {
    fn new(reverse: &ReverseDfa<'_>) -> Limited<Self> {
        match reverse.nfa().len() * reverse.len() {
            MAX_PAIRS.. => Err(Exhausted::Memory),
            pairs => Ok(NodeTable { classes: reverse.len(), places: vec![[0; 2]; pairs] }),
        }
    }

    fn row(&self, node: Node) -> usize {
        node.state as usize * self.classes + node.suffix as usize
    }
}

impl Numbering<Node> for NodeTable {
    fn number(&self, node: Node) -> Option<NodeId> {
        self.places[self.row(node)][usize::from(node.succeeds)].checked_sub(1)
    }

    fn number_or(&mut self, node: Node, fresh: NodeId) -> NodeId {
        self.number(node).unwrap_or_else(|| {
            let row = self.row(node);
            self.places[row][usize::from(node.succeeds)] = fresh + 1;
            fresh
        })
    }
}

/// What happens before a move takes its letter. Ordered by how much.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Restart {
    None,
    AfterFailure,
    AfterMatch,
}

#[derive(Clone, Copy, Debug)]
pub struct Move {
    pub letters: ClassSet,
    pub to: NodeId,
    /// That of `to`.
    pub suffix: SuffixClass,
    pub restart: Restart,
    /// Its edge among all those of the model.
    edge: u32,
    /// Its edge's place in the order that the matcher tries them.
    pub turn: u32,
    forced: Option<Forced>,
}

/// The edge that a move took out of a state where the matcher has no choice.
#[derive(Clone, Copy, Debug)]
struct Forced {
    /// The turn at which the state was entered.
    entered: u32,
    edge: u32,
}

impl Move {
    /// Whether one run of the matcher can make both moves.
    pub fn parts_from(&self, other: &Move) -> bool {
        let excluded = self
            .forced
            .zip(other.forced)
            .is_some_and(|(a, b)| a.entered == b.entered && a.edge != b.edge);
        self.turn != other.turn && !excluded
    }
}

pub struct Graph<'a> {
    pub reverse: &'a ReverseDfa<'a>,
    /// In order of distance from the start.
    nodes: Bfs<Node, Class, NodeTable>,
    pub components: Components,
    /// Those of a node that stay in its component come first.
    moves: Vec<Move>,
    offsets: Vec<u32>,
    looping: Vec<u32>,
    turns: u32,
}

impl<'a> Graph<'a> {
    /// Leaves out the nodes that are not `wanted`.
    pub fn new(
        reverse: &'a ReverseDfa<'a>,
        wanted: &dyn Fn(StateId, bool) -> bool,
        budget: &mut Budget,
    ) -> Limited<Self> {
        let starts = (0..reverse.len() as SuffixClass).map(|suffix| Node {
            state: 0,
            suffix,
            succeeds: true,
        });
        // Room that is never used costs nothing, and to grow a large graph would copy it.
        let most = 3 * reverse.nfa().edge_count() * reverse.len();
        let room = most.min(budget.left() as usize / MOVE_STEPS + 1);
        let mut graph = Graph {
            reverse,
            nodes: Bfs::with_numbering(NodeTable::new(reverse)?, room / 2, starts),
            components: Components::new(&[0], |_| 0),
            moves: Vec::with_capacity(room),
            offsets: vec![0],
            looping: Vec::new(),
            turns: 0,
        };
        while let Some((from, node)) = graph.nodes.next_node() {
            let edges = reverse.nfa().edges(node.state);
            let taken = edges.iter().fold(ClassSet::EMPTY, |all, edge| all | edge.symbols);
            for &(next, letters) in reverse.moves(node.suffix) {
                if (taken & letters).is_empty() {
                    budget.spend(steps_to_scan(edges))?;
                    continue;
                }
                let visit = Visit {
                    from,
                    next,
                    wanted,
                    restart: Restart::None,
                    succeeds: node.succeeds,
                    forced: None,
                };
                let letters = visit.possible(reverse, node.state, letters);
                graph.expand(node.state, letters, visit, budget)?;
            }
            graph.offsets.push(graph.moves.len() as u32);
        }
        graph.components = Components::new(&graph.offsets, |index| graph.moves[index].to);
        let of = &graph.components.of;
        for (node, range) in graph.offsets.windows(2).enumerate() {
            let moves = &mut graph.moves[range[0] as usize..range[1] as usize];
            let leaves = |step: &Move| of[step.to as usize] != of[node];
            if graph.components.is_on_cycle(node as NodeId) {
                moves.sort_by_key(leaves);
            }
            graph.looping.push(moves.partition_point(|step| !leaves(step)) as u32);
        }
        Ok(graph)
    }

    /// Adds the moves that `state` makes on `letters`, up to the first that must succeed.
    fn expand(
        &mut self,
        state: StateId,
        mut letters: ClassSet,
        visit: Visit<'_>,
        budget: &mut Budget,
    ) -> Limited<()> {
        let reverse = self.reverse;
        let (edges, first_edge) = (reverse.nfa().edges(state), reverse.nfa().first_edge(state));
        budget.spend(steps_to_scan(edges))?;
        let entered = self.turns;
        let is_forced = visit.forced.is_none() && reverse.nfa().is_forced[state as usize];
        for (index, edge) in edges.iter().enumerate() {
            if (edge.symbols & letters).is_empty() {
                continue;
            }
            self.turns += 1;
            let forced =
                if is_forced { Some(Forced { entered, edge: index as u32 }) } else { visit.forced };
            let (visit, turn) = (Visit { forced, ..visit }, self.turns);
            let open = reverse.is_open(edge, visit.next);
            let taken = open.may & letters;
            let Some(letter) = taken.first() else { continue };
            match edge.target {
                Target::Step(state) | Target::Skip(state) => {
                    let skips = matches!(edge.target, Target::Skip(_));
                    let restart = visit.restart.max(if skips {
                        Restart::AfterFailure
                    } else {
                        Restart::None
                    });
                    let must_succeed = reverse.must_succeed(state, visit.next);
                    let may_succeed = visit.succeeds && reverse.may_succeed(state, visit.next);
                    for (succeeds, possible) in [(false, !must_succeed), (true, may_succeed)] {
                        if possible && (visit.wanted)(state, succeeds) {
                            budget.spend(MOVE_STEPS)?;
                            let node = Node { state, suffix: visit.next, succeeds };
                            let (to, _) = self.nodes.reach(visit.from, letter, node);
                            self.moves.push(Move {
                                letters: taken,
                                to,
                                suffix: visit.next,
                                restart,
                                edge: (first_edge + index) as u32,
                                turn,
                                forced,
                            });
                        }
                    }
                    if !must_succeed {
                        continue;
                    }
                }
                Target::Explore(body) => {
                    self.expand(body, taken, Visit { succeeds: true, ..visit }, budget)?;
                    continue;
                }
                Target::Unknown(rest) => {
                    // On the succeeding path, what fails after the unknown is explored too.
                    let taken =
                        if visit.succeeds { taken } else { visit.possible(reverse, rest, taken) };
                    self.expand(rest, taken, visit, budget)?;
                    continue;
                }
                Target::Resume(root) if visit.succeeds => {
                    self.expand(
                        root,
                        taken,
                        Visit { restart: Restart::AfterMatch, ..visit },
                        budget,
                    )?;
                }
                Target::Resume(_) | Target::Accept => {}
            }
            letters = letters - open.must;
        }
        Ok(())
    }

    pub fn len(&self) -> usize {
        self.nodes.nodes().len()
    }

    pub fn id(&self, node: Node) -> Option<NodeId> {
        self.nodes.id(node)
    }

    pub fn node(&self, id: NodeId) -> Node {
        self.nodes.nodes()[id as usize]
    }

    #[inline]
    pub fn component(&self, id: NodeId) -> u32 {
        self.components.of[id as usize]
    }

    /// Whether the node is on the one path that the whole call succeeds by.
    pub fn is_on_main_path(&self, id: NodeId) -> bool {
        let node = self.node(id);
        node.succeeds && self.reverse.nfa().is_main[node.state as usize]
    }

    #[inline]
    pub fn moves(&self, id: NodeId) -> &[Move] {
        &self.moves[self.offsets[id as usize] as usize..self.offsets[id as usize + 1] as usize]
    }

    /// The part of the pattern that takes the letter.
    pub fn span(&self, step: &Move) -> Span {
        self.reverse.nfa().edge(step.edge as usize).span
    }

    /// The moves that stay in the node's component.
    #[inline]
    pub fn looping_moves(&self, id: NodeId) -> &[Move] {
        &self.moves(id)[..self.looping[id as usize] as usize]
    }

    /// The moves that leave it.
    pub fn exits(&self, id: NodeId) -> &[Move] {
        &self.moves(id)[self.looping[id as usize] as usize..]
    }

    /// Whether the matcher makes the move `other` as well as `kept`. Where `kept` succeeds, it makes
    /// only the moves that come first, and those fail.
    pub fn branches_off(&self, id: NodeId, kept: &Move, other: &Move) -> bool {
        let is_cut_off =
            self.node(id).succeeds && (other.turn >= kept.turn || self.is_on_main_path(other.to));
        kept.parts_from(other) && !is_cut_off
    }

    /// A shortest word that leads from the start to the node.
    pub fn prefix(&self, id: NodeId) -> Word {
        self.nodes.path(id).labels
    }

    /// A shortest path between two nodes, as its letters and the parts that take them.
    pub fn path(
        &self,
        from: NodeId,
        to: NodeId,
        budget: &mut Budget,
    ) -> Limited<Option<Vec<(Class, Span)>>> {
        let search = shortest_path(
            [from],
            |node| node == to,
            budget,
            |node| self.moves(node).len(),
            |node, reach| {
                for step in self
                    .moves(node)
                    .iter()
                    .filter(|step| self.component(step.to) >= self.component(to))
                {
                    reach(step.to, (step.letters.first().unwrap_or_default(), self.span(step)));
                }
            },
        );
        Ok(search?.map(|path| path.labels))
    }
}

#[derive(Clone, Copy)]
struct Visit<'a> {
    from: NodeId,
    next: SuffixClass,
    wanted: &'a dyn Fn(StateId, bool) -> bool,
    restart: Restart,
    /// Whether this may be the path that succeeds.
    succeeds: bool,
    forced: Option<Forced>,
}

impl Visit<'_> {
    /// Those of `letters` on which `state` can do as this path does: succeed, or fail.
    fn possible(&self, reverse: &ReverseDfa<'_>, state: StateId, letters: ClassSet) -> ClassSet {
        match reverse.success_of(state, self.next) {
            Some(success) if self.succeeds => letters & success.may,
            Some(success) => letters - success.must,
            None => letters,
        }
    }
}
