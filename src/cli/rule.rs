//! `rexamine rule`.

use std::process::ExitCode;

use anyhow::Result;

use super::output;
use crate::report::text::{first_sentence, level_name};
use crate::rules::Rule;

#[derive(clap::Args)]
pub struct Args {
    /// The rule whose page to print
    #[arg(value_parser = crate::lint::rule_named)]
    name: Option<Rule>,
}

pub fn run(args: Args) -> Result<ExitCode> {
    output::print(|out| match args.name {
        Some(rule) => out.write_all(rule.page().as_bytes()),
        None => Rule::ALL.iter().try_for_each(|&rule| {
            let (name, level) = (rule.name(), level_name(rule.default_level()));
            writeln!(out, "{name:<25} {level:<8} {}", first_sentence(&rule.summary()))
        }),
    })?;
    Ok(ExitCode::SUCCESS)
}
