//! An open file or notebook, and what was last found in it.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rexamine_analysis::rewrite::Fix;
use rexamine_extract::embedded::{self, Cell};
use rexamine_extract::{File, Imports, Language, Site, SourceEdit};
use rexamine_matcher::syntax::Span;
use rustc_hash::{FxHashMap, FxHashSet};
use serde_json::json;

use super::buffer::Buffer;
use super::uri::{self, GIT_SCHEME};
use super::view::View;
use crate::lint::{self, Cache, Outcome, Settings, guarded};
use crate::report::Page;
use crate::workspace::lines::Lines;
use crate::workspace::{Opened, Projects, SourceFile, Workspace, language_of_script};

pub struct Document {
    /// `None` for one that was never saved.
    pub path: Option<PathBuf>,
    /// `None` for a language that we do not read.
    pub language: Option<Language>,
    /// A file has one.
    pub buffers: Vec<Buffer>,
    /// For a notebook, the URIs of its cells in order.
    pub cells: Option<Vec<String>>,
    pub setup: Setup,
    /// Whether its diagnostics may differ from those that the client has.
    pub is_due: bool,
    /// As of the last check.
    pub writers: Vec<Writer>,
    found: Option<Found>,
}

/// Another file, with the findings on a document's patterns that stand in it.
pub struct Writer {
    pub file: Arc<File>,
    pub settings: Settings,
    pub outcome: Outcome,
}

/// What the configuration says of a document.
pub enum Setup {
    NotLookedUp,
    LeftOut,
    Checked(Box<(SourceFile, Settings)>),
}

struct Found {
    /// The file as a scan would read it.
    source: String,
    cells: Vec<Cell>,
    outcome: Outcome,
}

/// A document with its findings.
pub struct Checked<'a> {
    pub source: &'a str,
    pub views: Vec<View<'a>>,
    pub language: Language,
    pub settings: &'a Settings,
    pub outcome: &'a mut Outcome,
    pub cache: &'a Cache,
}

impl Checked<'_> {
    /// In the words of a report, which shows a notebook's cell and not its JSON.
    pub fn describe_fix(&self, site: &Site, fix: &Fix, edits: &[SourceEdit]) -> String {
        let name = if self.views.iter().any(|view| view.cell.is_some()) { "a.ipynb" } else { "" };
        Page::new(name, &Lines::new(self.source)).describe_fix(site, fix, edits)
    }
}

impl Document {
    pub fn file(buffer: Buffer) -> Self {
        let path = uri::path(&buffer.uri);
        let by_name = Language::from_path(path.as_deref().unwrap_or(Path::new(&buffer.uri)));
        // A plug-in may show a notebook as a script, under the notebook's name.
        let is_json = |it: &Language| {
            *it != Language::Notebook || buffer.code().trim_start().starts_with('{')
        };
        let language = by_name.filter(is_json).or(buffer.language);
        let language = language.or_else(|| language_of_script(buffer.text.as_bytes()));
        Document { buffers: vec![buffer], ..Document::new(path, language) }
    }

    pub fn notebook(uri: &str) -> Self {
        let cells = Some(Vec::new());
        Document { cells, ..Document::new(uri::path(uri), Some(Language::Notebook)) }
    }

    fn new(path: Option<PathBuf>, language: Option<Language>) -> Self {
        Document {
            path,
            language,
            buffers: Vec::new(),
            cells: None,
            setup: Setup::NotLookedUp,
            is_due: true,
            writers: Vec::new(),
            found: None,
        }
    }

    pub fn holds(&self, uri: &str) -> bool {
        self.buffers.iter().any(|buffer| buffer.uri == uri)
    }

    /// Its path and its text, which other documents may import or be imported by.
    pub fn unsaved(&self) -> Option<(PathBuf, Vec<u8>)> {
        let is_old = self.buffers.iter().any(|it| uri::has_scheme(&it.uri, GIT_SCHEME));
        let path = self.path.clone().filter(|_| !is_old && self.language.is_some())?;
        Some((path, source(&self.buffers, self.cells.as_deref()).into_bytes()))
    }

