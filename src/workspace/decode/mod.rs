//! A file's bytes to text, and changes to that text back to bytes.
//!
//! The text has no byte-order mark and keeps its line ends as they are.

mod codecs;

use std::fmt;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use rexamine_extract::{Language, Site, SourceEdit, edited, embedded};

use self::codecs::{Codec, coding_name, page_charset, python_codec};

/// How much of a file is looked at to tell text from other data.
const SNIFFED_BYTES: usize = 8192;
/// A larger file is taken for a schema only if it says so at its start.
const LARGEST_UNDECLARED: usize = 16 << 20;

#[derive(Clone, Debug)]
pub struct Decoded {
    pub text: String,
    encoding: Encoding,
    mark: &'static [u8],
    /// What follows the mark, unless that is the text itself.
    body: Option<Vec<u8>>,
    /// Where the text has U+FFFD for bytes that its encoding does not allow.
    strays: Vec<usize>,
    /// A `coding:` name that we have no table for. The file is then read as ASCII.
    unknown_coding: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Encoding {
    Utf8,
    /// UTF-16 or UTF-32.
    Wide {
        width: usize,
        big_endian: bool,
    },
    /// ISO 8859-1 itself: encoding_rs reads that label as Windows-1252.
    Latin1,
    Ascii,
    Legacy(Codec),
}

/// The file is not text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BinaryFile;

impl fmt::Display for BinaryFile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("it is a binary file")
    }
}

impl std::error::Error for BinaryFile {}

const MARKS: [(&[u8], Encoding); 5] = [
    (b"\xEF\xBB\xBF", Encoding::Utf8),
    (b"\xFF\xFE\0\0", Encoding::Wide { width: 4, big_endian: false }),
    (b"\0\0\xFE\xFF", Encoding::Wide { width: 4, big_endian: true }),
    (b"\xFF\xFE", Encoding::Wide { width: 2, big_endian: false }),
    (b"\xFE\xFF", Encoding::Wide { width: 2, big_endian: true }),
];

pub fn decode(mut bytes: Vec<u8>, language: Language) -> Result<Decoded, BinaryFile> {
    let (mark, marked) = marked_encoding(&bytes);
    bytes.drain(..mark.len());
    let coding = (marked.is_none() && language == Language::Python).then(|| coding_name(&bytes));
    let (encoding, unknown_coding) = match coding.flatten() {
        Some(name) => python_codec(&name).map_or((Encoding::Ascii, Some(name)), |it| (it, None)),
        None => {
            let is_legacy = language == Language::Html && str::from_utf8(&bytes).is_err();
            let declared = is_legacy.then(|| page_charset(&bytes)).flatten();
            (marked.or(declared).unwrap_or(Encoding::Utf8), None)
        }
    };
    let (text, strays, body) = match String::from_utf8(bytes) {
        Ok(text) if encoding == Encoding::Utf8 => (text, Vec::new(), None),
        other => {
            let body = other.map_or_else(|error| error.into_bytes(), String::into_bytes);
            let (text, strays) = encoding.decode(&body);
            (text, strays, Some(body))
        }
    };
    if is_binary(&text, &strays) {
        return Err(BinaryFile);
    }
    Ok(Decoded { text, encoding, mark, body, strays, unknown_coding })
}

/// The language that a script's `#!` line names. `head` is the start of the file.
pub fn language_of_script(head: &[u8]) -> Option<Language> {
    let (mark, encoding) = marked_encoding(head);
    let (text, _) = encoding.unwrap_or(Encoding::Utf8).decode(&head[mark.len()..]);
    let line = text.strip_prefix("#!")?.split(['\n', '\r']).next()?;
    line.split_whitespace().find_map(|word| {
        let program = word.rsplit(['/', '\\']).next()?.trim_start_matches("-S");
        let program = program.trim_end_matches(".exe");
        match program.trim_end_matches(|c: char| c.is_ascii_digit() || c == '.') {
            "python" | "pythonw" | "pypy" | "uv" => Some(Language::Python),
            "node" | "nodejs" | "zx" => Some(Language::JavaScript),
            "deno" | "bun" | "tsx" | "ts-node" => Some(Language::TypeScript),
            "rust-script" | "cargo" => Some(Language::Rust),
            _ => None,
        }
    })
}

