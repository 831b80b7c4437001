//! Counts the steps that a backtracker takes, without taking them all.
//!
//! Each choice that fails is remembered with its cost, and that cost is added again whenever the
//! choice is met again. In `(a|a)*b`, the second `a` leads to the loop at a position where it has
//! just failed, so the count doubles at each position in one step. Exponential work is counted in
//! linear time.

use std::hash::{Hash, Hasher};
use std::ops::Range;

use rexamine_matcher::automaton::{Budget, Exhausted, Limited};
use rexamine_matcher::engines::backtrack::{Backtracker, Group, Memory, Stride, Thread, Verdict};
use rexamine_matcher::engines::program::{Inst, Program};
use rexamine_matcher::syntax::{Char, Dialect, Mode, Node, Regex};
use rustc_hash::{FxHashSet, FxHasher};

use super::failures::{Failures, Slot};
use crate::growth::engine::costs::{self, Costs};
use crate::growth::engine::regex_module::{Guards, Marker, Shortcuts};
use crate::growth::engine::{self, fancy};

const MAX_INSTRUCTIONS: usize = 200_000;
const MAX_REFERENCED_GROUPS: usize = 32;

#[derive(Clone, Copy, Debug, Default)]
pub struct Cost {
    pub total: f64,
    /// Of the dearest attempt at one start.
    pub attempt: f64,
    pub has_match: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    /// Reached from one other choice only, so remembering that one is enough.
    Passing,
    Junction,
    /// In this numbered part, which an automaton runs: no work in it is done twice.
    Delegated(usize),
    Marker(Marker),
}

pub struct StepCounter {
    program: Program,
    mode: Mode,
    /// For each instruction that is a choice: what to do there, and its cost on top of its step.
    choices: Vec<(Role, f64)>,
    strides: Vec<Option<Box<Stride>>>,
    step: f64,
    /// Whether one automaton runs all the attempts of a search.
    is_automaton: bool,
    /// Each group that is referred to, and the instructions from which its value can still matter.
    referenced: Vec<(usize, Vec<bool>)>,
    shortcuts: Option<Shortcuts>,
    failures: Failures,
    watched: Vec<Watched>,
}

impl StepCounter {
    /// `root` is the engine's version of the tree of `regex`.
    pub fn new(regex: &Regex, root: &Node, mode: Mode, costs: &Costs) -> Limited<Self> {
        let has_shortcuts = regex.dialect == Dialect::PythonRegex;
        let shortcuts = has_shortcuts.then(|| Shortcuts::new(root)).transpose()?;
        let root = shortcuts.as_ref().map_or(root, |shortcuts| &shortcuts.tree);
        let program =
            Program::compile_node(root, regex, MAX_INSTRUCTIONS).map_err(|_| Exhausted::Memory)?;
        let is_automaton = engine::never_backtracks(regex);
        let delegated = if is_automaton { vec![root.span] } else { fancy::delegated(regex) };
        let choice = |(role, span)| {
            let marker = shortcuts.as_ref().and_then(|it| it.markers.get(span));
            match (marker, delegated.iter().rposition(|part| part.contains(*span))) {
                (Some(&marker), _) => (Role::Marker(marker), 0.0),
                (_, Some(part)) => (Role::Delegated(part), 0.0),
                _ => (role, costs.of_choice(*span)),
            }
        };
        let choices: Vec<_> =
            junctions(&program).into_iter().zip(&program.spans).map(choice).collect();
        let stride = |(pc, (role, _)): (usize, &(Role, f64))| {
            (*role == Role::Junction).then(|| Stride::at(&program, pc).map(Box::new))?
        };
        Ok(StepCounter {
            strides: choices.iter().enumerate().map(stride).collect(),
            choices,
            referenced: live_groups(&program)?,
            failures: Failures::new(program.insts.len()),
            watched: Vec::new(),
            program,
            mode,
            step: costs.step,
            is_automaton,
            shortcuts,
        })
    }

