//! What can be told of functions and variables without evaluating them. The evaluator decides from
//! this which calls to follow, and what a call that it does not follow may have changed.

use std::hash::BuildHasher;
use std::ops::Range;

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::{
    Family, FunctionId, Header, Item, Kind, Label, Module, Name, Node, Receiver, TOP_LEVEL, Target,
    VariableId,
};

#[derive(Default)]
pub struct Summary {
    /// Its number of nodes, without those of the functions in it.
    pub size: usize,
    /// What it changes outside itself.
    pub effects: Vec<Effect>,
    /// The variables outside it that it calls.
    pub callees: Vec<VariableId>,
    /// The members that it reads of the object that it is called on.
    pub receiver_reads: Vec<Name>,
    /// The [`sketch`] of those.
    pub receiver_sketch: u128,
    pub regex_literals: usize,
    /// It has a regex literal, or a call that may compile a pattern.
    pub makes_pattern: bool,
    /// It has such a call, or one that compiles a pattern just to run it.
    pub compiles: bool,
    /// It calls something by the name of a way to run a pattern.
    pub may_run_pattern: bool,
    /// It takes the length or a slice of something, and so may cap a text.
    pub measures: bool,
    /// It, or an arrow function in it, reads JavaScript's `arguments`.
    pub reads_arguments: bool,
    /// It has that and returns something, or it returns patternlike text.
    pub may_return_pattern: bool,
}

impl Summary {
    pub fn assigns(&self, variable: VariableId) -> bool {
        self.effects.iter().any(|it| it.owner == Owner::Variable(variable))
    }
}

/// A variable that a loop assigns.
pub struct Assigned {
    pub variable: VariableId,
    /// The loop reads it first, and so gets what the turn before has left there.
    pub is_carried: bool,
}

