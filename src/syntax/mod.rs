//! One spanned tree and one character set for all dialects, and the parsers.

mod assertion;
mod case;
mod charset;
mod pattern;
mod text;
mod tree;

pub use assertion::{Assertion, Neighbours};
pub use case::CaseFolding;
pub use charset::{CharSet, MAX_CHAR};
pub use pattern::{Dialect, Mode, Pattern};
pub use text::{Char, Edit, Span, Text};
pub use tree::*;

/// What a pattern turned out to be. A pattern that the engine refuses only for how it binds or
/// refers to groups has both a tree and an error, so that the binding rules can explain it.
#[derive(Clone, Debug)]
pub struct Parsed {
    pub tree: Option<Regex>,
    pub error: Option<SyntaxError>,
}

impl Parsed {
    /// The tree of a pattern that its engine accepts.
    pub fn valid(&self) -> Option<&Regex> {
        self.tree.as_ref().filter(|_| self.error.is_none())
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SyntaxError {
    pub kind: ErrorKind,
    pub message: String,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ErrorKind {
    Malformed,
    Flags,
    /// A duplicate name, or a reference to a group that is missing, open or still to come.
    Binding,
    /// Past one of our own limits. The engine may well accept the pattern.
    TooLarge,
}

pub fn parse(pattern: &Pattern) -> Parsed {
    let message = format!("no parser for {} yet", pattern.dialect.name());
    let error = SyntaxError { kind: ErrorKind::TooLarge, message, span: Span::default() };
    Parsed { tree: None, error: Some(error) }
}
