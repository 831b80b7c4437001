//! What to say about a name that is not known.

use crate::rules::Rule;

pub fn rule_named(name: &str) -> Result<Rule, String> {
    let known = Rule::ALL.iter().map(|rule| rule.name());
    Rule::from_name(name).ok_or_else(|| unknown_name("rule", name, known))
}

/// Names the nearest of `known`.
pub fn unknown_name<'a>(
    what: &str,
    name: &str,
    known: impl IntoIterator<Item = &'a str>,
) -> String {
    let shown: String = name.chars().take(80).collect();
    let typed = shown.to_lowercase().replace('_', "-");
    let distance = |candidate: &&str| {
        let related = typed.len() > 2 && (candidate.contains(&typed) || typed.contains(candidate));
        (!related, strsim::damerau_levenshtein(&typed, candidate))
    };
    match known.into_iter().min_by_key(distance) {
        Some(nearest) => format!("unknown {what} `{shown}`; did you mean `{nearest}`?"),
        None => format!("unknown {what} `{shown}`"),
    }
}
