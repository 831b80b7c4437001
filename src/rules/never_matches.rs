//! A pattern that contradicts itself, so that it matches no text at all.

use rexamine_matcher::syntax::Regex;

use super::derivatives::can_match;
use super::reach::{self, Blame};
use super::{Context, Finding, Rule};

/// How people write a pattern that must never match.
const IDIOMS: &[&str] =
    &[".^", "$.", "$.^", "a^", "x^", "$a", "$-", "\\b\\B", "\\B\\b", "^\\b$", "(?!.*)"];

/// Nodes probed before the exact search takes over.
const MAX_VISITS: usize = 20_000;

/// One of those, or `(?!x)x` with any letter.
pub fn is_idiom(text: &str) -> bool {
    let refused =
        text.trim_start_matches("\\A").strip_prefix("(?!").and_then(|it| it.split_once(')'));
    IDIOMS.contains(&text) || refused.is_some_and(|(it, rest)| it.len() == 1 && it == rest)
}

/// Whether it is proved that nothing matches.
pub fn applies(context: Context<'_>, regex: &Regex) -> bool {
    let question = reach::as_run(context, regex);
    reach::has_obstacle(&regex.root)
        && !reach::matches_a_sample(question, &mut { MAX_VISITS })
        && can_match(question) == Some(false)
}

/// For a pattern that this rule [`applies`] to.
pub fn check(context: Context<'_>, regex: &Regex) -> Option<Finding> {
    if is_idiom(&context.text().to_string()) {
        return None;
    }
    let question = reach::as_run(context, regex);
    let blame = Blame::of(context, question)?;
    let message = format!("no text can match: {}", blame.reason(context));
    let finding = context.finding(Rule::NeverMatches, blame.main.span, message, blame.label());
    Some(blame.explain(context, question, finding))
}
