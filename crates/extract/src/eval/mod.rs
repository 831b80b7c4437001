//! One evaluator for every language: constant folding over the whole program, under a step budget.
//!
//! It takes one file, the *root*. It works through the root's top-level statements, and then through
//! each of its functions on unknown arguments, as an *entry*. A call is followed where a pattern, a
//! request's text or a capped text goes in, or where a pattern may come out. Other files are read only
//! for the names that are asked of them. There is no I/O, clock or randomness: whatever would need one
//! is unknown, and becomes a hole in a pattern.
//!
//! Both arms of an unknown test are taken, one after the other, and a write under it leaves a choice
//! between the new value and the old (`paths`). A value that goes where it cannot be followed
//! *escapes*: its patterns are then open, and its text may not be changed (`escape`).

mod arena;
mod assignments;
mod builtins;
mod calls;
mod classes;
mod conditions;
mod declared;
mod entries;
mod escape;
mod exports;
mod expressions;
mod finish;
mod following;
mod imports;
mod indices;
mod invocation;
mod large;
mod lists;
mod loops;
mod members;
mod methods;
mod objects;
mod operators;
mod paths;
mod patterns;
mod reach;
mod records;
mod registries;
mod rows;
mod runs;
mod steps;
mod strings;
mod unknowns;
mod value;
mod variables;
mod writes;

use std::cell::Cell;
use std::collections::{BTreeSet, VecDeque};
use std::hash::BuildHasher;
use std::path::PathBuf;
use std::sync::Arc;

use bumpalo::Bump;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use self::arena::Arena;
use self::conditions::{Condition, Conditions};
use self::entries::Task;
use self::imports::Instance;
pub use self::imports::{lost_name, module_stem};
use self::paths::{Exit, Guard};
use self::patterns::PatternState;
use self::steps::Steps;
use self::value::*;
use self::variables::Scope;
use self::writes::Write;
use crate::glyphs::Glyph;
use crate::ir::{Family, FileId, FunctionId, Label, Module, Name, Place, Span, VariableId};
use crate::libraries::Libraries;
use crate::observed::{FunctionKey, Observed};

/// Room for the deepest evaluation that the limits allow, unoptimised.
const STACK: usize = 48 << 20;

/// The most memory that a thread keeps for its next file, which finds it in the processor's cache.
const MAX_SPARE_BYTES: usize = 2 << 20;

thread_local! {
    static SPARE_MEMORY: Cell<Bump> = Cell::default();
}

/// The project around a file.
pub trait Loader {
    /// The file, or for Python the folder, that `specifier` names in `from`.
    fn resolve(&self, from: &Module, specifier: &str) -> Option<FileId>;
    /// The module `name` inside `package`.
    fn submodule(&self, package: FileId, name: &str) -> Option<FileId>;
    fn path_of(&self, file: FileId) -> PathBuf;
    fn load(&self, file: FileId) -> Option<Arc<Module>>;
    /// Whether a star import of `file` could bring in `name`, told without evaluating anything.
    fn may_define(&self, file: FileId, name: &str) -> bool;
    /// Whether the manifests above `module` keep `package` below that major version.
    fn is_older(&self, module: &Module, package: &str, major: u32) -> bool;
}

/// Without `lists_offers`, [`Observed::offered`] stays empty.
pub fn evaluate(
    root: &Module,
    loader: &dyn Loader,
    libraries: &Libraries,
    lists_offers: bool,
) -> Observed {
    let (imported, mut memory) = (typed_arena::Arena::new(), SPARE_MEMORY.take());
    let nodes = root.functions.iter().map(|it| it.summary.size).sum();
    let seen = stacker::maybe_grow(STACK, STACK, || {
        let arena = &Arena::new(&memory);
        let mut machine = Machine {
            context: Context { root, loader, libraries, lists_offers, imported: &imported, arena },
            steps: Steps::for_file(nodes),
            heap: Heap::for_file(nodes),
            path: Position::default(),
            work: Work::default(),
            seen: Observed::default(),
        };
        machine.seen.file = root.id;
        machine.run_root();
        machine.seen
    });
    if memory.allocated_bytes() <= MAX_SPARE_BYTES {
        memory.reset();
        SPARE_MEMORY.set(memory);
    }
    seen
}

