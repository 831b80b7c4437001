//! A trimmed automaton over alphabet classes, with its assertions worked into its states.
//!
//! An assertion looks at the characters on both sides of a position. So each state is paired with
//! the kind of character before it and a guess at the kind after it, and an edge reads only what was
//! guessed. `a\b.` becomes a plain automaton for an `a` and then a character that is no word's.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Alphabet, Bfs, Budget, Class, ClassSet, Nfa, Partition, State, StateId};
use crate::syntax::{Char, CharSet, Neighbours, Text, Units};

#[derive(Clone, Copy, Debug)]
pub(super) struct Edge {
    pub from: StateId,
    pub to: StateId,
    /// Empty on an edge that reads nothing.
    pub classes: ClassSet,
}

/// Every state is on a path from `start` to `accept`.
#[derive(Clone, Debug)]
pub struct Graph {
    pub(super) alphabet: Alphabet,
    pub(super) start: StateId,
    pub(super) accept: StateId,
    /// Sorted by source.
    edges: Vec<Edge>,
    /// Where each state's edges begin.
    offsets: Vec<usize>,
}

impl Graph {
    /// `nfa` is one from [`Nfa::widened`]. `None` if it is too large.
    pub fn new(nfa: &Nfa, units: Units) -> Option<Self> {
        let guard_sets = nfa.guard_sets();
        let alphabet = Alphabet::new(nfa.sets().chain(&guard_sets), units)?;
        let kinds = kinds(&alphabet, &guard_sets);
        let (edges, count) = Unfolding::of(nfa, &alphabet, &kinds)?;
        let mut graph = Graph { alphabet, start: START, accept: END, edges, offsets: Vec::new() };
        graph.index(count);
        let useful = graph.reversed().reachable();
        graph.edges.retain(|edge| useful[edge.to as usize]);
        graph.index(count);
        Some(graph)
    }

    fn index(&mut self, count: usize) {
        self.edges.sort_by_key(|edge| edge.from);
        self.offsets = vec![0; count + 1];
        self.edges.iter().for_each(|edge| self.offsets[edge.from as usize + 1] += 1);
        (0..count).for_each(|state| self.offsets[state + 1] += self.offsets[state]);
    }

    fn len(&self) -> usize {
        self.offsets.len() - 1
    }

    pub(super) fn edges(&self, state: StateId) -> &[Edge] {
        &self.edges[self.offsets[state as usize]..self.offsets[state as usize + 1]]
    }

    pub(super) fn letter_edges(&self) -> impl Iterator<Item = &Edge> {
        self.edges.iter().filter(|edge| !edge.classes.is_empty())
    }

    pub(super) fn reversed(&self) -> Graph {
        let mut graph = Graph { start: self.accept, accept: self.start, ..self.clone() };
        graph.edges.iter_mut().for_each(|edge| std::mem::swap(&mut edge.from, &mut edge.to));
        graph.index(self.len());
        graph
    }

    /// Whether each state can be reached from the start.
    fn reachable(&self) -> Vec<bool> {
        let mut seen = vec![false; self.len()];
        let mut pending = vec![self.start];
        while let Some(state) = pending.pop() {
            if !std::mem::replace(&mut seen[state as usize], true) {
                pending.extend(self.edges(state).iter().map(|edge| edge.to));
            }
        }
        seen
    }

    /// For each state, the classes that can be read next.
    pub(super) fn upcoming(&self) -> Vec<ClassSet> {
        let mut upcoming = vec![ClassSet::EMPTY; self.len()];
        let mut sources = vec![SmallVec::<[StateId; 4]>::new(); self.len()];
        let mut pending = Vec::new();
        for edge in &self.edges {
            if edge.classes.is_empty() {
                sources[edge.to as usize].push(edge.from);
            } else {
                pending.push((edge.from as usize, edge.classes));
            }
        }
        while let Some((state, classes)) = pending.pop() {
            if !(classes - upcoming[state]).is_empty() {
                upcoming[state] = upcoming[state] | classes;
                pending.extend(sources[state].iter().map(|&source| (source as usize, classes)));
            }
        }
        upcoming
    }

    /// The characters that can begin a word.
    pub fn first(&self) -> CharSet {
        self.alphabet.chars_in(self.upcoming()[self.start as usize])
    }

