//! Which characters an engine treats as the same when it ignores case.

use std::sync::LazyLock;

use regex_syntax::hir::{ClassUnicode, ClassUnicodeRange};
use smallvec::{SmallVec, smallvec};

use super::{Char, CharSet, unicode};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum CaseFolding {
    Ascii,
    /// JavaScript without `u` or `v`: by upper case, but never from outside ASCII into it.
    Uppercase,
    /// Unicode's simple case folding: JavaScript with `u` or `v`, and the Rust crates.
    Simple,
    /// Python's `re`. Sets fold as `Simple` does, with all four letters i alike; references
    /// compare lower case only.
    Lowercase,
    /// The `regex` module: `Simple`, and also i with İ and I with ı.
    Turkic,
    /// Only for references, in the `regex` module under its `f` flag: `ß` equals `ss`.
    Full,
    /// Only for references, in `fancy-regex`: `Simple`, between characters of one length in UTF-8.
    SameWidth,
}

const DOTTED_CAPITAL_I: Char = 0x130;
const DOTLESS_I: Char = 0x131;
const LONG_S: Char = 0x17F;
const KELVIN: Char = 0x212A;

/// Each character beside each other one that it matches, sorted.
type Partners = Vec<(Char, Char)>;

static SIMPLE: LazyLock<Partners> = LazyLock::new(|| {
    let mut partners = Vec::new();
    for c in unicode::cased().chars().filter_map(char::from_u32) {
        let mut class = ClassUnicode::new([ClassUnicodeRange::new(c, c)]);
        class.case_fold_simple();
        let others = class.iter().flat_map(|range| range.start()..=range.end());
        partners.extend(others.filter(|&other| other != c).map(|other| (c as Char, other as Char)));
    }
    partners
});

/// Characters with the same upper case also have the same simple folding.
static UPPERCASE: LazyLock<Partners> = LazyLock::new(|| {
    SIMPLE.iter().copied().filter(|&(a, b)| uppercase(a) == uppercase(b)).collect()
});

fn partners_in(table: &Partners, first: Char, last: Char) -> impl Iterator<Item = Char> + '_ {
    let from = table.partition_point(|pair| pair.0 < first);
    table[from..].iter().take_while(move |pair| pair.0 <= last).map(|pair| pair.1)
}

fn uppercase(c: Char) -> Char {
    let Some(mut upper) = char::from_u32(c).filter(|_| c <= 0xFFFF).map(char::to_uppercase) else {
        return c;
    };
    match (upper.next(), upper.next()) {
        (Some(upper), None) if c < 128 || !upper.is_ascii() => upper as Char,
        _ => c,
    }
}

impl CaseFolding {
    /// A backreference takes two characters as equal when these are equal.
    pub fn canonical(self, c: Char) -> Char {
        if c < 128 {
            return (c as u8).to_ascii_lowercase().into();
        }
        match self {
            Self::Ascii => c,
            Self::Uppercase => uppercase(c),
            Self::Lowercase => {
                char::from_u32(c).and_then(|c| c.to_lowercase().next()).map_or(c, Char::from)
            }
            Self::SameWidth => {
                let width = |c: Char| char::from_u32(c).map(char::len_utf8);
                partners_in(&SIMPLE, c, c).filter(|&it| width(it) == width(c)).fold(c, Char::min)
            }
            Self::Simple | Self::Turkic | Self::Full => {
                match partners_in(&SIMPLE, c, c).fold(c, Char::min) {
                    least @ ..128 => self.canonical(least),
                    least => least,
                }
            }
        }
    }

    /// What full case folding makes of a character. The `regex` module leaves `İ` whole.
    pub fn expansion(c: Char) -> SmallVec<[Char; 4]> {
        let expandable = char::from_u32(c).filter(|_| c >= 128 && c != DOTTED_CAPITAL_I);
        let upper =
            expandable.into_iter().flat_map(char::to_lowercase).flat_map(char::to_uppercase);
        let pieces: SmallVec<_> = upper.map(|piece| Self::Simple.canonical(piece.into())).collect();
        if pieces.len() > 1 { pieces } else { smallvec![Self::Simple.canonical(c)] }
    }

    /// The members of `set`, and at least all that a backreference takes as equal to one of them.
    pub fn close(self, set: &CharSet) -> CharSet {
        self.fold(set.ranges())
    }

    /// What a class of these inclusive ranges matches when case is ignored.
    pub(super) fn fold(self, ranges: &[(Char, Char)]) -> CharSet {
        let mut closed = SmallVec::from_slice(ranges);
        for &(first, last) in ranges {
            self.add_partners(first, last, &mut closed);
        }
        CharSet::from_ranges(closed)
    }

    fn add_partners(self, first: Char, last: Char, out: &mut SmallVec<[(Char, Char); 8]>) {
        for (from, to) in [(b'A', b'Z'), (b'a', b'z')] {
            let (from, to) = (first.max(from.into()), last.min(to.into()));
            if from <= to {
                out.push((from ^ 0x20, to ^ 0x20));
            }
        }
        let has = |c: Char| (first..=last).contains(&c);
        let has_letter = |letter: u8| has(letter.into()) || has((letter ^ 0x20).into());
        let mut add = |c: Char| out.push((c, c));
        if last >= 128 && self != Self::Ascii {
            let table = if self == Self::Uppercase { &UPPERCASE } else { &SIMPLE };
            partners_in(table, first.max(128), last).filter(|&c| !has(c)).for_each(&mut add);
        }
        if matches!(self, Self::Ascii | Self::Uppercase) {
            return;
        }
        // Spelled out, so that ASCII patterns never build the tables.
        if has_letter(b'k') {
            add(KELVIN);
        }
        if has_letter(b's') {
            add(LONG_S);
        }
        let letters_i = ['i' as Char, DOTTED_CAPITAL_I, 'I' as Char, DOTLESS_I];
        if self == Self::Lowercase && letters_i.into_iter().any(has) {
            letters_i.into_iter().for_each(add);
        } else if self == Self::Turkic {
            (0..4).filter(|&i| has(letters_i[i])).for_each(|i| add(letters_i[i ^ 1]));
        }
    }
}
