//! Partition refinement: groups the classes that no one of some sets tells apart.
//!
//! Refining `{a, b, c}` by `{a, b}` and then by `{a, b, d}` leaves the blocks `{a, b}` and `{c}`.
//! A construction then needs one transition for each block, not one for each class.

use super::ClassSet;

/// Disjoint sets of classes, in no particular order.
#[derive(Clone, Debug, Default)]
pub struct Partition {
    blocks: Vec<ClassSet>,
    /// Neighbouring states mostly read the same set, and a second refinement by it changes nothing.
    last_splitter: ClassSet,
    /// Classes that are known to be a block each. Most splitters are one letter.
    alone: ClassSet,
}

impl Partition {
    /// The coarsest partition of `classes` in which no block straddles one of `splitters`.
    pub fn of(classes: ClassSet, splitters: impl IntoIterator<Item = ClassSet>) -> Self {
        let mut partition = Partition::default();
        partition.reset(classes);
        splitters.into_iter().for_each(|splitter| _ = partition.refine(splitter));
        partition
    }

    /// Starts again from one block, and keeps the allocation.
    pub fn reset(&mut self, classes: ClassSet) {
        self.blocks.clear();
        self.blocks.push(classes);
        (self.last_splitter, self.alone) = Default::default();
    }

    /// Splits each block that straddles `splitter`. Returns how many blocks it looked at.
    #[inline]
    pub fn refine(&mut self, splitter: ClassSet) -> usize {
        let mut left = splitter - self.alone;
        if left.is_empty() || std::mem::replace(&mut self.last_splitter, splitter) == splitter {
            return 0;
        }
        if left.is_single() {
            self.alone = self.alone | left;
        }
        let count = self.blocks.len();
        for index in 0..count {
            let (inside, outside) = (self.blocks[index] & left, self.blocks[index] - left);
            if inside.is_empty() {
                continue;
            }
            if !outside.is_empty() {
                // The rest stays in front, where the next letter is likeliest to be found.
                self.blocks[index] = outside;
                self.blocks.push(inside);
            }
            left = left - inside;
            if left.is_empty() {
                return index + 1;
            }
        }
        count
    }

    pub fn blocks(&self) -> &[ClassSet] {
        &self.blocks
    }

    /// The blocks by their lowest class, which puts the most readable examples first.
    pub fn into_sorted(mut self) -> Vec<ClassSet> {
        self.blocks.sort_unstable_by_key(ClassSet::first);
        self.blocks
    }
}
