//! Product two patterns side by side along every path through the kinds of position.
//!
//! The kind says which states hold, so each pattern takes the very path that a backtracker ends up
//! on. `a|ab` and `ab|a` begin a match at the same positions; at one that has `ab` ahead, the first
//! ends after `a` while the second goes on, and the search has found its difference.

use indexmap::IndexSet;
use rexamine_matcher::automaton::{Bfs, Class, Path};
use rexamine_matcher::syntax::Mode;
use rustc_hash::FxBuildHasher;

use super::compile::Entry;
use super::graph::{FAIL, Graph, Marks, State, Step};
use super::positions::{Position, Positions, spend};

/// What following an edge costs, in steps of the backward search.
const EDGE_COST: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Phase {
    /// Neither pattern is in a match.
    Scanning,
    /// Both are, from the same start.
    Matching { states: [State; 2], slots: Slots },
}

/// How the captures of the two sides compare, a bit for each slot.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
struct Slots {
    unequal: u64,
    /// Kept only for slots that a loop can clear.
    filled: [u64; 2],
}

impl Slots {
    /// A position written now equals no earlier one.
    fn after(self, marks: [Marks; 2], clearable: u64) -> Slots {
        let filled = [0, 1]
            .map(|side| (self.filled[side] & !marks[side].written | marks[side].set) & clearable);
        let written = marks[0].written | marks[1].written;
        let alike = marks[0].set & marks[1].set | clearable & !(filled[0] | filled[1]);
        Slots { unequal: (self.unequal | written) & !alike, filled }
    }
}

enum Outcome {
    Continues(Phase),
    Agrees,
    Differs,
}

struct Product<'a> {
    graph: &'a Graph,
    positions: &'a Positions,
    entries: [Entry; 2],
    mode: Mode,
}

/// A shortest word on which the results differ, if there is one; `None` past the budget.
pub fn difference(
    graph: &Graph,
    positions: &Positions,
    entries: [Entry; 2],
    mode: Mode,
    anywhere: bool,
    steps: &mut usize,
) -> Option<Option<Vec<Class>>> {
    let product = Product { graph, positions, entries, mode };
    // Far fewer phases are met than edges followed, so the search knows each by a number.
    let mut phases = IndexSet::<_, FxBuildHasher>::from_iter([Phase::Scanning]);
    let mut search = Bfs::new(positions.starts(anywhere).map(|start| (start, 0)));
    let (mut shortest, mut parting) = (u32::MAX, None);
    while let Some((id, (position, phase))) = search.next_node() {
        let length = search.depth(id) + positions.distance_to_end(position);
        if length >= shortest {
            continue;
        }
        match product.advance(position, phases[phase as usize]) {
            Outcome::Agrees => {}
            Outcome::Differs => (shortest, parting) = (length, Some(id)),
            Outcome::Continues(phase) => {
                let phase = phases.insert_full(phase).0 as u32;
                for (class, position) in positions.successors(position) {
                    spend(steps, EDGE_COST)?;
                    search.reach(id, class, (position, phase));
                }
            }
        }
    }
    let word =
        |path: Path<(Position, _), _>| path.labels.into_iter().chain(positions.rest(path.end.0));
    Some(parting.map(|last| word(search.path(last)).collect()))
}

impl Product<'_> {
    /// Everything that both patterns do at one position.
    fn advance(&self, position: Position, phase: Phase) -> Outcome {
        let starts = self.entries.map(|entry| entry.start);
        let repeats = self.mode == Mode::All;
        if let Phase::Matching { states, slots } = phase {
            match self.follow(position, states, slots) {
                Outcome::Agrees if repeats => {}
                outcome => return outcome,
            }
        }
        for states in [starts, self.entries.map(|entry| entry.nonempty)] {
            match states.map(|state| self.holds(position, state)) {
                [false, false] if self.mode.is_anchored() => return Outcome::Agrees,
                [false, false] => break,
                [true, true] => match self.follow(position, states, Slots::default()) {
                    Outcome::Agrees if repeats => {}
                    outcome => return outcome,
                },
                _ => return Outcome::Differs,
            }
        }
        Outcome::Continues(Phase::Scanning)
    }

    fn follow(&self, position: Position, states: [State; 2], slots: Slots) -> Outcome {
        let [(old, ours), (new, theirs)] = states.map(|state| self.walk(position, state));
        let slots = slots.after([ours, theirs], self.graph.clearable);
        match (old, new) {
            (Some(old), Some(new)) => {
                Outcome::Continues(Phase::Matching { states: [old, new], slots })
            }
            (None, None) if slots.unequal == 0 => Outcome::Agrees,
            _ => Outcome::Differs,
        }
    }

    /// From a state that holds, to the state after the next character; none if the match ends.
    fn walk(&self, position: Position, mut state: State) -> (Option<State>, Marks) {
        let mut marks = Marks::default();
        loop {
            state = match *self.graph.step(state) {
                Step::Take(_, next) => return (Some(next), marks),
                Step::If { test, yes, .. } if self.holds(position, test) => yes,
                Step::If { no, .. } => no,
                Step::Mark(later, next) => {
                    marks = marks.then(later);
                    next
                }
                Step::Goto(next) => next,
                Step::Accept | Step::Continuation | Step::Fail | Step::After(_) => {
                    return (None, marks);
                }
            };
        }
    }

    fn holds(&self, position: Position, state: State) -> bool {
        state != FAIL && self.positions.holds(position, self.graph.deciding(state))
    }
}
