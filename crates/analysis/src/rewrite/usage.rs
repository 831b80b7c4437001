//! What is known of how a pattern is run.

use rexamine_matcher::syntax::{Dialect, Mode, Text};

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Usage {
    pub modes: Vec<Mode>,
    /// Some use is out of sight. It may be in any mode, from any start, or in a larger pattern.
    pub unseen: bool,
    /// A call is known to begin in the middle of its text, by `pos` or `lastIndex`.
    pub resumes: bool,
    /// Every use is seen, and asks only whether there is a match.
    pub yes_or_no: bool,
    /// Constant texts that the project runs the pattern on, as its tests do.
    pub texts: Vec<Text>,
    /// The pattern is for the `regex` module, but goes to `re` where that is missing.
    pub falls_back_to_re: bool,
}

impl Usage {
    /// The fewest modes whose results settle those of every mode that the pattern may be run in.
    pub(super) fn widest_modes(&self, dialect: Dialect) -> Vec<Mode> {
        let used = |mode| {
            let possible = mode != Mode::Fullmatch || dialect.is_python();
            self.modes.contains(&mode) || self.unseen && possible
        };
        let mut modes = Vec::from([Mode::All, Mode::Search, Mode::Match, Mode::Fullmatch]);
        modes.retain(|&mode| used(mode));
        // That a search finds something says nothing of where.
        if self.yes_or_no { modes } else { dearest(&modes).collect() }
    }
}

/// Those of `modes` whose work no other does: the first match of `all` is that of `search`, which
/// tries `match` first.
pub(super) fn dearest(modes: &[Mode]) -> impl Iterator<Item = Mode> {
    let first = |order: &[Mode]| order.iter().copied().find(|it| modes.contains(it));
    first(&[Mode::All, Mode::Search, Mode::Match]).into_iter().chain(first(&[Mode::Fullmatch]))
}
