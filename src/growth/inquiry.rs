//! The order in which one pattern is examined: cheap proofs first, then attacks, then dear proofs.

use super::ambiguity::Ambiguity;
use super::budget::{Budget, Exhausted, Limited};
use super::cause::cause;
use super::confirm::{EXPONENTIAL_DEGREE, Judge};
use super::engine;
use super::model::{Counts, Model, StateId, has_long_counts};
use super::paths::{Graph, Outlooks};
use super::propose::{Evidence, Proposal, propose, variations};
use super::verdict::{Attack, AttackPart, Growth, Severity, Slowdown};
use crate::automaton::Alphabet;
use crate::syntax::{Kind, Mode, Node, Regex, Text};

const MODEL_STEPS: u64 = 4_000_000;
const REFINING_STEPS: u64 = 2_000_000;
const ATTACK_STEPS: u64 = 4_000_000;
const VARIATION_STEPS: u64 = 300_000;

/// Up to this many paths from one position, no input can be slow.
const HARMLESS_WORK: f64 = 3_000.0;
/// Up to this many, the pattern is linear unless an attack shows otherwise.
const TOLERABLE_WORK: f64 = 1e6;

/// What became of one model of the pattern.
enum Outcome {
    /// It has no ambiguity that can be reached; with its bounded work.
    Acquitted(f64),
    Suspect,
}

pub struct Inquiry<'a> {
    regex: &'a Regex,
    root: &'a Node,
    mode: Mode,
    /// False if only a proof is wanted.
    attacks: bool,
    judge: Option<Judge<'a>>,
    attack_budget: Budget,
    tried: Vec<Attack>,
    worst: Option<Slowdown>,
    /// The first thing that stood in the way of a proof.
    pub suspicion: Option<Proposal>,
}

impl<'a> Inquiry<'a> {
    /// `root` is the engine's version of the tree of `regex`.
    pub fn new(regex: &'a Regex, root: &'a Node, mode: Mode, attacks: bool) -> Self {
        let attack_budget = Budget::new(ATTACK_STEPS);
        Inquiry {
            regex,
            root,
            mode,
            attacks,
            judge: None,
            attack_budget,
            tried: Vec::new(),
            worst: None,
            suspicion: None,
        }
    }

    pub fn run(&mut self) -> Growth {
        let has_long_counts = has_long_counts(self.root);
        let mut outcome = self.examine(Counts::Looped);
        if has_long_counts && self.worst.is_none() && !matches!(outcome, Ok(Outcome::Acquitted(_)))
        {
            outcome = self.examine(Counts::Unrolled);
        }
        if let Some(slowdown) = self.worst.take() {
            return Growth::Slow(slowdown);
        }
        let tolerated = if self.attacks { TOLERABLE_WORK } else { HARMLESS_WORK };
        let reason = match outcome {
            Ok(Outcome::Acquitted(work)) if work <= tolerated => return Growth::Linear,
            Ok(Outcome::Acquitted(_)) => "its choices multiply, but no slow input was found",
            Ok(Outcome::Suspect) => {
                "parts of it can take the same text, but no slow input was found"
            }
            Err(Exhausted) => "it is too large to analyse within the step limit",
        };
        Growth::Undecided(reason.to_owned())
    }

