//! The prioritised automaton. A state's edges are the ways to its next character, in the order that
//! the backtracker tries them.
//!
//! Empty transitions are followed here, but unlike in the usual ε-closure, two ways to the same place
//! stay two edges. After an `a` of `(a+)+` there are two edges on `a` to the same state, one round
//! each loop, and that is exactly why the pattern is exponential.
//!
//! A lookahead is a sub-automaton with a goal of its own, and a *guard* on the edges after it.

use rexamine_matcher::automaton::{Alphabet, Budget, Class, ClassSet, Limited};
use rexamine_matcher::engines::program::{Inst, Program};
use rexamine_matcher::syntax::{Mode, Span};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::forbidden::{Forbidden, ForbiddenWords};
use super::history::{History, Lookbehinds};

pub type StateId = u32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    /// Takes the character.
    Step(StateId),
    /// Gives up this attempt, and starts the next one after the character.
    Skip(StateId),
    Accept,
    /// Accepts, and searches on from this state at the same position.
    Resume(StateId),
    /// Runs a lookahead. That costs time but leads nowhere: its result is a guard on later edges.
    Explore(StateId),
    /// Goes on in this state at the same position, or fails: the model cannot tell which.
    Unknown(StateId),
}

#[derive(Clone, Debug)]
pub struct Edge {
    /// What may come next, [`Nfa::end`] included.
    pub symbols: ClassSet,
    /// States that must succeed (true) or fail (false) from this same position.
    pub guards: SmallVec<[(StateId, bool); 2]>,
    pub target: Target,
    /// The part of the pattern that takes the character.
    pub span: Span,
}

/// State 0 is the start. It always succeeds, if only by giving up.
pub struct Nfa {
    edges: Vec<Edge>,
    offsets: Vec<usize>,
    /// Whether each state belongs to the pattern itself, and not to a lookahead.
    pub is_main: Vec<bool>,
    /// Whether each state stands for a reference or a conditional. The real matcher has no choice
    /// there, and takes just one of the edges.
    pub is_forced: Vec<bool>,
    /// How many instructions lie on each state's ways, also on those that end in no edge.
    pub instructions: Vec<u32>,
    /// An empty match may be followed by a second attempt, which walks the same paths again.
    pub has_retries: bool,
    /// The symbol for the end of the text.
    pub end: Class,
    /// The classes that the text can hold.
    pub letters: ClassSet,
}

impl Edge {
    /// The states whose success at this same position decides that of the edge.
    pub fn depends_on(&self) -> impl Iterator<Item = StateId> {
        let rest = if let Target::Unknown(rest) = self.target { Some(rest) } else { None };
        self.guards.iter().map(|guard| guard.0).chain(rest)
    }
}

impl Nfa {
    /// `forced` holds the spans of references and conditionals. With `retries_empty`, an empty match
    /// in repeated search is followed by another attempt at the same position, as in Python.
    pub fn new(
        program: &Program,
        alphabet: &Alphabet,
        letters: ClassSet,
        forced: &FxHashSet<Span>,
        mode: Mode,
        retries_empty: bool,
        budget: &mut Budget,
    ) -> Limited<Nfa> {
        let end = alphabet.len() as Class;
        let nfa = Nfa {
            edges: Vec::with_capacity(program.insts.len()),
            offsets: vec![0],
            is_main: Vec::new(),
            is_forced: Vec::new(),
            instructions: Vec::new(),
            has_retries: false,
            end,
            letters,
        };
        let mut builder = Builder {
            program,
            alphabet,
            mode,
            retries_empty,
            lookbehinds: Lookbehinds::new(program, alphabet, mode == Mode::All),
            forbidden_words: ForbiddenWords::new(program, alphabet),
            atomic_ends: atomic_ends(program),
            classes: vec![None; program.insts.len()],
            keys: Vec::with_capacity(program.insts.len()),
            ids: FxHashMap::with_capacity_and_hasher(program.insts.len(), FxBuildHasher),
            pending: Vec::new(),
            followed: 0,
            nfa,
        };
        builder.root(builder.lookbehinds.initial());
        while let Some(&key) = builder.keys.get(builder.nfa.len()) {
            builder.expand(key, budget)?;
            builder.nfa.offsets.push(builder.nfa.edges.len());
            builder.nfa.instructions.push(std::mem::take(&mut builder.followed));
            builder.nfa.is_main.push(key.goal == MAIN);
            builder.nfa.is_forced.push(
                program.spans.get(key.pc).is_some_and(|span| forced.contains(span))
                    && !matches!(program.insts[key.pc], Inst::Match | Inst::Done),
            );
        }
        Ok(builder.nfa)
    }

