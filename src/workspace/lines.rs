//! From byte offsets to lines and columns. LF, CRLF and a lone CR each end a line.

use std::cell::OnceCell;
use std::fmt;
use std::ops::Range;

use serde::Serialize;

/// Columns are counted on from the nearest multiple of this, so a very long line costs no more.
const STRIDE: usize = 1024;

/// Both from 1; the column in code points.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub struct Position {
    pub line: usize,
    pub column: usize,
}

impl fmt::Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.line, self.column)
    }
}

#[derive(Clone, Copy)]
pub enum Unit {
    CodePoint,
    Utf16,
}

impl Unit {
    fn count(self, bytes: &[u8]) -> usize {
        let characters = bytes.iter().filter(|&&byte| byte & 0xc0 != 0x80).count();
        match self {
            Unit::CodePoint => characters,
            Unit::Utf16 => characters + bytes.iter().filter(|&&byte| byte >= 0xf0).count(),
        }
    }
}

/// Does no work until it is asked something.
pub struct Lines<'a> {
    pub text: &'a str,
    starts: OnceCell<Vec<usize>>,
    /// For each unit, how many come before each multiple of [`STRIDE`].
    totals: [OnceCell<Vec<usize>>; 2],
}

impl<'a> Lines<'a> {
    pub fn new(text: &'a str) -> Self {
        Lines { text, starts: OnceCell::new(), totals: Default::default() }
    }

    fn starts(&self) -> &[usize] {
        self.starts.get_or_init(|| {
            let bytes = self.text.as_bytes();
            let breaks = memchr::memchr2_iter(b'\n', b'\r', bytes);
            let ends = breaks.filter(|&at| !bytes[at..].starts_with(b"\r\n"));
            [0].into_iter().chain(ends.map(|at| at + 1)).collect()
        })
    }

    /// The line that holds `offset`, from 0.
    pub fn index(&self, offset: usize) -> usize {
        self.starts().partition_point(|&start| start <= offset) - 1
    }

    /// A line without its end. Past the last line, the end of the text.
    pub fn range(&self, index: usize) -> Range<usize> {
        let start_of = |index| self.starts().get(index).copied().unwrap_or(self.text.len());
        let start = start_of(index);
        let line = &self.text[start..start_of(index.saturating_add(1))];
        start..start + line.trim_end_matches(['\r', '\n']).len()
    }

    /// The line and column of `offset`, both from 0.
    pub fn locate(&self, offset: usize, unit: Unit) -> (usize, usize) {
        let offset = offset.min(self.text.len());
        let index = self.index(offset);
        let start = self.starts()[index];
        if offset - start <= STRIDE {
            return (index, unit.count(&self.text.as_bytes()[start..offset]));
        }
        (index, self.units_before(offset, unit) - self.units_before(start, unit))
    }

    pub fn position(&self, offset: usize) -> Position {
        let (line, column) = self.locate(offset, Unit::CodePoint);
        Position { line: line + 1, column: column + 1 }
    }

    /// The offset of a line and UTF-16 column, both from 0. Past its end, the end of the line.
    pub fn offset(&self, index: usize, column: usize) -> usize {
        let range = self.range(index);
        let mut units = 0;
        let mut characters = self.text[range.clone()].char_indices();
        let found = characters.find(|(_, character)| {
            units += character.len_utf16();
            units > column
        });
        found.map_or(range.end, |(at, _)| range.start + at)
    }

    fn units_before(&self, offset: usize, unit: Unit) -> usize {
        let bytes = self.text.as_bytes();
        let totals = self.totals[unit as usize].get_or_init(|| {
            let running = bytes.chunks(STRIDE).scan(0, |total, chunk| {
                *total += unit.count(chunk);
                Some(*total)
            });
            [0].into_iter().chain(running).collect()
        });
        totals[offset / STRIDE] + unit.count(&bytes[offset - offset % STRIDE..offset])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_kind_of_line_end_counts_once() {
        let text = "a\r\nb\rc\n\n\t😀é|";
        let lines = Lines::new(text);
        let at = |needle| lines.position(text.find(needle).unwrap()).to_string();
        assert_eq!(['a', 'b', 'c', '|'].map(at), ["1:1", "2:1", "3:1", "5:4"]);
        assert_eq!(&text[lines.range(0)], "a");
        assert_eq!(lines.offset(0, 99), 1);
        assert_eq!(lines.offset(99, 0), text.len());
    }

    #[test]
    fn long_lines_agree_with_counting_from_the_start() {
        let line = "aé漢😀".repeat(STRIDE / 2);
        let text = format!("first\n{line}");
        let lines = Lines::new(&text);
        for (at, _) in line.char_indices().step_by(7).chain([(line.len(), ' ')]) {
            let units = line[..at].encode_utf16().count();
            assert_eq!(lines.locate(6 + at, Unit::Utf16), (1, units));
            assert_eq!(lines.position(6 + at).column, line[..at].chars().count() + 1);
            assert_eq!(lines.offset(1, units), 6 + at);
        }
    }
}
