//! Which configuration holds in which folder.

use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Result, anyhow};
use rexamine_extract::Language;
use rustc_hash::FxHashMap;

use super::config::{self, Config, FailOn, Folder, Overrides, Place};
use super::globs::Globs;
use super::source::Origin;
use super::{Baseline, SourceFile, paths};
use crate::lint::Settings;

/// What the command line says.
#[derive(Clone, Debug, Default)]
pub struct Options {
    pub config: Option<PathBuf>,
    pub baseline: Option<PathBuf>,
    /// Use none, whatever the configuration says.
    pub no_baseline: bool,
    pub exclude: Vec<String>,
    pub force_exclude: bool,
    pub no_ignore: bool,
    pub overrides: Overrides,
}

#[derive(Clone)]
pub struct Workspace {
    pub working_folder: PathBuf,
    pub(super) options: Options,
    pub(super) exclude: Globs,
    /// From `--config`, in place of any that would be found.
    given: Option<Arc<Config>>,
    /// A string hashes far faster than a path.
    folders: FxHashMap<OsString, Arc<Folder>>,
    baselines: FxHashMap<PathBuf, Arc<Baseline>>,
    /// Every file that was looked for, and what it held.
    consulted: FxHashMap<PathBuf, Option<Vec<u8>>>,
}

impl Workspace {
    pub fn new(options: Options) -> Result<Self> {
        let working_folder = std::env::current_dir()
            .map_err(|error| anyhow!("no working folder: {}", paths::describe(&error)))?;
        let exclude = Globs::new(&[&working_folder], &options.exclude)
            .map_err(|(_, cause)| anyhow!("--exclude: {cause}"))?;
        let (folders, baselines, consulted) = Default::default();
        let mut workspace = Workspace {
            working_folder,
            options,
            exclude,
            given: None,
            folders,
            baselines,
            consulted,
        };
        if let Some(name) = &workspace.options.config {
            let path = workspace.absolute(name);
            let bytes = fs::read(&path)
                .map_err(|error| anyhow!("{}: {}", name.display(), paths::describe(&error)))?;
            workspace.given = Some(Arc::new(config::read(&bytes, &workspace.place(&path))?));
            workspace.consulted.insert(path, Some(bytes));
        }
        if let Some(name) = &workspace.options.baseline {
            workspace.baseline(workspace.absolute(name))?;
        }
        Ok(workspace)
    }

    pub fn absolute(&self, path: &Path) -> PathBuf {
        paths::absolute(&self.working_folder, path)
    }

    pub fn name_of(&self, path: &Path) -> String {
        paths::relative(&self.working_folder, path)
    }

    /// `path` is absolute, and need not exist.
    pub fn file(&mut self, path: PathBuf, language: Language, named: bool) -> Result<SourceFile> {
        let folder = self.folder(path.parent().unwrap_or(&path))?;
        let flagged = self.options.baseline.as_ref().map(|name| self.absolute(name));
        let baseline = flagged.or_else(|| folder.config.baseline.clone());
        let baseline = baseline.filter(|_| !self.options.no_baseline);
        Ok(SourceFile {
            baseline: baseline.map(|path| self.baseline(path)).transpose()?,
            folder,
            skip_if_minified: !self.options.no_ignore && !named,
            ..self.unconfigured_file(path, language)
        })
    }

    pub fn unconfigured_file(&self, path: PathBuf, language: Language) -> SourceFile {
        let (name, folder, origin) = (self.name_of(&path), Arc::default(), Origin::Disk);
        SourceFile { path, name, language, origin, baseline: None, folder, skip_if_minified: false }
    }

    pub fn settings(&self, file: &SourceFile) -> Settings {
        file.folder.config.settings(&file.path, &self.options.overrides, &file.folder.declared)
    }

    pub fn fail_on(&self, file: &SourceFile) -> FailOn {
        file.folder.config.fail_on(&self.options.overrides)
    }

    /// Whether a file that the configuration came from has changed, appeared or gone.
    pub fn is_stale(&self) -> bool {
        self.consulted.iter().any(|(path, bytes)| contents(path).ok().flatten() != *bytes)
    }