    pub fn len(&self) -> usize {
        self.is_main.len()
    }

    pub fn edge_count(&self) -> usize {
        self.edges.len()
    }

    #[inline]
    pub fn edges(&self, state: StateId) -> &[Edge] {
        &self.edges[self.offsets[state as usize]..self.offsets[state as usize + 1]]
    }

    /// The number of the first of those.
    pub fn first_edge(&self, state: StateId) -> usize {
        self.offsets[state as usize]
    }

    pub fn edge(&self, number: usize) -> &Edge {
        &self.edges[number]
    }

    /// Every letter, and the end.
    pub fn symbols(&self) -> ClassSet {
        self.letters | ClassSet::single(self.end)
    }
}

/// The goal of the pattern itself, and the `pc` of the state that starts an attempt.
const MAIN: usize = usize::MAX;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Key {
    pc: usize,
    fresh: u32,
    history: History,
    forbidden: Forbidden,
    /// The `Done` at which this state has succeeded.
    goal: usize,
    /// Whether the attempt has taken no character yet.
    is_empty: bool,
}

/// A way from a state that has not yet reached a character.
#[derive(Clone)]
struct Way {
    pc: usize,
    fresh: u32,
    forbidden: Forbidden,
    edge: Edge,
}

struct Builder<'a> {
    program: &'a Program,
    alphabet: &'a Alphabet,
    mode: Mode,
    retries_empty: bool,
    lookbehinds: Lookbehinds<'a>,
    forbidden_words: ForbiddenWords,
    atomic_ends: Vec<Option<usize>>,
    classes: Vec<Option<ClassSet>>,
    keys: Vec<Key>,
    ids: FxHashMap<Key, StateId>,
    pending: Vec<Way>,
    /// The instructions so far of the state that is being expanded.
    followed: u32,
    nfa: Nfa,
}

/// For each instruction, the `Done` of the atomic group that it stands directly in.
fn atomic_ends(program: &Program) -> Vec<Option<usize>> {
    let mut open = Vec::new();
    let end_of = |inst: &Inst| {
        match inst {
            Inst::Atomic { next } => open.push(Some(next - 1)),
            Inst::Look { .. } => open.push(None),
            Inst::Done => _ = open.pop(),
            _ => {}
        }
        open.last().copied().flatten()
    };
    program.insts.iter().map(end_of).collect()
}

