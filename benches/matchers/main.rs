//! Growth and time of the built-in engines, beside CPython and Node: `cargo bench --bench matchers`.
//!
//! Prints Markdown, and fails if an engine misses its target or the answers differ. Engines' names
//! after `--` choose among them.

use std::io::Write;
use std::path::Path;
use std::process::{Command, ExitCode, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use rexamine::{Dialect, Engine, Matcher, Mode};

const HOSTS: [(&str, &str); 2] = [("python3", "cpython.py"), ("node", "node.mjs")];

/// A time is the best of this many runs, or of as many as have started within `PATIENCE` seconds.
const RUNS: usize = 7;
const PATIENCE: f64 = 2.0;

struct Family {
    engine: Engine,
    pattern: &'static str,
    described: &'static str,
    text: fn(usize) -> String,
    sizes: &'static [usize],
    /// The largest size that the hosts are given.
    host_limit: usize,
    target: Target,
}

enum Target {
    None,
    /// Growth no faster than n^2.2, and 20 times CPython's speed at the last size.
    Quadratic,
    /// At most 12 times as long at the last size as at the one before, a tenth of it.
    Linear,
}

const MEGABYTES: &[usize] = &[1_000_000, 10_000_000];

const FAMILIES: [Family; 7] = [
    Family {
        engine: Engine::NogamiTerauchi,
        pattern: r"a*(a+)a*b\1",
        described: "aⁿbc",
        text: |n| "a".repeat(n) + "bc",
        sizes: &[375, 750, 1500, 3000],
        host_limit: 3000,
        target: Target::Quadratic,
    },
    // Here the reference is reached, so no repeat can be dismissed unread.
    Family {
        engine: Engine::NogamiTerauchi,
        pattern: r"a*(a+)a*b\1",
        described: "aⁿbaⁿc",
        text: |n| format!("{0}b{0}c", "a".repeat(n)),
        sizes: &[375, 750, 1500, 3000],
        host_limit: 750,
        target: Target::None,
    },
    Family {
        engine: Engine::Synchronized,
        pattern: r"a*(a+)a*b\1",
        described: "aⁿbc",
        text: |n| "a".repeat(n) + "bc",
        sizes: &[375, 750, 1500],
        host_limit: 1500,
        target: Target::None,
    },
    Family {
        engine: Engine::Separable,
        pattern: r"(a+)b.*\1c",
        described: "n/4 of a, b, then a to length n",
        text: |n| "a".repeat(n / 4) + "b" + &"a".repeat(n - n / 4 - 1),
        sizes: &[10_000, 100_000, 1_000_000, 10_000_000],
        host_limit: 100_000,
        target: Target::Linear,
    },
    Family {
        engine: Engine::PrefixFree,
        pattern: "(?:a|aa)*b",
        described: "aⁿbc",
        text: |n| "a".repeat(n) + "bc",
        sizes: &[25, 35, 1_000_000, 10_000_000],
        host_limit: 35,
        target: Target::Linear,
    },
    Family {
        engine: Engine::InfixFree,
        pattern: r"<\w+>",
        described: "<aⁿ>",
        text: |n| format!("<{}>", "a".repeat(n)),
        sizes: MEGABYTES,
        host_limit: usize::MAX,
        target: Target::Linear,
    },
    Family {
        engine: Engine::Nfa,
        pattern: "(?:[a-z]+-?)+",
        described: "aⁿ!",
        text: |n| "a".repeat(n) + "!",
        sizes: &[20, 25, 1_000_000, 10_000_000],
        host_limit: 25,
        target: Target::Linear,
    },
];

/// Seconds for the built-in engine, CPython and Node.
type Row = [Option<f64>; 3];

fn main() -> Result<ExitCode> {
    // `cargo test --all-targets` runs this too, without the flag.
    if !std::env::args().any(|argument| argument == "--bench") {
        return Ok(ExitCode::SUCCESS);
    }
    let mut all_met = true;
    let chosen: Vec<_> = std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    let is_chosen = |name| chosen.is_empty() || chosen.iter().any(|word| word == name);
    for family in FAMILIES.iter().filter(|family| is_chosen(family.engine.name())) {
        let Family { engine, pattern, described, sizes, .. } = family;
        println!(
            "`{pattern}` on {described}\n\n| n | {engine} | CPython | Node |\n|--:|--:|--:|--:|"
        );
        let mut rows = Vec::new();
        for &size in *sizes {
            let row = measure(family, size)?;
            print_row(&size.to_string(), row.map(|time| Some(format!("{:.3} ms", time? * 1e3))));
            rows.push((size, row));
        }
        let growths = [0, 1, 2].map(|column| growth(&rows, column));
        print_row("growth", growths.map(|growth| Some(format!("n^{:.2}", growth?))));
        println!();
        all_met &= judge(family, &rows, growths[0]);
    }
    Ok(if all_met { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

fn print_row(heading: &str, cells: [Option<String>; 3]) {
    println!("| {heading} | {} |", cells.map(|cell| cell.unwrap_or("–".to_owned())).join(" | "));
}

fn measure(family: &Family, size: usize) -> Result<Row> {
    let text = (family.text)(size);
    let builder = Matcher::builder(family.pattern, Dialect::Python).engine(family.engine);
    let matcher = builder.mode(Mode::Fullmatch).build()?;
    let expected = matcher.is_match(&text)?;
    let mut row = [None; 3];
    row[0] = Some(best(|| {
        let start = Instant::now();
        std::hint::black_box(matcher.is_match(&text)?);
        Ok(start.elapsed().as_secs_f64())
    })?);
    for (cell, (program, script)) in row[1..].iter_mut().zip(HOSTS) {
        let run = || on_host(program, script, family.pattern, &text, expected);
        *cell = (size <= family.host_limit).then(|| best(run)).transpose()?;
    }
    Ok(row)
}

fn best(mut run: impl FnMut() -> Result<f64>) -> Result<f64> {
    let start = Instant::now();
    let patient = |_: &usize| start.elapsed().as_secs_f64() < PATIENCE;
    (0..RUNS).take_while(patient).try_fold(f64::INFINITY, |best, _| Ok(best.min(run()?)))
}

fn on_host(program: &str, script: &str, pattern: &str, text: &str, expected: bool) -> Result<f64> {
    let script = Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/matchers").join(script);
    let mut command = Command::new(program);
    command.arg(script).arg(pattern).stdin(Stdio::piped()).stdout(Stdio::piped());
    let mut child = command.spawn().with_context(|| format!("cannot start {program}"))?;
    child.stdin.take().context("no pipe")?.write_all(text.as_bytes())?;
    let output = String::from_utf8(child.wait_with_output()?.stdout)?;
    let (matched, seconds) = output.split_once(' ').with_context(|| format!("{program} failed"))?;
    ensure!(matched.parse() == Ok(expected), "{program} disagrees about {pattern}");
    Ok(seconds.trim().parse()?)
}

/// The exponent between the last two sizes that a column was timed at.
fn growth(rows: &[(usize, Row)], column: usize) -> Option<f64> {
    let mut timed = rows.iter().rev().filter_map(|(size, row)| Some((*size as f64, row[column]?)));
    let (last, before) = (timed.next()?, timed.next()?);
    Some((last.1 / before.1).log(last.0 / before.0))
}

fn judge(family: &Family, rows: &[(usize, Row)], growth: Option<f64>) -> bool {
    let [.., (_, [Some(before), ..]), (_, [Some(last), python, _])] = *rows else { return false };
    let (growth, lead) = (growth.unwrap_or(f64::NAN), python.unwrap_or(f64::NAN) / last);
    let (met, figures) = match family.target {
        Target::None => return true,
        Target::Quadratic => (
            growth <= 2.2 && lead >= 20.0,
            format!("n^{growth:.2} (at most 2.2), {lead:.0} times CPython's speed (at least 20)"),
        ),
        Target::Linear => (
            last / before <= 12.0,
            format!("{:.1} times as long on 10 MB as on 1 MB (at most 12)", last / before),
        ),
    };
    println!("{}: {figures}\n", if met { "Met" } else { "MISSED" });
    met
}
