//! The kinds of file that are read.

use std::path::Path;

use compact_str::CompactString;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Language {
    JavaScript,
    TypeScript,
    Tsx,
    Python,
    Rust,
    Vue,
    Svelte,
    Astro,
    Html,
    Notebook,
    Json,
    Yaml,
}

fn extension(path: &Path) -> Option<CompactString> {
    let mut extension = CompactString::new(path.extension()?.to_str()?);
    extension.make_ascii_lowercase();
    Some(extension)
}

impl Language {
    pub fn from_path(path: &Path) -> Option<Self> {
        match extension(path)?.as_str() {
            "js" | "mjs" | "cjs" | "jsx" => Some(Self::JavaScript),
            "ts" | "mts" | "cts" => Some(Self::TypeScript),
            "tsx" => Some(Self::Tsx),
            "py" | "pyw" => Some(Self::Python),
            "rs" => Some(Self::Rust),
            _ => Self::of_host(path),
        }
    }

    /// The kind of a file that embeds code or patterns.
    pub fn of_host(path: &Path) -> Option<Self> {
        match extension(path)?.as_str() {
            "vue" => Some(Self::Vue),
            "svelte" => Some(Self::Svelte),
            "astro" => Some(Self::Astro),
            "html" | "htm" => Some(Self::Html),
            "ipynb" => Some(Self::Notebook),
            "json" => Some(Self::Json),
            "yaml" | "yml" => Some(Self::Yaml),
            _ => None,
        }
    }

    /// Whether such a file is no program itself, and is read by [`crate::embedded::read`].
    pub fn embeds(self) -> bool {
        !matches!(self, Self::JavaScript | Self::TypeScript | Self::Tsx | Self::Python | Self::Rust)
    }

    /// Whether such a file is of interest only if it is a schema.
    pub fn is_data(self) -> bool {
        matches!(self, Self::Json | Self::Yaml)
    }
}
