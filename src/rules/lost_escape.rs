//! An escape or a count that the string literal consumed before the engine could see it.

use rexamine_extract::{LostEscape, SourceEdit};
use rexamine_matcher::syntax::{self, Dialect, Edit, Kind, Regex, Span};

use super::context::{ascii, quote, replace};
use super::literal_braces::{is_narrow_class, is_size};
use super::same::same;
use super::{Context, Finding, Rule};

/// How many escapes of one pattern are judged one by one, each at the cost of a parse.
const MAX_JUDGED: usize = 16;

/// How many escapes one finding underlines.
const MAX_LABELLED: usize = 4;

/// Removing overstrikes, as in manual pages, is the one common use of a real backspace.
const OVERSTRIKES: &[&str] = &[".\u{8}", "_\u{8}", "\u{8}+", "\u{8}.", "[^\u{8}]\u{8}"];

pub fn check(context: Context<'_>) -> Option<Finding> {
    evaluated_count(context).or_else(|| named_count(context)).or_else(|| consumed_escape(context))
}

/// `rf"\d{width}"` and `format!(r"\d{width}")`, whose braces are the field's own.
fn named_count(context: Context<'_>) -> Option<Finding> {
    let regex = context.analysis.regex().filter(|it| it.dialect != Dialect::Js)?;
    let (field, atom) = regex.root.descendants().find_map(|atom| {
        let next = Span::new(atom.span.end, atom.span.end + 1);
        let is_number = |&c| ascii(c).is_ascii_digit() || context.touches_hole(next);
        let is_followed = matches!(atom.kind, Kind::Set(_))
            && context.text().get(next.start).is_some_and(is_number);
        let start = context.site.map.ranges(is_followed.then_some(atom.span)?).pop()?.end;
        let (name, _) = context.source.get(start..)?.strip_prefix('{')?.split_once('}')?;
        let is_count = name.len() > 1 && is_size(name) && is_narrow_class(atom);
        is_count.then(|| (start..start + name.len() + 2, atom))
    })?;
    let written = &context.source[field.clone()];
    let message = format!(
        "the braces of `{written}` are the field's own, so {} gets a number after it and no count",
        context.quote(atom.span)
    );
    let text = format!("{{{{{written}}}}}");
    let finding =
        Finding::within(Rule::LostEscape, &context.site.range, field.clone(), message, "a field")
            .note(format!("help: put doubled braces around it: `{text}`"));
    Some(context.with_code_edits(finding, [SourceEdit { range: field, text }]))
}

/// `rf"\d{4}"`, but not `rf"\d{{{4}}}"`, where the number goes into a count.
fn evaluated_count(context: Context<'_>) -> Option<Finding> {
    let follows_atom = |count: &&LostEscape| match context.text()[..count.span.start] {
        [] => false,
        [.., escape, _] if ascii(escape) == b'\\' => true,
        [.., before] => {
            let after = context.text().get(count.span.end).map(|&c| ascii(c));
            !b"({|".contains(&ascii(before)) && after != Some(b'}')
        }
    };
    let mut counts: Vec<_> = context.site.evaluated_counts.iter().filter(follows_atom).collect();
    counts.sort_by_key(|count| count.span);
    let first = counts.first()?;
    let (written, received) = (&first.written, context.quote(first.span));
    let message =
        format!("the f-string evaluates `{written}`, so the pattern gets {received} and no count");
    let label = "a field of the f-string";
    let finding =
        Finding::within(Rule::LostEscape, &context.site.range, first.range.clone(), message, label);
    let count = |lost: &LostEscape| lost.written.replace(' ', "");
    let edits = counts.iter().map(|lost| replace(lost.span, &*count(lost))).collect();
    let help = format!("help: double the braces: `{{{}}}`", count(first));
    Some(context.with_repair(finding.note(help), edits))
}

