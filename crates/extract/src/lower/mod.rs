//! Source text to the common form. A language's job here is its syntax and its scopes.

mod javascript;
mod python;
mod rust;

use std::sync::Arc;

pub use javascript::STAR_HELPERS;

use crate::embedded::{self, Embedded};
use crate::ir::{Builder, Family, Module, Span};
use crate::limits::{Limit, MAX_BRACKETS, MAX_NESTING};
use crate::{File, Language};

/// The parsers recurse at most once for each byte that is not part of a word.
const STACK_A_SYMBOL: usize = 2 << 10;
const STACK_BESIDES: usize = 8 << 20;

/// The error says why the file cannot be read at all.
pub fn lower(file: Arc<File>) -> Result<Module, String> {
    if u32::try_from(file.text.len()).is_err() {
        return Err("the file is over 4 GB".to_owned());
    }
    if !file.language.embeds() {
        let language = file.language;
        return Ok(lower_code(Module::empty(file, family(language), None), language));
    }
    let Embedded { script, patterns, comments, skipped } =
        embedded::read(&file.text, file.language)?;
    let language = script.as_ref().map(|script| script.language);
    let has_unread_code = script.as_ref().is_some_and(|script| script.has_unread_uses);
    let module =
        Module::empty(file, family(language.unwrap_or(Language::JavaScript)), script.map(Arc::new));
    let embedded_patterns = patterns.into_iter().map(Arc::new).collect();
    let module = Module { embedded_patterns, comments, skipped, has_unread_code, ..module };
    Ok(match language {
        Some(language) => lower_code(module, language),
        None => module,
    })
}

pub fn family(language: Language) -> Family {
    match language {
        Language::Python | Language::Notebook => Family::Python,
        Language::Rust => Family::Rust,
        _ => Family::JavaScript,
    }
}

fn lower_code(module: Module, language: Language) -> Module {
    let (file, script) = (module.file.clone(), module.script.clone());
    let code = script.as_ref().map_or(&file.text, |script| &script.text);
    let mut builder = Builder::new(module);
    let shallow = without_deep_brackets(code, &mut builder);
    let code = shallow.as_ref().unwrap_or(code);
    with_stack_for(code, || match family(language) {
        Family::JavaScript => javascript::lower(code, language, builder),
        Family::Python => python::lower(code, builder),
        Family::Rust => rust::lower(code, builder),
    })
}

/// Whether `after` has no more syntax errors than `before`.
pub fn still_parses(before: &str, after: &str, language: Language) -> bool {
    let errors = |source: &str| {
        if !language.embeds() {
            return Some(count_errors(source, language));
        }
        let script = embedded::read(source, language).ok()?.script;
        Some(script.map_or(0, |script| count_errors(&script.text, script.language)))
    };
    errors(after).is_some_and(|now| now == 0 || errors(before).is_some_and(|then| now <= then))
}

fn count_errors(code: &str, language: Language) -> usize {
    with_stack_for(code, || match family(language) {
        Family::JavaScript => javascript::count_errors(code, language),
        Family::Python => python::count_errors(code),
        Family::Rust => rust::count_errors(code),
    })
}

/// Only the pages that are touched are ever given memory.
fn with_stack_for<T>(code: &str, work: impl FnOnce() -> T) -> T {
    let is_symbol = |byte: &u8| u8::from(!byte.is_ascii_alphanumeric());
    // Sums of bytes are vectorised.
    let in_chunk = |chunk: &[u8]| usize::from(chunk.iter().map(is_symbol).sum::<u8>());
    let symbols: usize = code.as_bytes().chunks(128).map(in_chunk).sum();
    let size = symbols.saturating_mul(STACK_A_SYMBOL).saturating_add(STACK_BESIDES);
    stacker::maybe_grow(size, size, work)
}

/// `code` with the brackets emptied that lead too deep, if any do. Strings are not told from code
/// here: real files come nowhere near the limit either way.
fn without_deep_brackets(code: &str, builder: &mut Builder) -> Option<String> {
    // Most files have too few brackets in all.
    memchr::memchr3_iter(b'(', b'[', b'{', code.as_bytes()).nth(MAX_BRACKETS)?;
    let (mut depth, mut start, mut is_too_deep, mut kept) = (0_usize, 0, false, None::<String>);
    for (at, byte) in code.bytes().chain([b')']).enumerate() {
        match byte {
            b'(' | b'[' | b'{' => {
                start = if depth == MAX_NESTING { at + 1 } else { start };
                depth += 1;
                is_too_deep |= depth > MAX_BRACKETS;
            }
            b')' | b']' | b'}' if is_too_deep && (depth == MAX_NESTING + 1 || at == code.len()) => {
                if kept.is_none() {
                    builder.skip(Span::from(start - 1..start), Limit::Nesting);
                }
                let kept = kept.get_or_insert_with(|| code.to_owned());
                blank(kept, start..at);
                if code.as_bytes()[start - 1] == b'(' {
                    kept.replace_range(start..=start, "0");
                }
                (depth, is_too_deep) = (MAX_NESTING, false);
            }
            b')' | b']' | b'}' => depth = depth.saturating_sub(1),
            _ => {}
        }
    }
    kept
}

/// `code` with spaces in place of `span`, whose ends lie between characters. Line ends stay.
fn blank(code: &mut String, span: std::ops::Range<usize>) {
    let Some(old) = code.get(span.clone()) else { return };
    let spaces =
        old.bytes().map(|byte| if matches!(byte, b'\n' | b'\r') { char::from(byte) } else { ' ' });
    code.replace_range(span, &spaces.collect::<String>());
}
