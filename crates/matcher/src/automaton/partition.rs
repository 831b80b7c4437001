//! Partition refinement: groups the classes that no one of some sets tells apart.
//!
//! Splitting `{a, b, c}` by `{a, b}` and by `{a, b, d}` leaves the blocks `{a, b}` and `{c}`.
//! A construction then needs one transition for each block, not one for each class.

use super::ClassSet;

/// Room to work in, which one split leaves to the next.
#[derive(Clone, Debug, Default)]
pub struct Partition(Vec<ClassSet>);

impl Partition {
    /// The coarsest partition of `classes` in which no block straddles one of `splitters`, in no
    /// particular order.
    #[inline]
    pub fn split(
        &mut self,
        classes: ClassSet,
        splitters: impl Iterator<Item = ClassSet>,
    ) -> &[ClassSet] {
        self.0.clear();
        self.0.push(classes);
        // Most splitters are one letter, or the same set as the one before.
        let (mut letters, mut last) = (ClassSet::EMPTY, ClassSet::EMPTY);
        splitters.for_each(|splitter| {
            if !splitter.has_several() {
                letters = letters | splitter;
            } else if std::mem::replace(&mut last, splitter) != splitter {
                self.refine(splitter);
            }
        });
        self.0.retain_mut(|block| {
            *block = *block - letters;
            !block.is_empty()
        });
        self.0.extend((letters & classes).iter().map(ClassSet::single));
        &self.0
    }

    /// The same by their lowest class, which puts the most readable examples first.
    pub fn split_sorted(
        &mut self,
        classes: ClassSet,
        splitters: impl Iterator<Item = ClassSet>,
    ) -> &[ClassSet] {
        self.split(classes, splitters);
        self.0.sort_unstable_by_key(ClassSet::first);
        &self.0
    }

    fn refine(&mut self, splitter: ClassSet) {
        for index in 0..self.0.len() {
            let (inside, outside) = (self.0[index] & splitter, self.0[index] - splitter);
            if !inside.is_empty() && !outside.is_empty() {
                self.0[index] = outside;
                self.0.push(inside);
            }
        }
    }
}
