//! One draft for each distinct pattern, with every use of it that any file saw.

use std::collections::hash_map::Entry;
use std::sync::Arc;

use rexamine_matcher::syntax::{self, Char, Dialect, Mode};
use rustc_hash::{FxHashMap, FxHashSet};

use super::outlets::open_outlets;
use super::{Evaluated, sharing};
use crate::Role;
use crate::eval::Loader;
use crate::glyphs::Stretches;
use crate::ir::{FileId, Name, Place};
use crate::observed::{Compiled, FunctionKey, Run, RunText};
use crate::project::Project;

pub struct Draft {
    pub pattern: Compiled,
    pub calls: Vec<Place>,
    pub runs: Vec<Run>,
    pub role: Role,
    /// The files whose evaluation made it.
    pub observers: Vec<FileId>,
    /// The files that have a site for it: the one that puts it together, and those that write its text.
    pub writers: Vec<FileId>,
}

#[derive(PartialEq, Eq, Hash)]
struct Identity {
    place: Place,
    dialect: Dialect,
    flags: (Name, bool),
    /// A hole is [`Char::MAX`].
    text: Vec<Char>,
}

impl Draft {
    /// Those that write, compile or run it.
    pub fn touched_files(&self) -> impl Iterator<Item = FileId> {
        self.writers.iter().copied().chain(self.calls.iter().map(|it| it.file))
    }

    /// Those and any other that one of its places is in.
    pub fn mentioned_files(&self) -> impl Iterator<Item = FileId> {
        let pattern = &self.pattern;
        let of_runs = self.runs.iter().flat_map(|run| {
            let replacement = run
                .replacement
                .iter()
                .flat_map(|(text, at)| text.iter().map(|it| it.place).chain([*at]));
            let (cap, groups) =
                (run.text.cap.iter().map(|it| it.1), run.groups_read.iter().map(|it| it.1));
            replacement.chain(cap).chain(groups).chain(run.text.from_request.iter().copied())
        });
        let holes =
            pattern.glyphs.iter().take_while(|_| pattern.has_holes).filter(|it| it.is_hole());
        let own = (holes.map(|it| it.place))
            .chain(pattern.unescaped.iter().map(|it| it.2))
            .chain(pattern.misused_flags.iter().map(|it| it.0))
            .chain([pattern.made_at]);
        self.touched_files().chain(own.chain(of_runs).map(|it| it.file))
    }
}

pub fn merge(project: &Project, mut files: Vec<&mut Evaluated>) -> Vec<Draft> {
    // The order in which files were named, or finished, must not show in the result.
    files.sort_by_cached_key(|it| project.path_of(it.observed.file));
    let mut escaped_text = Vec::new();
    let fully_called = open_outlets(project, &mut files, &mut escaped_text);
    let is_redundant =
        |entry: Option<FunctionKey>| entry.is_some_and(|it| fully_called.contains(&it));

    let (mut drafts, mut known) = (Vec::<Draft>::new(), FxHashMap::<Identity, usize>::default());
    for file in files {
        let observed = &mut file.observed;
        escaped_text.append(&mut observed.escaped_text);
        let mut indices = Vec::new();
        for mut pattern in std::mem::take(&mut observed.patterns) {
            pattern.in_test_code |= file.is_test;
            pattern.entry = pattern.entry.filter(|_| is_redundant(pattern.entry));
            let identity = Identity {
                place: pattern.place,
                dialect: pattern.dialect,
                flags: (Name::new(&pattern.flags), pattern.flags_known),
                text: pattern
                    .glyphs
                    .iter()
                    .map(|it| if it.is_hole() { Char::MAX } else { it.c })
                    .collect(),
            };
            let call = pattern.call;
            let index = match known.entry(identity) {
                Entry::Occupied(found) => {
                    absorb(&mut drafts[*found.get()].pattern, pattern, &mut escaped_text);
                    *found.get()
                }
                Entry::Vacant(free) => {
                    let mut writers: Vec<_> = pattern.places().map(|it| it.file).collect();
                    writers.sort_unstable();
                    writers.dedup();
                    drafts.push(Draft {
                        writers,
                        pattern,
                        calls: Vec::new(),
                        runs: Vec::new(),
                        role: Role::Whole,
                        observers: Vec::new(),
                    });
                    *free.insert(drafts.len() - 1)
                }
            };
            let draft = &mut drafts[index];
            draft.calls.extend(call);
            draft
                .observers
                .extend((draft.observers.last() != Some(&observed.file)).then_some(observed.file));
            indices.push(index);
        }
        for run in std::mem::take(&mut observed.runs) {
            let (entry, in_test_code) =
                (run.entry.filter(|_| is_redundant(run.entry)), run.in_test_code || file.is_test);
            drafts[indices[run.pattern]].runs.push(Run { entry, in_test_code, ..run });
        }
    }
    drafts.iter_mut().for_each(tidy);
    sharing::fix_shared_text(&mut drafts, escaped_text);
    drop_partial_views(&mut drafts);
    drop_mismatched_variants(&mut drafts);
    sharing::mark_fragments(&mut drafts);
    drafts
}

