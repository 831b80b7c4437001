//! A project: its files, how they import each other, and the patterns of each.
//!
//! Each file is evaluated by itself, and what all of them saw is then put together. To check only
//! some files, the others that could use their names are found by a search of the text, so that a
//! file has the same patterns and uses however it is reached.

mod computed;
mod importers;
mod leads;
mod manifest;
mod mentions;
mod offers;
mod resolve;
mod single;
mod stakes;
mod stars;
mod versions;

use std::ffi::{OsStr, OsString};
use std::hash::Hash;
use std::panic::{self, AssertUnwindSafe};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

pub use manifest::is_project_root;
use rayon::prelude::*;
use rustc_hash::FxHashMap;
pub use single::extract;
pub use stakes::TextMatters;

use self::computed::ComputedImports;
use self::manifest::Audience;
use crate::eval::{self, Loader};
use crate::ir::{Family, FileId, Module, Name};
use crate::libraries::{Libraries, PatternFunction, may_take_patterns_in_rust};
use crate::lower;
use crate::sites::{self, Evaluated, Source};
use crate::{Extraction, File};

/// The bytes of source whose lowered form is kept for the files that import them. With fewer
/// than a project's core has, every file parses it again.
const MAX_KEPT_BYTES: usize = 32 << 20;

/// The file system, as far as extraction needs it. Every path is absolute.
pub trait Files: Send + Sync {
    fn is_file(&self, path: &Path) -> bool;
    fn is_folder(&self, path: &Path) -> bool;
    /// The names in a folder.
    fn list(&self, folder: &Path) -> Vec<String>;
    /// Whether `path` belongs to the project at `root`: not to one within it, or by a link to one outside.
    fn is_in_project(&self, path: &Path, root: &Path) -> bool;
    /// The error says why it cannot be read.
    fn source(&self, path: &Path) -> Result<Arc<File>, String>;
    fn manifest(&self, path: &Path) -> Option<String>;
    /// The source files under `root` that belong to the project. The list may be cut short once it
    /// is no longer wanted.
    fn sources(&self, root: &Path, is_wanted: &(dyn Fn() -> bool + Sync)) -> Vec<PathBuf>;
    /// The functions that the configuration names for a file.
    fn functions(&self, path: &Path) -> Vec<PatternFunction>;
    /// Whether it is a test, a benchmark, an example or a build script.
    fn is_test(&self, path: &Path, root: &Path) -> bool;
    fn is_vendored(&self, path: &Path, root: &Path) -> bool;
}

pub struct Project {
    pub(crate) root: PathBuf,
    pub(crate) files: Arc<dyn Files>,
    audiences: [OnceLock<Audience>; 3],
    has_no_regex_crate: OnceLock<bool>,
    paths: Mutex<Paths>,
    modules: Mutex<Modules>,
    earlier: FxHashMap<FileId, Arc<Module>>,
    resolved: Answers<(FileId, Family, Name), Option<FileId>>,
    submodules: Answers<(FileId, Name), Option<FileId>>,
    defined: Answers<(FileId, Name), bool>,
    starred: Answers<FileId, stars::Starred>,
    aliases: Mutex<FxHashMap<PathBuf, Arc<resolve::Aliases>>>,
    /// Those of the files that have been read, for each language.
    computed_imports: [Mutex<ComputedImports>; 3],
}

/// The files that one look at a project imported. The next parses only those that have changed.
#[derive(Default)]
pub struct Imports {
    paths: Paths,
    modules: FxHashMap<FileId, Arc<Module>>,
}

#[derive(Default)]
struct Paths {
    /// A string hashes far faster than a path.
    ids: FxHashMap<OsString, FileId>,
    all: Vec<PathBuf>,
}

#[derive(Default)]
struct Modules {
    by_file: FxHashMap<FileId, Arc<OnceLock<Lowered>>>,
    bytes: usize,
}

/// Or why the file cannot be read.
type Lowered = Result<Arc<Module>, String>;

/// What one file came to, or why it could not be read.
pub type Extracted = (PathBuf, Result<Extraction, String>);

/// A panic while a lock was held leaves only a cache behind.
fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

type Answers<K, V> = Mutex<FxHashMap<K, V>>;

/// The answer about `key`, which `ask` gives the first time.
fn remembered<K: Eq + Hash, V: Clone>(
    answers: &Answers<K, V>,
    key: K,
    ask: impl FnOnce() -> V,
) -> V {
    let known = locked(answers).get(&key).cloned();
    known.unwrap_or_else(|| {
        let answer = ask();
        locked(answers).insert(key, answer.clone());
        answer
    })
}