    fn examine(&mut self, counts: Counts) -> Limited<Outcome> {
        let backtracks = !engine::never_backtracks(self.regex);
        let budget = &mut Budget::new(MODEL_STEPS);
        let model = Model::new(self.regex, self.root, self.mode, counts, budget)?;
        let outlooks = Outlooks::coarse(&model.nfa, budget)?;
        let graph = Graph::new(&outlooks, &|_, _| true, budget)?;
        let mut coarse = Ambiguity::default();
        let searched = coarse.search(&graph, None, backtracks, budget);

        let mut suspects = Vec::new();
        let mut is_acquitted = searched.is_ok() && coarse.is_empty();
        if !is_acquitted {
            suspects = propose(&graph, &coarse, &model.alphabet);
            if self.try_likely(&suspects, &model.alphabet) {
                return Ok(Outcome::Suspect);
            }
        }
        if !is_acquitted && searched.is_ok() {
            // What follows the loops is often enough to decide, and far smaller than the whole.
            let loops = coarse.loops(&graph);
            let local: Vec<StateId> = loops
                .ones()
                .filter(|&n| !graph.is_on_main_path(n as u32))
                .map(|n| graph.nodes[n].state)
                .collect();
            let whole: Vec<StateId> = (0..model.nfa.len() as StateId).collect();
            let scopes = if model.nfa.len() > 60 { vec![local, whole] } else { vec![whole] };
            for scope in scopes {
                let (proposals, is_complete) = refine(&model, &graph, &coarse, scope, backtracks);
                is_acquitted = is_complete && proposals.is_empty();
                let is_settled = self.try_all(&proposals) && is_complete;
                if is_complete || !proposals.is_empty() {
                    suspects = proposals;
                }
                if is_acquitted || is_settled {
                    break;
                }
            }
        }

        if is_acquitted && model.is_sound {
            let work = if backtracks { graph.bounded_work() } else { 0.0 };
            if work > HARMLESS_WORK {
                self.try_single_letters(&model.alphabet);
            }
            return Ok(Outcome::Acquitted(work));
        }
        self.try_variations(&suspects, &model.alphabet);
        if !model.is_sound {
            self.try_single_letters(&model.alphabet);
        }
        self.suspicion = suspects.into_iter().next().or(self.suspicion.take());
        searched.map(|()| Outcome::Suspect)
    }

    /// A coarse model knows no suffix, but one of a few usually does. True if the worst that the
    /// model allows was shown.
    fn try_likely(&mut self, proposals: &[Proposal], alphabet: &Alphabet) -> bool {
        let Some(worst) = proposals.first().filter(|_| self.attacks) else { return false };
        for proposal in
            proposals.iter().take_while(|other| other.severity == worst.severity).take(3)
        {
            for attack in [proposal.attack.clone()]
                .into_iter()
                .chain(variations(&proposal.attack, alphabet).take(3))
            {
                if !self.has_shown(proposal) {
                    self.try_attack(attack, &proposal.evidence);
                }
            }
        }
        self.is_enough(worst)
    }

    /// A lower degree than the model allows will do, unless the rule depends on it.
    fn is_enough(&self, worst: &Proposal) -> bool {
        let wanted = if f64::from(worst.degree) >= EXPONENTIAL_DEGREE {
            Severity::Exponential
        } else {
            worst.severity
        };
        self.worst.as_ref().is_some_and(|shown| shown.severity >= wanted)
    }

    /// True if the worst of them was shown.
    fn try_all(&mut self, proposals: &[Proposal]) -> bool {
        for proposal in proposals {
            if !self.has_shown(proposal) {
                self.try_attack(proposal.attack.clone(), &proposal.evidence);
            }
        }
        proposals.first().is_none_or(|worst| self.is_enough(worst))
    }

    fn try_variations(&mut self, proposals: &[Proposal], alphabet: &Alphabet) {
        self.try_all(proposals);
        let is_shown = |inquiry: &Self, severity| {
            inquiry.worst.as_ref().is_some_and(|w| w.severity >= severity)
        };
        for peers in proposals.chunk_by(|a, b| a.severity == b.severity) {
            let stop_at = self.attack_budget.left().saturating_sub(VARIATION_STEPS);
            let mut turns: Vec<_> =
                peers.iter().map(|seed| (seed, variations(&seed.attack, alphabet))).collect();
            while !turns.is_empty() {
                turns.retain_mut(|(seed, attacks)| {
                    let goes_on = self.attacks
                        && !is_shown(self, seed.severity)
                        && self.attack_budget.left() > stop_at;
                    goes_on
                        && attacks
                            .next()
                            .map(|attack| self.try_attack(attack, &seed.evidence))
                            .is_some()
                });
            }
        }
    }

