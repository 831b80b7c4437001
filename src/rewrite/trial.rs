//! Runs patterns on sample texts, on the built-in backtracker.

use fastrand::Rng;

use crate::matcher::backtrack::{self, Captures};
use crate::matcher::program::Program;
use crate::syntax::{Assertion, Char, CharSet, GroupKind, Kind, Mode, Node, Regex, Text};

/// For one pattern on one text. A sample that is itself an attack gives no answer.
const MAX_STEPS: u64 = 20_000;
/// For a text that is expected to differ, which may be longer than a bound.
const MAX_CONFIRMATION_STEPS: u64 = 2_000_000;
const MAX_INSTRUCTIONS: usize = 20_000;
const MAX_SAMPLE_LENGTH: usize = 2_000;
/// What a wide set mostly takes in everyday text.
const EVERYDAY: &[u8] = b"eeqqzzQ77  ";
const EVERYDAY_SAMPLES: usize = 6;

pub struct Runner(Program);

impl Runner {
    pub fn new(regex: &Regex) -> Option<Self> {
        Program::compile_node(&regex.root, regex, MAX_INSTRUCTIONS).ok().map(Runner)
    }

    fn results(&self, text: &[Char], mode: Mode, steps: u64) -> Option<Vec<Captures>> {
        backtrack::find(&self.0, text, mode, steps).ok()
    }
}

/// The original pattern, with what it gives on some everyday matches.
pub struct Trial<'a> {
    regex: &'a Regex,
    runner: Runner,
    mode: Mode,
    everyday: Vec<(Text, Vec<Captures>)>,
}

impl<'a> Trial<'a> {
    pub fn new(regex: &'a Regex, mode: Mode) -> Option<Self> {
        let runner = Runner::new(regex)?;
        let mut sampler = Sampler::new(regex, Style::Everyday);
        let tried = |text: Text| Some((runner.results(&text, mode, MAX_STEPS)?, text));
        let lead_in =
            |index: usize| if mode.is_anchored() { "" } else { ["", "e ", "e\n"][index % 3] };
        let sample = |index| Text([Text::from(lead_in(index)).0, sampler.sample().0].concat());
        let samples = (0..EVERYDAY_SAMPLES).map(sample).filter_map(tried);
        let everyday = samples.map(|(results, text)| (text, results)).collect();
        Some(Trial { regex, runner, mode, everyday })
    }

    /// How much `other` changes on everyday matches. A lost match counts for most.
    pub fn harm(&self, other: &Runner) -> Harm {
        let mut harm = Harm::default();
        for (text, expected) in &self.everyday {
            let Some(found) = other.results(text, self.mode, MAX_STEPS) else { continue };
            harm.lost += usize::from(found.len() < expected.len());
            harm.changed += usize::from(found != *expected);
        }
        harm
    }

    /// Whether so much harm would make the pattern useless.
    pub fn is_ruinous(&self, harm: Harm) -> bool {
        let matching = self.everyday.iter().filter(|(_, results)| !results.is_empty());
        2 * harm.lost > matching.count()
    }

    pub fn differs_on(&self, other: &Runner, text: &[Char], mode: Mode) -> bool {
        self.differs_within(other, text, mode, MAX_CONFIRMATION_STEPS)
    }

    fn differs_within(&self, other: &Runner, text: &[Char], mode: Mode, steps: u64) -> bool {
        let theirs = other.results(text, mode, steps);
        theirs.is_some_and(|theirs| {
            self.runner.results(text, mode, steps).is_some_and(|ours| ours != theirs)
        })
    }

    /// Tries `rounds` matches, near misses and splices, and shrinks the first text that differs.
    pub fn find_difference(&self, other: &Runner, mode: Mode, rounds: usize) -> Option<Text> {
        let mut sampler = Sampler::new(self.regex, Style::Awkward);
        let differs = |text: &[Char]| self.differs_within(other, text, mode, MAX_STEPS);
        let mut text = (0..rounds).map(|_| sampler.mutant()).find(|text| differs(text))?;
        let mut size = text.len();
        while size > 0 {
            let without = |start: usize| [&text[..start], &text[start + size..]].concat();
            let starts = (0..=text.len() - size).step_by(size.div_ceil(4));
            match starts.map(without).find(|shorter| differs(shorter)) {
                Some(shorter) => (size, text) = (size.min(shorter.len()), shorter),
                None => size = if size > 4 { size / 2 } else { size - 1 },
            }
        }
        Some(Text(text))
    }

