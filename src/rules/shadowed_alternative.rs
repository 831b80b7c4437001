//! An alternative that an earlier one always beats.

use std::hash::Hasher;

use rexamine_extract::Use;
use rexamine_matcher::automaton::{Cover, covers};
use rexamine_matcher::syntax::{
    Char, Edit, GroupKind, Kind, Mode, Node, Regex, Span, Text, Written,
};
use rustc_hash::{FxHashMap, FxHasher};
use smallvec::SmallVec;

use super::adjacent::{Side, adjacent};
use super::context::{ascii, insert, replace};
use super::example::{self, Tester};
use super::probe::{Choice, Probe};
use super::same::same;
use super::tail::Ending;
use super::{Context, Finding, Level, Rule};

/// Nodes probed, and exact comparisons made, in one pattern.
const MAX_VISITS: usize = 1_000_000;
const MAX_COMPARISONS: usize = 100;

/// Up to this many alternatives are compared pair by pair, and tried as a union.
const FEW: usize = 16;

/// How many shadowed alternatives one finding underlines.
const MAX_LABELLED: usize = 4;

struct Shadow<'a> {
    alternatives: &'a [Node],
    loser: usize,
    /// `None` if it takes several earlier ones together.
    winner: Option<usize>,
    cover: Cover,
    ending: Ending,
}

/// Gathers the shadowed alternatives of one pattern, which make one finding.
pub struct Search<'a> {
    context: Context<'a>,
    regex: &'a Regex,
    shadows: Vec<Shadow<'a>>,
    visits_left: usize,
    comparisons: usize,
}

impl<'a> Search<'a> {
    pub fn new(context: Context<'a>, regex: &'a Regex) -> Self {
        Search { context, regex, shadows: Vec::new(), visits_left: MAX_VISITS, comparisons: 0 }
    }

    pub fn visit(&mut self, node: &'a Node, ending: Ending) {
        let Kind::Alternation(alternatives) = &node.kind else { return };
        let by_prefix = match ending {
            Ending::Open => false,
            Ending::Match { .. } => self.extent_is_used() && !self.retries_empty_match(node),
            Ending::Atomic => true,
        };
        // Plain words in a long list are looked up by hash; the rest are probed one by one.
        let mut words = FxHashMap::<u64, usize>::default();
        let mut others = SmallVec::<[usize; FEW]>::new();
        for (index, later) in alternatives.iter().enumerate() {
            if self.visits_left == 0 || self.comparisons > MAX_COMPARISONS {
                return;
            }
            if self.context.touches_hole(later.span) {
                continue;
            }
            let word = Choice::LEAST.word(later);
            let hashes = prefix_hashes(word.as_deref().unwrap_or_default());
            if let Some(word) = word.as_ref().filter(|_| index > 0) {
                let wanted = if by_prefix { !0 } else { 1 << word.len() };
                let mut probe = Probe::new(word, false, &mut self.visits_left);
                let listed = hashes.clone().take(if words.is_empty() { 0 } else { usize::MAX });
                let listed = listed.filter_map(|hash| words.get(&hash));
                let rivals: SmallVec<[usize; 4]> = (listed.chain(&others).copied())
                    .filter(|&earlier| probe.ends(&alternatives[earlier], 1) & wanted != 0)
                    .collect();
                if !rivals.is_empty() {
                    self.compare(alternatives, index, &rivals, by_prefix, ending);
                }
            }
            match hashes.last().filter(|_| alternatives.len() > FEW && is_plain_word(later)) {
                Some(hash) => _ = words.entry(hash).or_insert(index),
                None => others.push(index),
            }
        }
    }

    fn extent_is_used(&self) -> bool {
        self.context.site.uses.iter().any(|usage| !usage.yes_or_no && !usage.only_start)
    }

    /// After an empty match, Python tries the same place again for a longer one.
    fn retries_empty_match(&self, alternation: &Node) -> bool {
        self.regex.dialect.is_python()
            && self.context.is_run_in(Mode::All)
            && alternation.min_length() == 0
            && self.regex.root.min_length() == 0
    }

