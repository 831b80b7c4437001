//! References that no engine with a low bound can run.

use crate::syntax::{Kind, Regex};

use super::{Context, Finding, Rule};

pub fn check(context: Context<'_>, regex: &Regex) -> Option<Finding> {
    if regex.groups.is_empty() || !context.site.holes.is_empty() {
        return None;
    }
    let fails = |fit: &&crate::shape::Fit| fit.decided() == Some(false);
    let separable = context.analysis.separable().filter(fails)?;
    let shaped = context.analysis.nogami_terauchi().filter(fails)?;
    let reference = regex.root.descendants().find(|n| matches!(n.kind, Kind::Reference(_)))?;
    let message = "no engine is known to run these backreferences in linear or quadratic time";
    let mut finding = context
        .finding(Rule::EntangledBackreference, reference.span, message, "this reference")
        .note(format!("not separable: {}", separable.reason()?))
        .note(format!("not of the Nogami–Terauchi shape: {}", shaped.reason()?))
        .note("help: bound the input, or capture with a plain pattern and compare the strings");
    finding.engine = context.analysis.engine();
    Some(finding)
}
