//! Exponential degree of ambiguity (EDA): a failing node that returns to itself along two different
//! paths on one word.
//!
//! In `(a|ab|b)*c` the loop takes `ab` as one alternative or as two, so n copies have 2ⁿ paths. The
//! search walks pairs of paths in step inside one component, until two that have parted meet again.

use rexamine_matcher::automaton::{Budget, Limited};
use rexamine_matcher::syntax::Span;

use super::graph::{Graph, NodeId, Word};
use super::search::shortest_path;

#[derive(Clone, Debug)]
pub struct Eda {
    pub node: NodeId,
    pub pump: Word,
    /// For each letter of the pump, the parts of the pattern that take it on the two paths.
    pub spans: Vec<(Span, Span)>,
}

/// Two paths, and whether they have parted yet.
type Pair = (NodeId, NodeId, bool);

/// One for each component that has any, nearest the start first.
pub fn find_edas(graph: &Graph<'_>, budget: &mut Budget) -> Limited<Vec<Eda>> {
    let mut edas = Vec::new();
    for members in graph.components.members() {
        let has_choice = |&node: &NodeId| graph.looping_moves(node).len() > 1;
        if graph.node(members[0]).succeeds || !members.iter().any(has_choice) {
            continue;
        }
        let mut starts: Vec<Pair> =
            members.iter().copied().filter(has_choice).map(|n| (n, n, false)).collect();
        starts.sort_unstable();
        let rejoined = |(a, b, parted): Pair| parted && a == b;
        let breadth = |(a, b, _): Pair| graph.looping_moves(a).len() * graph.looping_moves(b).len();
        let found = shortest_path(starts, rejoined, budget, breadth, |(a, b, parted), reach| {
            for (index, first) in graph.looping_moves(a).iter().enumerate() {
                let seconds = &graph.looping_moves(b)[if parted { 0 } else { index + 1 }..];
                for second in seconds.iter().filter(|second| second.suffix == first.suffix) {
                    if let Some(letter) = (first.letters & second.letters).first()
                        && (parted || first.parts_from(second))
                    {
                        reach((first.to, second.to, true), (letter, first, second));
                    }
                }
            }
        })?;
        let Some(apart) = found else { continue };
        let together = graph.path(apart.end.0, apart.start.0, budget)?.unwrap_or_default();
        let parted = apart.labels.into_iter().map(|(c, a, b)| (c, graph.span(a), graph.span(b)));
        let steps = parted.chain(together.into_iter().map(|(c, span)| (c, span, span)));
        let (pump, spans) = steps.map(|(letter, first, second)| (letter, (first, second))).unzip();
        edas.push(Eda { node: apart.start.0, pump, spans });
    }
    edas.sort_by_key(|eda| eda.node);
    Ok(edas)
}
