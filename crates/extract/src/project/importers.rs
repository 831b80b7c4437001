//! The files that were not named, but have a say in the patterns of those that were.
//!
//! A file can use another's names only if it mentions that file, and either one of the names or the
//! module as a whole, which a search of its text shows. Those that do, and whose imports can lead
//! there, are evaluated, and what they offer in turn is looked for in the same way. That leads from a
//! helper up to the request that reaches it.

use std::cell::LazyCell;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use rayon::iter::Either;
use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::Project;
use super::leads::{leading_names, whole_imports};
use super::mentions::Words;
use super::offers::{Offer, family_of};
use super::stakes::{Stake, Stakes, TextMatters};
use crate::File;
use crate::eval::{Loader, lost_name, module_stem};
use crate::ir::{Family, Import, Imported, Module, Name};
use crate::limits::{MAX_IMPORT_DEPTH, MAX_IMPORTER_DISTANCE};
use crate::observed::Observed;
use crate::sites::Evaluated;

const FEW_FILES: usize = 20;

struct Taker<'a> {
    module: Arc<Module>,
    /// Each with whether it takes that module as a whole.
    taken: Vec<(&'a Offer, bool)>,
}

/// Whether it calls or exports a function of another file.
fn calls_out(observed: &Observed) -> bool {
    let exported = observed.outlets.iter().flat_map(|it| &it.functions);
    let mut called = observed.followed.iter().chain(&observed.unfollowed).chain(exported);
    called.any(|it| it.0 != observed.file)
}

