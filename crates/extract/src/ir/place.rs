//! Where something is written.

use std::cmp::Ordering;

use super::FileId;
use crate::SourceRange;

/// Bytes of a module's code.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn range(self) -> SourceRange {
        self.start as usize..self.end as usize
    }

    pub fn contains(self, inner: Span) -> bool {
        self.start <= inner.start && inner.end <= self.end
    }
}

impl From<SourceRange> for Span {
    fn from(range: SourceRange) -> Self {
        Span { start: range.start as u32, end: range.end as u32 }
    }
}

/// A span, and the file that it is in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Place {
    pub file: FileId,
    pub span: Span,
}

impl Place {
    pub fn contains(self, inner: Place) -> bool {
        self.file == inner.file && self.span.contains(inner.span)
    }
}

impl Ord for Place {
    /// Field by field, but without a branch for each.
    fn cmp(&self, other: &Self) -> Ordering {
        let key = |Place { file, span }: Place| {
            u128::from(file) << 64 | u128::from(span.start) << 32 | u128::from(span.end)
        };
        key(*self).cmp(&key(*other))
    }
}

impl PartialOrd for Place {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}