    fn compare(
        &mut self,
        alternatives: &'a [Node],
        loser: usize,
        rivals: &[usize],
        prefix: bool,
        ending: Ending,
    ) {
        let later = &alternatives[loser];
        let shadow = |winner, cover| Shadow { alternatives, loser, winner, cover, ending };
        let within_reported = |s: &Shadow| s.alternatives[s.loser].span.contains(later.span);
        if self.shadows.last().is_some_and(within_reported) {
            return;
        }
        // `(?:$|\n)` lists the ways for a line to end; which one is taken hardly matters.
        let prefix = prefix && !matches!(alternatives[rivals[0]].kind, Kind::Assertion(_));
        let twin = rivals.iter().copied().find(|&rival| same(&alternatives[rival], later));
        self.comparisons += usize::from(twin.is_some());
        let found = match twin {
            Some(_) => Some(shadow(twin, Cover::Word)),
            // `(.*|)` is just a way to say "optional".
            None if later.span.is_empty() => None,
            None => [Cover::Word, Cover::Prefix]
                .into_iter()
                .take(1 + usize::from(prefix))
                .find_map(|cover| {
                    Some(shadow(self.winner(&alternatives[..loser], later, rivals, cover)?, cover))
                }),
        };
        if found.is_some() && !self.sets_referenced_group(&alternatives[..=loser]) {
            self.shadows.extend(found);
        }
    }

    /// `Some` if `later` is covered: by one rival, or failing that by all before it together.
    fn winner(
        &mut self,
        earlier: &[Node],
        later: &Node,
        rivals: &[usize],
        cover: Cover,
    ) -> Option<Option<usize>> {
        let words = [Choice::LEAST.word(later), Choice::GENEROUS.word(later)];
        let mut beaten_by = |team: &[&Node]| {
            let plausible = words.iter().flatten().all(|word| {
                let wanted = if matches!(cover, Cover::Prefix) { !0 } else { 1 << word.len() };
                let mut probe = Probe::new(word, false, &mut self.visits_left);
                team.iter().any(|node| probe.ends(node, 1) & wanted != 0)
            });
            self.comparisons += usize::from(plausible);
            plausible
                && self.comparisons <= MAX_COMPARISONS
                && covers(self.regex, team, later, cover) == Some(true)
        };
        if let Some(rival) = rivals.iter().copied().find(|&rival| beaten_by(&[&earlier[rival]])) {
            return Some(Some(rival));
        }
        if earlier.len() > FEW || is_plain_word(later) {
            return None;
        }
        let holes = &self.context.site.holes;
        let is_known = |node: &Node| !holes.iter().any(|hole| hole.overlaps(node.span));
        let team: Vec<&Node> = earlier.iter().filter(|n| is_known(n)).collect();
        (team.len() > 1 && beaten_by(&team)).then_some(None)
    }

    /// Two ways to take the same text differ if a reference can tell which was taken.
    fn sets_referenced_group(&self, alternatives: &[Node]) -> bool {
        let span = alternatives[0].span.cover(alternatives[alternatives.len() - 1].span);
        let is_inside = |&group: &usize| span.contains(self.regex.groups[group - 1].span);
        self.regex.groups.iter().any(|group| span.contains(group.span))
            && self.regex.root.descendants().any(|node| match &node.kind {
                Kind::Reference(reference) => reference.groups.iter().any(is_inside),
                Kind::Conditional(branches) => branches.condition.groups.iter().any(is_inside),
                kind => matches!(kind, Kind::Unmodelled(..)),
            })
    }

    pub fn finish(self) -> Option<Finding> {
        let Search { context, regex, shadows, .. } = self;
        let harmful = shadows.iter().position(|shadow| shadow.changes_a_result(context, regex));
        let index = harmful.unwrap_or(0);
        let first = shadows.get(index)?;
        let name = |span: Span| match span.is_empty() {
            true => "the empty alternative".to_owned(),
            false => context.quote(span),
        };
        let loser = name(first.loser_span());
        let written = context.written(first.loser_span());
        let is_repeated = first.winner_span().is_some_and(|span| context.written(span) == written);
        let mut message = match (first.winner_span().map(name), first.cover) {
            _ if is_repeated => format!("{loser} is listed twice"),
            (Some(winner), Cover::Word) => {
                format!("{loser} can never win: {winner} comes first and matches the same text")
            }
            (Some(winner), Cover::Prefix) => {
                format!("{loser} can never win: {winner} comes first and matches the start of it")
            }
            (None, _) => format!("{loser} can never win: the alternatives before it always do"),
        };
        if shadows.len() > 1 {
            message += &format!(" ({} more shadowed in this pattern)", shadows.len() - 1);
        }
        let mut finding =
            context.finding(Rule::ShadowedAlternative, first.loser_span(), message, "never chosen");
        if let Some(winner) = first.winner_span() {
            finding = finding.label(context.site.locate(winner), "this wins first");
        }
        for shadow in shadows[..index].iter().chain(&shadows[index + 1..]).take(MAX_LABELLED - 1) {
            finding = finding.label(context.site.locate(shadow.loser_span()), "nor this");
        }
        let help = match first.cover {
            Cover::Word => "help: remove it, or correct it if something else was meant",
            Cover::Prefix => {
                "help: the first alternative that matches wins, so put the longer first"
            }
        };
        let fix = mended(context, &shadows).and_then(|edits| context.suggest(edits));
        let edits = fix.as_ref().filter(|_| harmful.is_some()).map(|fix| &fix.edits);
        let at = first.loser_span().start;
        let texts: Vec<Text> = example::samples(regex, at).collect();
        let example = edits.and_then(|edits| example::contrast(context, edits, None, &texts, at));
        finding.level = harmful.is_none().then_some(Level::Note);
        Some(finding.notes(example).note(help).suggesting(fix))
    }
}

