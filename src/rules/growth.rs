//! The four rules on how cost grows. A pattern gets at most one: the worst.

use super::{Context, Finding};

pub fn check(_context: Context<'_>) -> Option<Finding> {
    None
}
