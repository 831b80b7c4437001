//! The file system as the extractor sees it.

use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rayon::prelude::*;
use rexamine_extract::{Extraction, File, Files, Language, PatternFunction, is_project_root};
use rustc_hash::FxHashMap;

use super::config::{Folder, settings_text};
use super::gitattributes::is_marked_vendored;
use super::source::read_file;
use super::walk::project_sources;
use super::{Decoded, Origin, SourceFile, Workspace, decode, git, paths, purpose};

/// How much is looked through for importers where no repository or manifest says where the project
/// ends. The folder may be a home or a root.
const MAX_LOOSE_ENTRIES: usize = 20_000;

/// What is the same for all the projects of a run.
pub struct Shared {
    working_folder: PathBuf,
    unsaved: FxHashMap<PathBuf, Vec<u8>>,
    /// What is unsaved is text already, whatever encoding it declares.
    pub is_unsaved_text: bool,
    /// For the configuration of the files that were not named.
    workspace: Mutex<Workspace>,
    /// For a folder and a language, the nearest folder that a repository or a manifest marks.
    roots: Mutex<FxHashMap<(OsString, Language), Option<PathBuf>>>,
    tops: Mutex<FxHashMap<OsString, Option<PathBuf>>>,
}

/// One for each project, so that what is learnt of its files goes with it.
pub struct Disk {
    shared: Arc<Shared>,
    /// A string hashes far faster than a path.
    named: FxHashMap<OsString, SourceFile>,
    /// Many imports lead to the same few places.
    real_paths: Mutex<FxHashMap<OsString, Option<PathBuf>>>,
    are_files: Mutex<FxHashMap<OsString, bool>>,
    /// The files that may have bytes which their encoding does not allow.
    doubtful: Mutex<FxHashMap<PathBuf, Decoded>>,
}

/// A panic while a lock was held leaves only a cache behind.
fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

fn remembered<T: Clone>(
    answers: &Mutex<FxHashMap<OsString, T>>,
    path: &Path,
    ask: impl FnOnce(&Path) -> T,
) -> T {
    let known = locked(answers).get(path.as_os_str()).cloned();
    known.unwrap_or_else(|| {
        let answer = ask(path);
        locked(answers).insert(path.into(), answer.clone());
        answer
    })
}

impl Shared {
    pub fn new(workspace: &Workspace, unsaved: FxHashMap<PathBuf, Vec<u8>>) -> Self {
        Shared {
            working_folder: workspace.working_folder.clone(),
            unsaved,
            is_unsaved_text: false,
            workspace: Mutex::new(workspace.clone()),
            roots: Mutex::default(),
            tops: Mutex::default(),
        }
    }
}

impl Disk {
    pub fn new<'a>(shared: Arc<Shared>, named: impl Iterator<Item = &'a SourceFile>) -> Self {
        Disk {
            shared,
            named: named.map(|file| (file.path.clone().into(), file.clone())).collect(),
            real_paths: Mutex::default(),
            are_files: Mutex::default(),
            doubtful: Mutex::default(),
        }
    }

    /// Skips the patterns of a file that have bytes which its encoding does not allow.
    pub fn skip_doubtful(&self, path: &Path, extraction: &mut Extraction) {
        let Some(decoded) = locked(&self.doubtful).remove(path) else { return };
        extraction.sites.retain(|site| {
            let Some(doubt) = decoded.doubt(site) else { return true };
            extraction.skipped.extend(site.is_at_home().then(|| (site.range.clone(), doubt)));
            false
        });
    }

    /// `None` if a scan of its project would leave it out.
    pub fn file(&self, path: PathBuf, root: &Path) -> Option<SourceFile> {
        if let Some(named) = self.named.get(path.as_os_str()) {
            return Some(named.clone());
        }
        let (mut workspace, language) =
            (locked(&self.shared.workspace), Language::from_path(&path)?);
        (!workspace.would_leave_out(&path, Some(root)).ok()?)
            .then(|| workspace.file(path, language, false).ok())?
    }

    fn folder_of(&self, path: &Path) -> Arc<Folder> {
        match self.named.get(path.as_os_str()) {
            Some(file) => file.folder.clone(),
            None => locked(&self.shared.workspace)
                .folder(path.parent().unwrap_or(path))
                .unwrap_or_default(),
        }
    }

    fn marked_root(&self, folder: &Path, language: Language) -> Option<PathBuf> {
        let key = (folder.into(), language);
        if let Some(known) = locked(&self.shared.roots).get(&key) {
            return known.clone();
        }
        let root = match is_project_root(folder, language, self) {
            true => Some(folder.to_owned()),
            false => folder.parent().and_then(|parent| self.marked_root(parent, language)),
        };
        locked(&self.shared.roots).insert(key, root.clone());
        root
    }

    /// Without a repository or a manifest, it is the working folder, or else the file's own.
    pub fn root_of(&self, path: &Path, language: Language) -> PathBuf {
        let folder = path.parent().unwrap_or(path);
        self.marked_root(folder, language).unwrap_or_else(|| {
            let outside_packages = || {
                folder.ancestors().find(|it| !it.join("__init__.py").is_file()).unwrap_or(folder)
            };
            if path.starts_with(&self.shared.working_folder) {
                self.shared.working_folder.clone()
            } else {
                outside_packages().to_owned()
            }
        })
    }

    fn has_root(&self, path: &Path, root: &Path) -> bool {
        let (folder, language) = match Language::from_path(path) {
            Some(language) => (path.parent().unwrap_or(path), language),
            None => (path, Language::Python),
        };
        path.starts_with(root) && self.marked_root(folder, language).is_none_or(|it| it == root)
    }

    /// The system would look at each folder on the way again for every file.
    fn real_path(&self, path: &Path) -> Option<PathBuf> {
        remembered(&self.real_paths, path, |path| match (path.parent(), path.file_name()) {
            (Some(folder), Some(name)) if !path.is_symlink() => {
                Some(self.real_path(folder)?.join(name))
            }
            _ => path.canonicalize().ok(),
        })
    }

    fn top(&self, root: &Path) -> Option<PathBuf> {
        remembered(&self.shared.tops, root, |root| git::top(root).map(Path::to_owned))
    }

    /// Its path from the top of its repository, or else from that of its project.
    fn in_repository<'a>(&self, path: &'a Path, root: &Path) -> &'a Path {
        let top = self.top(root);
        let top = top
            .as_deref()
            .or(root
                .starts_with(&self.shared.working_folder)
                .then_some(&self.shared.working_folder))
            .unwrap_or(root);
        path.strip_prefix(top).unwrap_or(path)
    }
}

