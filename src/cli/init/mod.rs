//! `rexamine init`.

use std::ffi::OsStr;
use std::path::Path;
use std::process::ExitCode;

use anyhow::{Result, anyhow};
use clap::{Args, FromArgMatches};

use super::{check, output};
use crate::workspace::{Options, Workspace, git, paths, replace_file};

/// Where the Action is. Only a release's build is told.
const ACTION: Option<&str> = option_env!("REXAMINE_RELEASE_ACTION");
const UNKNOWN_ACTION: &str = "OWNER/NAME@COMMIT";

pub fn run() -> Result<ExitCode> {
    super::start_workers()?;
    let mut workspace = Workspace::new(Options { no_baseline: true, ..Options::default() })?;
    let here = workspace.working_folder.clone();
    let top = git::top(&here).unwrap_or(&here);
    let plan = workspace.plan_adoption(top)?;

    let mut baselines: Vec<_> = plan.iter().map(|it| workspace.name_of(&it.baseline)).collect();
    baselines.sort();
    baselines.dedup();
    for name in baselines {
        if Path::new(&name).exists() {
            // Writing it again would hide the findings that have come since.
            output::remark(&format!("Kept {name}; `check --write-baseline {name}` renews it."));
        } else {
            record(&name, top)?;
        }
    }
    for adoption in plan {
        let Some(contents) = adoption.contents else { continue };
        let name = workspace.name_of(&adoption.config);
        replace_file(&adoption.config, &contents)
            .map_err(|error| anyhow!("cannot write {name}: {}", paths::describe(&error)))?;
        output::remark(&format!("Named the baseline in {name}."));
    }
    output::remark("Commit these files. From now on only new findings are reported.");
    output::print(|out| write!(out, "\n{}\n{}", hook(top), workflow()))?;
    Ok(ExitCode::SUCCESS)
}

/// Runs `check --write-baseline`.
fn record(baseline: &str, top: &Path) -> Result<ExitCode> {
    let flag = format!("--write-baseline={baseline}");
    let words = [OsStr::new("check"), flag.as_ref(), top.as_ref()];
    let matches =
        check::Args::augment_args(clap::Command::new("check")).try_get_matches_from(words)?;
    check::run(check::Args::from_arg_matches(&matches)?)
}

fn hook(top: &Path) -> String {
    const FROM_NPM: &str = "node_modules/.bin/rexamine";
    let command = if top.join(FROM_NPM).exists() { FROM_NPM } else { "rexamine" };
    let hook = include_str!("hook.yaml").replace("entry: rexamine", &format!("entry: {command}"));
    format!(
        "# To check each commit, put this in .pre-commit-config.yaml and run `pre-commit install`.\n{hook}"
    )
}

fn workflow() -> String {
    let mut text = "# To check each push, put this in .github/workflows/rexamine.yml.\n".to_owned();
    if ACTION.is_none() {
        text += &format!("# For {UNKNOWN_ACTION}, name your copy of rexamine's repository.\n");
    }
    text + &include_str!("workflow.yml").replace(UNKNOWN_ACTION, ACTION.unwrap_or(UNKNOWN_ACTION))
}
