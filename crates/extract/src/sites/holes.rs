//! The characters that stand in a pattern's text for what is not known.

use std::hash::Hash;

use rexamine_matcher::syntax::{Char, Span, Text};
use rustc_hash::FxHashMap;

use crate::glyphs::Glyph;

/// Gives each hole a character. It is a symbol, which no letter, digit or space class takes, and
/// a different one for each value, so that the holes add no ambiguity of their own.
pub fn fill_holes(glyphs: &[Glyph], names: &[String], bytes: bool) -> (Text, Vec<Span>) {
    let (first_symbol, symbols) = if bytes { (0xA1, 0x5F) } else { (0x25A0, 0x60) };
    let (mut text, mut holes) = (Vec::with_capacity(glyphs.len()), Vec::new());
    let (mut numbers, mut calls) =
        (FxHashMap::default(), FxHashMap::<_, FxHashMap<_, _>>::default());
    for (at, glyph) in glyphs.iter().enumerate() {
        if !glyph.is_hole() {
            text.push(glyph.c);
            continue;
        }
        // Each call gives a new value, but two that are written alike most likely give equal ones.
        let name = &names[holes.len()];
        let value = match name.contains('(') {
            true => number_of(glyph.c, calls.entry(glyph.place).or_default()),
            false => glyph.c,
        };
        let number = number_of((name, value), &mut numbers);
        let symbol = first_symbol + number % symbols;
        text.push(required_filler(&text, number).unwrap_or(symbol));
        holes.push(Span::new(at, at + 1));
    }
    (Text(text), holes)
}

/// Keys are numbered as they come.
fn number_of<K: Hash + Eq>(key: K, numbers: &mut FxHashMap<K, Char>) -> Char {
    let next = numbers.len() as Char;
    *numbers.entry(key).or_insert(next)
}

/// What has to stand after `before` where the syntax wants a count or a name.
fn required_filler(before: &[Char], number: Char) -> Option<Char> {
    let tail = before[before.len().saturating_sub(40)..].iter();
    let tail: String = tail.map(|&c| char::from_u32(c).unwrap_or(' ')).collect();
    let opener = tail.trim_end_matches(|c: char| c.is_ascii_alphanumeric() || c == '_');
    if ["(?<", "(?P<", "(?P=", "\\k<"].iter().any(|it| opener.ends_with(it)) {
        return Some(Char::from('a') + number % 26);
    }
    let opener = tail.trim_end_matches(|c: char| c.is_ascii_digit() || c == ',');
    let counts = opener.ends_with('{')
        && !["\\{", "\\p{", "\\P{", "${"].iter().any(|it| opener.ends_with(it));
    counts.then(|| if tail.ends_with(',') { '9' } else { '2' }.into())
}
