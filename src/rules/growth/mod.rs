//! The four rules on how cost grows. A pattern gets at most one: the worst.

mod advice;
mod expression;
mod slow;

use std::cmp::Reverse;
use std::sync::LazyLock;

pub use expression::Writer;
use rexamine_analysis::Analysis;
use rexamine_analysis::growth::{self, Growth, Severity, Slowdown};
use rexamine_extract::{Role, Site};
use rexamine_matcher::syntax::{self, ErrorKind, Kind, Mode, Pattern, Set, Span, Written};

use super::{Context, Finding, Rule};

pub fn check(context: Context<'_>) -> Option<Finding> {
    let Context { site, analysis, .. } = context;
    if let Some(error) = &analysis.parsed.error {
        let reason = (error.kind == ErrorKind::TooLarge).then_some(&error.message)?;
        return Some(undecided(context, reason, None));
    }
    let harms = |slow: &Slowdown| context.max_input_length.is_none_or(|it| slow.harms_within(it));
    match worst_growth(site, analysis, &harms)? {
        (_, Growth::Linear) => None,
        (mode, Growth::Undecided(reason)) => Some(undecided(context, reason, Some(mode))),
        (mode, Growth::Slow(slowdown)) if holds_under_any_flags(context, mode, slowdown) => {
            Some(slow::finding(context, mode, slowdown))
        }
        (mode, Growth::Slow(_)) => {
            let reason = "it is slow under some flags, and its flags are not known";
            Some(undecided(context, reason, Some(mode)))
        }
    }
}

/// The worst verdict on any use of a site, with its mode, among the slowdowns that `harms` accepts.
/// `None` if the pattern is invalid or none is left.
pub fn worst_growth<'a>(
    site: &Site,
    analysis: &'a Analysis,
    harms: &dyn Fn(&Slowdown) -> bool,
) -> Option<(Mode, &'a Growth)> {
    static SLOW_AS_A_WHOLE: LazyLock<Growth> = LazyLock::new(|| {
        Growth::Undecided("it is slow under `fullmatch`, and not all of its uses were seen".into())
    });
    let verdicts =
        site.modes().into_iter().filter_map(|mode| Some((mode, growth_in(site, analysis, mode)?)));
    let worst = verdicts
        .filter(|(_, growth)| growth.slowdown().is_none_or(harms))
        .max_by_key(|(mode, growth)| (growth.rank(), Reverse(*mode)));
    let may_match_whole = site.pattern.dialect.is_python()
        && site.role == Role::Whole
        && site.uses.iter().any(|usage| !usage.seen);
    if may_match_whole
        && worst.is_none_or(|worst| matches!(worst.1, Growth::Linear))
        && analysis.growth(Mode::Fullmatch)?.slowdown().is_some_and(harms)
    {
        return Some((Mode::Fullmatch, &SLOW_AS_A_WHOLE));
    }
    worst
}

/// The verdict on the uses of a site in one mode, on whichever engine is worse for it.
pub fn growth_in<'a>(site: &Site, analysis: &'a Analysis, mode: Mode) -> Option<&'a Growth> {
    static SLOW_BY_ITS_HOLES: LazyLock<Growth> = LazyLock::new(|| {
        Growth::Undecided("it is slow unless one part that is not known excludes another".into())
    });
    let growth = analysis.growth_on(mode, is_one_line(site, mode))?;
    let under_re =
        site.falls_back_to_re.then(|| analysis.growth_under_re(mode, is_one_line(site, mode)));
    let worse = under_re.flatten().filter(|other| other.rank() > growth.rank()).unwrap_or(growth);
    let is_guess = worse.slowdown().is_some_and(|it| needs_distinct_holes(site, analysis, it));
    Some(if is_guess { &SLOW_BY_ITS_HOLES } else { worse })
}

/// `(?:■|[^□])+` is exponential only because its holes are read as different characters. Such a
/// pattern is written so that they overlap: a doubled quote, or anything but a quote.
fn needs_distinct_holes(site: &Site, analysis: &Analysis, slowdown: &Slowdown) -> bool {
    if site.holes.is_empty() || slowdown.severity != Severity::Exponential {
        return false;
    }
    let symbol = |hole: &Span| site.pattern.text[hole.start];
    let is_pumped =
        |hole: &&Span| slowdown.attack.parts.iter().any(|it| it.pump.contains(&symbol(hole)));
    let pumped: Vec<_> = site.holes.iter().filter(is_pumped).map(symbol).collect();
    let mut nodes = analysis.regex().into_iter().flat_map(|regex| regex.root.descendants());
    nodes.any(|node| match &node.kind {
        Kind::Set(Set { chars, written: Written::Class { negated: true, .. } }) => {
            pumped.iter().any(|&it| chars.contains(it))
                && site.holes.iter().any(|hole| node.span.range().contains(&hole.start))
        }
        _ => false,
    })
}

fn is_one_line(site: &Site, mode: Mode) -> bool {
    site.uses.iter().all(|usage| usage.mode != mode || usage.input.is_one_line)
}

fn holds_under_any_flags(context: Context<'_>, mode: Mode, slowdown: &Slowdown) -> bool {
    let Pattern { text, dialect, flags } = &context.analysis.pattern;
    context.site.flags_known || {
        let flags: String =
            flags.chars().chain("ims".chars().filter(|&flag| !flags.contains(flag))).collect();
        let parsed = syntax::parse(&Pattern::new(text.clone(), *dialect, &flags));
        parsed.valid().is_some_and(|regex| {
            let other = growth::analyse_on(regex, mode, is_one_line(context.site, mode));
            other.slowdown().is_some_and(|other| other.severity >= slowdown.severity)
        })
    }
}

fn undecided(context: Context<'_>, reason: &str, mode: Option<Mode>) -> Finding {
    let message = format!("this pattern was neither proved linear nor shown to be slow: {reason}");
    let finding = match context.analysis.regex().and_then(|regex| regex.unmodelled()) {
        Some((what, span)) => context.finding(Rule::UndecidedGrowth, span, message, what),
        None => Finding::within(
            Rule::UndecidedGrowth,
            &context.site.range,
            context.site.range.clone(),
            message,
            "",
        ),
    };
    Finding { mode, ..finding }
        .note("help: if it runs on untrusted text, limit the length of that text")
}
