//! Whether any text matches a pattern with lookaround, by a search over its derivatives.
//!
//! A lookahead stays in the term as a condition on the rest of the text, and is derived with it. A
//! lookbehind is a term of its own that starts afresh at every position and runs alongside.

use rexamine_matcher::automaton::{Alphabet, Class, ClassSet};
use rexamine_matcher::syntax::{
    Assertion, Char, Greed, GroupKind, Kind, Neighbours, Node, Regex, Span,
};
use rustc_hash::{FxHashMap, FxHashSet};

use super::probe::{keeps_all, option_with};

/// Terms built or derived before the answer is left open.
const MAX_STEPS: usize = 60_000;

/// Terms are walked by recursion, so their height is bounded.
const MAX_DEPTH: usize = 400;

#[derive(Clone, Copy)]
pub struct Question<'a> {
    pub regex: &'a Regex,
    /// The whole pattern, or a part that is asked about by itself.
    pub root: &'a Node,
    /// Parts that may stand for anything.
    pub holes: &'a [Span],
    pub at_start: bool,
    pub at_end: bool,
    /// An alternative or the body of a repeat, which the match must go through.
    pub through: Option<Span>,
    /// The obstacle here is left out: see [`super::reach::is_obstacle`].
    pub ignored: Span,
}

/// `Some(false)` is a proof. What is not regular is read generously, so `Some(true)` is not.
pub fn can_match(question: Question<'_>) -> Option<bool> {
    let alphabet = Alphabet::of([question.root], question.regex.units)?;
    let mut terms = Terms::new(question, &alphabet);
    let mut root = terms.build_through(question.root)?;
    if question.at_end {
        let end = terms.intern(Term::Assertion(&Assertion::TextEnd));
        root = terms.then(root, end);
    }
    if !question.at_start {
        root = terms.then(terms.anything, root);
    }
    let start = State { term: root, behind: terms.lookbehinds.clone(), before: None };
    let mut seen = FxHashSet::from_iter([start.clone()]);
    let mut pending = vec![start];
    while let Some(state) = pending.pop() {
        if terms.reading(&state, None).stay(state.term)? != NOTHING {
            return Some(true);
        }
        for class in alphabet.all().iter() {
            let mut reading = terms.reading(&state, Some(class));
            // A match may end here, leaving only its lookaheads to be satisfied.
            let rest = [reading.advance(state.term)?, reading.stay(state.term)?];
            if rest[1] == EMPTY {
                return Some(true);
            }
            let behind = state.behind.iter().map(|&term| reading.advance(term));
            let behind: Vec<Id> = behind.collect::<Option<_>>()?;
            for term in rest.into_iter().flat_map(|term| terms.branches(term)) {
                let next = State {
                    term,
                    behind: behind.clone(),
                    before: Some(terms.like[usize::from(class)]),
                };
                if seen.insert(next.clone()) {
                    pending.push(next);
                }
            }
        }
    }
    Some(false)
}

type Id = u32;

const NOTHING: Id = 0;
const EMPTY: Id = 1;

#[derive(Clone, PartialEq, Eq, Hash)]
enum Term<'a> {
    Nothing,
    Empty,
    Set(ClassSet),
    Then(Id, Id),
    /// Sorted.
    Either(Vec<Id>),
    Repeat(Id, u32, Option<u32>),
    Assertion(&'a Assertion),
    Ahead {
        body: Id,
        negated: bool,
    },
    Behind {
        index: usize,
        negated: bool,
    },
}

