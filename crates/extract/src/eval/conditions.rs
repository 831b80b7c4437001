//! The conditions that unknown tests stand for, and what is assumed of them on the current path.
//!
//! After `if (a) p = "x"; else p = "y"`, `p` is a choice on the condition `a`. A second `if (a)`
//! assumes the same condition, and so sees only `"x"`. Conditions are atoms, negations and
//! conjunctions; unit propagation finds most combinations that cannot hold together.

use std::ops::Not;

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::value::Moment;
use crate::ir::Place;

/// How many formulas one question may look at, and how far back a new assumption is propagated.
const EFFORT: usize = 32;
/// The same for the assumption that each branch makes.
const GLANCE: usize = 8;

/// The question whether a value is true.
const TRUTH: u64 = 0;

/// The index of a formula, doubled, and one more if it is negated.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Condition(usize);

impl Condition {
    pub const TRUE: Condition = Condition(0);
    pub const FALSE: Condition = Condition(1);

    fn index(self) -> usize {
        self.0 / 2
    }

    fn is_positive(self) -> bool {
        self.0.is_multiple_of(2)
    }
}

impl Not for Condition {
    type Output = Condition;

    fn not(self) -> Condition {
        Condition(self.0 ^ 1)
    }
}

impl From<bool> for Condition {
    fn from(holds: bool) -> Self {
        if holds { Condition::TRUE } else { Condition::FALSE }
    }
}

#[derive(Clone, Copy)]
pub enum Formula {
    Opaque,
    /// It tests the runtime's version.
    Version,
    /// This unknown value equals some constant, and so no other.
    Selects(Moment),
    /// An index into [`Conditions::caps`].
    AtMost(u32),
    And(Condition, Condition),
}

/// A test that an unknown text has at most so many characters.
struct Cap {
    of: Moment,
    length: usize,
    place: Place,
}

pub struct Conditions {
    formulas: Vec<Formula>,
    known: Vec<Option<bool>>,
    caps: Vec<Cap>,
    /// The texts that those are about.
    measured: FxHashSet<Moment>,
    /// What is assumed, in order.
    trail: Vec<Condition>,
    selected: FxHashMap<Moment, usize>,
    conjunctions: FxHashMap<(Condition, Condition), Condition>,
    atoms: FxHashMap<(Moment, u64), Condition>,
}

impl Default for Conditions {
    fn default() -> Self {
        Conditions::with_capacity(0)
    }
}

impl Conditions {
    pub fn with_capacity(room: usize) -> Self {
        let (trail, selected, caps, measured) = Default::default();
        let mut conditions = Conditions {
            formulas: Vec::with_capacity(2 * room),
            known: Vec::with_capacity(2 * room),
            caps,
            measured,
            trail,
            selected,
            conjunctions: FxHashMap::with_capacity_and_hasher(room / 2, FxBuildHasher),
            atoms: FxHashMap::with_capacity_and_hasher(room / 2, FxBuildHasher),
        };
        conditions.formulas.push(Formula::Opaque);
        conditions.known.push(Some(true));
        conditions
    }

    pub fn at_most(&mut self, of: Moment, length: usize, place: Place) -> Formula {
        self.measured.insert(of);
        self.caps.push(Cap { of, length, place });
        Formula::AtMost(self.caps.len() as u32 - 1)
    }

    pub fn fresh(&mut self, formula: Formula) -> Condition {
        self.formulas.push(formula);
        self.known.push(None);
        Condition(2 * (self.formulas.len() - 1))
    }

    /// The same condition each time that the same `question` is asked of an unknown value.
    pub fn atom(&mut self, about: Moment, question: u64, formula: Formula) -> Condition {
        if let Some(&known) = self.atoms.get(&(about, question)) {
            return known;
        }
        let condition = self.fresh(formula);
        self.atoms.insert((about, question), condition);
        condition
    }

    pub fn truth(&mut self, of: Moment, formula: Formula) -> Condition {
        self.atom(of, TRUTH, formula)
    }

