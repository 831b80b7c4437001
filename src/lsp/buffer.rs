//! A text that the editor has open: a file, or one cell of a notebook.

use gen_lsp_types::{Position, Range, TextDocumentContentChangeEvent as Change, TextDocumentItem};
use rexamine_extract::{Language, SourceRange};
use serde_json::Value;

use crate::workspace::lines::{Lines, Unit};

#[derive(Default)]
pub struct Buffer {
    /// Spelt as the client spells it.
    pub uri: String,
    pub version: i32,
    pub text: String,
    /// As the editor has it.
    pub language: Option<Language>,
    /// The diagnostics that the client has, if they are for this text.
    pub published: Option<Vec<Value>>,
}

impl Buffer {
    pub fn new(uri: String, item: TextDocumentItem) -> Self {
        let language = match serde_json::json!(item.language_id).as_str().unwrap_or_default() {
            "javascript" | "javascriptreact" | "jsx" => Some(Language::JavaScript),
            "typescript" => Some(Language::TypeScript),
            "typescriptreact" | "tsx" => Some(Language::Tsx),
            "python" => Some(Language::Python),
            "rust" => Some(Language::Rust),
            "vue" => Some(Language::Vue),
            "svelte" => Some(Language::Svelte),
            "astro" => Some(Language::Astro),
            "html" => Some(Language::Html),
            "json" => Some(Language::Json),
            "yaml" => Some(Language::Yaml),
            _ => None,
        };
        Buffer { uri, version: item.version, text: item.text, language, published: None }
    }

    pub fn change(&mut self, version: i32, changes: Vec<Change>) {
        for change in changes {
            match change {
                Change::TextDocumentContentChangeWholeDocument(whole) => self.text = whole.text,
                Change::TextDocumentContentChangePartial(part) => {
                    let range = source_range(&Lines::new(&self.text), part.range);
                    self.text.replace_range(range, &part.text);
                }
            }
        }
        (self.version, self.published) = (version, None);
    }

    /// As a scan would read it. Some editors keep a byte-order mark in the text, and count it.
    pub fn code(&self) -> &str {
        self.text.strip_prefix('\u{feff}').unwrap_or(&self.text)
    }
}

pub fn source_range(lines: &Lines<'_>, range: Range) -> SourceRange {
    let [start, end] =
        [range.start, range.end].map(|at| lines.offset(at.line as usize, at.character as usize));
    start.min(end)..start.max(end)
}

pub fn editor_range(lines: &Lines<'_>, range: &SourceRange) -> Range {
    let [start, end] = [range.start, range.end].map(|offset| {
        let (line, column) = lines.locate(offset, Unit::Utf16);
        Position { line: line as u32, character: column as u32 }
    });
    Range { start, end }
}
