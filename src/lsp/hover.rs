//! What is known about the pattern under the cursor.

use gen_lsp_types::{Position, Range};
use serde_json::{Value, json};

use super::document::{Checked, editor_range, source_range};
use crate::report::facts::Subject;
use crate::report::text::{plain, shortened, with_holes};
use crate::report::{code_span, describe_fix};

const PATTERN_LENGTH: usize = 200;

pub fn at(document: Checked<'_>, position: Position, markdown: bool) -> Option<Value> {
    let Checked { lines, outcome, settings, cache, .. } = document;
    let offset = source_range(&lines, Range { start: position, end: position }).start;
    let around = outcome.sites.iter().enumerate().filter(|(_, site)| site.range.contains(&offset));
    let (index, _) = around.min_by_key(|(_, site)| site.range.len())?;
    outcome.add_fixes_where(settings.targets, cache, |shown| shown.site == Some(index));

    let site = &outcome.sites[index];
    let analysis = cache.analysis(&site.pattern);
    let subject = Subject::at(site, &analysis);
    let pattern =
        shortened(&with_holes(&site.pattern.text, &site.holes, &[]), PATTERN_LENGTH).into();
    let usage = format!("{}, mode {}", site.pattern.dialect.name(), subject.mode.name());
    let mut rows = vec![("pattern", pattern), ("dialect", usage)];
    rows.extend(subject.described());
    let own = outcome.findings.iter().filter(|shown| shown.site == Some(index));
    let fixes: Vec<_> = own
        .filter_map(|shown| {
            let edits = outcome.edits(lines.text, shown).unwrap_or_default();
            Some(describe_fix(lines.text, site, shown.finding.fix.as_ref()?, &edits))
        })
        .collect();
    rows.extend(
        fixes.iter().filter_map(|it| it.split_once(": ")).map(|(name, it)| (name, it.into())),
    );

    let is_prose = |c: char| c.is_alphanumeric() || " \",:;()-".contains(c);
    let line = |(name, value): &(&str, String)| match markdown {
        true if *name != "pattern" && value.chars().all(is_prose) => {
            format!("- **{name}**: {value}")
        }
        true => format!("- **{name}**: {}", code_span(value)),
        false => format!("{name}: {}", plain(value)),
    };
    let value = rows.iter().map(line).collect::<Vec<_>>().join("\n");
    let kind = if markdown { "markdown" } else { "plaintext" };
    Some(
        json!({"contents": {"kind": kind, "value": value}, "range": editor_range(&lines, &site.range)}),
    )
}
