//! The projects that some files belong to.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use rexamine_extract::{Extraction, File, Imports, Project};
use rustc_hash::FxHashMap;

use super::disk::{Disk, Shared};
use super::{Origin, SourceFile, Workspace};
use crate::lint::{self, Cache};

/// A file's text and its patterns.
pub struct Opened {
    /// The text is left out where there is nothing to say of it.
    pub source: Arc<File>,
    pub extraction: Extraction,
}

pub struct Projects(Arc<Shared>);

impl Projects {
    /// `unsaved` are contents to take in place of those on disk.
    pub fn new(workspace: &Workspace, unsaved: FxHashMap<PathBuf, Vec<u8>>) -> Self {
        Projects(Arc::new(Shared::new(workspace, unsaved)))
    }

    /// The same with the UTF-8 texts of an editor's documents.
    pub fn of_texts(workspace: &Workspace, texts: FxHashMap<PathBuf, Vec<u8>>) -> Self {
        let mut shared = Shared::new(workspace, texts);
        shared.is_unsaved_text = true;
        Projects(Arc::new(shared))
    }

    /// `files`, project by project. The largest come first, so that the others fill its gaps.
    pub fn groups<'a>(&self, files: &'a [SourceFile]) -> Vec<Vec<&'a SourceFile>> {
        // Standard input may stand for a file that marks a project, and is not on disk.
        let disk = Disk::new(self.0.clone(), files.iter().filter(|it| it.origin != Origin::Disk));
        let mut groups = BTreeMap::<PathBuf, Vec<&SourceFile>>::new();
        for file in files {
            groups.entry(disk.root_of(&file.path, file.language)).or_default().push(file);
        }
        let mut groups: Vec<_> = groups.into_values().collect();
        groups.sort_by_key(|files| Reverse(files.len()));
        groups
    }

    /// Opens the named files of one project, in order, and after them any other that writes some
    /// text of their patterns. An error says why a file is skipped. `imports` is kept for the next time.
    pub fn open(
        &self,
        group: &[&SourceFile],
        cache: &Cache,
        imports: &mut Imports,
        done: &(dyn Fn() + Sync),
    ) -> Vec<(SourceFile, Result<Opened, String>)> {
        let Some(first) = group.first() else { return Vec::new() };
        let disk = Arc::new(Disk::new(self.0.clone(), group.iter().copied()));
        let root = disk.root_of(&first.path, first.language);
        let text_matters = |pattern: &_, mode| lint::has_findings(pattern, mode, cache);
        let project = Project::after(std::mem::take(imports), root.clone(), disk.clone());
        let paths: Vec<_> = group.iter().map(|it| it.path.clone()).collect();
        let extracted = project.extract(&paths, &text_matters, done);
        *imports = project.into_imports();
        let opened = extracted.into_iter().filter_map(|(path, extraction)| {
            let file = disk.file(path, &root)?;
            let opened = extraction.map(|mut extraction| {
                disk.skip_doubtful(&file.path, &mut extraction);
                let source = extraction.file.clone().unwrap_or_else(|| without_text(&file));
                Opened { source, extraction }
            });
            Some((file, opened))
        });
        opened.collect()
    }
}

fn without_text(SourceFile { path, name, language, .. }: &SourceFile) -> Arc<File> {
    let (path, name) = (path.clone(), name.clone());
    Arc::new(File { path, name, text: String::new(), language: *language })
}