    /// A match in which one repeat takes `count` iterations, if that tells the patterns apart.
    pub fn long_difference(&self, other: &Runner, mode: Mode, count: u32) -> Option<Text> {
        let loops = self.regex.root.descendants().filter(
            |node| matches!(&node.kind, Kind::Repeat(repeat) if repeat.max.is_none_or(|max| max >= count)),
        );
        let texts = loops.map(|node| Sampler::new(self.regex, Style::Long(node, count)).sample());
        texts.take(16).find(|text| self.differs_on(other, text, mode))
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Harm {
    lost: usize,
    changed: usize,
}

#[derive(Clone, Copy)]
enum Style<'a> {
    Everyday,
    /// Wide sets take the characters that the pattern names elsewhere.
    Awkward,
    /// As short as can be, but for this many iterations of one repeat.
    Long(&'a Node, u32),
}

/// Writes random texts that mostly match.
struct Sampler<'a> {
    regex: &'a Regex,
    style: Style<'a>,
    rng: Rng,
    pool: Vec<Char>,
    text: Vec<Char>,
    /// What a lookahead wants next, in case nothing else follows.
    wanted: Vec<Char>,
    /// What the repeat just written could take more of. Everyday text shows where a part ends.
    avoided: Option<&'a CharSet>,
    groups: Vec<Vec<Char>>,
    visits: usize,
}

impl<'a> Sampler<'a> {
    fn new(regex: &'a Regex, style: Style<'a>) -> Self {
        let mut pool: Vec<Char> = EVERYDAY.iter().map(|&byte| byte.into()).collect();
        if matches!(style, Style::Awkward) {
            pool = "e7 \n".chars().map(Char::from).collect();
            pool.extend(regex.root.descendants().filter_map(|node| match &node.kind {
                Kind::Set(set) => set.chars.ranges().first().map(|range| range.0),
                _ => None,
            }));
        }
        let (text, wanted, avoided, groups, visits) = Default::default();
        Sampler {
            regex,
            style,
            rng: Rng::with_seed(1),
            pool,
            text,
            wanted,
            avoided,
            groups,
            visits,
        }
    }

    fn sample(&mut self) -> Text {
        self.groups = vec![Vec::new(); self.regex.groups.len() + 1];
        self.visits = 0;
        self.write(&self.regex.root);
        self.text.append(&mut self.wanted);
        Text(std::mem::take(&mut self.text))
    }

    /// A sample, with part of another or a stray character put in, or with a character missing.
    fn mutant(&mut self) -> Vec<Char> {
        let mut text = self.sample().0;
        for _ in 0..self.rng.usize(..3) {
            let at = self.rng.usize(..=text.len());
            let mut piece = self.sample().0;
            match self.rng.u8(..4) {
                0 => piece = vec![self.pool[self.rng.usize(..self.pool.len())]],
                1 => piece.truncate(self.rng.usize(..=piece.len())),
                2 => piece.clear(),
                _ => {}
            }
            let end = (at + usize::from(piece.is_empty())).min(text.len());
            text.splice(at..end, piece);
        }
        text
    }

    fn write(&mut self, node: &'a Node) {
        self.visits += 1;
        if self.text.len().max(self.visits / 8) > MAX_SAMPLE_LENGTH {
            return;
        }
        match &node.kind {
            Kind::Set(set) => {
                let member = self.member(&set.chars);
                self.text.extend(member);
                self.wanted.clear();
            }
            Kind::Alternation(all) => {
                let needed = all.iter().position(|it| self.long_repeat_in(it).is_some());
                let chosen = needed.unwrap_or_else(|| self.rng.usize(..all.len()));
                self.write(&all[chosen]);
            }
            Kind::Repeat(repeat) => {
                let count = match (self.style, self.long_repeat_in(node)) {
                    (_, Some((long, count))) if std::ptr::eq(long, node) => count,
                    (Style::Long(..), inside) => u32::from(inside.is_some()),
                    _ => repeat.min.saturating_add(self.rng.u32(..4)),
                };
                let count = count.max(repeat.min).min(repeat.max.unwrap_or(u32::MAX));
                (0..count.min(MAX_SAMPLE_LENGTH as u32)).for_each(|_| self.write(&repeat.body));
                if let (Kind::Set(set), Style::Everyday) = (&repeat.body.kind, self.style) {
                    self.avoided = self.avoided.or(Some(&set.chars));
                }
            }
            Kind::Group(GroupKind::Capture(group), body) => {
                let start = self.text.len();
                self.write(body);
                self.groups[*group] = self.text[start..].to_vec();
            }
            Kind::Reference(reference) => {
                let value = reference.groups.first().and_then(|&group| self.groups.get(group));
                self.text.extend(value.into_iter().flatten());
            }
            Kind::Look(look, _) if look.negated || look.behind && !self.text.is_empty() => {}
            Kind::Look(look, body) if !look.behind => {
                let start = self.text.len();
                self.write(body);
                self.wanted = self.text.split_off(start);
            }
            Kind::Assertion(Assertion::LineStart(_)) if !self.text.is_empty() => {
                self.text.push('\n'.into());
            }
            Kind::Conditional(branches) => self.write(&branches.yes),
            _ => node.children().for_each(|child| self.write(child)),
        }
    }

    fn long_repeat_in(&self, node: &Node) -> Option<(&'a Node, u32)> {
        match self.style {
            Style::Long(long, count) if node.span.contains(long.span) => Some((long, count)),
            _ => None,
        }
    }

    fn member(&mut self, set: &CharSet) -> Option<Char> {
        let start =
            if let Style::Long(..) = self.style { 0 } else { self.rng.usize(..self.pool.len()) };
        let (back, front) = self.pool.split_at(start);
        let mut members = front.iter().chain(back).copied().filter(|&c| set.contains(c));
        let avoided = self.avoided.take();
        let distinct = members.clone().find(|&c| avoided.is_none_or(|set| !set.contains(c)));
        let pooled = distinct.or_else(|| members.next());
        let printable = || (0x20..0x7F).rev().find(|&c| set.contains(c));
        pooled.or_else(printable).or_else(|| set.chars().next())
    }
}