    pub fn define_truth(&mut self, of: Moment, truth: Condition) {
        self.atoms.insert((of, TRUTH), truth);
    }

    pub fn and(&mut self, a: Condition, b: Condition) -> Condition {
        match (a, b) {
            (Condition::TRUE, other) | (other, Condition::TRUE) => return other,
            _ if a == b => return a,
            _ if a == !b || a == Condition::FALSE || b == Condition::FALSE => {
                return Condition::FALSE;
            }
            _ => {}
        }
        if let Some(&known) = self.conjunctions.get(&(a, b)) {
            return known;
        }
        let condition = self.fresh(Formula::And(a, b));
        self.conjunctions.insert((a, b), condition);
        condition
    }

    pub fn or(&mut self, a: Condition, b: Condition) -> Condition {
        !self.and(!a, !b)
    }

    /// Whether it holds on this path, if that can be told.
    pub fn decide(&self, condition: Condition) -> Option<bool> {
        self.decide_within(condition, &mut { EFFORT })
    }

    #[inline]
    fn decide_within(&self, condition: Condition, effort: &mut usize) -> Option<bool> {
        let value = match (self.known[condition.index()], self.formulas[condition.index()]) {
            (Some(known), _) => known,
            (_, Formula::Selects(selector)) if self.selected.contains_key(&selector) => false,
            (_, Formula::And(a, b)) => self.decide_both(a, b, effort)?,
            _ => return None,
        };
        Some(value == condition.is_positive())
    }

    #[inline(never)]
    fn decide_both(&self, a: Condition, b: Condition, effort: &mut usize) -> Option<bool> {
        *effort = effort.checked_sub(1)?;
        match self.decide_within(b, effort) {
            Some(false) => Some(false),
            right => {
                // Now it can only turn out false, which it seldom does far down.
                *effort = if right.is_none() { GLANCE.min(*effort) } else { *effort };
                self.decide_within(a, effort).filter(|&left| !left || right.is_some())
            }
        }
    }

    /// False if it cannot hold on this path. Either way, [`Conditions::retract`] undoes it.
    pub fn assume(&mut self, condition: Condition) -> bool {
        self.set(condition, &mut { EFFORT }, GLANCE)
    }

    /// Assumes that a jump was not taken. Of all that led to it, only the last test can have failed.
    pub fn rule_out(&mut self, taken: Condition) {
        let first = self.trail.len();
        if self.assume(!taken) {
            self.propagate(first, GLANCE);
        }
    }

    /// Assumes it, and draws what now follows from the earlier assumptions, which takes longer.
    fn assume_with_care(&mut self, condition: Condition) -> bool {
        let first = self.trail.len().saturating_sub(EFFORT / 2);
        self.set(condition, &mut { EFFORT }, EFFORT) && self.propagate(first, EFFORT)
    }

    /// Where one half of a false conjunction holds, the other does not.
    fn propagate(&mut self, first: usize, effort: usize) -> bool {
        for at in first..first + effort {
            let Some(&assumed) = self.trail.get(at) else { break };
            let (false, Formula::And(a, b)) =
                (assumed.is_positive(), self.formulas[assumed.index()])
            else {
                continue;
            };
            let forced = match [a, b].map(|it| self.decide_within(it, &mut { effort })) {
                [Some(true), Some(true)] => return false,
                [Some(true), None] => !b,
                [None, Some(true)] => !a,
                _ => continue,
            };
            if !self.set(forced, &mut { effort }, effort) {
                return false;
            }
        }
        true
    }

