//! Source text to sites.

mod edit;
mod site;

pub use edit::{edited, still_parses, verified_edits};
pub use site::*;

use std::path::Path;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Language {
    JavaScript,
    TypeScript,
    Tsx,
    Python,
    Rust,
}

impl Language {
    pub fn from_path(path: &Path) -> Option<Self> {
        match path.extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "js" | "mjs" | "cjs" | "jsx" => Some(Self::JavaScript),
            "ts" | "mts" | "cts" => Some(Self::TypeScript),
            "tsx" => Some(Self::Tsx),
            "py" | "pyw" => Some(Self::Python),
            "rs" => Some(Self::Rust),
            _ => None,
        }
    }
}

/// A function, named in the configuration, that takes a pattern.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PatternFunction {
    /// As imported or called: `myapp.text.compile_pattern`, `utils::re`.
    pub name: String,
    /// Which positional argument is the pattern, from 0.
    pub argument: usize,
    pub mode: Option<crate::syntax::Mode>,
    pub dialect: Option<crate::syntax::Dialect>,
}

#[derive(Debug, Default)]
pub struct Extraction {
    /// In source order.
    pub sites: Vec<Site>,
    /// What was passed over at a limit, and why.
    pub skipped: Vec<(SourceRange, String)>,
    /// The comments that contain `rexamine:`, in source order.
    pub comments: Vec<Comment>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Comment {
    pub range: SourceRange,
    /// With its `//`, `/* */` or `#`.
    pub text: String,
}

pub fn extract(_source: &str, _language: Language, _functions: &[PatternFunction]) -> Extraction {
    Extraction::default()
}
