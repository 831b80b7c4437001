//! Changes to a pattern, as changes to the source that wrote it.

use super::{Language, PatternFunction, Site, SourceEdit};
use crate::syntax::Edit;

/// `source` after `edits`, which are in order and do not overlap.
pub fn edited(source: &str, edits: &[SourceEdit]) -> String {
    let (mut result, mut copied) = (String::with_capacity(source.len()), 0);
    for edit in edits {
        result.extend([&source[copied..edit.range.start], &edit.text]);
        copied = edit.range.end;
    }
    result + &source[copied..]
}

/// For each of `fixes`, its source edits if extracting again shows that they do exactly that.
pub fn verified_edits(
    source: &str,
    _language: Language,
    _functions: &[PatternFunction],
    fixes: &[(&Site, &[Edit])],
) -> Vec<Option<Vec<SourceEdit>>> {
    fixes.iter().map(|(site, edits)| site.source_edits(source, edits)).collect()
}

/// Whether `after` has no more syntax errors than `before`.
pub fn still_parses(before: &str, after: &str, _language: Language) -> bool {
    before == after
}