    /// A shortest word that leads from one state to another.
    pub(super) fn word_between(&self, from: StateId, to: StateId) -> Option<Text> {
        let mut search = Bfs::new([from]);
        while let Some((id, state)) = search.next_node() {
            if state == to {
                return Some(self.spell(&search.path(id).labels));
            }
            for edge in self.edges(state) {
                match edge.classes.first() {
                    None => _ = search.reach(id, None, edge.to),
                    letter => search.defer(id, letter, edge.to),
                }
            }
        }
        None
    }

    /// The word along a path, whose empty edges are `None`.
    pub(super) fn spell(&self, labels: &[Option<Class>]) -> Text {
        labels.iter().flatten().map(|&class| self.alphabet.example(class)).collect()
    }
}

/// Groups the classes that no assertion tells apart, each group with one of its characters.
pub(super) fn kinds(alphabet: &Alphabet, guard_sets: &[CharSet]) -> Vec<(Char, ClassSet)> {
    let splitters = guard_sets.iter().map(|set| alphabet.classes_in(set));
    let mut partition = Partition::default();
    let blocks = partition.split_sorted(alphabet.all(), splitters).iter();
    blocks.filter_map(|&it| Some((alphabet.example(it.first()?), it))).collect()
}

/// What may come after a position, as [`Neighbours`] has it: the character, whether it is the
/// text's last, and the classes that it stands for.
pub(super) fn futures(kinds: &[(Char, ClassSet)]) -> Vec<(Option<Char>, bool, ClassSet)> {
    let mut futures = vec![(None, false, ClassSet::EMPTY)];
    for &(c, classes) in kinds {
        futures.push((Some(c), false, classes));
        // Only a line feed can look different for being last.
        futures.extend((c == Char::from('\n')).then_some((Some(c), true, classes)));
    }
    futures
}

/// Whether `after` can come next, once a character has been read under `previous`.
pub(super) fn can_follow(previous: Neighbours, after: Option<Char>) -> bool {
    previous.after != Some(Char::from('\n')) || previous.after_is_last == after.is_none()
}

const START: StateId = 0;
const END: StateId = 1;

/// Pairs each state with the character before it and a guess at the one after it.
struct Unfolding {
    ids: FxHashMap<(StateId, Option<Char>, usize), StateId>,
    pending: Vec<(StateId, Option<Char>, usize)>,
    edges: Vec<Edge>,
}

impl Unfolding {
    /// The edges, and the number of states.
    fn of(
        nfa: &Nfa,
        alphabet: &Alphabet,
        kinds: &[(Char, ClassSet)],
    ) -> Option<(Vec<Edge>, usize)> {
        let guarded = nfa.has_guards();
        let futures = if guarded { futures(kinds) } else { vec![(None, false, alphabet.all())] };
        let pasts = kinds.iter().filter(|_| guarded).map(|kind| Some(kind.0)).chain([None]);
        let mut this = Unfolding { ids: FxHashMap::default(), pending: vec![], edges: vec![] };
        for before in pasts {
            for future in 0..futures.len() {
                this.connect(START, (nfa.start, before, future), ClassSet::EMPTY);
            }
        }
        let mut budget = Budget::for_analysis();
        while let Some(key @ (state, before, future)) = this.pending.pop() {
            let (from, known) = (this.ids[&key], this.edges.len());
            let (after, after_is_last, allowed) = futures[future];
            let neighbours = Neighbours { before, after, after_is_last };
            for &next in nfa.empty_moves(state, neighbours) {
                this.connect(from, (next, before, future), ClassSet::EMPTY);
            }
            match &nfa.states[state as usize] {
                State::Accept => this.edges.push(Edge { from, to: END, classes: ClassSet::EMPTY }),
                State::Set(set, next) => {
                    let classes = alphabet.classes_in(set) & allowed;
                    for (guess, future) in futures.iter().enumerate() {
                        if !classes.is_empty() && can_follow(neighbours, future.0) {
                            this.connect(from, (*next, after, guess), classes);
                        }
                    }
                }
                _ => {}
            }
            budget.spend(4 * (1 + this.edges.len() - known)).ok()?;
        }
        Some((this.edges, this.ids.len() + 2))
    }

    fn connect(&mut self, from: StateId, key: (StateId, Option<Char>, usize), classes: ClassSet) {
        let fresh = self.ids.len() as StateId + 2;
        let to = *self.ids.entry(key).or_insert(fresh);
        if to == fresh {
            self.pending.push(key);
        }
        self.edges.push(Edge { from, to, classes });
    }
}
