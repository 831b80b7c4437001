//! Arguments and exit status. One file a command.

use std::process::ExitCode;

pub fn run() -> ExitCode {
    ExitCode::from(2)
}
