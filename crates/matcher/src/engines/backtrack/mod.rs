//! The backtracking matcher: the reference for spans and captures, and the model of cost.
//!
//! It follows the first branch of each choice and keeps the second on a stack, to go back to on a
//! failure. As it stands it takes every step that a plain backtracker would, which is what the
//! analysis counts. `auto` gives it [`Shortcuts`], which change its speed and not its answers.

mod memory;
mod set_loops;
mod shortcuts;
mod strides;

use memory::Visited;
pub use memory::{Group, Memory, Thread, Verdict};
pub(super) use shortcuts::Shortcuts;
use shortcuts::{SetLoop, Shortcut};
pub use strides::Stride;

use super::program::{EmptyIteration, Inst, Program};
pub use super::progress::Captures;
use super::progress::{Progress, Window};
use super::reference::compare;
use crate::automaton::Exhausted;
use crate::syntax::{Char, CharSet, Dialect, Mode, Neighbours, Reference, Span};

/// The most choices and group values kept to go back to: under a gigabyte.
const MAX_HELD: usize = 1 << 24;
/// The same with shortcuts, where an engine that needs less stands by.
const MAX_HELD_WITH_SHORTCUTS: usize = 1 << 22;

/// Room on the stack, so that a short text need not grow it.
const USUAL_FRAMES: usize = 256;

/// The matches of `program` in `text`: at most one unless `mode` is [`Mode::All`].
pub fn find(
    program: &Program,
    text: &[Char],
    mode: Mode,
    budget: u64,
) -> Result<Vec<Captures>, Exhausted> {
    if program.has_empty_loop && program.empty_iteration == EmptyIteration::DiesOnRevisit {
        Backtracker::new(program, text, budget, Visited::default()).find(mode)
    } else {
        Backtracker::new(program, text, budget, ()).find(mode)
    }
}

enum Frame<'a> {
    /// If it is watched, it leaves a [`Frame::Watched`] behind.
    Retry {
        thread: Thread,
        trail: usize,
        is_watched: bool,
    },
    /// A greedy loop that `thread` entered, and that is yet to be left at `end` or before.
    GiveBack {
        set_loop: &'a SetLoop,
        thread: Thread,
        end: usize,
        trail: usize,
    },
    Watched,
    /// The steps that it takes to go back through a [`Stride`].
    Strode(u64),
}

pub struct Backtracker<'a, M> {
    program: &'a Program,
    text: &'a [Char],
    budget: u64,
    pub steps: u64,
    pub memory: M,
    groups: Vec<Group>,
    /// Earlier values of groups, to restore on the way back.
    trail: Vec<(usize, Group)>,
    stack: Vec<Frame<'a>>,
    max_held: usize,
    openers: Option<&'a CharSet>,
    shortcuts: &'a [Option<Shortcut>],
    strides: &'a [Option<Box<Stride>>],
    /// A match must end here or later.
    earliest_end: usize,
}

impl<'a, M: Memory> Backtracker<'a, M> {
    pub fn new(program: &'a Program, text: &'a [Char], budget: u64, memory: M) -> Self {
        Backtracker {
            program,
            text,
            budget,
            steps: 0,
            memory,
            groups: vec![Group::default(); program.groups + 1],
            trail: Vec::new(),
            stack: Vec::with_capacity(USUAL_FRAMES),
            max_held: MAX_HELD,
            openers: None,
            shortcuts: &[],
            strides: &[],
            earliest_end: 0,
        }
    }

    pub(super) fn with_shortcuts(self, shortcuts: &'a Shortcuts) -> Self {
        let (openers, shortcuts) = (shortcuts.openers.as_ref(), &shortcuts.choices[..]);
        Backtracker { openers, shortcuts, max_held: MAX_HELD_WITH_SHORTCUTS, ..self }
    }

    /// `strides` are by instruction.
    pub fn with_strides(self, strides: &'a [Option<Box<Stride>>]) -> Self {
        Backtracker { strides, ..self }
    }

    pub fn find(&mut self, mode: Mode) -> Result<Vec<Captures>, Exhausted> {
        let mut found = Vec::new();
        let mut progress = Progress::new(mode, self.program.dialect, self.text.len());
        progress.find_rest(&mut found, |window| self.search(window)).map(|()| found)
    }

