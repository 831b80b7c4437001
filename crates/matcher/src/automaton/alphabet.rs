//! Splits all characters into the few classes that a pattern can tell apart.
//!
//! `[a-z]+x` has three: `x`, the other lower-case letters, and everything else. An automaton then has
//! a transition for each class, not for each character.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::bits::{bits, has, put};
use super::wide_parts::WideParts;
use crate::syntax::{Char, CharSet, Kind, Node, Units};

pub type Class = u8;

const MAX_CLASSES: usize = 256;

/// ASCII in the order that reads best in an example.
const PREFERRED: &[u8] = b"abcdefghijklmnopqrstuvwxyz0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ\
    !_-.,;:#=+*/@%&~?^|<>()[]{}$ '\"`\\\t\n\r";

/// Classes are numbered by how well their example reads, so a search that tries the lowest class
/// first yields printable words.
#[derive(Clone, Debug)]
pub struct Alphabet {
    ascii: [Class; 128],
    /// A bit for each example that is ASCII.
    ascii_examples: u128,
    wide: Arc<WideParts>,
    /// The class of each of those parts.
    wide_classes: Vec<Class>,
    examples: Vec<Char>,
    /// The classes whose example is not ASCII.
    wide_examples: ClassSet,
    max: Char,
}

impl Alphabet {
    /// The alphabet of every set and assertion under `nodes`. `None` past 256 classes.
    pub fn of<'a>(nodes: impl IntoIterator<Item = &'a Node>, units: Units) -> Option<Self> {
        let (mut sets, mut implied) = (Vec::new(), Vec::new());
        for node in nodes.into_iter().flat_map(Node::descendants) {
            match &node.kind {
                Kind::Set(set) => sets.push(&set.chars),
                Kind::Assertion(assertion) => implied.extend(assertion.distinguished_sets()),
                _ => {}
            }
        }
        Self::new(sets.into_iter().chain(&implied), units)
    }

    /// `None` past 256 classes.
    pub fn new<'a>(sets: impl IntoIterator<Item = &'a CharSet>, units: Units) -> Option<Self> {
        let (max, mut letters, mut larger) = (units.max(), 0, Vec::new());
        for set in sets {
            match set.ranges() {
                &[(c @ ..128, last)] if c == last => letters |= 1_u128 << c,
                _ => larger.push(set),
            }
        }
        larger.sort_unstable_by(|a, b| {
            (a.ascii(), a.ranges().len())
                .cmp(&(b.ascii(), b.ranges().len()))
                .then_with(|| a.ranges().cmp(b.ranges()))
        });
        larger.dedup();

        // A character's signature is the XOR of a random key for each set that holds it.
        let (wide, mut keys) = (WideParts::of(&larger, max), fastrand::Rng::with_seed(1));
        let mut signatures = vec![0_u128; 128 + wide.members.len()];
        let (of_ascii, of_parts) = signatures.split_at_mut(128);
        bits(letters).for_each(|c| of_ascii[c] = keys.u128(..));
        for set in larger {
            let key = keys.u128(..);
            bits(set.ascii()).for_each(|c| of_ascii[c] ^= key);
            let parts = wide.members.iter().zip(&mut *of_parts);
            parts.filter(|(c, _)| set.contains(**c)).for_each(|(_, signature)| *signature ^= key);
        }

        let mut alphabet = Alphabet {
            ascii: [0; 128],
            ascii_examples: 0,
            wide_classes: vec![0; wide.members.len()],
            wide: wide.clone(),
            examples: Vec::with_capacity(32),
            wide_examples: ClassSet::EMPTY,
            max,
        };
        let mut numbers = FxHashMap::with_capacity_and_hasher(56, Default::default());
        let mut number = |c: Char, index: usize| {
            let next = alphabet.examples.len();
            let class = Class::try_from(*numbers.entry(signatures[index]).or_insert(next)).ok()?;
            match index.checked_sub(128) {
                None => alphabet.ascii[index] = class,
                Some(part) => alphabet.wide_classes[part] = class,
            }
            if usize::from(class) == next {
                alphabet.examples.push(c);
                match c {
                    ..128 => alphabet.ascii_examples |= 1 << c,
                    _ => alphabet.wide_examples.insert(class),
                }
            }
            Some(())
        };
        let (readable, others) = wide.examples.split_at(wide.readable);
        PREFERRED.iter().try_for_each(|&c| number(c.into(), c.into()))?;
        readable.iter().try_for_each(|&(c, part)| number(c, 128 + part))?;
        (0..32).chain([127]).try_for_each(|c| number(c, c as usize))?;
        others.iter().try_for_each(|&(c, part)| number(c, 128 + part))?;
        Some(alphabet)
    }

    #[expect(clippy::len_without_is_empty, reason = "there is always a class")]
    pub fn len(&self) -> usize {
        self.examples.len()
    }

    pub fn class_of(&self, c: Char) -> Class {
        self.ascii.get(c as usize).map_or_else(|| self.wide_classes[self.wide.part_of(c)], |it| *it)
    }

    /// The member of a class that reads best.
    pub fn example(&self, class: Class) -> Char {
        self.examples[usize::from(class)]
    }

    pub fn all(&self) -> ClassSet {
        ClassSet(std::array::from_fn(|word| {
            !u64::MAX.unbounded_shl(self.len().saturating_sub(64 * word) as u32)
        }))
    }

    /// The classes that make up `set`, which must be one that the alphabet was built from.
    pub fn classes_in(&self, set: &CharSet) -> ClassSet {
        let wide = self.wide_examples.iter().filter(|&class| set.contains(self.example(class)));
        bits(set.ascii() & self.ascii_examples).map(|c| self.ascii[c]).chain(wide).collect()
    }

    pub fn chars_in(&self, classes: ClassSet) -> CharSet {
        let ascii = (0..128).filter(|&c| classes.contains(self.class_of(c))).map(|c| (c, c));
        let ends = self.wide.runs.iter().skip(1).map(|run| run.0 - 1).chain([self.max]);
        let runs = self.wide.runs.iter().zip(ends);
        let runs = runs.filter(|(run, _)| classes.contains(self.wide_classes[run.1]));
        CharSet::from_ranges(ascii.chain(runs.map(|(run, end)| (run.0, end))))
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ClassSet([u64; MAX_CLASSES / 64]);

impl ClassSet {
    pub const EMPTY: ClassSet = ClassSet([0; MAX_CLASSES / 64]);

    #[inline]
    pub fn single(class: Class) -> Self {
        ClassSet(std::array::from_fn(|word| {
            u64::from(word == usize::from(class / 64)) << (class % 64)
        }))
    }

    #[inline]
    pub fn insert(&mut self, class: Class) {
        put(&mut self.0, class.into(), true);
    }

    #[inline]
    pub fn contains(&self, class: Class) -> bool {
        has(&self.0, class.into())
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.0.iter().fold(0, |bits, word| bits | word) == 0
    }

    #[inline]
    pub fn has_several(&self) -> bool {
        // Counting bits is slow without the instruction for it.
        let [low, high] =
            [0, 2].map(|at| u128::from(self.0[at + 1]) << 64 | u128::from(self.0[at]));
        let both = low | high;
        both & both.wrapping_sub(1) != 0 || low != 0 && high != 0
    }

    #[inline]
    pub fn first(&self) -> Option<Class> {
        let word = self.0.iter().position(|&bits| bits != 0)?;
        Some((word * 64) as Class + self.0[word].trailing_zeros() as Class)
    }

    pub fn iter(mut self) -> impl Iterator<Item = Class> + Clone {
        std::iter::from_fn(move || {
            let class = self.first()?;
            self.0[usize::from(class / 64)] &= !(1 << (class % 64));
            Some(class)
        })
    }
}

impl FromIterator<Class> for ClassSet {
    fn from_iter<I: IntoIterator<Item = Class>>(classes: I) -> Self {
        let mut set = ClassSet::EMPTY;
        classes.into_iter().for_each(|class| set.insert(class));
        set
    }
}

impl std::ops::BitAnd for ClassSet {
    type Output = ClassSet;

    #[inline]
    fn bitand(self, other: ClassSet) -> ClassSet {
        ClassSet(std::array::from_fn(|word| self.0[word] & other.0[word]))
    }
}

impl std::ops::BitOr for ClassSet {
    type Output = ClassSet;

    #[inline]
    fn bitor(self, other: ClassSet) -> ClassSet {
        ClassSet(std::array::from_fn(|word| self.0[word] | other.0[word]))
    }
}

impl std::ops::Sub for ClassSet {
    type Output = ClassSet;

    #[inline]
    fn sub(self, other: ClassSet) -> ClassSet {
        ClassSet(std::array::from_fn(|word| self.0[word] & !other.0[word]))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_class_is_the_characters_that_no_set_tells_apart() {
        const EDGES: [Char; 12] = [0, 9, 48, 97, 98, 127, 128, 129, 0xE9, 0xFF, 0x3000, 0xFFFF];
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..500 {
            let mut range = || {
                let [a, b] = [(); 2].map(|()| EDGES[rng.usize(..EDGES.len())]);
                if rng.bool() { (a, a) } else { (a.min(b), a.max(b)) }
            };
            let sets = [1, 1, 2, 3].map(|count| CharSet::from_ranges((0..count).map(|_| range())));
            let alphabet = Alphabet::new(&sets, Units::Utf16).unwrap();
            for set in &sets {
                assert_eq!(alphabet.chars_in(alphabet.classes_in(set)), *set);
            }
            let holders = |c: Char| sets.each_ref().map(|set| set.contains(c));
            let examples = || alphabet.all().iter().map(|class| alphabet.example(class));
            for c in EDGES.into_iter().flat_map(|c| [c.saturating_sub(1), c, 0xFFFF.min(c + 1)]) {
                let alike: Vec<_> = examples().filter(|&it| holders(it) == holders(c)).collect();
                assert_eq!(alike, [alphabet.example(alphabet.class_of(c))]);
            }
        }
    }
}