impl Files for Disk {
    fn is_file(&self, path: &Path) -> bool {
        remembered(&self.are_files, path, |path| {
            self.named.contains_key(path.as_os_str())
                || self.shared.unsaved.contains_key(path)
                || path.is_file()
        })
    }

    fn is_folder(&self, path: &Path) -> bool {
        path.is_dir()
    }

    fn list(&self, folder: &Path) -> Vec<String> {
        fs::read_dir(folder)
            .into_iter()
            .flatten()
            .flatten()
            .filter_map(|it| it.file_name().into_string().ok())
            .collect()
    }

    fn is_in_project(&self, path: &Path, root: &Path) -> bool {
        let leads_out = || {
            let real = self.real_path(path).zip(self.real_path(root));
            real.is_some_and(|(path, root)| !path.starts_with(root))
        };
        let is_installed =
            || path.strip_prefix(root).is_ok_and(|it| it.iter().any(|part| part == "node_modules"));
        self.has_root(path, root)
            && (self.named.contains_key(path.as_os_str()) || !is_installed())
            && !leads_out()
    }

    fn source(&self, path: &Path) -> Result<Arc<File>, String> {
        let named = self.named.get(path.as_os_str());
        let language = named
            .map(|it| it.language)
            .or_else(|| Language::from_path(path))
            .ok_or("it is not source code")?;
        let bytes = match (self.shared.unsaved.get(path), named.map(|it| &it.origin)) {
            (Some(bytes), _) | (_, Some(Origin::Stdin(bytes))) => bytes.clone(),
            _ => read_file(path)?,
        };
        named.map_or(Ok(()), |file| file.admit(&bytes))?;
        let text = if self.shared.is_unsaved_text && self.shared.unsaved.contains_key(path) {
            String::from_utf8_lossy(&bytes).into_owned()
        } else {
            let decoded = decode(bytes, language).map_err(|binary| binary.to_string())?;
            if named.is_some() && decoded.text.contains(char::REPLACEMENT_CHARACTER) {
                locked(&self.doubtful).insert(path.to_owned(), decoded.clone());
            }
            decoded.text
        };
        let name = named.map_or_else(
            || paths::relative(&self.shared.working_folder, path),
            |it| it.name.clone(),
        );
        Ok(Arc::new(File { path: path.to_owned(), name, text, language }))
    }

    fn manifest(&self, path: &Path) -> Option<String> {
        path.is_file().then(|| read_file(path).ok())?.map(|bytes| settings_text(&bytes))
    }

    fn sources(&self, root: &Path, is_wanted: &(dyn Fn() -> bool + Sync)) -> Vec<PathBuf> {
        let is_marked = locked(&self.shared.roots).values().flatten().any(|it| it == root);
        let goes_on = |seen| (is_marked || seen < MAX_LOOSE_ENTRIES) && is_wanted();
        let mut sources = project_sources(root, goes_on);
        sources.extend(self.shared.unsaved.keys().filter(|it| !it.exists()).cloned());
        sources.into_par_iter().filter(|path| is_wanted() && self.has_root(path, root)).collect()
    }

    fn functions(&self, path: &Path) -> Vec<PatternFunction> {
        self.folder_of(path).config.functions.clone()
    }

    fn is_test(&self, path: &Path, root: &Path) -> bool {
        let by_convention = || {
            purpose::is_test(
                self.in_repository(path, root),
                path.strip_prefix(root).unwrap_or(path),
            )
        };
        self.folder_of(path).config.is_test(path).unwrap_or_else(by_convention)
    }

    fn is_vendored(&self, path: &Path, root: &Path) -> bool {
        is_marked_vendored(path, self.top(root).as_deref().unwrap_or(root))
            .unwrap_or_else(|| purpose::is_vendored(self.in_repository(path, root)))
    }
}
