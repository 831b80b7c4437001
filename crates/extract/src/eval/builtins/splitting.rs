//! Cutting known text into a list, which is how programs keep their lists of words.

use std::ops::Range;

use rexamine_matcher::syntax::Mode;

use crate::eval::Machine;
use crate::eval::invocation::Invocation;
use crate::eval::value::{PatternId, Value};
use crate::glyphs::{self, Glyph};
use crate::ir::{Family, Place};
use crate::limits::MAX_TURNS;

/// What lies before, between and after `cuts`.
fn between<'a>(all: &'a [Glyph], cuts: &[Range<usize>]) -> Vec<&'a [Glyph]> {
    let starts = [0].into_iter().chain(cuts.iter().map(|it| it.end));
    let ends = cuts.iter().map(|it| it.start).chain([all.len()]);
    starts.zip(ends).map(|(start, end)| &all[start..end]).collect()
}

impl<'m> Machine<'m> {
    /// `split` at a string, and its relatives.
    pub(super) fn split(
        &mut self,
        text: &Value<'m>,
        name: &str,
        invocation: &Invocation<'m>,
    ) -> Option<Value<'m>> {
        let (all, is_python) = (text.whole_text()?, self.family() == Family::Python);
        let separator = invocation.argument(0, "sep").map_or(Value::Null, |it| it.value);
        let most = match invocation.argument(1, "maxsplit") {
            Some(most) => Some(usize::try_from(most.value.integer()?).ok().filter(|_| is_python)?),
            None => name.ends_with("partition").then_some(1),
        };
        // The other characters that end a line.
        let is_plain =
            |it: &Glyph| !matches!(it.c, 0x0B..=0x0D | 0x1C..=0x1E | 0x85 | 0x2028 | 0x2029);
        let pieces = match (name, separator.whole_text()) {
            _ if invocation.is_open => return None,
            ("splitlines", _)
                if invocation.values().next().is_none() && all.iter().all(is_plain) =>
            {
                let lines = all.split_inclusive(|it| it.is('\n'));
                lines.map(|line| glyphs::trimmed(line, false, true, |c| c == '\n')).collect()
            }
            ("splitlines", _) => return None,
            (_, None)
                if separator.is_nothing()
                    && self.family() != Family::JavaScript
                    && most.is_none() =>
            {
                let words = all.split(|it| it.char().is_some_and(|c| self.is_space(c)));
                words.filter(|it| !it.is_empty()).collect()
            }
            (_, Some([])) => all.chunks(1).collect(),
            // Copies of a longer one may overlap, and are then other ones from the right.
            (_, Some(needle)) if needle.len() == 1 || !name.starts_with('r') => {
                let starts = glyphs::occurrences(all, needle);
                let count = most.unwrap_or(usize::MAX).min(starts.len());
                let skipped = if name.starts_with('r') { starts.len() - count } else { 0 };
                let cuts = starts[skipped..][..count].iter().map(|&it| it..it + needle.len());
                match (name, &between(all, &Vec::from_iter(cuts))[..]) {
                    ("partition" | "rpartition", &[before, after]) => vec![before, needle, after],
                    ("partition", _) => vec![all, &[], &[]],
                    ("rpartition", _) => vec![&[], &[], all],
                    (_, pieces) => pieces.to_vec(),
                }
            }
            _ => return None,
        };
        self.escape_text(&separator);
        Some(self.list_of(text, pieces, invocation.at))
    }

    /// The matches of a pattern without groups, or what lies between them; or else `unknown`.
    pub(super) fn cut_by_matches(
        &mut self,
        pattern: PatternId,
        text: &Value<'m>,
        takes_between: bool,
        unknown: Value<'m>,
        at: Place,
    ) -> Value<'m> {
        if text.may_be(&|it| it.text().is_none()) {
            return unknown;
        }
        self.each(*text, &mut |this, text| {
            this.cut_known_text(pattern, &text, takes_between, at).unwrap_or(unknown)
        })
    }

    fn cut_known_text(
        &mut self,
        pattern: PatternId,
        text: &Value<'m>,
        takes_between: bool,
        at: Place,
    ) -> Option<Value<'m>> {
        let all = text.whole_text()?;
        let (_, found) = self.matches_in(pattern, text, Mode::All)?;
        let cuts: Vec<_> = found.iter().map(|it| it.span.range()).collect();
        // The languages differ in what they make of groups, and of an empty match.
        let has_groups = found.iter().any(|it| it.groups.iter().flatten().next().is_some());
        if has_groups || cuts.iter().any(Range::is_empty) {
            return None;
        }
        let pieces = match takes_between {
            true => between(all, &cuts),
            false if cuts.is_empty() && self.family() == Family::JavaScript => {
                self.escape_text(text);
                return Some(Value::Null);
            }
            false => cuts.into_iter().map(|it| &all[it]).collect(),
        };
        Some(self.list_of(text, pieces, at))
    }

    fn list_of(&mut self, whole: &Value<'m>, pieces: Vec<&[Glyph]>, at: Place) -> Value<'m> {
        self.escape_text(whole);
        let is_bytes = whole.text().is_some_and(|it| it.is_bytes);
        let pieces = pieces.into_iter().take(MAX_TURNS + 1);
        let pieces = pieces.map(|it| self.text(glyphs::fixed(it), is_bytes, at)).collect();
        self.list(pieces)
    }
}
