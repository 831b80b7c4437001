//! How a backtracker's cost grows, and the attack that shows it.
//!
//! A backtracker walks every path of an automaton until one succeeds, so its cost is the automaton's
//! *ambiguity*: the number of paths on one text. `(a|a)*b` has 2ⁿ paths on n letters `a`, `a*a*b` has
//! n, and `a*b` has one. "Linear" needs a proof that no such growth can be reached, and "slow" needs
//! an attack that was run.
//!
//! | Module | Step |
//! |---|---|
//! | [`bounded`] | Proves many linear patterns so from their tree. |
//! | [`engine`] | Rewrites the pattern as its real engine does. |
//! | [`model`] | Makes an automaton that keeps the order and the number of the backtracker's choices. |
//! | [`paths`] | Keeps the paths that are really walked, and finds the ambiguity among them. |
//! | [`attack`] | Turns that into inputs, and counts the steps that they take. |
//! | [`decide`] | Takes those steps in turn, the cheap ones first. |
//!
//! The two criteria, EDA and IDA, are from Weber and Seidl, "On the degree of ambiguity of finite
//! automata"; Allauzen, Mohri and Rastogi test them on product automata in "General algorithms for
//! testing the ambiguity of finite automata". Weideman, van der Merwe, Berglund and Watson apply them
//! to regexes in "Analyzing matching time behavior of backtracking regular expression matchers by
//! using ambiguity of NFA". Sugiyama and Minamide look ahead to which choices succeed in "Checking
//! time linearity of regular expression matching based on backtracking".

mod attack;
mod bounded;
mod build;
mod cause;
mod decide;
mod engine;
mod model;
mod parts;
mod paths;
mod query;
mod suspects;
#[cfg(test)]
mod tests;
mod verdict;

pub use engine::never_backtracks;
use rexamine_matcher::automaton::Budget;
use rexamine_matcher::syntax::{Mode, Regex};
pub use verdict::{Attack, AttackPart, Cause, Growth, Severity, Slowdown, Stall};

use self::attack::StepCounter;
use self::engine::costs::Costs;
use self::query::Query;

/// `regex` must be valid.
pub fn analyse(regex: &Regex, mode: Mode) -> Growth {
    analyse_on(regex, mode, false)
}

/// With `is_one_line`, the verdict speaks only of texts that have no line break.
pub fn analyse_on(regex: &Regex, mode: Mode, is_one_line: bool) -> Growth {
    from_the_tree(regex, mode).unwrap_or_else(|| {
        decide::decide(Query { regex, root: &engine::optimised(regex), mode, is_one_line })
    })
}

/// Each ambiguity that stands in the way of a proof, exponential ones first: none if the pattern is
/// proved linear. `None` if `steps` ran out, or if there is neither a proof nor anything to name.
pub fn suspects(regex: &Regex, mode: Mode, steps: &mut u64) -> Option<Vec<(Severity, Cause)>> {
    if let Some(growth) = from_the_tree(regex, mode) {
        return matches!(growth, Growth::Linear).then(Vec::new);
    }
    let (budget, root) = (&mut Budget::new(*steps), &engine::optimised(regex));
    let found = suspects::find(Query { regex, root, mode, is_one_line: false }, budget);
    *steps = budget.left();
    found
}

/// About how long one call takes on `attack` with this many pumps. `None` if it is too dear to count.
pub fn seconds(regex: &Regex, mode: Mode, attack: &Attack, pumps: usize) -> Option<f64> {
    const STEPS: u64 = 2_000_000;
    let root = &engine::optimised(regex);
    let costs = &Costs::of_time(regex, root);
    let mut counter = StepCounter::new(regex, root, mode, costs).ok()?;
    let cost =
        counter.measure(&attack.input(pumps), 0..usize::MAX, &mut Budget::new(STEPS)).ok()?;
    Some(cost.total / costs.stall)
}

/// The verdict, where it takes no automaton.
fn from_the_tree(regex: &Regex, mode: Mode) -> Option<Growth> {
    if let Some((what, _)) = regex.unmodelled() {
        return Some(Growth::Undecided(format!(
            "it uses {what}, which the analysis does not model"
        )));
    }
    if !regex.exponents.is_empty() {
        return Some(Growth::Undecided(
            "no backtracking engine has synchronized exponents".to_owned(),
        ));
    }
    let is_linear =
        (engine::never_backtracks(regex) && mode != Mode::All) || bounded::is_bounded(regex, mode);
    is_linear.then_some(Growth::Linear)
}
