//! Writes texts that a pattern mostly matches, and that look like what a program meets.

use fastrand::Rng;
use rexamine_matcher::syntax::{
    self, Assertion, Char, CharSet, Choices, Kind, Look, Lookaround, Node, Repeat, Span, Text,
};

const MAX_LENGTH: usize = 2_000;
/// A repeat that may run this often is filled with a phrase.
const LONG_REPEAT: u32 = 16;
/// What a set gives where nothing else is asked of it, in order of preference.
const PLAIN: &str = "x1 X-_.\n";
const PHRASES: [&str; 6] = ["text", "12", "two words", "Name", "v2", "A"];

/// What the long repeats hold. Each takes those characters of it that it can.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Filling {
    /// As little as the pattern allows.
    Least,
    /// One word, with every optional part.
    Word,
    Random,
    /// The repeat in focus holds this character between two words.
    Around(Char),
    /// Every repeat does, except that no `<` stands inside a tag.
    OrdinaryAround(Char, Optional),
    /// This character alone.
    Only(Char),
    /// The repeat in focus holds the text so far over again, as when a comment opens twice.
    Echo,
    /// The repeat in focus holds [`Generator::held`] between two words.
    Held,
    /// The repeat in focus runs this many times.
    Long(u32),
}

/// Whether the parts that may be left out, and are not in focus, are written.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Optional {
    Written,
    Omitted,
}

pub struct Generator {
    rng: Rng,
    filling: Filling,
    /// The part of the pattern that every text passes through.
    focus: Option<Span>,
    pub held: Vec<Char>,
    written: Vec<Char>,
    /// The rest of the current repeat's phrase, last character first.
    phrase: Vec<Char>,
}

impl Generator {
    pub fn new(focus: Option<Span>) -> Self {
        let (rng, filling) = (Rng::with_seed(1), Filling::Least);
        Generator { rng, filling, focus, held: Vec::new(), written: Vec::new(), phrase: Vec::new() }
    }

    pub fn text(&mut self, root: &Node, filling: Filling) -> Text {
        self.filling = filling;
        self.written.clear();
        self.phrase.clear();
        syntax::sample(root, self, MAX_LENGTH).text
    }

    /// A text with part of another or a stray character put in, or with a character missing.
    pub fn mutant(&mut self, root: &Node) -> Text {
        let mut text = self.text(root, Filling::Random).0;
        for _ in 0..self.rng.usize(1..3) {
            let at = self.rng.usize(..=text.len());
            let mut piece = self.text(root, Filling::Random).0;
            match self.rng.u8(..4) {
                0 => piece = Vec::from_iter(self.rng.choice(PLAIN.as_bytes()).map(|&c| c.into())),
                1 => piece.truncate(self.rng.usize(..=piece.len())),
                2 => piece.clear(),
                _ => {}
            }
            let end = (at + usize::from(piece.is_empty())).min(text.len());
            text.splice(at..end, piece);
        }
        Text(text)
    }

    fn is_in_focus(&self, node: &Node) -> bool {
        self.focus.is_some_and(|it| node.span.start <= it.end && it.start <= node.span.end)
    }

    fn phrase_for(&mut self, node: &Node, takes: &CharSet) -> Vec<Char> {
        let text = |text: &str| Text::from(text).0;
        let word =
            || PHRASES.into_iter().map(text).find(|it| it.iter().all(|&c| takes.contains(c)));
        let mut phrase = match self.filling {
            Filling::Least => Vec::new(),
            Filling::Random if self.rng.u8(..4) == 0 => Vec::new(),
            Filling::Random => text(PHRASES[self.rng.usize(..PHRASES.len())]),
            Filling::OrdinaryAround(c, _) if c == Char::from('<') && is_in_tag(&self.written) => {
                text("text")
            }
            Filling::OrdinaryAround(c, Optional::Omitted) => {
                [text("Ab1"), vec![c], text("cd2")].concat()
            }
            Filling::OrdinaryAround(c, _) if takes.len() == 1 => vec![c, c],
            Filling::OrdinaryAround(c, _) => {
                let pair = ["<>", "()", "[]", "{}"].map(text).into_iter().find(|pair| pair[1] == c);
                [text("Ab1"), pair.unwrap_or(vec![c]), text("cd2")].concat()
            }
            Filling::Around(c) if takes.contains(c) && self.is_in_focus(node) => match word() {
                Some(word) => [&word[..], &[c], &word[..]].concat(),
                None => vec![c, c],
            },
            Filling::Only(c) if takes.contains(c) => return vec![c],
            Filling::Echo if self.is_in_focus(node) => {
                [text(" text "), self.written.clone(), text(" text ")].concat()
            }
            Filling::Held if self.is_in_focus(node) => {
                [text("text"), self.held.clone(), text("text")].concat()
            }
            _ => word().unwrap_or_default(),
        };
        // Free text does not run on from the word before it.
        let follows_word = self.written.last().is_some_and(|&c| is_alphanumeric(c));
        if follows_word && phrase.first().is_some_and(|&c| is_alphanumeric(c) && takes.contains(c))
        {
            phrase.insert(0, ' '.into());
        }
        phrase.retain(|&c| takes.contains(c));
        phrase
    }
}

