//! Which of the values that leave a file go where they are not seen.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Evaluated;
use crate::eval::Loader;
use crate::ir::{Name, Place};
use crate::observed::{FunctionKey, OutletKind, Relay};
use crate::project::Project;

/// Opens the patterns that leave a file for somewhere unseen. Gives the functions all of whose calls
/// were followed, so that running them on unknown arguments shows nothing real.
pub fn open_outlets(
    project: &Project,
    files: &mut [&mut Evaluated],
    escaped_text: &mut Vec<Place>,
) -> FxHashSet<FunctionKey> {
    let taken = taken_unseen(project, files);
    // A test that calls a function says nothing of who else does.
    let followed = files.iter().flat_map(|file| {
        file.observed.followed.iter().filter(|it| !file.is_test || it.0 == file.observed.file)
    });
    let mut fully_called: FxHashSet<FunctionKey> = followed.copied().collect();
    for key in files.iter().flat_map(|it| &it.observed.unfollowed) {
        fully_called.remove(key);
    }
    // What is exported decides which functions have unseen callers, so it comes first.
    for takes_exports in [true, false] {
        for file in files.iter_mut().filter(|it| !it.observed.outlets.is_empty()) {
            let path = project.path_of(file.observed.file);
            let is_offered = !file.is_test && project.offers_exports(&path, file.family);
            let modules = project.lost_names(&path);
            let is_taken = |module: &str, name: &str| taken.contains(&(module.into(), name.into()));
            for outlet in &file.observed.outlets {
                let is_open = match &outlet.kind {
                    OutletKind::Export { name, is_public } if takes_exports => {
                        *is_public && is_offered
                            || modules.iter().any(|it| is_taken(it, name) || is_taken(it, ""))
                            || file.is_classic_script && is_taken("", name)
                    }
                    OutletKind::Result(function) => {
                        !takes_exports && !fully_called.contains(function)
                    }
                    OutletKind::Export { .. } => false,
                };
                if is_open {
                    outlet
                        .patterns
                        .iter()
                        .for_each(|&it| file.observed.patterns[it].is_open = true);
                    outlet.runs.iter().for_each(|&it| file.observed.runs[it].yes_or_no = false);
                    escaped_text.extend(&outlet.text);
                    for function in &outlet.functions {
                        fully_called.remove(function);
                    }
                }
            }
        }
    }
    fully_called
}

/// Each module and name that unseen code may take, by itself or from a file that exports it again.
fn taken_unseen(project: &Project, files: &[&mut Evaluated]) -> FxHashSet<(Name, Name)> {
    let mut taken: FxHashSet<_> =
        files.iter().flat_map(|it| &it.observed.unresolved).cloned().collect();
    let mut relays = FxHashMap::<Name, FxHashSet<&Relay>>::default();
    for file in files.iter().filter(|it| !it.observed.relays.is_empty()) {
        let (path, own) = (project.path_of(file.observed.file), &file.observed.relays);
        if !file.is_test && project.offers_exports(&path, file.family) {
            taken.extend(
                own.iter().filter(|it| !it.name.starts_with('_')).map(|it| it.original.clone()),
            );
        }
        project
            .lost_names(&path)
            .into_iter()
            .for_each(|it| relays.entry(it).or_default().extend(own));
    }
    let mut pending = Vec::from_iter(taken.iter().filter(|it| relays.contains_key(&it.0)).cloned());
    while let Some((module, name)) = pending.pop() {
        let originals = relays.get(&module).into_iter().flatten().filter_map(|relay| match () {
            _ if relay.name.is_empty() => Some((relay.original.0.clone(), name.clone())),
            _ => (name.is_empty() || name == relay.name).then(|| relay.original.clone()),
        });
        pending.extend(originals.filter(|it| taken.insert(it.clone())));
    }
    taken
}
