//! Upper bounds on the backtracker's work, which hold for every text.
//!
//! The work from a node is its own, and that of the moves it makes on the worst letter. A loop does
//! that at each position. In a search for `a+b`, the loop `a+` costs n; the search's own loop enters it
//! at every position and also goes on, so it costs the sum of those, n²/2. The worst letter is chosen
//! for each node apart, as no one text can, so the bound is often loose but never too low.

use rexamine_matcher::automaton::{Class, Partition};
use smallvec::SmallVec;

use super::ambiguity::Ambiguity;
use super::graph::{Graph, Move, NodeId};

const INSTRUCTIONS_AN_EDGE: usize = 4;

/// The most steps on a text of a given length. A step is one node and a few of its edges.
pub struct WorkBound {
    polynomial: Polynomial,
    /// The most moves that a node makes on one letter, and the most steps that it takes itself.
    branching: f64,
    dearest_node: f64,
}

impl WorkBound {
    /// `graph` is coarse, and `found` is all of its ambiguity.
    pub fn of_backtracker(graph: &Graph<'_>, found: &Ambiguity) -> Self {
        let mut bound =
            WorkBound { polynomial: Polynomial::default(), branching: 2.0, dearest_node: 1.0 };
        let mut work: Vec<Polynomial> = Vec::with_capacity(graph.components.is_cyclic.len());
        let mut letters = Partition::default();
        for members in graph.components.members() {
            let own = bound.of_component(graph, members, &work, &mut letters);
            work.push(own);
        }
        let attempts = if graph.reverse.nfa().has_retries { 2.0 } else { 1.0 };
        bound.dearest_node *= attempts;
        bound.polynomial = if found.edas.is_empty() {
            work[graph.component(0) as usize].times(attempts)
        } else {
            Polynomial::ENDLESS
        };
        bound
    }

    /// An automaton reads each character once a search, and there is at most one search a character.
    pub fn of_automaton(graph: &Graph<'_>) -> Self {
        let step = Polynomial::constant(1.0 + graph.reverse.nfa().len() as f64 / 8.0);
        WorkBound {
            polynomial: step.summed().summed(),
            branching: f64::INFINITY,
            dearest_node: 1.0,
        }
    }

    pub fn steps(&self, length: usize) -> f64 {
        let tree = 2.0 * self.dearest_node * self.branching.powf(length as f64);
        tree.min(self.polynomial.at(length as f64))
    }

    /// The greatest length at which no text takes more than `steps`.
    pub fn length_within(&self, steps: f64) -> usize {
        let with_bit = |length: usize, bit: usize| {
            if self.steps(length | 1 << bit) <= steps { length | 1 << bit } else { length }
        };
        (0..24).rev().fold(0, with_bit)
    }

    /// `work` has that of every later component.
    fn of_component(
        &mut self,
        graph: &Graph<'_>,
        members: &[NodeId],
        work: &[Polynomial],
        letters: &mut Partition,
    ) -> Polynomial {
        // What a path starts when it leaves, and what it starts on the side when it stays.
        let (mut leaving, mut staying) = (Polynomial::default(), Polynomial::default());
        let mut is_deterministic = true;
        let succeeds = graph.node(members[0]).succeeds;
        for &node in members {
            let (nfa, state) = (graph.reverse.nfa(), graph.node(node).state);
            let instructions = nfa.instructions[state as usize] as usize;
            let edges = nfa.edges(state).len().max(instructions / INSTRUCTIONS_AN_EDGE);
            let own = Polynomial::constant(1.0 + edges.max(graph.moves(node).len()) as f64 / 4.0);
            self.dearest_node = self.dearest_node.max(own.0[0]);
            let blocks =
                letters.split(nfa.letters, graph.moves(node).iter().map(|step| step.letters));
            for letter in blocks.iter().filter_map(|block| block.first()) {
                let takes = |step: &&Move| step.letters.contains(letter);
                let exits = graph.exits(node).iter().filter(takes);
                let loops = graph.looping_moves(node).iter().filter(takes);
                leaving = leaving.max(own.plus(total(graph, exits.clone(), work)));
                is_deterministic &= loops.clone().nth(1).is_none();
                for kept in loops.filter(|_| is_deterministic || succeeds) {
                    let others = exits.clone().filter(|it| graph.branches_off(node, kept, it));
                    staying = staying.max(own.plus(total(graph, others, work)));
                }
                let mut turns: SmallVec<[u32; 8]> =
                    graph.moves(node).iter().filter(takes).map(|step| step.turn).collect();
                turns.sort_unstable();
                turns.dedup();
                self.branching = self.branching.max(turns.len() as f64);
            }
        }
        if !graph.components.is_on_cycle(members[0]) {
            leaving
        } else if is_deterministic || succeeds {
            // There is only ever one path in the component.
            staying.summed().plus(leaving)
        } else {
            // Without an EDA there is at most one on each node, and any of them may leave.
            leaving.summed().plus(leaving).times(members.len() as f64)
        }
    }
}