impl Project {
    /// What `evaluate_named` gives, and then the other files that have a say.
    pub(super) fn with_importers(
        &self,
        named: &[PathBuf],
        evaluate_named: impl FnOnce(bool) -> Vec<Result<Evaluated, String>> + Send,
        text_matters: TextMatters<'_>,
    ) -> Vec<Result<Evaluated, String>> {
        let is_wanted = AtomicBool::new(true);
        let read_others = || self.read_others(named, &|| is_wanted.load(Relaxed));
        let start = |has_others: bool| {
            let mut evaluated = evaluate_named(has_others);
            let observed = evaluated.iter().flatten().map(|it| &it.observed);
            let stakes = Stakes::new(observed, text_matters);
            // The files in which these write or make their patterns have uses of their own for them.
            let mut sources: Vec<_> = stakes.sources().map(|it| self.path_of(it)).collect();
            sources.sort();
            let more = sources.par_iter().with_max_len(1).map(|it| self.evaluate(it, has_others));
            evaluated.par_extend(more.filter(Result::is_ok));
            let offering = evaluated.par_iter().flatten().filter(|_| has_others);
            let offers: Vec<_> = offering.flat_map(|it| self.offers(it, &stakes)).collect();
            is_wanted.store(!offers.is_empty(), Relaxed);
            (evaluated, stakes, sources, offers)
        };
        let ((mut all, stakes, sources, mut offers), mut others) = if named.len() > FEW_FILES {
            // There are most likely no others, and that is the quicker thing to see.
            let others = read_others();
            (start(!others.is_empty()), others)
        } else {
            // They are read meanwhile, until it is clear that nothing is offered to them.
            rayon::join(|| start(true), read_others)
        };
        others.retain(|file| sources.binary_search(&file.path).is_err());
        for distance in 1..MAX_IMPORT_DEPTH {
            let taken = self.remove_takers(&offers, &mut others);
            let visit = |taker @ Taker { module, taken }: &Taker<'_>| {
                // Python's star gives no way to a name but to spell it, or to publish it.
                let may_use = module.family != Family::Python
                    || module.file.path.ends_with("__init__.py")
                        && (self.can_be_published(Family::Python)
                            || self.offers_exports(&module.file.path, Family::Python))
                    || taken
                        .iter()
                        .any(|(it, is_whole)| *is_whole || it.is_spelled_in(&module.file));
                let evaluate =
                    || self.evaluate_with(&module.file.path, true, || Ok(module.clone()));
                let evaluated = may_use.then(evaluate).and_then(Result::ok);
                let calls_out = evaluated.as_ref().is_some_and(|it| calls_out(&it.observed));
                let mut next = self.passed_on(taker, calls_out);
                match distance < MAX_IMPORTER_DISTANCE {
                    true => next.extend(evaluated.iter().flat_map(|it| self.offers(it, &stakes))),
                    false => next.retain(|it| it.stake == Stake::Readers && !module.is_commonjs),
                }
                (evaluated, next)
            };
            let (evaluated, next): (Vec<_>, Vec<_>) =
                taken.par_iter().with_max_len(1).map(visit).unzip();
            all.extend(evaluated.into_iter().flatten().map(Ok));
            offers = next.into_iter().flatten().collect();
        }
        all
    }

    /// The project's files that are in the languages of `named`, and not among them.
    fn read_others(
        &self,
        named: &[PathBuf],
        is_wanted: &(dyn Fn() -> bool + Sync),
    ) -> Vec<Arc<File>> {
        let families: FxHashSet<_> = named.iter().map(|it| family_of(it)).collect();
        let named: FxHashSet<_> = named.iter().map(|it| it.as_os_str()).collect();
        let others = self.files.sources(&self.root, is_wanted).into_par_iter();
        let others = others.filter(|it| !named.contains(it.as_os_str()) && is_wanted());
        let others = others.filter(|path| families.contains(&family_of(path)));
        let others = others.filter_map(|path| self.files.source(&path).ok());
        others.inspect(|file| self.note_computed_imports(file)).collect()
    }

    fn offers(&self, evaluated: &Evaluated, stakes: &Stakes<'_>) -> Vec<Offer> {
        let Evaluated { observed, is_classic_script, .. } = evaluated;
        let names = |stake| stakes.names(observed, stake);
        self.offers_of(&self.path_of(observed.file), *is_classic_script, names)
    }

    fn offers_of(
        &self,
        path: &Path,
        is_global: bool,
        names: impl Fn(Stake) -> Vec<Name>,
    ) -> Vec<Offer> {
        let known_as = LazyCell::new(|| {
            let mut known_as = vec![path.to_owned()];
            if family_of(path) == Some(Family::JavaScript) {
                known_as.extend(self.other_names(path));
            }
            known_as
        });
        let offer = |stake| {
            let names = Some(names(stake)).filter(|it| !it.is_empty())?;
            Some(Offer {
                path: path.to_owned(),
                known_as: known_as.to_vec(),
                names,
                stake,
                is_global,
                is_relayed: false,
            })
        };
        Stake::ALL.into_iter().filter_map(offer).collect()
    }

    /// The names of a taker that lead to what it took, of which its evaluation says nothing: what it
    /// exports again, and the functions that call what it took.
    fn passed_on(&self, Taker { module, taken }: &Taker<'_>, calls_out: bool) -> Vec<Offer> {
        let offers = self.offers_of(&module.file.path, module.is_classic_script, |stake| {
            let taken = taken.iter().filter(|it| it.0.stake == stake);
            let modules =
                taken.clone().filter(|it| it.1).flat_map(|it| it.0.stems()).map(Name::new);
            let words: Vec<_> = taken.clone().flat_map(|it| it.0.words()).chain(modules).collect();
            let is_any_definition = module.is_commonjs
                || taken.clone().any(|it| it.1)
                || stake == Stake::Callers && calls_out;
            let mut names = leading_names(module, &words, is_any_definition);
            let starred =
                taken.filter(|(it, is_whole)| *is_whole || it.is_starred_by(&module.file));
            names.extend(starred.flat_map(|it| it.0.words()));
            names.sort_unstable();
            names.dedup();
            names
        });
        offers.into_iter().map(|it| Offer { is_relayed: true, ..it }).collect()
    }

    /// Moves out each file that may take up some of the offers, with those.
    fn remove_takers<'a>(&self, offers: &'a [Offer], files: &mut Vec<Arc<File>>) -> Vec<Taker<'a>> {
        if offers.is_empty() {
            return Vec::new();
        }
        let stems = Words::new(
            offers.iter().zip(0..).flat_map(|(it, index)| it.stems().map(move |it| (it, index))),
        );
        let is_unnamed =
            |&index: &usize| offers[index].is_global || offers[index].implied_in().is_some();
        let unnamed: Vec<_> = (0..offers.len()).filter(is_unnamed).collect();
        let taken_by = |file: &File| {
            let implied = unnamed.iter().copied().filter(|&it| offers[it].is_implied_in(file));
            let mut near = stems.within(&file.text);
            near.extend(implied);
            let module = LazyCell::new(|| self.load(self.id_of(&file.path)));
            let whole = LazyCell::new(|| module.as_deref().map(whole_imports).unwrap_or_default());
            let take = |offer: &'a Offer| {
                let leads_there = |import: &&Import| {
                    module.as_ref().is_some_and(|it| self.gives_module(it, import, offer))
                };
                let is_whole = offer.may_be_taken_whole(file) && whole.iter().any(leads_there);
                let takes_names = || offer.is_spelled_in(file) || offer.is_starred_by(file);
                (is_whole || takes_names() && self.may_import(module.as_ref()?, offer))
                    .then_some((offer, is_whole))
            };
            let named = near.into_iter().map(|it| &offers[it]).filter(|it| it.is_named_in(file));
            let taken = Some(Vec::from_iter(named.filter_map(take))).filter(|it| !it.is_empty())?;
            Some(Taker { module: module.clone()?, taken })
        };
        let sort = |file: Arc<File>| taken_by(&file).map_or(Either::Right(file), Either::Left);
        let (takers, rest) = files.par_drain(..).partition_map(sort);
        *files = rest;
        takers
    }

    /// Whether one of `module`'s imports gives the offering module itself.
    fn gives_module(&self, module: &Module, import: &Import, offer: &Offer) -> bool {
        let file = || self.resolve(module, &import.specifier);
        let file = match &import.what {
            Imported::Name(name) if name == module_stem(&offer.path) => {
                file().and_then(|package| self.submodule(package, name))
            }
            Imported::Name(name) if name != "default" => None,
            _ => file(),
        };
        file.is_some_and(|it| self.path_of(it) == offer.path)
    }

    /// Many files are called `utils` or `search`. False if each import leads somewhere else.
    fn may_import(&self, module: &Module, offer: &Offer) -> bool {
        let is_package_above = |path: &Path| {
            let folder = if path.ends_with("__init__.py") { path.parent() } else { Some(path) };
            folder.is_some_and(|it| offer.path.starts_with(it))
        };
        let leads_there =
            |specifier: &Name| match self.resolve(module, specifier).map(|it| self.path_of(it)) {
                Some(path) => path == offer.path || is_package_above(&path),
                None => self.lost_names(&offer.path).contains(&lost_name(specifier, module.family)),
            };
        // Each import that is tried asks the file system, and a file may have thousands.
        let specifiers = module.specifiers.iter().chain(&module.star_imports);
        let likely = specifiers.clone().filter(|it| it.ends_with(module_stem(&offer.path)));
        // A Rust path needs no import.
        offer.is_global
            || module.family == Family::Rust
            || likely.chain(specifiers).any(leads_there)
    }
}