struct Machine<'m> {
    context: Context<'m>,
    heap: Heap<'m>,
    path: Position<'m>,
    work: Work<'m>,
    steps: Steps,
    seen: Observed,
}

#[derive(Clone, Copy)]
struct Context<'m> {
    root: &'m Module,
    loader: &'m dyn Loader,
    libraries: &'m Libraries,
    lists_offers: bool,
    imported: &'m typed_arena::Arena<Arc<Module>>,
    arena: &'m Arena<'m>,
}

/// Everything that the program has made.
#[derive(Default)]
struct Heap<'m> {
    clock: Moment,
    modules: Vec<Instance<'m>>,
    module_at: FxHashMap<FileId, Option<ModuleId>>,
    scopes: Vec<Scope>,
    /// The variables of all the scopes.
    slots: Vec<Value<'m>>,
    objects: Vec<Object<'m>>,
    /// Beside each of `seen.patterns`.
    patterns: Vec<PatternState>,
    /// The text that each expression last gave a pattern.
    last_compiled: FxHashMap<Place, Arc<[Glyph]>>,
    /// What is known of each hole; the first is nothing.
    holes: Vec<&'m Unknown<'m>>,
    /// The ids of the members that have been read of unknown values.
    unknown_members: FxHashMap<(Moment, NameHash), Moment>,
    /// For an unknown argument, the top-level variable that names its type.
    declared_types: FxHashMap<Moment, (ModuleId, VariableId)>,
    /// The patterns that objects hold under each name, for when the object itself is not known.
    held_as: FxHashMap<Name, Vec<Value<'m>>>,
    /// The runs of which it was asked whether they matched.
    tested: FxHashSet<RunId>,
    /// The runs to whose dictionary of groups the program has added, or in which it has looked for a key.
    open_groups: FxHashSet<RunId>,
    /// The runs of which it has asked what groups they have, as it does before it reads one that
    /// only some of its patterns have.
    counted_groups: FxHashSet<RunId>,
    conditions: Conditions,
    /// The root reads `RegExp.$1` or its like, which any run sets.
    reads_last_match: bool,
}

impl Heap<'_> {
    /// With room for what a file of so many nodes most often makes.
    fn for_file(nodes: usize) -> Self {
        let room = 128 + nodes.min(20_000) / 4;
        Heap {
            scopes: Vec::with_capacity(room / 4),
            slots: Vec::with_capacity(2 * room),
            objects: Vec::with_capacity(room / 2),
            unknown_members: FxHashMap::with_capacity_and_hasher(room / 2, FxBuildHasher),
            conditions: Conditions::with_capacity(room),
            ..Heap::default()
        }
    }
}

/// Stands for a name that is only ever compared.
type NameHash = u64;

fn hashed(name: &str) -> NameHash {
    FxBuildHasher.hash_one(name)
}

/// Where the evaluation is.
#[derive(Default)]
struct Position<'m> {
    frames: Vec<Frame<'m>>,
    guards: Vec<Guard>,
    exits: Vec<Exit>,
    /// The product of the numbers of arms of the choices being tried, less one.
    combinations: usize,
    /// How many choices are being tried, one within another.
    choices: usize,
    /// How deep the evaluator is in its own work.
    depth: usize,
    import_depth: usize,
    /// A pattern waits for the value being worked out.
    is_wanted: bool,
    /// A module's top-level statements are being run.
    is_loading: bool,
    /// Inside the body of a `try`.
    is_caught: bool,
    expects_failure: bool,
    /// Inside a loop, or a callback, that is run on the elements of a known list.
    is_unrolling: bool,
    /// The start of the innermost loop that is run once to stand for all its turns.
    repeats_since: Option<Moment>,
    /// What such loops have read of older things, each known by its birth.
    read_in_turn: FxHashSet<(Moment, writes::Part)>,
    /// Those made so far in such a loop, or in the body of a `try`.
    writes: Option<Vec<Write<'m>>>,
    /// The dead code that is being read only for the patterns written in it.
    dead_code: Option<Place>,
    /// The named function that is being run on unknown arguments.
    entry: Option<FunctionKey>,
    /// When the entry began, and the instance whose method it is.
    entered: Option<(Moment, Option<ObjectId>)>,
    /// The classes whose bodies are being run.
    classes: Vec<ObjectId>,
}

