//! `rexamine check`.

mod args;
mod diff;
mod fixing;

use std::fs::OpenOptions;
use std::io::{self, Write};
use std::path::Path;
use std::process::ExitCode;

use anyhow::{Result, anyhow, bail};
pub use args::Args;

use super::output;
use super::scan::{Scan, Scanned, skipped_parts};
use crate::lint::{self, Settings};
use crate::report::text::counted;
use crate::report::{self, FileReport, Format, Record, Report, Summary, html, human, overview};
use crate::workspace::lines::Lines;
use crate::workspace::{self, Baseline, Opened, Origin, Skipped, SourceFile, paths};

pub fn run(args: Args) -> Result<ExitCode> {
    if args.statistics && !matches!(args.format, Format::Human | Format::Json) {
        bail!("--statistics can be printed only with --format human or json");
    }
    let mut scan = Scan::with_options(&args.discovery, args.options())?;
    let (found, skipped) = match &args.write_baseline {
        Some(path) => (false, write_baseline(&scan, path)?),
        None if args.diff => diff::print_diff(&mut scan)?,
        None => check(&mut scan, &args)?,
    };
    // The process is about to end, and to free each analysis would only hold that up.
    std::mem::forget(scan);
    if args.fail_on_skipped && skipped > 0 {
        bail!("{skipped} skipped, and --fail-on-skipped is set");
    }
    Ok(ExitCode::from(u8::from(found)))
}

/// What one file adds to the report.
#[derive(Default)]
struct Checked {
    report: FileReport,
    patterns: usize,
    hidden: usize,
    lowered: usize,
    suppressed: usize,
    baselined: usize,
}

/// Gives whether the findings fail the run, and how much was skipped.
fn check(scan: &mut Scan, args: &Args) -> Result<(bool, usize)> {
    let is_filter = args.fix && scan.standard_input.is_some();
    let colour = output::colour() && !is_filter;
    let fixed = if args.fix { fixing::fix_files(scan, true).0 } else { Vec::new() };
    let Scanned { results, files, skipped } = scan.each_file(|file, opened, settings, skipped| {
        Ok(check_file(scan, args, colour, (file, opened), settings, skipped))
    });

    let summary = Summary {
        files,
        skipped,
        fixed: fixed.iter().map(|it| it.count).sum(),
        ..Summary::default()
    };
    let mut report = Report { files: Vec::new(), summary };
    let mut fails = false;
    for (file, checked) in results {
        let summary = &mut report.summary;
        summary.patterns += checked.patterns;
        summary.hidden += checked.hidden;
        summary.lowered += checked.lowered;
        summary.suppressed += checked.suppressed;
        summary.baselined += checked.baselined;
        for record in &checked.report.records {
            summary.count(record);
            fails |= scan.workspace.fail_on(&file).is_met_by(record.level);
        }
        report.files.push(checked.report);
    }

    let write = |out: &mut dyn Write| match args.format {
        format if !args.statistics => format.write(&report, out),
        Format::Json => overview::write_json(&report, out),
        _ => overview::write_table(&report, out),
    };
    let filtered = fixed.iter().find(|it| it.file.origin != Origin::Disk).map(|it| &it.after);
    match filtered.or(scan.standard_input.as_ref()).filter(|_| is_filter) {
        // An editor puts this in place of its buffer, so even a skipped file comes back.
        Some(source) => {
            output::print(|out| out.write_all(source))?;
            let _ = write(&mut io::stderr().lock());
        }
        None => output::print(write)?,
    }
    output::warn_of_skipped(&report.summary.skipped);
    let writes_sarif = args.format == Format::Sarif || args.sarif_file.is_some();
    if writes_sarif && let Some(excess) = report::sarif_excess(&report) {
        output::say("warning", &excess);
    }
    output::remark(&report.summary.to_string());
    write_further_reports(&report, args)?;
    let failures = fixed
        .iter()
        .filter_map(|it| Some(format!("cannot fix {}: {}", it.file.name, it.failure.as_ref()?)));
    let unfixed: Vec<_> = failures.collect();
    if !unfixed.is_empty() {
        bail!("{}", unfixed.join("; "));
    }
    Ok((fails, report.summary.skipped.len()))
}

fn check_file(
    scan: &Scan,
    args: &Args,
    colour: bool,
    (file, Opened { source, extraction }): (&SourceFile, Opened),
    settings: &Settings,
    skipped: &mut Vec<Skipped>,
) -> Checked {
    let (mut checked, lines) = (Checked::default(), Lines::new(&source.text));
    let mut outcome = lint::lint_extracted(lines.text, extraction, settings, &scan.cache);
    checked.baselined = file.hide_known(lines.text, &mut outcome);
    if args.format.shows_fixes() || args.sarif_file.is_some() {
        outcome.add_fixes(settings.targets, &scan.cache);
    }
    checked.report.records = Record::all(&file.name, &lines, &outcome);
    let FileReport { records, rendered, details } = &mut checked.report;
    match args.format {
        _ if args.statistics => {}
        Format::Human => *rendered = human::render_in_report(&lines, &outcome, records, colour),
        Format::Html => *details = html::details(&file.name, &lines, &outcome, &scan.cache),
        _ => {}
    }
    skipped.extend(skipped_parts(file, &lines, &outcome.skipped));
    let lint::Outcome { sites, hidden, lowered, suppressed, .. } = outcome;
    Checked {
        patterns: sites.iter().filter(|it| it.is_at_home()).count(),
        hidden,
        lowered,
        suppressed,
        ..checked
    }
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

/// Gives how much was skipped.
fn write_baseline(scan: &Scan, name: &Path) -> Result<usize> {
    let baseline = Baseline::to_update(&scan.workspace.absolute(name))
        .map_err(|cause| anyhow!("{}: {cause}", name.display()))?;
    let Scanned { results, skipped, .. } =
        scan.each_file(|file, Opened { source, extraction }, settings, skipped| {
            let is_whole = !extraction.is_partial;
            let outcome = lint::lint_extracted(&source.text, extraction, settings, &scan.cache);
            skipped.extend(skipped_parts(file, &Lines::new(&source.text), &outcome.skipped));
            Ok((is_whole, baseline.entries(&file.path, &source.text, &outcome)))
        });
    let findings = counted(results.iter().map(|(_, (_, entries))| entries.len()).sum(), "finding");
    let checked =
        results.into_iter().map(|(file, (is_whole, entries))| (file.path, is_whole, entries));
    baseline.write(checked.collect()).map_err(cannot_write(name))?;
    output::warn_of_skipped(&skipped);
    output::remark(&format!("Recorded {findings} in {}.", name.display()));
    Ok(skipped.len())
}