    /// Assumes it, and up to `parts` of what it is a conjunction of.
    fn set(&mut self, condition: Condition, parts: &mut usize, effort: usize) -> bool {
        let formula = self.formulas[condition.index()];
        // A true conjunction that cannot hold shows it in one of its halves.
        let splits = condition.is_positive() && matches!(formula, Formula::And(..)) && *parts > 0;
        if let Some(holds) = self.decide_within(condition, &mut if splits { 0 } else { effort }) {
            return holds;
        }
        self.known[condition.index()] = Some(condition.is_positive());
        self.trail.push(condition);
        *parts = parts.saturating_sub(1);
        match formula {
            Formula::Selects(selector) if condition.is_positive() => {
                self.selected.insert(selector, condition.index());
                true
            }
            Formula::And(a, b) if splits => {
                self.set(b, parts, effort) && self.set(a, parts, effort)
            }
            _ => true,
        }
    }

    /// False if no case of what is assumed can hold. It is slower than [`Conditions::assume`], and
    /// finds more.
    pub fn can_hold(&mut self) -> bool {
        self.can_hold_within(&mut { 4 * EFFORT })
    }

    fn can_hold_within(&mut self, effort: &mut usize) -> bool {
        let open_case = |assumed: &Condition| match self.formulas[assumed.index()] {
            Formula::And(a, b) if !assumed.is_positive() => {
                [a, b].iter().all(|&it| self.decide(it) != Some(false)).then_some((a, b))
            }
            _ => None,
        };
        let Some((a, b)) = self.trail.iter().rev().take(4 * EFFORT).find_map(open_case) else {
            return true;
        };
        let Some(left) = effort.checked_sub(1) else { return true };
        *effort = left;
        [!a, !b].into_iter().any(|case| {
            let before = self.assumptions();
            let holds = self.assume_with_care(case) && self.can_hold_within(effort);
            self.retract(before);
            holds
        })
    }

    pub fn assumptions(&self) -> usize {
        self.trail.len()
    }

    /// Keeps only the first `count` assumptions.
    pub fn retract(&mut self, count: usize) {
        for condition in self.trail.drain(count.min(self.trail.len())..) {
            self.known[condition.index()] = None;
            if let (true, Formula::Selects(selector)) =
                (condition.is_positive(), self.formulas[condition.index()])
            {
                self.selected.remove(&selector);
            }
        }
    }

    /// Says where a test of a length is written.
    pub fn locate(&mut self, test: Condition, at: Place) {
        if let Formula::AtMost(cap) = self.formulas[test.index()] {
            self.caps[cap as usize].place = at;
        }
    }

    /// Makes an atom false on every path from now on.
    pub fn refute(&mut self, atom: Condition) {
        self.known[atom.index()] = Some(false);
    }

    /// The most characters that the tests on this path leave an unknown text.
    pub fn cap(&self, text: Moment) -> Option<(usize, Place)> {
        self.measured.get(&text)?;
        let holding = self.trail.iter().rev().take(6 * EFFORT).filter(|it| it.is_positive());
        let caps = holding.filter_map(|it| match self.formulas[it.index()] {
            Formula::AtMost(cap) => Some(&self.caps[cap as usize]),
            _ => None,
        });
        caps.filter(|it| it.of == text).map(|it| (it.length, it.place)).min()
    }

    pub fn depends_on_version(&self) -> bool {
        self.trail
            .iter()
            .rev()
            .take(6 * EFFORT)
            .any(|it| matches!(self.formulas[it.index()], Formula::Version))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_path_takes_none_of_the_arms_of_an_else_if() {
        let mut conditions = Conditions::default();
        let [a, b] = [(); 2].map(|()| conditions.fresh(Formula::Opaque));
        let (second, third) = (conditions.and(!a, b), conditions.and(!a, !b));
        assert!(conditions.assume_with_care(!third) && conditions.assume_with_care(!second));
        assert!(!conditions.assume_with_care(!a));
        conditions.retract(0);
        assert_eq!(conditions.decide(a), None);
    }

    #[test]
    fn a_value_equals_one_constant_at_most() {
        let mut conditions = Conditions::default();
        let [one, two] = [1, 2].map(|constant| conditions.atom(7, constant, Formula::Selects(7)));
        assert!(conditions.assume_with_care(one));
        assert_eq!(conditions.decide(two), Some(false));
    }
}
