//! A pattern as instructions, with its dialect's rules for loops and captures spelled out.
//!
//! ```text
//! (a)*b    0 Split(1, 5)   1 Open(1)   2 Set(a)   3 Close(1)   4 Jump(0)   5 Set(b)   6 Match
//! ```

use std::ops::Range;

use rustc_hash::FxHashSet;

use crate::syntax::{
    Assertion, CharSet, Conditional, Dialect, Greed, GroupKind, Kind, Look, Node, Reference, Regex,
    Repeat, Span,
};

/// Counted repeats are unrolled, so this also bounds their product.
pub const MAX_INSTRUCTIONS: usize = 1 << 20;

#[derive(Clone, Debug)]
// A tag of its own is quicker to branch on than one hidden in a field.
#[repr(u8)]
pub enum Inst {
    /// Takes one character; inside a lookbehind, the one before.
    Set {
        chars: CharSet,
        backward: bool,
    },
    /// Tries the first, then the second.
    Split(usize, usize),
    Jump(usize),
    /// Notes where a group starts. Its value changes only at `Close`.
    Open(usize),
    Close(usize),
    /// Unsets these groups, as JavaScript does on each iteration.
    Clear(Range<usize>),
    Assert(Assertion),
    /// A lookaround of exactly one character.
    Peek(Look, CharSet),
    /// Starts an optional iteration that could match nothing. A thread counts its *fresh*
    /// iterations: this adds one, and taking a character resets the count to zero.
    IterationStart,
    /// With no fresh iteration, goes on. Otherwise the iteration was empty: takes one off the
    /// count and jumps out of the loop, or fails if there is nowhere to jump.
    IterationEnd {
        if_empty: Option<usize>,
    },
    /// The body follows, and ends with the `Done` just before `next`.
    Look {
        look: Look,
        next: usize,
    },
    /// The body follows, and ends with the `Done` just before `next`.
    Atomic {
        next: usize,
    },
    Done,
    Reference {
        reference: Reference,
        backward: bool,
    },
    /// Goes on if one of the groups is set, and jumps otherwise.
    IfSet {
        groups: Vec<usize>,
        otherwise: usize,
    },
    Match,
}

/// What an engine does with an iteration that matches nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EmptyIteration {
    /// JavaScript.
    Fails,
    /// Python, and fancy-regex's own machine.
    EndsLoop,
    /// The `regex` crate has no check, and so no `IterationStart`: a thread dies when it reaches
    /// an instruction that another has already reached at this position.
    DiesOnRevisit,
}

#[derive(Clone, Debug)]
pub struct Program {
    /// Starts at 0.
    pub insts: Vec<Inst>,
    /// The node that each instruction came from.
    pub spans: Vec<Span>,
    pub dialect: Dialect,
    /// Not counting the whole match.
    pub groups: usize,
    pub empty_iteration: EmptyIteration,
    /// Whether some unbounded loop can go round without taking a character.
    pub has_empty_loop: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CompileError {
    TooLarge,
    Unsupported(&'static str),
}

impl std::fmt::Display for CompileError {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::TooLarge => f.write_str("it is too large once its counted repeats are unrolled"),
            Self::Unsupported(what) => write!(f, "it uses {what}"),
        }
    }
}

impl Program {
    pub fn compile(regex: &Regex) -> Result<Program, CompileError> {
        Self::compile_node(&regex.root, regex, MAX_INSTRUCTIONS)
    }

    /// Compiles `root`, which is a part of `regex` or a rewriting of it, into at most about `limit`
    /// instructions.
    pub fn compile_node(root: &Node, regex: &Regex, limit: usize) -> Result<Program, CompileError> {
        let empty_iteration = match regex.dialect {
            Dialect::Js => EmptyIteration::Fails,
            Dialect::Rust => EmptyIteration::DiesOnRevisit,
            Dialect::Fancy if !needs_fancy_machine(&regex.root) => EmptyIteration::DiesOnRevisit,
            _ => EmptyIteration::EndsLoop,
        };
        let program = Program {
            insts: Vec::with_capacity(32),
            spans: Vec::with_capacity(32),
            dialect: regex.dialect,
            groups: regex.groups.len(),
            empty_iteration,
            has_empty_loop: false,
        };
        let mut compiler = Compiler { program, fuel: limit.saturating_mul(2), backward: false };
        compiler.node(root)?;
        compiler.push(Inst::Match, root.span);
        let program = compiler.program;
        if program.insts.len() > limit { Err(CompileError::TooLarge) } else { Ok(program) }
    }

    /// Where control can go from `pc`, a lookaround's body included, first choice first.
    pub fn successors(&self, pc: usize) -> impl Iterator<Item = usize> + use<> {
        let (first, second) = match self.insts[pc] {
            Inst::Split(first, second) => (Some(first), Some(second)),
            Inst::Jump(target) => (Some(target), None),
            Inst::IterationEnd { if_empty } => (Some(pc + 1), if_empty),
            Inst::Look { next: other, .. } | Inst::IfSet { otherwise: other, .. } => {
                (Some(pc + 1), Some(other))
            }
            Inst::Match => (None, None),
            _ => (Some(pc + 1), None),
        };
        first.into_iter().chain(second)
    }

