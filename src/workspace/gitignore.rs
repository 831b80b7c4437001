//! What git ignores.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use gix_ignore::glob::Pattern;
use gix_ignore::glob::pattern::Case;
use gix_ignore::glob::wildmatch::Mode;

use super::git::{self, Repository};

/// The ignore files that hold for the entries of one folder.
#[derive(Clone, Default)]
pub struct IgnoreFiles {
    /// Outermost first.
    files: Vec<Arc<IgnoreFile>>,
    repository: Option<Arc<Repository>>,
    /// The folder is ignored, and was entered for the tracked files in it.
    is_ignored: bool,
}

struct IgnoreFile {
    /// The length of its folder's path, with the slash.
    prefix: usize,
    patterns: Vec<Pattern>,
}

impl IgnoreFiles {
    /// Those above `root`: up to the repository's top or, outside one, the working folder.
    /// None apply if they ignore `root` itself, for then it was named in spite of them.
    pub fn above(root: &Path, working_folder: &Path) -> Self {
        let top = git::top(root).unwrap_or(working_folder);
        let way: Vec<_> = root.ancestors().take_while(|folder| folder.starts_with(top)).collect();
        let mut ignore = IgnoreFiles::default();
        for pair in way.windows(2).rev() {
            ignore = ignore.inside(pair[1], |name| pair[1].join(name).exists());
            if ignore.matches(pair[0], true) {
                ignore.files.clear();
            }
        }
        ignore
    }

    /// Those for the entries of `folder`, which is one of ours. `has` tells which entries it has.
    pub fn inside(&self, folder: &Path, has: impl Fn(&str) -> bool) -> Self {
        let mut inner = IgnoreFiles::default();
        if has(".git") {
            let repository = Repository::at(folder);
            inner.add(folder, &repository.exclude_file());
            inner.repository = Some(Arc::new(repository));
        } else {
            inner = IgnoreFiles { is_ignored: self.matches(folder, true), ..self.clone() };
        }
        if has(".gitignore") {
            inner.add(folder, &folder.join(".gitignore"));
        }
        inner
    }

    /// As in git, what is tracked is not ignored.
    pub fn ignores(&self, path: &Path, is_folder: bool) -> bool {
        let is_tracked = |it: &Arc<Repository>| it.tracks(&slashed(path)[prefix_of(&it.top)..]);
        self.matches(path, is_folder) && !self.repository.as_ref().is_some_and(is_tracked)
    }

    fn add(&mut self, folder: &Path, file: &Path) {
        let Some(bytes) = git::read_regular(file) else { return };
        let patterns = gix_ignore::parse(&bytes, false).map(|(pattern, ..)| pattern).collect();
        self.files.push(Arc::new(IgnoreFile { prefix: prefix_of(folder), patterns }));
    }

    fn matches(&self, path: &Path, is_folder: bool) -> bool {
        let path = slashed(path);
        let last_match = |file: &Arc<IgnoreFile>| {
            let name = &path[file.prefix..];
            let found = file.patterns.iter().rfind(matching(name, is_folder));
            found.map(|pattern| !pattern.is_negative())
        };
        self.is_ignored || self.files.iter().rev().find_map(last_match) == Some(true)
    }
}

/// A test of whether a pattern matches `name`, which is from the pattern's folder and has `/`.
pub(super) fn matching(name: &[u8], is_folder: bool) -> impl Fn(&&Pattern) -> bool {
    let last_part = memchr::memrchr(b'/', name).map(|slash| slash + 1);
    let (case, mode) = (Case::Sensitive, Mode::NO_MATCH_SLASH_LITERAL);
    move |it| it.matches_repo_relative_path(name.into(), last_part, Some(is_folder), case, mode)
}

/// The files that could change whether `path` is ignored, whether or not they exist.
pub fn deciding_files(path: &Path) -> Vec<PathBuf> {
    let repository = git::top(path).map(Repository::at);
    let folders = path.ancestors().skip(1);
    let folders =
        folders.take_while(|it| repository.as_ref().is_none_or(|r| it.starts_with(&r.top)));
    let own = repository.iter().flat_map(|it| [it.exclude_file(), it.index_file()]);
    folders.map(|folder| folder.join(".gitignore")).chain(own).collect()
}

fn slashed(path: &Path) -> Vec<u8> {
    let slash = |&byte: &u8| if std::path::is_separator(byte.into()) { b'/' } else { byte };
    path.as_os_str().as_encoded_bytes().iter().map(slash).collect()
}

fn prefix_of(folder: &Path) -> usize {
    let folder = slashed(folder);
    folder.len() + usize::from(!folder.ends_with(b"/"))
}
