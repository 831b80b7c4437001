//! Source text and settings in, findings out.

mod cache;
mod comments;
mod exposure;
mod names;
mod placement;
mod settings;

use std::panic::{self, AssertUnwindSafe};

pub use cache::Cache;
pub use comments::ignore_comment_edit;
pub use names::{rule_named, unknown_name};
use rayon::prelude::*;
use rexamine_analysis::rewrite::{Fix, Targets};
use rexamine_extract::{self as extract, Extraction, Role, Site, SourceEdit, SourceRange};
use rexamine_matcher::syntax::{Mode, Pattern};
pub use settings::{Settings, Treatment};

use self::comments::Directives;
use crate::rules::{self, Context, Finding, Level};

/// What one file came to.
#[derive(Debug, Default)]
pub struct Outcome {
    pub sites: Vec<Site>,
    /// Those to show, in source order.
    pub findings: Vec<Shown>,
    /// Notes that were not selected.
    pub hidden: usize,
    /// Those of `hidden` that are notes only for where or on what their pattern is run.
    pub lowered: usize,
    /// Findings that a comment silenced.
    pub suppressed: usize,
    /// What was passed over, and why.
    pub skipped: Vec<(SourceRange, String)>,
}

#[derive(Debug)]
pub struct Shown {
    pub finding: Finding,
    pub level: Level,
    /// An index into [`Outcome::sites`]. A finding about a comment has none.
    pub site: Option<usize>,
}

#[cfg(test)]
pub fn lint(
    source: &str,
    language: extract::Language,
    settings: &Settings,
    cache: &Cache,
) -> Outcome {
    lint_extracted(source, extract::extract(source, language, &[]), settings, cache)
}

/// Slow findings come without their fixes: see [`Outcome::add_fixes`].
pub fn lint_extracted(
    source: &str,
    extraction: Extraction,
    settings: &Settings,
    cache: &Cache,
) -> Outcome {
    let Extraction { sites, borrowed, skipped, comments, is_partial, file, .. } = extraction;
    let language = file.filter(|_| !comments.is_empty()).map(|file| file.language);
    let lines =
        language.map_or(source.into(), |it| rexamine_extract::embedded::as_lines(source, it));
    let mut directives = Directives::new(&lines, &comments, sites.iter().chain(&borrowed));
    if directives.ignores_file {
        return Outcome { sites, ..Outcome::default() };
    }
    let check = |site: &Site| {
        guarded(|| {
            let analysis = &cache.analysis(&site.pattern);
            let mut findings = rules::check(Context {
                source,
                site,
                analysis,
                promised_prefix_free: directives.promises_prefix_free(site),
                max_input_length: settings.max_input_length,
                targets: settings.targets,
            });
            findings.iter_mut().for_each(|finding| exposure::set_level(finding, site, analysis));
            findings
        })
    };
    let checked: Vec<_> = sites.par_iter().with_max_len(SITES_A_TASK).map(check).collect();

    // Their findings stand in other files, but a comment here may be what silences them.
    for (site, findings) in Vec::from_iter(borrowed.iter().map(|it| (it, check(it)))) {
        findings.iter().flatten().for_each(|finding| _ = directives.suppress(finding, site));
    }

    let mut outcome = Outcome { sites, skipped, ..Outcome::default() };
    let mut kept = Vec::new();
    for (index, findings) in checked.into_iter().enumerate() {
        let site = &outcome.sites[index];
        match findings {
            Ok(findings) => {
                for finding in findings {
                    // A comment here is of use even if the finding stands in another file.
                    let is_suppressed = directives.suppress(&finding, site);
                    let is_suppressed =
                        is_suppressed || comments::suppress_from_afar(&finding, site);
                    match placement::place(finding, site) {
                        Some(finding) if !is_suppressed => kept.push((finding, index)),
                        Some(finding) if settings.treatment(finding.rule) != Treatment::Off => {
                            outcome.suppressed += 1
                        }
                        _ => {}
                    }
                }
            }
            Err(fault) if site.is_at_home() => outcome.skipped.push((site.range.clone(), fault)),
            Err(_) => {}
        }
    }
    for (finding, site) in placement::once_each(kept) {
        outcome.admit(finding, Some(site), settings);
    }
    for finding in directives.unused().into_iter().filter(|_| !is_partial) {
        outcome.admit(finding, None, settings);
    }
    outcome.findings.sort_by_key(|shown| (shown.finding.range.start, shown.finding.rule));
    outcome
}

