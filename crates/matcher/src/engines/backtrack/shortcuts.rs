//! What lets the backtracker skip work without changing its answer.
//!
//! All of it comes from knowing which characters can come first from an instruction on. In
//! `<(\w+)>`, an attempt starts only at a `<`. The loop takes all its letters in one go, and gives
//! none back, since `>` is not among them.

use crate::engines::program::{Inst, Program};
use crate::syntax::{CharSet, Reference};

/// A larger program gets no shortcuts at its choices, which would take more room than it does.
const MAX_INSTRUCTIONS: usize = 4096;
/// How far to look for first characters, in instructions and ranges.
const MAX_LOOK_AHEAD: usize = 2048;

pub struct Shortcuts {
    /// Every match begins with one of these.
    pub openers: Option<CharSet>,
    /// By instruction.
    pub(super) choices: Vec<Option<Shortcut>>,
}

pub(super) enum Shortcut {
    /// The first branch fails unless one of these comes next.
    Branch(CharSet),
    Loop(SetLoop),
}

/// A loop that takes one character of a set each time round.
pub(super) struct SetLoop {
    pub set: CharSet,
    pub is_greedy: bool,
    pub exit: usize,
    pub follower: Follower,
}

/// What must come next where a loop is left.
pub(super) enum Follower {
    Unknown,
    OneOf(CharSet),
    /// One of these, and the loop takes none of them.
    Disjoint(CharSet),
    /// The first character that this group captured.
    Capture(usize),
    /// The first character of this group, which ends with the loop, as in `(.+)\1`.
    OpenCapture(usize),
}

impl Shortcuts {
    pub fn of(program: &Program) -> Self {
        let count = if program.insts.len() > MAX_INSTRUCTIONS { 0 } else { program.insts.len() };
        let choices = (0..count).map(|pc| shortcut(program, pc)).collect();
        Shortcuts { openers: program.openers(), choices }
    }
}

fn shortcut(program: &Program, pc: usize) -> Option<Shortcut> {
    let &Inst::Split(first, _) = &program.insts[pc] else { return None };
    let Some((set, body, exit)) = program.set_loop(pc) else {
        return program.first_chars(first, MAX_LOOK_AHEAD).map(Shortcut::Branch);
    };
    let follower = follower(program, exit, set);
    Some(Shortcut::Loop(SetLoop { set: set.clone(), is_greedy: body == first, exit, follower }))
}

fn follower(program: &Program, exit: usize, looping: &CharSet) -> Follower {
    let referent = |pc: usize| match &program.insts[pc] {
        Inst::Reference { reference: Reference { groups, folding: None }, backward: false } => {
            groups.first().copied().filter(|_| groups.len() == 1)
        }
        _ => None,
    };
    match (referent(exit), &program.insts[exit]) {
        (Some(group), _) => return Follower::Capture(group),
        (_, &Inst::Close(group)) if referent(exit + 1) == Some(group) => {
            return Follower::OpenCapture(group);
        }
        _ => {}
    }
    match program.first_chars(exit, MAX_LOOK_AHEAD) {
        Some(chars) if chars.intersects(looping) => Follower::OneOf(chars),
        Some(chars) => Follower::Disjoint(chars),
        None => Follower::Unknown,
    }
}