fn consumed_escape(context: Context<'_>) -> Option<Finding> {
    if context.site.lost_escapes.is_empty() || means_backspace(context) {
        return None;
    }
    let lost = those_that_matter(context);
    let first = lost.first()?;
    let received = match context.written(first.span) {
        [8] => "a backspace character".to_owned(),
        [c] if *c < 0x20 => format!("the control character U+{c:04X}"),
        text => quote(text),
    };
    let message = format!("the string literal turns `{}` into {received}", first.written);
    let label = "the pattern never sees this backslash";
    let mut finding =
        Finding::within(Rule::LostEscape, &context.site.range, first.range.clone(), message, label);
    for other in lost.iter().take(MAX_LABELLED).skip(1) {
        finding = finding.label(other.range.clone(), "nor this");
    }
    let help = match context.analysis.pattern.dialect {
        Dialect::Js => "help: double the backslash, or use a regex literal or `String.raw`",
        _ => "help: use a raw string, `r\"…\"`, or double the backslash",
    };
    Some(context.with_repair(finding.note(help), restored(lost.iter().copied())))
}

fn means_backspace(context: Context<'_>) -> bool {
    let mut replacements = context.site.uses.iter().filter_map(|usage| usage.replacement.as_ref());
    match &*context.text().to_string() {
        "\u{8}" => replacements.any(|r| r.text.is_empty() || r.text.to_string().ends_with("\\b")),
        text => OVERSTRIKES.contains(&text) || lists_control_characters(text),
    }
}

/// `"(\r|\n|\b)"`, where the backspace is one alternative and another is a control character too.
fn lists_control_characters(text: &str) -> bool {
    let alternatives = || text.trim_start_matches(['(', '?', ':']).trim_end_matches(')').split('|');
    let is_other = |it: &str| matches!(it.as_bytes(), [c @ ..0x20] if *c != 8);
    alternatives().any(is_other)
        && alternatives().all(|it| it == "\u{8}" || !it.contains('\u{8}'))
        && text.contains('\u{8}')
}

/// The escapes without which the pattern means something else. `"[\.]"` and `"\/"` do not count.
fn those_that_matter<'a>(context: Context<'a>) -> Vec<&'a LostEscape> {
    let tree = context.analysis.parsed.tree.as_ref();
    let groups = tree.map_or(usize::MAX, |regex| regex.groups.len());
    let has_holes = !context.site.holes.is_empty();
    let mut candidates: Vec<&LostEscape> = context.site.lost_escapes.iter().collect();
    candidates.retain(|escape| match group_number(escape) {
        Some(number) => number > 0 && (number <= groups || (has_holes && number < 10)),
        None => true,
    });
    candidates.sort_by_key(|escape| escape.span);
    candidates.dedup_by_key(|escape| escape.span);
    let parse = |escapes: &mut dyn Iterator<Item = &'a LostEscape>| -> Option<Regex> {
        let parsed = syntax::parse(&context.edited(&restored(escapes)));
        parsed.tree.filter(|_| parsed.error.is_none())
    };
    let Some(meant) = parse(&mut candidates.iter().copied()) else {
        // Half a pattern: only what matters in any context.
        candidates.retain(|escape| {
            matches!(&escape.written[1..], "d" | "D" | "w" | "W" | "s" | "S" | "b")
        });
        return candidates;
    };
    if context.analysis.regex().is_some_and(|regex| same(&regex.root, &meant.root)) {
        return Vec::new();
    }
    let matters = |index: usize| {
        let mut others =
            candidates.iter().enumerate().filter(|(i, _)| *i != index).map(|(_, e)| *e);
        index >= MAX_JUDGED || !parse(&mut others).is_some_and(|r| same(&r.root, &meant.root))
    };
    let lost: Vec<_> =
        (0..candidates.len()).filter(|&i| matters(i)).map(|i| candidates[i]).collect();
    if lost.is_empty() { candidates } else { lost }
}

/// For an octal escape, the group that it would name in a raw string, or 0 if it would stay octal.
pub fn group_number(escape: &LostEscape) -> Option<usize> {
    let digits = escape.written.get(1..)?;
    let number = digits.parse().ok()?;
    Some(if digits.len() > 2 || digits.starts_with('0') { 0 } else { number })
}

fn restored<'a>(escapes: impl Iterator<Item = &'a LostEscape>) -> Vec<Edit> {
    escapes.map(|escape| replace(escape.span, &*escape.written)).collect()
}
