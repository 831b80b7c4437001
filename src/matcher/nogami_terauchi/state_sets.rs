//! Simulations of e1 on bit sets: a plain one, and the summary, which runs from every state at once.

use fixedbitset::FixedBitSet;

use crate::automaton::{Nfa, State, StateId};
use crate::syntax::{Char, Neighbours};

/// The states that runs from the start have reached.
pub struct StateSet<'a> {
    nfa: &'a Nfa,
    states: FixedBitSet,
    pending: Vec<StateId>,
}

impl<'a> StateSet<'a> {
    pub fn new(nfa: &'a Nfa) -> Self {
        StateSet { nfa, states: FixedBitSet::with_capacity(nfa.states.len()), pending: Vec::new() }
    }

    pub fn accepts(&self) -> bool {
        self.states[Nfa::ACCEPT as usize]
    }

    /// Starts afresh and reads `text` up to each of `positions` in turn, injecting the start state
    /// wherever `injects` says. Returns the steps taken.
    pub fn run(
        &mut self,
        text: &[Char],
        positions: std::ops::RangeInclusive<usize>,
        injects: impl Fn(usize) -> bool,
    ) -> usize {
        self.states.clear();
        let (mut is_empty, mut steps) = (true, 0);
        for position in positions {
            steps += 1;
            if !is_empty {
                self.read(text[position - 1]);
            }
            if injects(position) {
                self.pending.push(self.nfa.start);
            }
            is_empty = self.pending.is_empty();
            while let Some(state) = self.pending.pop() {
                steps += 1;
                if !self.states.put(state as usize) {
                    self.pending
                        .extend(self.nfa.empty_moves(state, Neighbours::at(text, position)));
                }
            }
        }
        steps
    }

    fn read(&mut self, c: Char) {
        for state in self.states.ones() {
            if let State::Set(set, next) = &self.nfa.states[state]
                && set.contains(c)
            {
                self.pending.push(*next);
            }
        }
        self.states.clear();
    }
}

const BITS: usize = usize::BITS as usize;

/// For each state, the set of states from which an injected run has reached it. That is the paper's
/// summary transposed, so that one operation on a word moves 64 of its rows.
pub struct Summary<'a> {
    nfa: &'a Nfa,
    /// Words in one set.
    width: usize,
    sources: Vec<usize>,
    is_empty: bool,
}

impl<'a> Summary<'a> {
    pub fn new(nfa: &'a Nfa) -> Self {
        let width = nfa.states.len().div_ceil(BITS);
        Summary { nfa, width, sources: vec![0; width * nfa.states.len()], is_empty: true }
    }

    pub fn is_empty(&self) -> bool {
        self.is_empty
    }

    /// The steps that one character costs.
    pub fn size(&self) -> usize {
        self.sources.len()
    }

    pub fn clear(&mut self) {
        if !std::mem::replace(&mut self.is_empty, true) {
            self.sources.fill(0);
        }
    }

    /// Reads the character before `position`, and if `injects`, starts a run from every state there.
    pub fn advance(&mut self, text: &[Char], position: usize, injects: bool) {
        if !self.is_empty {
            self.read(text[position - 1]);
        }
        if injects {
            self.is_empty = false;
            for state in 0..self.nfa.states.len() {
                self.sources[state * self.width + state / BITS] |= 1 << (state % BITS);
            }
        }
        // No path needs to take more than one loop round again, so a second pass settles all.
        let neighbours = Neighbours::at(text, position);
        if !self.is_empty && self.spread(neighbours) {
            self.spread(neighbours);
        }
    }

    /// Reading leads to a lower state, so going upwards each set is emptied before it is filled.
    fn read(&mut self, c: Char) {
        self.is_empty = true;
        for (from, state) in self.nfa.states.iter().enumerate() {
            let target = match state {
                State::Set(set, next) if set.contains(c) => Some(*next as usize),
                _ => None,
            };
            for word in 0..self.width {
                let bits = std::mem::take(&mut self.sources[from * self.width + word]);
                if let Some(to) = target {
                    self.sources[to * self.width + word] |= bits;
                    self.is_empty &= bits == 0;
                }
            }
        }
    }

    /// Takes the empty moves, going downwards. True if that added to a state already passed.
    fn spread(&mut self, neighbours: Neighbours) -> bool {
        let mut looped = false;
        for from in (0..self.nfa.states.len()).rev() {
            for &to in self.nfa.empty_moves(from as StateId, neighbours) {
                let to = to as usize;
                for word in 0..self.width {
                    let bits = self.sources[from * self.width + word];
                    let target = &mut self.sources[to * self.width + word];
                    looped |= to > from && bits & !*target != 0;
                    *target |= bits;
                }
            }
        }
        looped
    }

    fn accepting(&self) -> &[usize] {
        &self.sources[Nfa::ACCEPT as usize * self.width..][..self.width]
    }

    pub fn accepts_from_any(&self) -> bool {
        self.accepting().iter().any(|&bits| bits != 0)
    }

    pub fn accepts_from(&self, set: &StateSet) -> bool {
        self.accepting().iter().zip(set.states.as_slice()).any(|(ours, theirs)| ours & theirs != 0)
    }
}
