//! A proof from the tree alone that the steps for each character of a text are few.
//!
//! Without loops, an attempt has only so many paths. Nor does a *fenced* loop add any: one that takes
//! a single set, after a character that is not in it. Wherever `\d+` stands in `id=\d+`, it began just
//! after the last character that is no digit, so no two paths scan the same run.

use rexamine_matcher::syntax::{Assertion, CharSet, Kind, Mode, Node, Regex, Repeat};

use super::query::HARMLESS_WORK;

/// A long word list takes many steps, but few for each of its nodes: its choices do not multiply.
pub fn is_bounded(regex: &Regex, mode: Mode) -> bool {
    let mut walk = Walk {
        before: Before { is_pinned: mode.is_anchored(), ..Before::ANYTHING },
        // A reference would read the run again.
        takes_loops: !regex.has_references(),
    };
    let steps = walk.cost(&regex.root).steps;
    steps <= HARMLESS_WORK
        || steps.is_finite() && steps <= 2.0 * regex.root.descendants().count() as f64
}

/// Upper bounds on the steps spent in a node for one position, and on the ways out of it.
#[derive(Clone, Copy)]
struct Cost {
    steps: f64,
    ways: f64,
}

impl Cost {
    const ONE: Cost = Cost { steps: 1.0, ways: 1.0 };
    const ENDLESS: Cost = Cost { steps: f64::INFINITY, ways: 1.0 };

    fn then(self, next: Cost) -> Cost {
        Cost { steps: self.steps + self.ways * next.steps, ways: self.ways * next.ways }
    }
}

/// What may stand before a part of the pattern.
#[derive(Clone, Copy)]
struct Before {
    ascii: u128,
    has_wide: bool,
    /// Neither a loop nor a search leads there, so each path gets there at one position.
    is_pinned: bool,
}

impl Before {
    const ANYTHING: Before = Before { ascii: u128::MAX, has_wide: true, is_pinned: false };
    const NOTHING: Before = Before { ascii: 0, has_wide: false, is_pinned: true };

    fn one_of(chars: &CharSet, is_pinned: bool) -> Before {
        Before { ascii: chars.ascii(), has_wide: chars.has_wide(), is_pinned }
    }

    fn or(self, other: Before) -> Before {
        Before {
            ascii: self.ascii | other.ascii,
            has_wide: self.has_wide || other.has_wide,
            is_pinned: self.is_pinned && other.is_pinned,
        }
    }

    fn fences(self, taken: Before) -> bool {
        self.is_pinned || self.ascii & taken.ascii == 0 && !(self.has_wide && taken.has_wide)
    }
}

struct Walk {
    before: Before,
    takes_loops: bool,
}

impl Walk {
    fn cost(&mut self, node: &Node) -> Cost {
        let start = self.before;
        match &node.kind {
            Kind::Set(set) => {
                self.before = Before::one_of(&set.chars, start.is_pinned);
                Cost::ONE
            }
            Kind::Assertion(assertion) => {
                self.before.is_pinned |= matches!(assertion, Assertion::TextStart);
                Cost::ONE
            }
            Kind::Alternation(_) | Kind::Conditional(_) => {
                let (mut total, mut end) = (Cost { steps: 1.0, ways: 0.0 }, Before::NOTHING);
                for branch in node.children() {
                    self.before = start;
                    let cost = self.cost(branch);
                    total = Cost { steps: total.steps + cost.steps, ways: total.ways + cost.ways };
                    end = end.or(self.before);
                }
                self.before = end;
                total
            }
            Kind::Look(look, body) => {
                // A lookbehind may be read backwards, and so come to a loop before its fence.
                let takes_loops = self.takes_loops && !look.behind;
                Cost::ONE.then(Walk { before: start, takes_loops }.cost(body))
            }
            Kind::Repeat(repeat) => {
                let cost = self.repeat(repeat);
                self.before = self.before.or(if repeat.min == 0 { start } else { Before::NOTHING });
                cost
            }
            _ => node.children().fold(Cost::ONE, |cost, child| cost.then(self.cost(child))),
        }
    }

    fn repeat(&mut self, repeat: &Repeat) -> Cost {
        let start = self.before;
        let Some(max) = repeat.max.filter(|&max| f64::from(max) < HARMLESS_WORK) else {
            let Kind::Set(set) = &repeat.body.ungrouped().kind else { return Cost::ENDLESS };
            self.before = Before::one_of(&set.chars, false);
            return if self.takes_loops && start.fences(self.before) {
                Cost::ONE
            } else {
                Cost::ENDLESS
            };
        };
        if max > 1 {
            self.before = Before::ANYTHING;
        }
        let body = self.cost(&repeat.body);
        (0..max).rev().fold(Cost { steps: 0.0, ways: 1.0 }, |later, count| {
            let cost = body.then(later);
            Cost { ways: cost.ways + f64::from(count >= repeat.min), ..cost }
        })
    }
}

#[cfg(test)]
mod tests {
    use rexamine_matcher::syntax::Mode::{All, Fullmatch, Match, Search};
    use rexamine_matcher::syntax::{self, Dialect, Pattern};

    #[test]
    fn a_loop_needs_a_fence_on_every_path() {
        let cases = [
            (All, r#"href="([^"]+)"\s*id=\d+"#, true),
            (Fullmatch, r"[^/]+/(?:v|w-)\d*", true),
            (Search, r"^\d+,\s*\d+(?=-\d+)", true),
            (Search, r"\d+,", false),
            (Search, r"(?:^|,|1)\d+,", false),
            (Search, r"1,?\d+,", false),
            (Match, r"\d+(?=,)\d+", false),
            (Match, r"(?:\d+){2},", false),
            (Match, r"(?:,\d+)+", false),
            (Search, r"é[^,]+,|,[^,]+", false),
            (Search, r"(?<=,\d+)a", false),
            (Search, r",(\d+)\1", false),
        ];
        for (mode, text, is_bounded) in cases {
            let parsed = syntax::parse(&Pattern::new(text, Dialect::Js, ""));
            assert_eq!(super::is_bounded(parsed.valid().unwrap(), mode), is_bounded, "{text}");
        }
    }
}