    /// Counts the `attempts` of a call by their numbers, and cuts the others short.
    pub fn measure(
        &mut self,
        text: &[Char],
        attempts: Range<usize>,
        budget: &mut Budget,
    ) -> Limited<Cost> {
        self.failures.clear();
        self.watched.clear();
        let memo = CostMemo {
            text,
            choices: &self.choices,
            step: self.step,
            referenced: &self.referenced,
            failures: &mut self.failures,
            watched: &mut self.watched,
            delegate: None,
            is_automaton: self.is_automaton,
            visited: FxHashSet::default(),
            guards: Guards::new(self.shortcuts.as_ref(), text),
            attempts,
            attempt: 0,
            extra: 0.0,
            last_stride: 0,
            strode: 0,
            attempt_start: 0.0,
            cost: Cost::default(),
        };
        let mut matcher =
            Backtracker::new(&self.program, text, budget.left(), memo).with_strides(&self.strides);
        let found = matcher.find(self.mode);
        let steps = matcher.steps + matcher.memory.strode;
        budget.spend(if found.is_ok() { steps as usize } else { usize::MAX })?;
        Ok(Cost { has_match: !found?.is_empty(), ..matcher.memory.cost })
    }
}

fn junctions(program: &Program) -> Vec<Role> {
    let count = program.insts.len();
    let mut ways_in = vec![0_u8; count];
    ways_in[0] = 1;
    for next in (0..count).flat_map(|pc| program.successors(pc)) {
        ways_in[next] = ways_in[next].saturating_add(1);
    }
    // A junction's mark runs down straight code to the next choice. Many ways through a reference
    // or an atomic group can end at one position, so they are junctions too.
    let mut roles = vec![Role::Passing; count];
    for (pc, inst) in program.insts.iter().enumerate() {
        if ways_in[pc] > 1 || matches!(inst, Inst::Reference { .. } | Inst::Done) {
            roles[pc] = Role::Junction;
        }
        if roles[pc] == Role::Junction && !matches!(inst, Inst::Split(..)) {
            program.successors(pc).for_each(|next| roles[next] = Role::Junction);
        }
    }
    roles
}

fn live_groups(program: &Program) -> Limited<Vec<(usize, Vec<bool>)>> {
    let read = |pc: usize| match &program.insts[pc] {
        Inst::Reference { reference, .. } => &reference.groups[..],
        Inst::IfSet { groups, .. } => groups,
        _ => &[],
    };
    let count = program.insts.len();
    let mut groups: Vec<usize> =
        (0..count).flat_map(read).copied().filter(|&g| g <= program.groups).collect();
    groups.sort_unstable();
    groups.dedup();
    if groups.len() > MAX_REFERENCED_GROUPS {
        return Err(Exhausted::Steps);
    }
    let live_from = |group: usize| {
        let mut live = vec![false; count];
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for pc in (0..count).rev() {
                // A reference inside its own group still reads the earlier value, hence `Open` and not `Close`.
                let rebinds = matches!(program.insts[pc], Inst::Open(opened) if opened == group);
                let is_read = read(pc).contains(&group)
                    || (!rebinds && program.successors(pc).any(|next| live[next]));
                changed |= is_read && !live[pc];
                live[pc] = is_read;
            }
        }
        (group, live)
    };
    Ok(groups.into_iter().map(live_from).collect())
}

/// What to note if an open choice fails.
enum Watched {
    /// With the cost so far, and how many guards were set, when it was reached.
    Cost(Slot, f64, usize),
    Guard(u32, usize),
}

struct CostMemo<'a> {
    text: &'a [Char],
    choices: &'a [(Role, f64)],
    step: f64,
    referenced: &'a [(usize, Vec<bool>)],
    failures: &'a mut Failures,
    watched: &'a mut Vec<Watched>,
    delegate: Option<usize>,
    is_automaton: bool,
    visited: FxHashSet<Thread>,
    guards: Guards<'a>,
    attempts: Range<usize>,
    attempt: usize,
    /// The cost of choices, and of the work that was not done again.
    extra: f64,
    /// The steps of the stride to the choice at hand, and of all those that led to a new one.
    last_stride: u64,
    strode: u64,
    attempt_start: f64,
    cost: Cost,
}

