//! From the paths on the command line to the files to check.

use std::fs;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow, bail};
use rexamine_extract::Language;
use rustc_hash::FxHashSet;
use serde::Serialize;

use super::decode::holds_schema;
use super::gitignore::IgnoreFiles;
use super::source::{self, Origin};
use super::{SourceFile, Workspace, language_of_script, paths, walk};

const NOT_SOURCE: &str = "it is no kind of file that rexamine reads";
const NOT_REGULAR: &str = "it is not a regular file";

#[derive(Default)]
pub struct Discovered {
    /// In order of name, each once.
    pub files: Vec<SourceFile>,
    pub skipped: Vec<Skipped>,
    /// All of it, if it was asked for, even where it is not to be checked.
    pub standard_input: Option<Vec<u8>>,
}

/// A file, or a part of one, that was not checked.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub struct Skipped {
    pub path: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub line: Option<usize>,
    pub reason: String,
}

impl Workspace {
    pub fn discover(&mut self, named: &[PathBuf], stdin_name: Option<&Path>) -> Result<Discovered> {
        let default = [PathBuf::from(if stdin_name.is_some() { "-" } else { "." })];
        let named = if named.is_empty() { &default } else { named };
        let mut search =
            Search { workspace: self, found: Discovered::default(), links: Vec::new() };
        let mut roots = Vec::new();
        for argument in named {
            if argument.as_os_str() == "-" {
                if search.found.standard_input.is_none() {
                    search.add_standard_input(stdin_name)?;
                }
            } else {
                roots.extend(search.add_named(argument)?);
            }
        }
        search.add_links(&roots)?;
        let mut found = search.found;
        found.files.sort_by(|a, b| (&a.name, &a.path).cmp(&(&b.name, &b.path)));
        found.files.dedup_by(|a, b| a.path == b.path);
        Ok(found)
    }

    /// Whether a walk would leave `path` out: one from `top` if it is there, or else from the
    /// folder of its configuration.
    pub fn would_leave_out(&mut self, path: &Path, top: Option<&Path>) -> Result<bool> {
        let parent = path.parent().unwrap_or(path);
        let top = match top.filter(|top| path.starts_with(top)) {
            Some(top) => top.to_owned(),
            None if !self.options.no_ignore && walk::is_installed(path) => return Ok(true),
            None => {
                let home = self.folder(parent)?.config.home.clone();
                home.filter(|it| path.starts_with(it)).unwrap_or(parent.into())
            }
        };
        if !walk::reaches(&top, path, self.ignore_files_above(&top, &top)) {
            return Ok(true);
        }
        let way: Vec<_> = path.ancestors().take_while(|step| *step != top).collect();
        for step in way.into_iter().rev() {
            if self.excludes(step, step != path || path.is_dir())? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn ignore_files_above(&self, root: &Path, working_folder: &Path) -> Option<IgnoreFiles> {
        (!self.options.no_ignore).then(|| IgnoreFiles::above(root, working_folder))
    }

    fn excludes(&mut self, path: &Path, is_folder: bool) -> Result<bool> {
        Ok(self.exclude.matches(path, is_folder)
            || self.folder(path.parent().unwrap_or(path))?.config.exclude.matches(path, is_folder))
    }
}

struct Search<'a> {
    workspace: &'a mut Workspace,
    found: Discovered,
    /// Symbolic links met on the walk, which wait until it is known what else was found.
    links: Vec<PathBuf>,
}

impl Search<'_> {
    fn is_forced_out(&mut self, path: &Path) -> Result<bool> {
        let top = self.workspace.working_folder.clone();
        Ok(self.workspace.options.force_exclude
            && self.workspace.would_leave_out(path, Some(&top))?)
    }

    fn add_standard_input(&mut self, name: Option<&Path>) -> Result<()> {
        let Some(name) = name else {
            bail!("`-` needs --stdin-filename, which gives the language and the configuration");
        };
        let mut bytes = Vec::new();
        let read = io::stdin().read_to_end(&mut bytes);
        read.map_err(|error| anyhow!("cannot read standard input: {}", paths::describe(&error)))?;
        let path = self.workspace.absolute(name);
        let Some(language) = Language::from_path(&path).or(language_of_script(&bytes)) else {
            bail!("cannot check {}: {NOT_SOURCE}", name.display());
        };
        self.found.standard_input = Some(bytes.clone());
        if !self.is_forced_out(&path)? {
            let file =
                self.workspace.file(path, language, !self.workspace.options.force_exclude)?;
            self.found.files.push(SourceFile { origin: Origin::Stdin(bytes), ..file });
        }
        Ok(())
    }

