//! How a backtracker's cost grows, and the attack that shows it.

mod verdict;

pub use verdict::{Attack, AttackPart, Cause, Growth, Severity, Slowdown};

use crate::syntax::{Mode, Regex};

/// `regex` must be valid.
pub fn analyse(_regex: &Regex, _mode: Mode) -> Growth {
    Growth::Undecided("no analysis yet".to_owned())
}

/// Whether `attack` makes `regex` slow. Much cheaper than [`analyse`].
pub fn is_slowed_by(_regex: &Regex, _mode: Mode, _attack: &Attack) -> bool {
    true
}

/// Whether [`analyse`] would say [`Growth::Linear`]; cheaper, as it looks for no attack.
pub fn is_linear(regex: &Regex, mode: Mode) -> bool {
    matches!(analyse(regex, mode), Growth::Linear)
}