/// Whether a pattern has any when it is tested on unknown text. If not, nothing that is known of the
/// text can give it one.
pub fn has_findings(pattern: &Pattern, mode: Mode, cache: &Cache) -> bool {
    let (source, mut site) = Site::standalone(pattern.clone(), mode);
    site.uses[0].yes_or_no = true;
    let check = || {
        rules::check(Context {
            source: &source,
            site: &site,
            analysis: &cache.analysis(pattern),
            promised_prefix_free: false,
            max_input_length: None,
            targets: Targets::default(),
        })
    };
    !guarded(check).is_ok_and(|findings| findings.is_empty())
}

/// Few, as one pattern can cost as much as a thousand others.
const SITES_A_TASK: usize = 4;

impl Outcome {
    fn admit(&mut self, finding: Finding, site: Option<usize>, settings: &Settings) {
        match settings.treatment_of(&finding) {
            Treatment::Off => {}
            Treatment::Hidden => {
                self.hidden += 1;
                self.lowered += usize::from(finding.exposure.is_some());
            }
            Treatment::Shown(level) => self.findings.push(Shown { finding, level, site }),
        }
    }

    pub fn site_of(&self, shown: &Shown) -> Option<&Site> {
        shown.site.map(|index| &self.sites[index])
    }

    /// Looks for a repair of each slow finding. This is the costly step, so it is taken last, for
    /// the findings that are still to be shown.
    pub fn add_fixes(&mut self, targets: Targets, cache: &Cache) {
        self.add_fixes_where(targets, cache, |_| true);
    }

    pub fn add_fixes_where(
        &mut self,
        targets: Targets,
        cache: &Cache,
        wanted: impl Fn(&Shown) -> bool + Sync,
    ) {
        let sites = &self.sites;
        let findings = self.findings.par_iter_mut().with_max_len(1);
        let faults = findings.filter(|shown| wanted(shown)).filter_map(|shown| {
            let (site, finding) = (&sites[shown.site?], &mut shown.finding);
            if finding.attack.is_none() || finding.fix.is_some() {
                return None;
            }
            let repair = guarded(|| cache.add_repair(site, targets, finding));
            repair.err().map(|fault| (finding.range.clone(), format!("no fix: {fault}")))
        });
        self.skipped.par_extend(faults);
    }

    /// The changes to the source that make a finding's fix, where it can be made in place.
    pub fn edits(&self, source: &str, shown: &Shown) -> Option<Vec<SourceEdit>> {
        if !shown.finding.code_edits.is_empty() {
            return Some(shown.finding.code_edits.clone());
        }
        let (site, fix) = self.editable(shown)?;
        site.source_edits(source, &fix.edits).filter(|edits| !edits.is_empty())
    }

    /// The changes, in order, that make every safe fix that can be made, and how many fixes that is.
    pub fn safe_edits(&self) -> (Vec<SourceEdit>, usize) {
        let is_safe = |shown: &&Shown| shown.finding.fix.as_ref().is_some_and(|fix| fix.safe);
        let made = self.verified_edits(self.findings.iter().filter(is_safe));
        let mut edits = made.concat();
        edits.sort_by_key(|edit| (edit.range.start, edit.range.end));
        (edits, made.len())
    }

    /// The changes for those fixes of `findings` that, tried out together, do just what they say.
    pub fn verified_edits<'a>(
        &'a self,
        findings: impl IntoIterator<Item = &'a Shown>,
    ) -> Vec<Vec<SourceEdit>> {
        let editable = findings.into_iter().filter_map(|shown| self.editable(shown));
        let fixes: Vec<_> = editable.map(|(site, fix)| (site, fix.edits.as_slice())).collect();
        let verified = extract::verified_edits(&fixes);
        verified.into_iter().flatten().filter(|edits| !edits.is_empty()).collect()
    }

    /// A fragment is left alone: a fix that is safe for it need not be safe where it is put.
    fn editable<'a>(&'a self, shown: &'a Shown) -> Option<(&'a Site, &'a Fix)> {
        let site = self.site_of(shown).filter(|site| site.role == Role::Whole)?;
        Some((site, shown.finding.fix.as_ref()?))
    }
}

/// The last guard: a panic costs one pattern, file or request, and is reported.
pub fn guarded<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    panic::catch_unwind(AssertUnwindSafe(work)).map_err(|payload| {
        let owned = payload.downcast_ref::<String>().map(String::as_str);
        let message = owned.or(payload.downcast_ref::<&str>().copied()).unwrap_or("no message");
        format!("a bug in rexamine: {message}")
    })
}

#[cfg(test)]
mod tests {
    use super::guarded;

    #[test]
    fn a_panic_becomes_a_reason() {
        let cause = String::from("out of range");
        let result = guarded(|| -> u8 { panic!("{cause}") });
        assert_eq!(result, Err("a bug in rexamine: out of range".to_owned()));
    }
}