#[derive(PartialEq, Eq)]
pub struct Effect {
    pub owner: Owner,
    /// The members that lead from the owner to what is changed.
    pub path: Vec<Name>,
    /// That is changed in place, rather than given a new value.
    pub is_mutation: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Owner {
    Variable(VariableId),
    Receiver,
}

const MUTATORS: &[&str] = &[
    "push",
    "pop",
    "shift",
    "unshift",
    "splice",
    "sort",
    "reverse",
    "set",
    "add",
    "delete",
    "clear",
    "append",
    "extend",
    "insert",
    "remove",
    "update",
    "setdefault",
];

/// How the names begin of the functions that run a pattern.
const RUNNERS: &[&str] = &[
    "test",
    "exec",
    "match",
    "fullmatch",
    "is_match",
    "search",
    "find",
    "captures",
    "replace",
    "sub",
    "split",
];

/// A Bloom filter: two lists whose sketches share no bit share no name.
pub fn sketch(names: &[Name]) -> u128 {
    names.iter().fold(0, |bits, name| bits | 1 << (FxBuildHasher.hash_one(name) % 128))
}

pub fn summarise(module: &mut Module) {
    let count = module.variables.len();
    let mut pass = Pass {
        module,
        summaries: module.functions.iter().map(|_| Summary::default()).collect(),
        uses: vec![VariableUse::default(); count],
        loops: FxHashMap::default(),
        polled: FxHashSet::default(),
        function: TOP_LEVEL,
        method: None,
        reads: Vec::new(),
        writes: Vec::new(),
        flows: Vec::new(),
        wanted: Vec::new(),
        returns: false,
        last_star: 0,
    };
    pass.function(TOP_LEVEL);
    pass.spread_wants();
    let Pass { summaries, uses, loops, polled, last_star, .. } = pass;

    let defined = |statement: &Node| match &statement.kind {
        Kind::Assign(assignment) => match **assignment {
            (Target::Variable(variable), ref value) => {
                let is_data =
                    !matches!(value.kind, Kind::Import(_) | Kind::Function(_) | Kind::Class(_));
                (!is_data || statement.span.start >= last_star).then_some(variable)
            }
            _ => None,
        },
        _ => None,
    };
    let definitions: Vec<_> = module.statements().iter().map(defined).collect();
    for (index, variable) in definitions.into_iter().enumerate() {
        if let Some(variable) = variable.filter(|&it| uses[it].assignments == 1) {
            module.variables[variable].definition = Some(index);
        }
    }
    for (variable, found) in module.variables.iter_mut().zip(uses) {
        variable.is_mutated = found.is_mutated;
        variable.is_read_at_top = found.is_read_at_top;
        variable.is_captured = found.is_captured;
        variable.is_wanted = found.is_wanted;
    }
    module.functions.iter_mut().zip(summaries).for_each(|(function, it)| function.summary = it);
    (module.assigned_in_loop, module.polled) = (loops, polled);
}

fn is_written_as_pattern(node: &Node) -> bool {
    match &node.kind {
        Kind::Text(literal) => literal.is_patternlike,
        Kind::Template(parts) | Kind::Sum(parts) => parts.iter().any(is_written_as_pattern),
        Kind::If(parts) => parts.iter().any(is_written_as_pattern),
        Kind::Binary(_, parts) => is_written_as_pattern(&parts[0]),
        Kind::Collection(_, items) => items.iter().any(|item| is_written_as_pattern(item.value())),
        _ => false,
    }
}

#[derive(Clone, Default)]
struct VariableUse {
    assignments: usize,
    is_mutated: bool,
    /// How many reads there had been, once it was last read.
    last_read: usize,
    is_read_at_top: bool,
    is_captured: bool,
    is_wanted: bool,
}

struct Pass<'m> {
    module: &'m Module,
    summaries: Vec<Summary>,
    uses: Vec<VariableUse>,
    loops: FxHashMap<Label, Vec<Assigned>>,
    polled: FxHashSet<Name>,
    function: FunctionId,
    /// The innermost function that has a receiver, and the parameter that holds it.
    method: Option<(FunctionId, Option<VariableId>)>,
    /// Every read and write so far, in order.
    reads: Vec<VariableId>,
    /// Each with its variable's `last_read`.
    writes: Vec<(VariableId, usize)>,
    /// A variable, and the reads that gave it a value.
    flows: Vec<(VariableId, Range<usize>)>,
    wanted: Vec<Range<usize>>,
    returns: bool,
    /// Where the last star import stands.
    last_star: u32,
}

impl<'m> Pass<'m> {
    fn summary(&mut self) -> &mut Summary {
        &mut self.summaries[self.function]
    }

    fn function(&mut self, id: FunctionId) {
        let function = &self.module.functions[id];
        let outer = (self.function, self.method, self.returns);
        (self.function, self.returns) = (id, false);
        let first = function.parameters.first().and_then(|it| match it.target {
            Target::Variable(variable) => Some(variable),
            _ => None,
        });
        match function.receiver {
            Receiver::None => {}
            Receiver::This => self.method = Some((id, None)),
            Receiver::FirstParameter | Receiver::Class => self.method = Some((id, first)),
        }
        function.parameters.iter().flat_map(|it| &it.default).for_each(|it| self.node(it));
        self.node(&function.body);

        let returns = self.returns;
        let summary = self.summary();
        summary.may_return_pattern |= returns && summary.makes_pattern;
        summary.receiver_reads.sort_unstable();
        summary.receiver_reads.dedup();
        summary.receiver_sketch = sketch(&summary.receiver_reads);
        summary.callees.sort_unstable();
        summary.callees.dedup();
        (self.function, self.method, self.returns) = outer;
    }

