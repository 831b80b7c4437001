//! What `check`, `list` and `verify` share: finding the files, and working through them.

use std::cmp::Reverse;
use std::iter;
use std::path::PathBuf;
use std::sync::atomic::Ordering;
use std::sync::{Mutex, PoisonError};

use anyhow::Result;
use rayon::prelude::*;
use rexamine_extract::{Imports, Site, SourceRange};
use rustc_hash::FxHashMap;

use super::progress;
use crate::lint::{Cache, Settings, guarded};
use crate::report::{CellPlace, Page};
use crate::workspace::lines::{Lines, Position};
use crate::workspace::{Discovered, Opened, Options, Projects, Skipped, SourceFile, Workspace};

#[derive(clap::Args)]
pub struct DiscoveryArgs {
    /// Files and folders, or `-` for standard input [default: .]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Leave out paths that match, written as in .gitignore
    #[arg(long, value_name = "GLOB", help_heading = "Files")]
    exclude: Vec<String>,
    /// Leave out excluded and ignored files even when they are named
    #[arg(long, help_heading = "Files")]
    force_exclude: bool,
    /// Also scan ignored, vendored and minified files
    #[arg(long, help_heading = "Files")]
    no_ignore: bool,
    /// The path that standard input stands for
    #[arg(long, value_name = "PATH", help_heading = "Files")]
    stdin_filename: Option<PathBuf>,
    /// Use this configuration, not the one found above each file
    #[arg(long, value_name = "FILE", help_heading = "Files")]
    config: Option<PathBuf>,
}

pub struct Scan {
    pub workspace: Workspace,
    /// In order of name.
    pub files: Vec<SourceFile>,
    pub cache: Cache,
    pub standard_input: Option<Vec<u8>>,
    /// The contents that files are taken to have, in place of those on disk.
    pub unsaved: FxHashMap<PathBuf, Vec<u8>>,
    passed_over: Vec<Skipped>,
}

/// What is done with each file. It adds what it passes over to the list that it is given, or fails
/// with the reason why the whole file is skipped.
pub trait Work<T>:
    Fn(&SourceFile, Opened, &Settings, &mut Vec<Skipped>) -> Result<T, String> + Sync
{
}

impl<T, F: Fn(&SourceFile, Opened, &Settings, &mut Vec<Skipped>) -> Result<T, String> + Sync>
    Work<T> for F
{
}

pub struct Scanned<T> {
    /// For each file that could be read, in order of name.
    pub results: Vec<(SourceFile, T)>,
    /// How many of them were asked for. The others only write some text of their patterns.
    pub files: usize,
    pub skipped: Vec<Skipped>,
}

impl Scan {
    /// For a command that takes nothing but the discovery flags.
    pub fn new(args: &DiscoveryArgs) -> Result<Self> {
        Scan::with_options(args, Options { no_baseline: true, ..Options::default() })
    }

    pub fn with_options(args: &DiscoveryArgs, options: Options) -> Result<Self> {
        super::start_workers()?;
        let mut workspace = Workspace::new(Options {
            config: args.config.clone(),
            exclude: args.exclude.clone(),
            force_exclude: args.force_exclude,
            no_ignore: args.no_ignore,
            ..options
        })?;
        let Discovered { files, skipped, standard_input } =
            workspace.discover(&args.paths, args.stdin_filename.as_deref())?;
        Ok(Scan {
            workspace,
            files,
            cache: Cache::default(),
            standard_input,
            unsaved: FxHashMap::default(),
            passed_over: skipped,
        })
    }

    pub fn each_file<T: Send>(&self, work: impl Work<T>) -> Scanned<T> {
        self.each_of(&self.files, work)
    }

