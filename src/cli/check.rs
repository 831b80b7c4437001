//! `rexamine check`.

use std::fs::OpenOptions;
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Result, anyhow, bail};
use clap::builder::styling::{AnsiColor, Style};

use super::output;
use super::scan::{DiscoveryArgs, Scan, Scanned, skipped_parts};
use crate::lint::{self, Settings};
use crate::report::text::{counted, plain};
use crate::report::{self, FileReport, Format, Record, Report, Summary};
use crate::rules::Rule;
use crate::workspace::lines::Lines;
use crate::workspace::{
    self, Baseline, FailOn, Opened, Options, Origin, Overrides, Skipped, SourceFile, paths,
};

/// What one name on the command line stands for. The alias keeps clap from splitting it up.
type Rules = Vec<Rule>;

#[derive(clap::Args)]
pub struct Args {
    /// How to print the findings
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    /// Only these rules, whatever their level; `all` is every rule
    #[arg(long, value_name = "RULE,…", value_delimiter = ',', value_parser = workspace::rules_named)]
    select: Option<Vec<Rules>>,
    /// Not these rules
    #[arg(long, value_name = "RULE,…", value_delimiter = ',', value_parser = workspace::rules_named)]
    ignore: Vec<Rules>,
    /// Exit with 1 for findings of this level or above [default: warning]
    #[arg(long, value_name = "LEVEL")]
    fail_on: Option<FailOn>,
    /// Exit with 2 if a file or pattern had to be skipped
    #[arg(long)]
    fail_on_skipped: bool,
    /// Drop slow findings that do no harm on inputs of up to this many characters
    #[arg(long, value_name = "LENGTH")]
    max_input_length: Option<std::num::NonZeroUsize>,

    /// Make the safe fixes
    #[arg(long, help_heading = "Fixes", conflicts_with = "write_baseline")]
    fix: bool,
    /// Print the safe fixes as a patch, and write nothing
    #[arg(long, help_heading = "Fixes")]
    #[arg(conflicts_with_all = ["write_baseline", "format", "sarif_file", "summary_file", "counts_file"])]
    diff: bool,
    /// The oldest Python that fixes must run on [default: from requires-python]
    #[arg(long, value_name = "VERSION", help_heading = "Fixes", value_parser = workspace::python_version)]
    target_python: Option<(u8, u8)>,
    /// The oldest ECMAScript that fixes must run on, such as 5 or 2018
    #[arg(long, value_name = "EDITION", help_heading = "Fixes", value_parser = workspace::ecmascript_edition)]
    target_ecmascript: Option<u16>,

    /// Show only findings that are not in this file
    #[arg(long, value_name = "FILE", help_heading = "Baseline", conflicts_with = "no_baseline")]
    baseline: Option<PathBuf>,
    /// Record today's findings in this file
    #[arg(long, value_name = "FILE", help_heading = "Baseline")]
    write_baseline: Option<PathBuf>,
    /// Do not use the baseline that the configuration names
    #[arg(long, help_heading = "Baseline")]
    no_baseline: bool,

    /// Also write SARIF to this file
    #[arg(long, value_name = "FILE", help_heading = "Further reports")]
    sarif_file: Option<PathBuf>,
    /// Also append a Markdown summary to this file
    #[arg(long, value_name = "FILE", help_heading = "Further reports")]
    summary_file: Option<PathBuf>,
    /// Also append the counts to this file, as name=value lines
    #[arg(long, value_name = "FILE", help_heading = "Further reports")]
    counts_file: Option<PathBuf>,

    #[command(flatten)]
    discovery: DiscoveryArgs,
}

pub fn run(args: Args) -> Result<ExitCode> {
    let scan = Scan::with_options(&args.discovery, args.options())?;
    let (found, skipped) = match &args.write_baseline {
        Some(path) => (false, write_baseline(&scan, path)?),
        None if args.diff => print_diff(&scan)?,
        None => check(&scan, &args)?,
    };
    if args.fail_on_skipped && skipped > 0 {
        bail!("{skipped} skipped, and --fail-on-skipped is set");
    }
    Ok(ExitCode::from(u8::from(found)))
}