    fn node(&mut self, node: &'m Node) {
        self.summary().size += 1;
        let (first_read, first_write) = (self.reads.len(), self.writes.len());
        match &node.kind {
            Kind::Call(call) => return self.call(&call.callee, &call.arguments),
            Kind::Function(function) => return self.function(*function),
            Kind::Class(class) => class.initialiser.into_iter().for_each(|it| self.function(it)),
            Kind::Variable(variable) => self.read(*variable),
            Kind::Global(name) if name == "arguments" => {
                self.summaries[self.method.map_or(self.function, |(it, _)| it)].reads_arguments =
                    true
            }
            Kind::StarImport(_) => self.last_star = node.span.start,
            Kind::Slice(_) => self.summary().measures = true,
            Kind::Member(_, name) if name == "length" => self.summary().measures = true,
            Kind::Regex(_) => {
                self.summary().makes_pattern = true;
                self.summary().regex_literals += 1;
            }
            Kind::Return(value) => {
                self.returns |= !matches!(value.kind, Kind::Undefined | Kind::Null | Kind::Bool(_));
                self.summary().may_return_pattern |= is_written_as_pattern(value);
            }
            Kind::Yield(item) => {
                self.returns = true;
                self.summary().may_return_pattern |= is_written_as_pattern(item.value());
            }
            Kind::Member(object, name) if self.is_receiver_or_class(object) => {
                self.read_field(name)
            }
            Kind::Assign(assignment)
                if let (Target::Record(entries, _), object) = &**assignment
                    && self.is_receiver_or_class(object) =>
            {
                for (key, _) in entries {
                    if let Kind::Word(name) = &key.kind {
                        self.read_field(name);
                    }
                }
            }
            _ => {}
        }
        node.for_each_child(&mut |child| self.node(child));
        let reads = first_read..self.reads.len();
        match &node.kind {
            Kind::Assign(assignment) => self.write(&assignment.0, &reads),
            Kind::Update(update) => self.write(&update.target, &reads),
            Kind::Collect(variable, _) => self.flows.push((*variable, reads)),
            Kind::Loop(each) => {
                match &each.header {
                    Header::Each { target, .. } => {
                        self.write(target, &(first_read..(first_read + 1).min(reads.end)))
                    }
                    _ if self.module.family != Family::JavaScript => {}
                    Header::While { test: Node { kind: Kind::Bool(true), .. }, .. } => {
                        self.poll(&each.body)
                    }
                    Header::While { test, .. } => self.poll(test),
                }
                let mut assigned = self.writes[first_write..].to_vec();
                assigned.retain(|it| self.module.variables[it.0].function <= self.function);
                assigned.sort_unstable();
                assigned.dedup_by_key(|it| it.0);
                let noted = |(variable, read)| Assigned { variable, is_carried: read > first_read };
                self.loops.insert(each.label, assigned.into_iter().map(noted).collect());
            }
            _ => {}
        }
    }

    fn call(&mut self, callee: &'m Node, arguments: &'m [Item]) {
        let (compiles, first_read) =
            (callee.seems_to_compile(&self.module.variables), self.reads.len());
        let name = callee.last_name(&self.module.variables);
        let keeps = matches!(name, "RegExp" | "compile" | "new");
        self.summary().may_run_pattern |= RUNNERS.iter().any(|it| name.starts_with(it));
        self.summary().measures |= matches!(name, "len" | "slice" | "substring" | "substr");
        self.summary().makes_pattern |= compiles && keeps;
        self.summary().compiles |= compiles;
        self.node(callee);
        if let ("getattr", [object, field, ..]) = (name, arguments)
            && let Kind::Text(field) = &field.value().kind
            && self.is_receiver_or_class(object.value())
        {
            self.read_field(self.module.written(field.inside));
        }
        for (index, argument) in arguments.iter().enumerate() {
            argument.for_each_node(&mut |it| self.node(it));
            if compiles && (index == 0 || keeps) {
                self.wanted.push(first_read..self.reads.len());
            }
        }
        match &callee.kind {
            Kind::Member(object, name) if MUTATORS.contains(&name.as_str()) => {
                self.change(object, true, &(first_read..self.reads.len()))
            }
            Kind::Variable(variable)
                if self.module.variables[*variable].function != self.function =>
            {
                self.summary().callees.push(*variable)
            }
            _ => {}
        }
    }