    pub(super) fn search(&mut self, window: &mut Window) -> Result<Option<Captures>, Exhausted> {
        self.memory.search_starts();
        self.earliest_end = window.earliest_end;
        loop {
            let starts = self.text.iter().take(window.last_start + 1).skip(window.first_start);
            if let Some(openers) = self.openers {
                window.first_start += starts.take_while(|&&c| !openers.contains(c)).count();
            } else if let Inst::Set { chars, backward: false } = &self.program.insts[0] {
                let failing = starts.take_while(|&&c| !chars.contains(c)).count();
                window.first_start += failing;
                self.steps += failing as u64;
                self.memory.attempts_fail_at_once(failing);
                if self.steps > self.budget {
                    return Err(Exhausted::Steps);
                }
            }
            let start = window.first_start;
            if start > window.last_start {
                return Ok(None);
            }
            let end = self.run(Thread { pc: 0, position: start, fresh: 0 })?;
            self.memory.attempt_ends(self.steps);
            if let Some(end) = end {
                let mut captures: Captures = self.groups.iter().map(|group| group.value).collect();
                captures[0] = Some(Span::new(start, end.position));
                self.undo(0);
                return Ok(Some(captures));
            }
            window.first_start += 1;
        }
    }

    /// Runs to the first `Done` or `Match`. Choices made on the way are final, and a failure leaves
    /// the groups as they were.
    fn run(&mut self, mut thread: Thread) -> Result<Option<Thread>, Exhausted> {
        let (stack_base, trail_base) = (self.stack.len(), self.trail.len());
        loop {
            if let Some(end) = self.advance(thread)? {
                for frame in self.stack.drain(stack_base..) {
                    if matches!(frame, Frame::Watched | Frame::Retry { is_watched: true, .. }) {
                        self.memory.succeeded();
                    }
                }
                return Ok(Some(end));
            }
            thread = loop {
                let Some(top) = self.stack[stack_base..].last_mut() else {
                    self.undo(trail_base);
                    return Ok(None);
                };
                match *top {
                    Frame::Watched => {
                        self.stack.pop();
                        self.memory.failed(self.steps);
                    }
                    Frame::Strode(steps) => {
                        self.stack.pop();
                        self.memory.turns_fail(steps);
                    }
                    Frame::Retry { thread, trail, is_watched } => {
                        match is_watched {
                            true => *top = Frame::Watched,
                            false => _ = self.stack.pop(),
                        }
                        self.undo(trail);
                        break thread;
                    }
                    Frame::GiveBack { set_loop, thread, end, trail } => {
                        self.stack.pop();
                        self.undo(trail);
                        if let Some(thread) = self.leave_greedily(set_loop, thread, end) {
                            break thread;
                        }
                    }
                }
            };
        }
    }

