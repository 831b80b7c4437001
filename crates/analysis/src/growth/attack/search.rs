//! Tries attacks on one pattern, and keeps the worst that works.

use rexamine_matcher::automaton::{Alphabet, Budget};
use rexamine_matcher::syntax::{Char, Dialect, Kind, Mode, Node, Text};
use rustc_hash::FxHashSet;

use super::confirm::Confirmer;
use super::counts;
use super::propose::{Proposal, spoilers, variations};
use crate::growth::cause::{self, Evidence};
use crate::growth::engine::costs::{self, Costs};
use crate::growth::engine::regex_module::RequiredLiteral;
use crate::growth::engine::{self, v8};
use crate::growth::paths::WorkBound;
use crate::growth::query::Query;
use crate::growth::verdict::{Attack, AttackPart, Severity, Slowdown, Stall};

/// For all attacks on a pattern, for one of them, and for the variations of one severity.
const ALL_STEPS: u64 = 8_000_000;
const ATTACK_STEPS: u64 = 3_000_000;
const VARIATION_STEPS: u64 = 200_000;
/// Once a pattern is known to be slow, for attacks that could only raise its degree.
const UPGRADING_STEPS: u64 = 600_000;

/// How much text an attack may lack, for its suffix to be padded.
const PADDED_LENGTHS: std::ops::Range<usize> = 8..1_000;
const MAX_FILLED: usize = 4;
const HARMLESS_SECONDS: f64 = 0.1;

pub struct AttackSearch<'a> {
    query: Query<'a>,
    /// Made for the first attack. It is missing for a pattern that is too large to run.
    confirmer: Option<Option<Confirmer<'a>>>,
    budget: Budget,
    upgrading: Budget,
    tried: FxHashSet<Attack>,
    /// Those for which no other suffix is worth trying: they ran out of steps, or into counts.
    settled: FxHashSet<Vec<AttackPart>>,
    /// What an attack on the `regex` module has to hold, for it to start matching at all.
    required: Text,
    worst: Option<Slowdown>,
    /// On the work of any attack, found or not.
    pub bound: Option<WorkBound>,
    /// See [`Slowdown::coarse_steps`].
    pub coarse_steps: u64,
}

impl<'a> AttackSearch<'a> {
    pub fn new(query: Query<'a>) -> Self {
        let required =
            (query.regex.dialect == Dialect::PythonRegex).then(|| RequiredLiteral::of(query.root));
        let letters = required.flatten().map(|required| required.letters).unwrap_or_default();
        AttackSearch {
            query,
            confirmer: None,
            budget: Budget::new(ALL_STEPS),
            upgrading: Budget::new(UPGRADING_STEPS),
            tried: FxHashSet::default(),
            settled: FxHashSet::default(),
            required: letters.iter().filter_map(|set| set.chars().last()).collect(),
            worst: None,
            bound: None,
            coarse_steps: 0,
        }
    }

    /// A coarse model knows no suffix, but one of a few usually does.
    pub fn try_likely(&mut self, proposals: &[Proposal], alphabet: &Alphabet) {
        let by_severity = proposals.chunk_by(|a, b| a.severity == b.severity);
        for proposal in by_severity.flat_map(|peers| peers.iter().take(3)) {
            self.try_all(std::slice::from_ref(proposal), alphabet);
            if !self.has_shown(proposal) {
                variations(&proposal.attack, alphabet)
                    .take(3)
                    .for_each(|attack| self.try_attack(attack, proposal));
            }
        }
    }

    pub fn try_all(&mut self, proposals: &[Proposal], alphabet: &Alphabet) {
        for proposal in proposals {
            self.try_attack(proposal.attack.clone(), proposal);
            if self.lacks_required(&proposal.attack) && !self.has_shown(proposal) {
                self.try_with_required(proposal, alphabet);
            }
        }
    }

    fn lacks_required(&self, attack: &Attack) -> bool {
        let length = self.required.len();
        let holds = |text: &[Char]| text.windows(length).any(|part| *part == *self.required);
        length > 0 && !attack.parts.iter().any(|part| holds(&part.pump.repeat(length)))
    }

    /// Puts the required literal after the attack, behind a character that keeps it from matching.
    fn try_with_required(&mut self, proposal: &Proposal, alphabet: &Alphabet) {
        for between in [None].into_iter().chain(spoilers(alphabet).into_iter().take(6).map(Some)) {
            let mut attack = proposal.attack.clone();
            attack.suffix.0.extend(between.iter().chain(self.required.iter()));
            self.try_attack(attack.clone(), proposal);
            attack.suffix.0.push('!'.into());
            self.try_attack(attack, proposal);
        }
    }

