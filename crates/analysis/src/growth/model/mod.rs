//! A finite automaton that can do everything that the backtracker does, in the same order.
//!
//! Some of a pattern is not regular (a backreference) or too large (a long count). The model
//! over-approximates it, and marks the place with an *unknown*: a condition that the real matcher may
//! or may not pass. `(\w+)-\1` becomes `\w+-` *unknown* `\w+` *unknown*, so every real path is a path
//! of the model, and no path of the model is trusted to succeed where the real one might fail.

mod approximate;
mod forbidden;
mod history;
mod nfa;
mod references;

pub use approximate::{copies, has_long_counts};
pub use nfa::{Edge, Nfa, StateId, Target};
use rexamine_matcher::automaton::{Alphabet, Budget, Exhausted, Limited};
use rexamine_matcher::engines::program::Program;
use rexamine_matcher::syntax::{CharSet, Dialect, Kind, Mode, Node, Regex};

use self::approximate::Approximation;
use super::build;
use super::verdict::line_breaks;

const MAX_INSTRUCTIONS: usize = 100_000;

/// The ways to model a pattern, in the order they are tried.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Abstraction {
    /// A long count is a loop.
    Looped,
    Unrolled,
    /// A group that is referred to takes only a few of its values. That finds attacks which depend
    /// on the value, but proves nothing.
    Sampled,
}

pub struct Model {
    pub alphabet: Alphabet,
    pub nfa: Nfa,
    /// False if the model can propose attacks but proves nothing: it is sampled, or a lookbehind of
    /// unbounded length stands in it as a lookahead.
    pub is_sound: bool,
}

impl Model {
    /// `root` is the engine's version of the tree of `regex`.
    pub fn new(
        regex: &Regex,
        root: &Node,
        mode: Mode,
        is_one_line: bool,
        abstraction: Abstraction,
        budget: &mut Budget,
    ) -> Limited<Model> {
        let resolved =
            references::resolve(root, regex.dialect, abstraction == Abstraction::Sampled);
        let Approximation { mut tree, forced, is_sound } =
            approximate::approximate(&resolved, regex, abstraction == Abstraction::Unrolled)?;
        // One class is kept for the end of the text.
        let excluded = if is_one_line { line_breaks() } else { CharSet::default() };
        let apart = is_one_line.then(|| build::set(excluded.clone(), root.span));
        let alphabet_of = |tree: &Node| {
            Alphabet::of([tree].into_iter().chain(&apart), regex.units).filter(|a| a.len() < 256)
        };
        let alphabet = match alphabet_of(&tree) {
            Some(alphabet) => alphabet,
            None => {
                tree = approximate::with_blurred_letters(&tree);
                alphabet_of(&tree).ok_or(Exhausted::Memory)?
            }
        };
        // The regex crate's loops rely on a visited set; Python's rule is the nearest that ends by itself.
        let dialect = if regex.dialect == Dialect::Js { Dialect::Js } else { Dialect::Python };
        let rules = Regex {
            root: Node { kind: Kind::Empty, span: root.span },
            dialect,
            units: regex.units,
            groups: Vec::new(),
            exponents: Vec::new(),
            ignores_case: false,
        };
        let program =
            Program::compile_node(&tree, &rules, MAX_INSTRUCTIONS.min(budget.left() as usize / 4))
                .map_err(|_| Exhausted::Memory)?;
        let (letters, retries_empty) =
            (alphabet.all() - alphabet.classes_in(&excluded), regex.dialect.is_python());
        let nfa = Nfa::new(&program, &alphabet, letters, &forced, mode, retries_empty, budget)?;
        Ok(Model { alphabet, nfa, is_sound: is_sound && abstraction != Abstraction::Sampled })
    }
}
