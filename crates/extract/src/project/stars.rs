//! Whether a star import can bring in a name. A package may hand on the names of thousands of files,
//! so each is parsed only if it spells the name, and then only its exports are kept.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::mentions::{has_star, may_bind};
use super::{Project, locked};
use crate::File;
use crate::eval::Loader;
use crate::ir::{FileId, Name};

/// What is known of a file that a star import leads to. Each gives the same answers.
#[derive(Clone)]
pub enum Starred {
    Unparsed(Arc<File>),
    Parsed(Arc<Exports>),
    /// Its exports cannot be listed without running it: any name that it spells may be one.
    Unlisted(Arc<File>),
}

pub struct Exports {
    names: FxHashSet<Name>,
    /// The files whose names it hands on, with `None` for a library.
    stars: Vec<Option<FileId>>,
}

fn may_offer(file: &File, name: &str) -> bool {
    may_bind(&file.text, name) || has_star(&file.text)
}

impl Project {
    /// Whether a file, or one whose names it hands on, may export `name`.
    pub(super) fn star_may_bring(&self, id: FileId, name: &str) -> bool {
        let (mut pending, mut visited) = (vec![id], FxHashSet::default());
        while let Some(id) = pending.pop() {
            match self.starred(id, name) {
                Some(Starred::Unlisted(file)) if may_offer(&file, name) => return true,
                Some(Starred::Parsed(exports)) => {
                    if exports.names.contains(name) || exports.stars.contains(&None) {
                        return true;
                    }
                    let stars = exports.stars.iter().flatten();
                    pending.extend(stars.filter(|&it| visited.insert(*it)));
                }
                _ => {}
            }
        }
        false
    }

    /// It is left unparsed only if its text rules out `name`.
    fn starred(&self, id: FileId, name: &str) -> Option<Starred> {
        let known = locked(&self.starred).get(&id).cloned();
        let file = match known {
            Some(Starred::Unparsed(ref file)) if !may_bind(&file.text, name) => return known,
            Some(Starred::Unparsed(file)) => file,
            None => self.files.source(&self.path_of(id)).ok()?,
            known => return known,
        };
        let starred = match may_offer(&file, name) {
            true => self.listed_exports(id).map_or(Starred::Unlisted(file), Starred::Parsed),
            false => Starred::Unparsed(file),
        };
        locked(&self.starred).insert(id, starred.clone());
        Some(starred)
    }

    fn listed_exports(&self, id: FileId) -> Option<Arc<Exports>> {
        let module = self.load(id)?;
        let has_hidden_star = !module.star_imports.is_empty() && !has_star(&module.file.text);
        (!module.is_commonjs && !has_hidden_star).then(|| {
            let stars = module.star_imports.iter().map(|it| self.resolve(&module, it)).collect();
            Arc::new(Exports { names: module.exports.keys().cloned().collect(), stars })
        })
    }
}