    /// Varies the proposals of each severity in turn, until one works.
    pub fn try_variations(&mut self, proposals: &[Proposal], alphabet: &Alphabet) {
        self.try_all(proposals, alphabet);
        for peers in proposals.chunk_by(|a, b| a.severity == b.severity) {
            let stop_at = self.budget.left().saturating_sub(VARIATION_STEPS);
            let mut turns: Vec<_> =
                peers.iter().map(|seed| (seed, variations(&seed.attack, alphabet))).collect();
            while !turns.is_empty() {
                turns.retain_mut(|(seed, attacks)| {
                    let goes_on = !self.has_reached(seed.severity) && self.budget.left() > stop_at;
                    goes_on && attacks.next().map(|attack| self.try_attack(attack, seed)).is_some()
                });
            }
        }
    }

    /// For where the loops of the model stand for counts, which limit how many pumps an attempt takes.
    pub fn try_filling_counts(&mut self, proposals: &[Proposal]) {
        let root = self.query.root;
        let filled = proposals
            .iter()
            .flat_map(|seed| counts::filled(root, &seed.attack).map(move |it| (it, seed)));
        filled.take(MAX_FILLED).for_each(|(attack, seed)| self.try_attack(attack, seed));
    }

    /// For work that no loop of the model accounts for.
    pub fn try_single_letters(&mut self, alphabet: &Alphabet) {
        let nodes = self.query.root.descendants();
        let repeats: Vec<&Node> = nodes.filter(|it| matches!(it.kind, Kind::Repeat(_))).collect();
        let proposals = alphabet.all().iter().map(|class| {
            let letter = alphabet.example(class);
            let takes_letter =
                |node: &Node| matches!(&node.kind, Kind::Set(set) if set.chars.contains(letter));
            let takers = repeats.iter().filter(|repeat| repeat.descendants().any(takes_letter));
            let part = AttackPart { prefix: Text::default(), pump: Text(vec![letter]) };
            Proposal {
                severity: Severity::QuadraticSearch,
                degree: 2,
                attack: Attack::new(vec![part], Text::default()),
                evidence: Evidence::Loops(takers.map(|repeat| repeat.span).take(3).collect()),
            }
        });
        self.try_variations(&proposals.collect::<Vec<_>>(), alphabet);
    }

    pub fn has_found(&self) -> bool {
        self.worst.is_some()
    }

    /// Whether an attack was too dear to follow to its end, and so may be slow.
    pub fn has_given_up(&self) -> bool {
        !self.settled.is_empty() && !self.has_found()
    }

    /// Whether counts limit the worst so far, so that another pump may do far more in the same length.
    pub fn is_bounded(&self) -> bool {
        self.worst.as_ref().is_some_and(|worst| worst.is_bounded)
    }

    /// `proposals` have their worst first.
    pub fn has_shown_all(&self, proposals: &[Proposal]) -> bool {
        proposals.first().is_none_or(|worst| self.has_shown(worst))
    }

    fn has_reached(&self, severity: Severity) -> bool {
        self.worst.as_ref().is_some_and(|worst| worst.severity >= severity)
    }

    fn has_shown(&self, proposal: &Proposal) -> bool {
        let is_as_bad = |worst: &Slowdown| worst.rank() >= (proposal.severity, proposal.degree);
        !self.is_bounded() && self.worst.as_ref().is_some_and(is_as_bad)
    }

    /// Of two that grow alike, the one that stalls on clearly less text is worse.
    fn is_worse(&self, new: &Slowdown) -> bool {
        let length = |slow: &Slowdown| slow.attack.length(slow.pumps_for_a_second);
        self.worst.as_ref().is_none_or(|old| {
            new.rank() > old.rank()
                || (new.rank() == old.rank() && 3 * length(new) < 2 * length(old))
        })
    }

    fn try_attack(&mut self, attack: Attack, proposal: &Proposal) {
        let is_upgrade = self.has_reached(proposal.severity) && !self.is_bounded();
        if self.has_shown(proposal)
            || (is_upgrade && self.upgrading.left() == 0)
            || self.settled.contains(&attack.parts)
            || !self.tried.insert(attack.clone())
        {
            return;
        }
        let left = self.budget.left();
        let slowdown = self.run(&attack, &proposal.evidence).filter(|new| self.is_worse(new));
        if is_upgrade {
            _ = self.upgrading.spend((left - self.budget.left()) as usize);
        }
        let Some(slowdown) = slowdown.and_then(|it| self.widened(it, &proposal.evidence)) else {
            return;
        };
        self.worst = Some(self.padded(&slowdown, &proposal.evidence).unwrap_or(slowdown));
    }

