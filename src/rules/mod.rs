//! The rules: each reads a site and its analysis.

mod accidental_range;
mod adjacent;
mod ascii_boundary;
mod binding;
mod catalogue;
mod class_for_group;
mod code_edits;
mod context;
mod dead_branch;
mod derivatives;
mod empty_alternative;
mod endless_loop;
mod entangled_backreference;
mod example;
mod finding;
mod foreign_replacement;
mod foreign_syntax;
mod groups_read;
mod growth;
mod hosts;
mod invalid_pattern;
mod lazy_end;
mod literal_braces;
mod lost_escape;
mod misplaced_anchor;
mod misused_flag;
mod never_matches;
mod not_prefix_free;
mod number_range;
mod probe;
mod reach;
mod replacement;
mod same;
mod shadowed_alternative;
mod split_character;
mod stateful_regex;
mod tail;
#[cfg(test)]
mod tests;
mod trailing_newline;
mod unescaped_dot;
mod unescaped_input;
mod unsupported_syntax;
mod verbose_mismatch;

pub use catalogue::{Level, Rule};
pub use context::Context;
pub use finding::{Exposure, ExposureKind, Finding, Label};
pub use growth::{Writer as AttackWriter, growth_in, worst_growth};
use rexamine_analysis::Analysis;
use rexamine_analysis::growth::Growth;
use rexamine_extract::Role;
use rexamine_matcher::syntax::{Char, Dialect, Kind, Node, Pattern, Regex, Written};

/// The most findings that one rule makes on one pattern.
const MAX_FINDINGS: usize = 20;

/// Every rule's findings for one site.
pub fn check(context: Context<'_>) -> Vec<Finding> {
    let site = context.site;
    if site.role == Role::Embedded {
        return Vec::from_iter(invalid_pattern::check(context));
    }
    let mut findings = check_text(context);
    if !site.flags_known && !findings.is_empty() {
        keep_those_that_hold_under_any_flags(context, &mut findings);
    }
    let slow = growth::check(context);
    findings.extend(slow.map(|slow| with_repair_of_its_cause(context, slow, &findings)));
    findings.extend(unsupported_syntax::check(context));
    findings.extend(unescaped_input::check(context));
    findings.extend(misused_flag::check(context));
    findings
}

/// The rules that read the pattern's own text, growth aside.
fn check_text(context: Context<'_>) -> Vec<Finding> {
    let site = context.site;
    let is_whole = site.role == Role::Whole;
    let (mut findings, explained) = match context.analysis.regex() {
        Some(_) if !is_whole => Default::default(),
        _ => binding::check(context),
    };
    if !explained {
        findings.extend(invalid_pattern::check(context));
    }
    findings.extend(replacement::check(context));
    findings.extend(not_prefix_free::check(context));
    // A pattern that lost an escape is not the one its author wrote, so the rest would only echo that.
    if let Some(lost) = lost_escape::check(context) {
        findings.push(lost);
        return findings;
    }
    let Some(regex) = context.analysis.regex() else { return findings };
    findings.extend(stateful_regex::check(context, regex));
    findings.extend(endless_loop::check(context, regex));
    findings.extend(groups_read::check(context, regex));
    // Nor is one that the engine reads in another language or mode.
    let misread = verbose_mismatch::missing_flag(context, regex)
        .or_else(|| foreign_syntax::check(context, regex));
    if let Some(misread) = misread {
        findings.push(misread);
        return findings;
    }
    let spelt_right = findings.len();
    check_spelling(context, &regex.root, &mut findings);
    let has_literal_braces =
        findings[spelt_right..].iter().any(|it| it.rule == Rule::LiteralBraces);
    findings.extend(verbose_mismatch::dropped_text(context, regex));
    findings.extend(split_character::check(context, regex));
    findings.extend(ascii_boundary::check(context, regex));
    findings.extend(unescaped_dot::check(context, regex));
    match empty_alternative::check(context, regex).filter(|_| is_whole) {
        Some(stray_bar) => findings.push(stray_bar),
        None => check_choices(context, regex, &mut findings),
    }
    if is_whole {
        if !never_matches::applies(context, regex) {
            let mut dead = dead_branch::check(context, regex);
            dead.retain(|dead| {
                findings
                    .iter()
                    .all(|it| (it.rule, &it.range) != (Rule::ShadowedAlternative, &dead.range))
            });
            findings.extend(dead);
        } else if !has_literal_braces {
            findings.extend(never_matches::check(context, regex));
        }
        findings.extend(misplaced_anchor::check(context, regex));
        findings.extend(trailing_newline::check(context, regex));
        findings.extend(entangled_backreference::check(context, regex));
    }
    findings
}

