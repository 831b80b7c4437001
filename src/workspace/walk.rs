//! Walking a folder, past what is ignored or someone else's.

use std::ffi::OsString;
use std::fs::{self, FileType};
use std::io;
use std::path::{Path, PathBuf};

use anyhow::Result;
use rayon::prelude::*;
use rexamine_extract::Language;

use super::gitignore::IgnoreFiles;
use super::ignored;

/// How many folders are listed side by side before any of them is visited.
const FOLDERS_A_ROUND: usize = 256;

/// Every file below `root` whose extension is that of source code, in order. Ignored and vendored
/// files and symbolic links are left out. No configuration is read and no file is opened, so the
/// list is quick to make and the same for every command.
/// A folder is entered only if `goes_on` after so many entries.
pub fn project_sources(root: &Path, goes_on: impl Fn(usize) -> bool) -> Vec<PathBuf> {
    let (mut files, mut seen) = (Vec::new(), 0);
    let _never_fails = walk(root, Some(IgnoreFiles::above(root, root)), |path, kind, _| {
        if kind.is_ok_and(|kind| kind.is_file()) && is_source(path) {
            files.push(path.to_owned());
        }
        seen += 1;
        Ok(goes_on(seen))
    });
    files.sort_unstable_by(|a, b| a.as_os_str().cmp(b.as_os_str()));
    files
}

/// Shows `visit` what is below `root` and may be or hold source, or else why it cannot be read.
/// `visit` can ask what else is in the same folder, and answers whether to enter one. Without `above`,
/// only version control is left out.
pub(super) fn walk(
    root: &Path,
    above: Option<IgnoreFiles>,
    mut visit: impl FnMut(&Path, Result<FileType, &io::Error>, &dyn Fn(&str) -> bool) -> Result<bool>,
) -> Result<()> {
    let mut pending = vec![(root.to_owned(), above)];
    while !pending.is_empty() {
        let round = pending.split_off(pending.len().saturating_sub(FOLDERS_A_ROUND));
        let list =
            |(folder, above): (PathBuf, _)| (Listing::of(&folder, folder == root, above), folder);
        for (listing, folder) in round.into_par_iter().map(list).collect::<Vec<_>>() {
            let Listing { names, kept, ignore } = match listing {
                Ok(listing) => listing,
                Err(error) => {
                    visit(&folder, Err(&error), &|_| true)?;
                    continue;
                }
            };
            let has = |name: &str| names.iter().any(|it| it == name);
            for (path, kind) in kept {
                if visit(&path, kind.as_ref().copied(), &has)? && kind.is_ok_and(|it| it.is_dir()) {
                    pending.push((path, ignore.clone()));
                }
            }
        }
    }
    Ok(())
}

#[derive(Default)]
struct Listing {
    names: Vec<OsString>,
    /// The entries that may be or hold source.
    kept: Vec<(PathBuf, io::Result<FileType>)>,
    ignore: Option<IgnoreFiles>,
}

impl Listing {
    fn of(folder: &Path, is_root: bool, above: Option<IgnoreFiles>) -> io::Result<Listing> {
        let entries = fs::read_dir(folder)?.map(|it| it.map(|it| (it.file_name(), it.file_type())));
        let (names, kinds): (Vec<_>, Vec<_>) = entries.collect::<io::Result<_>>()?;
        // Asking the listing saves four calls to the system for each folder.
        let has = |name: &str| names.iter().any(|it| it == name);
        if above.is_some() && !is_root && ignored::is_environment(has) {
            return Ok(Listing::default());
        }
        let ignore = above.map(|above| above.inside(folder, has));
        let keep = |(name, kind): (&OsString, io::Result<FileType>)| {
            let is_file = kind.as_ref().is_ok_and(FileType::is_file);
            let path = (!is_file || !is_other_kind(name.as_ref())).then(|| folder.join(name))?;
            let is_real_folder = kind.as_ref().is_ok_and(FileType::is_dir);
            let is_folder = is_real_folder || (!is_file && path.is_dir());
            let is_left_out = leaves_out(&path, is_folder, ignore.as_ref())
                || (is_folder && !is_real_folder && ignore.is_some() && is_environment(&path));
            (!is_left_out).then_some((path, kind))
        };
        let kept = names.iter().zip(kinds).filter_map(keep).collect();
        Ok(Listing { names, kept, ignore })
    }
}

/// Whether a walk from `top` would come to `path`, which is below it and need not exist.
pub(super) fn reaches(top: &Path, path: &Path, mut ignore: Option<IgnoreFiles>) -> bool {
    let way: Vec<_> = path.ancestors().take_while(|step| step.starts_with(top)).collect();
    way.windows(2).rev().all(|pair| {
        let (step, folder) = (pair[0], pair[1]);
        ignore = ignore.as_ref().map(|it| it.inside(folder, |name| folder.join(name).exists()));
        let is_folder = step != path || path.is_dir();
        !(leaves_out(step, is_folder, ignore.as_ref()) || ignore.is_some() && is_environment(step))
    })
}

/// Whether `path` belongs to an installed package, wherever that is.
pub(super) fn is_installed(path: &Path) -> bool {
    path.ancestors().skip(1).any(|it| ignored::holds_packages(it) || is_environment(it))
}

/// Whether its extension is that of a program, or of a file that embeds one.
pub(super) fn is_source(file: &Path) -> bool {
    Language::from_path(file).is_some_and(|language| !language.is_data())
}

/// Whether its extension alone rules a file out. One with none may be a script.
fn is_other_kind(file: &Path) -> bool {
    file.extension().is_some() && Language::from_path(file).is_none()
}

fn leaves_out(path: &Path, is_folder: bool, ignore: Option<&IgnoreFiles>) -> bool {
    let is_foreign = || match is_folder {
        true => ignored::is_vendored(path),
        false => ignored::has_minified_name(path),
    };
    ignored::is_version_control(path)
        || ignore.is_some_and(|ignore| is_foreign() || ignore.ignores(path, is_folder))
}

fn is_environment(folder: &Path) -> bool {
    ignored::is_environment(|name| folder.join(name).exists())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_projects_files_are_its_own_sources() {
        let project = tempfile::tempdir().unwrap();
        let others =
            ["env/a.py", "env/pyvenv.cfg", "node_modules/a.js", "out/a.js", "tool", "a.txt"];
        for name in ["b/c.py", "a.ts"].iter().chain(&others) {
            let path = project.path().join(name);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, "").unwrap();
        }
        fs::write(project.path().join(".gitignore"), "out").unwrap();
        let expected = ["a.ts", "b/c.py"].map(|name| project.path().join(name));
        assert_eq!(project_sources(project.path(), |_| true), expected);
    }
}