impl Project {
    pub fn new(root: PathBuf, files: Arc<dyn Files>) -> Self {
        Project::after(Imports::default(), root, files)
    }

    pub fn after(imports: Imports, root: PathBuf, files: Arc<dyn Files>) -> Self {
        Project {
            root,
            files,
            paths: Mutex::new(imports.paths),
            earlier: imports.modules,
            audiences: Default::default(),
            has_no_regex_crate: OnceLock::new(),
            modules: Mutex::default(),
            resolved: Answers::default(),
            submodules: Answers::default(),
            defined: Answers::default(),
            starred: Answers::default(),
            aliases: Mutex::default(),
            computed_imports: Default::default(),
        }
    }

    pub fn into_imports(self) -> Imports {
        let slots = std::mem::take(&mut locked(&self.modules).by_file).into_iter();
        let modules = slots.filter_map(|(file, slot)| Some((file, slot.get()?.clone().ok()?)));
        Imports { paths: std::mem::take(&mut locked(&self.paths)), modules: modules.collect() }
    }

    /// The patterns of each of `named`, in order. After them come the other files in which some
    /// text of those patterns is written. `done` is called once for each of `named`.
    pub fn extract(
        &self,
        named: &[PathBuf],
        text_matters: TextMatters<'_>,
        done: &(dyn Fn() + Sync),
    ) -> Vec<Extracted> {
        let evaluate_named = |lists_offers| {
            let evaluate = |path: &PathBuf| {
                let evaluated = self.evaluate(path, lists_offers);
                done();
                evaluated
            };
            named.par_iter().with_max_len(1).map(evaluate).collect()
        };
        let evaluated = self.with_importers(named, evaluate_named, text_matters);
        sites::gather(self, named, evaluated)
    }

    /// The same from what `observers` alone do with them.
    pub(crate) fn extract_as_seen_by(
        &self,
        path: &Path,
        observers: &[PathBuf],
    ) -> Option<Extraction> {
        let others = observers.iter().map(PathBuf::as_path).filter(|&it| it != path);
        let evaluated =
            [path].into_iter().chain(others).map(|it| self.evaluate(it, false)).collect();
        sites::gather(self, &[path.to_owned()], evaluated).swap_remove(0).1.ok()
    }

    fn evaluate(&self, path: &Path, lists_offers: bool) -> Result<Evaluated, String> {
        self.evaluate_with(path, lists_offers, || {
            self.module(self.id_of(path), false).inspect(|it| self.note_computed_imports(&it.file))
        })
    }