/// Where a mistake is all that makes the pattern slow, its repair is the one to offer.
fn with_repair_of_its_cause(context: Context<'_>, slow: Finding, mistakes: &[Finding]) -> Finding {
    let Some(mode) = slow.mode.filter(|_| slow.attack.is_some()) else { return slow };
    // Dropping a duplicate alternative changes nothing, so it is left to a fix that is proved safe.
    let may_be_cause = |it: &&Finding| it.rule != Rule::ShadowedAlternative;
    let causes = mistakes.iter().filter(may_be_cause).filter(|it| it.code_edits.is_empty());
    let mut fixes = causes.filter_map(|mistake| mistake.fix.as_ref());
    let cure = fixes.find(|fix| {
        matches!(Analysis::new(context.edited(&fix.edits)).growth(mode), Some(Growth::Linear))
    });
    match cure {
        Some(fix) => slow.suggesting(Some(fix.clone())),
        None => slow,
    }
}

fn check_spelling(context: Context<'_>, node: &Node, findings: &mut Vec<Finding>) {
    match &node.kind {
        Kind::Set(set) => {
            if let Written::Class { negated, items } = &set.written
                && findings.len() < MAX_FINDINGS
            {
                let finding = class_for_group::check(context, node.span, *negated, items);
                findings.extend(finding.or_else(|| accidental_range::check(context, items)));
            }
        }
        Kind::Concat(items) => {
            let found =
                items.windows(2).filter_map(|p| literal_braces::check(context, &p[0], &p[1]));
            findings.extend(found.take(MAX_FINDINGS.saturating_sub(findings.len())));
        }
        _ => {}
    }
    node.children().for_each(|child| check_spelling(context, child, findings));
}

/// The rules on choices that the engine never comes back to.
fn check_choices(context: Context<'_>, regex: &Regex, findings: &mut Vec<Finding>) {
    let mut shadows = shadowed_alternative::Search::new(context, regex);
    let limit = findings.len() + MAX_FINDINGS;
    tail::walk(context, regex, &mut |node, ending| {
        shadows.visit(node, ending);
        if findings.len() < limit {
            findings.extend(lazy_end::check(context, node, ending));
        }
    });
    findings.extend(shadows.finish());
}

/// Each flag changes a meaning in one direction, so it is enough to try them all off and all on.
fn keep_those_that_hold_under_any_flags(context: Context<'_>, findings: &mut Vec<Finding>) {
    let Pattern { text, dialect, flags } = &context.analysis.pattern;
    let all = if *dialect == Dialect::Js { "ims" } else { "imsx" };
    let flags: String = flags.chars().chain(all.chars().filter(|&f| !flags.contains(f))).collect();
    let analysis = Analysis::new(Pattern::new(text.clone(), *dialect, &flags));
    let others = check_text(Context { analysis: &analysis, ..context });
    let is_syntax_error =
        |finding: &Finding| context.analysis.regex().is_none() && finding.rule != Rule::LostEscape;
    findings.retain(|finding| {
        !is_syntax_error(finding)
            && others.iter().any(|other| other.rule == finding.rule && other.range == finding.range)
    });
}

fn is_word_character(c: Char) -> bool {
    char::from_u32(c).is_some_and(|c| c.is_alphanumeric() || c == '_')
}