    /// If the choice at `pc` is that of a loop over one set: the set, its instruction and the exit.
    pub(super) fn set_loop(&self, pc: usize) -> Option<(&CharSet, usize, usize)> {
        let &Inst::Split(first, second) = &self.insts[pc] else { return None };
        [(first, second), (second, first)].into_iter().find_map(|(body, exit)| {
            let Inst::Set { chars, backward: false } = &self.insts[body] else { return None };
            let comes_back =
                body + 1 == pc || matches!(self.insts[body + 1], Inst::Jump(to) if to == pc);
            comes_back.then_some((chars, body, exit))
        })
    }

    /// Every match begins with one of these.
    pub(super) fn openers(&self) -> Option<CharSet> {
        self.first_chars(0, 1 << 16)
    }

    /// A thread at `pc` fails unless one of these comes next. `None` if it may need no character, or
    /// if finding out takes more than `limit` instructions and ranges.
    pub(super) fn first_chars(&self, pc: usize, limit: usize) -> Option<CharSet> {
        let (mut ranges, mut seen, mut pending) = (Vec::new(), FxHashSet::default(), vec![pc]);
        while let Some(pc) = pending.pop() {
            match &self.insts[pc] {
                _ if !seen.insert(pc) => {}
                _ if seen.len() + ranges.len() > limit => return None,
                Inst::Set { chars, backward: false } => ranges.extend_from_slice(chars.ranges()),
                Inst::Set { .. } | Inst::Reference { .. } | Inst::Done | Inst::Match => {
                    return None;
                }
                Inst::Look { next, .. } => pending.push(*next),
                _ => pending.extend(self.successors(pc)),
            }
        }
        Some(CharSet::from_ranges(ranges))
    }
}

/// Whether fancy-regex must run `node` itself, rather than hand it to the `regex` crate.
pub fn needs_fancy_machine(node: &Node) -> bool {
    node.descendants().any(|node| match &node.kind {
        Kind::Repeat(repeat) => repeat.greed == Greed::Possessive,
        Kind::Assertion(assertion) => matches!(
            assertion,
            Assertion::WordBoundary(_)
                | Assertion::NotWordBoundary { .. }
                | Assertion::WordStart(_)
                | Assertion::WordEnd(_)
                | Assertion::NoWordBefore(_)
                | Assertion::NoWordAfter(_)
        ),
        Kind::Group(kind, _) => *kind == GroupKind::Atomic,
        Kind::Look(..) | Kind::Reference(_) | Kind::Conditional(_) | Kind::Unmodelled(..) => true,
        _ => false,
    })
}

/// Stands in an instruction until its target is known.
const PENDING: Inst = Inst::Jump(usize::MAX);

struct Compiler {
    program: Program,
    /// Spent on nodes too, since a repeat of nothing emits no instruction.
    fuel: usize,
    backward: bool,
}

type Compiled = Result<(), CompileError>;

impl Compiler {
    fn here(&self) -> usize {
        self.program.insts.len()
    }

    fn push(&mut self, inst: Inst, span: Span) -> usize {
        self.fuel = self.fuel.saturating_sub(1);
        self.program.insts.push(inst);
        self.program.spans.push(span);
        self.here() - 1
    }

    fn node(&mut self, node: &Node) -> Compiled {
        self.fuel = self.fuel.checked_sub(1).ok_or(CompileError::TooLarge)?;
        let (span, backward) = (node.span, self.backward);
        match &node.kind {
            Kind::Empty => {}
            Kind::Set(set) => _ = self.push(Inst::Set { chars: set.chars.clone(), backward }, span),
            Kind::Assertion(assertion) => _ = self.push(Inst::Assert(assertion.clone()), span),
            Kind::Reference(reference) => {
                self.push(Inst::Reference { reference: reference.clone(), backward }, span);
            }
            Kind::Concat(items) if backward => items.iter().rev().try_for_each(|n| self.node(n))?,
            Kind::Concat(items) => items.iter().try_for_each(|item| self.node(item))?,
            Kind::Alternation(branches) => self.alternation(branches, span)?,
            Kind::Repeat(repeat) if repeat.greed == Greed::Possessive => {
                self.atomic(span, |compiler| compiler.repeat(repeat, span))?;
            }
            Kind::Repeat(repeat) => self.repeat(repeat, span)?,
            Kind::Group(GroupKind::Capture(group), body) => {
                self.push(Inst::Open(*group), span);
                self.node(body)?;
                self.push(Inst::Close(*group), span);
            }
            Kind::Group(GroupKind::Atomic, body) => self.atomic(span, |c| c.node(body))?,
            Kind::Group(_, body) => self.node(body)?,
            Kind::Look(look, body) => self.look(*look, body, span)?,
            Kind::Conditional(conditional) => self.conditional(conditional, span)?,
            Kind::Exponent(..) => return Err(CompileError::Unsupported("a synchronized exponent")),
            Kind::Unmodelled(what, _) => return Err(CompileError::Unsupported(what)),
        }
        Ok(())
    }

