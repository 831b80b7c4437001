//! Taking both sides of an unknown test, and the choices between values that this leaves.
//!
//! No state is copied. Each arm runs in turn under a *guard*, and a write under a guard to something
//! older than the guard keeps the old value as the other side of a choice. A jump out of an arm
//! leaves the rest of its target running under the guard that the jump was not taken.

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::conditions::{Condition, Formula};
use super::value::{Arm, Choice, Moment, Value};
use super::{Flow, Jump, Machine, hashed};
use crate::ir::{Label, Span};
use crate::limits::{MAX_ALTERNATIVES, MAX_COMBINATIONS};

/// Past these, conditions are replaced by ones that say nothing.
const MAX_GUARDS: usize = 32;
const MAX_EXITS: usize = 64;
const MAX_CHOICE_DEPTH: usize = 24;
/// How many choices are tried one within another.
const MAX_CHOICES: usize = MAX_COMBINATIONS.ilog2() as usize;
/// How many values are told apart where none of them has to do with a pattern.
const MAX_PLAIN_ALTERNATIVES: usize = 8;

pub struct Guard {
    condition: Condition,
    since: Moment,
    /// It says that a jump to here was not taken.
    settles: Option<Goal>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Goal {
    /// A label of the frame at this depth.
    Label(usize, Label),
    Return(usize),
    Throw,
}

#[derive(Clone, Copy)]
pub struct Exit {
    goal: Goal,
    taken: Condition,
}

#[derive(Clone, Copy)]
pub struct Mark {
    assumptions: usize,
    guards: usize,
    exits: usize,
}

impl<'m> Machine<'m> {
    pub(super) fn mark(&self) -> Mark {
        Mark {
            assumptions: self.heap.conditions.assumptions(),
            guards: self.path.guards.len(),
            exits: self.path.exits.len(),
        }
    }

    pub(super) fn has_exit_to(&self, goal: Goal, since: Mark) -> bool {
        self.path
            .exits
            .get(since.exits..)
            .is_some_and(|exits| exits.iter().any(|it| it.goal == goal))
    }

    fn restore(&mut self, mark: Mark) {
        self.heap.conditions.retract(mark.assumptions);
        self.path.guards.truncate(mark.guards);
    }

    /// Goes back to `mark`, and on from there on the paths that took none of the jumps since.
    /// Those to a goal that has been `reached` are over.
    pub(super) fn rejoin(&mut self, mark: Mark, reached: impl Fn(Goal) -> bool) {
        self.restore(mark);
        if self.path.exits.len() <= mark.exits {
            return;
        }
        let pending = self.path.exits.drain(mark.exits..).filter(|exit| !reached(exit.goal));
        let mut exits: SmallVec<[Exit; 16]> = pending.collect();
        if exits.len() > if self.path.is_wanted { MAX_EXITS } else { MAX_EXITS / 4 } {
            let mut goals = Vec::new();
            exits.retain(|it| {
                it.goal != Goal::Throw && !goals.contains(&it.goal) && {
                    goals.push(it.goal);
                    true
                }
            });
            exits
                .iter_mut()
                .for_each(|exit| exit.taken = self.heap.conditions.fresh(Formula::Opaque));
        }
        for exit in exits {
            self.heap.conditions.rule_out(exit.taken);
            if exit.goal != Goal::Throw {
                self.guard(!exit.taken, Some(exit.goal));
            }
            self.path.exits.push(exit);
        }
    }

    fn guard(&mut self, condition: Condition, settles: Option<Goal>) {
        let since = self.now();
        self.path.guards.push(Guard { condition, since, settles });
    }

    /// Does `work` where `condition` holds. `None` if it cannot hold.
    pub(super) fn under<T>(
        &mut self,
        condition: Condition,
        work: impl FnOnce(&mut Self) -> T,
    ) -> Option<T> {
        let mark = self.mark();
        let result = self.heap.conditions.assume(condition).then(|| {
            self.guard(condition, None);
            work(self)
        });
        self.restore(mark);
        result
    }

    /// Does `work` as something that may or may not happen, and from which no jump leads out.
    pub(super) fn perhaps<T: Default>(
        &mut self,
        work: impl FnOnce(&mut Self) -> T,
    ) -> (Condition, T) {
        let (condition, exits) =
            (self.heap.conditions.fresh(Formula::Opaque), self.path.exits.len());
        let result = self.under(condition, work).unwrap_or_default();
        self.path.exits.truncate(exits);
        (condition, result)
    }

