//! A stray bar, whose empty alternative lets the pattern match every text.

use rexamine_extract::Use;
use rexamine_matcher::syntax::{self, Edit, Kind, Mode, Node, Regex, Span, Text};

use super::context::{ascii, insert, replace};
use super::example::Tester;
use super::{Context, Finding, Rule};

/// Texts that have nothing to do with each other, or with any pattern.
const UNRELATED: [&str; 2] = ["anything", "Q7 z"];

pub fn check(context: Context<'_>, regex: &Regex) -> Option<Finding> {
    if regex.root.min_length() > 0 {
        return None;
    }
    let options = required_choice(&regex.root)?;
    let spans_all =
        options[0].span.cover(options[options.len() - 1].span) == bare(&regex.root).span;
    let usage = context.site.uses.iter().find(|it| is_misled(context, regex, it, spans_all))?;
    let is_all_bars = options.iter().all(is_empty);
    let bars = stray_bars(context, options);
    let mend = |&at: &usize| match is_all_bars {
        true => insert(at, "\\"),
        false => replace(Span::new(at, at + 1), ""),
    };
    let edits: Vec<Edit> = bars.iter().map(mend).collect();
    let meant = syntax::parse(&context.edited(&edits));
    let tester = Tester::new(regex)?;
    let matches = |text: &str| tester.matches(&text.into(), usage.mode) == Some(true);
    if meant.valid()?.root.min_length() == 0 || !UNRELATED.into_iter().all(matches) {
        return None;
    }
    let help = match is_all_bars {
        true => "help: write `\\|` for the character",
        false => "help: remove the bar; if a list is joined here, leave out its empty items",
    };
    let message = "this `|` leaves an empty alternative, so the pattern matches every text";
    let span = Span::new(*bars.first()?, bars[0] + 1);
    let finding = context.finding(Rule::EmptyAlternative, span, message, "nothing on one side");
    Some(context.with_repair_shown_on(finding.note(help), edits, &[Text::from(UNRELATED[0])]))
}

fn is_empty(option: &Node) -> bool {
    matches!(option.kind, Kind::Empty)
}

fn bare(node: &Node) -> &Node {
    if let Kind::Group(_, body) = &node.kind { bare(body) } else { node }
}

/// An alternation with an empty alternative, that every match goes through.
fn required_choice(node: &Node) -> Option<&[Node]> {
    match &node.kind {
        Kind::Alternation(options) if options.iter().any(is_empty) => Some(options),
        Kind::Repeat(repeat) if repeat.min > 0 => required_choice(&repeat.body),
        Kind::Concat(_) | Kind::Group(..) => node.children().find_map(required_choice),
        _ => None,
    }
}

/// Whether a use takes "it matched" for news. One that reads the match may welcome an empty one.
fn is_misled(context: Context<'_>, regex: &Regex, usage: &Use, spans_all: bool) -> bool {
    let is_removal = usage.replacement.as_ref().is_some_and(|it| it.text.is_empty());
    let finds_places = usage.mode == Mode::All || usage.replacement.is_some();
    let is_lone_bar = context.text().iter().all(|&c| ascii(c) == b'|');
    // A use that was not seen is most likely like those that were.
    let is_whole =
        usage.mode == Mode::Fullmatch || !usage.seen && context.is_run_in(Mode::Fullmatch);
    if is_whole || context.analysis.pattern.has_flag('y') {
        return false;
    }
    usage.yes_or_no
        || (spans_all && regex.groups.is_empty() && (!usage.seen || finds_places))
            && (!is_removal || is_lone_bar)
}

/// One bar for each empty alternative: the one before it, or after it if nothing comes earlier.
fn stray_bars(context: Context<'_>, options: &[Node]) -> Vec<usize> {
    let is_bar = |&c: &u32| ascii(c) == b'|';
    let first_full = options.iter().position(|option| !is_empty(option));
    let bars =
        options.iter().enumerate().filter(|(_, it)| is_empty(it)).filter_map(|(index, it)| {
            let at = it.span.start;
            match first_full.is_some_and(|full| full < index) {
                true => context.text()[..at].iter().rposition(is_bar),
                false if index + 1 == options.len() => None,
                false => context.text()[at..].iter().position(is_bar).map(|offset| at + offset),
            }
        });
    bars.collect()
}