    /// Follows first choices until the thread fails or ends.
    fn advance(&mut self, mut thread: Thread) -> Result<Option<Thread>, Exhausted> {
        let (program, text) = (self.program, self.text);
        loop {
            // Most steps take a character, and this loop is tighter than the one around it.
            while let Inst::Set { chars, backward: false } = &program.insts[thread.pc] {
                self.steps += 1;
                if !text.get(thread.position).is_some_and(|&c| chars.contains(c)) {
                    return self.dead_end();
                }
                thread = Thread { pc: thread.pc + 1, position: thread.position + 1, fresh: 0 };
            }
            self.steps += 1;
            let Thread { pc, position, fresh } = thread;
            thread.pc += 1;
            let passes = match &program.insts[pc] {
                Inst::Set { chars, .. } => {
                    (thread.position, thread.fresh) = (position.wrapping_sub(1), 0);
                    beside(text, position, true).is_some_and(|c| chars.contains(c))
                }
                Inst::Split(first, second) => {
                    if self.steps > self.budget {
                        return Err(Exhausted::Steps);
                    }
                    if self.stack.len() + self.trail.len() > self.max_held {
                        return Err(Exhausted::Memory);
                    }
                    match self.shortcuts.get(pc) {
                        Some(Some(Shortcut::Branch(chars)))
                            if !text.get(position).is_some_and(|&c| chars.contains(c)) =>
                        {
                            thread.pc = *second;
                            continue;
                        }
                        Some(Some(Shortcut::Loop(set_loop))) if set_loop.is_greedy => {
                            let Some(after) = self.loop_greedily(set_loop, thread) else {
                                return Ok(None);
                            };
                            thread = after;
                            continue;
                        }
                        Some(Some(Shortcut::Loop(set_loop))) => {
                            thread = self.loop_lazily(set_loop, thread);
                        }
                        _ => {}
                    }
                    if let Some(Some(stride)) = self.strides.get(pc) {
                        thread = self.stride(stride, thread);
                    }
                    let is_watched =
                        match self.memory.choice(Thread { pc, ..thread }, &self.groups, self.steps)
                        {
                            Verdict::KnownToFail => return Ok(None),
                            Verdict::Watch => true,
                            Verdict::Explore => false,
                        };
                    let (retry, trail) = (Thread { pc: *second, ..thread }, self.trail.len());
                    self.stack.push(Frame::Retry { thread: retry, trail, is_watched });
                    thread.pc = *first;
                    true
                }
                Inst::Jump(target) => {
                    thread.pc = *target;
                    true
                }
                Inst::Open(group) => {
                    self.change(*group).opened_at = position;
                    true
                }
                Inst::Close(group) => {
                    let group = self.change(*group);
                    let other = group.opened_at;
                    group.value = Some(Span::new(other.min(position), other.max(position)));
                    group.opened_at = 0;
                    true
                }
                Inst::Clear(groups) => {
                    self.steps += groups.len() as u64 / 4;
                    groups.clone().for_each(|group| self.change(group).value = None);
                    true
                }
                Inst::Assert(assertion) => assertion.holds(Neighbours::at(text, position)),
                Inst::Peek(look, chars) => {
                    beside(text, position, look.behind).is_some_and(|c| chars.contains(c))
                        != look.negated
                }
                Inst::IterationStart => {
                    thread.fresh += 1;
                    true
                }
                Inst::IterationEnd { .. } if fresh == 0 => true,
                Inst::IterationEnd { if_empty: None } => false,
                Inst::IterationEnd { if_empty: Some(exit) } => {
                    thread = Thread { pc: *exit, position, fresh: fresh - 1 };
                    true
                }
                Inst::Look { look, next } => {
                    let found = self.run(Thread { fresh: 0, ..thread })?.is_some();
                    thread.pc = *next;
                    found != look.negated
                }
                Inst::Atomic { .. } => self.run(thread)?.map(|end| thread = end).is_some(),
                Inst::Reference { reference, backward } => {
                    let Some(end) = self.recall(reference, position, *backward)? else {
                        return Ok(None);
                    };
                    thread.position = end;
                    thread.fresh = if end == position { fresh } else { 0 };
                    true
                }
                Inst::IfSet { groups, otherwise } => {
                    if self.value_of(groups).is_none() {
                        thread.pc = *otherwise;
                    }
                    true
                }
                Inst::Done => return Ok(Some(thread)),
                Inst::Match => return Ok((position >= self.earliest_end).then_some(thread)),
            };
            if !passes {
                return self.dead_end();
            }
        }
    }

    fn dead_end(&self) -> Result<Option<Thread>, Exhausted> {
        if self.steps > self.budget { Err(Exhausted::Steps) } else { Ok(None) }
    }

    fn value_of(&self, groups: &[usize]) -> Option<Span> {
        groups.iter().find_map(|&group| self.groups.get(group)?.value)
    }

    /// Where a reference ends, if it matches. Each character compared is a step.
    fn recall(
        &mut self,
        reference: &Reference,
        position: usize,
        backward: bool,
    ) -> Result<Option<usize>, Exhausted> {
        let Some(value) = self.value_of(&reference.groups) else {
            return Ok((self.program.dialect == Dialect::Js).then_some(position));
        };
        let capture = &self.text[value.range()];
        let comparison = compare(capture, self.text, position, backward, reference.folding);
        self.steps += comparison.equal as u64;
        if self.steps > self.budget {
            return Err(Exhausted::Steps);
        }
        Ok(comparison
            .taken
            .map(|length| if backward { position - length } else { position + length }))
    }

    fn change(&mut self, group: usize) -> &mut Group {
        self.trail.push((group, self.groups[group]));
        &mut self.groups[group]
    }

    fn undo(&mut self, length: usize) {
        while self.trail.len() > length
            && let Some((index, earlier)) = self.trail.pop()
        {
            self.groups[index] = earlier;
        }
    }
}

#[inline]
fn beside(text: &[Char], position: usize, before: bool) -> Option<Char> {
    text.get(position.wrapping_sub(usize::from(before))).copied()
}
