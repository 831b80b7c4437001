//! What counted repeats mean for an attack: when its growth starts, and when it ends.

use std::borrow::Cow;

use rexamine_matcher::syntax::{Char, CharSet, Kind, Node, Repeat};

use crate::growth::verdict::Attack;

/// A count this high lets even quadratic work become slow, so it is as good as no limit.
pub const ENDLESS_COUNT: u32 = 8_000;
/// In a pattern that is too large to unroll, counts from here on are run as loops.
pub const LARGE_COUNT: u32 = 16;

/// In pumps. Before the first and until the second, the cost need not grow as it will in the end.
#[derive(Clone, Copy)]
pub struct Counts {
    pub loops_start: usize,
    pub end: usize,
}

impl Counts {
    pub fn new(root: &Node, attack: &Attack) -> Self {
        let pump = attack.parts.iter().map(|part| part.pump.len()).min().unwrap_or(0).max(1);
        let pumped = attack.parts.iter().flat_map(|part| part.pump.iter());
        let pumped = CharSet::from_ranges(pumped.map(|&c| (c, c)));
        let [loops_start, end] =
            counted_lengths(root, &pumped).map(|it| (it / pump as f64).min(1e9) as usize);
        Counts { loops_start, end }
    }
}

fn takes(node: &Node, c: Char) -> bool {
    matches!(&node.kind, Kind::Set(set) if set.chars.contains(c))
}

/// How much of a pump the pattern takes before its loops start, and before its counts end.
fn counted_lengths(node: &Node, pumped: &CharSet) -> [f64; 2] {
    let takes_pump =
        |node: &Node| matches!(&node.kind, Kind::Set(set) if set.chars.intersects(pumped));
    let of_children = |join: fn(f64, f64) -> f64| {
        let inner = node.children().map(|child| counted_lengths(child, pumped));
        inner.fold([0.0; 2], |all, one| [join(all[0], one[0]), join(all[1], one[1])])
    };
    match &node.kind {
        Kind::Set(_) => [f64::from(takes_pump(node)), 0.0],
        Kind::Alternation(_) => of_children(f64::max),
        Kind::Repeat(repeat) => {
            let [least, most] = counted_lengths(&repeat.body, pumped);
            let counts = [(repeat.min, least), (repeat.max.unwrap_or(repeat.min), most)];
            counts.map(|(count, inner)| match count > 1 && least > 0.0 {
                true => f64::from(count) * inner.max(repeat.body.min_length().max(1) as f64),
                false => inner,
            })
        }
        _ => of_children(|a, b| a + b),
    }
}

fn with_slack(node: &Node, slack: u32) -> Option<&Repeat> {
    let Kind::Repeat(repeat) = &node.kind else { return None };
    (repeat.max? - repeat.min >= slack).then_some(repeat)
}

/// The tree without the upper limit of any repeat that has at least `slack` optional iterations.
pub fn unlimited(root: &Node, slack: u32) -> Cow<'_, Node> {
    fn lift(node: &mut Node, slack: u32) {
        if with_slack(node, slack).is_some()
            && let Kind::Repeat(repeat) = &mut node.kind
        {
            repeat.max = None;
        }
        node.for_each_child_mut(|child| lift(child, slack));
    }
    let mut root = Cow::Borrowed(root);
    if root.descendants().any(|node| with_slack(node, slack).is_some()) {
        lift(root.to_mut(), slack);
    }
    root
}

/// Whether the attack could run into one of the [large counts](LARGE_COUNT) of `root`.
pub fn meets_large_count(root: &Node, attack: &Attack, pumps: usize) -> bool {
    let mut repeats = root.descendants().filter_map(|node| with_slack(node, LARGE_COUNT));
    repeats.any(|repeat| {
        let is_taken = |&c: &Char| repeat.body.descendants().any(|node| takes(node, c));
        let taken = attack.parts.iter().filter(|part| part.pump.iter().all(is_taken));
        let length = taken.map(|part| part.pump.len() * pumps).sum::<usize>();
        repeat.max.is_some_and(|max| length / repeat.body.min_length().max(1) > max as usize)
    })
}

/// The attack with a letter of its pump repeated as often as a count allows, for each count that the
/// pump both enters and leaves. On `(?:\w{1,63}\.){1,127}`, that makes each attempt 32 times as long
/// as `a.` does.
pub fn filled<'a>(root: &'a Node, attack: &'a Attack) -> impl Iterator<Item = Attack> + 'a {
    const LONGEST_PUMP: usize = 300;
    root.descendants().filter_map(move |node| {
        let (repeat, [part]) = (with_slack(node, LARGE_COUNT)?, &attack.parts[..]) else {
            return None;
        };
        let is_taken = |c: &Char| takes(repeat.body.ungrouped(), *c);
        let (at, taken) = (
            part.pump.iter().position(is_taken)?,
            part.pump.iter().filter(|c| is_taken(c)).count(),
        );
        let more = (repeat.max? as usize).min(LONGEST_PUMP).checked_sub(taken)?;
        let mut filled = attack.clone();
        filled.parts[0].pump.0.splice(at..at, std::iter::repeat_n(part.pump[at], more));
        (taken < part.pump.len()).then_some(filled)
    })
}
