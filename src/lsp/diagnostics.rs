//! Findings as diagnostics. Their fixes are left until a hover or a code action asks.

use serde_json::{Value, json};

use super::document::{Checked, editor_range};
use crate::lint::Shown;
use crate::report::notes_with;
use crate::report::text::plain;
use crate::rules::{Label, Level, Rule};

const SOURCE: &str = "rexamine";
const INFORMATION: u8 = 3;
/// The tag that has an editor fade text out.
const UNNECESSARY: u8 = 1;

pub fn all(document: &Checked<'_>) -> Vec<Value> {
    let findings = document.outcome.findings.iter().map(|shown| of(document, shown));
    let skipped = document.outcome.skipped.iter().map(|(range, reason)| {
        json!({
            "range": editor_range(&document.lines, range),
            "severity": INFORMATION,
            "source": SOURCE,
            "message": format!("skipped: {}", plain(reason)),
        })
    });
    findings.chain(skipped).collect()
}

pub fn of(document: &Checked<'_>, shown: &Shown) -> Value {
    let finding = &shown.finding;
    let mut message = notes_with(&finding.notes, None);
    message.insert(0, plain(&finding.message).into_owned());
    let related = |label: &Label| {
        let range = editor_range(&document.lines, &label.range);
        json!({"location": {"uri": document.uri, "range": range}, "message": plain(&label.message)})
    };
    let labels = finding.labels.iter().filter(|label| !label.message.is_empty());
    let severity = match shown.level {
        Level::Error => 1,
        Level::Warning => 2,
        Level::Note => INFORMATION,
    };
    json!({
        "range": editor_range(&document.lines, &finding.range),
        "severity": severity,
        "code": finding.rule.name(),
        "source": SOURCE,
        "message": message.join("\n"),
        "relatedInformation": labels.map(related).collect::<Vec<_>>(),
        "tags": (finding.rule == Rule::UnusedSuppression).then_some(UNNECESSARY).as_slice(),
    })
}
