//! The causes of slowness in a pattern, one loop or one pair of loops each.

use rexamine_matcher::syntax::{Mode, Regex};

use super::draft::Draft;
use super::usage::dearest;
use crate::growth::{self, Cause, Severity, Slowdown};

#[derive(Clone)]
pub struct Fault {
    pub severity: Severity,
    pub cause: Cause,
}

impl Fault {
    /// The last of the faults that `slowdown` has in a row, where its cause shows which that is.
    pub fn behind(slowdown: &Slowdown) -> Option<Fault> {
        let (severity, mut cause) = (slowdown.severity, slowdown.cause.clone());
        if severity == Severity::Polynomial {
            cause.repeats.drain(..cause.repeats.len().checked_sub(2)?);
        }
        let is_clear = severity != Severity::QuadraticSearch || cause.repeats.len() == 1;
        is_clear.then_some(Fault { severity, cause })
    }

    /// Every fault in any of `modes`, in the order to mend them; none if `regex` is proved linear.
    /// Mending an overlap between neighbours often removes those between repeats further apart.
    pub fn all_in(regex: &Regex, modes: &[Mode], steps: &mut u64) -> Option<Vec<Fault>> {
        let mut faults = Vec::new();
        for mode in dearest(modes) {
            let suspects = growth::suspects(regex, mode, steps)?.into_iter();
            faults.extend(suspects.map(|(severity, cause)| Fault { severity, cause }));
        }
        faults.sort_by_key(|fault| {
            let gap = match fault.cause.repeats[..] {
                [first, second] => second.start.abs_diff(first.end),
                _ => 0,
            };
            (std::cmp::Reverse(fault.severity), gap, fault.cause.repeats.first().copied())
        });
        Some(faults)
    }

    /// Whether one new bound cuts it short. The analysis takes a long count for a loop, unless it can
    /// afford to unroll it. Two bounds that multiply are still too much work.
    pub fn is_bounded_in(&self, draft: &Draft) -> bool {
        let bounded = draft.new_bounds().filter(|(span, _)| self.cause.repeats.contains(span));
        self.severity != Severity::Exponential && bounded.count() == 1
    }

    /// Names the fault so that it compares across drafts.
    pub fn identity(&self, draft: &Draft) -> (Severity, Vec<usize>) {
        let alternatives = self.cause.alternatives.into_iter().flat_map(|(a, b)| [a, b]);
        let parts = self.cause.repeats.iter().copied().chain(alternatives);
        (self.severity, parts.filter_map(|span| draft.origin(span)).collect())
    }
}
