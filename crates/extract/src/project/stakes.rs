//! Which of a file's names could matter to the patterns of the files that were named.

use rexamine_matcher::syntax::{Mode, Pattern};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::glyphs::Stretches;
use crate::ir::{FileId, FunctionId, Name, Place};
use crate::observed::{Compiled, Observed, Offered, Run};

/// Whether the findings on a pattern that is run in a mode can depend on the text that it is run on.
pub type TextMatters<'a> = &'a (dyn Fn(&Pattern, Mode) -> bool + Sync);

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Stake {
    /// The value holds a pattern, which whoever takes it may run or build on.
    Readers,
    /// The code makes or runs one, and it matters what that code is given.
    Callers,
}

impl Stake {
    pub const ALL: [Stake; 2] = [Stake::Readers, Stake::Callers];
}

pub struct Stakes<'a> {
    named: FxHashSet<FileId>,
    /// What other files write of the patterns that the named ones write, make or run.
    borrowed: Stretches,
    sources: FxHashSet<FileId>,
    text_matters: TextMatters<'a>,
}

impl<'a> Stakes<'a> {
    pub fn new<'o>(
        named: impl Iterator<Item = &'o Observed>,
        text_matters: TextMatters<'a>,
    ) -> Self {
        let (mut files, mut borrowed) = (FxHashSet::default(), Vec::new());
        for Observed { file, patterns, runs, .. } in named {
            let run_here: FxHashSet<_> =
                runs.iter().filter(|it| it.call.file == *file).map(|it| it.pattern).collect();
            for (index, pattern) in patterns.iter().enumerate() {
                let is_here = |place: Place| place.file == *file;
                if run_here.contains(&index) || pattern.places().chain(pattern.call).any(is_here) {
                    borrowed.extend(pattern.places().filter(|&it| !is_here(it)));
                }
            }
            files.insert(*file);
        }
        let sources = borrowed.iter().map(|it| it.file).filter(|it| !files.contains(it)).collect();
        Stakes { named: files, borrowed: Stretches::new(borrowed), sources, text_matters }
    }

    pub fn sources(&self) -> impl Iterator<Item = FileId> {
        self.sources.iter().copied()
    }

    pub fn names(&self, observed: &Observed, stake: Stake) -> Vec<Name> {
        let offered = observed.offered.iter();
        let name = |it: &Offered| it.name.clone();
        match stake {
            Stake::Readers => {
                offered.filter(|it| it.held.iter().any(|&it| self.has(it))).map(name).collect()
            }
            Stake::Callers => {
                let functions = self.functions_needing_callers(observed);
                let is_at_stake =
                    |it: &&Offered| it.functions.iter().any(|it| functions.contains(it));
                offered.filter(is_at_stake).map(name).collect()
            }
        }
    }

    fn functions_needing_callers(&self, observed: &Observed) -> FxHashSet<FunctionId> {
        let mut runs = FxHashMap::<usize, Vec<&Run>>::default();
        observed.runs.iter().for_each(|run| runs.entry(run.pattern).or_default().push(run));
        let mut answers = vec![None; observed.patterns.len()];
        let mut needs_callers = |index: &usize| {
            let runs = runs.get(index).map_or(&[][..], |it| it);
            *answers[*index]
                .get_or_insert_with(|| self.needs_callers(&observed.patterns[*index], runs))
        };
        let functions = observed.enclosed.iter().filter(|(_, enclosed)| {
            enclosed.blind_calls.iter().any(|it| self.named.contains(&it.file))
                || enclosed.patterns.iter().any(&mut needs_callers)
        });
        let mut callers = FxHashMap::<FunctionId, Vec<FunctionId>>::default();
        for (&caller, enclosed) in &observed.enclosed {
            enclosed.callees.iter().for_each(|&it| callers.entry(it).or_default().push(caller));
        }
        let (mut pending, mut found) =
            (Vec::from_iter(functions.map(|it| *it.0)), FxHashSet::default());
        while let Some(function) = pending.pop() {
            found.insert(function);
            pending.extend(callers.remove(&function).into_iter().flatten());
        }
        found
    }

    fn has(&self, place: Place) -> bool {
        self.named.contains(&place.file) || self.borrowed.hold(place)
    }

    /// Most patterns are written whole, run on the spot, and as good on one text as on another.
    fn needs_callers(&self, compiled: &Compiled, runs: &[&Run]) -> bool {
        let calls = runs.iter().map(|it| it.call).chain(compiled.call);
        let is_named = compiled.places().chain(calls).any(|it| self.named.contains(&it.file));
        // A template that a named file fills gives other callers other patterns.
        let is_borrowed = compiled.is_complete() && compiled.places().all(|it| self.has(it));
        if !is_named && !is_borrowed {
            return false;
        }
        let (pattern, modes) =
            (compiled.as_pattern(), FxHashSet::from_iter(runs.iter().map(|it| it.mode)));
        !compiled.is_complete()
            || compiled.is_open
            || compiled.is_shared
            || compiled.is_text_read
            || compiled.falls_back_to_re
            || runs.iter().any(|it| it.drives_loop.is_some())
            || modes.into_iter().any(|mode| (self.text_matters)(&pattern, mode))
    }
}
