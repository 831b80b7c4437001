//! `rexamine explain`.

use std::process::ExitCode;

use anyhow::Result;

use super::output::{self, Format};
use crate::analysis::Analysis;
use crate::report::facts::Subject;
use crate::report::json;
use crate::report::text::plain;
use crate::syntax::{Dialect, Mode, Pattern};

#[derive(clap::Args)]
pub struct Args {
    /// The pattern as its engine receives it: no slashes or quotes around it
    #[arg(allow_hyphen_values = true)]
    pattern: String,
    /// The syntax and engine that the pattern is for
    #[arg(long, default_value = "js")]
    dialect: Dialect,
    /// One letter a flag, such as `iu`
    #[arg(long, default_value = "", hide_default_value = true)]
    flags: String,
    /// How the pattern is run [default: search, or what JavaScript's `g` or `y` flag implies]
    #[arg(long)]
    mode: Option<Mode>,
    /// How to print the facts
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

pub fn run(args: Args) -> Result<ExitCode> {
    let pattern = Pattern::new(args.pattern.as_str(), args.dialect, &args.flags);
    let mode = args.mode.unwrap_or(match pattern.dialect {
        Dialect::Js if pattern.has_flag('y') => Mode::Match,
        Dialect::Js if pattern.has_flag('g') => Mode::All,
        _ => Mode::Search,
    });
    let analysis = Analysis::new(pattern);
    let subject = Subject::new(&analysis, mode);
    let facts = subject.facts();
    output::print(|out| match args.format {
        Format::Json => json::write_versioned(&facts, out),
        Format::Human => {
            let rows = subject.described();
            rows.iter().try_for_each(|(name, value)| writeln!(out, "{name:<16} {}", plain(value)))
        }
    })?;
    Ok(ExitCode::from(u8::from(facts.valid == Some(false))))
}