/// How a term's matches may begin, whatever its conditions. It spares most walks of the term.
#[derive(Clone, Copy, Default)]
struct Opening {
    classes: ClassSet,
    may_be_empty: bool,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct State {
    term: Id,
    behind: Vec<Id>,
    before: Option<Char>,
}

impl Opening {
    fn of(term: &Term<'_>, known: &[Opening]) -> Self {
        let of = |id: &Id| known[*id as usize];
        match term {
            Term::Nothing => Opening::default(),
            Term::Set(classes) => Opening { classes: *classes, may_be_empty: false },
            Term::Then(first, _) if !of(first).may_be_empty => of(first),
            Term::Then(first, rest) => {
                Opening { classes: of(first).classes | of(rest).classes, ..of(rest) }
            }
            Term::Either(branches) => {
                branches.iter().map(of).fold(Opening::default(), |a, b| Opening {
                    classes: a.classes | b.classes,
                    may_be_empty: a.may_be_empty || b.may_be_empty,
                })
            }
            Term::Repeat(body, min, _) if *min > 0 => of(body),
            Term::Repeat(body, ..) => Opening { may_be_empty: true, ..of(body) },
            _ => Opening { classes: ClassSet::EMPTY, may_be_empty: true },
        }
    }
}

struct Terms<'a> {
    question: Question<'a>,
    alphabet: &'a Alphabet,
    /// For each class, a character that no assertion of the pattern can tell from it.
    like: Vec<Char>,
    terms: Vec<Term<'a>>,
    /// For each term.
    openings: Vec<Opening>,
    ids: FxHashMap<Term<'a>, Id>,
    lookbehinds: Vec<Id>,
    lookbehind_depth: usize,
    anything: Id,
    steps: usize,
}

impl<'a> Terms<'a> {
    fn new(question: Question<'a>, alphabet: &'a Alphabet) -> Self {
        let mut told_apart = Vec::new();
        for node in question.root.descendants() {
            let Kind::Assertion(assertion) = &node.kind else { continue };
            for set in assertion.distinguished_sets() {
                if !told_apart.contains(&set) {
                    told_apart.push(set);
                }
            }
        }
        let examples = || alphabet.all().iter().map(|class| alphabet.example(class));
        let alike = |a, b| told_apart.iter().all(|set| set.contains(a) == set.contains(b));
        let like = examples().map(|c| examples().find(|&other| alike(c, other)).unwrap_or(c));
        let mut terms = Terms {
            question,
            alphabet,
            like: like.collect(),
            terms: Vec::new(),
            openings: Vec::new(),
            ids: FxHashMap::default(),
            lookbehinds: Vec::new(),
            lookbehind_depth: 0,
            anything: NOTHING,
            steps: 0,
        };
        terms.intern(Term::Nothing);
        terms.intern(Term::Empty);
        let any = terms.intern(Term::Set(alphabet.all()));
        terms.anything = terms.intern(Term::Repeat(any, 0, None));
        terms
    }

    fn intern(&mut self, term: Term<'a>) -> Id {
        self.steps += 1;
        *self.ids.entry(term).or_insert_with_key(|term| {
            self.terms.push(term.clone());
            self.openings.push(Opening::of(term, &self.openings));
            self.terms.len() as Id - 1
        })
    }

    /// A term that matches at least what `node` does by way of the question's part.
    fn build_through(&mut self, node: &'a Node) -> Option<Id> {
        let is_inside = |part: &Span| node.children().any(|child| child.span.contains(*part));
        let Some(part) = self.question.through.filter(is_inside) else {
            return self.build(node, true);
        };
        let term = match &node.kind {
            Kind::Alternation(options) => {
                self.build_through(&options[option_with(options, part)?])?
            }
            Kind::Repeat(repeat) => {
                let (once, any) =
                    (self.build_through(&repeat.body)?, self.build(&repeat.body, true)?);
                let others = self.repeat(any, 0, repeat.max.map(|max| max.saturating_sub(1)));
                let rest = self.then(once, others);
                self.then(others, rest)
            }
            Kind::Concat(_) | Kind::Group(..) => {
                node.children().rev().try_fold(EMPTY, |rest, item| {
                    let first = self.build_through(item)?;
                    Some(self.then(first, rest))
                })?
            }
            _ => return None,
        };
        self.with_nothing_left(node, term)
    }

    /// A term that matches at least what `node` does if `wide`, and otherwise at most.
    fn build(&mut self, node: &'a Node, wide: bool) -> Option<Id> {
        let term = self.build_as_greedy(node, wide)?;
        if wide { self.with_nothing_left(node, term) } else { Some(term) }
    }

    /// Reads `a*+` as `a*(?!a)`. Not in a lookbehind, which may be matched backwards.
    fn with_nothing_left(&mut self, node: &'a Node, term: Id) -> Option<Id> {
        let counts = self.lookbehind_depth == 0 && self.question.ignored != node.span;
        let Some(repeat) = keeps_all(node).filter(|_| counts) else { return Some(term) };
        let more = self.build(&repeat.body, false)?;
        let no_more = self.ahead(more, true);
        Some(self.then(term, no_more))
    }

