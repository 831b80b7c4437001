//! A pattern that contradicts itself, so that it matches no text at all.

use rexamine_matcher::syntax::Regex;

use super::derivatives::can_match;
use super::reach::{self, Blame};
use super::{Context, Finding, Rule};

/// How people write a pattern that must never match.
pub const IDIOMS: &[&str] = &[
    ".^",
    "$.",
    "$.^",
    "a^",
    "x^",
    "$a",
    "$-",
    "\\b\\B",
    "\\B\\b",
    "(?!.*)",
    "(?!x)x",
    "\\A(?!x)x",
];

/// Nodes probed before the exact search takes over.
const MAX_VISITS: usize = 20_000;

/// Whether it is proved that nothing matches.
pub fn applies(context: Context<'_>, regex: &Regex) -> bool {
    let question = reach::as_run(context, regex);
    reach::has_obstacle(&regex.root)
        && !reach::matches_a_sample(question, &mut { MAX_VISITS })
        && can_match(question) == Some(false)
}

/// For a pattern that this rule [`applies`] to.
pub fn check(context: Context<'_>, regex: &Regex) -> Option<Finding> {
    if IDIOMS.contains(&&*context.text().to_string()) {
        return None;
    }
    let question = reach::as_run(context, regex);
    let blame = Blame::of(context, question)?;
    let message = format!("no text can match: {}", blame.reason(context));
    let finding = context.finding(Rule::NeverMatches, blame.main.span, message, blame.label());
    Some(blame.explain(context, question, finding))
}
