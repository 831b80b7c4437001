//! Mends one cause of slowness after another, until the pattern is proved linear.
//!
//! The search is greedy. `\d+\.?\d*%` has two faults: its repeats share out a run of digits, and a
//! search starts again inside that run. The first step gives `\d+(?:\.\d*)?%` and the second puts
//! `(?<!\d)` before it. A step that a later one has made needless is then taken back.

use rexamine_matcher::syntax::{Dialect, Edit, Regex};

use super::candidates::{Candidate, Rewriter, Standing};
use super::draft::Draft;
use super::equivalence::{Difference, Equivalence};
use super::examples::Examples;
use super::fault::Fault;
use super::targets::Targets;
use super::usage::Usage;
use crate::growth::{Severity, Slowdown};

/// Faults mended in one pattern by a safe fix, and by a suggestion, which someone has to check.
const MAX_STEPS: usize = 12;
const MAX_SUGGESTED_STEPS: usize = 4;
/// Those steps of a suggestion that may change results.
const MAX_LOSSY_STEPS: usize = 2;
/// A suggestion may add this many characters, and a third of the pattern's length.
const MAX_SUGGESTED_GROWTH: usize = 10;
/// Over all growth analyses for one fix.
const GROWTH_STEPS: u64 = 200_000;
/// The first try at one analysis, of a pattern that has changed its results and of one that has not.
const GLANCE_STEPS: u64 = 20_000;
const CAREFUL_STEPS: u64 = 60_000;
/// Rewrites that are tried for one fix.
const MAX_ATTEMPTS: usize = 64;
const SHORT_PATTERN: usize = 30;

/// Each rewrite is analysed again, at much the same cost as the original.
pub fn can_afford(slowdown: &Slowdown) -> bool {
    slowdown.coarse_steps < CAREFUL_STEPS
}

/// A draft, and how it differs from the original.
pub struct Mended {
    pub draft: Draft,
    pub difference: Difference,
}

pub struct Search<'a> {
    original: &'a Draft,
    usage: &'a Usage,
    targets: Targets,
    equivalence: &'a Equivalence<'a>,
    examples: &'a Examples<'a>,
    growth_steps: u64,
    attempts: usize,
    lossy_steps: usize,
}

impl<'a> Search<'a> {
    pub fn new(
        original: &'a Draft,
        usage: &'a Usage,
        targets: Targets,
        equivalence: &'a Equivalence,
        examples: &'a Examples,
    ) -> Self {
        let (growth_steps, attempts, lossy_steps) = (GROWTH_STEPS, MAX_ATTEMPTS, MAX_LOSSY_STEPS);
        Search {
            original,
            usage,
            targets,
            equivalence,
            examples,
            growth_steps,
            attempts,
            lossy_steps,
        }
    }

    pub fn mend(mut self, slowdown: &Slowdown) -> Option<Mended> {
        let draft = Draft::new(&self.original.pattern, &self.original.regex);
        let mut faults = match Fault::behind(slowdown) {
            Some(fault) => vec![fault],
            None => self.faults_in(&draft, CAREFUL_STEPS).filter(|it| !it.is_empty())?,
        };
        let mut mended = Mended { draft, difference: Difference::None };
        // The loops behind a polynomial make a fault with each other.
        let mut left =
            slowdown.degree.map_or(1, |it| it as usize * it.saturating_sub(1) as usize / 2);
        while let Some(fault) = faults.first() {
            (mended, faults) = self.step(&mended, fault, left)?;
            left = faults.len();
        }
        let mended = self.without_needless_steps(mended);
        Some(self.without_needless_tail(&mended).unwrap_or(mended))
    }

    fn rewriter<'d>(&'d self, draft: &'d Draft) -> Rewriter<'d> {
        let Search { usage, targets, .. } = self;
        Rewriter { pattern: &draft.pattern, regex: &draft.regex, usage, targets }
    }

    /// The best rewrite that removes `fault`, with the faults that remain: a safe one, else one that
    /// is safe for the uses in sight, else the first that keeps the results on ordinary text.
    /// `fault` is one of `left`.
    fn step(&mut self, old: &Mended, fault: &Fault, left: usize) -> Option<(Mended, Vec<Fault>)> {
        let candidates = self.rewriter(&old.draft).candidates(fault.severity, &fault.cause);
        // Each with how much it changes, and its draft if that has been made.
        let mut unsafe_ones = Vec::new();
        for Candidate { edits, standing } in candidates {
            if matches!(standing, Standing::Lossy | Standing::Bound) || self.equivalence.is_spent()
            {
                if standing != Standing::SafeOnly {
                    unsafe_ones.push((Difference::Results, standing, edits, None));
                }
                continue;
            }
            let Some(draft) = self.attempt(&old.draft, &edits) else { continue };
            let difference = match self.plainly_differ(&old.draft, &draft, &edits) {
                true => Difference::Results,
                false => self.equivalence.difference(&old.draft, &draft),
            };
            match difference {
                Difference::None => match self.take(old, fault, Mended { draft, ..*old }) {
                    None => {}
                    taken => return taken,
                },
                Difference::Results if standing == Standing::SafeOnly => {}
                Difference::WhenResumed => {}
                difference => unsafe_ones.push((difference, standing, edits, Some(draft))),
            }
        }
        if unsafe_ones.iter().all(|(difference, ..)| *difference != Difference::UnseenUses) {
            // Such a step seldom mends more than one fault.
            self.lossy_steps = self.lossy_steps.checked_sub(1).filter(|it| left <= it + 2)?;
        }
        unsafe_ones.sort_by_key(|(difference, ..)| *difference != Difference::UnseenUses);
        unsafe_ones.into_iter().find_map(|(difference, standing, edits, draft)| {
            let draft = draft.or_else(|| self.attempt(&old.draft, &edits))?;
            let needs_evidence = difference == Difference::Results && standing != Standing::Bound;
            if needs_evidence && !self.keeps_ordinary_text(&old.draft, &draft) {
                return None;
            }
            self.take(old, fault, Mended { draft, difference: difference.max(old.difference) })
        })
    }

