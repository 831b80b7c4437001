//! Sets of characters.

use std::sync::Arc;

use smallvec::SmallVec;

use super::Char;

pub const MAX_CHAR: Char = 0x10_FFFF;

/// Sorted, disjoint, non-adjacent inclusive ranges. Cloning is cheap.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct CharSet {
    /// The members below 128 again, as bits, since most look-ups are for those.
    ascii: [u64; 2],
    ranges: Ranges,
}

/// Most sets are one letter, which needs no allocation.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Ranges {
    One([(Char, Char); 1]),
    Others(Arc<[(Char, Char)]>),
    None,
}

impl Default for CharSet {
    fn default() -> Self {
        Self::from_canonical(&[])
    }
}

impl CharSet {
    pub fn single(c: Char) -> Self {
        Self::range(c, c)
    }

    pub fn range(first: Char, last: Char) -> Self {
        Self::from_canonical(&[(first, last)])
    }

    /// The union of inclusive ranges in any order.
    pub fn from_ranges(ranges: impl IntoIterator<Item = (Char, Char)>) -> Self {
        let mut ranges: SmallVec<[_; 8]> = ranges.into_iter().collect();
        ranges.sort();
        ranges.dedup_by(|next, kept| {
            let touches = next.0 <= kept.1.saturating_add(1);
            if touches {
                kept.1 = kept.1.max(next.1);
            }
            touches
        });
        Self::from_canonical(&ranges)
    }

    fn from_canonical(ranges: &[(Char, Char)]) -> Self {
        let ascii = ranges.iter().take_while(|range| range.0 < 128).fold(0, |bits, range| {
            bits | (u128::MAX << range.0) & (u128::MAX >> (127 - range.1.min(127)))
        });
        let ranges = match *ranges {
            [] => Ranges::None,
            [only] => Ranges::One([only]),
            _ => Ranges::Others(ranges.into()),
        };
        CharSet { ascii: [ascii as u64, (ascii >> 64) as u64], ranges }
    }

    #[inline]
    pub fn ranges(&self) -> &[(Char, Char)] {
        match &self.ranges {
            Ranges::One(only) => only,
            Ranges::Others(ranges) => ranges,
            Ranges::None => &[],
        }
    }

    pub fn chars(&self) -> impl Iterator<Item = Char> + '_ {
        self.ranges().iter().flat_map(|&(first, last)| first..=last)
    }

    pub fn len(&self) -> usize {
        self.ranges().iter().map(|&(first, last)| (last - first) as usize + 1).sum()
    }

    pub fn is_empty(&self) -> bool {
        self.ranges().is_empty()
    }

    #[inline]
    pub fn contains(&self, c: Char) -> bool {
        if c < 128 {
            return self.ascii[c as usize / 64] >> (c % 64) & 1 == 1;
        }
        let after = self.ranges().partition_point(|range| range.0 <= c);
        after > 0 && c <= self.ranges()[after - 1].1
    }

    pub fn union(&self, other: &CharSet) -> CharSet {
        Self::from_ranges(self.ranges().iter().chain(other.ranges()).copied())
    }

    pub fn union_of<'a>(sets: impl IntoIterator<Item = &'a CharSet>) -> CharSet {
        Self::from_ranges(sets.into_iter().flat_map(CharSet::ranges).copied())
    }

    pub fn symmetric_difference(&self, other: &CharSet) -> CharSet {
        self.union(other).difference(&self.intersection(other))
    }

    pub fn intersection(&self, other: &CharSet) -> CharSet {
        Self::from_canonical(&self.common_ranges(other).collect::<Vec<_>>())
    }

    pub fn intersects(&self, other: &CharSet) -> bool {
        self.ascii() & other.ascii() != 0
            || self.has_wide() && other.has_wide() && self.common_ranges(other).next().is_some()
    }

    pub fn difference(&self, other: &CharSet) -> CharSet {
        self.intersection(&other.complement(MAX_CHAR))
    }

    pub fn is_subset(&self, other: &CharSet) -> bool {
        self.ascii() & !other.ascii() == 0
            && self.common_ranges(other).eq(self.ranges().iter().copied())
    }

    /// The characters up to `max` that are not in the set.
    pub fn complement(&self, max: Char) -> CharSet {
        let mut gaps = Vec::with_capacity(self.ranges().len() + 1);
        let mut next = 0;
        for &(first, last) in self.ranges().iter().take_while(|range| range.0 <= max) {
            if first > next {
                gaps.push((next, first - 1));
            }
            next = last + 1;
        }
        if next <= max {
            gaps.push((next, max));
        }
        Self::from_canonical(&gaps)
    }

    /// A bit for each member below 128.
    #[inline]
    pub fn ascii(&self) -> u128 {
        u128::from(self.ascii[1]) << 64 | u128::from(self.ascii[0])
    }

    /// Whether it has a member past those.
    #[inline]
    pub fn has_wide(&self) -> bool {
        self.ranges().last().is_some_and(|range| range.1 >= 128)
    }

    fn common_ranges<'a>(&'a self, other: &'a CharSet) -> impl Iterator<Item = (Char, Char)> + 'a {
        let (mut ours, mut theirs) = (self.ranges(), other.ranges());
        std::iter::from_fn(move || {
            loop {
                let (a, b) = (*ours.first()?, *theirs.first()?);
                if a.1 < b.1 {
                    ours = &ours[1..];
                } else {
                    theirs = &theirs[1..];
                }
                let common = (a.0.max(b.0), a.1.min(b.1));
                if common.0 <= common.1 {
                    return Some(common);
                }
            }
        })
    }
}
