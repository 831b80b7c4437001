//! What the growth analysis concludes.

use rexamine_matcher::syntax::{CharSet, Span, Text};
use serde::Serialize;

/// Ordinary quadratic searches need several times as much.
const SHORT_INPUT: usize = 6_000;

pub fn line_breaks() -> CharSet {
    CharSet::from_ranges([(0x0A, 0x0A), (0x0D, 0x0D), (0x2028, 0x2029)])
}

#[derive(Clone, Debug)]
pub enum Growth {
    /// Proved.
    Linear,
    /// Shown by an attack that was run.
    Slow(Slowdown),
    /// With the reason, as a clause.
    Undecided(String),
}

impl Growth {
    pub fn slowdown(&self) -> Option<&Slowdown> {
        match self {
            Growth::Slow(slowdown) => Some(slowdown),
            _ => None,
        }
    }

    /// Orders verdicts: linear, then undecided, then slow ones by how they grow.
    pub fn rank(&self) -> impl Ord + use<> {
        (self.slowdown().map(Slowdown::rank), matches!(self, Growth::Undecided(_)))
    }
}

/// Mildest first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Severity {
    /// Each attempt is linear, but restarting or iterating makes the call quadratic.
    #[default]
    QuadraticSearch,
    /// One attempt is super-linear.
    Polynomial,
    Exponential,
}

#[derive(Clone, Debug, Default)]
pub struct Slowdown {
    pub severity: Severity,
    /// Of the whole call, before any counts stop its growth. `None` if exponential.
    pub degree: Option<u32>,
    pub attack: Attack,
    pub cause: Cause,
    /// About how many pumps bring about the [stall](Self::stall).
    pub pumps_for_a_second: usize,
    pub stall: Stall,
    /// For exponential growth, how many times longer each further pump makes the call.
    pub factor: Option<f64>,
    /// Whether counts limit each attempt, so that at the size that stalls the time grows linearly.
    pub is_bounded: bool,
    /// Whether the search rescans a run for the end of the text or line, as with `\s+$`.
    pub is_trailing_run: bool,
    /// It is proved that no text up to this length takes a tenth of a second.
    pub harmless_length: usize,
    /// What it took to find the ambiguity, before any refining.
    pub coarse_steps: u64,
}

/// What the attack does to a call.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Stall {
    /// It takes about a second.
    #[default]
    Second,
    /// Counts keep it from taking longer than this.
    AtMost { seconds: f64 },
    /// fancy-regex gives up with an error.
    BacktrackLimit,
}

impl Slowdown {
    /// Whether any text of `length` may take a tenth of a second, be it our attack or another.
    pub fn harms_within(&self, length: usize) -> bool {
        length > self.harmless_length
    }

    /// Whether a few thousand characters are enough to stall a call.
    pub fn stalls_on_short_input(&self) -> bool {
        self.stall != Stall::BacktrackLimit && self.attack.stall_length <= SHORT_INPUT
    }

    /// Orders slowdowns by how they grow.
    pub fn rank(&self) -> (Severity, u32) {
        (self.severity, self.degree.unwrap_or(u32::MAX))
    }
}

/// The parts of the pattern that share out the pumped text.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Cause {
    /// Repeats, by the span of their node. Exponential: the outer repeat, then any inner ones.
    /// Otherwise the repeats that rescan the text, in order.
    pub repeats: Vec<Span>,
    /// Two alternatives that both take the same text.
    pub alternatives: Option<(Span, Span)>,
    /// Whether starting again at each position, or after each match, adds a degree.
    pub restarts: bool,
}

/// The input is each prefix + pump × n, in order, then the suffix; all in the pattern's units.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize)]
pub struct Attack {
    pub parts: Vec<AttackPart>,
    pub suffix: Text,
    /// The length of the input that stalls a call.
    #[serde(rename = "length")]
    pub stall_length: usize,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize)]
pub struct AttackPart {
    pub prefix: Text,
    pub pump: Text,
}

impl Attack {
    /// One that has not been measured.
    pub fn new(parts: Vec<AttackPart>, suffix: Text) -> Self {
        Attack { parts, suffix, stall_length: 0 }
    }

    pub fn is_one_line(&self) -> bool {
        let line_breaks = line_breaks();
        !self.input(1).iter().any(|&c| line_breaks.contains(c))
    }

    pub fn input(&self, pumps: usize) -> Text {
        let mut input = Vec::with_capacity(self.length(pumps));
        for part in &self.parts {
            input.extend_from_slice(&part.prefix);
            (0..pumps).for_each(|_| input.extend_from_slice(&part.pump));
        }
        input.extend_from_slice(&self.suffix);
        Text(input)
    }

    pub fn length(&self, pumps: usize) -> usize {
        let parts = self.parts.iter().map(|part| part.prefix.len() + part.pump.len() * pumps);
        parts.sum::<usize>() + self.suffix.len()
    }
}
