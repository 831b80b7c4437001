//! Files and standard input, line by line.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor, Read, Write};
use std::path::Path;

use encoding_rs::{Encoding, UTF_8};

use crate::workspace::paths::describe;

/// The longest line, and the largest UTF-16 file.
const MAX_BYTES: u64 = 128 << 20;

pub struct Line<'a> {
    pub number: usize,
    pub text: &'a [u8],
    /// LF, CRLF, or nothing at the end of the input.
    pub ending: &'a [u8],
}

pub enum Stop {
    Read(String),
    Write(io::Error),
    Search(anyhow::Error),
}

pub fn is_standard_input(path: &Path) -> bool {
    path.as_os_str() == "-"
}

pub fn name(path: &Path) -> String {
    if is_standard_input(path) { "(standard input)".to_owned() } else { path.display().to_string() }
}

pub fn each_line(
    path: &Path,
    out: &mut dyn Write,
    mut visit: impl FnMut(&Line, &mut dyn Write) -> Result<(), Stop>,
) -> Result<(), Stop> {
    let unreadable = |error| Stop::Read(describe(&error));
    let mut reader = open(path).map_err(unreadable)?;
    let mut buffer = Vec::new();
    for number in 1.. {
        // The next read may wait, as behind `tail -f`.
        if reader.buffer().is_empty() {
            out.flush().map_err(Stop::Write)?;
        }
        buffer.clear();
        match reader.by_ref().take(MAX_BYTES).read_until(b'\n', &mut buffer).map_err(unreadable)? {
            0 => break,
            length if length as u64 == MAX_BYTES => {
                return Err(Stop::Read(format!("line {number} is over {} MiB", MAX_BYTES >> 20)));
            }
            _ => {}
        }
        let text = buffer.strip_suffix(b"\r\n").or(buffer.strip_suffix(b"\n")).unwrap_or(&buffer);
        visit(&Line { number, text, ending: &buffer[text.len()..] }, out)?;
    }
    Ok(())
}

/// Steps over a byte-order mark, and turns UTF-16 that has one into UTF-8.
fn open(path: &Path) -> io::Result<BufReader<Box<dyn Read>>> {
    let source: Box<dyn Read> =
        if is_standard_input(path) { Box::new(io::stdin()) } else { Box::new(File::open(path)?) };
    let mut reader = BufReader::with_capacity(1 << 16, source);
    let Some((encoding, length)) = Encoding::for_bom(reader.fill_buf()?) else { return Ok(reader) };
    reader.consume(length);
    if encoding == UTF_8 {
        return Ok(reader);
    }
    let mut bytes = Vec::new();
    if reader.take(MAX_BYTES).read_to_end(&mut bytes)? as u64 == MAX_BYTES {
        return Err(io::Error::other(format!("it is UTF-16 and over {} MiB", MAX_BYTES >> 20)));
    }
    let text = encoding.decode_without_bom_handling(&bytes).0.into_owned();
    Ok(BufReader::new(Box::new(Cursor::new(text))))
}
