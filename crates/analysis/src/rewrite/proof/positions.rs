//! Every kind of position that a text can have, as far as a graph can tell them apart.
//!
//! Which states hold at a position depends on the text ahead, so it is found by the subset
//! construction run backwards from the end of the text. For `a+b` there are three subsets: a `b` is
//! ahead, a run of `a` that ends in `b` is ahead, or neither is. Lookbehinds depend on the text
//! behind, which a [`LookbehindDfa`] sums up. A *kind* is a subset with such a context, and each text
//! is exactly one path through the kinds. This construction is exact.

use std::ops::Range;

use rexamine_matcher::automaton::{Alphabet, Class, Partition, has, put};
use rustc_hash::FxHashMap;

use super::graph::{Graph, State, Step};
use super::lookbehinds::LookbehindDfa;
use super::transitions::{StateSet, Transitions};

const NONE: u32 = u32::MAX;
/// What splitting the classes by one state takes, in steps of the budget.
const SPLITTER_COST: usize = 3;

/// The number of a kind.
pub type Position = u32;

struct Kind {
    subset: u32,
    context: u32,
    /// The fewest characters from here to the end of a text, and the first edge on that way.
    to_end: u32,
    edge_to_end: u32,
    /// The head of the list of its edges.
    last_edge: u32,
}

struct Edge {
    to: Position,
    class: Class,
    previous: u32,
}

pub struct Positions {
    kinds: Vec<Kind>,
    edges: Vec<Edge>,
    /// The states that hold, `words` words for each kind.
    holding: Vec<u64>,
    words: usize,
}

/// Takes `cost` from a budget. `None` once it is used up.
pub fn spend(steps: &mut usize, cost: usize) -> Option<()> {
    *steps = steps.saturating_sub(cost);
    (*steps > 0).then_some(())
}

impl Positions {
    /// Breadth first, backwards from the end of the text. `None` past the budget.
    pub fn explore(graph: &Graph, alphabet: &Alphabet, steps: &mut usize) -> Option<Self> {
        let lookbehinds = &LookbehindDfa::new(&graph.lookbehinds, alphabet)?;
        let transitions = &Transitions::new(graph, alphabet);
        let continuation = graph.steps.iter().position(|step| matches!(step, Step::Continuation));
        let (kinds, edges, holding, subsets, numbers, known) = Default::default();
        let mut builder = Builder {
            positions: Positions { kinds, edges, holding, words: transitions.words },
            lookbehinds,
            transitions,
            continuation: continuation.map(|state| state as State),
            subsets,
            numbers,
            known,
        };
        let [mut leading, mut taking] = [(); 2].map(|()| vec![0; transitions.words]);
        for subset in builder.variants(&taking) {
            (0..lookbehinds.contexts())
                .for_each(|context| _ = builder.kind(subset, context, 0, NONE));
        }
        let (mut current, mut partition) = (0, Partition::default());
        while current < builder.positions.kinds.len() {
            spend(
                steps,
                builder.add_predecessors(current, &mut partition, &mut leading, &mut taking),
            )?;
            current += 1;
        }
        Some(builder.positions)
    }

    /// The kinds that a text can begin with, or all of them; those nearest to the end first.
    pub fn starts(&self, anywhere: bool) -> impl Iterator<Item = Position> {
        let kinds = self.kinds.iter().zip(0..);
        kinds.filter(move |(kind, _)| anywhere || kind.context == 0).map(|(_, position)| position)
    }

    pub fn successors(&self, position: Position) -> impl Iterator<Item = (Class, Position)> {
        let last = self.edges.get(self.kinds[position as usize].last_edge as usize);
        std::iter::successors(last, |edge| self.edges.get(edge.previous as usize))
            .map(|edge| (edge.class, edge.to))
    }

    pub fn distance_to_end(&self, position: Position) -> u32 {
        self.kinds[position as usize].to_end
    }