    /// Whether the user is waiting for its diagnostics, as against those of what it may affect.
    pub fn is_edited(&self) -> bool {
        self.buffers.iter().any(|buffer| buffer.published.is_none())
    }

    /// The other files that its patterns are written, put together or run in.
    pub fn related_files(&self) -> FxHashSet<PathBuf> {
        let sites = self.found.iter().flat_map(|found| &found.outcome.sites);
        let files = sites.flat_map(|site| {
            let written = site.map.ranges(Span::new(0, site.pattern.text.len()));
            let run = site.uses.iter().flat_map(|it| it.call.iter().chain(&it.input.from_request));
            let places =
                written.into_iter().chain(run.chain(&site.calls).chain([&site.range]).cloned());
            places.filter_map(|range| site.resolve(&range).0)
        });
        files.map(|file| file.path.clone()).collect()
    }

    pub fn outdate(&mut self) {
        (self.found, self.is_due) = (None, true);
    }

    /// Checks it, unless that is done already. `None` if it is not one to check.
    pub fn checked<'a>(
        &'a mut self,
        cache: &'a Cache,
        imports: &mut Imports,
        workspace: &Workspace,
        mut unsaved: FxHashMap<PathBuf, Vec<u8>>,
    ) -> Option<Checked<'a>> {
        let Setup::Checked(setup) = &self.setup else {
            self.writers.clear();
            return None;
        };
        let (file, settings) = &**setup;
        let is_notebook = self.cells.is_some();
        let Found { source, cells, outcome } = self.found.get_or_insert_with(|| {
            let source = source(&self.buffers, self.cells.as_deref());
            let cells = if is_notebook { embedded::cells(&source) } else { Vec::new() };
            let lint = |file: &SourceFile, source: &str, extraction, settings: &Settings| {
                let mut outcome = lint::lint_extracted(source, extraction, settings, cache);
                file.hide_known(source, &mut outcome);
                outcome
            };
            self.writers.clear();
            let check = || {
                unsaved.insert(file.path.clone(), source.clone().into_bytes());
                let projects = Projects::of_texts(workspace, unsaved);
                let mut all = projects.open(&[file], cache, imports, &|| {});
                for (other, opened) in all.split_off(1) {
                    let Ok(Opened { source: file, extraction }) = opened else { continue };
                    let settings = workspace.settings(&other);
                    let outcome = lint(&other, &file.text, extraction, &settings);
                    let has_findings = !outcome.findings.is_empty();
                    self.writers.extend(has_findings.then_some(Writer { file, settings, outcome }));
                }
                Ok(lint(file, &source, all.swap_remove(0).1?.extraction, settings))
            };
            let outcome = guarded(check).flatten().unwrap_or_else(|reason| {
                // Most JSON and YAML is no schema, and no concern of ours.
                let skipped = (!file.language.is_data()).then_some((0..0, reason));
                Outcome { skipped: skipped.into_iter().collect(), ..Outcome::default() }
            });
            Found { source, cells, outcome }
        });
        let buffers = in_order(&self.buffers, self.cells.as_deref());
        let views = match is_notebook {
            true => cells.iter().map(|it| View::new(buffers[it.number - 1], Some(it))).collect(),
            false => buffers.into_iter().map(|buffer| View::new(buffer, None)).collect(),
        };
        Some(Checked { source, views, language: file.language, settings, outcome, cache })
    }
}

fn in_order<'a>(buffers: &'a [Buffer], cells: Option<&[String]>) -> Vec<&'a Buffer> {
    let Some(cells) = cells else { return buffers.iter().collect() };
    cells.iter().filter_map(|uri| buffers.iter().find(|it| it.uri == *uri)).collect()
}

/// The file as it would be saved, so that it is read as in a scan.
fn source(buffers: &[Buffer], cells: Option<&[String]>) -> String {
    if cells.is_none() {
        return buffers.iter().map(Buffer::code).collect();
    }
    let cell = |buffer: &Buffer| {
        let kind = if buffer.language == Some(Language::Python) { "code" } else { "raw" };
        json!({"cell_type": kind, "source": buffer.code()})
    };
    json!({"cells": in_order(buffers, cells).into_iter().map(cell).collect::<Vec<_>>()}).to_string()
}
