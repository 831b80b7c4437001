//! How a count of steps passes over the turns of a loop that all cost the same.
//!
//! In `.*?<`, each turn before any other character tests the `<`, fails, and takes the character.
//! The [`Memory`] is told of many such turns at once, and the choice is made only after them.

use super::{Backtracker, Frame, Memory, Thread};
use crate::engines::program::{Inst, Program};
use crate::syntax::CharSet;

/// A stride ends at each multiple of this, so that paths which enter one run at different places
/// soon make the same choice, and can share what is known of it.
const MEETING_POINTS: usize = 16;

/// A loop over one set, after which one set must follow.
pub struct Stride {
    taken: CharSet,
    follower: CharSet,
    /// The steps of a turn: on the way in, and on the way back if the rest fails.
    steps: [u64; 2],
}

impl Stride {
    /// That of the choice at `pc`, if it is such a loop's.
    pub fn at(program: &Program, pc: usize) -> Option<Stride> {
        let (taken, body, exit) = program.set_loop(pc)?;
        let way_out = std::iter::successors(Some(exit), |&it| match program.insts[it] {
            Inst::Open(_) | Inst::Close(_) => Some(it + 1),
            Inst::Jump(target) => Some(target),
            _ => None,
        });
        let (leaving, end) = (1..).zip(way_out).last()?;
        let Inst::Set { chars, backward: false } = &program.insts[end] else { return None };
        let turn = if body < pc { 2 } else { 3 };
        let is_greedy = matches!(program.insts[pc], Inst::Split(first, _) if first == body);
        let steps = if is_greedy { [turn, leaving] } else { [turn + leaving, 0] };
        Some(Stride { taken: taken.clone(), follower: chars.clone(), steps })
    }
}

impl<M: Memory> Backtracker<'_, M> {
    /// The thread after the turns that come next, if there are any.
    #[inline]
    pub(super) fn stride(&mut self, stride: &Stride, thread: Thread) -> Thread {
        let rest = self.text[thread.position..].iter();
        let rest = rest.take(thread.position.wrapping_neg() % MEETING_POINTS);
        let turns =
            rest.take_while(|&&c| stride.taken.contains(c) && !stride.follower.contains(c)).count();
        if turns == 0 {
            return thread;
        }
        let [steps, on_return] = stride.steps.map(|it| it * turns as u64);
        self.memory.turns_pass(thread.pc - 1, turns, steps, on_return);
        if on_return > 0 {
            self.stack.push(Frame::Strode(on_return));
        }
        Thread { position: thread.position + turns, fresh: 0, ..thread }
    }
}