/// Whether a JSON or YAML file is a schema. Of most, only the start has to be read.
pub fn holds_schema(path: &Path, language: Language) -> bool {
    let start = |length: usize| {
        let mut bytes = Vec::with_capacity(embedded::SNIFFED_BYTES);
        File::open(path).ok()?.take(length as u64).read_to_end(&mut bytes).ok()?;
        Some(decode(bytes, language).ok()?.text)
    };
    let head = start(embedded::SNIFFED_BYTES);
    head.map_or(Some(false), |head| embedded::sniff_schema(&head, language)).unwrap_or_else(|| {
        path.metadata().is_ok_and(|it| it.len() <= LARGEST_UNDECLARED as u64)
            && start(LARGEST_UNDECLARED).is_some_and(|text| embedded::is_schema(&text, language))
    })
}

impl Decoded {
    /// Why the text of `site` may not be what its author sees, if a stray byte is part of it.
    pub fn doubt(&self, site: &Site) -> Option<String> {
        if self.strays.is_empty() {
            return None;
        }
        let written =
            site.map.ranges(rexamine_matcher::syntax::Span::new(0, site.pattern.text.len()));
        let holds_stray = |range: &std::ops::Range<usize>| {
            let next = self.strays.partition_point(|&at| at < range.start);
            self.strays.get(next).is_some_and(|at| range.contains(at))
        };
        written.iter().any(holds_stray).then(|| match &self.unknown_coding {
            Some(name) => format!(
                "the pattern is not ASCII and the encoding {name:?} is not supported; \
                 save the file as UTF-8"
            ),
            None => format!(
                "the pattern holds bytes that are not valid {}; save the file as UTF-8",
                self.encoding.name()
            ),
        })
    }

    /// Whether this is what `bytes` were read as.
    pub(super) fn was_read_from(&self, bytes: &[u8]) -> bool {
        bytes.strip_prefix(self.mark) == Some(self.body())
    }

    /// The file's bytes after `edits`, which are in order. Every other byte stays as it was.
    pub(super) fn bytes_after(&self, edits: &[SourceEdit]) -> Result<Vec<u8>, String> {
        let refusal = || format!("the fix cannot be written in {}", self.encoding.name());
        let body = self.body();
        let mut ends = Vec::new();
        self.encoding.read(body, |c, end| {
            ends.extend(std::iter::repeat_n(end, c.unwrap_or('\u{FFFD}').len_utf8()));
        });
        let offset = |at: usize| at.checked_sub(1).map_or(0, |last| ends[last]);

        let (mut bytes, mut copied) = (self.mark.to_vec(), 0);
        for edit in edits {
            bytes.extend(body.get(copied..offset(edit.range.start)).ok_or_else(refusal)?);
            bytes.extend(self.encoding.encode(&edit.text));
            copied = offset(edit.range.end);
        }
        bytes.extend(&body[copied..]);
        let (read_back, _) = self.encoding.decode(&bytes[self.mark.len()..]);
        if read_back == edited(&self.text, edits) { Ok(bytes) } else { Err(refusal()) }
    }

    fn body(&self) -> &[u8] {
        self.body.as_deref().unwrap_or(self.text.as_bytes())
    }
}

