//! Where one file's values live. They are all freed together, so a value is copied without counting.

use std::cell::RefCell;

use bumpalo::Bump;
use rustc_hash::FxHashMap;

use crate::glyphs::{self, Glyph};
use crate::ir::{Family, Literal, Module, Place};
use crate::literal::decode;

pub struct Arena<'m> {
    memory: &'m Bump,
    /// A literal in a loop is decoded once, or it would take new memory in each turn.
    decoded: RefCell<FxHashMap<*const Literal, &'m [Glyph]>>,
}

impl<'m> Arena<'m> {
    pub fn new(memory: &'m Bump) -> Self {
        Arena { memory, decoded: RefCell::default() }
    }

    #[inline]
    pub fn keep<T>(&self, value: T) -> &'m T {
        const { assert!(!std::mem::needs_drop::<T>(), "nothing here is ever dropped") };
        self.memory.alloc(value)
    }

    pub fn keep_all<T: Copy>(&self, values: &[T]) -> &'m [T] {
        self.memory.alloc_slice_copy(values)
    }

    pub fn keep_str(&self, text: &str) -> &'m str {
        self.memory.alloc_str(text)
    }

    pub fn decoded(&self, module: &Module, literal: &Literal) -> &'m [Glyph] {
        let mut decoded = self.decoded.borrow_mut();
        decoded.entry(literal).or_insert_with(|| self.keep_all(&glyphs_of(module, literal)))
    }
}

pub fn glyphs_of(module: &Module, literal: &Literal) -> Vec<Glyph> {
    let (inside, mut glyphs) = (Place { file: module.id, span: literal.inside }, Vec::new());
    decode(module.code(), inside, literal.quoting, &mut glyphs);
    if module.family == Family::JavaScript {
        glyphs::split_surrogates(&mut glyphs);
    }
    glyphs
}
