//! A question about one pattern, and the analysis of the paths of one model of it, coarse or refined.

use rexamine_matcher::automaton::{Budget, Limited};
use rexamine_matcher::syntax::{Mode, Node, Regex};

use super::engine;
use super::model::{Abstraction, Model, StateId};
use super::paths::{self, Ambiguity, Graph, NodeId, ReverseDfa, WorkBound};

/// Up to this many paths from one position, no input can be slow.
pub const HARMLESS_WORK: f64 = 3_000.0;
/// A model with more states than this is refined around its loops first.
const SMALL_MODEL: usize = 60;

/// A pattern as its engine runs it.
#[derive(Clone, Copy)]
pub struct Query<'a> {
    pub regex: &'a Regex,
    /// The engine's version of the tree.
    pub root: &'a Node,
    pub mode: Mode,
    /// Whether the text is known to have no line break.
    pub is_one_line: bool,
}

pub struct PathAnalysis<'a> {
    pub model: &'a Model,
    pub graph: &'a Graph<'a>,
    pub found: Ambiguity,
    /// False if the budget ran out during the search, so that there may be more.
    pub is_complete: bool,
    backtracks: bool,
}

impl Query<'_> {
    /// Hands `read` the coarse analysis, which knows only the states that can never fail.
    pub fn analyse_paths<T>(
        self,
        abstraction: Abstraction,
        budget: &mut Budget,
        read: impl FnOnce(&PathAnalysis<'_>, &mut Budget) -> T,
    ) -> Limited<T> {
        self.analyse_loops(abstraction, budget, |mut paths, budget| {
            paths.add_polynomial(None, budget);
            read(&paths, budget)
        })
    }

    /// The same with the exponential ambiguity alone, which is far cheaper to find.
    pub fn analyse_loops<T>(
        self,
        abstraction: Abstraction,
        budget: &mut Budget,
        read: impl FnOnce(PathAnalysis<'_>, &mut Budget) -> T,
    ) -> Limited<T> {
        let backtracks = !engine::never_backtracks(self.regex);
        let model =
            &Model::new(self.regex, self.root, self.mode, self.is_one_line, abstraction, budget)?;
        let reverse = ReverseDfa::coarse(&model.nfa, budget)?;
        let graph = &Graph::new(&reverse, &|_, _| true, budget)?;
        Ok(read(PathAnalysis::of_loops(model, graph, backtracks, budget), budget))
    }
}

impl<'a> PathAnalysis<'a> {
    fn of_loops(
        model: &'a Model,
        graph: &'a Graph<'a>,
        backtracks: bool,
        budget: &mut Budget,
    ) -> Self {
        let edas = if backtracks { paths::find_edas(graph, budget) } else { Ok(Vec::new()) };
        let is_complete = edas.is_ok();
        let found = Ambiguity { edas: edas.unwrap_or_default(), ..Ambiguity::default() };
        PathAnalysis { model, graph, found, is_complete, backtracks }
    }

    /// In a refined analysis, only where the `coarse` one found something.
    pub fn add_polynomial(&mut self, coarse: Option<&PathAnalysis<'_>>, budget: &mut Budget) {
        let coarse = coarse.map(|it| (it.graph, &it.found));
        self.is_complete = self.is_complete
            && self.found.search_polynomial(self.graph, coarse, self.backtracks, budget).is_ok();
    }

    pub fn is_unambiguous(&self) -> bool {
        self.is_complete && self.found.is_empty()
    }

    /// See [`paths::paths_from_one_position`].
    pub fn bounded_work(&self) -> f64 {
        if self.backtracks { paths::paths_from_one_position(self.graph) } else { 0.0 }
    }

    /// For a coarse analysis. `None` if it proves nothing.
    pub fn work_bound(&self) -> Option<WorkBound> {
        match (self.model.is_sound && self.is_complete, self.backtracks) {
            (_, false) => Some(WorkBound::of_automaton(self.graph)),
            (true, true) => Some(WorkBound::of_backtracker(self.graph, &self.found)),
            (false, true) => None,
        }
    }

    /// The sets of states to refine, in turn. What follows the loops is often enough to decide,
    /// and far smaller than the whole.
    pub fn scopes(&self) -> Vec<Vec<StateId>> {
        let states = self.model.nfa.len();
        let mut scopes = Vec::new();
        if states > SMALL_MODEL {
            let loops = self.found.loops(self.graph);
            let repeated =
                loops.ones().map(|id| id as NodeId).filter(|&id| !self.graph.is_on_main_path(id));
            scopes.push(repeated.map(|id| self.graph.node(id).state).collect());
        }
        scopes.push((0..states as StateId).collect());
        scopes
    }

    /// Hands `read` what is left of a complete analysis once it is known, for every text, which
    /// states of `scope` succeed.
    pub fn refine<T>(
        &self,
        scope: &[StateId],
        budget: &mut Budget,
        read: impl FnOnce(&PathAnalysis<'_>) -> T,
    ) -> Limited<T> {
        let reverse = self.graph.reverse.refine(scope, budget)?;
        let graph = &Graph::new(&reverse, &self.found.leads_to_loops(self.graph), budget)?;
        let mut fine = PathAnalysis::of_loops(self.model, graph, self.backtracks, budget);
        fine.add_polynomial(Some(self), budget);
        Ok(read(&fine))
    }
}
