//! Text that more than one thing reads.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::drafts::Draft;
use crate::Role;
use crate::glyphs::Stretches;
use crate::ir::Place;

/// Keeps fixes out of the text that went elsewhere, that is read back, or that two patterns have.
pub fn fix_shared_text(drafts: &mut [Draft], mut shared: Vec<Place>) {
    let mut written: Vec<Place> =
        drafts.iter().flat_map(|it| it.pattern.stretches.iter().copied()).collect();
    written.sort_unstable();
    let mut furthest: Option<Place> = None;
    for place in written {
        match furthest.filter(|it| it.file == place.file && place.span.start < it.span.end) {
            Some(earlier) if place.span.end <= earlier.span.end => shared.push(place),
            Some(earlier) => {
                shared.extend([earlier, place]);
                furthest = Some(place);
            }
            None => furthest = Some(place),
        }
    }
    let shared = Stretches::new(shared);
    for pattern in drafts.iter_mut().map(|it| &mut it.pattern) {
        let is_read = pattern.is_text_read;
        if is_read || pattern.stretches.iter().any(|&it| shared.hold(it)) {
            let fixed = Arc::make_mut(&mut pattern.glyphs)
                .iter_mut()
                .filter(|it| is_read || shared.hold(it.place));
            fixed.for_each(|it| *it = it.fixed());
        }
    }
}

/// A pattern that nothing is seen to run, and whose text is read, is a piece of others.
pub fn mark_fragments(drafts: &mut [Draft]) {
    // `/\1/` has a meaning only within a larger pattern, whoever puts it there.
    let is_reference = |draft: &Draft| {
        matches!(&*draft.pattern.glyphs, [slash, digit]
            if slash.is('\\') && digit.char().is_some_and(|it| it.is_ascii_digit()))
            && draft.pattern.is_open
    };
    let unrun = drafts.iter_mut().filter(|it| it.runs.is_empty() && is_reference(it));
    unrun.for_each(|it| it.role = Role::Fragment);
    let is_piece = |draft: &Draft| draft.pattern.is_text_read && draft.runs.is_empty();
    let longest = |draft: &Draft| {
        draft.pattern.stretches.iter().copied().max_by_key(|it| it.span.end - it.span.start)
    };
    if !drafts.iter().any(is_piece) {
        return;
    }
    // For each first character of a stretch, the length of the longest pattern that has it.
    let mut holders = FxHashMap::<(u32, u32), (usize, usize)>::default();
    for (index, draft) in drafts.iter().enumerate() {
        let rank = (2 * draft.pattern.glyphs.len() + usize::from(!is_piece(draft)), index);
        for stretch in draft.pattern.stretches.iter().copied() {
            let best = holders.entry((stretch.file, stretch.span.start)).or_default();
            *best = rank.max(*best);
        }
    }
    let outer = Stretches::new(
        drafts
            .iter()
            .filter(|it| !is_piece(it))
            .flat_map(|it| it.pattern.stretches.iter().copied())
            .collect(),
    );
    for (index, draft) in drafts.iter_mut().enumerate().filter(|(_, it)| is_piece(it)) {
        let is_in_larger =
            longest(draft).is_some_and(|it| holders[&(it.file, it.span.start)].1 != index);
        if is_in_larger || draft.pattern.glyphs.iter().any(|it| outer.hold(it.place)) {
            draft.role = Role::Embedded;
        } else if !draft.pattern.is_open {
            draft.role = Role::Fragment;
        }
    }
}
