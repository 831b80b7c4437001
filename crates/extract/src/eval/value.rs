//! What an expression can come to.

use std::cell::Cell;
use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::arena::Arena;
use super::conditions::Condition;
use crate::Source;
use crate::glyphs::{self, Glyph};
use crate::ir::{self, FileId, FunctionId, Import, Literal, Module, Name, Place, Shape};
use crate::limits::{LONG_STRING, Limit};

use crate::quoting::Form;

/// Indices into the evaluator's own lists.
pub type ObjectId = usize;
pub type ScopeId = usize;
pub type ModuleId = usize;
pub type PatternId = usize;
pub type RunId = usize;
/// A reading of the evaluator's counter. It orders the births of things, and names unknown values.
pub type Moment = u32;

/// Each variant holds just one pointer or one integer of that size. Then a value is passed in two
/// registers; otherwise it goes through memory in pieces, which stalls the processor.
#[derive(Clone, Copy, Default)]
pub enum Value<'m> {
    /// Nothing has been put here.
    #[default]
    Unset,
    Undefined,
    Null,
    Bool(&'static bool),
    Number(Number),
    Text(&'m Text<'m>),
    Object(ObjectId),
    Function(&'m Closure<'m>),
    Bound(&'m Bound<'m>),
    Pattern(PatternId),
    /// The result of a run: a match, or none.
    Match(RunId),
    /// Python's `re.I | re.M`.
    Flags(&'m Flags),
    /// A module of the project, or a folder of them. It is read when a name is asked of it.
    Namespace(&'m FileId),
    /// What a variable holds until it is first read, with its importer.
    Import(&'m (&'m Import, ModuleId)),
    /// True where the condition holds, and otherwise false.
    Test(Condition),
    Choice(&'m Choice<'m>),
    Unknown(&'m Unknown<'m>),
}

/// The bits of an `f64`.
#[derive(Clone, Copy)]
pub struct Number(u64);

impl Number {
    pub fn get(self) -> f64 {
        f64::from_bits(self.0)
    }
}

pub struct Text<'m> {
    /// The expression that made it.
    pub made_at: Place,
    pub is_bytes: bool,
    pub is_patternlike: bool,
    pub is_escaped: Cell<bool>,
    has_holes: bool,
    /// Most literals are never looked into, so each is decoded only when it is.
    pub literal: Option<(&'m Module, &'m Literal)>,
    glyphs: Cell<Glyphs<'m>>,
}

#[derive(Clone, Copy)]
enum Glyphs<'m> {
    Known(&'m [Glyph]),
    ToDecodeIn(&'m Arena<'m>),
}

impl<'m> Text<'m> {
    pub fn written(
        module: &'m Module,
        literal: &'m Literal,
        made_at: Place,
        arena: &'m Arena<'m>,
    ) -> Self {
        Text {
            made_at,
            is_bytes: matches!(literal.quoting.form, Form::Python { bytes: true, .. }),
            is_patternlike: literal.is_patternlike,
            is_escaped: Cell::new(false),
            has_holes: false,
            literal: Some((module, literal)),
            glyphs: Cell::new(Glyphs::ToDecodeIn(arena)),
        }
    }

    pub fn computed(glyphs: &'m [Glyph], is_bytes: bool, made_at: Place) -> Self {
        let is_patternlike =
            ir::is_patternlike(glyphs.iter().filter(|it| !it.is_hole()).map(|it| it.c));
        Text {
            made_at,
            is_bytes,
            is_patternlike,
            is_escaped: Cell::new(false),
            has_holes: glyphs::has_holes(glyphs),
            literal: None,
            glyphs: Cell::new(Glyphs::Known(glyphs)),
        }
    }

    #[inline]
    pub fn glyphs(&self) -> &'m [Glyph] {
        match (self.glyphs.get(), self.literal) {
            (Glyphs::Known(glyphs), _) => glyphs,
            (Glyphs::ToDecodeIn(arena), Some((module, literal))) => {
                let glyphs = arena.decoded(module, literal);
                self.glyphs.set(Glyphs::Known(glyphs));
                glyphs
            }
            (Glyphs::ToDecodeIn(_), None) => &[],
        }
    }

    pub fn holes(&self) -> impl Iterator<Item = &'m Glyph> + use<'m> {
        let glyphs = if self.has_holes { self.glyphs() } else { &[] };
        glyphs.iter().filter(|it| it.is_hole())
    }

    /// All of it, if it has no holes.
    pub fn known(&self) -> Option<Name> {
        let written = self.literal.map(|(module, literal)| module.written(literal.inside));
        match written.filter(|it| !it.bytes().any(|it| matches!(it, b'\\' | b'\r' | b'{' | b'}'))) {
            Some(plain) => Some(plain.into()),
            None => glyphs::known(self.glyphs()),
        }
    }

    /// A literal counts as it is written, so it need not be decoded.
    #[inline]
    fn written_length(&self) -> usize {
        self.literal.map_or_else(|| self.glyphs().len(), |(_, it)| it.inside.range().len())
    }

    /// The characters that [`Text::sources`] goes through.
    pub fn computed_length(&self) -> usize {
        if self.literal.is_some() { 0 } else { self.glyphs().len() }
    }

    /// The stretches of source that wrote it.
    pub fn sources(&self, into: &mut Vec<Place>) {
        match self.literal {
            Some((module, literal)) => into.push(Place { file: module.id, span: literal.inside }),
            None => into.extend(glyphs::stretches(self.glyphs())),
        }
    }
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Flags {
    /// One bit for each row of the table of flags.
    pub rows: u16,
    /// Some of it is written as `re.NAME`, so it is a flag wherever it is passed.
    pub is_named: bool,
    pub is_partly_unknown: bool,
}