    fn build_as_greedy(&mut self, node: &'a Node, wide: bool) -> Option<Id> {
        let unknown = if wide { self.anything } else { NOTHING };
        let is_hole = |span: Span| self.question.holes.iter().any(|hole| hole.overlaps(span));
        Some(match &node.kind {
            _ if self.steps > MAX_STEPS => return None,
            Kind::Empty => EMPTY,
            Kind::Assertion(_) | Kind::Look(..) if self.question.ignored == node.span => {
                if wide {
                    EMPTY
                } else {
                    NOTHING
                }
            }
            Kind::Set(_) if is_hole(node.span) || self.question.ignored == node.span => unknown,
            Kind::Set(set) => self.intern(Term::Set(self.alphabet.classes_in(&set.chars))),
            Kind::Concat(items) => items.iter().rev().try_fold(EMPTY, |rest, item| {
                let first = self.build(item, wide)?;
                Some(self.then(first, rest))
            })?,
            Kind::Group(GroupKind::Atomic, _) | Kind::Conditional(_) if !wide => NOTHING,
            Kind::Alternation(_) | Kind::Conditional(_) | Kind::Group(..) => {
                let branches = node.children().map(|child| self.build(child, wide));
                let branches: Vec<Id> = branches.collect::<Option<_>>()?;
                self.either(&branches)
            }
            Kind::Repeat(repeat) if is_hole(repeat.operator) => unknown,
            Kind::Repeat(repeat) if repeat.greed == Greed::Possessive && !wide => NOTHING,
            Kind::Repeat(repeat) => {
                let body = self.build(&repeat.body, wide)?;
                self.repeat(body, repeat.min, repeat.max)
            }
            Kind::Assertion(assertion) => self.intern(Term::Assertion(assertion)),
            Kind::Look(look, body) => {
                self.lookbehind_depth += usize::from(look.behind);
                let body = self.build(body, wide != look.negated)?;
                self.lookbehind_depth -= usize::from(look.behind);
                if !look.behind {
                    return Some(self.ahead(body, look.negated));
                }
                let anywhere = self.then(self.anything, body);
                self.lookbehinds.push(anywhere);
                let index = self.lookbehinds.len() - 1;
                self.intern(Term::Behind { index, negated: look.negated })
            }
            Kind::Reference(_) | Kind::Exponent(..) => unknown,
            Kind::Unmodelled(..) => return None,
        })
    }

    fn then(&mut self, first: Id, rest: Id) -> Id {
        match (first, rest) {
            (NOTHING, _) | (_, NOTHING) => NOTHING,
            (EMPTY, only) | (only, EMPTY) => only,
            _ => self.intern(Term::Then(first, rest)),
        }
    }

    fn branches(&self, term: Id) -> Vec<Id> {
        match &self.terms[term as usize] {
            Term::Nothing => Vec::new(),
            Term::Either(branches) => branches.clone(),
            _ => vec![term],
        }
    }

    fn either(&mut self, terms: &[Id]) -> Id {
        if let [only, NOTHING] | [NOTHING, only] | [only] = *terms {
            return only;
        }
        let mut branches: Vec<Id> = terms.iter().flat_map(|&term| self.branches(term)).collect();
        self.steps += branches.len();
        branches.sort_unstable();
        branches.dedup();
        match branches[..] {
            [] => NOTHING,
            [only] => only,
            _ => self.intern(Term::Either(branches)),
        }
    }

    /// `first` then `rest`, with the choices of `first` outermost so that they become states.
    fn each_then(&mut self, first: Id, rest: Id) -> Id {
        let Term::Either(branches) = &self.terms[first as usize] else {
            return self.then(first, rest);
        };
        let branches: Vec<Id> = branches.clone().iter().map(|&one| self.then(one, rest)).collect();
        self.either(&branches)
    }

    fn repeat(&mut self, body: Id, min: u32, max: Option<u32>) -> Id {
        if max == Some(0) { EMPTY } else { self.intern(Term::Repeat(body, min, max)) }
    }

    fn ahead(&mut self, body: Id, negated: bool) -> Id {
        let holds = match &self.terms[body as usize] {
            Term::Nothing => false,
            Term::Empty => true,
            Term::Either(branches) if branches[0] == EMPTY => true,
            _ => return self.intern(Term::Ahead { body, negated }),
        };
        if holds != negated { EMPTY } else { NOTHING }
    }