    /// Gives the real path of a folder that it walked.
    fn add_named(&mut self, argument: &Path) -> Result<Option<PathBuf>> {
        let path = self.workspace.absolute(argument);
        let metadata = match fs::metadata(argument) {
            Ok(metadata) => metadata,
            Err(error) if argument.is_symlink() => {
                self.skip_unreadable(&path, &error);
                return Ok(None);
            }
            Err(error) => bail!("{}: {}", argument.display(), paths::describe(&error)),
        };
        if self.is_forced_out(&path)? {
            return Ok(None);
        }
        if metadata.is_dir() {
            self.walk(&path)?;
            return Ok(path.canonicalize().ok());
        }
        // A hook names every changed file, and means them to be treated as if they were found.
        self.add_file(path, metadata.is_file(), !self.workspace.options.force_exclude)?;
        Ok(None)
    }

    fn walk(&mut self, root: &Path) -> Result<()> {
        // A fault in the configuration counts even where there is nothing to check.
        self.workspace.folder(root)?;
        let above = self.workspace.ignore_files_above(root, &self.workspace.working_folder);
        walk::walk(root, above, |path, kind, has| {
            let Ok(kind) = kind.inspect_err(|error| self.skip_unreadable(path, error)) else {
                return Ok(false);
            };
            self.workspace.folder_with(path.parent().unwrap_or(path), has)?;
            if self
                .workspace
                .excludes(path, kind.is_dir() || (kind.is_symlink() && path.is_dir()))?
            {
                return Ok(false);
            }
            if kind.is_symlink() {
                self.links.push(path.to_owned());
            } else if !kind.is_dir() {
                self.add_file(path.to_owned(), kind.is_file(), false)?;
            }
            Ok(true)
        })
    }

    /// A link to a file is followed unless the file was found anyway. A link to a folder never is.
    fn add_links(&mut self, roots: &[PathBuf]) -> Result<()> {
        if self.links.is_empty() {
            return Ok(());
        }
        let mut links = std::mem::take(&mut self.links);
        links.sort();
        let real_paths = self.found.files.iter().flat_map(|file| file.path.canonicalize());
        let mut seen: FxHashSet<PathBuf> = real_paths.collect();
        for link in links {
            match link.canonicalize() {
                Ok(target) if target.is_dir() => {
                    let home = link.parent().and_then(|parent| parent.canonicalize().ok());
                    if home.is_some_and(|home| home.starts_with(&target)) {
                        self.skip(&link, "it is a symbolic link that loops back to a folder above");
                    } else if !roots.iter().any(|root| target.starts_with(root)) {
                        self.skip(&link, "it is a symbolic link to a folder (name it to check it)");
                    }
                }
                Ok(target) if seen.contains(&target) => {}
                Ok(target) => {
                    if self.add_file(link, target.is_file(), false)? {
                        seen.insert(target);
                    }
                }
                Err(_) if link.extension().is_some() && !walk::is_source(&link) => {}
                Err(error) => self.skip_unreadable(&link, &error),
            }
        }
        Ok(())
    }

    /// Whether it is one to check.
    fn add_file(&mut self, path: PathBuf, is_regular: bool, named: bool) -> Result<bool> {
        if !is_regular {
            if named || walk::is_source(&path) {
                self.skip(&path, NOT_REGULAR);
            }
            return Ok(false);
        }
        match source::language_of(&path, named) {
            Ok(Some(language)) if language.is_data() && !holds_schema(&path, language) => {}
            Ok(Some(language)) => {
                self.found.files.push(self.workspace.file(path, language, named)?);
                return Ok(true);
            }
            Ok(None) if named => self.skip(&path, NOT_SOURCE),
            Ok(None) => {}
            Err(error) => self.skip_unreadable(&path, &error),
        }
        Ok(false)
    }

    fn skip_unreadable(&mut self, path: &Path, error: &io::Error) {
        self.skip(path, format!("cannot read it: {}", paths::describe(error)));
    }

    fn skip(&mut self, path: &Path, reason: impl Into<String>) {
        let path = self.workspace.name_of(path);
        self.found.skipped.push(Skipped { path, line: None, reason: reason.into() });
    }
}