    fn evaluate_with(
        &self,
        path: &Path,
        lists_offers: bool,
        lowered: impl FnOnce() -> Lowered,
    ) -> Result<Evaluated, String> {
        let work = || {
            let functions = self.files.functions(path);
            let module = match self.rust_without_patterns(path).filter(|_| functions.is_empty()) {
                Some(file) => Arc::new(Module {
                    id: self.id_of(path),
                    ..Module::empty(file, Family::Rust, None)
                }),
                None => lowered()?,
            };
            let libraries = Libraries::new(module.family, functions);
            let observed = eval::evaluate(&module, self, &libraries, lists_offers);
            Ok(Evaluated::new(observed, &module, self.files.is_test(path, &self.root)))
        };
        panic::catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|payload| {
            let owned = payload.downcast_ref::<String>().map(String::as_str);
            Err(format!(
                "a bug in rexamine: {}",
                owned.or(payload.downcast_ref::<&str>().copied()).unwrap_or("no message")
            ))
        })
    }

    fn note_computed_imports(&self, file: &File) {
        let found = ComputedImports::of(file);
        locked(&self.computed_imports[lower::family(file.language) as usize]).extend(found);
    }

    /// A Rust file need not be parsed if neither it nor its package names anything that takes a pattern.
    fn rust_without_patterns(&self, path: &Path) -> Option<Arc<File>> {
        let has_no_engine = || {
            let manifest = self.files.manifest(&self.root.join("Cargo.toml"));
            manifest.is_some_and(|it| !it.contains("regex"))
        };
        (path.extension()? == "rs" && *self.has_no_regex_crate.get_or_init(has_no_engine))
            .then_some(())?;
        self.files.source(path).ok().filter(|file| {
            !file.text.contains(crate::ir::MARKER) && !may_take_patterns_in_rust(&file.text)
        })
    }

    /// A file is kept only once it has been imported: most never are.
    fn module(&self, id: FileId, is_imported: bool) -> Result<Arc<Module>, String> {
        let slot = {
            let mut modules = locked(&self.modules);
            if modules.bytes > MAX_KEPT_BYTES {
                *modules = Modules::default();
            }
            match is_imported {
                true => modules.by_file.entry(id).or_default().clone(),
                false => modules.by_file.get(&id).cloned().unwrap_or_default(),
            }
        };
        let read = || {
            let path = &self.path_of(id);
            let file = self.files.source(path)?;
            let family = lower::family(file.language);
            let is_python = family == Family::Python;
            let dotted_name = if is_python { self.dotted_name(path) } else { Name::default() };
            locked(&self.modules).bytes += if is_imported { file.text.len() } else { 0 };
            match self.earlier.get(&id) {
                Some(same) if same.file == file && same.dotted_name == dotted_name => {
                    Ok(same.clone())
                }
                _ => Ok(Arc::new(Module {
                    id,
                    base: path
                        .parent()
                        .filter(|_| family != Family::Rust)
                        .map_or(id, |it| self.id_of(it)),
                    dotted_name,
                    ..lower::lower(file)?
                })),
            }
        };
        slot.get_or_init(read).clone()
    }

    fn id_of(&self, path: &Path) -> FileId {
        let paths = &mut *locked(&self.paths);
        *paths.ids.entry(path.into()).or_insert_with(|| {
            paths.all.push(path.to_owned());
            paths.all.len() as FileId - 1
        })
    }

    /// `None` for a path that leads out of the project.
    fn own_id(&self, path: &Path) -> Option<FileId> {
        self.files.is_in_project(path, &self.root).then(|| self.id_of(path))
    }

    /// What the sites need of a file that was not evaluated itself, or had nothing of its own.
    pub(crate) fn source_of(&self, file: FileId) -> Option<Source> {
        self.load(file).map(|module| Source::of(&module))
    }

    /// The [`eval::lost_name`]s that may mean the file at `path`. Any folder above its packages may be
    /// on Python's path.
    pub(crate) fn lost_names(&self, path: &Path) -> Vec<Name> {
        let mut names = vec![eval::module_stem(path).into()];
        if path.extension().is_some_and(|it| it == "py") {
            let mut dotted = self.dotted_name(path);
            let depth = dotted.split('.').count() + usize::from(path.ends_with("__init__.py"));
            for folder in path.ancestors().skip(depth).take_while(|it| it.starts_with(&self.root)) {
                names.push(Name::from_iter(["/", &dotted]));
                let outer = folder.file_name().unwrap_or_default().to_string_lossy();
                dotted = Name::from_iter([&outer, ".", &dotted]);
            }
        }
        names
    }

    fn audience(&self, family: Family) -> Audience {
        *self.audiences[family as usize]
            .get_or_init(|| manifest::audience(&self.root, family, &*self.files))
    }

    pub(crate) fn can_be_published(&self, family: Family) -> bool {
        self.audience(family) == Audience::Public
    }

    /// Whether other projects, or a computed import, may take what the file at `path` exports.
    pub(crate) fn offers_exports(&self, path: &Path, family: Family) -> bool {
        let is_private = |part: &OsStr| {
            part.to_str().is_some_and(|it| it.starts_with('_') && !it.starts_with("__init__"))
        };
        let inside = path.strip_prefix(&self.root).unwrap_or(path);
        self.audience(family) != Audience::Itself
            && !(family == Family::Python && inside.iter().any(is_private))
            || locked(&self.computed_imports[family as usize]).may_load(path, &self.root)
    }
}

impl Loader for Project {
    fn resolve(&self, from: &Module, specifier: &str) -> Option<FileId> {
        remembered(&self.resolved, (from.base, from.family, specifier.into()), || {
            self.own_id(&self.find_import(&from.file.path, from.family, specifier)?)
        })
    }

    fn is_older(&self, module: &Module, package: &str, major: u32) -> bool {
        let folders =
            module.file.path.ancestors().skip(1).take_while(|it| it.starts_with(&self.root));
        versions::is_older(folders, module.family, package, major, &*self.files)
    }

    fn submodule(&self, package: FileId, name: &str) -> Option<FileId> {
        remembered(&self.submodules, (package, name.into()), || {
            self.own_id(&self.find_submodule(&self.path_of(package), name)?)
        })
    }

    fn path_of(&self, file: FileId) -> PathBuf {
        locked(&self.paths).all[file as usize].clone()
    }

    fn load(&self, file: FileId) -> Option<Arc<Module>> {
        self.module(file, true).ok()
    }

    fn may_define(&self, file: FileId, name: &str) -> bool {
        remembered(&self.defined, (file, name.into()), || self.star_may_bring(file, name))
    }
}