impl Args {
    fn options(&self) -> Options {
        let overrides = Overrides {
            select: self.select.as_ref().map(|rules| rules.concat()),
            ignore: self.ignore.concat(),
            fail_on: self.fail_on,
            max_input_length: self.max_input_length.map(usize::from),
            python: self.target_python,
            ecmascript: self.target_ecmascript,
        };
        let no_baseline = self.no_baseline || self.write_baseline.is_some();
        let baseline = self.baseline.clone().filter(|_| !no_baseline);
        Options { baseline, no_baseline, overrides, ..Options::default() }
    }
}

/// What one file adds to the report.
#[derive(Default)]
struct Checked {
    report: FileReport,
    patterns: usize,
    hidden: usize,
    suppressed: usize,
    baselined: usize,
    fixed: usize,
    unfixed: Option<String>,
    /// With `--fix`, what standard input has become.
    filtered: Option<Vec<u8>>,
}

/// Gives whether the findings fail the run, and how much was skipped.
fn check(scan: &Scan, args: &Args) -> Result<(bool, usize)> {
    let is_filter = args.fix && scan.standard_input.is_some();
    let colour = output::colour() && !is_filter;
    let Scanned { results, skipped } = scan.each_file(|file, settings, skipped| {
        check_file(scan, args, colour, file, settings, skipped)
    });

    let summary = Summary { files: results.len(), skipped, ..Summary::default() };
    let mut report = Report { files: Vec::new(), summary };
    let (mut fails, mut unfixed, mut filtered) = (false, Vec::new(), None);
    for (file, checked) in results {
        let summary = &mut report.summary;
        summary.patterns += checked.patterns;
        summary.hidden += checked.hidden;
        summary.suppressed += checked.suppressed;
        summary.baselined += checked.baselined;
        summary.fixed += checked.fixed;
        for record in &checked.report.records {
            summary.count(record);
            fails |= scan.workspace.fail_on(file).is_met_by(record.level);
        }
        unfixed.extend(checked.unfixed.map(|cause| format!("cannot fix {}: {cause}", file.name)));
        filtered = filtered.or(checked.filtered);
        report.files.push(checked.report);
    }

    match filtered.as_ref().or(scan.standard_input.as_ref()).filter(|_| is_filter) {
        // An editor puts this in place of its buffer, so even a skipped file comes back.
        Some(source) => {
            output::print(|out| out.write_all(source))?;
            let _ = args.format.write(&report, &mut io::stderr().lock());
        }
        None => output::print(|out| args.format.write(&report, out))?,
    }
    output::warn_of_skipped(&report.summary.skipped);
    output::remark(&report.summary.to_string());
    write_further_reports(&report, args)?;
    if !unfixed.is_empty() {
        bail!("{}", unfixed.join("; "));
    }
    Ok((fails, report.summary.skipped.len()))
}

fn check_file(
    scan: &Scan,
    args: &Args,
    colour: bool,
    file: &SourceFile,
    settings: &Settings,
    skipped: &mut Vec<Skipped>,
) -> Result<Checked, String> {
    let mut checked = Checked::default();
    let mut bytes = file.read()?;
    if args.fix {
        let fixed = workspace::fix(file, bytes, settings, &scan.cache, true)?;
        (bytes, checked.fixed, checked.unfixed) = (fixed.bytes, fixed.count, fixed.failure);
        checked.filtered = (file.origin != Origin::Disk).then(|| bytes.clone());
    }
    let Opened { decoded, extraction } = file.open(bytes, settings)?;
    let lines = Lines::new(&decoded.text);
    let mut outcome = lint::lint_extracted(lines.text, extraction, settings, &scan.cache);
    checked.baselined = file.hide_known(lines.text, &mut outcome);
    if args.format.shows_fixes() || args.sarif_file.is_some() {
        outcome.add_fixes(settings.targets, &scan.cache);
    }
    checked.report.records = Record::all(&file.name, &lines, &outcome);
    if args.format == Format::Human {
        checked.report.rendered =
            report::human::render(&lines, &outcome, &checked.report.records, colour);
    }
    skipped.extend(skipped_parts(file, &lines, &outcome.skipped));
    let lint::Outcome { sites, hidden, suppressed, .. } = outcome;
    Ok(Checked { patterns: sites.len(), hidden, suppressed, ..checked })
}