    /// A shortest text that can follow `position`.
    pub fn rest(&self, position: Position) -> impl Iterator<Item = Class> {
        let edge = |from: Position| self.edges.get(self.kinds[from as usize].edge_to_end as usize);
        std::iter::successors(edge(position), move |last| edge(last.to)).map(|edge| edge.class)
    }

    /// `state` must be a deciding one.
    pub fn holds(&self, position: Position, state: State) -> bool {
        has(&self.holding[position as usize * self.words..], state)
    }
}

struct Builder<'a> {
    positions: Positions,
    lookbehinds: &'a LookbehindDfa,
    transitions: &'a Transitions,
    continuation: Option<State>,
    /// The sets of `Take` states that hold together, one after another, and the number of each.
    subsets: Vec<u64>,
    numbers: FxHashMap<StateSet, u32>,
    /// The kinds so far, by subset and then by context.
    known: Vec<Position>,
}

impl Builder<'_> {
    /// Links each kind that can stand one character before `current` to it. Returns the work done.
    /// The other arguments are room to work in.
    fn add_predecessors(
        &mut self,
        current: usize,
        partition: &mut Partition,
        leading: &mut [u64],
        taking: &mut [u64],
    ) -> usize {
        let Builder { lookbehinds, transitions, .. } = *self;
        let Kind { subset, context, to_end, .. } = self.positions.kinds[current];
        let words = transitions.words;
        self.positions.holding.extend_from_slice(&self.subsets[subset as usize * words..][..words]);
        let holding = &mut self.positions.holding[current * transitions.words..];
        transitions.decide(holding, |lookbehind| lookbehinds.holds(context as usize, lookbehind));
        transitions.leading_to(holding, leading);
        let blocks = transitions.split_classes(leading, partition);

        let sources = &lookbehinds.sources[context as usize];
        for &block in blocks {
            let mut earlier = None;
            for &(source, classes) in sources {
                let Some(class) = (block & classes).first() else { continue };
                let subsets = earlier.get_or_insert_with(|| {
                    let both = leading.iter().zip(transitions.taking(class));
                    taking
                        .iter_mut()
                        .zip(both)
                        .for_each(|(word, (leads, takes))| *word = leads & takes);
                    self.variants(taking)
                });
                for subset in subsets.clone() {
                    let edge = self.positions.edges.len() as u32;
                    let from = self.kind(subset, source, to_end + 1, edge);
                    let previous = std::mem::replace(&mut from.last_edge, edge);
                    self.positions.edges.push(Edge { to: current as Position, class, previous });
                }
            }
        }
        let splitting =
            SPLITTER_COST * leading.iter().map(|it| it.count_ones() as usize).sum::<usize>();
        let linking = blocks.len() * (transitions.words + sources.len());
        transitions.decisions.len() + splitting + linking
    }

    /// The number of `subset`; and, if there is a continuation, that of the subset where it holds too.
    fn variants(&mut self, subset: &[u64]) -> Range<u32> {
        let count = 1 + u32::from(self.continuation.is_some());
        let first = self.numbers.get(subset).copied().unwrap_or_else(|| {
            let first = count * self.numbers.len() as u32;
            self.numbers.insert(subset.to_vec(), first);
            self.subsets.extend(subset);
            if let Some(state) = self.continuation {
                let start = self.subsets.len();
                self.subsets.extend(subset);
                put(&mut self.subsets[start..], state, true);
            }
            self.known.resize((first + count) as usize * self.lookbehinds.contexts(), NONE);
            first
        });
        first..first + count
    }

    /// A kind that is new is given `to_end` and `edge_to_end`.
    fn kind(&mut self, subset: u32, context: usize, to_end: u32, edge_to_end: u32) -> &mut Kind {
        let kinds = &mut self.positions.kinds;
        let known = &mut self.known[subset as usize * self.lookbehinds.contexts() + context];
        if *known == NONE {
            *known = kinds.len() as Position;
            let context = context as u32;
            kinds.push(Kind { subset, context, to_end, edge_to_end, last_edge: NONE });
        }
        &mut kinds[*known as usize]
    }
}
