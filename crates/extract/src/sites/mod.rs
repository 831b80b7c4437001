//! Puts together what the files of a project saw, as the sites of each file.

mod drafts;
mod holes;
mod outlets;
mod placing;
mod sharing;

use std::path::PathBuf;
use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use self::drafts::Draft;
use crate::embedded::{EmbeddedPattern, Script};
use crate::eval::Loader;
use crate::ir::{Family, FileId, Module};
use crate::observed::Observed;
use crate::project::{Extracted, Project};
use crate::{Comment, Extraction, File, SourceRange};

/// What is kept of a file once its lowered form has been dropped.
#[derive(Clone)]
pub struct Source {
    file: Arc<File>,
    family: Family,
    script: Option<Arc<Script>>,
    comments: Vec<Comment>,
}

pub struct Evaluated {
    pub observed: Observed,
    pub is_classic_script: bool,
    family: Family,
    is_test: bool,
    /// Dropped where the file has nothing to show, to keep a large project small.
    source: Option<Source>,
    embedded_patterns: Vec<Arc<EmbeddedPattern>>,
    skipped: Vec<(SourceRange, String)>,
}

impl Source {
    pub fn of(module: &Module) -> Self {
        Source {
            file: module.file.clone(),
            family: module.family,
            script: module.script.clone(),
            comments: module.comments.clone(),
        }
    }

    fn code(&self) -> &str {
        self.script.as_ref().map_or(&self.file.text, |script| &script.text)
    }
}

impl Evaluated {
    pub fn new(observed: Observed, module: &Module, is_test: bool) -> Self {
        let mut skipped = module.skipped.clone();
        let own = observed.skipped.iter().filter(|(place, _)| place.file == module.id);
        skipped.extend(own.map(|(place, limit)| (module.in_file(place.span), limit.to_string())));
        skipped.sort_by_key(|(range, _)| (range.start, range.end));
        skipped.dedup();
        let is_bare = observed.patterns.is_empty()
            && module.embedded_patterns.is_empty()
            && skipped.is_empty()
            && module.comments.is_empty();
        Evaluated {
            observed,
            is_classic_script: module.is_classic_script,
            family: module.family,
            is_test,
            source: (!is_bare).then(|| Source::of(module)),
            embedded_patterns: module.embedded_patterns.clone(),
            skipped,
        }
    }
}

/// `evaluated` begins with one for each of `named`.
pub fn gather(
    project: &Project,
    named: &[PathBuf],
    mut evaluated: Vec<Result<Evaluated, String>>,
) -> Vec<Extracted> {
    let is_named: FxHashSet<FileId> =
        evaluated[..named.len()].iter().flatten().map(|it| it.observed.file).collect();
    let mut sources: FxHashMap<_, _> = evaluated
        .iter_mut()
        .flatten()
        .filter_map(|it| Some((it.observed.file, it.source.take()?)))
        .collect();
    let mut drafts = drafts::merge(project, evaluated.iter_mut().flatten().collect());
    drafts.retain(|draft| draft.touched_files().any(|file| is_named.contains(&file)));
    for file in drafts.iter().flat_map(Draft::mentioned_files).collect::<FxHashSet<_>>() {
        if !sources.contains_key(&file) {
            sources.extend(project.source_of(file).map(|source| (file, source)));
        }
    }
    drafts.retain(|draft| draft.mentioned_files().all(|file| sources.contains_key(&file)));

    let mut by_file = FxHashMap::<FileId, Vec<&Draft>>::default();
    for draft in &drafts {
        let has_comments =
            |file: &FileId| is_named.contains(file) && !sources[file].comments.is_empty();
        let users = draft.touched_files().chain([draft.pattern.made_at.file]).filter(has_comments);
        for file in users.chain(draft.writers.iter().copied()) {
            let own = by_file.entry(file).or_default();
            if own.last().is_none_or(|&it| !std::ptr::eq(it, draft)) {
                own.push(draft);
            }
        }
    }
    let extraction =
        |file: FileId, drafts: &[&Draft], own: Option<Evaluated>| match sources.get(&file) {
            Some(_) => placing::extraction(project, &sources, file, drafts, own),
            None => Extraction::default(),
        };
    let of_named = |(path, evaluated): (&PathBuf, Result<Evaluated, String>)| {
        let result = evaluated.map(|own| {
            let file = own.observed.file;
            extraction(file, by_file.get(&file).map_or(&[], |it| it), Some(own))
        });
        (path.clone(), result)
    };
    let mut extracted: Vec<_> = named.par_iter().zip(evaluated).map(of_named).collect();
    let mut others: Vec<_> = by_file
        .into_iter()
        .filter(|(file, _)| !is_named.contains(file))
        .map(|(file, drafts)| (project.path_of(file), Ok(extraction(file, &drafts, None))))
        .collect();
    others.sort_by(|a, b| a.0.cmp(&b.0));
    extracted.extend(others);
    extracted
}
