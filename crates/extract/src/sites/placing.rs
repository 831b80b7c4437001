//! A draft as a site of one file, with its places as offsets from the start of that file.

use std::path::PathBuf;
use std::sync::Arc;

use rexamine_matcher::syntax::{Dialect, Mode, Pattern, Span};
use rustc_hash::FxHashMap;

use super::drafts::Draft;
use super::holes::fill_holes;
use super::{Evaluated, Source};
use crate::edit::{Home, Writer};
use crate::embedded::EmbeddedPattern;
use crate::eval::Loader;
use crate::glyphs::{Glyph, Origin, Spelling};
use crate::ir::{FileId, Place};
use crate::observed::Run;
use crate::project::Project;
use crate::site::OtherFile;
use crate::{
    Extraction, GroupRead, Input, LostEscape, MisusedFlag, Replacement, Role, Site, SourceMap,
    SourceRange, UnescapedInput, Use,
};

/// The longest expression that names a hole.
const MAX_HOLE_NAME: usize = 60;

/// `own` is missing for a file that was not named.
pub fn extraction(
    project: &Project,
    sources: &FxHashMap<FileId, Source>,
    file: FileId,
    drafts: &[&Draft],
    own: Option<Evaluated>,
) -> Extraction {
    let source = &sources[&file];
    let home = Arc::new(Home {
        root: project.root.clone(),
        files: project.files.clone(),
        file: source.file.clone(),
    });
    let (path, is_test) = (&source.file.path, own.as_ref().is_some_and(|it| it.is_test));
    let base = Site {
        is_in_library: project.can_be_published(source.family),
        is_vendored: (!drafts.is_empty() || source.file.language.embeds())
            && project.files.is_vendored(path, &project.root),
        home: Some(home),
        ..Site::blank()
    };
    let sites_of = |is_writer: bool| {
        let drafts = drafts.iter().filter(|it| it.writers.contains(&file) == is_writer);
        let placing = || Placing { sources, file, others: Vec::new() };
        Vec::from_iter(drafts.map(|draft| placing().site(project, draft, base.clone())))
    };
    let mut sites = sites_of(true);
    sites.extend(
        own.iter()
            .flat_map(|it| &it.embedded_patterns)
            .map(|it| embedded_site(it, is_test, base.clone())),
    );
    let order = |site: &Site| {
        let (other, range) = site.resolve(&site.range);
        (
            other.map(|it| it.path.clone()),
            range.start,
            range.end,
            site.pattern.dialect,
            site.pattern.flags.clone(),
            site.flags_known,
            site.pattern.text.0.clone(),
        )
    };
    sites.sort_by_cached_key(order);
    Extraction {
        file: Some(source.file.clone()),
        is_partial: own.is_none(),
        sites,
        borrowed: sites_of(false),
        skipped: own.map(|it| it.skipped).unwrap_or_default(),
        comments: source.comments.clone(),
    }
}

fn embedded_site(found: &Arc<EmbeddedPattern>, in_test_code: bool, base: Site) -> Site {
    let glyph = |(&c, range): (&u32, &SourceRange)| {
        Glyph::new(c, Place { file: 0, span: range.clone().into() }, Origin::Fixed)
    };
    let cap = found.max_length.map(|length| (length, found.range.clone()));
    let input = Input { cap, is_one_line: found.mode == Mode::Fullmatch, ..Input::default() };
    Site {
        pattern: found.pattern.clone(),
        range: found.range.clone(),
        made_at: found.range.clone(),
        map: SourceMap {
            glyphs: found.pattern.text.iter().zip(&found.places).map(glyph).collect(),
        },
        uses: vec![Use { yes_or_no: true, input, in_test_code, ..Use::new(found.mode, true) }],
        writer: Writer::Embedded(found.clone()),
        ..base
    }
}

struct Placing<'a> {
    sources: &'a FxHashMap<FileId, Source>,
    file: FileId,
    others: Vec<(FileId, usize)>,
}

