//! What extraction refuses to do, so that no project can make it hang or run out of memory.

use std::fmt;

/// How deep expressions and statements nest. A chain of `+` counts once.
pub const MAX_NESTING: usize = 400;
/// How deep brackets nest in a file that is given to a parser.
pub const MAX_BRACKETS: usize = 10_000;
/// How many times a file is parsed again without the line that held an error.
pub const MAX_REPAIRS: usize = 12;
/// The longest string that is worked out, in characters.
pub const MAX_FOLDED_CHARS: usize = 500_000;
/// The characters of all the strings that are worked out for one file.
pub const MAX_COPIED_CHARS: usize = 6_000_000;
/// The characters of the long strings that expressions give, each as often as it is given.
pub const MAX_HANDLED_CHARS: usize = 20_000_000;
pub const LONG_STRING: usize = 2_048;
/// How many calls, and how many imports, are followed one within another.
pub const MAX_CALL_DEPTH: usize = 24;
pub const MAX_IMPORT_DEPTH: usize = 64;
/// How deep the evaluator may be in its own work when it follows a further call or import.
pub const MAX_EVALUATION_DEPTH: usize = 1_000;
/// The steps for one file: so many, and more for each node that it has. Past them it is still
/// read to its end, but no call is followed and no loop is unrolled.
pub const FILE_STEPS: usize = 100_000;
pub const FILE_STEPS_A_NODE: usize = 10;
/// Once the file has overdrawn its steps, a list or a table of more parts than this is a hole.
pub const LARGE_OBJECT: usize = 32;
/// The most of those for one function that is run on unknown arguments, so that it leaves some for
/// the others: so many, and more for each of its bytes. One that builds a pattern has four times as many.
pub const ENTRY_STEPS: usize = 6_000;
pub const ENTRY_STEPS_A_BYTE: usize = 2;
/// The steps for one statement: when a pattern waits for its result, while the file loads, and otherwise.
pub const WANTED_CALL_STEPS: usize = 25_000;
pub const LOADING_CALL_STEPS: usize = 10_000;
pub const CALL_STEPS: usize = 1_000;
/// Those past the file's own in which what leaves it is listed. After them a table or a text is
/// taken to go anywhere.
pub const OUTLET_STEPS: usize = 500_000;
/// The steps that the calls of one function may take without leading to a pattern.
pub const WASTED_STEPS: usize = 1_000;
/// The turns of a loop, and the elements of a list.
pub const MAX_TURNS: usize = 10_000;
/// How far into a table a deep copy is made.
pub const MAX_COPY_DEPTH: usize = 8;
/// The values that one value may be, and the combinations of such values that are tried.
pub const MAX_ALTERNATIVES: usize = 1_024;
pub const MAX_COMBINATIONS: usize = 64;
/// How many files lie between one that is checked and the furthest importer that is looked for,
/// unless they only export its pattern again.
pub const MAX_IMPORTER_DISTANCE: usize = 4;

/// The limit that a pattern, or a stretch of code, ran into.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Limit {
    Length,
    Copies,
    Handling,
    Imports,
    Nesting,
    Syntax,
}

impl fmt::Display for Limit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Limit::Length => write!(f, "the pattern folds to over {MAX_FOLDED_CHARS} characters"),
            Limit::Copies => {
                write!(f, "the file's constants fold to over {MAX_COPIED_CHARS} characters in all")
            }
            Limit::Handling => {
                write!(f, "the file works on over {MAX_HANDLED_CHARS} characters of long strings")
            }
            Limit::Imports => {
                write!(f, "the pattern's imports or constants nest over {MAX_IMPORT_DEPTH} deep")
            }
            Limit::Nesting => write!(f, "the code nests over {MAX_NESTING} deep"),
            Limit::Syntax => f.write_str("a syntax error here may hide some patterns"),
        }
    }
}
