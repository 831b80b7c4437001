//! The order in which one pattern is examined: cheap proofs first, then attacks, then dear proofs.

use rexamine_matcher::automaton::{Budget, Exhausted, Limited};
use rexamine_matcher::syntax::{Assertion, Kind};

use super::attack::{AttackSearch, Proposal, propose};
use super::engine::costs;
use super::model::{Abstraction, has_long_counts};
use super::parts;
use super::query::{HARMLESS_WORK, PathAnalysis, Query};
use super::verdict::{Growth, Severity};

/// For a first look at a pattern with long counts, for a coarse analysis, and for refining it.
const UNROLLING_STEPS: u64 = 40_000;
const COARSE_STEPS: u64 = 4_000_000;
const REFINING_STEPS: u64 = 2_000_000;
/// For refining where the pattern is known to be slow, and only its degree is at stake.
const UPGRADING_STEPS: u64 = 150_000;
/// For each part of a pattern that is too large as a whole.
const PART_STEPS: u64 = 100_000;

/// Without ambiguity, a pattern is linear unless an attack shows otherwise: if one attempt has up to
/// this many paths, or in a search, if each character may take up to this long.
const TOLERABLE_PATHS: f64 = 1e6;
const TOLERABLE_SECONDS: f64 = 1e-4;

/// What became of one model of the pattern.
enum Outcome {
    /// It has no ambiguity that can be reached. Its choices may still multiply.
    Unambiguous {
        is_tolerable: bool,
    },
    Ambiguous,
}

pub fn decide(query: Query<'_>) -> Growth {
    let has_long_counts = has_long_counts(query.root);
    if has_long_counts && is_plainly_bounded(query) {
        return Growth::Linear;
    }
    let mut attacks = AttackSearch::new(query);
    let is_open = |attacks: &AttackSearch<'_>, outcome: &Limited<Outcome>| {
        !attacks.has_found() && !matches!(outcome, Ok(Outcome::Unambiguous { .. }))
    };
    let mut outcome = examine(query, Abstraction::Looped, &mut attacks);
    if outcome.is_err() {
        attack_the_parts(query, &mut attacks);
    }
    if is_open(&attacks, &outcome) && has_long_counts {
        outcome = examine(query, Abstraction::Unrolled, &mut attacks);
    }
    if is_open(&attacks, &outcome) && query.regex.has_references() {
        // It can only add an attack, so its outcome says nothing.
        _ = examine(query, Abstraction::Sampled, &mut attacks);
    }
    let has_given_up = attacks.has_given_up();
    if let Some(slowdown) = attacks.finish() {
        return Growth::Slow(slowdown);
    }
    let reason = match outcome {
        Ok(Outcome::Unambiguous { is_tolerable: true }) if !has_given_up => return Growth::Linear,
        Ok(Outcome::Unambiguous { .. }) => "its choices multiply, but no slow input was found",
        Ok(Outcome::Ambiguous) => {
            "parts of it may scan the same text again, but no slow input was found"
        }
        Err(_) => "it is too large to analyse within the step limit",
    };
    Growth::Undecided(reason.to_owned())
}

/// Whether the counts, unrolled, leave no ambiguity at all. If they are short enough, that is far
/// cheaper to see than to run attacks on the loops that stand for them.
fn is_plainly_bounded(query: Query<'_>) -> bool {
    let budget = &mut Budget::new(UNROLLING_STEPS);
    let is_bounded = query.analyse_paths(Abstraction::Unrolled, budget, |paths, _| {
        paths.model.is_sound && paths.is_unambiguous() && paths.bounded_work() <= HARMLESS_WORK
    });
    is_bounded == Ok(true)
}

fn examine(
    query: Query<'_>,
    abstraction: Abstraction,
    attacks: &mut AttackSearch<'_>,
) -> Limited<Outcome> {
    query.analyse_loops(abstraction, &mut Budget::new(COARSE_STEPS), |mut coarse, budget| {
        let (alphabet, exponential) = (&coarse.model.alphabet, proposals(&coarse));
        attacks.try_likely(&exponential, alphabet);
        if exponential.is_empty() || !attacks.has_shown_all(&exponential) {
            coarse.add_polynomial(None, budget);
        }
        if abstraction == Abstraction::Looped {
            attacks.coarse_steps = COARSE_STEPS - budget.left();
        }
        let coarse = &coarse;
        let left = narrow_down(coarse, attacks);
        let outcome = if coarse.is_complete && left.is_empty() && coarse.model.is_sound {
            let work = coarse.bounded_work();
            // A long word list has many paths, but no more than it has nodes: they do not multiply.
            let multiplies = work > HARMLESS_WORK.max(coarse.graph.len() as f64);
            if multiplies {
                attacks.try_single_letters(alphabet);
            }
            Ok(Outcome::Unambiguous { is_tolerable: !multiplies || work <= tolerable_paths(query) })
        } else {
            attacks.try_variations(&left, alphabet);
            if !attacks.has_found() {
                attacks.try_filling_counts(&left);
            }
            let is_guess = !coarse.model.is_sound && abstraction != Abstraction::Sampled;
            if is_guess || attacks.is_bounded() {
                attacks.try_single_letters(alphabet);
            }
            if coarse.is_complete { Ok(Outcome::Ambiguous) } else { Err(Exhausted::Steps) }
        };
        if attacks.has_found() {
            attacks.bound = attacks.bound.take().or_else(|| coarse.work_bound());
        }
        outcome
    })?
}

fn tolerable_paths(query: Query<'_>) -> f64 {
    let firsts = std::iter::successors(Some(query.root), |node| match node.kind {
        Kind::Concat(_) | Kind::Group(..) => node.children().next(),
        _ => None,
    });
    let is_anchored =
        firsts.last().is_some_and(|it| matches!(it.kind, Kind::Assertion(Assertion::TextStart)));
    if is_anchored || query.mode.is_anchored() {
        TOLERABLE_PATHS
    } else {
        TOLERABLE_SECONDS / costs::seconds_per_node(query.regex)
    }
}

fn proposals(paths: &PathAnalysis<'_>) -> Vec<Proposal> {
    propose(paths.graph, &paths.found, &paths.model.alphabet)
}

/// Refines the analysis until the worst that is left has been shown, and returns what is left.
fn narrow_down(coarse: &PathAnalysis<'_>, attacks: &mut AttackSearch<'_>) -> Vec<Proposal> {
    let mut left = proposals(coarse);
    attacks.try_likely(&left, &coarse.model.alphabet);
    if !coarse.is_complete || attacks.has_shown_all(&left) {
        return left;
    }
    for scope in coarse.scopes() {
        let is_decisive = !attacks.has_found() || left[0].severity == Severity::Exponential;
        let budget = &mut Budget::new(if is_decisive { REFINING_STEPS } else { UPGRADING_STEPS });
        let refined = coarse.refine(&scope, budget, |fine| (proposals(fine), fine.is_complete));
        let Ok((proposals, is_complete)) = refined else { break };
        attacks.try_all(&proposals, &coarse.model.alphabet);
        if is_complete {
            left = proposals;
        }
        if attacks.has_shown_all(&left) {
            break;
        }
    }
    left
}

fn attack_the_parts(query: Query<'_>, attacks: &mut AttackSearch<'_>) {
    for root in &parts::stand_ins(query.root) {
        let (part, budget) = (Query { root, ..query }, &mut Budget::new(PART_STEPS));
        _ = part.analyse_paths(Abstraction::Looped, budget, |paths, _| {
            attacks.try_likely(&proposals(paths), &paths.model.alphabet);
        });
    }
}
