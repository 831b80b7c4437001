//! From byte offsets to lines and columns. LF, CRLF and a lone CR each end a line.

use std::cell::OnceCell;
use std::fmt;
use std::ops::Range;

use serde::Serialize;

/// Lines and columns are counted on from the nearest multiple of this.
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
    /// How many lines end before each multiple of [`STRIDE`].
    ends: OnceCell<Vec<usize>>,
    /// For each unit, how many come before each multiple of [`STRIDE`].
    totals: [OnceCell<Vec<usize>>; 2],
}

impl<'a> Lines<'a> {
    pub fn new(text: &'a str) -> Self {
        Lines { text, ends: OnceCell::new(), totals: Default::default() }
    }

    /// The last bytes of the line ends in `range`.
    fn ends_in(&self, range: Range<usize>) -> impl Iterator<Item = usize> {
        let bytes = self.text.as_bytes();
        let breaks = memchr::memchr2_iter(b'\n', b'\r', &bytes[range.clone()]);
        breaks.map(move |at| range.start + at).filter(|&at| !bytes[at..].starts_with(b"\r\n"))
    }

    fn count_ends(&self, range: Range<usize>) -> usize {
        let bytes = &self.text.as_bytes()[range.clone()];
        match memchr::memchr(b'\r', bytes) {
            None => memchr::memchr_iter(b'\n', bytes).count(),
            Some(_) => self.ends_in(range).count(),
        }
    }

    fn ends(&self) -> &[usize] {
        self.ends.get_or_init(|| self.running_totals(|range| self.count_ends(range)))
    }

    fn running_totals(&self, count: impl Fn(Range<usize>) -> usize) -> Vec<usize> {
        let running = (0..self.text.len()).step_by(STRIDE).scan(0, |total, start| {
            *total += count(start..self.text.len().min(start + STRIDE));
            Some(*total)
        });
        [0].into_iter().chain(running).collect()
    }

    /// The line that holds `offset`, from 0.
    pub fn index(&self, offset: usize) -> usize {
        let offset = offset.min(self.text.len());
        self.ends()[offset / STRIDE] + self.count_ends(offset - offset % STRIDE..offset)
    }

    /// Past the last line, the end of the text.
    fn start_of(&self, index: usize) -> usize {
        let Some(stride) = self.ends().partition_point(|&it| it < index).checked_sub(1) else {
            return 0;
        };
        let mut ends = self.ends_in(self.text.len().min(stride * STRIDE)..self.text.len());
        ends.nth(index - self.ends()[stride] - 1).map_or(self.text.len(), |end| end + 1)
    }

    /// A line without its end. Past the last line, the end of the text.
    pub fn range(&self, index: usize) -> Range<usize> {
        let start = self.start_of(index);
        let line = &self.text[start..self.start_of(index.saturating_add(1))];
        start..start + line.trim_end_matches(['\r', '\n']).len()
    }

    /// The line and column of `offset`, both from 0.
    pub fn locate(&self, offset: usize, unit: Unit) -> (usize, usize) {
        let offset = offset.min(self.text.len());
        let index = self.index(offset);
        let start = self.start_of(index);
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
        let totals = self.totals[unit as usize]
            .get_or_init(|| self.running_totals(|range| unit.count(&bytes[range])));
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
    fn a_line_end_may_straddle_a_stride() {
        for end in ["\n", "\r", "\r\n"] {
            let text = format!("abc{end}").repeat(STRIDE);
            let lines = Lines::new(&text);
            for (index, (at, _)) in text.match_indices('a').enumerate() {
                assert_eq!((lines.index(at), lines.range(index)), (index, at..at + 3));
            }
        }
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