pub type Arm<'m> = (Condition, Value<'m>);

/// One of several values. The conditions of its arms exclude each other, and one of them holds.
pub struct Choice<'m> {
    pub arms: &'m [Arm<'m>],
    /// How many values it may be in all.
    pub leaves: usize,
    pub depth: usize,
    /// The characters of the long strings among them.
    pub long_length: usize,
}

impl<'m> Choice<'m> {
    #[inline(never)]
    fn may_be(&self, test: &impl Fn(&Value<'m>) -> bool) -> bool {
        self.arms.iter().any(|(_, arm)| arm.may_be(test))
    }
}

pub struct Unknown<'m> {
    /// Equal for two readings of the same value.
    pub id: Moment,
    pub facts: Option<&'m Facts<'m>>,
}

/// What is known of an unknown value.
#[derive(Clone, Copy, Default)]
pub struct Facts<'m> {
    pub sort: Sort,
    /// How it was reached from a global, a library or a parameter: `flask.request.args`, `ajv().compile`.
    pub path: Option<&'m str>,
    pub taint: Option<&'m Taint<'m>>,
    /// Its special characters have been escaped.
    pub is_quoted: bool,
    pub cap: Option<(usize, Place)>,
    pub is_one_line: bool,
    pub has_known_ending: bool,
    /// It is the runtime's version, or comes from it.
    pub is_version: bool,
    /// It would be known, but for this limit.
    pub limit: Option<Limit>,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Sort {
    #[default]
    Any,
    String,
    /// The length of the unknown value with this id.
    LengthOf(Moment),
    /// A number no greater than this.
    AtMost(u32),
    /// A list of parts of one text, each of which has these facts.
    Pieces,
    /// The matches of a repeated search.
    Matches(RunId),
    /// The named groups of a match.
    Groups(RunId),
    /// An open file, whose elements are lines.
    File,
    /// Some object that is no string.
    Object,
}

/// The way by which text came from outside, last step first.
pub struct Taint<'m> {
    pub source: Source,
    pub place: Place,
    pub before: Option<&'m Taint<'m>>,
}

impl Taint<'_> {
    pub fn way(&self) -> Vec<Place> {
        let steps = std::iter::successors(Some(self), |it| it.before);
        let mut way: Vec<_> = steps.map(|it| it.place).collect();
        way.reverse();
        way
    }
}

pub struct Closure<'m> {
    pub module: ModuleId,
    pub id: FunctionId,
    pub function: &'m ir::Function,
    pub scope: ScopeId,
    /// `this`, and the class for `super`, where it was made.
    pub around: (Value<'m>, Option<ObjectId>),
    /// The class or the record that it is a method of.
    pub home: Cell<Option<ObjectId>>,
    /// JavaScript's functions are objects too.
    pub properties: Cell<Option<ObjectId>>,
    pub is_called: Cell<bool>,
    pub is_escaped: Cell<bool>,
    pub is_queued: Cell<bool>,
    /// It has been run on unknown arguments.
    pub is_entered: Cell<bool>,
    /// A framework calls it with a request: the row that says how.
    pub handles: Cell<Option<&'m crate::libraries::Handler>>,
}

/// A function with its receiver, or some of its arguments.
pub struct Bound<'m> {
    pub callee: Callee<'m>,
    pub receiver: Value<'m>,
    pub positional: &'m [Argument<'m>],
    pub keywords: &'m [(&'m str, Argument<'m>)],
}

impl<'m> Bound<'m> {
    pub fn new(callee: Callee<'m>, receiver: Value<'m>) -> Self {
        Bound { callee, receiver, positional: &[], keywords: &[] }
    }
}

#[derive(Clone, Copy)]
pub enum Callee<'m> {
    Value(Value<'m>),
    /// A built-in method of the receiver.
    Method(&'m str),
    /// What a property holds that is worked out each time it is read.
    Getter(&'m Closure<'m>),
}

#[derive(Clone, Copy)]
pub struct Argument<'m> {
    pub value: Value<'m>,
    pub at: Place,
}