    fn poll(&mut self, code: &Node) {
        code.any(&mut |node| {
            if let Kind::Call(call) = &node.kind {
                let name = call.callee.last_name(&self.module.variables);
                self.polled.extend((!name.is_empty()).then(|| name.into()));
            }
            false
        });
    }

    fn read(&mut self, variable: VariableId) {
        self.reads.push(variable);
        self.uses[variable].last_read = self.reads.len();
        self.uses[variable].is_captured |=
            self.module.variables[variable].function != self.function;
        self.uses[variable].is_read_at_top |= self.function == TOP_LEVEL;
    }

    fn read_field(&mut self, name: &str) {
        if let Some((method, _)) = self.method {
            self.summaries[method].receiver_reads.push(name.into());
        }
    }

    fn is_receiver_or_class(&self, node: &Node) -> bool {
        let object = match &node.kind {
            Kind::Member(object, name) if name == "constructor" || name == "__class__" => object,
            Kind::Call(call) if call.callee.last_name(&self.module.variables) == "type" => {
                call.arguments.first().map_or(node, Item::value)
            }
            _ => node,
        };
        self.owner(object) == Some(Owner::Receiver)
    }

    fn write(&mut self, target: &'m Target, reads: &Range<usize>) {
        target.for_each(&mut |target| match target {
            Target::Variable(variable) => {
                // A loop's own variable is noted after the body, which reads it.
                let last_read = self.uses[*variable].last_read;
                self.writes.push((*variable, if last_read <= reads.end { last_read } else { 0 }));
                self.affect(
                    Effect {
                        owner: Owner::Variable(*variable),
                        path: Vec::new(),
                        is_mutation: false,
                    },
                    reads,
                );
            }
            Target::Place(place) => self.change(place, false, reads),
            _ => {}
        });
    }

    fn change(&mut self, mut place: &'m Node, mut is_mutation: bool, reads: &Range<usize>) {
        let mut path = Vec::new();
        loop {
            place = match &place.kind {
                Kind::Member(object, name) => {
                    path.insert(0, name.clone());
                    object
                }
                Kind::Index(parts) => {
                    (path, is_mutation) = (Vec::new(), true);
                    &parts[0]
                }
                _ => break,
            };
        }
        if let Some(owner) = self.owner(place) {
            self.affect(Effect { owner, path, is_mutation }, reads);
        }
    }

    fn affect(&mut self, effect: Effect, reads: &Range<usize>) {
        let mut function = self.function;
        match effect.owner {
            Owner::Variable(variable) => {
                match effect.is_mutation || !effect.path.is_empty() {
                    true => self.uses[variable].is_mutated = true,
                    false => self.uses[variable].assignments += 1,
                }
                self.flows.push((variable, reads.clone()));
                if self.module.variables[variable].function == function {
                    return;
                }
            }
            Owner::Receiver => function = self.method.map_or(function, |(method, _)| method),
        }
        let effects = &mut self.summaries[function].effects;
        if effects.last() != Some(&effect) {
            effects.push(effect);
        }
    }

    fn owner(&self, node: &Node) -> Option<Owner> {
        match node.kind {
            Kind::This => Some(Owner::Receiver),
            Kind::Variable(it) if self.method.is_some_and(|(_, own)| own == Some(it)) => {
                Some(Owner::Receiver)
            }
            Kind::Variable(variable) => Some(Owner::Variable(variable)),
            _ => None,
        }
    }

    /// Marks the variables that are read for a pattern, and then those that flow into them.
    fn spread_wants(&mut self) {
        self.flows.sort_unstable_by_key(|(variable, _)| *variable);
        while let Some(reads) = self.wanted.pop() {
            for &variable in &self.reads[reads] {
                if !std::mem::replace(&mut self.uses[variable].is_wanted, true) {
                    let flows = &self.flows[self.flows.partition_point(|(it, _)| *it < variable)..];
                    let own = flows.iter().take_while(|(it, _)| *it == variable);
                    self.wanted.extend(own.map(|(_, reads)| reads.clone()));
                }
            }
        }
    }
}