impl Encoding {
    fn name(self) -> &'static str {
        match self {
            Encoding::Utf8 => "UTF-8",
            Encoding::Wide { width: 2, .. } => "UTF-16",
            Encoding::Wide { .. } => "UTF-32",
            Encoding::Latin1 => "Latin-1",
            Encoding::Ascii => "ASCII",
            Encoding::Legacy(codec) => codec.name(),
        }
    }

    /// The text, and where in it the stray bytes are.
    fn decode(self, bytes: &[u8]) -> (String, Vec<usize>) {
        let (mut text, mut strays) = (String::with_capacity(bytes.len()), Vec::new());
        self.read(bytes, |c, _| {
            if c.is_none() {
                strays.push(text.len());
            }
            text.push(c.unwrap_or('\u{FFFD}'));
        });
        (text, strays)
    }

    /// Gives each character, or `None` for a stray byte, with the offset at which it ends.
    fn read(self, bytes: &[u8], mut each: impl FnMut(Option<char>, usize)) {
        let mut end = 0;
        let mut next = |c: Option<char>, length: usize| {
            end = bytes.len().min(end + length);
            each(c, end);
        };
        match self {
            Encoding::Utf8 => bytes.utf8_chunks().for_each(|chunk| {
                chunk.valid().chars().for_each(|c| next(Some(c), c.len_utf8()));
                chunk.invalid().iter().for_each(|_| next(None, 1));
            }),
            Encoding::Latin1 => bytes.iter().for_each(|&byte| next(Some(byte.into()), 1)),
            Encoding::Ascii => {
                bytes.iter().for_each(|&byte| next(byte.is_ascii().then_some(byte.into()), 1))
            }
            Encoding::Wide { width, big_endian } => {
                let push = |unit: u32, &byte: &u8| unit << 8 | u32::from(byte);
                let units = bytes.chunks(width).map(|unit| match big_endian {
                    true => unit.iter().fold(0, push),
                    false => unit.iter().rev().fold(0, push),
                });
                if width == 4 {
                    return units.for_each(|unit| next(char::from_u32(unit), 4));
                }
                for c in char::decode_utf16(units.map(|unit| unit as u16)).map(Result::ok) {
                    next(c, 2 * c.map_or(1, char::len_utf16));
                }
            }
            Encoding::Legacy(codec) => {
                let mut rest = bytes;
                while !rest.is_empty() {
                    let (text, length) = codec.first_character(rest);
                    let mut chars = text.chars();
                    next(chars.next(), length);
                    chars.for_each(|c| next(Some(c), 0));
                    rest = &rest[length..];
                }
            }
        }
    }

    /// What the encoding lacks comes out wrong, which reading it back shows.
    fn encode(self, text: &str) -> Vec<u8> {
        match self {
            Encoding::Utf8 | Encoding::Ascii => text.into(),
            Encoding::Latin1 => text.chars().map(|c| c as u8).collect(),
            Encoding::Legacy(codec) => codec.encode(text),
            Encoding::Wide { width, big_endian } => {
                let units: Vec<u32> = match width {
                    2 => text.encode_utf16().map(u32::from).collect(),
                    _ => text.chars().map(u32::from).collect(),
                };
                let shift = move |at: usize| 8 * if big_endian { width - 1 - at } else { at };
                let bytes = |unit: u32| (0..width).map(move |at| (unit >> shift(at)) as u8);
                units.into_iter().flat_map(bytes).collect()
            }
        }
    }
}

/// The byte-order mark, and the encoding that it or the zero bytes of UTF-16 give away.
fn marked_encoding(bytes: &[u8]) -> (&'static [u8], Option<Encoding>) {
    if let Some(&(mark, encoding)) = MARKS.iter().find(|(mark, _)| bytes.starts_with(mark)) {
        return (mark, Some(encoding));
    }
    let head = &bytes[..bytes.len().min(SNIFFED_BYTES)];
    if !head.contains(&0) {
        return (b"", None);
    }
    let zeros = |from: usize| head.iter().skip(from).step_by(2).filter(|&&byte| byte == 0).count();
    let (even, odd) = (zeros(0), zeros(1));
    let wide = even.max(odd) * 4 > head.len() && even.min(odd) * 4 < even.max(odd);
    (b"", wide.then_some(Encoding::Wide { width: 2, big_endian: even > odd }))
}

/// Source may hold the odd NUL in a string; other data is full of control bytes.
fn is_binary(text: &str, strays: &[usize]) -> bool {
    let head = &text.as_bytes()[..text.len().min(SNIFFED_BYTES)];
    let is_control = |byte: &u8| u16::from(matches!(byte, ..9 | 14..27));
    let controls = usize::from(head.iter().map(is_control).sum::<u16>());
    let suspect = controls + strays.partition_point(|&at| at < SNIFFED_BYTES);
    controls > 2 && suspect * 20 > head.len()
}

#[cfg(test)]
mod tests;
