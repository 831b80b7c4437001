//! Changes to a pattern, as changes to the source that wrote it.

mod plan;

use std::path::{Path, PathBuf};
use std::sync::Arc;

pub use plan::Plan;
use rexamine_matcher::syntax::{Edit, Text};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::embedded::{EmbeddedPattern, Script};
use crate::glyphs::Glyph;
use crate::{File, Files, PatternFunction, Project, Site, SourceEdit, SourceRange};

/// How a pattern's text stands in its file.
#[derive(Clone, Debug)]
pub enum Writer {
    Direct,
    /// In the code that the file embeds, where these are its characters.
    Script(Arc<Script>, Vec<Glyph>),
    Embedded(Arc<EmbeddedPattern>),
}

/// A site's file and its project, in which a change to it is tried out.
pub struct Home {
    pub root: PathBuf,
    pub files: Arc<dyn Files>,
    pub file: Arc<File>,
}

impl std::fmt::Debug for Home {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.file.fmt(f)
    }
}

/// `source` after `edits`, which are in order and do not overlap.
pub fn edited(source: &str, edits: &[SourceEdit]) -> String {
    let (mut result, mut copied) = (String::with_capacity(source.len()), 0);
    for edit in edits {
        result.extend([&source[copied..edit.range.start], &edit.text]);
        copied = edit.range.end;
    }
    result + &source[copied..]
}

/// For each of `fixes`, all of one file, its source edits, if extracting again shows that they give
/// that pattern and change no other. The edits of all that are returned can be made together.
pub fn verified_edits(fixes: &[(&Site, &[Edit])]) -> Vec<Option<Vec<SourceEdit>>> {
    let mut verified = vec![None; fixes.len()];
    let Some(home) = fixes.first().and_then(|(site, _)| site.home.as_deref()) else {
        return verified;
    };
    let mut taken = FxHashSet::default();
    let planned = fixes.iter().enumerate().filter_map(|(index, (site, edits))| {
        Some((index, *site, Plan::new(site, &home.file.text, edits)?))
    });
    let planned: Vec<_> = planned.filter(|(_, site, _)| taken.insert(whereabouts(site))).collect();
    let mut observers: Vec<_> =
        planned.iter().flat_map(|(_, site, _)| site.observers.iter().cloned()).collect();
    observers.sort();
    observers.dedup();
    let mut rehearsal = Rehearsal { home, observers, before: Vec::new() };
    if !planned.is_empty() {
        rehearsal.before = rehearsal.sites(home.file.text.clone());
    }
    let mut sound = Vec::new();
    rehearsal.keep_sound(&planned.iter().collect::<Vec<_>>(), &mut sound);
    sound.into_iter().for_each(|(index, _, plan)| verified[*index] = Some(plan.edits.clone()));
    verified
}

type Planned<'a> = (usize, &'a Site, Plan);

fn whereabouts(site: &Site) -> (Option<&Path>, SourceRange) {
    let (file, range) = site.resolve(&site.range);
    (file.map(|it| it.path.as_path()), range)
}

struct Rehearsal<'a> {
    home: &'a Home,
    observers: Vec<PathBuf>,
    before: Vec<Site>,
}

impl Rehearsal<'_> {
    fn sites(&self, text: String) -> Vec<Site> {
        let Home { root, files, file } = self.home;
        let file = Arc::new(File {
            path: file.path.clone(),
            name: file.name.clone(),
            text,
            language: file.language,
        });
        let project = Project::new(root.clone(), Arc::new(Changed { files: files.clone(), file }));
        project
            .extract_as_seen_by(&self.home.file.path, &self.observers)
            .map(|it| it.sites)
            .unwrap_or_default()
    }

    /// Adds to `sound` those of `plans` that work along with it, halving to find any that do not.
    fn keep_sound<'p>(&self, plans: &[&'p Planned<'p>], sound: &mut Vec<&'p Planned<'p>>) {
        if plans.is_empty() || self.works(&[&sound[..], plans].concat()) {
            sound.extend(plans);
        } else if plans.len() > 1 {
            let (first, second) = plans.split_at(plans.len() / 2);
            self.keep_sound(first, sound);
            self.keep_sound(second, sound);
        }
    }

    fn works(&self, plans: &[&Planned<'_>]) -> bool {
        let mut edits: Vec<SourceEdit> =
            plans.iter().flat_map(|(.., plan)| plan.edits.clone()).collect();
        if !plan::put_in_order(&mut edits) {
            return false;
        }
        let after = self.sites(edited(&self.home.file.text, &edits));
        let mut fixed: FxHashMap<_, _> = plans
            .iter()
            .map(|(_, site, plan)| ((whereabouts(site), &site.pattern), &plan.text))
            .collect();
        let described = |site: &Site, text: &Text| {
            (text.0.clone(), site.pattern.flags.clone(), site.holes.len())
        };
        let planned = |site| {
            described(
                site,
                fixed.remove(&(whereabouts(site), &site.pattern)).unwrap_or(&site.pattern.text),
            )
        };
        let mut expected: Vec<_> = self.before.iter().map(planned).collect();
        let mut found: Vec<_> =
            after.iter().map(|site| described(site, &site.pattern.text)).collect();
        expected.sort_unstable();
        found.sort_unstable();
        fixed.is_empty() && expected == found
    }
}

/// A project's files, with another text for one of them.
struct Changed {
    files: Arc<dyn Files>,
    file: Arc<File>,
}

impl Files for Changed {
    fn source(&self, path: &Path) -> Result<Arc<File>, String> {
        if path == self.file.path { Ok(self.file.clone()) } else { self.files.source(path) }
    }

    fn is_in_project(&self, path: &Path, root: &Path) -> bool {
        self.files.is_in_project(path, root)
    }

    fn is_file(&self, path: &Path) -> bool {
        self.files.is_file(path)
    }

    fn is_folder(&self, path: &Path) -> bool {
        self.files.is_folder(path)
    }

    fn list(&self, folder: &Path) -> Vec<String> {
        self.files.list(folder)
    }

    fn manifest(&self, path: &Path) -> Option<String> {
        self.files.manifest(path)
    }

    fn sources(&self, root: &Path, is_wanted: &(dyn Fn() -> bool + Sync)) -> Vec<PathBuf> {
        self.files.sources(root, is_wanted)
    }

    fn functions(&self, path: &Path) -> Vec<PatternFunction> {
        self.files.functions(path)
    }

    fn is_test(&self, path: &Path, root: &Path) -> bool {
        self.files.is_test(path, root)
    }

    fn is_vendored(&self, path: &Path, root: &Path) -> bool {
        self.files.is_vendored(path, root)
    }
}