impl CostMemo<'_> {
    fn so_far(&self, steps: u64) -> f64 {
        steps as f64 * self.step + self.extra
    }

    /// Equal texts hash alike wherever they were captured, so that attempts can share their failures.
    #[inline]
    fn slot(&mut self, Thread { pc, position, fresh }: Thread, groups: &[Group]) -> Slot {
        const LONGEST_HASHED: usize = 16;
        let mut hasher = FxHasher::default();
        for (index, _) in self.referenced.iter().filter(|(_, live)| live[pc]) {
            let Group { opened_at, value } = groups[*index];
            opened_at.hash(&mut hasher);
            match value {
                Some(span) if span.len() <= LONGEST_HASHED => {
                    self.text[span.range()].hash(&mut hasher)
                }
                other => other.hash(&mut hasher),
            }
        }
        self.failures.slot(pc, position, hasher.finish() ^ u64::from(fresh) << 52)
    }
}

impl Memory for CostMemo<'_> {
    fn search_starts(&mut self) {
        self.delegate = None;
        self.guards.restart();
    }

    fn attempt_ends(&mut self, steps: u64) {
        let so_far = self.so_far(steps);
        let cost = so_far - std::mem::replace(&mut self.attempt_start, so_far);
        if self.attempts.contains(&self.attempt) {
            self.cost.total += cost;
            self.cost.attempt = self.cost.attempt.max(cost);
        }
        self.attempt += 1;
        self.delegate.take_if(|_| !self.is_automaton);
        // The next attempt starts without guards, so what they made cheap is dear again.
        if self.guards.clear() {
            self.failures.forget();
        }
    }

    fn attempts_fail_at_once(&mut self, count: usize) {
        let first = self.attempt.max(self.attempts.start);
        self.attempt += count;
        let counted = self.attempt.min(self.attempts.end).saturating_sub(first);
        self.attempt_start += count as f64 * self.step;
        self.cost.total += counted as f64 * self.step;
        self.cost.attempt = self.cost.attempt.max(counted.min(1) as f64 * self.step);
    }

    #[inline]
    fn turns_pass(&mut self, pc: usize, turns: usize, steps: u64, on_return: u64) {
        self.extra += turns as f64 * self.choices[pc].1 + steps as f64 * self.step;
        self.last_stride = steps + on_return;
    }

    #[inline]
    fn turns_fail(&mut self, steps: u64) {
        self.extra += steps as f64 * self.step;
    }

    #[inline]
    fn choice(&mut self, thread: Thread, groups: &[Group], steps: u64) -> Verdict {
        let stride = std::mem::take(&mut self.last_stride);
        if !self.attempts.contains(&self.attempt) {
            return Verdict::KnownToFail;
        }
        let (role, price) = self.choices[thread.pc];
        self.extra += price;
        match role {
            Role::Passing => {
                self.delegate = None;
                Verdict::Explore
            }
            Role::Junction => {
                self.delegate = None;
                let slot = self.slot(thread, groups);
                if let Some(cost) = self.failures.get(slot) {
                    self.extra += cost;
                    return Verdict::KnownToFail;
                }
                self.strode += stride;
                self.watched.push(Watched::Cost(slot, self.so_far(steps), self.guards.len()));
                Verdict::Watch
            }
            Role::Marker(marker) if !self.guards.passes(marker, thread.position) => {
                self.extra += costs::GUARD;
                Verdict::KnownToFail
            }
            Role::Marker(Marker::Guard { repeat, records: true, .. }) => {
                self.watched.push(Watched::Guard(repeat, thread.position));
                Verdict::Watch
            }
            Role::Marker(_) => Verdict::Explore,
            Role::Delegated(part) => {
                if self.delegate.replace(part) != Some(part) {
                    self.visited.clear();
                }
                if self.visited.insert(thread) { Verdict::Explore } else { Verdict::KnownToFail }
            }
        }
    }

    #[inline]
    fn failed(&mut self, steps: u64) {
        match self.watched.pop() {
            // A failure that set guards is cheaper the next time.
            Some(Watched::Cost(slot, before, guards)) if guards == self.guards.len() => {
                self.failures.set(slot, self.so_far(steps) - before);
            }
            Some(Watched::Guard(repeat, position)) if self.guards.set(repeat, position) => {
                self.failures.forget();
            }
            _ => {}
        }
    }

    fn succeeded(&mut self) {
        self.watched.pop();
    }
}