/// The work that `moves` start together. Those of one turn are one edge that succeeds or fails.
fn total<'a>(
    graph: &Graph<'_>,
    moves: impl Iterator<Item = &'a Move>,
    work: &[Polynomial],
) -> Polynomial {
    let (mut sum, mut of_turn, mut turn) = (Polynomial::default(), Polynomial::default(), None);
    for step in moves {
        if turn.replace(step.turn) != Some(step.turn) {
            sum = sum.plus(std::mem::take(&mut of_turn));
        }
        of_turn = of_turn.max(work[graph.component(step.to) as usize]);
    }
    sum.plus(of_turn)
}

/// The coefficients of nᵏ/k!, none of them negative.
#[derive(Clone, Copy, Default)]
struct Polynomial([f64; Polynomial::TERMS]);

impl Polynomial {
    const TERMS: usize = 12;
    const ENDLESS: Self = Polynomial([f64::INFINITY; Self::TERMS]);

    fn constant(value: f64) -> Self {
        Polynomial(std::array::from_fn(|k| if k == 0 { value } else { 0.0 }))
    }

    fn plus(self, other: Self) -> Self {
        Polynomial(std::array::from_fn(|k| self.0[k] + other.0[k]))
    }

    fn times(self, factor: f64) -> Self {
        Polynomial(self.0.map(|term| term * factor))
    }

    /// At least as large as both.
    fn max(self, other: Self) -> Self {
        Polynomial(std::array::from_fn(|k| self.0[k].max(other.0[k])))
    }

    /// At least its sum over all lengths below n: the integral.
    fn summed(mut self) -> Self {
        self.0.rotate_right(1);
        if self.0[0] > 0.0 { Self::ENDLESS } else { self }
    }

    fn at(self, n: f64) -> f64 {
        self.0.iter().enumerate().rfold(0.0, |rest, (k, term)| term + rest * n / (k + 1) as f64)
    }
}

/// An upper bound on the paths that one position starts, taking each loop once. It is large where
/// choices multiply without any loop, as in `(a|a){30}`.
pub fn paths_from_one_position(graph: &Graph<'_>) -> f64 {
    let (mut work, mut letters) =
        (vec![0.0; graph.components.is_cyclic.len()], Partition::default());
    for &node in &graph.components.order {
        let exits = graph.exits(node);
        let total = |letter: Option<Class>| {
            let (mut failing, mut succeeding) = (0.0, 0.0_f64);
            for step in exits.iter().filter(|step| letter.is_none_or(|c| step.letters.contains(c)))
            {
                let after = work[graph.component(step.to) as usize];
                if graph.node(step.to).succeeds {
                    succeeding = succeeding.max(after)
                } else {
                    failing += after
                }
            }
            if graph.node(node).succeeds { succeeding.max(failing) } else { failing + succeeding }
        };
        let mut most = total(None);
        if exits.len() > 1 && most > 8.0 {
            let blocks =
                letters.split(graph.reverse.nfa().letters, exits.iter().map(|step| step.letters));
            most = blocks.iter().map(|it| total(it.first())).fold(0.0, f64::max);
        }
        let own = &mut work[graph.component(node) as usize];
        *own = f64::max(*own, 1.0 + most);
    }
    work.into_iter().fold(0.0, f64::max)
}