    /// Reads code that no path reaches, for the patterns that are written in it. It changes nothing.
    pub(super) fn read_dead_code(&mut self, span: Span, work: impl FnOnce(&mut Self) -> Flow<'m>) {
        if !self.frame().covers || span == Span::default() || !self.work.dead_code.insert(span) {
            return;
        }
        let (place, results) = (self.place(span), self.frame().results.len());
        let (condition, ()) =
            self.perhaps(|this| drop(this.with(|it| &mut it.dead_code, Some(place), work)));
        self.frame_mut().results.truncate(results);
        self.heap.conditions.refute(condition);
    }

    /// Does `arm(true)` where `test` holds, and `arm(false)` where it does not. An arm that cannot
    /// be taken is read as the dead code at its span.
    pub(super) fn branch(
        &mut self,
        test: Condition,
        spans: [Span; 2],
        arm: &mut dyn FnMut(&mut Self, bool) -> Flow<'m>,
    ) -> Flow<'m> {
        if let Some(holds) = self.heap.conditions.decide(test) {
            self.read_dead_code(spans[usize::from(holds)], |this| arm(this, !holds));
            return arm(self, holds);
        }
        let mark = self.mark();
        let results = [(test, true), (!test, false)].map(|(condition, holds)| {
            let result = self.under(condition, |this| arm(this, holds));
            if result.is_none() {
                self.read_dead_code(spans[usize::from(!holds)], |this| arm(this, holds));
            }
            result
        });
        self.rejoin(mark, |_| false);
        match results {
            [Some(Ok(then)), Some(Ok(otherwise))] => Ok(self.either(test, then, otherwise)),
            [Some(Ok(only)), _] | [_, Some(Ok(only))] => Ok(only),
            [None, None] => Ok(self.unknown()),
            _ => Err(Jump),
        }
    }

    /// Notes a jump, which the code from the guard at `start` on decides. Gives when it is taken.
    pub(super) fn exit(&mut self, goal: Goal, start: usize) -> Condition {
        let taken = self.conjunction(start, |guard| guard.settles != Some(goal));
        self.path.exits.push(Exit { goal, taken });
        taken
    }

    fn conjunction(&mut self, start: usize, counts: impl Fn(&Guard) -> bool) -> Condition {
        let guards = self.path.guards.get(start..).unwrap_or_default();
        if guards.len() > MAX_GUARDS {
            let summary = self.heap.conditions.fresh(Formula::Opaque);
            self.heap.conditions.assume(summary);
            return summary;
        }
        let counted = guards.iter().filter(|it| counts(it));
        counted.fold(Condition::TRUE, |all, guard| self.heap.conditions.and(all, guard.condition))
    }

    /// When a write made now to something `born` then takes place.
    pub(super) fn write_condition(&mut self, born: Moment, is_local: bool) -> Condition {
        let start = self.path.guards.partition_point(|guard| guard.since <= born);
        // Once its function has returned, nothing reads a local variable.
        let ignored = is_local.then_some(Goal::Return(self.path.frames.len()));
        self.conjunction(start, |guard| ignored.is_none() || guard.settles != ignored)
    }