/// Adds what was seen of another pattern with the same text at the same place.
fn absorb(pattern: &mut Compiled, other: Compiled, escaped_text: &mut Vec<Place>) {
    let mut pairs = pattern.glyphs.iter().zip(&*other.glyphs);
    if !Arc::ptr_eq(&pattern.glyphs, &other.glyphs)
        && pairs.any(|(a, b)| !a.is_hole() && (a.place, a.origin) != (b.place, b.origin))
    {
        escaped_text
            .extend(pattern.stretches.iter().copied().chain(other.stretches.iter().copied()));
    }
    pattern.is_open |= other.is_open;
    pattern.is_text_read |= other.is_text_read;
    pattern.falls_back_to_re |= other.falls_back_to_re;
    pattern.is_variant &= other.is_variant;
    pattern.is_guarded &= other.is_guarded;
    pattern.in_test_code &= other.in_test_code;
    pattern.entry = pattern.entry.and(other.entry);
    pattern.misused_flags.extend(other.misused_flags);
    pattern.unescaped.extend(other.unescaped);
}

/// Keeps one of each kind of use.
fn tidy(draft: &mut Draft) {
    let pattern = &mut draft.pattern;
    pattern.misused_flags.sort_by_key(|it| it.0.span);
    pattern.misused_flags.dedup_by_key(|it| it.0);
    pattern.unescaped.sort_by_key(|it| (it.0, std::cmp::Reverse(it.1)));
    pattern.unescaped.dedup_by_key(|it| it.0);

    let really_run: FxHashSet<Place> =
        draft.runs.iter().filter(|it| it.entry.is_none()).map(|it| it.call).collect();
    let (mut runs, mut known) =
        (Vec::<Run>::new(), FxHashMap::<(Place, Mode, bool, RunText), usize>::default());
    for run in std::mem::take(&mut draft.runs).into_iter().filter(|it| {
        it.entry.is_none() || !it.text.from_request.is_empty() || !really_run.contains(&it.call)
    }) {
        let index = *known
            .entry((run.call, run.mode, run.in_test_code, run.text.clone()))
            .or_insert(runs.len());
        let Some(kept) = runs.get_mut(index) else {
            runs.push(run);
            continue;
        };
        kept.yes_or_no &= run.yes_or_no;
        kept.resumes |= run.resumes;
        kept.has_stale_index |= run.has_stale_index;
        kept.drives_loop = kept.drives_loop.or(run.drives_loop);
        kept.replacement = kept.replacement.take().or(run.replacement);
        let new: Vec<_> =
            run.groups_read.into_iter().filter(|it| !kept.groups_read.contains(it)).collect();
        kept.groups_read.extend(new);
    }
    draft.runs = runs;
    draft.calls.extend(draft.runs.iter().map(|it| it.call));
    let mut seen = FxHashSet::default();
    draft.calls.retain(|it| seen.insert(*it));
}

/// Drops a pattern with holes or unknown flags where the same call is known to compile a whole
/// one: as the same expression, or because every caller of its function was followed. It stays if
/// the whole one is only what it comes to with nothing in its holes, as with `x || ""`.
fn drop_partial_views(drafts: &mut Vec<Draft>) {
    let known_part =
        |it: &Compiled| Vec::from_iter(it.glyphs.iter().filter(|it| !it.is_hole()).map(|it| it.c));
    let (whole, partial): (Vec<_>, Vec<_>) =
        drafts.iter().map(|it| &it.pattern).partition(|it| it.is_complete());
    let mut whole_texts = FxHashMap::<_, FxHashSet<_>>::default();
    whole_texts.extend(partial.iter().map(|it| ((it.place, it.call), FxHashSet::default())));
    for pattern in whole {
        if let Some(texts) = whole_texts.get_mut(&(pattern.place, pattern.call)) {
            texts.insert(known_part(pattern));
        }
    }
    let real_calls: FxHashSet<_> = drafts
        .iter()
        .filter(|it| it.pattern.entry.is_none())
        .filter_map(|it| it.pattern.call)
        .collect();
    drafts.retain(|draft| {
        let pattern = &draft.pattern;
        let is_stand_in =
            pattern.entry.is_some() && pattern.call.is_some_and(|it| real_calls.contains(&it));
        let is_wrong = !pattern.unescaped.is_empty() || !pattern.misused_flags.is_empty();
        let says_more = || {
            let texts = &whole_texts[&(pattern.place, pattern.call)];
            texts.is_empty() || pattern.has_holes && texts.contains(&known_part(pattern))
        };
        pattern.is_complete() || is_wrong || !is_stand_in && says_more()
    });
}

/// Two tests that seem unrelated may well agree, as when one call opens a group and the next closes
/// it. So an invalid variant is dropped if each of its pieces is in a valid one with the same flags.
fn drop_mismatched_variants(drafts: &mut Vec<Draft>) {
    let (mut valid, mut invalid) = (FxHashMap::<&str, Vec<Place>>::default(), Vec::new());
    let patterns = drafts.iter().map(|it| &it.pattern).enumerate();
    for (index, pattern) in patterns.filter(|(_, it)| it.is_variant) {
        match syntax::parse(&pattern.as_pattern()).error {
            None => {
                valid.entry(&pattern.flags).or_default().extend(pattern.stretches.iter().copied())
            }
            Some(_) => invalid.push((index, pattern)),
        }
    }
    let valid: FxHashMap<_, _> =
        valid.into_iter().map(|(flags, it)| (flags, Stretches::new(it))).collect();
    let mismatched = invalid.into_iter().filter(|(_, pattern)| {
        let is_among = |sound: &Stretches| pattern.stretches.iter().all(|&it| sound.hold(it));
        valid.get(&*pattern.flags).is_some_and(is_among)
    });
    let (mismatched, mut indices) = (mismatched.map(|it| it.0).collect::<FxHashSet<_>>(), 0..);
    drafts.retain(|_| indices.next().is_some_and(|it| !mismatched.contains(&it)));
}
