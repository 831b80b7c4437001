//! What the evaluation of one file saw: the patterns that were compiled, and what became of them.

use std::sync::Arc;

use rexamine_matcher::syntax::{Dialect, GroupName, Mode, Pattern, Text};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::glyphs::Glyph;
use crate::ir::{FileId, FunctionId, Name, Place};
use crate::limits::Limit;
use crate::{DrivenLoop, FlagMisuse, Source};

pub type FunctionKey = (FileId, FunctionId);

#[derive(Default)]
pub struct Observed {
    pub file: FileId,
    pub patterns: Vec<Compiled>,
    pub runs: Vec<Run>,
    /// The literals whose text went somewhere other than into a pattern.
    pub escaped_text: Vec<Place>,
    pub outlets: Vec<Outlet>,
    /// The named functions that were called with the arguments that the code gives them.
    pub followed: Vec<FunctionKey>,
    /// Those that have a caller which was not followed.
    pub unfollowed: Vec<FunctionKey>,
    /// What it takes from modules that were not found: the [`crate::eval::lost_name`] of each, and the
    /// name taken. An empty module stands for a page's globals, and an empty name for all names.
    pub unresolved: Vec<(Name, Name)>,
    pub relays: Vec<Relay>,
    /// The names by which other files could reach something that bears on a pattern.
    pub offered: Vec<Offered>,
    pub enclosed: FxHashMap<FunctionId, Enclosed>,
    pub skipped: Vec<(Place, Limit)>,
}

/// An export that is another module's. Whoever takes it unseen takes that.
#[derive(PartialEq, Eq, Hash)]
pub struct Relay {
    /// Empty for a star, which hands on each name as it is.
    pub name: Name,
    /// As in [`Observed::unresolved`].
    pub original: (Name, Name),
}

pub struct Offered {
    pub name: Name,
    /// Where the patterns are written that its value holds, and the text that could be one.
    pub held: Vec<Place>,
    /// Itself or its methods, as keys of [`Observed::enclosed`].
    pub functions: Vec<FunctionId>,
}

/// The patterns that are made or run in a function's code, or on its behalf.
pub struct Enclosed {
    pub patterns: Vec<usize>,
    /// The calls there that compile a text of which nothing is known.
    pub blind_calls: Vec<Place>,
    /// The file's functions that it may call.
    pub callees: Vec<FunctionId>,
}

#[derive(Clone)]
pub struct Compiled {
    /// Shared by the patterns that are compiled again and again. Once the file is done, two holes
    /// have the same character if they hold the same value.
    pub glyphs: Arc<[Glyph]>,
    /// The [`crate::glyphs::stretches`] of those, which are far fewer to go through.
    pub stretches: SmallVec<[Place; 1]>,
    pub has_holes: bool,
    /// The expression that gives its text.
    pub place: Place,
    /// The one that finished that text, which may be in a helper.
    pub made_at: Place,
    /// The call that compiles it. A regex literal has none.
    pub call: Option<Place>,
    pub dialect: Dialect,
    pub flags: String,
    pub flags_known: bool,
    /// The holes that are outside text, by their index among the glyphs.
    pub unescaped: Vec<(usize, Source, Place)>,
    pub misused_flags: Vec<(Place, FlagMisuse)>,
    /// It is one of several texts that unknown tests choose among.
    pub is_variant: bool,
    pub is_guarded: bool,
    pub falls_back_to_re: bool,
    pub in_test_code: bool,
    /// It went somewhere that was not followed.
    pub is_open: bool,
    /// Code other than its runs may have a say: it is stored or returned, its match is returned,
    /// its replacement is not known, or a subclass may replace a part of it.
    pub is_shared: bool,
    /// Its own text is read back, as by `.source`.
    pub is_text_read: bool,
    /// It was made while this function was run on unknown arguments.
    pub entry: Option<FunctionKey>,
}

impl Compiled {
    pub fn is_complete(&self) -> bool {
        self.flags_known && !self.has_holes
    }

    /// With a letter for each hole.
    pub fn as_pattern(&self) -> Pattern {
        let text = self.glyphs.iter().map(|it| if it.is_hole() { 'a'.into() } else { it.c });
        Pattern { text: text.collect(), dialect: self.dialect, flags: self.flags.clone() }
    }

    /// The stretches of source that write it, and the expression that gives it.
    pub fn places(&self) -> impl Iterator<Item = Place> {
        self.stretches.iter().copied().chain([self.place])
    }
}

#[derive(Clone)]
pub struct Run {
    /// An index into [`Observed::patterns`].
    pub pattern: usize,
    pub call: Place,
    pub mode: Mode,
    pub yes_or_no: bool,
    pub only_start: bool,
    pub resumes: bool,
    pub replacement: Option<(Vec<Glyph>, Place)>,
    pub text: RunText,
    pub groups_read: Vec<(GroupName, Place)>,
    pub has_stale_index: bool,
    pub drives_loop: Option<DrivenLoop>,
    pub in_test_code: bool,
    pub entry: Option<FunctionKey>,
}

/// As [`crate::Input`], in places.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct RunText {
    pub constant: Option<Text>,
    pub cap: Option<(usize, Place)>,
    pub from_request: Vec<Place>,
    pub is_one_line: bool,
    pub has_known_ending: bool,
}

/// A way by which values leave the file. They are out of sight only if something unseen takes them.
pub struct Outlet {
    pub kind: OutletKind,
    pub patterns: Vec<usize>,
    /// The runs whose matches leave.
    pub runs: Vec<usize>,
    pub text: Vec<Place>,
    pub functions: Vec<FunctionKey>,
}

pub enum OutletKind {
    Export {
        name: Name,
        is_public: bool,
    },
    /// What a named function returned when it was run on unknown arguments.
    Result(FunctionKey),
}
