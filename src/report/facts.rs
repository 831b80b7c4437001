//! What is known about one pattern, for `list`, `explain` and an editor's hover.

use rexamine_analysis::Analysis;
use rexamine_analysis::growth::{Attack, Growth, Severity, Stall};
use rexamine_extract::Site;
use rexamine_matcher::automaton::Freeness;
use rexamine_matcher::engines::Engine;
use rexamine_matcher::shape::Fit;
use rexamine_matcher::syntax::{ErrorKind, Mode};
use serde::Serialize;

use super::text::quoted;
use crate::rules::{AttackWriter, worst_growth};

/// A fact that does not apply, or was not decided, is `None`.
#[derive(Serialize)]
pub struct Facts {
    pub valid: Option<bool>,
    /// Why it is not valid.
    pub error: Option<String>,
    pub growth: Option<&'static str>,
    pub degree: Option<u32>,
    pub attack: Option<Attack>,
    /// For a slow pattern, the length up to which every text is proved harmless.
    pub harmless_length: Option<usize>,
    /// What the verdict on growth takes for granted.
    pub assumes: Vec<String>,
    pub prefix_free: Option<bool>,
    pub suffix_free: Option<bool>,
    pub infix_free: Option<bool>,
    pub separable: Option<bool>,
    pub nogami_terauchi: Option<bool>,
    pub engine: Option<Engine>,
}

/// A pattern as it is used.
#[derive(Clone, Copy)]
pub struct UsedPattern<'a> {
    analysis: &'a Analysis,
    site: Option<&'a Site>,
    pub mode: Mode,
    /// `None` for an invalid pattern.
    growth: Option<&'a Growth>,
}

impl<'a> UsedPattern<'a> {
    pub fn new(analysis: &'a Analysis, mode: Mode) -> Self {
        UsedPattern { analysis, site: None, mode, growth: analysis.growth(mode) }
    }

    /// In the mode that is worst for it.
    pub fn at(site: &'a Site, analysis: &'a Analysis) -> Self {
        let (mode, growth) = worst_growth(site, analysis, &|_| true).unzip();
        let mode = mode.or(site.modes().first().copied()).unwrap_or(Mode::Search);
        UsedPattern { analysis, site: Some(site), mode, growth }
    }

    /// False if a part of it or its flags are unknown, so that an error in it may be ours.
    fn is_complete(self) -> bool {
        self.site.is_none_or(Site::is_complete)
    }

    /// What the verdict takes for granted, as clauses.
    fn assumptions(self) -> Vec<String> {
        let Some(site) = self.site else { return Vec::new() };
        let mut assumed = Vec::new();
        if !site.holes.is_empty() {
            assumed.push("each part that is filled in at run time is plain text".to_owned());
        }
        if !site.flags_known {
            assumed.push("it has no flags but those that are known".to_owned());
        }
        if let Some(open) = site.uses.iter().find(|usage| !usage.seen) {
            let name = if open.mode == Mode::All { "repeated search" } else { open.mode.name() };
            assumed.push(format!("a use that was not seen is a {name}"));
        }
        assumed
    }

    fn valid(self) -> Option<bool> {
        match &self.analysis.parsed.error {
            None => Some(true),
            Some(error) if error.kind == ErrorKind::TooLarge || !self.is_complete() => None,
            Some(_) => Some(false),
        }
    }

    pub fn facts(self) -> Facts {
        let analysis = self.analysis;
        let (valid, error) = (self.valid(), analysis.parsed.error.as_ref());
        let (growth, slow) = match self.growth {
            None if valid == Some(false) => (None, None),
            None | Some(Growth::Undecided(_)) => (Some("undecided"), None),
            Some(Growth::Linear) => (Some("linear"), None),
            Some(Growth::Slow(slow)) if slow.severity == Severity::Exponential => {
                (Some("exponential"), Some(slow))
            }
            Some(Growth::Slow(slow)) => (Some("polynomial"), Some(slow)),
        };
        Facts {
            valid,
            error: error.filter(|_| valid == Some(false)).map(|error| error.message.clone()),
            growth,
            degree: slow.and_then(|slow| slow.degree),
            attack: slow.map(|slow| slow.attack.clone()),
            harmless_length: slow.map(|slow| slow.harmless_length),
            assumes: self.assumptions(),
            prefix_free: analysis.prefix_free().decided(),
            suffix_free: analysis.suffix_free().decided(),
            infix_free: analysis.infix_free().decided(),
            separable: analysis.separable().and_then(Fit::decided),
            nogami_terauchi: analysis.nogami_terauchi().and_then(Fit::decided),
            engine: analysis.engine(),
        }
    }

