//! `rexamine lsp`.

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;

use crate::workspace::Options;

#[derive(clap::Args)]
pub struct Args {
    /// Use this configuration, not the one found above each file
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
    /// Some editors pass this to every server.
    #[arg(long, hide = true)]
    stdio: bool,
}

pub fn run(args: Args) -> Result<ExitCode> {
    super::start_workers()?;
    let was_shut_down = crate::lsp::serve(Options { config: args.config, ..Options::default() })?;
    Ok(ExitCode::from(u8::from(!was_shut_down)))
}