pub struct Object<'m> {
    pub shape: Shape,
    /// An element that is there only under a condition is a choice with an unset arm.
    pub items: Vec<Value<'m>>,
    pub fields: IndexMap<Name, Field<'m>, FxBuildHasher>,
    /// Where a member that it lacks is looked for, in order.
    pub ancestors: &'m [ObjectId],
    pub class: Option<Rc<ClassFacts<'m>>>,
    /// It may hold more than is known, and its items may be in any order.
    pub is_open: bool,
    pub is_escaped: bool,
    pub holds_pattern: bool,
    /// It was made while another module loaded.
    pub is_imported: bool,
    pub born: Moment,
}

#[derive(Clone, Copy)]
pub struct Field<'m> {
    pub value: Value<'m>,
    /// Unset if the key is only the field's name, which is then written `at`.
    pub key: Value<'m>,
    pub at: Place,
}

#[derive(Default)]
pub struct ClassFacts<'m> {
    /// With its module's name, as a library's rows give it.
    pub name: Name,
    pub source: &'m str,
    /// The paths of the bases that are not the project's.
    pub foreign_bases: Vec<Name>,
    pub initialiser: Option<&'m Closure<'m>>,
    pub record_fields: Option<Vec<Name>>,
    /// One of its own methods may compile a pattern.
    pub compiles: bool,
}

impl<'m> Value<'m> {
    /// The length of the long strings that it may be.
    #[inline]
    pub fn long_length(&self) -> usize {
        let length = match self {
            Value::Choice(choice) => choice.long_length,
            Value::Text(text) => text.written_length(),
            _ => 0,
        };
        if length < LONG_STRING { 0 } else { length }
    }

    pub fn facts(&self) -> Option<&'m Facts<'m>> {
        match self {
            Value::Unknown(unknown) => unknown.facts,
            _ => None,
        }
    }

    pub fn path(&self) -> Option<&'m str> {
        self.facts()?.path
    }

    pub fn text(&self) -> Option<&'m Text<'m>> {
        match self {
            Value::Text(text) => Some(text),
            _ => None,
        }
    }

    /// Its characters, if it is a string with no holes.
    pub fn whole_text(&self) -> Option<&'m [Glyph]> {
        self.text().filter(|it| !it.has_holes).map(Text::glyphs)
    }

    pub fn is_empty_text(&self) -> bool {
        self.text().is_some_and(|it| it.written_length() == 0)
    }

    pub fn known_text(&self) -> Option<Name> {
        self.text()?.known()
    }

    pub fn number(&self) -> Option<f64> {
        match self {
            Value::Number(number) => Some(number.get()),
            _ => None,
        }
    }

    pub fn integer(&self) -> Option<i64> {
        self.number().filter(|it| it.fract() == 0.0 && it.abs() < 1e15).map(|it| it as i64)
    }

    pub fn object(&self) -> Option<ObjectId> {
        match *self {
            Value::Object(object) => Some(object),
            _ => None,
        }
    }

    pub fn is_nothing(&self) -> bool {
        matches!(self, Value::Unset | Value::Undefined | Value::Null)
    }

    /// Whether the two are surely one value.
    pub fn is(&self, other: &Value<'m>) -> bool {
        use Value::*;
        match (self, other) {
            (Unset, Unset) | (Undefined, Undefined) | (Null, Null) => true,
            (Bool(a), Bool(b)) => a == b,
            (Number(a), Number(b)) => a.get() == b.get(),
            (Text(a), Text(b)) => {
                std::ptr::eq(*a, *b)
                    || a.literal.is_some() && b.literal.is_some() && a.made_at == b.made_at
            }
            (Object(a), Object(b)) | (Pattern(a), Pattern(b)) | (Match(a), Match(b)) => a == b,
            (Function(a), Function(b)) => std::ptr::eq(*a, *b),
            (Bound(a), Bound(b)) => std::ptr::eq(*a, *b),
            (Choice(a), Choice(b)) => std::ptr::eq(*a, *b),
            (Flags(a), Flags(b)) => a == b,
            (Namespace(a), Namespace(b)) => a == b,
            (Test(a), Test(b)) => a == b,
            (Unknown(a), Unknown(b)) => a.id == b.id,
            _ => false,
        }
    }

    /// Visits each value that it may be, whatever the conditions.
    pub fn for_each_leaf(&self, visit: &mut dyn FnMut(&Value<'m>)) {
        match self {
            Value::Choice(choice) => {
                choice.arms.iter().for_each(|(_, arm)| arm.for_each_leaf(visit))
            }
            leaf => visit(leaf),
        }
    }

    #[inline]
    pub fn may_be(&self, test: &impl Fn(&Value<'m>) -> bool) -> bool {
        match self {
            Value::Choice(choice) => choice.may_be(test),
            leaf => test(leaf),
        }
    }

    pub fn may_be_unset(&self) -> bool {
        self.may_be(&|it| matches!(it, Value::Unset))
    }
}

impl From<usize> for Value<'_> {
    fn from(number: usize) -> Self {
        (number as f64).into()
    }
}

impl From<f64> for Value<'_> {
    fn from(number: f64) -> Self {
        Value::Number(Number(number.to_bits()))
    }
}

impl From<bool> for Value<'_> {
    fn from(holds: bool) -> Self {
        Value::Bool(if holds { &true } else { &false })
    }
}
