//! A pattern where it stands in a file, and what the file does with it.

use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

use rexamine_matcher::syntax::{Dialect, Edit, GroupName, Mode, Pattern, Span, Text};

use crate::edit::{Home, Plan, Writer};
use crate::glyphs::{Glyph, Origin};
use crate::ir::Place;
use crate::{Comment, File};

/// Bytes of the decoded source text. Those past its end lie in other files: see [`Site::resolve`].
pub type SourceRange = Range<usize>;

#[derive(Clone, Debug)]
pub struct Site {
    pub pattern: Pattern,
    /// The expression that gives the pattern.
    pub range: SourceRange,
    /// The expression that finished its text. That differs where a helper did it for its caller.
    pub made_at: SourceRange,
    /// The calls that run or compile it. A constant may be written far from them.
    pub calls: Vec<SourceRange>,
    pub role: Role,
    pub map: SourceMap,
    /// The parts that could not be folded. Each stands in the text as a short literal.
    pub holes: Vec<Span>,
    /// For each hole, the expression that it stands for.
    pub hole_names: Vec<String>,
    /// The holes that are text from outside the program, not escaped.
    pub unescaped: Vec<UnescapedInput>,
    /// False if the flags could not be folded.
    pub flags_known: bool,
    /// Never empty: a pattern with no visible use, or one passed on, has a `search`.
    pub uses: Vec<Use>,
    pub lost_escapes: Vec<LostEscape>,
    /// The fields of an f-string that are a literal number or two, as a count is written: `{4}`, `{2,4}`.
    pub evaluated_counts: Vec<LostEscape>,
    pub misused_flags: Vec<MisusedFlag>,
    /// It is compiled where an error is caught, or in a branch on the runtime's version.
    pub is_guarded: bool,
    /// It is read as the `regex` module's, but the code uses `re` where that is missing.
    pub falls_back_to_re: bool,
    /// Its project is a package that can be published.
    pub is_in_library: bool,
    /// Its file is a copy of someone else's code.
    pub is_vendored: bool,
    /// The other files that its ranges lead to, in order.
    pub other_files: Vec<OtherFile>,
    pub(crate) writer: Writer,
    pub(crate) home: Option<Arc<Home>>,
    /// The other files whose evaluation made it.
    pub(crate) observers: Vec<PathBuf>,
}

#[derive(Clone, Debug)]
pub struct OtherFile {
    /// The offset at which it begins, among a site's ranges.
    pub base: usize,
    pub file: Arc<File>,
    /// It has the same site among its own, since it writes some of the text or puts it together.
    pub has_site: bool,
    pub comments: Vec<Comment>,
}

#[derive(Clone, Debug)]
pub struct UnescapedInput {
    pub span: Span,
    pub source: Source,
    /// Where the text enters the program.
    pub range: SourceRange,
}

/// Where outside text comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Source {
    /// Arguments, or the environment.
    Invocation,
    FormField,
    Request,
}

/// Whether a pattern is run as it stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Whole,
    /// Only its text is read (`.source`), so what stands before and after it is unknown.
    /// Its one use is an assumed `match`.
    Fragment,
    /// A fragment that another site of the file contains, and so answers for.
    Embedded,
}

/// Where each character of a folded string was written.
#[derive(Clone, Debug, Default)]
pub struct SourceMap {
    pub(crate) glyphs: Arc<[Glyph]>,
}