    pub(super) fn folder(&mut self, path: &Path) -> Result<Arc<Folder>> {
        self.folder_with(path, &|_| true)
    }

    /// The same where its listing says which names it `has`, so that no others are looked for.
    pub(super) fn folder_with(
        &mut self,
        path: &Path,
        has: &dyn Fn(&str) -> bool,
    ) -> Result<Arc<Folder>> {
        if let Some(folder) = self.folders.get(path.as_os_str()) {
            return Ok(folder.clone());
        }
        let mut config = self.given.clone();
        let own_file = path.join("rexamine.toml");
        if config.is_none()
            && has("rexamine.toml")
            && let Some(bytes) = self.consult(&own_file)?
        {
            config = Some(Arc::new(config::read(&bytes, &self.place(&own_file))?));
        }
        let pyproject = path.join("pyproject.toml");
        if config.is_none()
            && has("pyproject.toml")
            && let Some(bytes) = self.consult(&pyproject)?
        {
            config = config::read_pyproject(&bytes, &self.place(&pyproject))?.map(Arc::new);
        }
        let outer = match path.parent() {
            // A fault in a configuration further out is no concern of this one.
            Some(parent) if config.is_some() => self.folder(parent).unwrap_or_default(),
            Some(parent) => self.folder(parent)?,
            None => Arc::default(),
        };
        let read = |name: &str| {
            let bytes = has(name).then(|| self.consult(&path.join(name)))?;
            Some(config::settings_text(&bytes.ok()??))
        };
        let declared = outer.declared.within(read);
        let config = config.unwrap_or_else(|| outer.config.clone());
        let folder = Arc::new(Folder { config, declared });
        self.folders.insert(path.into(), folder.clone());
        Ok(folder)
    }

    fn baseline(&mut self, path: PathBuf) -> Result<Arc<Baseline>> {
        if let Some(baseline) = self.baselines.get(&path) {
            return Ok(baseline.clone());
        }
        let (bytes, name) = (self.consult(&path)?, self.name_of(&path));
        let bytes = bytes.ok_or_else(|| {
            anyhow!("the baseline {name} does not exist; create it with --write-baseline {name}")
        })?;
        let baseline = Baseline::read(&path, &bytes).map_err(|cause| anyhow!("{name}: {cause}"))?;
        Ok(self.baselines.entry(path).or_insert(Arc::new(baseline)).clone())
    }

    fn place<'a>(&'a self, path: &'a Path) -> Place<'a> {
        Place { path, working_folder: &self.working_folder }
    }

    fn consult(&mut self, path: &Path) -> Result<Option<Vec<u8>>> {
        let read = contents(path);
        let found = || read.as_ref().ok().cloned().flatten();
        self.consulted.entry(path.to_owned()).or_insert_with(found);
        read.map_err(|error| anyhow!("{}: {}", self.name_of(path), paths::describe(&error)))
    }
}

/// Only a regular file is opened: a pipe would never answer.
fn contents(path: &Path) -> std::io::Result<Option<Vec<u8>>> {
    path.is_file().then(|| fs::read(path)).transpose()
}

#[cfg(test)]
mod tests {
    use rexamine_analysis::rewrite::targets::Runtime;

    use super::*;

    #[test]
    fn the_oldest_python_is_the_flags_or_the_keys_or_the_projects() {
        let project = tempfile::tempdir().unwrap();
        let oldest = |python| {
            let overrides = Overrides { python, ..Overrides::default() };
            let mut workspace =
                Workspace::new(Options { overrides, ..Options::default() }).unwrap();
            let file = workspace.file(project.path().join("src/a.py"), Language::Python, true);
            workspace.settings(&file.unwrap()).targets.floor(Runtime::Python).unwrap().version
        };
        let write = |name, text| fs::write(project.path().join(name), text).unwrap();
        write("pyproject.toml", "[project]\nrequires-python = '>=3.8'");
        write("rexamine.toml", "");
        assert_eq!(oldest(None), (3, 8));
        write("rexamine.toml", "target-python = 3.10");
        assert_eq!(oldest(None), (3, 10));
        assert_eq!(oldest(Some((3, 12))), (3, 12));
    }
}
