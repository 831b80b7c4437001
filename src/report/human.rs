//! Findings with their source, for people.

use std::ops::Range;

use codespan_reporting::diagnostic::{Diagnostic, Label, LabelStyle, Severity};
use codespan_reporting::term::termcolor::Buffer;
use codespan_reporting::term::{self, Config};

use super::excerpt::{CONTEXT_LINES, Excerpt};
use super::text::plain;
use super::{Record, notes_with};
use crate::lint::Outcome;
use crate::rules::{Finding, Level};
use crate::workspace::lines::Lines;

/// `records` are those of `outcome`.
pub fn render(lines: &Lines<'_>, outcome: &Outcome, records: &[Record], colour: bool) -> String {
    let mut buffer = if colour { Buffer::ansi() } else { Buffer::no_color() };
    let (start_context_lines, end_context_lines) = CONTEXT_LINES;
    let config = Config { start_context_lines, end_context_lines, ..Config::default() };
    for (shown, record) in outcome.findings.iter().zip(records) {
        let labels = labels(&shown.finding, lines.text);
        let ranges: Vec<_> = labels.iter().map(|label| label.range.clone()).collect();
        let name = plain(&record.path);
        let excerpt = Excerpt::new(&name, lines, &ranges, record.start);
        let labels = labels.into_iter().map(|it| Label { range: excerpt.moved(&it.range), ..it });
        let fix = record.fix.as_ref().map(|fix| fix.description.as_str());
        let diagnostic = Diagnostic::new(severity(record.level))
            .with_code(record.rule.name())
            .with_message(plain(&record.message))
            .with_labels_iter(labels)
            .with_notes(notes_with(&record.notes, fix));
        term::emit_to_write_style(&mut buffer, &config, &excerpt, &diagnostic)
            .expect("the excerpt holds every label, and a buffer takes any write");
    }
    String::from_utf8_lossy(buffer.as_slice()).into_owned()
}

/// Never none, and the main one first.
fn labels(finding: &Finding, source: &str) -> Vec<Label<()>> {
    let mut labels: Vec<_> = (finding.labels.iter())
        .map(|label| Label::secondary((), label.range.clone()).with_message(plain(&label.message)))
        .collect();
    match labels.first_mut() {
        Some(main) => main.style = LabelStyle::Primary,
        None => labels.push(Label::primary((), finding.range.clone())),
    }
    let Range { start, end } = finding.range;
    if !labels.iter().any(|label| label.range.start <= end && start <= label.range.end) {
        labels.push(Label::secondary((), start..end).with_message("in this pattern"));
    }
    for label in &mut labels {
        // A label that ends with its line would be drawn down to the next.
        let kept = source[label.range.clone()].trim_end_matches(['\r', '\n']).len();
        label.range.end = label.range.start + kept;
    }
    labels
}

fn severity(level: Level) -> Severity {
    match level {
        Level::Error => Severity::Error,
        Level::Warning => Severity::Warning,
        Level::Note => Severity::Note,
    }
}
