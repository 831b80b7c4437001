//! Standard output for results, standard error for all else.

use std::io::{self, BufWriter, ErrorKind, Write};

use anstream::{AutoStream, ColorChoice};
use anyhow::{Result, bail};
use clap::ValueEnum;
use clap::builder::styling::{AnsiColor, Style};

use crate::report::text::plain;
use crate::workspace::{LOOKS_MINIFIED, Skipped, paths};

/// A project can hold hundreds of minified files, which would bury the other warnings.
const MINIFIED_NAMED: usize = 3;

/// The formats of every command but `check`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
pub enum Format {
    #[default]
    Human,
    Json,
}

pub fn choose_colour(choice: clap::ColorChoice) {
    let choice = match choice {
        clap::ColorChoice::Auto => ColorChoice::Auto,
        clap::ColorChoice::Always => ColorChoice::Always,
        clap::ColorChoice::Never => ColorChoice::Never,
    };
    choice.write_global();
}

/// Whether standard output is to be coloured.
pub fn colour() -> bool {
    AutoStream::choice(&io::stdout()) != ColorChoice::Never
}

/// Writes results. A reader that has gone, as `head` does, is no error.
pub fn print(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let mut out = BufWriter::with_capacity(1 << 16, AutoStream::always(io::stdout().lock()));
    match write(&mut out).and_then(|()| out.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            bail!("cannot write the results: {}", paths::describe(&error))
        }
        _ => Ok(()),
    }
}

/// A line such as "warning: …" on standard error. `message` may hold users' text.
pub fn say(heading: &str, message: &str) {
    let colour = if heading.ends_with("error") { AnsiColor::Red } else { AnsiColor::Yellow };
    let style = Style::new().bold().fg_color(Some(colour.into()));
    let _ = writeln!(anstream::stderr(), "{style}{heading}{style:#}: {}", plain(message));
}

/// A line on standard error.
pub fn remark(line: &str) {
    let _ = writeln!(io::stderr(), "{}", plain(line));
}

pub fn warn_of_skipped(skipped: &[Skipped]) {
    let is_minified = |skipped: &&Skipped| skipped.reason == LOOKS_MINIFIED;
    let minified = skipped.iter().filter(is_minified);
    let unnamed: Vec<_> = minified.skip(MINIFIED_NAMED).collect();
    for Skipped { path, line, reason } in
        skipped.iter().filter(|it| unnamed.binary_search(it).is_err())
    {
        let line = line.map(|line| format!(":{line}")).unwrap_or_default();
        say("warning", &format!("skipped {path}{line}: {reason}"));
    }
    if !unnamed.is_empty() {
        let count = unnamed.len();
        say("warning", &format!("skipped {count} more as minified (--format json names them all)"));
    }
}
