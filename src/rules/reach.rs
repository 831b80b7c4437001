//! Whether a pattern, or a part of it, can match anything, and what stands in the way if not.

use rexamine_matcher::syntax::{
    Assertion, ClassItemKind, Edit, Kind, Mode, Node, Regex, Span, Text, Written,
};

use super::context::{ascii, insert, replace, starts_with};
use super::derivatives::{Question, can_match};
use super::probe::{Choice, Probe, keeps_all};
use super::{Context, Finding};

/// How many obstacles are tried as the cause.
const MAX_SUSPECTS: usize = 12;

/// The question for the whole pattern, as its calls run it.
pub fn as_run<'a>(context: Context<'a>, regex: &'a Regex) -> Question<'a> {
    let uses = &context.site.uses;
    Question {
        regex,
        root: &regex.root,
        holes: &context.site.holes,
        at_start: regex.dialect.is_python()
            && uses.iter().all(|usage| usage.seen && usage.mode.is_anchored() && !usage.resumes),
        at_end: uses.iter().all(|usage| usage.mode == Mode::Fullmatch),
        through: None,
        ignored: Span::default(),
    }
}

/// Whether `node` can fail where the characters around it would fit: an assertion, a repeat that
/// gives nothing back, or a class with no member.
pub fn is_obstacle(node: &Node) -> bool {
    match &node.kind {
        Kind::Assertion(_) | Kind::Look(..) => true,
        Kind::Set(set) => set.chars.is_empty(),
        _ => keeps_all(node).is_some(),
    }
}

pub fn has_obstacle(node: &Node) -> bool {
    is_obstacle(node) || node.children().any(has_obstacle)
}

/// A quick yes for most patterns, at the cost of some of `visits_left`.
pub fn matches_a_sample(question: Question<'_>, visits_left: &mut usize) -> bool {
    let Question { root, through, .. } = question;
    let choices = [(false, false), (false, true), (true, false), (true, true)];
    choices.into_iter().any(|(generous, lookarounds)| {
        Choice { generous, lookarounds, through }.word(root).is_some_and(|word| {
            let mut probe = Probe::new(&word, true, visits_left).through(through);
            let later = if question.at_start { 0 } else { probe.everywhere() & !1 };
            let wanted = if question.at_end { 1 << word.len() } else { !0 };
            // It most often matches from its start, and one start is far cheaper than all.
            [1, later].into_iter().any(|starts| probe.ends(root, starts) & wanted != 0)
        })
    })
}

/// Why nothing matches.
pub struct Blame<'a> {
    pub main: &'a Node,
    /// Leaving out any one of these would do as well.
    others: Vec<&'a Node>,
}

impl<'a> Blame<'a> {
    /// For a `question` whose answer is no. `None` if the pattern says "never" on purpose.
    pub fn of(context: Context<'_>, question: Question<'a>) -> Option<Self> {
        let part = question.through.unwrap_or(question.root.span);
        let mut suspects: Vec<&Node> =
            question.root.descendants().filter(|node| is_obstacle(node)).collect();
        if suspects.iter().any(|node| part.contains(node.span) && says_never(context, node)) {
            return None;
        }
        suspects.sort_by_key(|node| !part.contains(node.span));
        let is_cause =
            |node: &&Node| can_match(Question { ignored: node.span, ..question }) == Some(true);
        let mut causes: Vec<&Node> =
            suspects.iter().copied().take(MAX_SUSPECTS).filter(is_cause).collect();
        let fallback = suspects.iter().find(|node| node.span.start > 0).or(suspects.first());
        let rank = |node: &&&Node| {
            let is_anchor = matches!(node.kind, Kind::Assertion(_));
            let is_outermost = node.span.start == 0 || node.span.end == context.text().len();
            let order = if is_anchor { usize::MAX - node.span.start } else { node.span.start };
            (!part.contains(node.span), is_anchor, is_outermost, order)
        };
        let main = *causes.iter().min_by_key(rank).or(fallback)?;
        causes.retain(|node| !node.span.overlaps(main.span));
        (!says_never(context, main)).then_some(Blame { main, others: causes })
    }

    /// A clause for a message.
    pub fn reason(&self, context: Context<'_>) -> String {
        let quoted = context.quote(self.main.span);
        match self.main.kind {
            Kind::Set(_) => format!("{quoted} has no member"),
            Kind::Assertion(_) | Kind::Look(..) => format!("{quoted} can never hold here"),
            _ => format!("{quoted} never gives back what must follow it"),
        }
    }

