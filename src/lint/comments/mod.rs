//! What the `rexamine:` comments of a file do.

mod parse;
mod reach;
#[cfg(test)]
mod tests;

pub use reach::ignore_comment_edit;

use self::parse::{Directive, Name};
use super::rule_named;
use crate::extract::{Comment, Site, SourceRange};
use crate::rules::{Finding, Rule};

pub struct Directives {
    pub ignores_file: bool,
    /// In source order, each with the source that it covers.
    ignores: Vec<(SourceRange, Vec<Name>)>,
    promises: Vec<(SourceRange, ())>,
    /// Comments that were meant for us but do nothing.
    faults: Vec<Finding>,
}

impl Directives {
    pub fn new(source: &str, comments: &[Comment], sites: &[Site]) -> Self {
        let (ignores, promises, faults) = Default::default();
        let mut directives = Directives { ignores_file: false, ignores, promises, faults };
        if comments.is_empty() {
            return directives;
        }
        let anchors = reach::Anchors::new(sites.iter().flat_map(anchors));
        for comment in comments {
            for (range, directive) in parse::directives(comment) {
                let reach = || reach::covered(source, &comment.range, &anchors);
                match directive {
                    Directive::IgnoreFile => directives.ignores_file = true,
                    Directive::Ignore(names) => directives.ignores.push((reach(), names)),
                    Directive::PrefixFree if anchors.touch(&reach()) => {
                        directives.promises.push((reach(), ()))
                    }
                    Directive::PrefixFree => {
                        let message = "no pattern was found on this line or the next";
                        directives.faults.push(unused(range, message.to_owned()));
                    }
                    Directive::Malformed(message) => directives.faults.push(unused(range, message)),
                }
            }
        }
        directives
    }

    pub fn promises_prefix_free(&self, site: &Site) -> bool {
        anchors(site).any(|anchor| !covering(&self.promises, &anchor).is_empty())
    }

    /// Whether a comment silences `finding`. That comment then counts as used.
    pub fn suppress(&mut self, finding: &Finding, site: &Site) -> bool {
        let mut suppressed = false;
        let underlined = finding.labels.first().map(|label| label.range.start);
        let own = underlined.into_iter().chain([finding.range.start]).map(|at| at..at);
        for anchor in anchors(site).chain(own) {
            let covering = covering(&self.ignores, &anchor);
            for name in self.ignores[covering].iter_mut().flat_map(|(_, names)| names) {
                if name.text == finding.rule.name() || name.text == "all" {
                    (name.used, suppressed) = (true, true);
                }
            }
        }
        suppressed
    }

    /// A finding for each comment, or name in one, that did nothing.
    pub fn unused(self) -> Vec<Finding> {
        let excused =
            |names: &[Name]| names.iter().any(|it| it.text == Rule::UnusedSuppression.name());
        let names = self.ignores.into_iter().map(|(_, names)| names).filter(|it| !excused(it));
        let idle = names.flatten().filter(|name| !name.used).map(|Name { text, range, .. }| {
            let message = match rule_named(&text) {
                Ok(_) => format!("there is no `{text}` finding here to suppress"),
                Err(_) if text == "all" => "there is no finding here to suppress".to_owned(),
                Err(unknown) => unknown,
            };
            unused(range, message).note("help: a comment covers its own line, or else the next")
        });
        idle.chain(self.faults).collect()
    }
}

fn unused(range: SourceRange, message: String) -> Finding {
    Finding::new(Rule::UnusedSuppression, range.clone(), message).label(range, "this has no effect")
}

/// The source that a comment must reach some of to be about `site`.
fn anchors(site: &Site) -> impl Iterator<Item = SourceRange> {
    [site.range.clone()].into_iter().chain(site.calls.iter().map(|call| call.start..call.start))
}

/// The indices of the comments that reach `anchor`.
fn covering<T>(comments: &[(SourceRange, T)], anchor: &SourceRange) -> std::ops::Range<usize> {
    let first = comments.partition_point(|(reach, _)| reach.end < anchor.start);
    first..first + comments[first..].partition_point(|(reach, _)| reach.start <= anchor.end)
}
