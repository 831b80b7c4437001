//! The parts into which some sets split the characters past ASCII.
//!
//! Unicode's `\w` has some 800 ranges, and going through them would be most of the cost of an
//! alphabet. But most patterns have the same few large sets, so the latest splits are kept.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::syntax::{Char, CharSet};

const FIRST: Char = 128;
const MAX_KEPT: usize = 32;

#[derive(Debug)]
pub struct WideParts {
    /// Where each run of one part starts.
    pub runs: Vec<(Char, usize)>,
    /// One character of each part.
    pub members: Vec<Char>,
    /// Each part with the character of it that reads best, the best first.
    pub examples: Vec<(Char, usize)>,
    /// How many of those are letters or digits.
    pub readable: usize,
}

/// The greatest character, and the sets.
type Key = (Char, Vec<CharSet>);

thread_local! {
    static KEPT: RefCell<VecDeque<(Key, Arc<WideParts>)>> = RefCell::default();
}

impl WideParts {
    pub fn of(sets: &[&CharSet], max: Char) -> Arc<Self> {
        let splits = |set: &&CharSet| {
            set.ranges()
                .last()
                .is_some_and(|&(first, last)| last >= FIRST && (first > FIRST || last < max))
        };
        // `\w` and `[\w-]` are alike here.
        let mut sets: Vec<_> = sets.iter().copied().filter(splits).collect();
        sets.sort_by_key(|set| (wide_ranges(set).len(), wide_ranges(set)[0].1));
        sets.dedup_by(|a, b| wide_ranges(a) == wide_ranges(b));
        KEPT.with_borrow_mut(|kept| {
            let is_same = |(key, _): &&(Key, _)| {
                key.0 == max
                    && key.1.iter().map(wide_ranges).eq(sets.iter().map(|it| wide_ranges(it)))
            };
            if let Some((_, parts)) = kept.iter().find(is_same) {
                return parts.clone();
            }
            let parts = Arc::new(WideParts::new(&sets, max));
            kept.truncate(MAX_KEPT - 1);
            kept.push_front(((max, sets.into_iter().cloned().collect()), parts.clone()));
            parts
        })
    }

    fn new(sets: &[&CharSet], max: Char) -> Self {
        // A run's signature is the XOR of a random key for each set that holds it.
        let (mut keys, mut toggles) = (fastrand::Rng::with_seed(1), vec![(FIRST, 0)]);
        for set in sets {
            let key = keys.u128(..);
            let ranges = wide_ranges(set).iter();
            toggles.extend(ranges.flat_map(|&(a, b)| [(a.max(FIRST), key), (b + 1, key)]));
        }
        toggles.retain(|toggle| toggle.0 <= max);
        toggles.sort_by_key(|toggle| toggle.0);

        let (mut numbers, mut runs, mut members) = (FxHashMap::default(), Vec::new(), Vec::new());
        let mut signature = 0;
        for together in toggles.chunk_by(|a, b| a.0 == b.0) {
            signature = together.iter().fold(signature, |bits, toggle| bits ^ toggle.1);
            let part = *numbers.entry(signature).or_insert_with(|| {
                members.push(together[0].0);
                members.len() - 1
            });
            runs.push((together[0].0, part));
        }
        let mut parts = WideParts { runs, members, examples: Vec::new(), readable: 0 };
        parts.examples = parts.best_examples(max);
        parts.readable = parts.examples.iter().take_while(|it| is_readable(it.0)).count();
        parts
    }

    fn best_examples(&self, max: Char) -> Vec<(Char, usize)> {
        let starts = || self.runs.iter().map(|run| run.0);
        let candidates = (['é', 'я', '中'].map(Char::from).into_iter())
            .chain(starts().filter(|&c| is_readable(c)))
            .chain(starts().chain([0xE000]).filter(|&c| char::from_u32(c).is_some()))
            .chain(starts());
        let mut is_new = vec![true; self.members.len()];
        let examples = candidates.filter(|&c| c <= max).map(|c| (c, self.part_of(c)));
        examples.filter(|it| std::mem::take(&mut is_new[it.1])).take(self.members.len()).collect()
    }

    pub fn part_of(&self, c: Char) -> usize {
        self.runs[self.runs.partition_point(|run| run.0 <= c) - 1].1
    }
}

fn wide_ranges(set: &CharSet) -> &[(Char, Char)] {
    &set.ranges()[set.ranges().partition_point(|range| range.1 < FIRST)..]
}

fn is_readable(c: Char) -> bool {
    char::from_u32(c).is_some_and(char::is_alphanumeric)
}