struct Frame<'m> {
    module: &'m Module,
    instance: ModuleId,
    function: FunctionId,
    scope: ScopeId,
    this: Value<'m>,
    home: Option<ObjectId>,
    /// The call that made it.
    call: Option<Place>,
    /// This is the run by which every part of the function is seen.
    covers: bool,
    born: Moment,
    /// The labels that can be left, each with the number of guards there were at it.
    labels: Vec<(Label, usize)>,
    guards: usize,
    results: Vec<(Condition, Value<'m>)>,
    innermost_loop: Option<loops::Turn<'m>>,
    /// For a generator, which is run to its end at once.
    yielded: Option<ObjectId>,
    /// JavaScript's `arguments`.
    arguments: Option<Value<'m>>,
}

/// What is still to do, and what has been done.
#[derive(Default)]
struct Work<'m> {
    /// Those that may make patterns come first, so that the others see them.
    tasks: [VecDeque<Task<'m>>; 2],
    entries: FxHashMap<FunctionKey, usize>,
    covered: FxHashSet<FunctionId>,
    dead_code: FxHashSet<Span>,
    /// The names that were asked of objects that are not known.
    asked_of_unknowns: FxHashSet<NameHash>,
    /// Each instance, with a name under which it holds a pattern.
    held: Vec<(ObjectId, Name)>,
    /// The names under which the methods just run have cached or given a pattern, each with those that did.
    cached: FxHashMap<Name, FxHashSet<FunctionKey>>,
    /// The tables of other modules to which the root has added a pattern.
    registries: BTreeSet<ObjectId>,
    reach: reach::Reach,
    finds: following::Finds,
}

/// The code after this is not reached.
struct Jump;

type Flow<'m> = Result<Value<'m>, Jump>;

impl<'m> Machine<'m> {
    fn frame(&self) -> &Frame<'m> {
        &self.path.frames[self.path.frames.len() - 1]
    }

    fn frame_mut(&mut self) -> &mut Frame<'m> {
        let last = self.path.frames.len() - 1;
        &mut self.path.frames[last]
    }

    fn module(&self) -> &'m Module {
        self.frame().module
    }

    fn family(&self) -> Family {
        self.module().family
    }

    /// Whether this is work that an imported module does when it loads, whoever imports it.
    fn is_importing(&self) -> bool {
        self.path.frames.first().is_some_and(|top| top.instance != 0)
    }

    fn place(&self, span: Span) -> Place {
        Place { file: self.module().id, span }
    }

    #[inline]
    fn keep<T>(&self, value: T) -> &'m T {
        self.context.arena.keep(value)
    }

    fn now(&mut self) -> Moment {
        self.heap.clock = self.heap.clock.saturating_add(1);
        self.heap.clock
    }

    /// Whether there are steps left for work that could be left undone.
    fn has_steps(&self) -> bool {
        !self.steps.are_spent() && (self.frame().covers || self.steps.taken < self.steps.call_limit)
    }

    /// Does `work` with one part of the position changed.
    fn with<T, R>(
        &mut self,
        part: for<'a> fn(&'a mut Position<'m>) -> &'a mut T,
        value: T,
        work: impl FnOnce(&mut Self) -> R,
    ) -> R {
        let before = std::mem::replace(part(&mut self.path), value);
        let result = work(self);
        *part(&mut self.path) = before;
        result
    }
}