    /// Runs `work` on `files`, and on those that write some text of their patterns, in parallel.
    pub fn each_of<T: Send>(&self, files: &[SourceFile], work: impl Work<T>) -> Scanned<T> {
        let projects = Projects::new(&self.workspace, self.unsaved.clone());
        let outcomes = progress::showing(files.len(), "files", |done| {
            let visit = |(file, opened): (SourceFile, Result<Opened, String>)| {
                let is_named = opened.as_ref().is_ok_and(|it| !it.extraction.is_partial);
                let (settings, mut skipped) = (self.workspace.settings(&file), Vec::new());
                let result = guarded(|| work(&file, opened?, &settings, &mut skipped));
                (file, is_named, result.flatten(), skipped)
            };
            let count = || {
                done.fetch_add(1, Ordering::Relaxed);
            };
            let of_project = |files: Vec<&SourceFile>| {
                let mut opened =
                    projects.open(&files, &self.cache, &mut Imports::default(), &count);
                // Long patterns are the dear ones, and the last file should be a cheap one.
                opened.sort_by_cached_key(|(_, it)| {
                    Reverse(it.as_ref().ok().and_then(longest_pattern))
                });
                opened.into_par_iter().with_max_len(1).map(visit).collect::<Vec<_>>()
            };
            // While one project is down to its last file, or to a step for one thread, the other goes on.
            let groups = Mutex::new(projects.groups(files).into_iter());
            let next = || groups.lock().unwrap_or_else(PoisonError::into_inner).next();
            let lane = || iter::from_fn(next).flat_map(of_project).collect::<Vec<_>>();
            let (first, second) = rayon::join(lane, lane);
            first.into_iter().chain(second)
        });
        let mut scanned =
            Scanned { results: Vec::new(), files: 0, skipped: self.passed_over.clone() };
        for (file, is_named, result, skipped) in outcomes {
            scanned.skipped.extend(skipped);
            match result {
                Ok(result) => {
                    scanned.files += usize::from(is_named);
                    scanned.results.push((file, result));
                }
                Err(reason) => {
                    scanned.skipped.push(Skipped { path: file.name, line: None, reason })
                }
            }
        }
        scanned.results.sort_by(|a, b| a.0.name.cmp(&b.0.name));
        scanned.skipped.sort();
        scanned.skipped.dedup();
        scanned
    }

    /// Runs `work` on every site, in parallel, with its file and the positions of its two ends.
    pub fn each_site<T: Send>(
        &self,
        work: impl Fn(&SourceFile, [Position; 2], &Site) -> T + Sync,
    ) -> Scanned<Vec<T>> {
        self.each_site_with_cell(|file, ends, _, site| work(file, ends, site))
    }

    /// The same, also with its place in a notebook's cell.
    pub fn each_site_with_cell<T: Send>(
        &self,
        work: impl Fn(&SourceFile, [Position; 2], Option<CellPlace>, &Site) -> T + Sync,
    ) -> Scanned<Vec<T>> {
        self.each_file(|file, Opened { source, mut extraction }, _, skipped| {
            let lines = Lines::new(&source.text);
            let page = Page::new(&file.name, &lines);
            let ends =
                |site: &Site| [site.range.start, site.range.end].map(|at| lines.position(at));
            let sites: Vec<_> = extraction
                .sites
                .iter()
                .filter(|it| it.is_at_home())
                .map(|site| (ends(site), page.cell_place(&site.range), site))
                .collect();
            let visit = |&(ends, cell, site): &(_, _, &Site)| {
                guarded(|| work(file, ends, cell, site))
                    .map_err(|fault| (site.range.clone(), fault))
            };
            let visited: Vec<_> = sites.par_iter().with_max_len(1).map(visit).collect();
            let noting =
                |result: Result<T, _>| result.map_err(|it| extraction.skipped.push(it)).ok();
            let results = visited.into_iter().filter_map(noting).collect();
            skipped.extend(skipped_parts(file, &lines, &extraction.skipped));
            Ok(results)
        })
    }
}

fn longest_pattern(opened: &Opened) -> Option<usize> {
    opened.extraction.sites.iter().map(|site| site.pattern.text.len()).max()
}

pub fn skipped_parts(
    file: &SourceFile,
    lines: &Lines<'_>,
    parts: &[(SourceRange, String)],
) -> Vec<Skipped> {
    if parts.is_empty() {
        return Vec::new();
    }
    let page = Page::new(&file.name, lines);
    let located = |(range, reason): &(SourceRange, String)| Skipped {
        path: file.name.clone(),
        line: Some(lines.position(range.start).line),
        reason: match page.cell_place(range) {
            Some(cell) => format!("cell {}: {reason}", cell.number),
            None => reason.clone(),
        },
    };
    parts.iter().map(located).collect()
}