#[derive(Clone, Debug)]
pub struct Use {
    pub mode: Mode,
    /// False where the mode is only assumed.
    pub seen: bool,
    /// Only yes or no is read: `test`, `is_match`, `if re.search(…)`.
    pub yes_or_no: bool,
    /// Only where the match starts is read, as by JavaScript's `search`.
    pub only_start: bool,
    /// The search may begin mid-text: at a `pos`, a `lastIndex` or the start of `find_at`.
    pub resumes: bool,
    pub replacement: Option<Replacement>,
    /// The call that runs it, if one was seen.
    pub call: Option<SourceRange>,
    pub input: Input,
    /// The groups that the code then reads from the match, if no other pattern's match can be there.
    pub groups_read: Vec<GroupRead>,
    /// `test` or `exec` runs a `g` or `y` regex that outlives the call, and nothing resets its
    /// `lastIndex`: no assignment, no loop until it fails, and no `replace` or `match` after it.
    pub has_stale_index: bool,
    /// It is the condition of a loop that ends only when it fails: the loop does not change the
    /// text, move `lastIndex` or leave.
    pub drives_loop: Option<DrivenLoop>,
    /// The call is made by, or on behalf of, a test, a benchmark, an example or a build script.
    pub in_test_code: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct DrivenLoop {
    /// The regex is made anew each turn.
    pub remakes_regex: bool,
}

/// What is known of the text that a pattern is run on.
#[derive(Clone, Debug, Default)]
pub struct Input {
    /// All of it, if it is a constant.
    pub constant: Option<Text>,
    /// The most characters that it can have, and the code that sees to that.
    pub cap: Option<(usize, SourceRange)>,
    /// The way from a request: where the text enters, then each call that hands it on.
    pub from_request: Vec<SourceRange>,
    /// It has no line break, except perhaps at its end.
    pub is_one_line: bool,
    /// It has been stripped or split off, or is a line of a file: a final newline is no surprise.
    pub has_known_ending: bool,
}

#[derive(Clone, Debug)]
pub struct GroupRead {
    pub name: GroupName,
    pub range: SourceRange,
}

impl Use {
    /// A use of which only the mode is known, or assumed.
    pub fn new(mode: Mode, seen: bool) -> Self {
        Use {
            mode,
            seen,
            yes_or_no: false,
            only_start: false,
            resumes: false,
            replacement: None,
            call: None,
            input: Input::default(),
            groups_read: Vec::new(),
            has_stale_index: false,
            drives_loop: None,
            in_test_code: false,
        }
    }
}

/// A replacement string that was folded whole.
#[derive(Clone, Debug)]
pub struct Replacement {
    pub text: Text,
    pub range: SourceRange,
    pub map: SourceMap,
    pub lost_escapes: Vec<LostEscape>,
}

/// An escape that the string literal consumed although the engine has a meaning for it:
/// JavaScript's `"\d"` and `"\."`, Python's `"\b"` and `"\1"`.
#[derive(Clone, Debug)]
pub struct LostEscape {
    pub range: SourceRange,
    /// As written, with its backslash.
    pub written: String,
    /// What it became, in the folded text.
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct MisusedFlag {
    pub range: SourceRange,
    pub kind: FlagMisuse,
}

#[derive(Clone, Debug)]
pub enum FlagMisuse {
    /// A Python flag in the place of `count`, `maxsplit` or `pos`.
    PassedAs { parameter: &'static str, compiled: bool },
    /// `replaceAll` or `matchAll` without `g`.
    NeedsGlobal { method: &'static str },
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SourceEdit {
    pub range: SourceRange,
    pub text: String,
}

impl SourceMap {
    /// The stretches of source that wrote `span`, one for each literal it crosses.
    pub fn ranges(&self, span: Span) -> Vec<SourceRange> {
        let mut ranges: Vec<SourceRange> = Vec::new();
        for origin in self.glyphs.get(span.range()).unwrap_or_default().iter().map(|it| it.range())
        {
            match ranges.last_mut() {
                Some(last) if (last.start..=last.end).contains(&origin.start) => {
                    last.end = last.end.max(origin.end)
                }
                _ => ranges.push(origin),
            }
        }
        ranges
    }
}

impl Site {
    pub(crate) fn blank() -> Site {
        Site {
            pattern: Pattern::new("", Dialect::Js, ""),
            range: 0..0,
            made_at: 0..0,
            calls: Vec::new(),
            role: Role::Whole,
            map: SourceMap::default(),
            holes: Vec::new(),
            hole_names: Vec::new(),
            unescaped: Vec::new(),
            flags_known: true,
            uses: Vec::new(),
            lost_escapes: Vec::new(),
            evaluated_counts: Vec::new(),
            misused_flags: Vec::new(),
            is_guarded: false,
            falls_back_to_re: false,
            is_in_library: false,
            is_vendored: false,
            other_files: Vec::new(),
            writer: Writer::Direct,
            home: None,
            observers: Vec::new(),
        }
    }

    /// A pattern that stands in no file, and its text as the source that its places refer to.
    pub fn standalone(pattern: Pattern, mode: Mode) -> (String, Site) {
        let mut source = String::new();
        let glyph = |&c| {
            let start = source.len();
            source += &Text(vec![c]).to_string();
            Glyph::new(c, Place { file: 0, span: (start..source.len()).into() }, Origin::Fixed)
        };
        let site = Site {
            map: SourceMap { glyphs: pattern.text.iter().map(glyph).collect() },
            pattern,
            range: 0..source.len(),
            made_at: 0..source.len(),
            uses: vec![Use::new(mode, true)],
            ..Site::blank()
        };
        (source, site)
    }

    /// The other file that `range` lies in, if it does, and the range within its own file.
    pub fn resolve(&self, range: &SourceRange) -> (Option<&Arc<File>>, SourceRange) {
        match self.other_file(range) {
            Some(other) => (Some(&other.file), range.start - other.base..range.end - other.base),
            None => (None, range.clone()),
        }
    }

    pub fn other_file(&self, range: &SourceRange) -> Option<&OtherFile> {
        self.other_files.iter().rfind(|other| other.base <= range.start)
    }

    /// Whether the file being checked puts it together, rather than only writing some of its text.
    pub fn is_at_home(&self) -> bool {
        self.other_file(&self.range).is_none()
    }

    /// The text at `range`, given that of the file being checked.
    pub fn written<'a>(&'a self, source: &'a str, range: &SourceRange) -> &'a str {
        let (file, range) = self.resolve(range);
        file.map_or(source, |file| &file.text).get(range).unwrap_or_default()
    }

    /// The distinct modes of its uses.
    pub fn modes(&self) -> Vec<Mode> {
        let mut modes: Vec<Mode> = self.uses.iter().map(|usage| usage.mode).collect();
        modes.sort();
        modes.dedup();
        modes
    }

    /// Whether the engine receives exactly this text and these flags.
    pub fn is_complete(&self) -> bool {
        self.holes.is_empty() && self.flags_known
    }

    /// One stretch of source for `span`, or the whole expression if there is none.
    pub fn locate(&self, span: Span) -> SourceRange {
        self.map.ranges(span).into_iter().next().unwrap_or_else(|| self.range.clone())
    }

    /// The changes to the source that make `edits` to the pattern. `None` if the pattern has holes,
    /// or an edit falls in text that something else shares or that cannot be written in its literal.
    /// Whatever is to be applied goes through [`crate::verified_edits`], which also checks the result.
    pub fn source_edits(&self, source: &str, edits: &[Edit]) -> Option<Vec<SourceEdit>> {
        Some(Plan::new(self, source, edits)?.edits)
    }

    /// The same for a replacement that is written in its call.
    pub fn replacement_edits(
        &self,
        source: &str,
        Replacement { text, range, map, .. }: &Replacement,
        edits: &[Edit],
    ) -> Option<Vec<SourceEdit>> {
        let is_inline = map.glyphs.iter().all(|it| range.contains(&it.range().start));
        let pattern = Pattern { text: text.clone(), ..self.pattern.clone() };
        let site = Site { pattern, range: range.clone(), map: map.clone(), ..Site::blank() };
        site.source_edits(source, edits).filter(|_| is_inline && self.is_in_plain_code())
    }

    /// Whether its code is the file's own text, and not quoted in another format.
    pub fn is_in_plain_code(&self) -> bool {
        matches!(self.writer, Writer::Direct)
    }
}
