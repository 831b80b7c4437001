//! Which characters an engine treats as the same when it ignores case.

use super::Char;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum CaseFolding {
    Ascii,
}

impl CaseFolding {
    /// A backreference takes two characters as equal when these are equal.
    pub fn canonical(self, c: Char) -> Char {
        u8::try_from(c).map_or(c, |byte| byte.to_ascii_lowercase().into())
    }
}