impl Shadow<'_> {
    /// Whether the code reads something that the loser would have given.
    fn changes_a_result(&self, context: Context<'_>, regex: &Regex) -> bool {
        let loser = &self.alternatives[self.loser];
        let mut readers = context
            .site
            .uses
            .iter()
            .filter(|usage| usage.seen && !usage.yes_or_no && !usage.only_start);
        let is_removal = |usage: &Use| {
            usage.mode == Mode::All
                && usage.replacement.as_ref().is_some_and(|it| it.text.is_empty())
        };
        match self.cover {
            Cover::Word => readers.next().is_some() && self.loses_group(),
            Cover::Prefix if self.ending == Ending::Atomic => true,
            // Removing `\s|\s+` everywhere removes the same, in smaller steps.
            Cover::Prefix
                if readers.clone().all(is_removal) && readers.clone().next().is_some() =>
            {
                let tester = Tester::new(regex);
                let left = |text| tester.as_ref()?.remainder(&text);
                example::samples(regex, loser.span.start).filter_map(left).any(|it| !it.is_empty())
            }
            // Out of sight, a list of tokens is read for its match, and `\.(js|jsx)` for yes or no.
            Cover::Prefix => {
                readers.next().is_some()
                    || context.site.uses.iter().all(|usage| !usage.seen)
                        && adjacent(&regex.root, loser.span, Side::Before).is_empty()
            }
        }
    }

    /// In `(\w+)|(if)` the second group is never set.
    fn loses_group(&self) -> bool {
        let mut parts = self.alternatives[self.loser].descendants();
        parts.any(|node| matches!(node.kind, Kind::Group(GroupKind::Capture(_), _)))
    }

    fn loser_span(&self) -> Span {
        self.alternatives[self.loser].span
    }

    fn winner_span(&self) -> Option<Span> {
        Some(self.alternatives[self.winner?].span)
    }
}

/// Drops repeats and moves longer alternatives forward, unless that would renumber groups.
fn mended(context: Context<'_>, shadows: &[Shadow<'_>]) -> Option<Vec<Edit>> {
    let mut edits = Vec::new();
    for shadow in shadows.iter().rev() {
        let loser = &shadow.alternatives[shadow.loser];
        if shadow.loses_group() {
            return None;
        }
        let bar = context.text()[..loser.span.start].iter().rposition(|&c| ascii(c) == b'|')?;
        edits.push(replace(Span::new(bar, loser.span.end), ""));
        if matches!(shadow.cover, Cover::Prefix) {
            let winner = shadow.winner_span()?;
            let moved = context.written(loser.span).iter().copied().chain(['|' as Char]);
            edits.push(insert(winner.start, moved.collect::<Text>()));
        }
    }
    edits.sort_by_key(|edit| (edit.span, std::cmp::Reverse(edit.text.len())));
    Some(edits)
}

/// The hash of every prefix of `word`, shortest first, ignoring ASCII case.
fn prefix_hashes(word: &[Char]) -> impl Iterator<Item = u64> + Clone {
    word.iter().scan(FxHasher::default(), |hasher, &c| {
        hasher.write_u32(if ascii(c).is_ascii_alphabetic() { c | 0x20 } else { c });
        Some(hasher.finish())
    })
}

fn is_plain_word(node: &Node) -> bool {
    match &node.kind {
        Kind::Set(set) => matches!(set.written, Written::Literal(_)),
        Kind::Concat(items) => items.iter().all(is_plain_word),
        _ => false,
    }
}
