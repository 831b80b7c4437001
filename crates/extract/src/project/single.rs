//! A text that stands by itself, as a project of one file.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{Files, Project};
use crate::{Extraction, File, Language, PatternFunction};

struct Single {
    file: Arc<File>,
    functions: Vec<PatternFunction>,
}

/// The patterns of `source`, with nothing known of any other file.
pub fn extract(source: &str, language: Language, functions: &[PatternFunction]) -> Extraction {
    let path = PathBuf::from("/source");
    let file = Arc::new(File {
        path: path.clone(),
        name: String::new(),
        text: source.to_owned(),
        language,
    });
    let project =
        Project::new("/".into(), Arc::new(Single { file, functions: functions.to_vec() }));
    let (_, extracted) = project.extract(&[path], &|_, _| true, &|| {}).swap_remove(0);
    extracted.unwrap_or_else(|cause| Extraction {
        skipped: vec![(0..0, cause)],
        ..Extraction::default()
    })
}

impl Files for Single {
    fn is_file(&self, _: &Path) -> bool {
        false
    }

    fn is_folder(&self, _: &Path) -> bool {
        false
    }

    fn list(&self, _: &Path) -> Vec<String> {
        Vec::new()
    }

    fn is_in_project(&self, _: &Path, _: &Path) -> bool {
        false
    }

    fn source(&self, _: &Path) -> Result<Arc<File>, String> {
        Ok(self.file.clone())
    }

    fn manifest(&self, _: &Path) -> Option<String> {
        None
    }

    fn sources(&self, _: &Path, _: &(dyn Fn() -> bool + Sync)) -> Vec<PathBuf> {
        Vec::new()
    }

    fn functions(&self, _: &Path) -> Vec<PatternFunction> {
        self.functions.clone()
    }

    fn is_test(&self, _: &Path, _: &Path) -> bool {
        false
    }

    fn is_vendored(&self, _: &Path, _: &Path) -> bool {
        false
    }
}
