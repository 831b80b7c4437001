//! What the `rexamine:` comments of a file do.

mod parse;
mod reach;
#[cfg(test)]
mod tests;

pub use reach::ignore_comment_edit;
use rexamine_extract::{Comment, Site, SourceRange};
use rexamine_matcher::syntax::Span;

use self::parse::{Directive, Name};
use super::rule_named;
use crate::rules::{Finding, Rule};

#[derive(Default)]
pub struct Directives {
    pub ignores_file: bool,
    /// In source order, each with the source that it covers.
    ignores: Vec<(SourceRange, Names)>,
    promises: Vec<(SourceRange, ())>,
    /// Comments that were meant for us but do nothing.
    faults: Vec<Finding>,
}

/// The names in the comments that cover one stretch of source.
#[derive(Default)]
struct Names {
    written: Vec<Name>,
    /// For each rule that was asked about, whether it is among them.
    answers: Vec<(Rule, bool)>,
}

impl Names {
    fn silence(&mut self, rule: Rule) -> bool {
        if let Some(&(_, answer)) = self.answers.iter().find(|(asked, _)| *asked == rule) {
            return answer;
        }
        let naming =
            self.written.iter_mut().filter(|it| it.text == rule.name() || it.text == "all");
        let answer = naming.map(|name| name.used = true).count() > 0;
        self.answers.push((rule, answer));
        answer
    }
}

impl Directives {
    pub fn new<'a>(
        source: &str,
        comments: &[Comment],
        sites: impl Iterator<Item = &'a Site>,
    ) -> Self {
        let mut directives = Directives::default();
        if comments.is_empty() {
            return directives;
        }
        directives.read(
            source,
            comments,
            sites.flat_map(|site| anchors(site).chain(written(site))),
        );
        directives
    }

    fn read(
        &mut self,
        source: &str,
        comments: &[Comment],
        anchors: impl Iterator<Item = SourceRange>,
    ) {
        let (directives, anchors) = (self, reach::Anchors::new(anchors));
        let is_one_line =
            |a: &Comment, b: &Comment| !source[a.range.start..b.range.end].contains(['\n', '\r']);
        for line in comments.chunk_by(is_one_line) {
            let reach = reach::covered(source, &line[0].range, &anchors);
            let mut names = Names::default();
            for (range, directive) in line.iter().flat_map(parse::directives) {
                match directive {
                    Directive::IgnoreFile => directives.ignores_file = true,
                    Directive::Ignore(written) => names.written.extend(written),
                    Directive::PrefixFree if anchors.touch(&reach) => {
                        directives.promises.push((reach.clone(), ()))
                    }
                    Directive::PrefixFree => {
                        let message = "no pattern was found on this line or the next";
                        directives.faults.push(unused(range, message.to_owned()));
                    }
                    Directive::Malformed(message) => directives.faults.push(unused(range, message)),
                }
            }
            directives.ignores.push((reach, names));
        }
    }

    pub fn promises_prefix_free(&self, site: &Site) -> bool {
        anchors(site).any(|anchor| !covering(&self.promises, &anchor).is_empty())
    }

    /// Whether a comment silences `finding`. That comment then counts as used.
    pub fn suppress(&mut self, finding: &Finding, site: &Site) -> bool {
        self.silence(finding.rule, places(finding, site))
    }

    fn silence(&mut self, rule: Rule, anchors: impl Iterator<Item = SourceRange>) -> bool {
        let mut suppressed = false;
        for anchor in anchors {
            let covering = covering(&self.ignores, &anchor);
            for (_, names) in &mut self.ignores[covering] {
                suppressed |= names.silence(rule);
            }
        }
        suppressed
    }

    /// A finding for each comment, or name in one, that did nothing.
    pub fn unused(self) -> Vec<Finding> {
        let excused =
            |names: &[Name]| names.iter().any(|it| it.text == Rule::UnusedSuppression.name());
        let names =
            self.ignores.into_iter().map(|(_, names)| names.written).filter(|it| !excused(it));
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

/// Whether a comment in another of the site's files silences `finding`.
pub fn suppress_from_afar(finding: &Finding, site: &Site) -> bool {
    site.other_files.iter().filter(|other| !other.comments.is_empty()).any(|other| {
        let is_there =
            |range: &SourceRange| site.other_file(range).is_some_and(|it| it.base == other.base);
        let there: Vec<_> =
            places(finding, site).filter(is_there).map(|it| site.resolve(&it).1).collect();
        let mut directives = Directives::default();
        directives.read(&other.file.text, &other.comments, there.iter().cloned());
        let is_its_home = is_there(&site.range) || is_there(&site.made_at);
        directives.ignores_file && is_its_home
            || directives.silence(finding.rule, there.into_iter())
    })
}

/// Where a comment may stand to be about `finding`.
fn places(finding: &Finding, site: &Site) -> impl Iterator<Item = SourceRange> {
    let underlined = finding.labels.first().map(|label| label.range.start);
    anchors(site).chain(underlined.into_iter().chain([finding.range.start]).map(|at| at..at))
}

/// The pieces of a pattern's text that stand outside its own expression.
fn written(site: &Site) -> impl Iterator<Item = SourceRange> {
    site.map
        .ranges(Span::new(0, site.pattern.text.len()))
        .into_iter()
        .filter(|it| !site.range.contains(&it.start))
}

fn unused(range: SourceRange, message: String) -> Finding {
    Finding::new(Rule::UnusedSuppression, range.clone(), message).label(range, "this has no effect")
}

/// The source that a comment must reach some of to be about `site`.
fn anchors(site: &Site) -> impl Iterator<Item = SourceRange> {
    [site.range.clone(), site.made_at.clone()]
        .into_iter()
        .chain(site.calls.iter().map(|call| call.start..call.start))
}

/// The indices of the comments that reach `anchor`.
fn covering<T>(comments: &[(SourceRange, T)], anchor: &SourceRange) -> std::ops::Range<usize> {
    let first = comments.partition_point(|(reach, _)| reach.end < anchor.start);
    first..first + comments[first..].partition_point(|(reach, _)| reach.start <= anchor.end)
}
