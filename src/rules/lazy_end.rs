//! A lazy repeat that nothing ever makes take more than its minimum.

use crate::syntax::{Greed, Kind, Node, Repeat, Span};

use super::context::{insert, replace, starts_with};
use super::tail::Ending;
use super::{Context, Finding, Rule};

pub fn check(context: Context<'_>, node: &Node, ending: Ending) -> Option<Finding> {
    let Kind::Repeat(repeat) = &node.kind else { return None };
    if repeat.greed != Greed::Lazy || repeat.max == Some(repeat.min) || !consumes(&repeat.body) {
        return None;
    }
    let is_final = match ending {
        Ending::Open => false,
        // `(.*?)\s*` is how a piece of a larger pattern looks, so it must be seen to run alone.
        Ending::Match { last } => last || context.site.uses.iter().any(|usage| usage.seen),
        Ending::Atomic => true,
    };
    is_final.then(|| describe(context, node, repeat))
}

fn consumes(node: &Node) -> bool {
    matches!(node.kind, Kind::Set(_) | Kind::Reference(_)) || node.children().any(consumes)
}

fn describe(context: Context<'_>, node: &Node, repeat: &Repeat) -> Finding {
    let takes = match repeat.min {
        0 => "always matches nothing".to_owned(),
        1 => "never repeats".to_owned(),
        count => format!("always stops after {count} repetitions"),
    };
    let message = format!("the lazy {} {takes}", context.quote(node.span));
    let Span { start, end } = repeat.operator;
    // Under Rust's `U` flag it is the bare operator that is lazy.
    let marked = end - start > 1 && starts_with(&context.text()[end - 1..], "?");
    let greedy = if marked { replace(Span::new(end - 1, end), "") } else { insert(end, "?") };
    context
        .finding(Rule::LazyEnd, node.span, message, "nothing after this can make it take more")
        .note("help: make it greedy, or follow it with what should stop it, such as `$`")
        .suggesting(context.suggest(vec![greedy]))
}
