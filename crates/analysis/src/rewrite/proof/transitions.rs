//! A graph laid out in bit sets, so that all its states step back over a character at once.
//!
//! One step back has three parts. [`Transitions::decide`] completes the states that hold at a
//! position. [`Transitions::leading_to`] finds the `Take` states that continue with one of those.
//! Of these, the ones that take the character before the position hold one position earlier.

use rexamine_matcher::automaton::{Alphabet, Class, ClassSet, Partition, has, ones, put};

use super::graph::{ACCEPT, Graph, State, Step};

/// A bit for each state of a graph.
pub type StateSet = Vec<u64>;

pub struct Transitions {
    /// The length of a [`StateSet`].
    pub words: usize,
    lookbehinds: Vec<(State, usize)>,
    /// A state, its test and its two branches; each after those that it depends on.
    pub decisions: Vec<[State; 4]>,
    /// The `Take` states that lead to the state numbered just below, as those of a literal do.
    chained: StateSet,
    /// The others, by the word that they are in: each one's bit there, and the state that it leads to.
    unchained: Vec<Vec<(u32, State)>>,
    all_classes: ClassSet,
    classes: Vec<ClassSet>,
    /// For each class, the states that take it.
    taking: Vec<u64>,
}

impl Transitions {
    pub fn new(graph: &Graph, alphabet: &Alphabet) -> Self {
        let words = graph.steps.len().div_ceil(64);
        let mut this = Transitions {
            words,
            lookbehinds: Vec::new(),
            decisions: Vec::new(),
            chained: vec![0; words],
            unchained: vec![Vec::new(); words],
            all_classes: alphabet.all(),
            classes: vec![ClassSet::EMPTY; graph.steps.len()],
            taking: vec![0; words * alphabet.len()],
        };
        let mut ordered = vec![false; graph.steps.len()];
        for (step, state) in graph.steps.iter().zip(0..) {
            match step {
                Step::Take(set, next) => {
                    let classes = alphabet.classes_in(set);
                    this.classes[state as usize] = classes;
                    for class in classes.iter() {
                        put(&mut this.taking[usize::from(class) * words..], state, true);
                    }
                    match graph.deciding(*next) {
                        next if next + 1 == state => put(&mut this.chained, state, true),
                        next => this.unchained[state as usize / 64].push((state % 64, next)),
                    }
                }
                Step::After(lookbehind) => this.lookbehinds.push((state, *lookbehind)),
                _ => this.order(graph, state, &mut ordered),
            }
        }
        this
    }

    fn order(&mut self, graph: &Graph, state: State, ordered: &mut [bool]) {
        let &Step::If { test, yes, no } = graph.step(state) else { return };
        if !std::mem::replace(&mut ordered[state as usize], true) {
            let [test, yes, no] = [test, yes, no].map(|input| graph.deciding(input));
            [test, yes, no].into_iter().for_each(|input| self.order(graph, input, ordered));
            self.decisions.push([state, test, yes, no]);
        }
    }

    /// Adds, to the `Take` states that hold, all the others that do.
    pub fn decide(&self, holding: &mut [u64], after: impl Fn(usize) -> bool) {
        put(holding, ACCEPT, true);
        for &(state, lookbehind) in &self.lookbehinds {
            put(holding, state, after(lookbehind));
        }
        for &[state, test, yes, no] in &self.decisions {
            // A branch here would often be mispredicted.
            let [test, yes, no] = [test, yes, no].map(|it| has(holding, it));
            let value = test & yes | !test & no;
            put(holding, state, value);
        }
    }

    /// Writes the `Take` states whose next state holds.
    pub fn leading_to(&self, holding: &[u64], leading: &mut [u64]) {
        let mut carry = 0;
        for (index, word) in leading.iter_mut().enumerate() {
            let chained = self.chained[index] & (holding[index] << 1 | carry);
            let add =
                |word, &(bit, next): &(u32, State)| word | u64::from(has(holding, next)) << bit;
            *word = self.unchained[index].iter().fold(chained, add);
            carry = holding[index] >> 63;
        }
    }

    /// Groups the classes that the same ones of `states` take.
    pub fn split_classes<'p>(
        &self,
        states: &[u64],
        partition: &'p mut Partition,
    ) -> &'p [ClassSet] {
        partition.split(self.all_classes, ones(states).map(|state| self.classes[state]))
    }

    /// The states that take `class`.
    pub fn taking(&self, class: Class) -> &[u64] {
        &self.taking[usize::from(class) * self.words..][..self.words]
    }
}
