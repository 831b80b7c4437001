//! The characters of a string, each of which remembers where it was written.

use rexamine_matcher::syntax::Char;

use crate::SourceRange;
use crate::ir::{Place, Span};
use crate::quoting::Quoting;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Glyph {
    /// For a hole, the evaluator's number for what is known of it.
    pub c: Char,
    pub place: Place,
    pub origin: Origin,
    pub spelling: Spelling,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    /// Written in a literal, where it may be changed.
    Literal(Quoting),
    /// Computed, or shared with something else.
    Fixed,
    Hole,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Spelling {
    Plain,
    /// An escape that the literal consumed, although patterns have a meaning for it.
    LostEscape,
    /// Part of what an f-string made of `{4}` or `{2,4}`.
    EvaluatedCount,
}

impl Glyph {
    pub fn new(c: impl Into<Char>, place: Place, origin: Origin) -> Self {
        Glyph { c: c.into(), place, origin, spelling: Spelling::Plain }
    }

    pub fn range(self) -> SourceRange {
        self.place.span.range()
    }

    /// The character, unless this is a hole or a surrogate.
    pub fn char(self) -> Option<char> {
        char::from_u32(self.c).filter(|_| !self.is_hole())
    }

    pub fn is(self, c: char) -> bool {
        self.char() == Some(c)
    }

    pub fn is_hole(self) -> bool {
        self.origin == Origin::Hole
    }

    /// This character, written by itself and `next` together.
    pub fn through(mut self, next: Glyph) -> Glyph {
        let adjoins =
            self.place.file == next.place.file && self.place.span.end == next.place.span.start;
        if !adjoins || self.origin != next.origin {
            return self.fixed();
        }
        self.place.span.end = next.place.span.end;
        self
    }

    pub fn fixed(self) -> Glyph {
        if self.is_hole() { self } else { Glyph { origin: Origin::Fixed, ..self } }
    }

    /// The same glyph, in a literal whose rules `change` adds to.
    pub fn requoted(mut self, change: impl FnOnce(&mut Quoting)) -> Glyph {
        if let Origin::Literal(quoting) = &mut self.origin {
            change(quoting);
        }
        self
    }
}

/// Text that is implied by `place` rather than written in it.
pub fn implied(text: &str, place: Place) -> Vec<Glyph> {
    text.chars().map(|c| Glyph::new(c, place, Origin::Fixed)).collect()
}

/// The same text, which no fix may change.
pub fn fixed(glyphs: &[Glyph]) -> Vec<Glyph> {
    glyphs.iter().map(|glyph| glyph.fixed()).collect()
}

pub fn has_holes(glyphs: &[Glyph]) -> bool {
    glyphs.iter().any(|glyph| glyph.is_hole())
}

/// The whole text, if there are no holes.
pub fn known<S: FromIterator<char>>(glyphs: &[Glyph]) -> Option<S> {
    glyphs.iter().map(|glyph| glyph.char()).collect()
}

pub fn are_equal(a: &[Glyph], b: &[Glyph]) -> bool {
    a.len() == b.len() && a.iter().zip(b).all(|(a, b)| a.c == b.c && !a.is_hole() && !b.is_hole())
}

pub fn ends_with(glyphs: &[Glyph], end: &[Glyph]) -> bool {
    are_equal(&glyphs[glyphs.len().saturating_sub(end.len())..], end)
}

/// Where `needle`, which is not empty, begins, each time after the last one ends.
pub fn occurrences(glyphs: &[Glyph], needle: &[Glyph]) -> Vec<usize> {
    // Four bytes a glyph, the first unlike the others, so that a linear search of bytes can be used.
    let bytes = |glyphs: &[Glyph], hole: Char| -> Vec<u8> {
        let codes = glyphs.iter().map(|it| if it.is_hole() { hole } else { it.c });
        codes
            .flat_map(|c| [0xFF, (c >> 14) as u8 & 0x7F, (c >> 7) as u8 & 0x7F, c as u8 & 0x7F])
            .collect()
    };
    memchr::memmem::find_iter(&bytes(glyphs, 0x1F_FFFF), &bytes(needle, 0x1F_FFFE))
        .map(|at| at / 4)
        .collect()
}

pub fn trimmed(
    mut glyphs: &[Glyph],
    start: bool,
    end: bool,
    drops: impl Fn(char) -> bool,
) -> &[Glyph] {
    let goes = |glyph: &Glyph| glyph.char().is_some_and(&drops);
    while let (true, [first, rest @ ..]) = (start, glyphs)
        && goes(first)
    {
        glyphs = rest;
    }
    while let (true, [rest @ .., last]) = (end, glyphs)
        && goes(last)
    {
        glyphs = rest;
    }
    glyphs
}

/// With a backslash before each of the `special` characters.
pub fn escaped(glyphs: &[Glyph], special: &str) -> Vec<Glyph> {
    let mut escaped = Vec::with_capacity(glyphs.len());
    for glyph in glyphs.iter().map(|&glyph| Glyph { spelling: Spelling::Plain, ..glyph.fixed() }) {
        if glyph.char().is_some_and(|c| special.contains(c)) {
            escaped.push(Glyph { c: '\\'.into(), ..glyph });
        }
        escaped.push(glyph);
    }
    escaped
}

/// Makes two units of each character past the basic plane, as JavaScript's strings have them.
pub fn split_surrogates(glyphs: &mut Vec<Glyph>) {
    if glyphs.iter().all(|glyph| glyph.c <= 0xFFFF) {
        return;
    }
    let units = glyphs.iter().flat_map(|&glyph| match glyph.c.checked_sub(0x10000) {
        None => [Some(glyph), None],
        Some(offset) => {
            let end = glyph.place.span.end;
            let place = Place { span: Span { start: end, end }, ..glyph.place };
            [
                Some(Glyph { c: 0xD800 + (offset >> 10), ..glyph }),
                Some(Glyph { c: 0xDC00 + (offset & 0x3FF), place, ..glyph }),
            ]
        }
    });
    *glyphs = units.flatten().collect();
}

pub fn join_surrogates(glyphs: &mut Vec<Glyph>) {
    glyphs.dedup_by(|low, high| {
        let paired = (0xD800..0xDC00).contains(&high.c) && (0xDC00..0xE000).contains(&low.c);
        if !paired || high.is_hole() || low.is_hole() {
            return false;
        }
        *high = high.through(*low);
        high.c = 0x10000 + ((high.c - 0xD800) << 10) + (low.c - 0xDC00);
        true
    });
}

/// The stretches of source that wrote the known characters, one for each run of neighbours.
pub fn stretches(glyphs: &[Glyph]) -> impl Iterator<Item = Place> {
    let follows = |a: &Glyph, b: &Glyph| {
        a.place.file == b.place.file
            && a.place.span.end == b.place.span.start
            && a.is_hole() == b.is_hole()
    };
    glyphs.chunk_by(follows).filter(|run| !run[0].is_hole()).map(|run| {
        let span = Span { start: run[0].place.span.start, end: run[run.len() - 1].place.span.end };
        Place { span, ..run[0].place }
    })
}

/// Sorted stretches that do not overlap.
pub struct Stretches(Vec<Place>);

impl Stretches {
    pub fn new(mut places: Vec<Place>) -> Self {
        places.sort_unstable();
        places.dedup_by(|next, kept| {
            let joins = next.file == kept.file && next.span.start <= kept.span.end;
            if joins {
                kept.span.end = kept.span.end.max(next.span.end);
            }
            joins
        });
        Stretches(places)
    }

    /// Whether they have some of `place`, or its start if it is empty.
    pub fn hold(&self, Place { file, span }: Place) -> bool {
        let last = span.start.max(span.end.saturating_sub(1));
        let after = self.0.partition_point(|it| (it.file, it.span.start) <= (file, last));
        self.0[..after].last().is_some_and(|it| it.file == file && span.start < it.span.end)
    }
}
