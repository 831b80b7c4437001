//! Everything that stands in the way of a proof, found without building an attack.

use rexamine_matcher::automaton::Budget;

use super::cause::{Evidence, cause};
use super::model::{Abstraction, copies, has_long_counts};
use super::query::{HARMLESS_WORK, PathAnalysis, Query};
use super::verdict::{Cause, Severity};

/// Longer counts would use up the budget.
const MAX_COPIES: u32 = 64;

pub type Suspects = Vec<(Severity, Cause)>;

pub fn find(query: Query<'_>, budget: &mut Budget) -> Option<Suspects> {
    let mut under = |abstraction| {
        query
            .analyse_paths(abstraction, budget, |coarse, budget| narrowed(query, coarse, budget))
            .ok()
            .flatten()
    };
    let found = under(Abstraction::Looped);
    let can_unroll = || has_long_counts(query.root) && copies(query.root) <= MAX_COPIES;
    if can_unroll() && found.as_ref().is_none_or(|found| !found.is_empty()) {
        return under(Abstraction::Unrolled).or(found);
    }
    found
}

fn narrowed(query: Query<'_>, coarse: &PathAnalysis<'_>, budget: &mut Budget) -> Option<Suspects> {
    let mut found = named(query, coarse)?;
    // Refining reads the whole model for each class of suffixes, of which there are about as many as states.
    let (nfa, share) = (&coarse.model.nfa, budget.left() / 4);
    if !found.is_empty() && (nfa.len() * nfa.edge_count()) as u64 <= share {
        let scope = coarse.scopes().swap_remove(0);
        let refined =
            budget.share(share, |share| coarse.refine(&scope, share, |fine| named(query, fine)));
        found = refined.ok().flatten().unwrap_or(found);
    }
    let is_proved = || coarse.model.is_sound && coarse.bounded_work() <= HARMLESS_WORK;
    (!found.is_empty() || is_proved()).then_some(found)
}

fn named(query: Query<'_>, paths: &PathAnalysis<'_>) -> Option<Suspects> {
    if !paths.is_complete {
        return None;
    }
    let edas = paths.found.edas.iter().map(Evidence::of_eda);
    let idas = paths.found.idas.found.iter().map(|ida| Evidence::of_idas(&[ida]));
    let mut found = Suspects::new();
    for (severity, evidence) in edas.chain(idas) {
        let suspect =
            (severity, cause(&query.regex.root, &evidence, severity == Severity::QuadraticSearch));
        if !found.contains(&suspect) {
            found.push(suspect);
        }
    }
    Some(found)
}