    fn alternation(&mut self, branches: &[Node], span: Span) -> Compiled {
        let Some((last, earlier)) = branches.split_last() else { return Ok(()) };
        let mut exits = Vec::with_capacity(earlier.len());
        for branch in earlier {
            let split = self.push(PENDING, span);
            self.node(branch)?;
            exits.push(self.push(PENDING, span));
            self.program.insts[split] = Inst::Split(split + 1, self.here());
        }
        self.node(last)?;
        for exit in exits {
            self.program.insts[exit] = Inst::Jump(self.here());
        }
        Ok(())
    }

    fn atomic(&mut self, span: Span, body: impl FnOnce(&mut Self) -> Compiled) -> Compiled {
        let start = self.push(PENDING, span);
        body(self)?;
        self.push(Inst::Done, span);
        self.program.insts[start] = Inst::Atomic { next: self.here() };
        Ok(())
    }

    fn look(&mut self, look: Look, body: &Node, span: Span) -> Compiled {
        if let Kind::Set(set) = &body.ungrouped().kind {
            self.push(Inst::Peek(look, set.chars.clone()), span);
            return Ok(());
        }
        let start = self.push(PENDING, span);
        let outer = std::mem::replace(&mut self.backward, look.behind);
        self.node(body)?;
        self.backward = outer;
        self.push(Inst::Done, span);
        self.program.insts[start] = Inst::Look { look, next: self.here() };
        Ok(())
    }

    fn conditional(&mut self, conditional: &Conditional, span: Span) -> Compiled {
        let test = self.push(PENDING, span);
        self.node(&conditional.yes)?;
        let exit = self.push(PENDING, span);
        let groups = conditional.condition.groups.clone();
        self.program.insts[test] = Inst::IfSet { groups, otherwise: self.here() };
        self.node(&conditional.no)?;
        self.program.insts[exit] = Inst::Jump(self.here());
        Ok(())
    }

    fn repeat(&mut self, repeat: &Repeat, span: Span) -> Compiled {
        let rule = self.program.empty_iteration;
        let nullable = repeat.body.min_length() == 0;
        let cleared = (rule == EmptyIteration::Fails && repeat.max != Some(1))
            .then(|| groups_in(&repeat.body))
            .flatten();
        let iteration = |compiler: &mut Self| {
            if let Some(groups) = &cleared {
                compiler.push(Inst::Clear(groups.clone()), span);
            }
            // CPython never goes back into an earlier iteration of a possessive repeat.
            let each_atomic = repeat.greed == Greed::Possessive
                && repeat.min > 1
                && compiler.program.dialect == Dialect::Python;
            if each_atomic {
                compiler.atomic(span, |compiler| compiler.node(&repeat.body))
            } else {
                compiler.node(&repeat.body)
            }
        };
        let split = |again: usize, exit: usize| match repeat.greed {
            Greed::Lazy => Inst::Split(exit, again),
            _ => Inst::Split(again, exit),
        };
        let checked = nullable && rule != EmptyIteration::DiesOnRevisit;
        self.program.has_empty_loop |= nullable && repeat.max.is_none();

        // Without a check the last required iteration doubles as the loop, as in the regex crate.
        if repeat.max.is_none() && !checked && (repeat.min > 0 || nullable) {
            (1..repeat.min).try_for_each(|_| iteration(self))?;
            let skip = (repeat.min == 0).then(|| self.push(PENDING, span));
            let start = self.here();
            iteration(self)?;
            let exit = self.here() + 1;
            self.push(split(start, exit), span);
            if let Some(skip) = skip {
                self.program.insts[skip] = split(start, exit);
            }
            return Ok(());
        }

        (0..repeat.min).try_for_each(|_| iteration(self))?;
        let mut pending = Vec::new();
        for _ in 0..repeat.max.map_or(1, |max| max.saturating_sub(repeat.min)) {
            let choice = self.push(PENDING, span);
            if checked {
                self.push(Inst::IterationStart, span);
            }
            iteration(self)?;
            pending.push((choice, checked.then(|| self.push(PENDING, span))));
            if repeat.max.is_none() {
                self.push(Inst::Jump(choice), span);
            }
        }
        let exit = self.here();
        let if_empty = (rule == EmptyIteration::EndsLoop).then_some(exit);
        for (choice, check) in pending {
            self.program.insts[choice] = split(choice + 1, exit);
            if let Some(check) = check {
                self.program.insts[check] = Inst::IterationEnd { if_empty };
            }
        }
        Ok(())
    }
}

fn groups_in(node: &Node) -> Option<Range<usize>> {
    let groups = node.descendants().filter_map(|node| match node.kind {
        Kind::Group(GroupKind::Capture(group), _) => Some(group..group + 1),
        _ => None,
    });
    groups.reduce(|a, b| a.start.min(b.start)..a.end.max(b.end))
}