    pub fn label(&self) -> &'static str {
        match self.main.kind {
            Kind::Set(_) => "an empty set",
            Kind::Assertion(_) | Kind::Look(..) => "contradicts what is around it",
            _ => "takes all that it can, for good",
        }
    }

    /// Adds the other causes, the advice and the repair.
    pub fn explain(&self, context: Context<'_>, question: Question<'_>, found: Finding) -> Finding {
        let finding = self.others.iter().fold(found, |finding, other| {
            finding.label(context.site.locate(other.span), "this must hold as well")
        });
        let (help, edits) = self.repair(context, question);
        context.with_repair(finding.note(format!("help: {help}")), edits)
    }

    fn repair(&self, context: Context<'_>, question: Question<'_>) -> (&'static str, Vec<Edit>) {
        let span = self.main.span;
        let unanchored = || can_match(Question { at_start: false, at_end: false, ..question });
        let ends_line = |text: &[u32]| starts_with(text, "\\n") || starts_with(text, "\n");
        let before = &context.text()[..span.start];
        let at_line_break = ends_line(&context.text()[span.end..])
            || (1..=before.len().min(2)).any(|back| ends_line(&before[before.len() - back..]));
        let help = match &self.main.kind {
            Kind::Set(_) => return fill_class(context, span),
            Kind::Repeat(_) => {
                let edit = replace(Span::new(span.end - 1, span.end), "");
                return ("drop the last `+`, so that the repeat can give back", vec![edit]);
            }
            Kind::Group(..) => {
                let edit = replace(Span::new(span.start + 2, span.start + 3), ":");
                return ("a plain group, `(?:…)`, can give back", vec![edit]);
            }
            _ if (question.at_start || question.at_end) && unanchored() == Some(true) => {
                "this call anchors the pattern, which leaves no text for it to look at"
            }
            Kind::Look(..) => {
                "a lookaround consumes nothing, so the same text must fit what is beside it"
            }
            Kind::Assertion(
                Assertion::TextStart | Assertion::TextEnd | Assertion::TextEndOrFinalNewline,
            ) if span.len() == 1 && at_line_break => {
                "without the multiline flag it matches only at an end of the whole text"
            }
            _ if span.len() == 1 => {
                let help = match ascii(context.written(span)[0]) {
                    b'$' => "write `\\$` for the character",
                    _ => "write `\\^` for the character",
                };
                return (help, vec![insert(span.start, "\\")]);
            }
            _ => "an assertion tests the characters on both sides of it",
        };
        (help, Vec::new())
    }
}

fn fill_class(context: Context<'_>, span: Span) -> (&'static str, Vec<Edit>) {
    let written = context.string(span);
    if written == "[]" {
        return ("write `\\[\\]` for the brackets", vec![replace(span, "\\[\\]")]);
    }
    if written.contains("&&") {
        let union = Text::from(&*written.replace("&&", ""));
        let help = "`&&` keeps what is on both sides; for either, list them together";
        return (help, vec![replace(span, union)]);
    }
    ("the class leaves out every character", Vec::new())
}

/// `(?!)`, `[^\s\S]` and their like.
pub fn says_never(context: Context<'_>, node: &Node) -> bool {
    match &node.kind {
        Kind::Look(look, body) => look.negated && matches!(body.ungrouped().kind, Kind::Empty),
        Kind::Set(set) if set.chars.is_empty() => {
            let Written::Class { items, .. } = &set.written else { return true };
            match &items[..] {
                // Its members are put in when the program runs, and this time there are none.
                [] if context.site.map.ranges(node.span).len() > 1 => true,
                [] => {
                    let alone = |c: Option<&u32>| c.is_none_or(|&c| b"|(:)".contains(&ascii(c)));
                    let text = context.text();
                    alone(text[..node.span.start].last()) && alone(text.get(node.span.end))
                }
                [one, other] if one.kind == ClassItemKind::Escape => {
                    context.string(one.span).eq_ignore_ascii_case(&context.string(other.span))
                }
                [only] if only.kind == ClassItemKind::Compound => {
                    context.string(only.span) == "a&&b"
                }
                _ => items.iter().any(|item| matches!(item.kind, ClassItemKind::Range(0, _))),
            }
        }
        _ => false,
    }
}
