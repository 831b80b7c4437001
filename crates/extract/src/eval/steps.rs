//! The budgets of steps: for the file, for the entry at hand, and for the call that it has made.

use rustc_hash::FxHashSet;

use crate::ir::{Function, Place};
use crate::limits::{CALL_STEPS, ENTRY_STEPS, ENTRY_STEPS_A_BYTE, FILE_STEPS, FILE_STEPS_A_NODE};

#[derive(Default)]
pub struct Steps {
    pub taken: usize,
    pub limit: usize,
    /// `None` outside an entry.
    pub entry_limit: Option<usize>,
    pub call_limit: usize,
    /// The characters of the strings that were made, and of the long ones that were worked on.
    pub copied: usize,
    pub handled: usize,
    /// What the entry gets besides, if it builds a pattern.
    reserve: usize,
    /// The calls that were given steps after their entry had spent its own.
    late_calls: FxHashSet<Place>,
}

impl Steps {
    pub fn for_file(nodes: usize) -> Self {
        Steps { limit: FILE_STEPS + FILE_STEPS_A_NODE * nodes, ..Steps::default() }
    }

    pub fn are_spent(&self) -> bool {
        self.taken >= self.limit || self.entry_limit.is_some_and(|it| self.taken >= it)
    }

    /// Reading to the end of a file takes far fewer steps than this, unless its values are large.
    pub fn are_overdrawn(&self) -> bool {
        self.taken >= 2 * self.limit
    }

    /// Counts work outside any entry. False once the file has no steps left.
    pub fn take(&mut self, steps: usize) -> bool {
        self.taken += steps;
        self.taken < self.limit
    }

    pub fn begin_entry(&mut self, function: &Function) {
        let steps = ENTRY_STEPS + ENTRY_STEPS_A_BYTE * function.span.range().len();
        (self.entry_limit, self.reserve) = (Some(self.taken + steps), 3 * steps);
        self.call_limit = self.taken + CALL_STEPS;
    }

    pub fn extend_entry(&mut self, steps: usize) {
        self.entry_limit = self.entry_limit.map(|it| it + steps);
    }

    pub fn release_reserve(&mut self) {
        let reserve = std::mem::take(&mut self.reserve);
        self.extend_entry(reserve);
    }

    /// Lets the entry go on for the steps of this call, the first time that it is made.
    pub fn allow_late(&mut self, call: Place) {
        if self.late_calls.insert(call) {
            self.entry_limit = self.entry_limit.map(|_| self.call_limit);
        }
    }
}
