//! The rules: each reads a site and its analysis.

mod catalogue;
mod finding;
mod growth;

pub use catalogue::{Level, Rule};
pub use finding::{Finding, Label};

use crate::analysis::Analysis;
use crate::extract::Site;

/// What a rule looks at.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub source: &'a str,
    pub site: &'a Site,
    pub analysis: &'a Analysis,
    /// The site is marked `rexamine: prefix-free`.
    pub promised_prefix_free: bool,
    /// Slowdowns that do no harm on inputs up to this length are dropped.
    pub max_input_length: Option<usize>,
}

/// Every rule's findings for one site.
pub fn check(context: Context<'_>) -> Vec<Finding> {
    growth::check(context).into_iter().collect()
}
