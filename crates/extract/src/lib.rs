//! Source files to sites: where each pattern is written, how it is put together, and how it is run.
//!
//! `lower` turns each language into the one form of `ir`, `eval` works out what a file does with
//! patterns, `sites` puts together what the files of a `project` saw, and `edit` writes fixes back.
//!
//! Everything here is public only for the other crates of rexamine, and may change in any release.

mod edit;
pub mod embedded;
mod eval;
#[cfg(any(fuzzing, test))]
pub mod fuzzing;
mod glyphs;
mod ir;
mod language;
mod libraries;
mod limits;
mod literal;
mod lower;
mod minified;
mod observed;
mod project;
mod quoting;
mod site;
mod sites;
#[cfg(test)]
mod tests;

pub use edit::{edited, verified_edits};
pub use language::Language;
pub use libraries::PatternFunction;
pub use lower::still_parses;
pub use minified::looks_minified;
pub use project::{Extracted, Files, Imports, Project, TextMatters, extract, is_project_root};
pub use site::*;

/// A source file of a project, decoded.
#[derive(PartialEq)]
pub struct File {
    /// Absolute.
    pub path: std::path::PathBuf,
    /// As it is shown.
    pub name: String,
    pub text: String,
    pub language: Language,
}

impl std::fmt::Debug for File {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.name)
    }
}

#[derive(Debug, Default)]
pub struct Extraction {
    /// Missing where there is nothing to say of it.
    pub file: Option<std::sync::Arc<File>>,
    /// The file was not asked for. These are only the sites that it shares with those that were.
    pub is_partial: bool,
    /// In source order. Those that another file puts together, of text in this one, come last.
    pub sites: Vec<Site>,
    /// If it has comments, the patterns that it only runs: those may be about them.
    pub borrowed: Vec<Site>,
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
