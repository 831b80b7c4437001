//! Decodes the inside of a string literal, in each language.

use std::ops::Range;

use rexamine_matcher::syntax::{Char, MAX_CHAR, named_char};

use super::glyphs::{Glyph, Origin, Spelling};
use super::ir::{Place, Span};
use super::quoting::{Form, Quoting};

/// What a backslash and the text after it stand for.
enum Escape {
    /// A character, and how many bytes after the backslash wrote it.
    Char(Char, usize),
    /// The same, for an escape that a pattern would have read differently.
    Lost(Char, usize),
    /// A line continuation.
    Nothing(usize),
    /// The backslash stays.
    Kept,
}

/// Appends the characters that `inside`, a stretch of a literal with no substitution in it, writes.
pub fn decode(source: &str, inside: Place, quoting: Quoting, glyphs: &mut Vec<Glyph>) {
    let range = inside.span.range();
    let text = source.get(range.clone()).unwrap_or_default();
    glyphs.reserve(text.len());
    let glyph = |c: Char, Range { start, end }| {
        let span = Span::from(range.start + start..range.start + end);
        Glyph::new(c, Place { span, ..inside }, Origin::Literal(quoting))
    };
    let mut at = 0;
    loop {
        // Most of a literal is plain, and a run of that takes no branch for each character.
        let is_plain = |it: &&u8| matches!(it, b'\n' | b' '..=b'[' | b']'..=b'z' | b'|');
        let plain = text.as_bytes()[at..].iter().take_while(is_plain).count();
        glyphs.extend((at..at + plain).map(|at| glyph(text.as_bytes()[at].into(), at..at + 1)));
        at += plain;
        let Some(c) = text[at..].chars().next() else { break };
        let after = &text[at + c.len_utf8()..];
        let escape = match c {
            '\r' => Escape::Char(0x0A, usize::from(after.starts_with('\n'))),
            '{' | '}' if quoting.braces > 0 && after.starts_with(c) => Escape::Char(c.into(), 1),
            '\\' if !quoting.raw => match quoting.form {
                Form::JavaScript => javascript(after, quoting.quote == b'`', &text[..at]),
                Form::Python { bytes, .. } => python(after, bytes),
                Form::Rust { .. } => rust(after),
            },
            _ => Escape::Kept,
        };
        let (value, more, lost) = match escape {
            Escape::Char(value, more) => (Some(value), more, false),
            Escape::Lost(value, more) => (Some(value), more, true),
            Escape::Nothing(more) => (None, more, false),
            Escape::Kept => (Some(c.into()), 0, false),
        };
        let written = at..at + c.len_utf8() + more;
        at = written.end;
        let spelling = if lost { Spelling::LostEscape } else { Spelling::Plain };
        glyphs.extend(value.map(|value| Glyph { spelling, ..glyph(value, written) }));
    }
}

fn javascript(after: &str, template: bool, before: &str) -> Escape {
    let Some(c) = after.chars().next() else { return Escape::Kept };
    let plain = Escape::Char(c.into(), c.len_utf8());
    match c {
        '\r' | '\n' | '\u{2028}' | '\u{2029}' => continuation(after, c),
        'n' | 'r' | 't' | 'f' | 'v' => control(c),
        'b' => Escape::Lost(8, 1),
        'x' => hexadecimal(after, 2).unwrap_or(plain),
        'u' => braced(after).or_else(|| hexadecimal(after, 4)).unwrap_or(plain),
        '0'..='7' => octal(after, if c < '4' { 3 } else { 2 }),
        // A template needs these to keep `${` as text.
        '$' if template && after[1..].starts_with('{') => plain,
        '{' if template && before.ends_with('$') => plain,
        _ if "dDwWsSBpPkc89.*+?^$|()[]{}-".contains(c) => Escape::Lost(c.into(), 1),
        _ => plain,
    }
}

fn python(after: &str, bytes: bool) -> Escape {
    let escape = after.chars().next().and_then(|c| match c {
        '\r' | '\n' => Some(continuation(after, c)),
        '\\' | '\'' | '"' => Some(Escape::Char(c.into(), 1)),
        'a' | 'n' | 'r' | 't' | 'f' | 'v' => Some(control(c)),
        'b' => Some(Escape::Lost(8, 1)),
        '0'..='7' => Some(octal(after, 3)),
        'x' => hexadecimal(after, 2),
        'u' if !bytes => hexadecimal(after, 4),
        'U' if !bytes => hexadecimal(after, 8),
        'N' if !bytes => {
            let name = in_braces(after)?;
            Some(Escape::Char(named_char(name)?, name.len() + 3))
        }
        _ => None,
    });
    escape.unwrap_or(Escape::Kept)
}

fn rust(after: &str) -> Escape {
    let escape = after.chars().next().and_then(|c| match c {
        '\r' | '\n' => Some(Escape::Nothing(after.len() - after.trim_ascii_start().len())),
        '\\' | '\'' | '"' => Some(Escape::Char(c.into(), 1)),
        'n' | 'r' | 't' => Some(control(c)),
        '0' => Some(Escape::Char(0, 1)),
        'x' => hexadecimal(after, 2),
        'u' => braced(after),
        _ => None,
    });
    escape.unwrap_or(Escape::Kept)
}

fn continuation(after: &str, line_end: char) -> Escape {
    Escape::Nothing(if after.starts_with("\r\n") { 2 } else { line_end.len_utf8() })
}

fn control(letter: char) -> Escape {
    let value = match letter {
        'a' => 0x07,
        't' => 0x09,
        'n' => 0x0A,
        'v' => 0x0B,
        'f' => 0x0C,
        _ => 0x0D,
    };
    Escape::Char(value, 1)
}

/// A pattern reads `\0…` and three digits as octal too, and the rest as references.
fn octal(after: &str, most: usize) -> Escape {
    let digits = after.chars().take(most).map_while(|c| c.to_digit(8));
    let (value, length) = digits.fold((0, 0), |(value, length), it| (value * 8 + it, length + 1));
    match length == 3 || after.starts_with('0') {
        true => Escape::Char(value, length),
        false => Escape::Lost(value, length),
    }
}

fn hexadecimal(after: &str, length: usize) -> Option<Escape> {
    Some(Escape::Char(code_point(after.get(1..=length)?)?, 1 + length))
}

fn braced(after: &str) -> Option<Escape> {
    let digits = in_braces(after)?;
    Some(Escape::Char(code_point(&digits.replace('_', ""))?, digits.len() + 3))
}

/// What stands in the braces after an escape's letter. No name or number is long.
fn in_braces(after: &str) -> Option<&str> {
    let inside = after[1..].strip_prefix('{')?;
    Some(&inside[..inside.bytes().take(128).position(|byte| byte == b'}')?])
}

fn code_point(digits: &str) -> Option<Char> {
    let value = Char::from_str_radix(digits, 16).ok()?;
    (value <= MAX_CHAR && !digits.starts_with('+')).then_some(value)
}
