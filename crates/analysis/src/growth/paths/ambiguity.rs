//! Everything in a graph of paths that could make the backtracker slow.

use fixedbitset::FixedBitSet;
use rexamine_matcher::automaton::{Budget, Limited, ones, put};
use rustc_hash::FxHashSet;

use super::eda::Eda;
use super::graph::{Graph, Node, NodeId};
use super::ida::{Idas, find_idas};
use crate::growth::model::StateId;

#[derive(Default)]
pub struct Ambiguity {
    pub edas: Vec<Eda>,
    pub idas: Idas,
}

impl Ambiguity {
    pub fn is_empty(&self) -> bool {
        self.edas.is_empty() && self.idas.found.is_empty()
    }

    /// Searches the whole of `graph`, or, given a coarser graph's result, only where that found
    /// something. What was found before the budget ran out stays.
    pub fn search_polynomial(
        &mut self,
        graph: &Graph<'_>,
        coarse: Option<(&Graph<'_>, &Ambiguity)>,
        backtracks: bool,
        budget: &mut Budget,
    ) -> Limited<()> {
        let mut seeds = match coarse {
            Some((coarse, found)) => found.refined_pairs(coarse, graph, budget)?,
            None => all_pairs(graph, budget)?,
        };
        if backtracks && !seeds.is_empty() {
            find_idas(graph, &seeds, false, false, &mut self.idas, budget)?;
        }
        seeds.retain(|pair| graph.is_on_main_path(pair.0));
        if !seeds.is_empty() {
            find_idas(graph, &seeds, true, !backtracks, &mut self.idas, budget)?;
        }
        Ok(())
    }

    /// The pairs that an IDA in a finer graph could come from. A component with an EDA can fall apart
    /// there, into loops with an IDA between them.
    fn candidate_pairs(
        &self,
        graph: &Graph<'_>,
        budget: &mut Budget,
    ) -> Limited<Vec<(NodeId, NodeId)>> {
        let mut pairs = self.idas.pairs.clone();
        let exponential: FxHashSet<u32> =
            self.edas.iter().map(|eda| graph.component(eda.node)).collect();
        for members in graph
            .components
            .members()
            .filter(|members| exponential.contains(&graph.component(members[0])))
        {
            budget.spend(members.len() * members.len())?;
            pairs.extend(members.iter().flat_map(|&a| members.iter().map(move |&b| (a, b))));
        }
        pairs.sort_unstable();
        pairs.dedup();
        Ok(pairs)
    }

    fn refined_pairs(
        &self,
        coarse: &Graph<'_>,
        fine: &Graph<'_>,
        budget: &mut Budget,
    ) -> Limited<Vec<(NodeId, NodeId)>> {
        let mut looping: Vec<Vec<NodeId>> = vec![Vec::new(); coarse.len()];
        for id in (0..fine.len() as NodeId).filter(|&id| fine.components.is_on_cycle(id)) {
            if let Some(origin) = coarse.id(Node { suffix: 0, ..fine.node(id) }) {
                looping[origin as usize].push(id);
            }
        }
        let mut pairs = Vec::new();
        for (first, second) in self.candidate_pairs(coarse, budget)? {
            budget.spend(1 + looping[second as usize].len())?;
            for &b in &looping[second as usize] {
                let a = fine.id(Node { suffix: fine.node(b).suffix, ..coarse.node(first) });
                pairs.extend(
                    a.filter(|&a| fine.components.is_on_cycle(a) && can_chain(fine, a, b))
                        .map(|a| (a, b)),
                );
            }
        }
        Ok(pairs)
    }

    /// The nodes of the loops that were found.
    pub fn loops(&self, graph: &Graph<'_>) -> FixedBitSet {
        let mut components = FixedBitSet::with_capacity(graph.len());
        let polynomial = self.idas.found.iter().flat_map(|ida| [ida.from, ida.to]);
        components.extend(
            polynomial
                .chain(self.edas.iter().map(|eda| eda.node))
                .map(|n| graph.component(n) as usize),
        );
        let mut nodes = FixedBitSet::with_capacity(graph.len());
        nodes.extend(
            (0..graph.len()).filter(|&node| components[graph.component(node as NodeId) as usize]),
        );
        nodes
    }

    /// Whether a state, succeeding or failing, can lead to one of those loops.
    pub fn leads_to_loops(&self, graph: &Graph<'_>) -> impl Fn(StateId, bool) -> bool + use<> {
        let loops = self.loops(graph);
        let mut leads = FixedBitSet::with_capacity(graph.len());
        let mut states = FixedBitSet::with_capacity(2 * graph.reverse.nfa().len());
        for members in graph.components.members() {
            let is_on_the_way = |&node: &NodeId| {
                loops[node as usize] || graph.moves(node).iter().any(|step| leads[step.to as usize])
            };
            if members.iter().any(is_on_the_way) {
                for &id in members {
                    leads.insert(id as usize);
                    states.insert(
                        2 * graph.node(id).state as usize + usize::from(graph.node(id).succeeds),
                    );
                }
            }
        }
        move |state, succeeds| states[2 * state as usize + usize::from(succeeds)]
    }
}

/// The second loop must come later, and must be one that can be walked many times over.
fn can_chain(graph: &Graph<'_>, first: NodeId, second: NodeId) -> bool {
    graph.component(first) > graph.component(second) && !graph.is_on_main_path(second)
}

fn all_pairs(graph: &Graph<'_>, budget: &mut Budget) -> Limited<Vec<(NodeId, NodeId)>> {
    // Every cycle has a move to a node that is no further from the start, so those nodes are enough
    // on one side of a pair.
    let looping: Vec<NodeId> =
        (0..graph.len() as NodeId).filter(|&n| graph.components.is_on_cycle(n)).collect();
    let letters = |node| {
        graph.looping_moves(node).iter().fold(Default::default(), |all, step| step.letters | all)
    };
    let turns_back = |&node: &NodeId| graph.looping_moves(node).iter().any(|step| step.to <= node);
    let seconds: Vec<_> = (looping.iter().copied())
        .filter(|node| !graph.is_on_main_path(*node) && turns_back(node))
        .map(|node| (node, letters(node)))
        .collect();
    if seconds.is_empty() {
        return Ok(Vec::new());
    }

    budget.spend(graph.components.is_cyclic.len() * seconds.len() / 256)?;
    // For each component, which of `seconds` it can reach.
    let words = seconds.len().div_ceil(64);
    let row = |node| graph.component(node) as usize * words;
    let mut reaches = vec![0_u64; graph.components.is_cyclic.len() * words];
    for (index, &(second, _)) in seconds.iter().enumerate() {
        put(&mut reaches[row(second)..], index as u32, true);
    }
    for &node in &graph.components.order {
        budget.spend(1 + graph.moves(node).len() * seconds.len() / 256)?;
        for step in graph.exits(node) {
            (0..words).for_each(|word| reaches[row(node) + word] |= reaches[row(step.to) + word]);
        }
    }

    let mut pairs = Vec::new();
    for first in looping {
        let first_letters = letters(first);
        for (second, second_letters) in ones(&reaches[row(first)..][..words]).map(|it| seconds[it])
        {
            budget.spend(2)?;
            if !(first_letters & second_letters).is_empty() && can_chain(graph, first, second) {
                pairs.push((first, second));
            }
        }
    }
    Ok(pairs)
}