impl Placing<'_> {
    fn range(&mut self, place: Place) -> SourceRange {
        let end_of = |(file, base): (FileId, usize)| base + self.sources[&file].file.text.len() + 1;
        let base = match self.others.iter().find(|(file, _)| *file == place.file) {
            _ if place.file == self.file => 0,
            Some((_, base)) => *base,
            None => {
                let base = end_of(self.others.last().copied().unwrap_or((self.file, 0)));
                self.others.push((place.file, base));
                base
            }
        };
        let script = &self.sources[&place.file].script;
        let range =
            script.as_ref().map_or(place.span.range(), |script| script.to_file(place.span.range()));
        base + range.start..base + range.end
    }

    fn written(&self, place: Place) -> &str {
        self.sources[&place.file].code().get(place.span.range()).unwrap_or_default()
    }

    /// Text of another file is changed, if at all, by a fix of that file's own site.
    fn map(&mut self, glyphs: Arc<[Glyph]>) -> SourceMap {
        let is_own = |glyph: &Glyph| glyph.place.file == self.file;
        if self.sources[&self.file].script.is_none() && glyphs.iter().all(is_own) {
            return SourceMap { glyphs };
        }
        let placed = glyphs.iter().map(|&glyph| {
            let place = Place { file: self.file, span: self.range(glyph.place).into() };
            Glyph { place, ..if glyph.place.file == self.file { glyph } else { glyph.fixed() } }
        });
        SourceMap { glyphs: placed.collect() }
    }

    fn spelled(&mut self, glyphs: &[Glyph], spelling: Spelling) -> Vec<LostEscape> {
        let (mut found, mut start) = (Vec::new(), 0);
        for run in
            glyphs.chunk_by(|a, b| a.place == b.place && spelling == Spelling::EvaluatedCount)
        {
            if run[0].spelling == spelling {
                let written = self.written(run[0].place).to_owned();
                found.push(LostEscape {
                    range: self.range(run[0].place),
                    written,
                    span: Span::new(start, start + run.len()),
                });
            }
            start += run.len();
        }
        found
    }

    fn site(mut self, project: &Project, draft: &Draft, base: Site) -> Site {
        let compiled = &draft.pattern;
        let mut glyphs = compiled.glyphs.clone();
        // What a server's template fills in is not known either.
        let is_filled_in = |it: &Glyph| {
            self.sources[&it.place.file]
                .script
                .as_ref()
                .is_some_and(|script| script.touches_hole(&it.range()))
        };
        if draft.writers.iter().any(|it| self.sources[it].script.is_some()) {
            Arc::make_mut(&mut glyphs)
                .iter_mut()
                .filter(|it| is_filled_in(it))
                .for_each(|it| (it.origin, it.c) = (Origin::Hole, 0));
        }
        let name = |hole: &Glyph| {
            self.written(hole.place)
                .split_whitespace()
                .collect::<Vec<_>>()
                .join(" ")
                .chars()
                .take(MAX_HOLE_NAME)
                .collect()
        };
        let hole_names: Vec<String> = glyphs.iter().filter(|it| it.is_hole()).map(name).collect();
        let (text, holes) = fill_holes(
            &glyphs,
            &hole_names,
            compiled.dialect.is_python() && compiled.flags.contains('b'),
        );

        let mut uses: Vec<_> = draft.runs.iter().map(|run| self.usage(run)).collect();
        if uses.is_empty() || compiled.is_open {
            let is_sticky = compiled.dialect == Dialect::Js && compiled.flags.contains('y');
            // A search would add nothing to a repeated one that may be given any text.
            let is_repeated = |it: &Use| {
                it.mode == Mode::All
                    && !(it.in_test_code || it.input.cap.is_some() || it.input.is_one_line)
            };
            let mode = match () {
                _ if is_sticky || draft.role != Role::Whole => Mode::Match,
                _ if uses.iter().any(is_repeated) => Mode::All,
                _ => Mode::Search,
            };
            uses.push(Use { in_test_code: compiled.in_test_code, ..Use::new(mode, false) });
        }
        let mut calls: Vec<_> = draft.calls.iter().map(|it| self.range(*it)).collect();
        calls.sort_by_key(|call| (call.start, call.end));
        let own =
            |glyph: &Glyph| if glyph.place.file == self.file { *glyph } else { glyph.fixed() };
        let writer = self.sources[&self.file].script.clone().map_or(Writer::Direct, |script| {
            Writer::Script(script, glyphs.iter().map(own).collect())
        });
        let unescaped = compiled.unescaped.iter().map(|&(at, source, place)| UnescapedInput {
            span: Span::new(at, at + 1),
            source,
            range: self.range(place),
        });
        let site = Site {
            unescaped: unescaped.collect(),
            pattern: Pattern { text, dialect: compiled.dialect, flags: compiled.flags.clone() },
            range: self.range(compiled.place),
            made_at: self.range(compiled.made_at),
            calls,
            role: draft.role,
            map: self.map(glyphs.clone()),
            holes,
            hole_names,
            flags_known: compiled.flags_known,
            uses,
            lost_escapes: self.spelled(&glyphs, Spelling::LostEscape),
            evaluated_counts: self.spelled(&glyphs, Spelling::EvaluatedCount),
            misused_flags: compiled
                .misused_flags
                .iter()
                .map(|(place, kind)| MisusedFlag { range: self.range(*place), kind: kind.clone() })
                .collect(),
            is_guarded: compiled.is_guarded,
            falls_back_to_re: compiled.falls_back_to_re,
            writer,
            observers: draft
                .observers
                .iter()
                .filter(|&&it| it != self.file)
                .map(|&it| project.path_of(it))
                .collect::<Vec<PathBuf>>(),
            ..base
        };
        let other = |&(file, base): &(FileId, usize)| {
            let source = &self.sources[&file];
            OtherFile {
                base,
                file: source.file.clone(),
                has_site: draft.writers.contains(&file),
                comments: source.comments.clone(),
            }
        };
        Site { other_files: self.others.iter().map(other).collect(), ..site }
    }

    fn usage(&mut self, run: &Run) -> Use {
        let replacement = run.replacement.as_ref().map(|(glyphs, at)| Replacement {
            text: glyphs.iter().map(|it| it.c).collect(),
            range: self.range(*at),
            map: self.map(glyphs[..].into()),
            lost_escapes: self.spelled(glyphs, Spelling::LostEscape),
        });
        let text = &run.text;
        let input = Input {
            constant: text.constant.clone(),
            cap: text.cap.map(|(length, place)| (length, self.range(place))),
            from_request: text.from_request.iter().map(|it| self.range(*it)).collect(),
            is_one_line: text.is_one_line,
            has_known_ending: text.has_known_ending,
        };
        Use {
            yes_or_no: run.yes_or_no,
            only_start: run.only_start,
            resumes: run.resumes,
            replacement,
            call: Some(self.range(run.call)),
            input,
            groups_read: run
                .groups_read
                .iter()
                .map(|(name, place)| GroupRead { name: name.clone(), range: self.range(*place) })
                .collect(),
            has_stale_index: run.has_stale_index,
            drives_loop: run.drives_loop,
            in_test_code: run.in_test_code,
            ..Use::new(run.mode, true)
        }
    }
}