    /// With a character past Latin-1 at either end, where V8 needs one.
    fn widened(&mut self, slowdown: Slowdown, evidence: &Evidence) -> Option<Slowdown> {
        let is_wide = slowdown.attack.input(1).iter().any(|&c| c > 0xFF);
        if is_wide || !v8::needs_wide_text(self.query.regex) {
            return Some(slowdown);
        }
        ['→', 'Ā', '\u{2003}'].map(Char::from).into_iter().find_map(|wide| {
            let (mut at_end, mut at_start) = (slowdown.attack.clone(), slowdown.attack.clone());
            at_end.suffix.0.push(wide);
            at_start.parts[0].prefix.0.insert(0, wide);
            self.run(&at_end, evidence).or_else(|| self.run(&at_start, evidence))
        })
    }

    /// Engines give up at once where too little text is left for the shortest match.
    fn padded(&mut self, slowdown: &Slowdown, evidence: &Evidence) -> Option<Slowdown> {
        let shortest = self.query.root.min_length().saturating_sub(slowdown.attack.length(0));
        if slowdown.attack.length(slowdown.pumps_for_a_second) >= 4 * shortest
            || !PADDED_LENGTHS.contains(&shortest)
        {
            return None;
        }
        let mut padded = slowdown.attack.clone();
        let filler = padded.suffix.last().copied().unwrap_or('!'.into());
        padded.suffix.0.resize(shortest.max(padded.suffix.len()), filler);
        self.run(&padded, evidence).filter(|padded| padded.severity == slowdown.severity)
    }

    fn run(&mut self, attack: &Attack, evidence: &Evidence) -> Option<Slowdown> {
        let query @ Query { regex, root, .. } = self.query;
        if query.is_one_line && !attack.is_one_line() {
            return None;
        }
        let new = || Confirmer::new(query, &Costs::of_time(regex, root)).ok();
        let confirmer = self.confirmer.get_or_insert_with(new).as_mut()?;
        let confirmed = self.budget.share(ATTACK_STEPS, |share| confirmer.confirm(attack, share));
        let mut slowdown =
            confirmed.inspect_err(|_| _ = self.settled.insert(attack.parts.clone())).ok()??;
        if slowdown.is_bounded {
            self.settled.insert(attack.parts.clone());
        }
        if slowdown.severity == Severity::QuadraticSearch && v8::searches_only_the_end(regex) {
            return None;
        }
        slowdown.cause = cause::cause(&regex.root, evidence, slowdown.cause.restarts);
        let multiplies = slowdown.is_bounded || slowdown.severity == Severity::Exponential;
        if multiplies && matches!(evidence, Evidence::Loops(_)) {
            cause::add_outer_loop(&regex.root, &mut slowdown.cause);
        }
        Some(slowdown)
    }

    /// The worst, with all that is reported of it.
    pub fn finish(self) -> Option<Slowdown> {
        let (mut worst, regex) = (self.worst?, self.query.regex);
        if let Some(pumps) = pumps_for_backtrack_limit(self.query, &worst.attack)
            && pumps < worst.pumps_for_a_second
        {
            (worst.pumps_for_a_second, worst.stall) = (pumps, Stall::BacktrackLimit);
        }
        worst.pumps_for_a_second = rounded(worst.pumps_for_a_second);
        worst.attack.stall_length = worst.attack.length(worst.pumps_for_a_second);
        let steps = HARMLESS_SECONDS / costs::seconds_per_node(regex);
        let proved = self.bound.map_or(0, |bound| bound.length_within(steps));
        worst.harmless_length = proved.min(worst.attack.stall_length / 2);
        worst.coarse_steps = self.coarse_steps;
        worst.is_trailing_run = worst.cause.restarts
            && worst.cause.repeats.iter().any(|&run| cause::is_trailing_run(&regex.root, run));
        Some(worst)
    }
}

/// The pumps at which fancy-regex gives up on its first search.
fn pumps_for_backtrack_limit(query: Query<'_>, attack: &Attack) -> Option<usize> {
    if query.regex.dialect != Dialect::Fancy || engine::never_backtracks(query.regex) {
        return None;
    }
    let mode = if query.mode == Mode::All { Mode::Search } else { query.mode };
    let mut confirmer = Confirmer::new(Query { mode, ..query }, &Costs::of_backtracks()).ok()?;
    let slowdown = confirmer.confirm(attack, &mut Budget::new(ATTACK_STEPS)).ok()??;
    (slowdown.stall == Stall::Second).then_some(slowdown.pumps_for_a_second)
}

/// To two significant figures, since the estimate is no better.
fn rounded(number: usize) -> usize {
    let unit = 10_usize.pow(number.max(10).ilog10() - 1);
    (number + unit / 2) / unit * unit
}