fn write_further_reports(report: &Report, args: &Args) -> Result<()> {
    let append = |path: &Path, text: String| {
        let file = OpenOptions::new().create(true).append(true).open(path);
        file.and_then(|mut file| file.write_all(text.as_bytes())).map_err(cannot_write(path))
    };
    if let Some(path) = &args.sarif_file {
        let mut sarif = Vec::new();
        Format::Sarif.write(report, &mut sarif)?;
        workspace::replace_file(path, &sarif).map_err(cannot_write(path))?;
    }
    if let Some(path) = &args.summary_file {
        append(path, report::job_summary(report))?;
    }
    args.counts_file.as_ref().map_or(Ok(()), |path| append(path, report.summary.as_outputs()))
}

fn cannot_write(path: &Path) -> impl Fn(io::Error) -> anyhow::Error {
    move |error| anyhow!("cannot write {}: {}", path.display(), paths::describe(&error))
}

/// Gives whether there is anything to fix, and how much was skipped.
fn print_diff(scan: &Scan) -> Result<(bool, usize)> {
    let Scanned { results, skipped } = scan.each_file(|file, settings, skipped| {
        let before = file.read()?;
        let fixed = workspace::fix(file, before.clone(), settings, &scan.cache, false)?;
        let unfixed = |cause| Skipped { path: file.name.clone(), line: None, reason: cause };
        skipped.extend(fixed.failure.map(unfixed));
        let patch = || (fixed.count, report::unified_diff(&file.name, &before, &fixed.bytes));
        Ok((fixed.count > 0).then(patch))
    });
    let patches: Vec<_> = results.into_iter().filter_map(|(_, patch)| patch).collect();
    let for_people = io::stdout().is_terminal();
    output::print(|out| {
        patches.iter().try_for_each(|(_, patch)| match for_people {
            true => show_patch(patch, out),
            false => out.write_all(patch),
        })
    })?;
    output::warn_of_skipped(&skipped);
    let fixes = counted(patches.iter().map(|(count, _)| count).sum(), "safe fix");
    output::remark(&format!("--fix would make {fixes} in {}.", counted(patches.len(), "file")));
    Ok((!patches.is_empty(), skipped.len()))
}

/// On a terminal a patch is only read, so it need not be exact and must be harmless.
fn show_patch(patch: &[u8], out: &mut dyn Write) -> io::Result<()> {
    let colour = output::colour();
    String::from_utf8_lossy(patch).lines().try_for_each(|line| {
        let style = match line.bytes().next().filter(|_| colour) {
            Some(b'+') => AnsiColor::Green.on_default(),
            Some(b'-') => AnsiColor::Red.on_default(),
            _ => Style::new(),
        };
        writeln!(out, "{style}{}{style:#}", plain(&line.replace('\t', "    ")))
    })
}

/// Gives how much was skipped.
fn write_baseline(scan: &Scan, name: &Path) -> Result<usize> {
    let baseline = Baseline::to_update(&scan.workspace.absolute(name))
        .map_err(|cause| anyhow!("{}: {cause}", name.display()))?;
    let Scanned { results, skipped } = scan.each_file(|file, settings, skipped| {
        let Opened { decoded, extraction } = file.open(file.read()?, settings)?;
        let outcome = lint::lint_extracted(&decoded.text, extraction, settings, &scan.cache);
        skipped.extend(skipped_parts(file, &Lines::new(&decoded.text), &outcome.skipped));
        Ok(baseline.entries(&file.path, &decoded.text, &outcome))
    });
    let findings = counted(results.iter().map(|(_, entries)| entries.len()).sum(), "finding");
    let checked = results.into_iter().map(|(file, entries)| (file.path.as_path(), entries));
    baseline.write(checked.collect()).map_err(cannot_write(name))?;
    output::warn_of_skipped(&skipped);
    output::remark(&format!("Recorded {findings} in {}.", name.display()));
    Ok(skipped.len())
}