    fn reading<'b>(&'b mut self, state: &'b State, class: Option<Class>) -> Reading<'a, 'b> {
        self.steps += 1;
        Reading { terms: self, state, class, depth: 0 }
    }
}

/// One position: what came before it, and the class that comes next or the end of the text.
struct Reading<'a, 'b> {
    terms: &'b mut Terms<'a>,
    state: &'b State,
    class: Option<Class>,
    depth: usize,
}

impl<'a> Reading<'a, '_> {
    fn enter(&mut self, id: Id) -> Option<Term<'a>> {
        self.terms.steps += 1;
        self.depth += 1;
        (self.terms.steps < MAX_STEPS && self.depth < MAX_DEPTH)
            .then(|| self.terms.terms[id as usize].clone())
    }

    /// What is left of a term that consumes the next character.
    fn advance(&mut self, id: Id) -> Option<Id> {
        if !self.class.is_some_and(|it| self.terms.openings[id as usize].classes.contains(it)) {
            return Some(NOTHING);
        }
        let left = match self.enter(id)? {
            Term::Set(_) => EMPTY,
            Term::Then(first, rest) => self.advance_pair(first, rest)?,
            Term::Either(branches) => {
                let left = branches.into_iter().map(|branch| self.advance(branch));
                let left: Vec<Id> = left.collect::<Option<_>>()?;
                self.terms.either(&left)
            }
            Term::Repeat(body, min, max) => {
                let rest = self.terms.repeat(body, min.saturating_sub(1), max.map(|max| max - 1));
                if min > 0 {
                    self.advance_pair(body, rest)?
                } else {
                    let left = self.advance(body)?;
                    self.terms.each_then(left, rest)
                }
            }
            _ => NOTHING,
        };
        self.depth -= 1;
        Some(left)
    }

    fn advance_pair(&mut self, first: Id, rest: Id) -> Option<Id> {
        let left = self.advance(first)?;
        let within = self.terms.each_then(left, rest);
        let conditions = self.stay(first)?;
        if conditions == NOTHING {
            return Some(within);
        }
        let left = self.advance(rest)?;
        let beyond = self.terms.branches(left);
        let mut all: Vec<Id> = beyond.iter().map(|&one| self.terms.then(conditions, one)).collect();
        all.push(within);
        Some(self.terms.either(&all))
    }

    /// What must hold after the next character for a term to match empty here.
    fn stay(&mut self, id: Id) -> Option<Id> {
        if !self.terms.openings[id as usize].may_be_empty {
            return Some(NOTHING);
        }
        let conditions = match self.enter(id)? {
            Term::Nothing | Term::Set(_) => NOTHING,
            Term::Empty | Term::Repeat(_, 0, _) => EMPTY,
            Term::Repeat(body, ..) => self.stay(body)?,
            Term::Then(first, rest) => match self.stay(first)? {
                NOTHING => NOTHING,
                first => {
                    let rest = self.stay(rest)?;
                    if first == rest { first } else { self.terms.then(first, rest) }
                }
            },
            Term::Either(branches) => {
                let each = branches.into_iter().map(|branch| self.stay(branch));
                let each: Vec<Id> = each.collect::<Option<_>>()?;
                if each.contains(&EMPTY) { EMPTY } else { self.terms.either(&each) }
            }
            Term::Assertion(assertion) => {
                let after = self.class.map(|class| self.terms.alphabet.example(class));
                let before = self.state.before;
                let holds =
                    |after_is_last| assertion.holds(Neighbours { before, after, after_is_last });
                match (holds(false), holds(true)) {
                    (true, _) => EMPTY,
                    (false, true) => self.terms.intern(Term::Assertion(&Assertion::TextEnd)),
                    (false, false) => NOTHING,
                }
            }
            Term::Ahead { body, negated } => {
                let ways = [self.advance(body)?, self.stay(body)?];
                let rest = self.terms.either(&ways);
                self.terms.ahead(rest, negated)
            }
            Term::Behind { index, negated } => {
                let conditions = self.stay(self.state.behind[index])?;
                self.terms.ahead(conditions, negated)
            }
        };
        self.depth -= 1;
        Some(conditions)
    }
}
