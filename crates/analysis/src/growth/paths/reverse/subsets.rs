//! The subset construction, run backwards from the end of the text.

use fixedbitset::FixedBitSet;
use rexamine_matcher::automaton::{Budget, Class, ClassSet, Limited, Partition};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::evaluate::{self, MayMust, Subset};
use crate::growth::model::{Edge, Nfa, StateId, Target};

pub type SuffixClass = u32;

const NO_ROW: u32 = u32::MAX;

/// A class of suffixes.
pub struct DfaState {
    pub subset: Subset,
    /// The letters on which each guard succeeds, if such a suffix follows the letter.
    pub success: Vec<MayMust>,
    /// Forwards: the first letters of such a suffix, by the class of what is left after them.
    pub moves: Vec<(SuffixClass, ClassSet)>,
    /// The first move of a shortest such suffix.
    pub towards_end: Option<(SuffixClass, Class)>,
}

pub struct Construction<'a> {
    nfa: &'a Nfa,
    /// The states that decide whether the seeds succeed, each guard before those that use it.
    order: Vec<StateId>,
    /// Those that subsets differ in: a letter leads to them, and they can fail.
    tracked: FixedBitSet,
    /// By their places in `order`, the states that may succeed though no tracked one does next.
    unconditional: FixedBitSet,
    /// For each tracked state, the places of those that a letter leads to it from.
    sources: Vec<SmallVec<[u32; 2]>>,
    /// The subset in which all of those fail.
    base: Subset,
    /// For each state, before the class that is being expanded.
    success: Vec<MayMust>,
    classes: Vec<DfaState>,
    ids: FxHashMap<Subset, SuffixClass>,
}

impl<'a> Construction<'a> {
    pub fn new(nfa: &'a Nfa, coarse: &DfaState, order: &[StateId], seeds: &[StateId]) -> Self {
        let (reached, mut tracked) = reach(nfa, seeds);
        tracked.difference_with(&coarse.subset.must);
        let mut base = coarse.subset.clone();
        base.may.difference_with(&tracked);
        let order: Vec<_> = order.iter().copied().filter(|&it| reached[it as usize]).collect();
        let mut unconditional = FixedBitSet::with_capacity(order.len());
        let mut sources = vec![SmallVec::new(); nfa.len()];
        for (place, &state) in order.iter().enumerate() {
            for edge in nfa.edges(state) {
                match edge.target {
                    Target::Step(to) | Target::Skip(to) if tracked[to as usize] => {
                        sources[to as usize].push(place as u32)
                    }
                    Target::Explore(_) => {}
                    _ => unconditional.insert(place),
                }
            }
        }
        Construction {
            nfa,
            order,
            tracked,
            unconditional,
            sources,
            base,
            success: coarse.success.clone(),
            classes: Vec::new(),
            ids: FxHashMap::default(),
        }
    }

    /// The classes, the empty suffix's first, and each state's row in [`DfaState::success`].
    pub fn run(mut self, budget: &mut Budget) -> Limited<(Vec<DfaState>, Vec<u32>)> {
        let nfa = self.nfa;
        let (guards, rows) = guard_rows(nfa);
        let edges: usize = self.order.iter().map(|&state| nfa.edges(state).len()).sum();
        let mut subset = self.base.clone();
        self.write_subset(&mut subset, &Vec::from_iter(self.tracked.ones()), nfa.end);
        self.intern(&subset, None);

        let (mut next, mut live, mut viable) = (0, self.unconditional.clone(), Vec::new());
        live.insert_range(..);
        let mut partition = Partition::default();
        while next < self.classes.len() {
            self.evaluate(next, &mut live, &mut viable);
            self.classes[next].success = guards.iter().map(|&guard| self.success[guard]).collect();
            let splitters =
                viable.iter().flat_map(|&it| [self.success[it].may, self.success[it].must]);
            let blocks = partition.split_sorted(nfa.letters, splitters);
            budget.spend(edges + blocks.len() * (4 + viable.len() / 2 + nfa.len() / 32))?;
            for &letters in blocks {
                let Some(letter) = letters.first() else { continue };
                self.write_subset(&mut subset, &viable, letter);
                let before = self.intern(&subset, Some((next as SuffixClass, letter)));
                self.classes[before as usize].moves.push((next as SuffixClass, letters));
            }
            next += 1;
        }
        Ok((self.classes, rows))
    }

    /// Works out `success` before a class, and the tracked states that some letter may let succeed.
    /// Few of a long pattern's states can, so only the `live` places are visited.
    fn evaluate(&mut self, class: usize, live: &mut FixedBitSet, viable: &mut Vec<usize>) {
        live.ones().for_each(|it| self.success[self.order[it] as usize] = MayMust::default());
        live.clone_from(&self.unconditional);
        let next = &self.classes[class].subset;
        for state in next.may.ones() {
            self.sources[state].iter().for_each(|&place| live.insert(place as usize));
        }
        viable.clear();
        for state in live.ones().map(|place| self.order[place]) {
            let success = evaluate::success(self.nfa, state, next, &self.success);
            self.success[state as usize] = success;
            if self.tracked[state as usize] && !(success.may & self.nfa.letters).is_empty() {
                viable.push(state as usize);
            }
        }
    }

    /// The subset with `symbol` put in front, on which only the `viable` states can succeed.
    fn write_subset(&self, subset: &mut Subset, viable: &[usize], symbol: Class) {
        subset.may.clone_from(&self.base.may);
        subset.must.clone_from(&self.base.must);
        for &state in viable {
            subset.may.set(state, self.success[state].may.contains(symbol));
            subset.must.set(state, self.success[state].must.contains(symbol));
        }
    }

    fn intern(
        &mut self,
        subset: &Subset,
        towards_end: Option<(SuffixClass, Class)>,
    ) -> SuffixClass {
        self.ids.get(subset).copied().unwrap_or_else(|| {
            let (id, subset) = (self.classes.len() as SuffixClass, subset.clone());
            self.ids.insert(subset.clone(), id);
            self.classes.push(DfaState { subset, success: vec![], moves: vec![], towards_end });
            id
        })
    }
}

/// The states that decide whether `seeds` succeed, and those among them that a letter leads to.
fn reach(nfa: &Nfa, seeds: &[StateId]) -> (FixedBitSet, FixedBitSet) {
    let mut reached = FixedBitSet::with_capacity(nfa.len());
    let mut entered = reached.clone();
    entered.extend(seeds.iter().map(|&state| state as usize));
    let mut pending = seeds.to_vec();
    while let Some(state) = pending.pop() {
        if reached.put(state as usize) {
            continue;
        }
        for edge in nfa.edges(state) {
            pending.extend(edge.depends_on());
            if let Target::Step(next) = edge.target {
                entered.insert(next as usize);
                pending.push(next);
            }
        }
    }
    (reached, entered)
}

/// The states that some edge depends on, and each state's place among them.
fn guard_rows(nfa: &Nfa) -> (Vec<usize>, Vec<u32>) {
    let (mut guards, mut rows) = (Vec::new(), vec![NO_ROW; nfa.len()]);
    let edges = (0..nfa.len()).flat_map(|state| nfa.edges(state as StateId));
    for guard in edges.flat_map(Edge::depends_on) {
        if rows[guard as usize] == NO_ROW {
            rows[guard as usize] = guards.len() as u32;
            guards.push(guard as usize);
        }
    }
    (guards, rows)
}