    /// The facts in words, each with its name. They hold users' text as it is.
    pub fn described(self) -> Vec<(&'static str, String)> {
        let analysis = self.analysis;
        let Some(growth) = self.growth else {
            let error = analysis.parsed.error.as_ref();
            let message = error.map(|error| error.message.as_str()).unwrap_or_default();
            return match self.valid() {
                Some(_) => vec![("valid", format!("no: {message}"))],
                None if self.is_complete() => vec![("growth", format!("undecided: {message}"))],
                None => {
                    vec![("growth", "undecided: too little of the pattern is known".to_owned())]
                }
            };
        };
        let mut rows = vec![("growth", growth_in_words(growth))];
        if let Growth::Slow(slow) = growth {
            let writer = self.site.map_or(AttackWriter::new(&analysis.pattern), AttackWriter::at);
            let attack = writer.attack(&slow.attack, slow.pumps_for_a_second);
            let effect = match slow.stall {
                Stall::Second => "about a second".to_owned(),
                Stall::AtMost { seconds } => format!("about {seconds:.2} seconds"),
                Stall::BacktrackLimit => "fails with the backtrack limit".to_owned(),
            };
            rows.push(("attack", format!("{attack}  ({effect})")));
            rows.push(("harmless", format!("on up to {} characters", slow.harmless_length)));
        }
        let assumed = self.assumptions();
        rows.extend((!assumed.is_empty()).then(|| ("assumes", assumed.join("; "))));
        rows.push(("prefix-free", freeness_in_words(analysis.prefix_free())));
        rows.push(("suffix-free", freeness_in_words(analysis.suffix_free())));
        rows.push(("infix-free", freeness_in_words(analysis.infix_free())));
        rows.extend(analysis.separable().map(|fit| ("separable", fit_in_words(fit))));
        rows.extend(analysis.nogami_terauchi().map(|fit| ("nogami-terauchi", fit_in_words(fit))));
        let engine = analysis.engine();
        rows.extend(engine.map(|it| ("engine", format!("{}, in {}", it.name(), it.bound()))));
        rows
    }
}

fn growth_in_words(growth: &Growth) -> String {
    let slow = match growth {
        Growth::Linear => return "linear".to_owned(),
        Growth::Undecided(reason) => return format!("undecided: {reason}"),
        Growth::Slow(slow) => slow,
    };
    match (slow.severity, slow.degree) {
        (Severity::Exponential, _) => "exponential".to_owned(),
        _ if slow.is_bounded => "slow at every start of the search".to_owned(),
        (Severity::QuadraticSearch, _) => "quadratic, as the search restarts".to_owned(),
        (Severity::Polynomial, degree) => format!("polynomial of degree {}", degree.unwrap_or(2)),
    }
}

fn freeness_in_words(freeness: &Freeness) -> String {
    match freeness {
        Freeness::Free => "yes".to_owned(),
        Freeness::Undecided => "undecided".to_owned(),
        Freeness::NotFree(words) => {
            format!("no: it matches both {} and {}", quoted(&words.shorter), quoted(&words.longer))
        }
    }
}

fn fit_in_words(fit: &Fit) -> String {
    match fit {
        Fit::Yes => "yes".to_owned(),
        Fit::No(reason) => format!("no: {reason}"),
        Fit::Undecided(reason) => format!("undecided: {reason}"),
    }
}
