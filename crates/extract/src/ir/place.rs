//! Where something is written.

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
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Place {
    pub file: FileId,
    pub span: Span,
}

impl Place {
    /// Sorts as the place does, but without a branch for each field.
    pub fn key(&self) -> u128 {
        u128::from(self.file) << 64 | u128::from(self.span.start) << 32 | u128::from(self.span.end)
    }

    pub fn contains(self, inner: Place) -> bool {
        self.file == inner.file && self.span.contains(inner.span)
    }
}