    pub(super) fn either(
        &mut self,
        test: Condition,
        then: Value<'m>,
        otherwise: Value<'m>,
    ) -> Value<'m> {
        match test {
            Condition::TRUE => then,
            Condition::FALSE => otherwise,
            _ => self.choice(&[(test, then), (!test, otherwise)]),
        }
    }

    /// One of `values`, and nothing is known of which.
    pub(super) fn any_of(&mut self, values: Vec<Value<'m>>) -> Value<'m> {
        let selector = self.now();
        let arms: Vec<_> = values
            .into_iter()
            .map(|it| (self.heap.conditions.fresh(Formula::Selects(selector)), it))
            .collect();
        self.choice(&arms)
    }

    /// One of `values`, and the same one whenever the same unknown key picks from the same object.
    pub(super) fn picked_by(
        &mut self,
        (key, object): (Moment, usize),
        values: Vec<Value<'m>>,
    ) -> Value<'m> {
        let (fresh, name) = (self.now(), format!("\0{object} {}", values.len()));
        let selector = *self.heap.unknown_members.entry((key, hashed(&name))).or_insert(fresh);
        let arm = |(value, index)| {
            (self.heap.conditions.atom(selector, index, Formula::Selects(selector)), value)
        };
        let arms: Vec<_> = values.into_iter().zip(1..).map(arm).collect();
        self.choice(&arms)
    }

    /// `value`, or else anything.
    pub(super) fn or_unknown(&mut self, value: Value<'m>) -> Value<'m> {
        let unknown = self.unknown();
        if matches!(value, Value::Unset) { unknown } else { self.any_of(vec![value, unknown]) }
    }

    /// An element or an entry that may not be there, as a value that is.
    pub(super) fn or_unknown_if_unset(&mut self, value: Value<'m>) -> Value<'m> {
        if !value.may_be_unset() {
            return value;
        }
        self.each(value, &mut |this, it| {
            if matches!(it, Value::Unset) { this.unknown() } else { it }
        })
    }

    fn choice(&mut self, arms: &[Arm<'m>]) -> Value<'m> {
        let Some((_, first)) = arms.first() else { return self.unknown() };
        if arms.iter().all(|(_, arm)| arm.is(first)) {
            return *first;
        }
        let is_blank =
            |value: &Value<'m>| matches!(value, Value::Unknown(it) if it.facts.is_none());
        let is_plain = |value: &Value<'m>| {
            matches!(
                value,
                Value::Undefined | Value::Null | Value::Bool(_) | Value::Number(_) | Value::Test(_)
            )
        };
        let values = || arms.iter().map(|(_, arm)| arm);
        if self.path.dead_code.is_none()
            && values().any(is_blank)
            && values().all(|it| is_blank(it) || is_plain(it))
        {
            return self.unknown();
        }
        let sizes = values().map(|arm| match arm {
            Value::Choice(inner) => (inner.leaves, inner.depth),
            _ => (1, 0),
        });
        let (leaves, depth) =
            sizes.fold((0, 0), |(leaves, depth), arm| (leaves + arm.0, depth.max(arm.1 + 1)));
        self.steps.taken += arms.len() + leaves / 2;
        let long_length = values().map(Value::long_length).sum();
        let arms = self.context.arena.keep_all(arms);
        let value = Value::Choice(self.keep(Choice { arms, leaves, depth, long_length }));
        if leaves <= MAX_PLAIN_ALTERNATIVES {
            value
        } else if leaves > self.most_alternatives(&value) {
            self.blur(&value)
        } else if depth > MAX_CHOICE_DEPTH {
            self.flatten(&value)
        } else {
            value
        }
    }

    /// How many values it may be before it is taken for unknown.
    fn most_alternatives(&self, value: &Value<'m>) -> usize {
        if self.path.is_wanted {
            MAX_ALTERNATIVES
        } else if value.may_be(&|it| self.has_pattern(it)) {
            MAX_ALTERNATIVES / 4
        } else if value.may_be(&|it| matches!(it, Value::Function(_))) {
            2 * MAX_PLAIN_ALTERNATIVES
        } else {
            MAX_PLAIN_ALTERNATIVES
        }
    }

    /// The same values, without their conditions. Of many, the later ones go out of sight.
    fn flatten(&mut self, value: &Value<'m>) -> Value<'m> {
        let (mut kept, mut rest) = (Vec::<Value<'m>>::new(), Vec::new());
        value.for_each_leaf(&mut |leaf| match kept.len() < MAX_COMBINATIONS
            && !matches!(leaf, Value::Unknown(_))
        {
            true => kept.extend(kept.iter().all(|it| !it.is(leaf)).then_some(*leaf)),
            false => rest.push(*leaf),
        });
        if !rest.is_empty() {
            rest.iter().for_each(|it| self.escape(it));
            kept.push(self.derived_from(&rest));
        }
        self.any_of(kept)
    }

    /// An unknown value in place of one that will not be followed any further.
    pub(super) fn blur(&mut self, value: &Value<'m>) -> Value<'m> {
        self.escape(value);
        self.derived_from(std::slice::from_ref(value))
    }

    /// `value` without the outer choices that this path has made already.
    #[inline]
    pub(super) fn narrowed(&self, mut value: Value<'m>) -> Value<'m> {
        while let Value::Choice(choice) = &value
            && let [(test, then), (_, otherwise)] = choice.arms
            && let Some(holds) = self.heap.conditions.decide(*test)
        {
            value = if holds { *then } else { *otherwise };
        }
        value
    }

    /// Does `work` on each value that `value` may be, under the condition that it is.
    #[inline]
    pub(super) fn each(
        &mut self,
        value: Value<'m>,
        work: &mut impl FnMut(&mut Self, Value<'m>) -> Value<'m>,
    ) -> Value<'m> {
        match value {
            Value::Choice(_) => self.each_arm(value, work),
            leaf => work(self, leaf),
        }
    }

    fn each_arm(
        &mut self,
        value: Value<'m>,
        work: &mut dyn FnMut(&mut Self, Value<'m>) -> Value<'m>,
    ) -> Value<'m> {
        let Value::Choice(choice) = value else { return work(self, value) };
        self.steps.taken += choice.arms.len() / 4;
        let mut live = SmallVec::<[_; 8]>::new();
        for (condition, arm) in choice.arms {
            match self.heap.conditions.decide(*condition) {
                Some(true) => return self.each_arm(*arm, work),
                Some(false) => {}
                None => live.push((*condition, arm)),
            }
        }
        let combinations = (self.path.combinations + 1).saturating_mul(live.len());
        let allowed = if self.path.combinations == 0 {
            MAX_ALTERNATIVES
        } else {
            MAX_COMBINATIONS.max(2 * self.path.combinations + 2).min(MAX_ALTERNATIVES)
        };
        if combinations > allowed || self.path.choices >= MAX_CHOICES || self.steps.are_spent() {
            let blurred = self.blur(&value);
            return work(self, blurred);
        }
        let (mark, mut results) = (self.mark(), SmallVec::<[_; 8]>::new());
        self.steps.taken += 2 * live.len();
        for (condition, arm) in live {
            // The arms of one choice within another are alternatives, not combinations.
            let is_leaf = !matches!(arm, Value::Choice(_));
            let before = (self.path.combinations, self.path.choices);
            if is_leaf {
                (self.path.combinations, self.path.choices) = (combinations - 1, before.1 + 1);
            }
            results.extend(
                self.under(condition, |this| this.each_arm(*arm, work)).map(|it| (condition, it)),
            );
            (self.path.combinations, self.path.choices) = before;
        }
        self.rejoin(mark, |_| false);
        self.choice(&results)
    }

    /// Does `work` on each combination of what `values` may be.
    pub(super) fn each_of(
        &mut self,
        values: &[Value<'m>],
        work: &mut dyn FnMut(&mut Self, &[Value<'m>]) -> Value<'m>,
    ) -> Value<'m> {
        let is_choice = |it: &Value<'m>| matches!(it, Value::Choice(_));
        if !values.iter().any(is_choice) {
            return work(self, values);
        }
        self.steps.taken += values.len() / 8;
        let mut values: Vec<_> = values.iter().map(|it| self.narrowed(*it)).collect();
        // So many are as good as unknown.
        if values.iter().filter(|it| is_choice(it)).count() > MAX_COMBINATIONS {
            values.iter_mut().filter(|it| is_choice(it)).for_each(|it| *it = self.blur(it));
        }
        let Some(first) = values.iter().position(is_choice) else { return work(self, &values) };
        self.each(values[first], &mut |this, leaf| {
            values[first] = leaf;
            this.each_of(&values, work)
        })
    }

    /// The same, unless there are too many combinations. Then it is done on the first arm of every
    /// choice, on the last of every one, and on unknown values that stand for all the others.
    pub(super) fn some_of(
        &mut self,
        values: &[Value<'m>],
        work: &mut dyn FnMut(&mut Self, &[Value<'m>]) -> Value<'m>,
    ) -> Value<'m> {
        let tests = values.iter().filter_map(|it| match self.narrowed(*it) {
            Value::Choice(choice) => Some(choice.arms[0].0),
            _ => None,
        });
        let tests: FxHashSet<_> = tests.take(MAX_COMBINATIONS + 1).collect();
        if !(MAX_CHOICES + 1..=MAX_COMBINATIONS).contains(&tests.len()) {
            return self.each_of(values, work);
        }
        let samples = [false, true].map(|takes_last| {
            let (mark, mut taken) = (self.mark(), Condition::TRUE);
            let leaves = values.iter().map(|it| self.pick(*it, takes_last, &mut taken));
            let sample = leaves.collect::<Option<Vec<_>>>().map(|it| (taken, work(self, &it)));
            self.restore(mark);
            sample
        });
        let blurred = values.iter().map(|it| match self.narrowed(*it) {
            choice @ Value::Choice(_) => self.blur(&choice),
            sure => sure,
        });
        let blurred: Vec<_> = blurred.collect();
        let others = work(self, &blurred);
        samples.into_iter().flatten().fold(others, |rest, (taken, it)| self.either(taken, it, rest))
    }

    /// Assumes the first or the last of what `value` can still be, and adds that to `taken`.
    fn pick(
        &mut self,
        value: Value<'m>,
        takes_last: bool,
        taken: &mut Condition,
    ) -> Option<Value<'m>> {
        let Value::Choice(choice) = &value else { return Some(value) };
        let conditions = &mut self.heap.conditions;
        let mut live = choice.arms.iter().filter(|it| conditions.decide(it.0) != Some(false));
        let (condition, arm) = if takes_last { live.next_back() } else { live.next() }?;
        *taken = conditions.and(*taken, *condition);
        conditions.assume(*condition).then(|| self.pick(*arm, takes_last, taken))?
    }

    /// What a place holds once `new` has been written over `old` where `condition` holds.
    pub(super) fn overwritten(
        &mut self,
        condition: Condition,
        new: Value<'m>,
        old: Value<'m>,
    ) -> Value<'m> {
        let old = match &old {
            // The last write was on this same path, so it is gone.
            Value::Choice(choice) if choice.arms.len() == 2 && choice.arms[0].0 == condition => {
                choice.arms[1].1
            }
            _ => old,
        };
        self.either(condition, new, old)
    }
}