impl Builder<'_> {
    fn state(&mut self, mut key: Key) -> StateId {
        while let Some(Inst::Jump(target)) = self.program.insts.get(key.pc) {
            key.pc = *target;
        }
        key.is_empty &= key.goal == MAIN && self.mode == Mode::All;
        key.history &= self.live_at(key.pc);
        *self.ids.entry(key).or_insert_with(|| {
            self.keys.push(key);
            self.keys.len() as StateId - 1
        })
    }

    fn live_at(&self, pc: usize) -> History {
        if pc == MAIN {
            self.lookbehinds.live_between_attempts()
        } else {
            self.lookbehinds.live_at(pc)
        }
    }

    fn root(&mut self, history: History) -> StateId {
        self.state(Key { pc: MAIN, fresh: 0, history, forbidden: 0, goal: MAIN, is_empty: true })
    }

    fn expand(&mut self, key: Key, budget: &mut Budget) -> Limited<()> {
        let edge = Edge {
            symbols: self.nfa.symbols(),
            guards: SmallVec::new(),
            target: Target::Accept,
            span: Span::default(),
        };
        let pc = if key.pc == MAIN { 0 } else { key.pc };
        self.pending.push(Way {
            pc,
            fresh: key.fresh,
            forbidden: key.forbidden,
            edge: edge.clone(),
        });
        while let Some(way) = self.pending.pop() {
            self.follow(key, way, budget)?;
        }
        if key.pc == MAIN {
            if !self.mode.is_anchored() {
                self.take(key, MAIN, edge.clone());
            }
            self.nfa.edges.push(edge);
        }
        Ok(())
    }

    /// Follows first choices to the end of one way, leaving the others in `pending`.
    fn follow(&mut self, from: Key, mut way: Way, budget: &mut Budget) -> Limited<()> {
        let program = self.program;
        while !way.edge.symbols.is_empty() {
            budget.spend(1 + way.edge.guards.len() / 4)?;
            let pc = way.pc;
            way.pc += 1;
            self.followed += 1;
            match &program.insts[pc] {
                Inst::Set { chars, .. } => {
                    let classes =
                        *self.classes[pc].get_or_insert_with(|| self.alphabet.classes_in(chars));
                    way.edge.symbols = way.edge.symbols & classes;
                    way.edge.span = program.spans[pc];
                    budget.spend(4)?;
                    self.take(Key { forbidden: way.forbidden, ..from }, pc + 1, way.edge);
                    break;
                }
                &Inst::Split(first, second) => {
                    budget.spend(2)?;
                    let mut other = Way { pc: second, ..way.clone() };
                    // In an atomic group, the second choice is tried only if the first cannot finish it.
                    if let Some(goal) = self.atomic_ends[pc].filter(|&end| end != from.goal) {
                        let first = self.state(Key { pc: first, fresh: way.fresh, goal, ..from });
                        other.edge.guards.push((first, false));
                    }
                    self.pending.push(other);
                    way.pc = first;
                }
                Inst::Jump(target) => way.pc = *target,
                Inst::Assert(assertion) => {
                    match self.lookbehinds.allowed(pc, assertion, from.history) {
                        Some(allowed) => way.edge.symbols = way.edge.symbols & allowed,
                        None => return self.unknown(from, way),
                    }
                }
                Inst::Peek(look, chars) if !look.behind => {
                    let (symbols, classes) = (way.edge.symbols, self.alphabet.classes_in(chars));
                    way.edge.symbols =
                        if look.negated { symbols - classes } else { symbols & classes };
                }
                &Inst::Look { look, next } if !look.behind => {
                    let body = self.state(Key {
                        pc: pc + 1,
                        fresh: 0,
                        forbidden: 0,
                        goal: next - 1,
                        ..from
                    });
                    self.nfa.edges.push(Edge { target: Target::Explore(body), ..way.edge.clone() });
                    way.edge.guards.push((body, !look.negated));
                    way.forbidden |= self.forbidden_words.raised_at(pc);
                    way.pc = next;
                }
                inst @ (Inst::Peek(look, _) | Inst::Look { look, .. }) => {
                    if let Inst::Look { next, .. } = inst {
                        way.pc = *next;
                    }
                    match self.lookbehinds.sees(pc, from.history) {
                        Some(seen) if seen == look.negated => break,
                        Some(_) => {}
                        None => return self.unknown(from, way),
                    }
                }
                Inst::IterationStart => way.fresh += 1,
                Inst::IterationEnd { if_empty } if way.fresh > 0 => {
                    let Some(exit) = if_empty else { break };
                    way = Way { pc: *exit, fresh: way.fresh - 1, ..way };
                }
                Inst::Reference { .. } => return self.unknown(from, way),
                Inst::Done if pc == from.goal => {
                    self.nfa.edges.push(way.edge);
                    break;
                }
                Inst::Match => {
                    self.accept(from, way.edge);
                    break;
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn unknown(&mut self, from: Key, way: Way) -> Limited<()> {
        let rest = self.state(Key { pc: way.pc, fresh: way.fresh, ..from });
        self.nfa.edges.push(Edge { target: Target::Unknown(rest), ..way.edge });
        Ok(())
    }

    fn accept(&mut self, from: Key, mut edge: Edge) {
        match self.mode {
            Mode::Fullmatch => edge.symbols = edge.symbols - self.nfa.letters,
            Mode::All if !from.is_empty => edge.target = Target::Resume(self.root(from.history)),
            Mode::All if self.retries_empty => {
                self.nfa.has_retries = true;
                return;
            }
            Mode::All => return self.take(from, MAIN, edge),
            _ => {}
        }
        self.nfa.edges.push(edge);
    }

    /// Adds `edge` once for each history that its letters can leave.
    fn take(&mut self, from: Key, pc: usize, edge: Edge) {
        let live = self.live_at(pc);
        let mut left = edge.symbols & self.nfa.letters;
        while let Some(first) = left.first() {
            let after = |class| {
                (
                    self.lookbehinds.after(from.history, class) & live,
                    self.forbidden_words.after(from.forbidden, class),
                )
            };
            let (history, forbidden) = after(first);
            let symbols = if live | from.forbidden == 0 {
                left
            } else {
                left.iter().filter(|&c| after(c) == (history, forbidden)).collect()
            };
            left = left - symbols;
            let Some(forbidden) = forbidden else { continue };
            let forbidden = if pc == MAIN { 0 } else { forbidden };
            let next = self.state(Key {
                pc,
                fresh: 0,
                history,
                forbidden,
                goal: from.goal,
                is_empty: pc == MAIN,
            });
            let target = if pc == MAIN { Target::Skip(next) } else { Target::Step(next) };
            self.nfa.edges.push(Edge { symbols, target, ..edge.clone() });
        }
    }
}
