//! Analyses and repairs, shared by files and threads so that each is computed once.

use std::hash::Hash;
use std::mem;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use rexamine_analysis::rewrite::{self, Fix, Targets, Usage};
use rexamine_analysis::{Analysis, Verdicts};
use rexamine_extract::{Role, Site};
use rexamine_matcher::syntax::{Pattern, Text, Units};
use rustc_hash::FxHashMap;

use crate::rules::Finding;

/// The size of one generation of verdicts or repairs, in characters of pattern text.
const VERDICTS_WEIGHT: usize = 1 << 21;
/// The same for trees, which take some 170 bytes a character and are quick to parse again.
const TREES_WEIGHT: usize = 1 << 15;
/// What an entry weighs beyond its text.
const ENTRY_WEIGHT: usize = 128;
/// Of the constant texts that a pattern is run on, how many a rewrite is tried on.
const MAX_TEXTS: usize = 200;

#[derive(Default)]
pub struct Cache {
    analyses: Recent<Pattern, Arc<Analysis>, TREES_WEIGHT>,
    verdicts: Recent<Pattern, Arc<Verdicts>, VERDICTS_WEIGHT>,
    repairs: Recent<(Pattern, Usage, Targets), Option<Fix>, VERDICTS_WEIGHT>,
}

impl Cache {
    pub fn analysis(&self, pattern: &Pattern) -> Arc<Analysis> {
        let weight = pattern.text.len() + ENTRY_WEIGHT;
        self.analyses.get(pattern, weight, || {
            let verdicts = self.verdicts.get(pattern, weight, Arc::default);
            Arc::new(Analysis::with_verdicts(pattern.clone(), verdicts))
        })
    }

    /// Gives a slow finding its fix, and advice if that is not a safe one. No repair could be proved
    /// of a pattern with holes.
    pub(super) fn add_repair(&self, site: &Site, targets: Targets, finding: &mut Finding) {
        let analysis = self.analysis(&site.pattern);
        if site.is_complete() {
            let key = (site.pattern.clone(), usage(site, &analysis), targets);
            let texts: usize = key.1.texts.iter().map(|text| text.len()).sum();
            let weight = site.pattern.text.len() + texts + ENTRY_WEIGHT;
            finding.fix =
                self.repairs.get(&key, weight, || rewrite::repair(&analysis, &key.1, targets));
        }
        let advice = finding.mode.and_then(|mode| {
            rewrite::advice(
                &analysis,
                mode,
                finding.fix.as_ref().map(|fix| fix.safe),
                site.is_complete(),
            )
        });
        let before_engine = finding.notes.iter().position(|note| note.starts_with("engine:"));
        let at = before_engine.unwrap_or(finding.notes.len());
        finding.notes.splice(at..at, advice.map(|advice| format!("advice: {advice}")));
    }
}

fn usage(site: &Site, analysis: &Analysis) -> Usage {
    let unseen = site.role != Role::Whole || site.uses.iter().any(|usage| !usage.seen);
    let units = analysis.regex().map_or(Units::CodePoints, |regex| regex.units);
    let in_units = |text: &Text| match units {
        Units::Utf16 if text.iter().any(|&c| c > units.max()) => units.encode(&text.to_string()),
        _ => text.clone(),
    };
    let constants = site.uses.iter().filter_map(|usage| usage.input.constant.as_ref());
    Usage {
        modes: site.modes(),
        unseen,
        resumes: site.uses.iter().any(|usage| usage.seen && usage.resumes),
        yes_or_no: !unseen && site.uses.iter().all(|usage| usage.yes_or_no),
        texts: constants.take(MAX_TEXTS).map(in_units).collect(),
        falls_back_to_re: site.falls_back_to_re,
    }
}

/// Remembers what was asked for lately. When the young generation is full it becomes the old one,
/// and what the old one held that nobody asked for again is dropped.
struct Recent<K, V, const GENERATION_WEIGHT: usize>(Mutex<Generations<K, V>>);

struct Generations<K, V> {
    young: FxHashMap<K, Arc<OnceLock<V>>>,
    old: FxHashMap<K, Arc<OnceLock<V>>>,
    young_weight: usize,
}

impl<K, V, const W: usize> Default for Recent<K, V, W> {
    fn default() -> Self {
        let (young, old) = Default::default();
        Recent(Mutex::new(Generations { young, old, young_weight: 0 }))
    }
}

impl<K: Clone + Eq + Hash, V: Clone, const GENERATION_WEIGHT: usize>
    Recent<K, V, GENERATION_WEIGHT>
{
    /// A thread that asks while another computes waits for it, so `compute` must not use the
    /// thread pool: a stolen task could ask for the same key.
    fn get(&self, key: &K, weight: usize, compute: impl FnOnce() -> V) -> V {
        self.slot(key, weight).get_or_init(compute).clone()
    }

    fn slot(&self, key: &K, weight: usize) -> Arc<OnceLock<V>> {
        let mut generations = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(slot) = generations.young.get(key) {
            return slot.clone();
        }
        let slot = generations.old.remove(key).unwrap_or_default();
        let mut forgotten = FxHashMap::default();
        if generations.young_weight >= GENERATION_WEIGHT {
            let young = mem::take(&mut generations.young);
            forgotten = mem::replace(&mut generations.old, young);
            generations.young_weight = 0;
        }
        generations.young_weight += weight;
        generations.young.insert(key.clone(), slot.clone());
        // To free it takes long, and other threads wait for the lock.
        drop((generations, forgotten));
        slot
    }
}

#[cfg(test)]
mod tests {
    use rexamine_matcher::syntax::{Dialect, Mode};

    use super::*;

    #[test]
    fn keeps_what_is_in_use_and_forgets_the_rest() {
        let recent = Recent::<u32, &str, 40>::default();
        let weight = 10;
        recent.get(&0, weight, || "first");
        for key in 1..20 {
            recent.get(&key, weight, || "first");
            assert_eq!(recent.get(&0, weight, || "again"), "first");
        }
        assert_eq!(recent.get(&1, weight, || "again"), "again");
    }

    #[test]
    fn a_verdict_outlives_its_tree() {
        let cache = Cache::default();
        let analyse = |text: &str| cache.analysis(&Pattern::new(text, Dialect::Js, ""));
        let first = analyse("^(?:a+)+$");
        for count in 0..3 * TREES_WEIGHT / ENTRY_WEIGHT {
            analyse(&count.to_string());
        }
        let again = analyse("^(?:a+)+$");
        assert!(!Arc::ptr_eq(&first, &again));
        let [first, again] = [&first, &again].map(|it| it.growth(Mode::Search).unwrap());
        assert!(std::ptr::eq(first, again));
    }
}
