//! `replace` and `sub` on text that is known, by which programs fill in their patterns.

use rexamine_matcher::engines::{Detail, Engine, Found, Query, Request, Runner};
use rexamine_matcher::syntax::{self, Dialect, Mode, Pattern, Piece, Regex, Span, Template, Units};

use crate::eval::Machine;
use crate::eval::invocation::Invocation;
use crate::eval::value::{Argument, PatternId, Text, Value};
use crate::glyphs::{self, Glyph};
use crate::ir::{Family, Place};
use crate::limits::MAX_FOLDED_CHARS;

/// The matcher's steps: so many, and more for each character.
const MATCHER_STEPS: u64 = 10_000;
const MATCHER_STEPS_A_CHARACTER: u64 = 100;
/// What a hole is while text is searched. No pattern names it.
const HOLE: u32 = 0xFFFE;
/// What it is in turn, to see whether a match could take both some of it and the text beside it.
const STAND_INS: [char; 3] = ['x', '0', ' '];

impl<'m> Machine<'m> {
    /// `text` with the first `count` copies of `old` replaced.
    pub(super) fn replace_text(
        &mut self,
        text: &Text<'m>,
        old: &[Glyph],
        count: usize,
        new: &Argument<'m>,
        at: Place,
    ) -> Option<Value<'m>> {
        let starts = glyphs::occurrences(text.glyphs(), old).into_iter().take(count);
        let found: Vec<_> = starts
            .map(|start| Found { span: Span::new(start, start + old.len()), groups: None })
            .collect();
        // Only JavaScript reads references in the replacement of plain text.
        let regex = (self.family() == Family::JavaScript)
            .then(|| syntax::parse(&Pattern::new("", Dialect::Js, "")).tree)
            .flatten();
        self.substitute(text, &found, regex.as_ref(), new, at)
    }

    /// `subject` with the first `count` matches of `pattern` replaced, if it is worth working out.
    pub(in crate::eval) fn replace_matches(
        &mut self,
        pattern: PatternId,
        subject: &Value<'m>,
        count: usize,
        new: &Argument<'m>,
        at: Place,
    ) -> Option<Value<'m>> {
        let (regex, mut found) =
            self.matches_in(pattern, subject, if count == 1 { Mode::Search } else { Mode::All })?;
        found.truncate(count);
        self.substitute(subject.text()?, &found, Some(&regex), new, at)
    }

    pub(super) fn matches_in(
        &mut self,
        pattern: PatternId,
        subject: &Value<'m>,
        mode: Mode,
    ) -> Option<(Regex, Vec<Found>)> {
        let (text, compiled) = (subject.text()?, &self.seen.patterns[pattern]);
        let matters = self.path.is_wanted || self.path.is_loading || text.is_patternlike;
        let is_exact = compiled.flags_known && !compiled.flags.contains('y') && !compiled.has_holes;
        if !matters || !is_exact || !self.has_steps() {
            return None;
        }
        let source: syntax::Text = compiled.glyphs.iter().map(|it| it.c).collect();
        let parsed = syntax::parse(&Pattern::new(source, compiled.dialect, &compiled.flags));
        let regex = parsed.tree.filter(|_| parsed.error.is_none())?;
        let units: Vec<_> =
            text.glyphs().iter().map(|it| if it.is_hole() { HOLE } else { it.c }).collect();
        let has_surrogates = || units.iter().any(|it| (0xD800..0xE000).contains(it));
        if regex.units != Units::Utf16 && has_surrogates()
            || regex.units == Units::Bytes && units.contains(&HOLE)
        {
            return None;
        }
        self.steps.taken += 50 + units.len() / 4;
        let max_steps = Some(MATCHER_STEPS + MATCHER_STEPS_A_CHARACTER * units.len() as u64);
        let request = Request {
            needs: Detail::Groups,
            max_steps,
            ..Request::new(Engine::Backtrack, Query::Mode(mode))
        };
        let runner = Runner::for_request(&regex, request).ok()?;
        let found = runner.run(&units).ok()?.matches?;
        // What a match makes of a hole depends on what the hole is.
        let holes = |it: &Found| units[it.span.range()].iter().filter(|&&c| c == HOLE).count();
        let leaves_a_hole = |stand_in: char| {
            let filled = units.iter().map(|&c| if c == HOLE { stand_in.into() } else { c });
            let found = runner.run(&Vec::from_iter(filled)).ok().and_then(|it| it.matches);
            found.is_none_or(|all| all.iter().any(|it| (1..it.span.len()).contains(&holes(it))))
        };
        let is_unsure = units.contains(&HOLE)
            && (found.iter().any(|it| holes(it) > 0) || STAND_INS.into_iter().any(leaves_a_hole));
        drop(runner);
        (!is_unsure).then_some((regex, found))
    }

    fn substitute(
        &mut self,
        text: &Text<'m>,
        found: &[Found],
        regex: Option<&Regex>,
        new: &Argument<'m>,
        at: Place,
    ) -> Option<Value<'m>> {
        let (all, is_python) = (text.glyphs(), self.family() == Family::Python);
        let replacement = self.narrowed(new.value);
        let mut plain = Vec::new();
        let template = match &replacement {
            Value::Function(_) if !is_python || regex.is_some() => None,
            Value::Text(_) | Value::Unknown(_) | Value::Number(_) | Value::Pattern(_) => {
                self.spell(&replacement, new.at, &mut plain);
                let refers = |pair: &[Glyph]| match is_python {
                    true => pair[0].is('\\'),
                    false => {
                        pair[0].is('$')
                            && pair[1]
                                .char()
                                .is_some_and(|c| c.is_ascii_digit() || "$&`'<".contains(c))
                    }
                };
                match regex.filter(|_| plain.windows(2).any(refers)) {
                    Some(_) if glyphs::has_holes(&plain) => return None,
                    Some(regex) => {
                        Some(Template::parse(&plain.iter().map(|it| it.c).collect(), regex))
                            .filter(|it| it.error.is_none())
                    }
                    None => None,
                }
            }
            _ => return None,
        };
        let (mut result, mut copied) = (Vec::new(), 0);
        for found in found {
            result.extend(&all[copied..found.span.start]);
            copied = found.span.end;
            let groups: Vec<_> = [Some(found.span)]
                .into_iter()
                .chain(found.groups.iter().flatten().copied())
                .collect();
            match (&template, &replacement) {
                _ if result.len() > MAX_FOLDED_CHARS => break,
                (Some(template), _) => expand(template, all, &groups, plain[0].place, &mut result),
                (None, Value::Function(_)) => {
                    let absent = if is_python { Value::Null } else { Value::Undefined };
                    let part = |span: &Option<Span>| match span {
                        Some(it) => self.text(glyphs::fixed(&all[it.range()]), text.is_bytes, at),
                        None => absent,
                    };
                    let mut arguments: Vec<_> = groups.iter().map(part).collect();
                    match regex.filter(|_| is_python) {
                        Some(regex) => arguments = vec![self.known_match(arguments, regex, at)],
                        None => arguments.push(found.span.start.into()),
                    }
                    let invocation =
                        Invocation { is_open: !is_python, ..Invocation::of(arguments, new.at) };
                    let value = self.apply(replacement, Value::Unset, &invocation);
                    self.spell(&value, new.at, &mut result);
                }
                (None, _) => result.extend(&plain),
            }
        }
        result.extend(&all[copied..]);
        self.seen.escaped_text.extend(glyphs::stretches(all).chain(glyphs::stretches(&plain)));
        Some(self.text(glyphs::fixed(&result), text.is_bytes, at))
    }
}

/// `groups` begins with the whole match.
fn expand(
    template: &Template,
    text: &[Glyph],
    groups: &[Option<Span>],
    written: Place,
    into: &mut Vec<Glyph>,
) {
    let whole = groups[0].unwrap_or_default();
    for piece in &template.pieces {
        match piece {
            Piece::Literal(literal) => {
                into.extend(literal.iter().map(|&c| Glyph::new(c, written, glyphs::Origin::Fixed)))
            }
            Piece::Before => into.extend(&text[..whole.start]),
            Piece::After => into.extend(&text[whole.end..]),
            Piece::Group(usage) if usage.stays_literal => {
                into.push(Glyph::new(u32::MAX, written, glyphs::Origin::Hole))
            }
            Piece::Group(usage) => {
                let span = usage.groups.iter().find_map(|&number| *groups.get(number)?);
                into.extend(span.map_or(&[][..], |it| &text[it.range()]));
            }
        }
    }
}