impl<'a> Choices<'a> for Generator {
    fn member(&mut self, set: &'a CharSet, _: &[Char]) -> Option<Char> {
        let preferred = self.phrase.pop().into_iter().chain(PLAIN.chars().map(Char::from));
        let mut printable = preferred.chain(('a'..='z').chain('!'..='~').map(Char::from));
        let member = match *set.ranges() {
            [(only, last)] if only == last => Some(only),
            _ => printable.find(|&c| set.contains(c)).or_else(|| set.chars().next()),
        };
        self.written.extend(member);
        member
    }

    fn alternative(&mut self, options: &'a [Node]) -> usize {
        let wanted = match self.phrase.last() {
            Some(&next) => options.iter().position(|it| taken_singly(it).contains(next)),
            None => options.iter().position(|it| self.is_in_focus(it)),
        };
        wanted.unwrap_or_else(|| match self.filling {
            Filling::Random => self.rng.usize(..options.len()),
            _ => 0,
        })
    }

    fn iterations(&mut self, node: &'a Node, repeat: &'a Repeat) -> u32 {
        let Span { start, end } = node.span;
        let holds_focus = self.focus.is_some_and(|it| start < it.end && it.start < end);
        let is_long = repeat.max.is_none_or(|max| max >= LONG_REPEAT);
        if let Filling::Long(count) = self.filling
            && self.focus.is_some_and(|focus| focus.overlaps(repeat.operator))
        {
            return count;
        }
        if !self.phrase.is_empty() {
            return 0;
        }
        if is_long {
            let takes = taken_singly(&repeat.body);
            if !takes.is_empty() && (self.filling != Filling::Random || self.rng.u8(..4) > 0) {
                self.phrase = self.phrase_for(node, &takes);
                self.phrase.reverse();
            }
            if !self.phrase.is_empty() {
                return self.phrase.len() as u32;
            }
        }
        match self.filling {
            Filling::Least => u32::from(holds_focus && !is_long),
            Filling::OrdinaryAround(_, Optional::Omitted) => u32::from(holds_focus || is_long),
            Filling::Random => self.rng.u32(u32::from(holds_focus)..=1 + u32::from(is_long)),
            _ => 1,
        }
    }

    fn leave_repeat(&mut self, repeat: &'a Repeat) {
        if repeat.max.is_some_and(|max| max >= LONG_REPEAT) {
            self.phrase.clear();
        }
    }

    fn lookaround(&mut self, look: Look, written: &[Char]) -> Lookaround {
        match look {
            Look { negated: true, .. } => Lookaround::Skip,
            Look { behind: false, .. } => Lookaround::WriteIfLast,
            _ if written.is_empty() => Lookaround::Write,
            _ => Lookaround::Skip,
        }
    }

    fn before_assertion(&mut self, assertion: &Assertion, written: &[Char]) -> Option<Char> {
        let is_mid_line = written.last().is_some_and(|&c| c != Char::from('\n'));
        (matches!(assertion, Assertion::LineStart(_)) && is_mid_line).then_some('\n'.into())
    }
}

/// The characters that `node` can match as the whole of its text.
fn taken_singly(node: &Node) -> CharSet {
    match &node.kind {
        Kind::Set(set) => set.chars.clone(),
        Kind::Group(_, body) => taken_singly(body),
        Kind::Alternation(options) => {
            CharSet::union_of(&Vec::from_iter(options.iter().map(taken_singly)))
        }
        Kind::Concat(items) => {
            let mut needed = items.iter().map(|it| (it.min_length(), it)).filter(|it| it.0 > 0);
            match needed.next() {
                Some((1, only)) if needed.next().is_none() => taken_singly(only),
                _ => CharSet::default(),
            }
        }
        _ => CharSet::default(),
    }
}

/// Whether `text` ends after a `<` that is not closed.
pub fn is_in_tag(text: &[Char]) -> bool {
    let [open, close] = ['<', '>'].map(Char::from);
    text.iter().rfind(|&&c| c == open || c == close) == Some(&open)
}

fn is_alphanumeric(c: Char) -> bool {
    char::from_u32(c).is_some_and(char::is_alphanumeric)
}