    /// For work that no loop of the model accounts for.
    fn try_single_letters(&mut self, alphabet: &Alphabet) {
        let repeats = self.root.descendants().filter(|node| matches!(node.kind, Kind::Repeat(_)));
        let repeats: Vec<&Node> = repeats.collect();
        let proposals = alphabet.all().iter().map(|class| {
            let letter = alphabet.example(class);
            let takes_letter =
                |node: &Node| matches!(&node.kind, Kind::Set(set) if set.chars.contains(letter));
            let takers = repeats.iter().filter(|repeat| repeat.descendants().any(takes_letter));
            let part = AttackPart { prefix: Text::default(), pump: Text(vec![letter]) };
            Proposal {
                severity: Severity::QuadraticSearch,
                degree: 2,
                attack: Attack { parts: vec![part], suffix: Text::default() },
                evidence: Evidence::Loops(takers.map(|repeat| repeat.span).take(3).collect()),
            }
        });
        self.try_variations(&proposals.collect::<Vec<_>>(), alphabet);
    }

    fn has_shown(&self, proposal: &Proposal) -> bool {
        self.worst.as_ref().is_some_and(|worst| {
            rank(worst.severity, worst.degree) >= (proposal.severity, proposal.degree)
        })
    }

    fn try_attack(&mut self, mut attack: Attack, evidence: &Evidence) {
        if !self.attacks || self.tried.contains(&attack) {
            return;
        }
        self.tried.push(attack.clone());
        if self.judge.is_none() {
            self.judge = Judge::new(self.regex, self.root, self.mode).ok();
            self.attacks = self.judge.is_some();
        }
        let Some(judge) = &mut self.judge else { return };
        let Ok(Some(mut measured)) = judge.judge(&attack, &mut self.attack_budget) else { return };
        if self
            .worst
            .as_ref()
            .is_some_and(|w| rank(w.severity, w.degree) >= rank(measured.severity, measured.degree))
        {
            return;
        }
        if attack.input(1).iter().all(|&c| c <= 0xFF) && engine::needs_wide_text(self.regex) {
            let widened = widenings(&attack)
                .find_map(|wide| Some((judge.judge(&wide, &mut self.attack_budget).ok()??, wide)));
            let Some(found) = widened else { return };
            (measured, attack) = found;
        }
        self.worst = Some(Slowdown {
            severity: measured.severity,
            degree: measured.degree,
            attack,
            cause: cause(&self.regex.root, evidence, measured.restarts),
            pumps_for_a_second: measured.pumps_for_a_second,
            factor: measured.factor,
        });
    }
}

fn rank(severity: Severity, degree: Option<u32>) -> (Severity, u32) {
    (severity, degree.unwrap_or(u32::MAX))
}

/// The attacks that remain once the outlooks of `scope` are told apart, and whether those are all.
fn refine(
    model: &Model,
    coarse: &Graph<'_>,
    found: &Ambiguity,
    scope: Vec<StateId>,
    backtracks: bool,
) -> (Vec<Proposal>, bool) {
    let budget = &mut Budget::new(REFINING_STEPS);
    let Ok(outlooks) = coarse.outlooks.refine(scope.into_iter(), budget) else {
        return (Vec::new(), false);
    };
    let Ok(graph) = Graph::new(&outlooks, &found.leads_to_loops(coarse), budget) else {
        return (Vec::new(), false);
    };
    let mut fine = Ambiguity::default();
    let is_complete = fine.search(&graph, Some((coarse, found)), backtracks, budget).is_ok();
    (propose(&graph, &fine, &model.alphabet), is_complete)
}

/// The attack with one character past Latin-1, at either end.
fn widenings(attack: &Attack) -> impl Iterator<Item = Attack> {
    ['→', 'Ā', '\u{2003}'].into_iter().flat_map(move |wide| {
        let (mut at_end, mut at_start) = (attack.clone(), attack.clone());
        at_end.suffix.0.push(wide.into());
        at_start.parts[0].prefix.0.insert(0, wide.into());
        [at_end, at_start]
    })
}
