//! The hook by which a caller watches the backtracker's choices, and lets it skip some.

use rustc_hash::FxHashSet;

use crate::syntax::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Thread {
    pub pc: usize,
    pub position: usize,
    /// See [`IterationStart`](crate::engines::program::Inst::IterationStart).
    pub fresh: u32,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Group {
    pub opened_at: usize,
    pub value: Option<Span>,
}

/// What a [`Memory`] makes of a thread that has reached a choice.
pub enum Verdict {
    Explore,
    /// Explore, and call [`Memory::failed`] if both branches fail.
    Watch,
    KnownToFail,
}

/// Lets the matcher skip work that it has done before. `steps` is the work done so far.
pub trait Memory {
    fn search_starts(&mut self) {}

    fn attempt_ends(&mut self, _steps: u64) {}

    /// So many attempts have ended after one step each, with no call of [`Memory::attempt_ends`].
    fn attempts_fail_at_once(&mut self, _count: usize) {}

    /// The loop at `pc` has gone round so many times in a [`Stride`](super::Stride), just before its
    /// next choice. That stands for `steps`, and for `on_return` more if [`Memory::turns_fail`].
    fn turns_pass(&mut self, _pc: usize, _turns: usize, _steps: u64, _on_return: u64) {}

    fn turns_fail(&mut self, _steps: u64) {}

    fn choice(&mut self, _thread: Thread, _groups: &[Group], _steps: u64) -> Verdict {
        Verdict::Explore
    }

    /// The choice that was watched last, and is still open, has failed.
    fn failed(&mut self, _steps: u64) {}

    /// That choice has succeeded.
    fn succeeded(&mut self) {}
}

impl Memory for () {}

/// The `regex` crate's way to end a loop that takes nothing.
#[derive(Default)]
pub(super) struct Visited(FxHashSet<Thread>);

impl Memory for Visited {
    fn search_starts(&mut self) {
        self.0 = FxHashSet::default();
    }

    fn choice(&mut self, thread: Thread, _: &[Group], _: u64) -> Verdict {
        if self.0.insert(thread) { Verdict::Explore } else { Verdict::KnownToFail }
    }
}
