//! What is kept of a file's patterns and runs once it has been evaluated.

use std::sync::Arc;

use rexamine_matcher::syntax::{self, Dialect, Pattern};
use rustc_hash::FxHashSet;

use super::Machine;
use super::patterns::PatternState;
use super::value::Moment;

impl Machine<'_> {
    /// Settles what needs all the runs of a pattern, and drops the patterns that say nothing.
    pub(super) fn finish_patterns(&mut self) {
        (0..self.seen.patterns.len()).for_each(|pattern| self.settle_last_index(pattern));
        // A result that is thrown away says nothing of what its author wants of the pattern.
        self.seen
            .runs
            .iter_mut()
            .enumerate()
            .for_each(|(run, it)| it.yes_or_no &= self.heap.tested.contains(&run));
        for enclosed in self.seen.enclosed.values_mut() {
            let blank = enclosed.patterns.iter().filter(|&&it| self.heap.patterns[it].is_blank);
            enclosed.blind_calls = blank.filter_map(|&it| self.seen.patterns[it].call).collect();
        }
        for outlet in &self.seen.outlets {
            let matched = outlet.runs.iter().map(|&it| self.seen.runs[it].pattern);
            matched
                .chain(outlet.patterns.iter().copied())
                .for_each(|it| self.heap.patterns[it].is_used = true);
        }
        for pattern in self.seen.patterns.iter_mut().filter(|it| it.has_holes) {
            let holes = Arc::make_mut(&mut pattern.glyphs).iter_mut().filter(|it| it.is_hole());
            for (hole, other) in holes.zip((0..Moment::MAX).rev()) {
                hole.c = self.heap.holes.get(hole.c as usize).map_or(other, |it| it.id);
            }
        }
        self.withdraw_dead_variants();
        let root = self.context.root.id;
        let mut new_index = Vec::with_capacity(self.seen.patterns.len());
        let (mut states, mut kept) = (self.heap.patterns.iter(), 0..);
        self.seen.patterns.retain(|pattern| {
            let has_bad_flags = pattern.dialect == Dialect::Js && !are_valid_flags(&pattern.flags);
            let is_wrong =
                !pattern.misused_flags.is_empty() || !pattern.unescaped.is_empty() || has_bad_flags;
            // What a module does as it loads is seen when it is the root.
            let is_roots_concern = |state: &PatternState| {
                state.born > 0
                    || state.is_used
                    || pattern.is_open
                    || pattern.is_text_read
                    || pattern.places().any(|it| it.file == root)
            };
            let stays = states.next().is_some_and(|state| {
                !state.is_withdrawn && (!state.is_blank || is_wrong) && is_roots_concern(state)
            });
            new_index.push(stays.then(|| kept.next()).flatten());
            stays
        });
        let renumber =
            |pattern: &mut usize| new_index[*pattern].map(|new| *pattern = new).is_some();
        let (mut new_run, mut kept) = (Vec::with_capacity(self.seen.runs.len()), 0..);
        self.seen.runs.retain_mut(|run| {
            new_run.push(renumber(&mut run.pattern).then(|| kept.next()).flatten());
            new_run.last().is_some_and(Option::is_some)
        });
        self.seen.outlets.iter_mut().for_each(|outlet| {
            outlet.runs.retain_mut(|run| new_run[*run].map(|new| *run = new).is_some())
        });
        self.seen.outlets.iter_mut().for_each(|outlet| outlet.patterns.retain_mut(renumber));
        let seen = &mut self.seen;
        seen.enclosed.values_mut().for_each(|it| it.patterns.retain_mut(renumber));
        seen.escaped_text.sort_unstable();
        seen.escaped_text.dedup();
        // All files' observations are held at once.
        seen.escaped_text.shrink_to_fit();
        seen.patterns.shrink_to_fit();
        seen.runs.shrink_to_fit();
        seen.unresolved.sort_unstable();
        seen.unresolved.dedup();
        seen.unresolved.shrink_to_fit();
        for functions in [&mut seen.followed, &mut seen.unfollowed] {
            functions.sort_unstable();
            functions.dedup();
            functions.shrink_to_fit();
        }
    }

    /// A call that one turn of a loop passes over, and another makes, never has the first turn's values.
    fn withdraw_dead_variants(&mut self) {
        let all = self.seen.patterns.iter().zip(&self.heap.patterns);
        let live = all.filter(|(_, state)| !state.is_in_dead_code && !state.is_blank);
        let live: FxHashSet<_> = live.filter_map(|(it, _)| Some((it.call?, it.place))).collect();
        for (pattern, state) in self.seen.patterns.iter().zip(&mut self.heap.patterns) {
            let is_made = || pattern.call.is_some_and(|it| live.contains(&(it, pattern.place)));
            state.is_withdrawn |= state.is_in_dead_code && is_made();
        }
    }
}

fn are_valid_flags(flags: &str) -> bool {
    matches!(flags, "" | "g" | "i")
        || syntax::parse(&Pattern::new("", Dialect::Js, flags)).error.is_none()
}
