//! A project that is held in memory.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::{Extraction, File, Files, Language, PatternFunction, Project, TextMatters};

const ROOT: &str = "/project";

struct Memory(Vec<(PathBuf, String)>);

/// What is found in the first of `files` when it alone is named.
pub fn extract_first(files: &[(&str, &str)]) -> Extraction {
    extract_with(files, &|_, _| true)
}

pub fn extract_with(files: &[(&str, &str)], text_matters: TextMatters<'_>) -> Extraction {
    let files = files.iter().map(|(name, text)| (Path::new(ROOT).join(name), (*text).to_owned()));
    let memory = Memory(files.collect());
    let named = [memory.0[0].0.clone()];
    Project::new(ROOT.into(), Arc::new(memory))
        .extract(&named, text_matters, &|| {})
        .swap_remove(0)
        .1
        .unwrap()
}

impl Files for Memory {
    fn is_file(&self, path: &Path) -> bool {
        self.0.iter().any(|(it, _)| it == path)
    }

    fn is_folder(&self, path: &Path) -> bool {
        !self.list(path).is_empty()
    }

    fn list(&self, folder: &Path) -> Vec<String> {
        let inside =
            self.0.iter().filter_map(|(it, _)| it.strip_prefix(folder).ok()?.iter().next());
        inside.map(|it| it.to_string_lossy().into_owned()).collect()
    }

    fn is_in_project(&self, path: &Path, root: &Path) -> bool {
        path.starts_with(root)
    }

    fn source(&self, path: &Path) -> Result<Arc<File>, String> {
        let (text, language) =
            self.manifest(path).zip(Language::from_path(path)).ok_or("no source")?;
        Ok(Arc::new(File {
            path: path.to_owned(),
            name: path.display().to_string(),
            text,
            language,
        }))
    }

    fn manifest(&self, path: &Path) -> Option<String> {
        self.0.iter().find(|(it, _)| it == path).map(|(_, text)| text.clone())
    }

    fn sources(&self, _: &Path, _: &(dyn Fn() -> bool + Sync)) -> Vec<PathBuf> {
        self.0
            .iter()
            .map(|(it, _)| it.clone())
            .filter(|it| Language::from_path(it).is_some())
            .collect()
    }

    fn functions(&self, _: &Path) -> Vec<PatternFunction> {
        Vec::new()
    }

    fn is_test(&self, _: &Path, _: &Path) -> bool {
        false
    }

    fn is_vendored(&self, _: &Path, _: &Path) -> bool {
        false
    }
}