    /// Applies a candidate, unless it is plainly wrong.
    fn attempt(&mut self, draft: &Draft, edits: &[Edit]) -> Option<Draft> {
        self.attempts = self.attempts.checked_sub(1).filter(|_| self.growth_steps > 0)?;
        let new = draft.edited(edits)?;
        let [before, after] = [draft, &new].map(|it| it.regex.groups.iter().map(|it| &it.name));
        let keeps_groups = before.eq(after) || self.rewriter(draft).may_drop_groups();
        (keeps_groups && self.examples.agree_with(&new)).then_some(new)
    }

    /// For a long pattern, an example is far cheaper to come by than a proof.
    fn plainly_differ(&self, old: &Draft, new: &Draft, edits: &[Edit]) -> bool {
        old.pattern.text.len() > SHORT_PATTERN && self.examples.tell_apart(old, new, edits)
    }

    fn keeps_ordinary_text(&self, old: &Draft, new: &Draft) -> bool {
        let [before, after] = [old, new].map(|draft| draft.edits(&self.original.pattern.text));
        let focus = after.into_iter().find(|edit| !before.contains(edit));
        focus.is_some_and(|edit| self.examples.agree_near(edit.span, old, new))
    }

    /// `new` and its faults, unless it is too much to read, or `fault` or a worse one is among them.
    fn take(&mut self, old: &Mended, fault: &Fault, new: Mended) -> Option<(Mended, Vec<Fault>)> {
        let keeps_results = matches!(new.difference, Difference::None | Difference::UnseenUses);
        let most_steps = if keeps_results { MAX_STEPS } else { MAX_SUGGESTED_STEPS };
        let most_growth = MAX_SUGGESTED_GROWTH + self.original.pattern.text.len() / 3;
        let steps = new.draft.step_count();
        if steps > most_steps || !keeps_results && new.draft.growth() > most_growth {
            return None;
        }
        let identity = fault.identity(&old.draft);
        let spoils = |other: &Fault| {
            other.identity(&new.draft) == identity
                || other.severity == Severity::Exponential && fault.severity < other.severity
        };
        let effort = if keeps_results { CAREFUL_STEPS } else { GLANCE_STEPS };
        let faults = self.faults_in(&new.draft, effort)?;
        (!faults.iter().any(spoils)).then_some((new, faults))
    }

    fn without_needless_steps(&mut self, mut mended: Mended) -> Mended {
        for index in (0..mended.draft.step_count().saturating_sub(1)).rev() {
            let Some(draft) = mended.draft.without_step(index) else { continue };
            let is_linear = self.faults_in(&draft, GLANCE_STEPS).is_some_and(|it| it.is_empty());
            if is_linear && self.examples.agree_with(&draft) {
                let difference = self.equivalence.difference(self.original, &draft);
                if difference <= mended.difference {
                    mended = Mended { draft, difference };
                }
            }
        }
        mended
    }

    /// Once `.*foo.*` has lost its first repeat, nobody would leave the second.
    fn without_needless_tail(&mut self, mended: &Mended) -> Option<Mended> {
        let is_trimmed = self.usage.yes_or_no && mended.draft.growth() == 0;
        let edits = self.rewriter(&mended.draft).without_tail().filter(|_| is_trimmed)?;
        let draft = self.attempt(&mended.draft, &edits)?;
        let is_same = self.equivalence.difference(&mended.draft, &draft) == Difference::None;
        is_same.then_some(Mended { draft, ..*mended })
    }

    fn faults_in(&mut self, draft: &Draft, effort: u64) -> Option<Vec<Fault>> {
        let mut faults = self.faults_for_engine(&draft.regex, effort)?;
        if self.usage.falls_back_to_re {
            let for_re = Regex { dialect: Dialect::Python, ..draft.regex.clone() };
            faults.extend(self.faults_for_engine(&for_re, effort)?);
        }
        faults.retain(|fault| !fault.is_bounded_in(draft));
        Some(faults)
    }

    /// With little effort the analysis lists every fault, and perhaps some that priority makes
    /// harmless. Ruling those out is dear, so it gets more only while the results are still the same.
    fn faults_for_engine(&mut self, regex: &Regex, effort: u64) -> Option<Vec<Fault>> {
        for allowed in [effort, 3 * effort] {
            let allowed = allowed.min(self.growth_steps);
            let mut left = allowed;
            let faults = Fault::all_in(regex, &self.usage.modes, &mut left);
            self.growth_steps -= allowed - left;
            if faults.is_some() || left > 0 {
                return faults;
            }
        }
        None
    }
}
