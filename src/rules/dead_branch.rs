//! An alternative or an optional part that no match can go through.

use rexamine_matcher::syntax::{Assertion, Greed, GroupKind, Kind, Node, Regex, Span, Written};

use super::adjacent::{Side, adjacent};
use super::derivatives::{Question, can_match};
use super::never_matches::is_idiom;
use super::reach::{self, Blame};
use super::{Context, Finding, Level, Rule};

/// Nodes probed, and exact searches made, in one pattern.
const MAX_VISITS: usize = 100_000;
const MAX_SEARCHES: usize = 6;

/// In a longer list of alternatives, only those with an obstacle of their own are tried.
const LONG_LIST: usize = 24;

/// For a pattern that can match.
pub fn check(context: Context<'_>, regex: &Regex) -> Vec<Finding> {
    let question = reach::as_run(context, regex);
    let mut search =
        Search { context, visits_left: MAX_VISITS, searches_left: MAX_SEARCHES, found: Vec::new() };
    if has_inner_obstacle(&regex.root) {
        search.descend(question, &regex.root);
    }
    search.found
}

/// Anchors around the whole pattern are in no branch's way.
fn has_inner_obstacle(root: &Node) -> bool {
    use Assertion::{LineEnd, LineStart, TextEnd, TextEndOrFinalNewline, TextStart};
    match &root.kind {
        Kind::Alternation(options) => options.iter().any(has_inner_obstacle),
        Kind::Concat(items) => items.iter().enumerate().any(|(index, item)| match &item.kind {
            Kind::Assertion(TextStart | LineStart(_)) => index > 0,
            Kind::Assertion(TextEnd | TextEndOrFinalNewline | LineEnd(_)) => {
                index + 1 < items.len()
            }
            _ => reach::has_obstacle(item),
        }),
        _ => reach::has_obstacle(root),
    }
}

struct Search<'a> {
    context: Context<'a>,
    visits_left: usize,
    searches_left: usize,
    found: Vec<Finding>,
}

impl<'a> Search<'a> {
    fn descend(&mut self, question: Question<'a>, node: &'a Node) {
        let alone = |root| Question { root, at_start: false, at_end: false, ..question };
        // A branch that the engine cannot undo may decide a result without being part of a match.
        let is_final = match &node.kind {
            Kind::Repeat(repeat) => repeat.greed == Greed::Possessive,
            kind => matches!(kind, Kind::Group(GroupKind::Atomic, _) | Kind::Look(..)),
        };
        let question = match node.children().next() {
            Some(body) if is_final && reach::has_obstacle(body) => alone(body),
            _ if is_final => return,
            _ => question,
        };
        let is_choice = match &node.kind {
            Kind::Alternation(_) => true,
            Kind::Repeat(repeat) if repeat.max == Some(0) => return,
            Kind::Repeat(repeat) => repeat.min == 0 && !is_final,
            Kind::Look(look, _) if look.behind => return,
            Kind::Look(look, _) => look.negated,
            Kind::Conditional(_) | Kind::Unmodelled(..) => return,
            _ => false,
        };
        let is_long_list = matches!(&node.kind, Kind::Alternation(all) if all.len() > LONG_LIST);
        for child in node.children().filter(|child| !is_long_list || reach::has_obstacle(child)) {
            if self.visits_left == 0 || self.searches_left == 0 {
                return;
            }
            let through = Question { through: Some(child.span), ..question };
            let is_written = !child.span.is_empty() && child.span != node.span;
            let is_meant = || child.span.len() < 10 && is_idiom(&self.context.string(child.span));
            if is_choice && (reach::says_never(self.context, child) || is_meant()) {
                continue;
            }
            if is_choice && is_written && self.is_dead(through) {
                self.found.extend(describe(self.context, through, node, child));
            } else {
                self.descend(question, child);
            }
        }
    }

    fn is_dead(&mut self, question: Question<'_>) -> bool {
        if reach::matches_a_sample(question, &mut self.visits_left) {
            return false;
        }
        self.searches_left -= 1;
        can_match(question) == Some(false)
    }
}

fn describe(
    context: Context<'_>,
    question: Question<'_>,
    choice: &Node,
    branch: &Node,
) -> Option<Finding> {
    let blame = Blame::of(context, question)?;
    let cause = blame.main;
    let is_inside = branch.span.contains(cause.span);
    // `(?!0)(?:0|[1-9])` is how a shared piece is narrowed.
    if !is_inside && matches!(cause.kind, Kind::Look(look, _) if look.negated) {
        return None;
    }
    let is_optional = matches!(choice.kind, Kind::Repeat(_));
    let (what, span) = match choice.kind {
        Kind::Repeat(_) => ("the optional part", choice.span),
        Kind::Look(..) => ("the exclusion", branch.span),
        _ => ("the alternative", branch.span),
    };
    let message =
        format!("{what} {} never matches: {}", context.quote(span), blame.reason(context));
    let mut finding = context.finding(Rule::DeadBranch, span, message, "never taken");
    if cause.span != span {
        finding = finding.label(context.site.locate(cause.span), blame.label());
    }
    let is_narrowed = !is_inside && are_written_apart(context, branch.span, cause.span);
    // No text is lost with a needless anchor, or with padding such as the `\s*` of `$\s*`.
    let is_padding = is_optional && !is_inside && is_padding(branch);
    if branch.min_length() == 0
        || is_padding
        || is_narrowed
        || is_shared_piece(context, branch, cause)
    {
        finding.level = Some(Level::Note);
        return Some(finding.note("help: it has no effect here"));
    }
    Some(blame.explain(context, question, finding))
}

/// `(?=[A-Z])` before a piece that has both cases picks one of them.
fn are_written_apart(context: Context<'_>, a: Span, b: Span) -> bool {
    let [a_start, b_start] = [a, b].map(|it| context.site.locate(it).start);
    let is_named = !context.site.range.contains(&a_start);
    let stretches = context.site.map.ranges(a.cover(b));
    is_named && !stretches.iter().any(|it| it.contains(&a_start) && it.contains(&b_start))
}

/// A piece such as `//.*$` has its anchor for other places that it is put in.
fn is_shared_piece(context: Context<'_>, branch: &Node, cause: &Node) -> bool {
    let ends_piece = adjacent(branch, cause.span, Side::After).is_empty();
    let before = adjacent(branch, cause.span, Side::Before);
    let follows_literal =
        matches!(before[..], [atom] if matches!(atom.set.written, Written::Literal(_)));
    context.site.map.ranges(Span::new(0, context.text().len())).len() > 1
        && matches!(cause.kind, Kind::Assertion(_) | Kind::Look(..))
        && branch.span.contains(cause.span)
        && (before.is_empty() || (ends_piece && !follows_literal))
        && !context.site.range.contains(&context.site.locate(cause.span).start)
}

fn is_padding(node: &Node) -> bool {
    match &node.kind {
        Kind::Set(set) => " \r\n".chars().any(|c| set.chars.contains(c.into())),
        _ => node.children().all(is_padding),
    }
}
